"""Flags made from parameter models, and help that shows them in groups."""

from collections.abc import Collection, Mapping
from functools import cache
from pathlib import Path
from typing import Any, Literal, TypeVar, get_args, get_origin

import click
from pydantic import ValidationError
from pydantic.fields import FieldInfo

from sonicproc.cli.paths import EMPTY, PATH, expanded
from sonicproc.engine.fields import default_texts, flag_name, is_model, is_several, placeholder, require_flags
from sonicproc.errors import UsageError
from sonicproc.parameters import Parameters, types_in

M = TypeVar("M", bound=Parameters)
_LAST_GROUP = "Other options"


class Flag(click.Option):
    """An option that is listed under the heading `group`."""

    def __init__(self, declarations: list[str], group: str, **settings: Any) -> None:
        super().__init__(declarations, **settings)
        self.group = group


class _FieldFlag(Flag):
    """Its default is the model's. It is looked up only for the help, since that builds the model."""

    model: type[Parameters]
    field: str

    def get_help_record(self, ctx: click.Context) -> tuple[str, str] | None:
        record = super().get_help_record(ctx)
        if record and self.model.model_fields[self.field].is_required():
            return record[0], f"{record[1]}  [required]"
        if record and (default := _defaults(self.model).get(self.field)) not in (None, "", "false"):
            return record[0], f"{record[1]}  [default: {'on' if self.is_flag else default}]"
        return record


_defaults = cache(default_texts)


class GroupedCommand(click.Command):
    """A command whose help has a section for each group of flags, and whose files may hold wildcards."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        rest = super().parse_args(ctx, args)
        for name in (each.name for each in self.params if each.type is PATH and each.nargs < 0):
            if name and ctx.params.get(name):
                ctx.params[name] = tuple(match for word in ctx.params[name] for match in expanded(word))
        return rest

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        groups: dict[str, list[tuple[str, str]]] = {}
        for parameter in self.get_params(ctx):
            if isinstance(parameter, click.Option) and (record := parameter.get_help_record(ctx)):
                groups.setdefault(getattr(parameter, "group", _LAST_GROUP), []).append(record)
        for title, records in groups.items():
            with formatter.section(title):
                formatter.write_dl(records)


def flags_for(
    model: type[Parameters], group: str = "Options", names: Collection[str] | None = None, prefix: str = ""
) -> list[click.Parameter]:
    """One option a field, or for those in `names`. Options that are not given come through as None.

    A `prefix`, such as `input_`, goes before the name of each flag and of its value.
    """
    options: list[click.Parameter] = []
    for name, field in model.model_fields.items():
        if names is None or name in names:
            flag = flag_name(model, name, prefix)
            switch = field.annotation in (bool, bool | None)
            declaration = f"{flag}/--no-{flag[2:]}" if switch else flag
            settings = {} if switch else _value_settings(field)
            option = _FieldFlag(
                [declaration, prefix + name], group, default=None, help=field.description, **settings
            )
            option.model, option.field = model, name
            options.append(option)
    return options


def given_flags(model: type[Parameters], flags: Mapping[str, Any]) -> dict[str, Any]:
    """Those of `flags` that are `model`'s and were given, by field name."""
    given = {name: flags[name] for name in model.model_fields if flags.get(name) is not None}
    for name, value in given.items():
        if isinstance(value, str) and any(map(is_model, types_in(model.model_fields[name].annotation))):
            from sonicproc.io.yaml_file import parse_yaml

            given[name] = parse_yaml(value, flag_name(model, name)).data
    return given


def from_flags(model: type[M], flags: Mapping[str, Any]) -> M:
    """`model` filled from those of `flags` that are its own."""
    keys = {name: field.alias or name for name, field in model.model_fields.items()}
    given = given_flags(model, flags)
    require_flags(model, given)
    try:
        return model.model_validate({keys[name]: value for name, value in given.items()})
    except ValidationError as error:
        from sonicproc.io.yaml_file import explain

        location, message = explain(error, model)
        if location and location[0] in keys.values():
            message = f"--{str(location[0]).replace('_', '-')}: {message.removeprefix(f'{location[0]}: ')}"
        raise UsageError(message) from None


def _value_settings(field: FieldInfo) -> dict[str, Any]:
    parts = list(types_in(field.annotation))
    choices = [choice for part in parts if get_origin(part) is Literal for choice in get_args(part)]
    if any(map(is_model, parts)):
        return {"metavar": "YAML"}
    if is_several(field):
        return {"metavar": placeholder(field), "multiple": True, "callback": _joined}
    if choices and not any(kind in parts for kind in (str, int, float)):
        return {"type": click.Choice(choices, case_sensitive=False)}
    return {"metavar": placeholder(field), "type": PATH if Path in parts else str}


def _joined(ctx: click.Context, parameter: click.Parameter, values: tuple[str, ...] | None) -> str | None:
    """A list may be given in parts, by repeating its flag."""
    if "" in (values or ()):
        raise click.BadParameter(EMPTY, ctx, parameter)
    return ",".join(values) if values else None
