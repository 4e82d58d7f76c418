import csv
from itertools import combinations

import numpy as np
import pytest

from quakeroute.experiments.paper import solve_problem, write_comparison
from quakeroute.experiments.taguchi import FACTORS, L9, signal_to_noise, write_effects


def test_the_array_is_orthogonal():
    assert all(len(set(zip(a, b, strict=True))) == 9 for a, b in combinations(L9.T, 2))


def test_larger_is_better_ratio():
    assert signal_to_noise(np.array([[10, 1], [10, 1 / 3]])) == pytest.approx(
        [20, -10 * np.log10(5)]
    )


def test_the_best_levels_of_a_known_response(tmp_path):
    responses = [np.prod(np.where(L9 == [2, 0, 1, 1], 1.0, 0.9), axis=1)]
    best = write_effects(responses, tmp_path / "effects.csv", tmp_path / "trials.csv", tmp_path)
    assert list(best.values()) == [
        levels[n] for levels, n in zip(FACTORS.values(), (2, 0, 1, 1), strict=True)
    ]
    assert (tmp_path / "main-effects.png").is_file()


def test_the_comparison_measures_each_front_against_the_exact_one(tmp_path):
    exact = solve_problem(1, "exact")
    worse = exact | {"method": "nsga2", "values": exact["values"][:1]}
    write_comparison([exact], [worse], tmp_path / "table.csv", tmp_path)
    first, second = csv.DictReader((tmp_path / "table.csv").read_text("utf-8-sig").splitlines())
    assert (first["hypervolume"], first["igd_plus"], first["proven"]) == ("1.0", "0.0", "True")
    assert float(second["hypervolume"]) < 1
