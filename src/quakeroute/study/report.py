"""The `report` section of a study."""

from quakeroute.study.base import Section


class Report(Section):
    pass
