"""The log plot of a chain: each step's tracks beside a shared depth axis."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import h5py
import yaml
from matplotlib.figure import Figure

from sonicproc.engine.delivery.compare import Comparison
from sonicproc.engine.presentation import Presentation
from sonicproc.io.text import inert
from sonicproc.model import Log
from sonicproc.plots.canvas import drawing, save_figure, well_title
from sonicproc.plots.choice import chosen_groups
from sonicproc.plots.pages import save_pages
from sonicproc.plots.repeats import compared_repeats, repeat_group
from sonicproc.plots.results import StepResult, step_results
from sonicproc.plots.sheet import draw_sheet
from sonicproc.plots.steps.attenuation import attenuation_groups
from sonicproc.plots.steps.classify import classify_groups
from sonicproc.plots.steps.dispersion import dispersion_groups
from sonicproc.plots.steps.finished import FINISHED, finished_groups
from sonicproc.plots.steps.ifs import first_arrival_groups, ifs_groups
from sonicproc.plots.steps.plain import moduli_groups, plain_groups, reference_group
from sonicproc.plots.steps.stc import stc_groups
from sonicproc.plots.steps.stoneley import stoneley_groups
from sonicproc.plots.tracks import Group

_LAYOUTS: dict[str, Callable[[StepResult], list[Group]]] = {
    FINISHED: finished_groups,
    "stc": stc_groups,
    "moduli": moduli_groups,
    "prony": dispersion_groups,
    "eprt": dispersion_groups,
    "attenuation": attenuation_groups,
    "ifs": ifs_groups,
    "first_arrival": first_arrival_groups,
    "stoneley": stoneley_groups,
    "classify": classify_groups,
}


@contextmanager
def opened(log: Log, arrays: Path | None) -> Iterator[list[StepResult]]:
    """The log's steps, to be drawn within the block. Without `arrays` it is drawn from its curves alone."""
    if arrays is None:
        with drawing():
            yield [StepResult(log, {}, FINISHED, FINISHED, {}, 0)]
        return
    with drawing(), h5py.File(arrays, "r", locking=False) as file:
        yield list(step_results(log, file))


@dataclass(frozen=True)
class Contents:
    """What a plot or a report shows of a log."""

    groups: list[Group]
    repeats: dict[str, Comparison]
    warnings: list[str]
    """About what was asked for, and is not shown."""


def contents_of(log: Log, results: list[StepResult], shown: Presentation) -> Contents:
    groups = [group for result in results for group in _LAYOUTS.get(result.name, plain_groups)(result)]
    if not any(result.name == FINISHED for result in results):
        kept = (yaml.safe_load(log.config) or {}).get("output", {}).get("keep", ())
        groups.insert(0, reference_group(log, [name.upper() for name in kept]))
    repeats, warnings = compared_repeats(log, shown.repeats)
    groups += [repeat_group(name, found) for name, found in repeats.items()]
    groups = [group for group in groups if group.tracks]
    if shown.tracks:
        groups, unmet = chosen_groups(log, groups, shown.tracks)
        warnings += [f"{shown.options.tracks}: {text}" for text in unmet]
    for text in warnings:
        logging.getLogger("sonicproc").warning("%s", inert(text))
    return Contents(groups, repeats, warnings)


def log_figure(log: Log, results: list[StepResult], shown: Presentation | None = None) -> Figure:
    groups = contents_of(log, results, shown or Presentation()).groups
    return draw_sheet(well_title(log.well), log.depth, log.well.depth_unit, groups)


def save_log_plot(log: Log, arrays: Path | None, path: Path, shown: Presentation | None = None) -> None:
    """Draw `log`, with the 2-D results in the file `arrays`, as PNG, PDF or SVG, or on pages to scale."""
    with opened(log, arrays) as results:
        if shown and (scale := shown.options.scale):
            groups = contents_of(log, results, shown).groups
            save_pages(log, groups, int(scale.removeprefix("1:")), shown.options.paper, path)
        else:
            save_figure(log_figure(log, results, shown), path)
