"""The `relief` section of a study."""

from quakeroute.study.base import Section


class Relief(Section):
    pass
