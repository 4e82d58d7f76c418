"""The `analysis` section of a study. Nothing here affects the front."""

from typing import Any, Literal, get_args

from pydantic import Field, field_validator

from quakeroute.study.base import Section

AnalysisName = Literal["out_of_sample", "stages", "uncertainty", "equity", "roads"]
ANALYSES: tuple[AnalysisName, ...] = get_args(AnalysisName)


class Analysis(Section):
    run: tuple[AnalysisName, ...] = Field(
        ANALYSES, description="The analyses to run. `[]` switches them all off."
    )
    earthquakes: int = Field(
        40, ge=10, le=2000, description="Fresh earthquakes that `out_of_sample` tests plans on."
    )
    scenarios: int | None = Field(
        None,
        ge=2,
        description="The most scenarios that `stages`, `uncertainty` and `roads` examine; a larger "
        "study is sampled. Default: 20, or as few as 8 where there are many points.",
    )
    time_limit: float = Field(
        10,
        ge=0,
        description="Seconds for all the exact solves of one analysis. What they leave unproven "
        "is searched for, and marked as an estimate.",
    )

    @field_validator("run", mode="before")
    @classmethod
    def _listed(cls, value: Any) -> Any:
        """`equity`, `equity, roads`, `all`, `none` and `false` are lists too."""
        if isinstance(value, bool):
            return ANALYSES if value else ()
        names = value.split(",") if isinstance(value, str) else value
        if not isinstance(names, list | tuple):
            return value
        names = ["_".join(str(name).lower().replace("-", " ").split()) for name in names]
        if names == ["all"]:
            return ANALYSES
        return () if names in (["none"], ["no"], ["off"]) else names
