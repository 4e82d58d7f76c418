"""A whole plan under search, and the round of work that improves all three of its stages."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from quakeroute.problem.instance import Instance
from quakeroute.problem.plan import Plan
from quakeroute.search.budget import Effort
from quakeroute.search.hauls import (
    choose_hauls,
    first_stage_cost,
    make_design,
    supplies_of,
    trip_costs,
    usable_links,
)
from quakeroute.search.pool import Design, Entry, Pool
from quakeroute.search.router import HOT, WARM, Routed, Supplies, router_for
from quakeroute.search.routes import Flags, Floats, Routes


@dataclass(frozen=True, eq=False)
class Candidate:
    """Stage 1 keeps its rules; the responses may miss minimum shares, by a measured amount."""

    instance: Instance
    design: Design
    responses: tuple[Routed, ...]

    @cached_property
    def objectives(self) -> Floats:
        later = self.instance.probability @ np.array([each.objectives for each in self.responses])
        return np.asarray(later + np.array([0, 0, first_stage_cost(self.instance, self.design)]))

    @cached_property
    def missing(self) -> float:
        return float(sum(each.missing.sum() for each in self.responses))

    @property
    def routes(self) -> list[Routes]:
        return [each.routes for each in self.responses]

    def rank(self, weights: Floats) -> tuple[float, float]:
        """Less is better, and any valid candidate beats any other."""
        return self.missing, float(weights @ self.objectives)

    def plan(self) -> Plan:
        """The plan, yet to be certified."""
        return self.design.plan(self.instance, self.routes)

    def pool(self, others: Sequence[tuple[int, Routed]] = ()) -> Pool:
        """Its design with its responses, and those valid ones of `others`, by scenario."""
        entries = tuple(
            Entry(0, scenario, each.objectives, each.used, each.flown, each.routes)
            for scenario, each in (*enumerate(self.responses), *others)
            if each.valid
        )
        return Pool((), ()) if self.missing else Pool((self.design,), entries)


def improve(
    instance: Instance,
    depots: Flags,
    weights: Floats,
    effort: Effort,
    rng: np.random.Generator,
    start: Candidate | None = None,
    *,
    heat: float = HOT,
    level: float = 1.0,
) -> Candidate:
    """Route with goods on offer at a price, stock what pays, then route within that stock.

    Only the flagged `depots` may open. The result can be worse than `start`.
    """
    count = len(instance.scenarios)
    offers = _offers(instance, depots, start, rng)
    routes: Sequence[Routes | None] = start.routes if start else [None] * count
    share = 0.4 + 0.57 / count**2  # a lone scenario's stock is simply what it takes
    free = [
        router_for(instance, s).improve(offers[s], weights, routes[s], part, rng, heat)
        for s, part in enumerate(effort.part(share).parts(count))
    ]
    fitting = effort.rest()
    stocked = _fitted(instance, free, weights, level, False, fitting.part(0.7), rng)
    if stocked.missing and not any(each.missing.any() for each in free):
        # Less stock left more to the helicopters than they can carry.
        whole = _fitted(instance, free, weights, 1.0, True, fitting.rest(), rng)
        return min(stocked, whole, key=lambda each: each.rank(weights))
    return stocked


def _offers(
    instance: Instance, depots: Flags, start: Candidate | None, rng: np.random.Generator
) -> list[Supplies]:
    """Each scenario has most of what the others need for free, and pays for more."""
    links = usable_links(instance) & depots
    earliest = np.nan_to_num(np.where(links, instance.haul_time, np.inf).min(axis=0), posinf=0.0)
    room = np.minimum(
        instance.depot_capacity, instance.hauler_count @ links * instance.hauler_capacity
    )
    trip = np.nan_to_num(np.where(links, trip_costs(instance), np.inf).min(axis=0), posinf=0.0)
    hauling = trip / max(float(instance.hauler_capacity), 1e-9)
    price = instance.unit_cost + np.outer(hauling, instance.unit_volume)
    limit = links.T @ instance.supply
    offer = Supplies(earliest, room, 0 * limit, limit, price, np.array(instance.supply))
    if start is None:
        return [offer] * len(instance.scenarios)

    used = np.array([each.used for each in start.responses])
    second, most = np.sort(np.concatenate([used, 0 * used[:1]]), axis=0)[-2:]
    kept, burden, wary = rng.uniform(0.6, 1.3), rng.random(), rng.random() < 0.5
    if wary:  # of the limits that the last hauls met
        spare = np.maximum(instance.supply - start.design.hauled.sum(axis=1), 0.0)
        offer = replace(offer, ready=np.maximum(earliest, start.design.ready), air_limit=spare)
    return [
        replace(
            offer,
            owned=min(kept, 1.0) * np.where(own < most, most, second),
            price=price / max(chance, 1e-3) ** burden,
        )
        for own, chance in zip(used, instance.probability, strict=True)
    ]


def _fitted(
    instance: Instance,
    free: Sequence[Routed],
    weights: Floats,
    level: float,
    whole: bool,
    effort: Effort,
    rng: np.random.Generator,
) -> Candidate:
    design = choose_hauls(instance, free, weights, level, whole)
    supplies = supplies_of(instance, design)
    responses = [
        router_for(instance, s).improve(supplies, weights, free[s].routes, part, rng, WARM)
        for s, part in enumerate(effort.parts(len(free)))
    ]
    return trimmed(instance, design, responses)


def trimmed(instance: Instance, design: Design, responses: Sequence[Routed]) -> Candidate:
    """The candidate that hauls nothing which no scenario uses."""
    stock, used = design.hauled.sum(axis=0), np.max([each.used for each in responses], axis=0)
    kept = np.minimum(1.0, np.divide(used, stock, out=np.zeros_like(used), where=stock > 0))
    busy = np.any([each.served > 0 for each in responses], axis=0)
    lean = make_design(instance, busy, design.haulers, design.hauled * kept, design.weights)
    if (busy & (lean.ready != design.ready)).any():  # the tours leave sooner, so time them again
        supplies, rng = supplies_of(instance, lean, stock), np.random.default_rng(0)
        responses = [
            router_for(instance, s).improve(supplies, design.weights, each.routes, Effort(0), rng)
            for s, each in enumerate(responses)
        ]
    return Candidate(instance, lean, tuple(responses))
