"""The `analysis` section of a study."""

from quakeroute.study.base import Section


class Analysis(Section):
    pass
