"""The flags of every command that runs a chain, and the chain that they and a chain file make."""

from collections.abc import Collection, Iterator, Mapping
from typing import TYPE_CHECKING, Any

import click

from sonicproc.cli.options import Flag, flags_for, given_flags
from sonicproc.cli.paths import OUTPUT_FILE, PATH
from sonicproc.engine.chain import OutputOptions, parameters_of
from sonicproc.engine.fields import flag_name
from sonicproc.io.options import InputOptions
from sonicproc.parameters import Parameters

if TYPE_CHECKING:
    from sonicproc.engine.config import Config
    from sonicproc.engine.settings import Setting

_GEOMETRY = (
    *("tool", "sample_interval", "offset", "spacing", "offsets", "start_time", "source"),
    *("depth_reference", "depth_shift", "source_above"),
)
_EVERYDAY_INPUT = ("pass_", "channel", "top", "bottom", "logs")
_INPUT_PREFIX = "input_"
# flag: (step, key, whether the step goes first)
_CONDITIONING = {"band": ("bandpass", "band", False), "receivers": ("receivers", "use", True)}


def output_flags() -> list[click.Parameter]:
    """`-o`, `--arrays`, `--plot` and the keys of `output:`."""
    return [
        Flag(
            ["-o", "--output"],
            "Output",
            type=OUTPUT_FILE,
            metavar="FILE",
            help="The result [standard output].",
        ),
        *flags_for(OutputOptions, "Output"),
        Flag(
            ["--arrays"],
            "Output",
            type=OUTPUT_FILE,
            metavar="OUT.h5",
            help="Save projections and other 2-D results.",
        ),
        Flag(
            ["--plot"],
            "Output",
            type=OUTPUT_FILE,
            metavar="OUT.png",
            help="Draw the log, as PNG, PDF or SVG.",
        ),
    ]


def conditioning_flags() -> list[click.Parameter]:
    band = (
        "Pass band, as in 5kHz:15kHz [from the spectrum]. It holds for every firing that is read, unless you "
        "add --set bandpass.firing=monopole."
    )
    receivers = "Use only these receivers, counted from 1 at the nearest, as in 1,2,3,4 [all]."
    return [
        Flag(["--band"], "Conditioning", metavar="LOW:HIGH", help=band),
        Flag(["--receivers"], "Conditioning", metavar="N,...", help=receivers),
    ]


def input_flags(taken: Collection[str] = ()) -> list[click.Parameter]:
    """The keys of `input:`. One whose name is `taken` by a step's parameter becomes `--input-NAME`."""
    others = [name for name in InputOptions.model_fields if name not in (*_EVERYDAY_INPUT, *_GEOMETRY)]
    groups = {
        "Input": _EVERYDAY_INPUT,
        "Geometry, where the file does not state it": _GEOMETRY,
        "Unusual files": others,
    }
    return [
        flag
        for group, names in groups.items()
        for name in names
        for flag in flags_for(InputOptions, group, [name], _INPUT_PREFIX if name in taken else "")
    ]


def config_flag() -> click.Parameter:
    text = "Chain file, earlier result or example chain to run. Flags beat it."
    return Flag(["-c", "--config"], "Running", type=PATH, metavar="FILE", help=text)


def running_flags() -> list[click.Parameter]:
    """`--set`, `--jobs`, `--dry-run` and `--quiet`."""
    change = "Change a value of the chain, as in input.top=1500m. May be repeated."
    jobs = "Threads that work on a well [the available cores]."
    return [
        Flag(["--set", "settings"], "Running", multiple=True, metavar="STEP.KEY=VALUE", help=change),
        Flag(["-j", "--jobs"], "Running", type=click.IntRange(min=1), metavar="N", help=jobs),
        Flag(
            ["--dry-run"], "Running", is_flag=True, help="Check the chain against the input; print the plan."
        ),
        Flag(["-q", "--quiet"], "Running", is_flag=True, help="Say nothing unless something goes wrong."),
    ]


def config_from(flags: Mapping[str, Any], step: str | None = None) -> "Config":
    """The chain of `flags["config"]`, if any, changed by the flags. A preset's `step` is added if missing."""
    from sonicproc.engine.outputs import format_of
    from sonicproc.engine.settings import Origin, Setting
    from sonicproc.engine.sources import load_config

    config = load_config(flags.get("config"))
    settings: list[Setting] = []
    if by_extension := format_of(flags.get("output")):
        settings.append(Setting("output.format", by_extension, Origin.flag("--output")))
    if step:
        config = config.with_step(step, Origin.flag(step))
        settings += _settings(step, parameters_of(step), flags)
        own = parameters_of(step).model_fields
        flags = {name.removeprefix(_INPUT_PREFIX): value for name, value in flags.items() if name not in own}
    for name, (conditioner, key, first) in _CONDITIONING.items():
        if flags.get(name) is not None:
            origin = Origin.flag(f"--{name}")
            config = config.with_conditioner(conditioner, origin, first)
            settings.append(Setting(f"{conditioner}.{key}", flags[name], origin))
    if flags.get("offsets") and (flags.get("offset") or flags.get("spacing")):
        raise Origin.flag("--offsets").error("give either this, or --offset and --spacing, not both.")
    settings += (*_settings("input", InputOptions, flags), *_settings("output", OutputOptions, flags))
    config = config.with_flags([*settings, *map(Setting.parse, flags.get("settings") or ())])
    config.check()
    return config


def _settings(section: str, model: type[Parameters], flags: Mapping[str, Any]) -> Iterator["Setting"]:
    from sonicproc.engine.settings import Origin, Setting

    for name, value in given_flags(model, flags).items():
        key = model.model_fields[name].alias or name
        yield Setting(f"{section}.{key}", value, Origin.flag(flag_name(model, name)))
