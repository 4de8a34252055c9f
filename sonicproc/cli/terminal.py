"""What a run shows on standard error: the progress bar, and the summary of a well."""

import logging
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import click

from sonicproc.engine.summary import WellSummary, advice, percent
from sonicproc.engine.workers import Progress, no_progress
from sonicproc.io.text import inert_lines

_MOST_RECEIVERS_SHOWN = 8  # that fit a line


def say(text: str) -> None:
    """Print to standard error. Text from a file cannot move the cursor or set the terminal's state."""
    click.echo(inert_lines(text), err=True)


def start_run(quiet: bool) -> Progress:
    """Set how much is said, and return the way to show progress: a bar, but only on a terminal."""
    logging.getLogger("sonicproc").setLevel(logging.ERROR if quiet else logging.INFO)
    return _bar if not quiet and sys.stderr and sys.stderr.isatty() else no_progress


def show_summary(name: object, summary: WellSummary, quiet: bool) -> None:
    """A quiet run still says why a file was only partly read."""
    warnings = [f"  warning: {text}" for text in summary.warnings]
    if quiet:
        if summary.damaged:
            say("\n".join([f"{name}: partly done", *warnings]))
        return
    span = f"{summary.top:.2f} to {summary.bottom:.2f} {summary.depth_unit}"
    lines = [f"{name}: {summary.frames:,} frame{'s' * (summary.frames != 1)}, {span}"]
    width = max((len(curve.name) for curve in summary.curves), default=0)
    lines += [
        f"  {curve.name:<{width}}  {percent(curve.picked):>4} picked  {percent(curve.trusted):>4} trusted"
        for curve in summary.curves
    ]
    if bad := summary.bad_receivers:
        shown = [f"{one.receiver} in {one.frames:,}" for one in bad[:_MOST_RECEIVERS_SHOWN]]
        shown[0] += " frame" + "s" * (bad[0].frames != 1)
        lines.append(f"  bad receivers: {', '.join(shown)}{', and more' * (len(bad) > len(shown))}")
    lines += [f"  {text}" for text in advice(summary)]
    say("\n".join([*lines, *(f"  assumed: {text}" for text in summary.assumptions), *warnings]))


@contextmanager
def _bar(title: str, frames: int) -> Iterator[Callable[[int], object]]:
    from tqdm import tqdm

    with tqdm(total=frames, desc=title, unit=" frames", leave=False, dynamic_ncols=True) as bar:
        yield bar.update
