import numpy as np
import pytest

from quakeroute.solve.choice import extremes, recommend, satisfaction

# Each objective runs over a range of 100.
FRONT = [(0, 200, 1100), (4, 105, 1053), (100, 100, 1006), (52, 152.5, 1000)]


def test_satisfaction_passes_through_the_degree_at_the_tolerance():
    expected = [(1, 0, 0), (0.9, 0.9, 0.45), (0, 1, 0.9), (0.45, 0.45, 1)]
    assert satisfaction(FRONT) == pytest.approx(np.array(expected))


def test_the_weights_pick_the_plan():
    assert recommend(FRONT) == 1  # 0.7875, against 0.4, 0.575 and 0.5875
    assert recommend(FRONT, weights=(0, 0.5, 0.5)) == 2
    assert extremes(FRONT) == [0, 2, 3]


def test_rounding_noise_is_no_difference():
    assert satisfaction([(5, 1, 2e9), (5, 1 + 1e-9, 2e9 + 1e-3)]).tolist() == [[1, 1, 1]] * 2


def test_the_best_is_fully_satisfying_even_with_no_tolerance():
    assert satisfaction([[0], [5], [10]], [0]).ravel() == pytest.approx([1, 0.45, 0])
