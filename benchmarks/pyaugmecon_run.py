"""Run by knapsacks.py, in pyaugmecon's own environment."""

import json
import sys
import time
from pathlib import Path

import pyomo.environ as pyo
from pyaugmecon import PyAugmecon
from pyaugmecon.model import Model


def solve_with_highs(self):
    """Its own method passes arguments that only Gurobi takes."""
    solver = pyo.SolverFactory("highs")
    solver.options.update({"mip_rel_gap": 0, "threads": 1})
    self.result = solver.solve(self.model, load_solutions=False)
    self.term, self.status = self.result.solver.termination_condition, self.result.solver.status
    if self.term == pyo.TerminationCondition.optimal:
        self.model.solutions.load_from(self.result)


Model.solve = solve_with_highs

if __name__ == "__main__":
    profits, weights, room, nadir, spans = json.loads(sys.argv[1])
    model = pyo.ConcreteModel()
    model.take = pyo.Var(range(len(profits[0])), within=pyo.Binary)
    model.fits, model.obj_list = pyo.ConstraintList(), pyo.ObjectiveList()
    for row, limit in zip(weights, room, strict=True):
        model.fits.add(sum(w * model.take[at] for at, w in enumerate(row)) <= limit)
    for row in profits:
        value = sum(p * model.take[at] for at, p in enumerate(row))
        model.obj_list.add(value, sense=pyo.maximize).deactivate()
    settings = {
        "grid_points": int(max(spans[1:])) + 1,
        "nadir_points": nadir[1:],
        "cpu_count": 1,
        "output_excel": False,
    }
    began = time.perf_counter()
    peer = PyAugmecon(model, settings)
    peer.solve()
    result = {"seconds": time.perf_counter() - began, "points": len(peer.get_pareto_solutions())}
    Path("result.json").write_text(json.dumps(result))
