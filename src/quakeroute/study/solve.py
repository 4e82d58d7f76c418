"""The `solve` section of a study."""

from quakeroute.study.base import Section


class Solve(Section):
    pass
