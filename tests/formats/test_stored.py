"""Files as format 1 stored them. They are never made again: every version must open them."""

from pathlib import Path

from quakeroute import read_instance, read_plan, verify
from quakeroute.solve.results import read_rows
from quakeroute.study.load import read_study
from support.plans import LINE_OBJECTIVES

STORED = Path(__file__).parent / "1"


def test_format_1_opens_whole():
    study = read_study(STORED / "study.yaml")
    assert (study.seed, study.solve.grid, study.solve.upper_limits) == (3, 3, {"waiting": 400})
    plan = read_plan(STORED / "plan.json")
    assert verify(read_instance(study.instance), plan).objectives == LINE_OBJECTIVES
    assert read_rows(STORED / "front.csv")[0].objectives == plan.objectives == LINE_OBJECTIVES
