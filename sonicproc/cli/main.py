"""The `sonicproc` entry point. A command is imported only when it is called, so that start-up is quick."""

import gc
import io
import logging
import os
import signal
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from typing import TYPE_CHECKING, Any

import click

from sonicproc.cli.signals import Stopped, die_of, stop_on_signals
from sonicproc.cli.tuning import tune_process
from sonicproc.errors import SonicError, suggest
from sonicproc.io.text import inert_lines
from sonicproc.version import VERSION

if TYPE_CHECKING:
    from click.shell_completion import CompletionItem

# These run the step of their name.
_PRESETS = {
    "stc": "Compressional, shear and Stoneley slowness by semblance.",
    "prony": "Phase slowness and attenuation by frequency (extended Prony).",
    "eprt": "Phase and group slowness and attenuation by frequency (EPRT).",
    "attenuation": "The rock's Q, for P and for shear.",
    "ifs": "Thin-bed slowness from instantaneous frequency and phase.",
    "first-arrival": "First-arrival times and the slowness between receivers.",
    "stoneley": "Reflections, open fractures and permeability from the Stoneley wave.",
}
# Each of these is `command` in the module of its name.
_OTHERS = {
    "classify": "Learn a rock property from waveforms, and predict it.",
    "run": "Run a chain of steps on one well or on many.",
    "info": "Show a file's passes, firings, depths and geometry.",
    "export": "Deliver a log: chosen curves, step and units, with gaps filled.",
    "compare": "Compare two logs: depth shift, bias, scatter and errors.",
    "splice": "Join the runs of a well into one log.",
    "fractures": "List the fractures in a result of stoneley.",
    "convert": "Write a file's waveforms as HDF5, LAS, DLIS or SEG-Y.",
    "synth": "Simulate a well with known answers.",
    "plot": "Draw a result or a frame.",
    "report": "Write an HTML report on a well.",
    "steps": "List the steps of a chain and their parameters.",
    "curves": "Print the meaning of every curve and QC bit.",
    "examples": "List or print the example chains.",
    "compile": "Compile all the numerical code ahead, as for a container.",
    "completion": "Print the script that makes a shell complete these commands.",
}
_COMMANDS = _PRESETS | _OTHERS


class _LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name in _PRESETS:
            from sonicproc.cli.process import step_command

            return step_command(cmd_name.replace("-", "_"), cmd_name)
        if cmd_name in _OTHERS:
            command: click.Command = import_module(f"sonicproc.cli.{cmd_name}").command
            return command
        if not ctx.resilient_parsing and not cmd_name.startswith("-"):
            ctx.fail(f"there is no command '{cmd_name}'. {suggest(cmd_name, _COMMANDS)}")
        return None

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(_COMMANDS.items()))

    def shell_complete(self, ctx: click.Context, incomplete: str) -> list["CompletionItem"]:
        from click.shell_completion import CompletionItem

        commands = [
            CompletionItem(name, help=text) for name, text in _COMMANDS.items() if name.startswith(incomplete)
        ]
        return [*commands, *click.Command.shell_complete(self, ctx, incomplete)]

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except BrokenPipeError:  # click would call this a failure, with status 1
            raise Stopped(getattr(signal, "SIGPIPE", signal.SIGTERM)) from None


@click.group(
    cls=_LazyGroup,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    epilog="Exit status: 0 done; 1 unreadable input or unwritable output; 2 wrong usage or configuration; "
    "3 partly done.",
)
@click.version_option(VERSION, message="sonicproc %(version)s")
def sonicproc() -> None:
    """Slowness, attenuation and QC logs from borehole array-sonic waveforms.

    Start with: sonicproc stc WELL.dlis -o WELL.las
    """


def run(arguments: Sequence[str] | None = None) -> int:
    """Run a command line in this process, and return its exit status."""
    logger, notices = logging.getLogger("sonicproc"), logging.StreamHandler()
    notices.setFormatter(logging.Formatter("sonicproc: %(message)s"))
    logger.addHandler(notices)
    logger.setLevel(logging.INFO)
    try:
        # On Windows click would expand every word, even a pattern of curves. We expand the names of files.
        sonicproc.main(arguments, prog_name="sonicproc", windows_expand_args=False)
    except SystemExit as ended:
        return int(ended.code or 0)
    except SonicError as error:
        return _fail(str(error), error.exit_status)
    except OSError as error:  # readers and writers explain their own; this is mostly standard output
        if error.filename:
            return _fail(f"{error.filename}: {error.strerror}. Check the name and its permissions.")
        return _fail(f"{error}. Check the file or device, and its free space.")
    except MemoryError:
        return _fail("out of memory. Use fewer --jobs, or a range of depth.")
    finally:
        logger.removeHandler(notices)


def _fail(message: str, status: int = SonicError.exit_status) -> int:
    click.echo(inert_lines(f"sonicproc: {message}"), err=True)
    return status


def main() -> None:
    tune_process()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name may be in a script that the locale lacks
    if not sys.warnoptions:
        warnings.simplefilter("ignore")  # libraries' warnings are for developers, who can set PYTHONWARNINGS
    try:
        stop_on_signals()
        status = run()
    except Stopped as stopped:
        die_of(stopped.number)
    if status:
        _drop_unwritten_output()
    gc.freeze()  # spares the interpreter a search through all that was imported before it can exit
    sys.exit(status)


def _drop_unwritten_output() -> None:
    """Otherwise Python would try it again on exit, and report the failure a second time with status 120."""
    try:
        if sys.stdout:
            sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
