"""The public functions, against fronts found by listing every solution."""

import csv
import itertools
import json

import cvxpy as cp
import numpy as np
import pytest

from quakeroute.front import complete_front, grid_front

both_solvers = pytest.mark.parametrize("solver", ["HIGHS", "GLPK_MI"])


def knapsack(profits, weights, capacity):
    take = cp.Variable(np.shape(profits)[1], boolean=True)
    objectives = {f"f{at}": cp.Maximize(row @ take) for at, row in enumerate(np.array(profits))}
    return take, objectives, [np.array(weights) @ take <= capacity]


def random_knapsack(seed, objectives, largest):
    """A model of eight items, and its front by brute force."""
    rng = np.random.default_rng(seed)
    profits, weights = rng.integers(0, largest, (objectives, 8)), rng.integers(1, 20, 8)
    packings = np.array(list(itertools.product([0, 1], repeat=8)))
    values = np.unique(packings[packings @ weights <= weights.sum() // 2] @ profits.T, axis=0)
    front = {tuple(row) for row in values if (values >= row).all(axis=1).sum() == 1}
    return *knapsack(profits, weights, weights.sum() // 2), front


def vectors(front):
    return [tuple(round(value) for value in point.objectives.values()) for point in front.points]


@pytest.mark.parametrize("count", [1, 2, 3, 4])
@pytest.mark.parametrize("largest", [3, 1000])  # small profits tie all the time
@pytest.mark.parametrize("seed", range(3))
def test_complete_front_equals_brute_force(seed, largest, count):
    _, objectives, rules, expected = random_knapsack(seed, count, largest)
    front = complete_front(objectives, rules, solver="GLPK_MI" if seed else "HIGHS")
    assert front.proven
    assert vectors(front) == sorted(expected, reverse=True)
    if count == 3 and largest == 1000:
        assert front.solves <= 3 * len(expected)


@both_solvers
@pytest.mark.parametrize("seed", range(3))
def test_grid_points_are_efficient_and_include_every_extreme(seed, solver):
    _, objectives, rules, expected = random_knapsack(seed, 3, 12)
    found = vectors(grid_front(objectives, rules, grid=4, solver=solver))
    assert set(found) <= expected
    assert np.max(found, axis=0).tolist() == np.max(list(expected), axis=0).tolist()


def test_a_point_beyond_the_payoff_table_is_reached():
    # The last is worse in c than any row of the payoff table, and the best with b at most 5.
    table = np.array([[0, 10, 5], [10, 0, 5], [10, 10, 0], [4, 4, 9]])
    pick = cp.Variable(4, boolean=True)
    objectives = {name: cp.Minimize(table[:, at] @ pick) for at, name in enumerate("abc")}
    assert (4, 4, 9) in vectors(grid_front(objectives, [cp.sum(pick) == 1], grid=3))


def test_continuous_convex_model_with_mixed_senses():
    x = cp.Variable(bounds=[0, 4])
    front = grid_front({"miss": cp.Minimize(cp.abs(x - 1)), "size": cp.Maximize(x)}, [], grid=4)
    assert [point[x] for point in front.points] == pytest.approx([1, 2, 3, 4], abs=1e-6)
    assert front.points[1].objectives == pytest.approx({"miss": 1, "size": 2}, abs=1e-6)
    assert front.proven


@pytest.mark.parametrize("find", [grid_front, complete_front])
def test_an_infeasible_model_has_a_proven_empty_front(find):
    take, objectives, rules = knapsack([[1, 2], [2, 1]], [1, 1], 1)
    front = find(objectives, [*rules, cp.sum(take) == 2])
    assert (front.points, front.proven, front.solves) == ((), True, 1)


@pytest.mark.parametrize("find", [grid_front, complete_front])
def test_a_time_out_is_no_proof_of_an_empty_front(find):
    rows = np.random.default_rng(0).integers(0, 100, (8, 50))
    take, objectives, _ = knapsack(rows[:2], rows[0], 0)
    front = find(objectives, [rows[2:] @ take == rows[2:, ::2].sum(axis=1)], time_limit=0.02)
    assert (front.points, front.proven) == ((), False)


def test_mistakes_are_named():
    take, objectives, rules = knapsack([[1.5, 2.25], [2, 1]], [1, 1], 1)
    with pytest.raises(ValueError, match="'f0' is not whole"):
        complete_front(objectives, rules)
    with pytest.raises(ValueError, match="grid must be"):
        grid_front(objectives, rules, grid=1)
    with pytest.raises(ValueError, match="solver must be"):
        grid_front(objectives, rules, solver="CPLEX")
    with pytest.raises(TypeError, match="Minimize"):
        grid_front({"bare": cp.sum(take)}, rules)


def test_published_front_of_a_kirlik_knapsack(shared):
    data = json.loads((shared / "data/benchmarks/kirlik_kp3/KP_p-3_n-20_ins-1.json").read_text())
    _, objectives, rules = knapsack(data["profits"], data["weights"], data["capacity"])
    front = complete_front(objectives, rules, solver="GLPK_MI")
    assert set(vectors(front)) == set(map(tuple, data["nondominated"]))


def test_published_front_of_2kp50(shared):
    def table(name):
        rows = csv.reader((shared / f"data/benchmarks/momkp/2kp50/{name}.csv").open())
        return np.array([row[1:] for row in list(rows)[1:]], dtype=float)

    _, objectives, rules = knapsack(table("c"), table("a"), table("b")[:, 0])
    front = complete_front(objectives, rules, solver="GLPK_MI")
    assert set(vectors(front)) == set(map(tuple, table("pareto_sols")))
