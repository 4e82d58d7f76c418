"""Walks the schema and a study's values by dotted key."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo


def schema_keys(model: type[BaseModel], prefix: str = "") -> Iterator[tuple[str, FieldInfo]]:
    """Every key of the schema. `*` stands for a name that the user chooses."""
    for name, field in model.model_fields.items():
        key = prefix + (field.alias or name)
        yield key, field
        for section, step in dict.fromkeys(_sections_in(field.annotation)):
            yield from schema_keys(section, f"{key}{step}.")


def _sections_in(annotation: Any, step: str = "") -> Iterator[tuple[type[BaseModel], str]]:
    origin = get_origin(annotation)
    if origin is None and isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation, step
    named = isinstance(origin, type) and issubclass(origin, Mapping)
    for argument in get_args(annotation):
        yield from _sections_in(argument, step + ".*" * named)


def value_at(value: Any, key: str) -> Any:
    """The value of a dotted key in a section or mapping; None where there is none."""
    for part in key.split("."):
        value = value.get(part) if isinstance(value, Mapping) else getattr(value, part, None)
    return value


def with_value(mapping: Mapping[str, Any], key: str, value: Any) -> dict[str, Any]:
    """A copy of nested mappings with one dotted key set."""
    head, _, rest = key.partition(".")
    inner = mapping.get(head)
    if rest:
        value = with_value(inner if isinstance(inner, Mapping) else {}, rest, value)
    return {**mapping, head: value}


def files_in(value: Any) -> Iterator[Path]:
    if isinstance(value, Path):
        yield value
    elif isinstance(value, BaseModel):
        yield from files_in(vars(value))
    elif isinstance(value, Mapping | list | tuple):
        for item in value.values() if isinstance(value, Mapping) else value:
            yield from files_in(item)


def defaults_used(section: BaseModel, prefix: str = "") -> Iterator[tuple[str, Any, str]]:
    """(key, value, description) of each setting that the study left to its default."""
    for name, field in type(section).model_fields.items():
        value = getattr(section, name)
        if isinstance(value, BaseModel):
            yield from defaults_used(value, f"{prefix}{name}.")
        elif name not in section.model_fields_set:
            plain = section.model_dump(mode="json", include={name}).get(name)
            yield prefix + name, plain, field.description or ""
