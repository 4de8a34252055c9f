"""Labelled frames from one or more wells, prepared for learning."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from sonicproc.errors import InputError, UsageError, naming, suggest
from sonicproc.methods.classify.fitting import spread_over
from sonicproc.methods.classify.moveout import FEATURES
from sonicproc.model import Array, Curve, Firing
from sonicproc.steps.base import Context
from sonicproc.steps.classify.curves import Input, curve_table, find_curves
from sonicproc.steps.classify.labels import (
    FEWEST_A_CLASS,
    Labels,
    Target,
    define_target,
    joined,
    read_labels,
    task_of,
)
from sonicproc.steps.classify.layout import Layout
from sonicproc.steps.classify.model import MOST_CURVES, Columns
from sonicproc.steps.classify.new_layout import choose_layout
from sonicproc.steps.classify.options import TrainingOptions
from sonicproc.steps.classify.viewer import Viewer

MOST_FRAMES = 6000
"""Neighbouring frames are much alike, so more than this are thinned, which bounds memory and time."""
_READ_FRAMES = 64  # at a time, which bounds the memory for raw waveforms
_SAME_DEPTH = 1e-3  # m; above rounding, and far below any depth step
_SELDOM_DEAD = 0.9  # of the frames that the best view has
_BETWEEN_WELLS = 1e5  # m


@dataclass(frozen=True)
class LabelledWell:
    context: Context
    labels: Path | None = None
    """None where the target is a curve of the well's own file."""


@dataclass(frozen=True)
class Dataset:
    """Frames in order of well and depth."""

    target: Target
    layout: Layout
    wells: tuple[str, ...]
    well: Array
    """Each frame's index into `wells`."""
    row: Array
    """Each frame's index in its well."""
    depth: Array
    live: Array
    """Bool, (frames, views). Every frame has a live view."""
    whole: Array
    """(frames, samples) of the layout's whole trace."""
    arrivals: Array
    """(frames, 3): when P, shear and the Stoneley wave come in that trace, or NaN."""
    table: Array
    """(frames, columns): the features of the moveout and then the curves, with NaN for absent."""
    traces: tuple[Array, ...]
    """For each view, (frames, samples)."""
    response: Array
    curves: tuple[Input, ...] = ()

    def __len__(self) -> int:
        return len(self.depth)

    @property
    def position(self) -> Array:
        """Depth, with each well put far below the last."""
        position: Array = self.depth + _BETWEEN_WELLS * self.well
        return position

    @property
    def columns(self) -> Columns:
        return Columns(len(self.curves), self.target.outputs)

    @property
    def reach(self) -> float:
        """Frames nearer to each other than this sample some of the same rock."""
        return max(view.offset for view in self.layout.views)

    def frames(self, rows: Array) -> "Dataset":
        return replace(
            self,
            well=self.well[rows],
            row=self.row[rows],
            depth=self.depth[rows],
            traces=tuple(traces[rows] for traces in self.traces),
            live=self.live[rows],
            whole=self.whole[rows],
            arrivals=self.arrivals[rows],
            table=self.table[rows],
            response=self.response[rows],
        )

    def views(self, chosen: Sequence[int]) -> "Dataset":
        """Only these views, and the frames that are live in one of them."""
        layout = self.layout.model_copy(update={"views": tuple(self.layout.views[view] for view in chosen)})
        traces, live = tuple(self.traces[view] for view in chosen), self.live[:, chosen]
        return replace(self, layout=layout, traces=traces, live=live).frames(np.flatnonzero(live.any(axis=1)))

    def best_recorded(self, count: int) -> "Dataset":
        """Up to `count` views, spread over the array, from among those that are seldom dead."""
        frames = self.live.sum(axis=0)
        usable = np.flatnonzero(frames >= _SELDOM_DEAD * frames.max())
        return self.views(usable[spread_over(len(usable), count)].tolist())


def gather(wells: Sequence[LabelledWell], options: TrainingOptions) -> Dataset:
    """Read the labelled frames. The first well sets the layout, and the others are brought to it."""
    contexts, all_labels = [well.context for well in wells], []
    for well in wells:
        with naming(well.context.well.path):
            all_labels.append(read_labels(well.context, options.target, well.labels))
    task = task_of(joined(all_labels), options.task)
    if options.balance_classes and task == "regression":
        raise UsageError(
            f"--balance-classes is for classes, and {options.target} is a quantity. Leave it out."
        )
    with naming(contexts[0].well.path):
        layout = choose_layout(contexts[0], options)
    inputs, found = _curves(contexts, all_labels[0].name, options)
    share = min(MOST_FRAMES / sum(int(labels.present.sum()) for labels in all_labels), 1)
    kept, columns = [], []
    for number, (context, labels) in enumerate(zip(contexts, all_labels, strict=True)):
        with naming(context.well.path):
            firing = layout.firing_of(context.well, options.firing)
            if options.average_labels:
                labels = _averaged(labels, context, firing, layout, task == "classification")
            rows = np.flatnonzero(labels.present)
            if share < 1:
                context.warn(f"{share:.0%} of the {len(rows):,} labelled frames are used, evenly spread")
                rows = rows[spread_over(len(rows), max(int(share * len(rows)), 1))]
            curves = curve_table(context, inputs, found[number])
            rows, *read = _read(context, Viewer(layout, firing, context), firing, rows, curves)
        kept.append(replace(labels, values=labels.values[rows]))
        columns.append((np.full(len(rows), number), rows, context.well.depth[rows], *read))
    labels = joined(kept)
    target = define_target(labels, task)
    well_of, rows, depth, live, whole, arrivals, table, *traces = map(
        np.concatenate, zip(*columns, strict=True)
    )
    response = target.response(labels)
    for category, count in zip(target.classes, response.sum(axis=0), strict=False):
        if count < FEWEST_A_CLASS:
            contexts[0].warn(f"class '{category.name}' has only {count:.0f} frames, too few to be learnt")
    names = tuple(context.well.name or Path(context.well.path).stem for context in contexts)
    for curve, values in zip(inputs, table.T[len(FEATURES) :], strict=True):
        if np.isnan(values).all():
            raise InputError(
                f"{curve.name} has no value at any labelled frame. Leave it out of --with-curves."
            )
    frames = well_of, rows, depth, live, whole, arrivals, table
    return Dataset(target, layout, names, *frames, tuple(traces), response, inputs)


def _curves(
    contexts: Sequence[Context], target: str, options: TrainingOptions
) -> tuple[tuple[Input, ...], list[dict[str, Curve]]]:
    """The curves to learn from, each in the unit of the first well that states one, and each well's own."""
    names = list(dict.fromkeys("_".join(name.upper().split()) for name in options.with_curves if name))
    if target in names:
        raise UsageError(
            f"{target} is the target, so it cannot be learnt from. Leave it out of --with-curves."
        )
    if len(names) > MOST_CURVES:
        raise UsageError(f"--with-curves takes up to {MOST_CURVES} curves. Leave some out.")
    found, inputs = [], []
    for context in contexts:
        with naming(context.well.path):
            found.append(find_curves(context, names, options))
    for name in names:
        if not (stated := [curves[name].unit for curves in found if name in curves]):
            raise UsageError(
                f"{contexts[0].well.path}: there are no values of '{name}' for --with-curves. "
                f"{suggest(name, contexts[0].well.logs)} Or give a file that holds it with --logs."
            )
        inputs.append(Input(name=name, unit=next(filter(None, stated), "")))
    return tuple(inputs), found


def _averaged(labels: Labels, context: Context, firing: Firing, layout: Layout, as_classes: bool) -> Labels:
    """Over the rock between the source and the middle of the receivers in use."""
    to_source = firing.geometry.centre
    to_receivers = float(np.mean([view.offset for view in layout.views])) - to_source + _SAME_DEPTH
    above, below = (to_receivers, to_source) if context.well.source_below else (to_source, to_receivers)
    labels = labels.averaged(context.well.depth, above, below, as_classes)
    if not labels.present.any():
        raise InputError("no label lies between the source and the receivers. Leave out --average-labels.")
    return labels


def _read(context: Context, viewer: Viewer, firing: Firing, rows: Array, curves: Array) -> list[Array]:
    """Those of `rows` that hold a signal, and their live views, whole trace, arrivals, table and views."""
    parts = []
    for start in range(0, len(rows), _READ_FRAMES):
        some = rows[start : start + _READ_FRAMES]
        seen = viewer(context.read(firing, some, ()))
        arrays = some, seen.live, *viewer.whole(seen), np.hstack([seen.moveout, curves[some]]), *seen.traces
        parts.append([array[seen.live.any(axis=1)] for array in arrays])
    read = [np.concatenate(arrays) for arrays in zip(*parts, strict=True)]
    if silent := len(rows) - len(read[0]):
        context.warn(f"{silent:,} labelled frames hold no signal and are left out")
    return read
