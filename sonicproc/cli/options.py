"""Flags made from parameter models."""

from collections.abc import Mapping
from typing import Any, TypeVar

import click
from pydantic import ValidationError

from sonicproc.errors import UsageError
from sonicproc.parameters import Parameters

M = TypeVar("M", bound=Parameters)


def flags_for(model: type[Parameters]) -> list[click.Parameter]:
    """One option a field. Options that are not given come through as None."""
    options: list[click.Parameter] = []
    for name, field in model.model_fields.items():
        flag = (field.alias or name).replace("_", "-")
        declaration = f"--{flag}/--no-{flag}" if field.annotation is bool else f"--{flag}"
        options.append(click.Option([declaration, name], default=None, help=field.description))
    return options


def from_flags(model: type[M], flags: Mapping[str, Any]) -> M:
    """`model` filled from those of `flags` that are its own."""
    given = {
        field.alias or name: flags[name]
        for name, field in model.model_fields.items()
        if flags.get(name) is not None
    }
    try:
        return model.model_validate(given)
    except ValidationError as error:
        raise UsageError(str(error)) from None
