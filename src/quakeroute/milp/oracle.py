"""What a front asks of a model, and what it gets back. Importing this loads no solver."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Generic, Literal, Protocol, TypeVar

Solution = TypeVar("Solution")
Status = Literal["optimal", "feasible", "infeasible", "unknown"]
SolverName = Literal["HIGHS", "GLPK_MI"]

# Differences below this are the solvers' own noise, which no relative gap can resolve near zero.
ABSOLUTE_GAP = 1e-6


@dataclass(frozen=True)
class Options:
    """How hard one solve tries. It uses one thread, so the result is the same on any machine."""

    solver: SolverName = "HIGHS"
    gap: float = 1e-4  # relative
    time_limit: float = math.inf  # seconds
    verbose: bool = False  # the solver's own log, on standard output
    highs: Mapping[str, Any] = field(default_factory=dict)  # further HiGHS options, by its names


@dataclass(frozen=True)
class Outcome(Generic[Solution]):
    """The answer to one question. `optimal` and `infeasible` are proofs; `unknown` is nothing."""

    status: Status
    values: Mapping[str, float] = field(default_factory=dict)  # every objective of the solution
    bound: float | None = None  # no solution within the limits has a smaller weighted sum
    gap: float | None = None  # relative, between the solution's weighted sum and the bound
    seconds: float = 0.0
    solution: Solution | None = None
    timed_out: bool = False


class Oracle(Protocol[Solution]):
    """A model with named objectives."""

    def minimise(
        self,
        weights: Mapping[str, float],
        limits: Mapping[str, float],
        options: Options,
        start: Solution | None = None,
    ) -> Outcome[Solution]:
        """Minimise the weighted sum of objectives, each at most its limit.

        Weights are not negative and limits are finite; either may leave objectives out. `start`
        is a known solution within the limits, which the oracle is free to ignore.
        """


def weighted_sum(weights: Mapping[str, float], values: Mapping[str, float]) -> float:
    """The value that an oracle minimises."""
    return sum(weight * values[name] for name, weight in weights.items())


def relative_gap(value: float, bound: float | None) -> float | None:
    """How far above the bound a value lies, as a share of the value; None without a bound."""
    if bound is None or not math.isfinite(bound):
        return None
    if value - bound <= ABSOLUTE_GAP:
        return 0.0
    return (value - bound) / max(abs(value), ABSOLUTE_GAP)
