"""The `hazard` section of a study."""

from quakeroute.study.base import Section


class Hazard(Section):
    pass
