"""What the commands that take finished logs share: their flags, and reading and writing the logs."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from sonicproc.cli.options import Flag, flags_for, from_flags
from sonicproc.cli.paths import OUTPUT_FILE
from sonicproc.errors import PARTLY_DONE, SonicError, UsageError
from sonicproc.io.atomic import STANDARD_STREAM, check_writable
from sonicproc.io.options import InputOptions

if TYPE_CHECKING:
    from sonicproc.model import Log

_READING = ("top", "bottom", "depth_channel", "log_units", "encoding")


def reading_flags(*more: str) -> list[click.Parameter]:
    return flags_for(InputOptions, "Input", (*_READING, *more))


def plot_flag(text: str) -> click.Parameter:
    return Flag(
        ["--plot"], "Output", type=OUTPUT_FILE, metavar="OUT.png", help=f"{text}, as PNG, PDF or SVG."
    )


def writing_flags() -> list[click.Parameter]:
    formats, default = click.Choice(["las", "csv", "json", "dlis"], False), "[by its extension, or else las]"
    return [
        Flag(
            ["-o", "--output"], "Output", type=OUTPUT_FILE, metavar="FILE", help="The log [standard output]."
        ),
        Flag(["--format"], "Output", type=formats, help=f"Format of the log {default}."),
        plot_flag("Draw the log"),
        Flag(["-q", "--quiet"], "Output", is_flag=True, help="Say nothing unless something goes wrong."),
    ]


def read_logs(files: Sequence[Path], flags: Mapping[str, Any], own: Collection[str] = ()) -> list["Log"]:
    """`own` are flags of the command that share their name with a key of `input:`."""
    from sonicproc.io.logs.result import read_results

    if files.count(STANDARD_STREAM) > 1:
        raise UsageError("only one log can come through standard input. Name the others.")
    return read_results(files, from_flags(InputOptions, {k: v for k, v in flags.items() if k not in own}))


def end_if_damaged(logs: Sequence["Log"]) -> None:
    if any(log.well.damaged for log in logs):
        raise click.exceptions.Exit(PARTLY_DONE)


@dataclass(frozen=True)
class Delivery:
    """Where a log goes, by `writing_flags`."""

    target: Path
    format: Any
    plot: Path | None
    quiet: bool

    @classmethod
    def checked(cls, flags: Mapping[str, Any], inputs: Sequence[Path]) -> "Delivery":
        """Raises now what writing would raise after the work."""
        from sonicproc.engine.outputs import Outputs, refuse_collisions

        target = flags["output"] or STANDARD_STREAM
        format = flags["format"] or ("dlis" if target.suffix.lower() == ".dlis" else None)
        outputs = Outputs(log=target, plot=flags["plot"])
        refuse_collisions([(path, "this log") for path in outputs.files], inputs)
        if format == "dlis":
            _check_dlis(target)
        Outputs(log=None if format == "dlis" else target, plot=flags["plot"]).check()
        return cls(target, format, flags["plot"], flags["quiet"])

    def deliver(self, log: "Log", inputs: Sequence["Log"]) -> None:
        from sonicproc.engine.outputs import write_log

        name = "standard output" if self.target == STANDARD_STREAM else str(self.target)
        if self.plot:
            from sonicproc.plots.logs import save_log_plot

            save_log_plot(replace(log, well=replace(log.well, path=name)), None, self.plot)
        if self.format == "dlis":
            from sonicproc.io.writers.dlis_log import write_dlis_log

            write_dlis_log(log, self.target)
        else:
            write_log(log, self.target, self.format)
        self._show(name, log, inputs)
        end_if_damaged(inputs)

    def _show(self, name: str, log: "Log", inputs: Sequence["Log"]) -> None:
        """What the inputs' records say was said when they were made."""
        from sonicproc.cli.terminal import say
        from sonicproc.engine.delivery.pairs import extent
        from sonicproc.engine.delivery.shares import share_lines

        old = [
            t for each in inputs for t in (*each.assumptions, *each.warnings) if t not in each.well.warnings
        ]
        assumed, warned = (
            [f"{kind}: {text}" for text in texts if not text.endswith(tuple(old))]
            for kind, texts in (("assumed", log.assumptions), ("warning", log.warnings))
        )
        title = f"{name}: {len(log.depth):,} row{'s' * (len(log.depth) != 1)}, {extent(log)}"
        if not self.quiet:
            say("\n  ".join([title, *share_lines(log), *assumed, *warned]))
        elif log.well.damaged:
            say("\n  ".join([f"{name}: partly done", *warned]))


def _check_dlis(target: Path) -> None:
    """Wells are kept as DLIS too, and a slip of the name must not destroy one."""
    from sonicproc.io.description import describe

    if target.suffix.lower() != ".dlis":
        raise UsageError("DLIS is written to a file. Name it with -o, ending in .dlis.")
    check_writable(target)
    passes: list[dict[str, Any]] = []
    with suppress(SonicError):
        passes = describe(target, InputOptions())["passes"] if target.is_file() else []
    if any(each["firings"] or each["other_arrays"] for each in passes):
        raise UsageError(f"{target}: holds waveforms, which the log would replace. Give it another name.")
