"""Annealing on whole plans with exact loads: the last polish of a small one-objective search."""

import numpy as np

from quakeroute.search.archive import Archive
from quakeroute.search.budget import Effort
from quakeroute.search.improve import nudge
from quakeroute.search.reload import reload
from quakeroute.search.routes import Floats

_STEPS_A_MOVE = 600  # what a move costs, in steps of the kernels
_HEAT = np.array([0.06, 0.03, 0.005])  # as a share of each objective
_ROUNDS = 3


def walk(archive: Archive, sizes: Floats, effort: Effort, rng: np.random.Generator) -> None:
    """Offer the archive every plan that is met on the way."""
    goal, objective = archive.goal, int(archive.goal.minimised.argmax())
    aim = (goal.minimised + 1e-6 * goal.active) / sizes
    for part in effort.parts(_ROUNDS):
        if not archive.members:
            return
        current, done = archive.members[0], 0
        everywhere = np.ones_like(current.design.open)
        while (progress := part.progress(done)) < 1 and part.steps:
            done += _STEPS_A_MOVE
            # The worst that would be accepted is drawn first, so most moves fail cheaply.
            ceilings, heat = goal.ceilings, _HEAT[objective] * (1 - progress)
            allowed = current.objectives[objective] * (1 + heat * rng.exponential())
            ceilings[objective] = min(ceilings[objective], allowed)
            moved = nudge(current, everywhere, rng.dirichlet([0.7] * 3) / sizes, 300, rng)
            if (loaded := reload(moved, aim, ceilings)) and not goal.excess(
                loaded.objectives
            ).any():
                current = loaded
                archive.offer(loaded)
