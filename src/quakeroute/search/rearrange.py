"""Random changes to tours, made without regard to their worth, for `reload` to judge.

Under a limit the best plan may have tours that no weighted sum prefers, so no anneal finds them.
"""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from quakeroute.problem.instance import Instance
from quakeroute.search.router import Routed
from quakeroute.search.routes import Floats, Routes, legs_of, total_waiting

_TRIES = 20


@dataclass
class _Trip:
    layer: int
    base: int
    kind: int
    route_to: dict[int, int]  # its points in order, each with the route that leads there


def rearranged(
    instance: Instance, s: int, old: Routed, ready: Floats, rng: np.random.Generator
) -> Routed:
    """The response after a move or two, with nothing loaded; `old` if no move kept the rules."""
    for _ in range(_TRIES):
        trips = _trips(old.routes)
        for _ in range(rng.geometric(0.6)):
            _move(instance, s, trips, rng)
        trips = sorted((trip for trip in trips if trip.route_to), key=lambda trip: trip.layer)
        is_new = repr(trips) != repr(_trips(old.routes))
        if is_new and _allowed(instance, s, trips) and (routes := _routes(instance, s, trips, rng)):
            return _unloaded(instance, s, old, routes, ready)
    return old


def _trips(routes: Routes) -> list[_Trip]:
    stops = iter(routes.stops.tolist())
    return [
        _Trip(layer, base, kind, dict(next(stops) for _ in range(length)))
        for layer, base, kind, length, _ in routes.tours.tolist()
    ]


def _fleet(instance: Instance, s: int, layer: int) -> Floats:
    """[base, kind], where the last kind is the helicopter."""
    if layer == 0:
        return np.asarray(instance.truck_count[s])
    return np.outer(instance.helicopter_count[s], np.eye(len(instance.vehicle_types) + 1)[-1])


def _move(instance: Instance, s: int, trips: list[_Trip], rng: np.random.Generator) -> None:
    layer = 0 if rng.random() < 0.55 else int(rng.integers(len(instance.updates))) + 1
    own, vehicles = [t for t in trips if t.layer == layer], np.argwhere(_fleet(instance, s, layer))
    if not len(vehicles):
        return
    base, kind = vehicles[rng.integers(len(vehicles))].tolist()
    point, other = rng.integers(len(instance.points), size=2).tolist()
    choice = rng.random() if own else 0.0
    trip = own[rng.integers(len(own))] if choice >= 0.15 else _Trip(layer, base, kind, {})
    if choice < 0.45:  # stop at a point, with a new vehicle or on the way
        shared = instance.split_deliveries and rng.random() < 0.4
        for each in own:
            if each is trip or each.base != trip.base or not shared:
                each.route_to.pop(point, None)
        stops = list(trip.route_to.items())
        stops.insert(rng.integers(len(stops) + 1), (point, -1))
        trip.route_to = dict(stops)
        trips += [trip] * (choice < 0.15)
    elif choice < 0.55:
        trip.route_to.pop(point, None)
    elif choice < 0.7:  # two points change places
        swap = {point: other, other: point}
        for each in own:
            each.route_to = {swap.get(p, p): route for p, route in each.route_to.items()}
    elif choice < 0.85:  # another vehicle, whose own tour takes this one's
        for each in [t for t in own if (t.base, t.kind) == (base, kind)][: rng.integers(2)]:
            each.base, each.kind = trip.base, trip.kind
        trip.base, trip.kind = base, kind
    elif point in trip.route_to:
        trip.route_to[point] = -1


def _allowed(instance: Instance, s: int, trips: list[_Trip]) -> bool:
    """Rules 5 and 8, and a stop wherever a minimum share needs one."""
    least = [instance.min_share_road[s] * instance.demand[s]]
    least += list(instance.min_share_air[s] * instance.extra_demand[s])
    for layer, units in enumerate(least):
        free, served_from = _fleet(instance, s, layer).copy(), dict[int, int]()
        for trip in (trip for trip in trips if trip.layer == layer):
            free[trip.base, trip.kind] -= 1
            for point in trip.route_to:
                again = point in served_from and not instance.split_deliveries
                if again or served_from.setdefault(point, trip.base) != trip.base:
                    return False
        if (free < 0).any() or not served_from.keys() >= set(np.flatnonzero(units.any(axis=1))):
            return False
    return True


def _routes(
    instance: Instance, s: int, trips: list[_Trip], rng: np.random.Generator
) -> Routes | None:
    """A leg keeps its route if it can, else draws one; None if some leg does not exist."""
    tours, stops = [], []
    for trip in trips:
        time, cost = legs_of(instance, s, trip.layer, trip.kind)
        first = len(time) - len(instance.points)
        nodes = [trip.base, *(first + point for point in trip.route_to), trip.base]
        options = [np.flatnonzero(np.isfinite(time[leg])) for leg in pairwise(nodes)]
        if not all(map(len, options)):
            return None
        for (point, route), routes in zip(trip.route_to.items(), options, strict=False):
            stops.append((point, route if route in routes else rng.choice(routes)))
        way_back = options[-1][cost[nodes[-2], trip.base, options[-1]].argmin()]
        tours.append((trip.layer, trip.base, trip.kind, len(trip.route_to), way_back))
    empty = Routes.empty(len(instance.commodities))
    loads = np.zeros((len(stops), len(instance.commodities)))
    return Routes(np.array(tours), np.array(stops), loads) if tours else empty


def _unloaded(instance: Instance, s: int, old: Routed, routes: Routes, ready: Floats) -> Routed:
    chance = np.append(1.0, instance.update_probability[s])
    lacking = 2 * instance.demand[s] + np.tensordot(chance[1:], instance.extra_demand[s], 1)
    money = (lacking @ instance.shortage_cost).sum()
    fixed = np.append(instance.truck_cost, instance.helicopter_cost)
    for layer, kind, legs in routes.journeys(instance):
        money += chance[layer] * (fixed[kind] + legs_of(instance, s, layer, kind)[1][legs].sum())
    by_road = routes.of_stops("layer") == 0
    visits = np.unique(np.c_[routes.of_stops("base"), routes.stops[:, 0]][by_road], axis=0)
    return replace(
        old,
        routes=routes,
        objectives=np.array([lacking.sum(), total_waiting(instance, s, routes, ready), money]),
        served=np.bincount(visits[:, 0], minlength=len(ready)),
        has_gaps=False,
    )
