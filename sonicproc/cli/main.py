"""The `sonicproc` entry point. A command is imported only when it is called, so that start-up is quick."""

import sys
from importlib import import_module

import click

from sonicproc.errors import SonicError

_STEP_COMMANDS = ("stc", "prony", "eprt", "ifs")
# Each of these is `command` in the module of its name.
_OTHER_COMMANDS = ("info", "convert", "classify", "synth", "run", "plot", "report")


class _LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return [*_STEP_COMMANDS, *_OTHER_COMMANDS]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name in _STEP_COMMANDS:
            from sonicproc.cli.process import step_command

            return step_command(cmd_name)
        if cmd_name in _OTHER_COMMANDS:
            command: click.Command = import_module(f"sonicproc.cli.{cmd_name}").command
            return command
        return None


@click.group(cls=_LazyGroup)
def sonicproc() -> None:
    """Slowness, attenuation and QC logs from borehole array-sonic waveforms."""


def main() -> None:
    try:
        sonicproc()
    except SonicError as error:
        click.echo(f"sonicproc: {error}", err=True)
        sys.exit(error.exit_status)
