"""What the sections of a study have in common."""

from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationInfo, field_validator

Share = Annotated[float, Field(ge=0, le=1)]


class Section(BaseModel):
    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        str_strip_whitespace=True,
    )

    @field_validator("*", mode="before")
    @classmethod
    def _truth_is_no_number(cls, value: Any, info: ValidationInfo) -> Any:
        field = cls.model_fields[str(info.field_name)]
        if isinstance(value, bool) and "bool" not in str(field.annotation):
            raise ValueError(f"cannot be {str(value).lower()}")
        return value


class Position(Section):
    lat: float = Field(ge=-90, le=90, description="Degrees north.")
    lon: float = Field(ge=-180, le=180, description="Degrees east.")


def _beside_study(path: Path, info: ValidationInfo) -> Path:
    folder = (info.context or {}).get("folder")
    if folder is None:
        return path
    found = Path(folder, path.expanduser() if str(path).startswith("~/") else path)
    try:
        if not found.exists():  # perhaps typed on Windows
            found = Path(folder, str(path).strip().replace("\\", "/"))
        if found.is_file():
            return found.resolve()
    except OSError:
        pass
    raise ValueError(f"there is no file '{path}'; paths are relative to the study file")


InputFile = Annotated[Path, AfterValidator(_beside_study)]
