"""Stand for a large sample of earthquakes with a few, without losing the severe ones."""

import numpy as np
from scipy.spatial.distance import cdist

from quakeroute.arrays import Floats, Integers

TAIL_PROBABILITY = 0.1
TAIL_SCENARIOS = 0.25


def reduce_sample(
    features: Floats, severity: Floats, probability: Floats, count: int
) -> tuple[Integers, Floats]:
    """Choose `count` draws, each with the probability of the draws that it is nearest to.

    The worst tenth of the probability is reduced on its own, to a quarter of the scenarios, so it
    keeps its exact weight. Given two or more of them, one is the very worst draw.
    """
    order = np.argsort(-severity, kind="stable")
    in_tail = min(count - 1, int(np.ceil(TAIL_SCENARIOS * count)))
    if not in_tail:
        return _select(order, features, probability, count, keep_first=False)
    split = int(np.searchsorted(probability[order].cumsum(), TAIL_PROBABILITY - 1e-12)) + 1
    split = int(np.clip(split, in_tail, len(order) - (count - in_tail)))
    tail = _select(order[:split], features, probability, in_tail, keep_first=in_tail > 1)
    body = _select(order[split:], features, probability, count - in_tail, keep_first=False)
    return np.concatenate([tail[0], body[0]]), np.concatenate([tail[1], body[1]])


def _select(
    draws: Integers, features: Floats, probability: Floats, count: int, keep_first: bool
) -> tuple[Integers, Floats]:
    """Forward selection: add the draw that most shortens the mean distance to the nearest."""
    apart, weight = cdist(features[draws], features[draws]), probability[draws]
    chosen = [0] if keep_first else []
    nearest = apart[0] if keep_first else np.full(len(draws), np.inf)
    while len(chosen) < count:
        remaining = np.minimum(apart, nearest) @ weight
        remaining[chosen] = np.inf
        chosen.append(int(remaining.argmin()))
        nearest = np.minimum(nearest, apart[chosen[-1]])
    owner = apart[chosen].argmin(axis=0)
    owner[chosen] = np.arange(count)  # of identical draws, each still stands for itself
    return draws[chosen], np.bincount(owner, weight, count).astype(float)
