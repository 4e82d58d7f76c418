"""The `city` section of a study."""

from quakeroute.study.base import Section


class City(Section):
    pass
