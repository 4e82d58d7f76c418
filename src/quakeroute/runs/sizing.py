"""How a job's memory and run time follow the size of its study."""

import math
from pathlib import Path

from quakeroute.study.keys import value_at
from quakeroute.study.schema import Study

_DEFAULT_POINTS, _DEFAULT_SCENARIOS = 40, 20
_BYTES_PER_ROW = 60
_DEFAULT_INSTANCE_BYTES = 1e6


def relative_size(study: Study) -> float:
    """Points × scenarios, as a multiple of the default study's; files are judged by length."""
    if isinstance(study.instance, Path):
        return study.instance.stat().st_size / _DEFAULT_INSTANCE_BYTES
    points = _count(value_at(study, "city.points"), _DEFAULT_POINTS)
    scenarios = _count(value_at(study, "hazard.scenarios"), _DEFAULT_SCENARIOS)
    return points * scenarios / (_DEFAULT_POINTS * _DEFAULT_SCENARIOS)


def _count(setting: object, default: int) -> float:
    if isinstance(setting, Path):
        return min(max(default, setting.stat().st_size / _BYTES_PER_ROW), 10 * default)
    return setting if isinstance(setting, int) else default


def scaled(base: float, growth: float, study: Study | None, attempt: int) -> int:
    """`base` for the default size, `growth` more for each further multiple, doubled on retry."""
    extra = max(relative_size(study) - 1, 0) if study else 0
    return math.ceil((base + growth * extra) * 2 ** (attempt - 1))
