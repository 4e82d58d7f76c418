"""A plan: what is done at each stage, in the instance's own labels."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

Load = Mapping[str, float]  # units by commodity; one left out is 0


class Objectives(NamedTuple):
    """Expected unmet units, minutes of waiting summed over the points, and money."""

    unmet: float
    waiting: float
    cost: float


OBJECTIVES = Objectives._fields


@dataclass(frozen=True, slots=True)
class Haul:
    centre: str
    depot: str
    haulers: int
    load: Load


@dataclass(frozen=True, slots=True)
class Stop:
    """`route` is that of the leg that ends here. `arrival` is NaN until it is worked out."""

    point: str
    load: Load
    route: int = 0
    arrival: float = math.nan


@dataclass(frozen=True, slots=True)
class Tour:
    depot: str
    vehicle_type: str
    stops: tuple[Stop, ...]
    return_route: int = 0


@dataclass(frozen=True, slots=True)
class Flight:
    centre: str
    stops: tuple[Stop, ...]


@dataclass(frozen=True, slots=True)
class Response:
    """One scenario's truck tours, and its flights for each update."""

    tours: tuple[Tour, ...]
    updates: Mapping[str, tuple[Flight, ...]]


@dataclass(frozen=True, slots=True)
class Plan:
    """The open depots, the hauls that stock them, and a response to each scenario."""

    depots: tuple[str, ...]
    hauls: tuple[Haul, ...]
    scenarios: Mapping[str, Response]
    objectives: Objectives | None = None
