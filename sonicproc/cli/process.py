"""The commands that run one step as a preset chain."""

import sys
from pathlib import Path
from typing import Any

import click

from sonicproc.cli.options import flags_for, from_flags
from sonicproc.engine.chain import Chain, Link
from sonicproc.engine.run import run_chain
from sonicproc.io.atomic import replacing
from sonicproc.io.las_writer import write_las
from sonicproc.io.options import InputOptions
from sonicproc.io.recording import open_recording
from sonicproc.steps.registry import find_step


def step_command(step: str, name: str | None = None) -> click.Command:
    """The command `name`, whose flags are the parameters of `step`."""
    model = find_step(step).parameters

    def process(file: str, output: Path | None, arrays: Path | None, jobs: int, **flags: Any) -> None:
        chain = Chain((Link(step, from_flags(model, flags)),), from_flags(InputOptions, flags))
        with open_recording(file, chain.input) as recording:
            log = run_chain(chain, recording, jobs, arrays)
        if output is None:
            write_las(log, sys.stdout)
            return
        with replacing(output) as temporary, temporary.open("w") as stream:
            write_las(log, stream)

    parameters = [
        click.Argument(["file"]),
        click.Option(["-o", "--output"], type=Path),
        click.Option(["--arrays"], type=Path),
        click.Option(["--jobs"], default=1),
        *flags_for(model),
        *flags_for(InputOptions),
    ]
    return click.Command(name or step, callback=process, params=parameters, help=model.__doc__)
