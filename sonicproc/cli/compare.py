"""`sonicproc compare`: main against repeat, or ours against the vendor's."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from sonicproc.cli.finished import end_if_damaged, plot_flag, read_logs, reading_flags
from sonicproc.cli.options import Flag, GroupedCommand, flags_for, from_flags
from sonicproc.cli.paths import PATH
from sonicproc.engine.delivery.options import CompareOptions
from sonicproc.io.text import inert

if TYPE_CHECKING:
    from sonicproc.engine.delivery.compare import ComparedCurve, Comparison

_HEADINGS = ("Curve", "Unit", "Rows", "Bias", "Scatter", "RMS", "1 sigma", "2 sigma", "Errors of")


def _cells(curve: "ComparedCurve") -> list[str]:
    from sonicproc.engine.summary import percent

    found = curve.agreement
    cells = [curve.title, curve.unit, f"{found.rows:,}"]
    if found.rows:
        cells += [f"{found.bias:+.3f}", f"{found.scatter:.3f}", f"{found.rms:.3f}"]
    if found.rows_with_errors:
        cells += [percent(found.within_1_sigma), percent(found.within_2_sigma), curve.errors_from or ""]
    return cells + [""] * (len(_HEADINGS) - len(cells))


def _lines(found: "Comparison") -> Iterator[str]:
    from sonicproc.engine.delivery.pairs import extent

    yield f"First:  {found.first.well.path}, {extent(found.first)}"
    yield f"Second: {found.second.well.path}, {extent(found.second)}"
    yield found.shift_text
    yield ""
    rows = [list(_HEADINGS), *map(_cells, found.curves)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        aligned = zip(row, "<<>>>>>><", widths, strict=True)
        yield "  ".join(f"{cell:{side}{width}}" for cell, side, width in aligned).rstrip()
    yield ""
    yield "The second less the first, where both are trusted. Honest errors hold 68% and 95% of the rows."
    yield from (f"Warning: {text}" for text in found.warnings)


def _compare(first: Path, second: Path, as_json: bool, plot: Path | None, **flags: Any) -> None:
    """Find the depth shift between two logs, and then how well each curve agrees.

    FIRST and SECOND are results or anybody's logs; - is standard input. A waveform file stands for the
    curves that came with it, such as the vendor's picks. The shift is what to add to SECOND's depths.
    """
    from sonicproc.engine.delivery.compare import compare, comparison_data
    from sonicproc.engine.outputs import Outputs, refuse_collisions

    options, outputs = from_flags(CompareOptions, flags), Outputs(plot=plot)
    outputs.check()
    refuse_collisions([(path, "the plot") for path in outputs.files], [first, second])
    logs = read_logs([first, second], flags)
    found = compare(logs[0], logs[1], options)
    if plot:
        from sonicproc.plots.comparison import save_comparison_plot

        save_comparison_plot(found, plot)
    click.echo(
        json.dumps(comparison_data(found), indent=2) if as_json else "\n".join(map(inert, _lines(found)))
    )
    end_if_damaged(logs)


command = GroupedCommand(
    "compare",
    callback=_compare,
    help=_compare.__doc__,
    params=[
        click.Argument(["first"], type=PATH),
        click.Argument(["second"], type=PATH),
        Flag(["--json", "as_json"], "Output", is_flag=True, help="Print JSON, for scripts."),
        plot_flag("Draw both logs and their differences"),
        *flags_for(CompareOptions, "Comparison"),
        *reading_flags(),
    ],
)
