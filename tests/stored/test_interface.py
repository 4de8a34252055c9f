"""Commands, flags, YAML keys, curves and Python names may be added, but never taken away."""

import dataclasses
import inspect
import json
from pathlib import Path
from typing import Literal, get_args, get_origin

import click

import sonicproc
from sonicproc.borehole.specification import WellModel
from sonicproc.cli import main
from sonicproc.engine.chain import OutputOptions, parameters_of, step_names
from sonicproc.engine.config import ChainFile
from sonicproc.engine.fields import is_model
from sonicproc.engine.plan import plan_chain
from sonicproc.engine.sources import load_config
from sonicproc.io.options import InputOptions
from sonicproc.io.presets import Tool, built_in
from sonicproc.parameters import types_in

PROMISED = Path(__file__).with_name("interface.json")
SAMPLE = Path(__file__).parents[2] / "sample_data" / "well.h5"


def flags_of(command, name):
    flags = []
    for option in (each for each in command.params if isinstance(each, click.Option)):
        flags += [*option.opts, *option.secondary_opts]
        flags += [f"{option.opts[-1]}={choice}" for choice in getattr(option.type, "choices", ())]
    yield name, flags
    if isinstance(command, click.Group):
        context = click.Context(command)
        for inner in command.list_commands(context):
            yield from flags_of(command.get_command(context, inner), f"{name} {inner}")


def keys_of(model):
    for name, field in model.model_fields.items():
        yield (key := field.alias or name)
        for part in types_in(field.annotation):
            if is_model(part):
                yield from (f"{key}.{inner}" for inner in keys_of(part))
            elif get_origin(part) is Literal:
                yield from (f"{key}={choice}" for choice in get_args(part))


def members_of(thing):
    if inspect.isfunction(thing):
        return inspect.signature(thing).parameters
    fields = [field.name for field in dataclasses.fields(thing)] if dataclasses.is_dataclass(thing) else []
    return [*fields, *(name for name in vars(thing) if not name.startswith("_"))]


def curves_by_step():
    with sonicproc.open_well(SAMPLE) as recording:
        plan = plan_chain(load_config("everything").chain_for(SAMPLE), recording.well)
    return {f"curves of {step.label}": step.curves for step in plan.steps}


def interface():
    models = {"chain": ChainFile, "input": InputOptions, "output": OutputOptions}
    models |= {"tool": Tool, "synth": WellModel} | {name: parameters_of(name) for name in step_names()}
    parts = {
        **dict(flags_of(main.sonicproc, "sonicproc")),
        **{f"keys of {name}": keys_of(model) for name, model in models.items()},
        **{f"sonicproc.{name}": members_of(getattr(sonicproc, name)) for name in sonicproc.__all__},
        **curves_by_step(),
        "tools": built_in(),
    }
    return {part: set(names) for part, names in parts.items()}


def promised():
    return {part: set(names.split()) for part, names in json.loads(PROMISED.read_text()).items()}


def test_nothing_that_was_promised_is_gone():
    present, parts = interface(), promised()
    assert parts and [part for part in parts if part not in present] == []
    assert {part: gone for part, names in parts.items() if (gone := names - present[part])} == {}


if __name__ == "__main__":
    old, new = promised(), interface()
    both = {part: " ".join(sorted({*old.get(part, ()), *new.get(part, ())})) for part in old | new}
    PROMISED.write_text(json.dumps(both, indent=1) + "\n")
