"""The complete front of integer objectives, in about two solves a point.

A unit grid wastes most of its solves between points. Instead the region that no known point
dominates is kept as a set of *zones*, each everything strictly below one corner (Klamroth, Lacour
and Vanderpooten 2015). Minimising the first objective under a zone's other limits either finds a
point or proves the zone empty, and the same proof later empties every zone inside those limits
(Tamby and Vanderpooten 2021).
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Generic

import numpy as np

from quakeroute.arrays import Floats
from quakeroute.milp.oracle import Options, Oracle, Outcome, Solution

# Every solve has to be proven and few are hard, so HiGHS's preparations cost more than they save.
_MANY_SMALL_SOLVES = {
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_pscost_minreliable": 0,
}


@dataclass
class Enumeration(Generic[Solution]):
    """The points found so far. `complete` stays true only while every solve is a proof."""

    points: dict[tuple[float, ...], Outcome[Solution]] = field(default_factory=dict)
    solves: int = 0
    complete: bool = True


def enumerate_front(
    oracle: Oracle[Solution],
    objectives: Sequence[str],
    options: Options,
) -> Enumeration[Solution]:
    """Find one solution for every non-dominated vector."""
    found: Enumeration[Solution] = Enumeration()
    exact = replace(options, gap=0.0, highs={**_MANY_SMALL_SOLVES, **options.highs})

    def ask(minimised: Sequence[str], corner: Mapping[str, float]) -> Outcome[Solution]:
        # Half a unit below the corner is "strictly less" with room for the solver's tolerance.
        below = {name: value - 0.5 for name, value in corner.items() if value < math.inf}
        outcome = oracle.minimise(dict.fromkeys(minimised, 1.0), below, exact)
        found.solves += 1
        found.complete &= outcome.status in ("optimal", "infeasible")
        return outcome

    zones = np.full((1, len(objectives)), math.inf)
    empty = np.empty((0, len(objectives)))  # corners with nothing strictly below them
    while len(zones):
        corner = zones[np.lexsort(zones.T)[-1]]  # the widest, since its proof covers the most
        outcome = ask(objectives[:1], dict(zip(objectives[1:], corner[1:], strict=True)))
        point = _whole(outcome, objectives) if outcome.values else None
        if point is not None and not (point[1:] < corner[1:]).all():
            point, found.complete = None, False  # values too large for the solver's tolerance
        # After a time-out the zone is given up rather than proven, and `complete` says so.
        empty = np.vstack([empty, [math.inf if point is None else point[0], *corner[1:]]])
        zones = _outside(zones, empty[-1:])
        if point is None or not (point < zones).all(axis=1).any():
            continue
        if found.points and (point <= np.array(list(found.points))).all(axis=1).any():
            # A tie in the first objective hid this point. There may be many more such ties, so
            # go straight to the best of them.
            polished = ask(objectives[1:], dict(zip(objectives, point + 1, strict=True)))
            if polished.values:
                outcome, point = polished, _whole(polished, objectives)
            found.points = {y: each for y, each in found.points.items() if not _covers(point, y)}
        found.points[tuple(point.tolist())] = outcome
        zones = _split(zones, point, empty)
    return found


def _split(zones: Floats, point: Floats, empty: Floats) -> Floats:
    """Cut what `point` dominates out of the zones, keeping only those that no other contains."""
    hit = (point < zones).all(axis=1)
    cuts = np.eye(point.size, dtype=bool)
    children = np.unique(np.vstack([np.where(cut, point, zones[hit]) for cut in cuts]), axis=0)
    everything = np.vstack([zones[~hit], children])
    containers = (children[:, None] <= everything).all(axis=2).sum(axis=1)
    return np.vstack([zones[~hit], _outside(children[containers == 1], empty)])


def _outside(zones: Floats, empty: Floats) -> Floats:
    """The zones that are not inside an empty one."""
    return zones[~np.any((zones[:, None] <= empty).all(axis=2), axis=1)]


def _covers(point: Floats, other: Sequence[float]) -> bool:
    return bool((point <= other).all())


def _whole(outcome: Outcome[Solution], objectives: Sequence[str]) -> Floats:
    for name in objectives:
        value = outcome.values[name]
        if abs(value - round(value)) > min(0.1, 1e-6 * max(abs(value), 100.0)):
            raise ValueError(
                f"a complete front needs objectives with whole values, but {name!r} is not whole "
                f"({abs(value):g}): scale its coefficients to integers, or use grid_front"
            )
    return np.array([round(outcome.values[name]) for name in objectives], dtype=float)
