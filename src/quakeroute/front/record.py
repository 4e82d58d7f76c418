"""What is known about one point of a front: a row of the payoff table, or an ε point."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Generic

from quakeroute.milp.oracle import Solution, Status


@dataclass(frozen=True)
class Record(Generic[Solution]):
    """The least of one objective within `limits`, as far as it was found and proven."""

    name: str
    minimised: str
    limits: Mapping[str, float]
    status: Status
    values: Mapping[str, float] = field(default_factory=dict)
    # Nothing that is as good in the other objectives gets `minimised` below this.
    bound: float | None = None
    gap: float | None = None
    seconds: float = 0.0
    solves: int = 0
    timed_out: bool = False
    settled_by: str | None = None  # the earlier record that made a solve needless
    solution: Solution | None = None


def with_margin(value: float) -> float:
    """A limit that a solution of this value still meets after rounding."""
    return value + 1e-9 * max(1.0, abs(value))


def within(values: Mapping[str, float], limits: Mapping[str, float], tolerance: float) -> bool:
    """Whether each value is at most its limit, to a relative or absolute tolerance.

    A missing value is infinite, so this also tells whether one set of limits is inside another.
    """
    return all(
        values.get(name, math.inf) <= limit + tolerance * max(1.0, abs(limit))
        for name, limit in limits.items()
    )


def tightest(first: Mapping[str, float], second: Mapping[str, float]) -> dict[str, float]:
    """Both sets of limits at once, less the infinite ones."""
    both = {
        name: min(first.get(name, math.inf), second.get(name, math.inf))
        for name in {**first, **second}
    }
    return {name: limit for name, limit in both.items() if limit < math.inf}
