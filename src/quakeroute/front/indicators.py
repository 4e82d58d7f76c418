"""How good one front is beside another. All objectives are minimised."""

import moocore
import numpy as np
from numpy.typing import ArrayLike

from quakeroute.arrays import Floats

# Beyond the reference front's worst, so that its extreme points have some volume.
REFERENCE_POINT = 1.1


def normalise(points: ArrayLike, reference: ArrayLike) -> Floats:
    """Scale so that the reference front runs from 0 to 1 in each objective.

    An objective in which it has no range is scaled by its size instead.
    """
    best, worst = np.min(reference, axis=0), np.max(reference, axis=0)
    size = np.maximum(np.abs(worst), 1.0)
    span = np.where(worst - best > 1e-6 * size, worst - best, size)
    return np.asarray((np.asarray(points, dtype=float) - best) / span, dtype=float)


def hypervolume(points: ArrayLike, reference: ArrayLike) -> float:
    """The volume that the points dominate, as a share of the reference front's."""

    def volume(front: ArrayLike) -> float:
        scaled = normalise(front, reference)
        return float(moocore.hypervolume(scaled, ref=np.full(scaled.shape[1], REFERENCE_POINT)))

    return volume(points) / volume(reference)


def igd_plus(points: ArrayLike, reference: ArrayLike) -> float:
    """The mean scaled distance by which the points fall short of each reference point."""
    return float(moocore.igd_plus(normalise(points, reference), normalise(reference, reference)))
