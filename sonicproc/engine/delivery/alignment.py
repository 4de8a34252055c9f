"""Puts runs on one another's depths, and on one set of rows."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sonicproc.engine.delivery.pairs import common_curves, depth_match, overlap
from sonicproc.methods.logs.sampling import SAME_DEPTH, typical_step, without_missing_rows
from sonicproc.model import Array, Log


def shifted(log: Log, shift: float) -> Log:
    return replace(log, well=replace(log.well, depth=log.well.depth + shift))


def matched_shifts(runs: Sequence[Log], reach: float) -> list[float | None]:
    """What to add to each run's depths to put it on the first, if need be by way of another.

    None for a run that shows no clear shift against any that is placed.
    """
    shifts: list[float | None] = [0.0, *[None] * (len(runs) - 1)]
    anchors = [0]
    for anchor in anchors:  # grows as runs are placed
        placed = shifted(runs[anchor], shifts[anchor] or 0)
        for number, run in enumerate(runs):
            if shifts[number] is None and overlap(placed.well.depth, run.well.depth) > 0:
                match = depth_match(placed, run, common_curves(placed, run), reach)
                shifts[number] = match.shift if match else None
                anchors += [number] * bool(match)
    return shifts


def common_rows(runs: Sequence[Log]) -> Array:
    """The first run's depths, carried on at its step as far as any run reaches."""
    depths = [run.well.depth for run in runs]
    rows, top, bottom = without_missing_rows(depths[0]), min(d[0] for d in depths), max(d[-1] for d in depths)
    step = next(filter(None, map(typical_step, depths)), 0)
    if not step:
        return np.unique(np.concatenate(depths))
    above, below = (int((length - SAME_DEPTH) / step + 0.5) for length in (rows[0] - top, bottom - rows[-1]))
    return np.concatenate(
        [rows[0] - step * np.arange(above, 0, -1), rows, rows[-1] + step * np.arange(1, below + 1)]
    )
