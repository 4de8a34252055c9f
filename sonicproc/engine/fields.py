"""What a parameter model says about its fields, in the words of flags, headers and the reference."""

import json
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from pydantic.fields import FieldInfo

from sonicproc.errors import UsageError
from sonicproc.parameters import DepthMark, Parameters, Quantity, types_in

_PLACEHOLDERS = {DepthMark: "DEPTH", Path: "FILE", bool: "true|false", int: "INTEGER", float: "NUMBER"}


def is_model(part: Any) -> bool:
    return isinstance(part, type) and issubclass(part, Parameters)


def is_default(parameters: Parameters) -> bool:
    """Compared as they are written, since a quantity that was read back may differ in its last bit."""
    return parameters.model_dump() == type(parameters)().model_dump()


def is_several(field: FieldInfo) -> bool:
    return Ellipsis in types_in(field.annotation)


def placeholder(field: FieldInfo) -> str:
    """What kind of value a field takes, as in `TIME`, `LOW:HIGH` or `p|s`."""
    parts = [*field.metadata, *types_in(field.annotation)]
    if any(map(is_model, parts)):
        return "YAML"
    kind = next(_kinds(parts), "TEXT")
    if int in parts and kind != _PLACEHOLDERS[int] and any(get_origin(part) is Literal for part in parts):
        kind = f"{_PLACEHOLDERS[int]}|{kind}"
    if is_several(field):
        return f"{kind},..."
    return f"{kind}:{kind}" if any(get_origin(part) is tuple for part in parts) else kind


def flag_name(model: type[Parameters], name: str, prefix: str = "") -> str:
    return f"--{prefix}{model.model_fields[name].alias or name}".replace("_", "-")


def require_flags(model: type[Parameters], given: Collection[str]) -> None:
    """Raises UsageError, naming the flag, for a field that has no default and is not `given`."""
    for name, field in model.model_fields.items():
        if field.is_required() and name not in given:
            flag, purpose = flag_name(model, name), field.description or ""
            raise UsageError(
                f"{flag} is missing. Give {flag} {placeholder(field)}: {purpose[:1].lower()}{purpose[1:]}"
            )


def default_texts(model: type[Parameters]) -> dict[str, str]:
    """Each field's default as a user would give it; empty where it has none."""
    return {name: as_text(value) for name, value in model.model_construct().model_dump(mode="json").items()}


def as_text(value: object) -> str:
    """A parameter's JSON value as a user would give it to a flag; empty for none."""
    if value is None or isinstance(value, str):
        return value or ""
    if isinstance(value, list) and not any(isinstance(item, list | dict) for item in value):
        return ",".join(map(as_text, value))
    return json.dumps(value)


def _kinds(parts: list[Any]) -> Iterator[str]:
    yield from (part.dimension.upper() for part in parts if isinstance(part, Quantity))
    yield from ("|".join(map(str, get_args(part))) for part in parts if get_origin(part) is Literal)
    yield from (name for kind, name in _PLACEHOLDERS.items() if kind in parts)
