"""Which of a set of objective vectors make a front. All objectives are minimised."""

from collections.abc import Sequence

# Solvers and the rules themselves are no more exact than this, relative or absolute.
TOLERANCE = 1e-6


def covers(first: Sequence[float], second: Sequence[float]) -> bool:
    """Whether `first` is at least as good in every objective, noise aside."""
    return all(a <= b + TOLERANCE * max(1.0, abs(b)) for a, b in zip(first, second, strict=True))


def non_dominated(vectors: Sequence[Sequence[float]]) -> list[int]:
    """Positions of the vectors that no other covers. Of near twins, the earliest stays."""
    kept: list[int] = []
    for position, vector in enumerate(vectors):
        if not any(covers(vectors[other], vector) for other in kept):
            kept = [other for other in kept if not covers(vector, vectors[other])]
            kept.append(position)
    return kept
