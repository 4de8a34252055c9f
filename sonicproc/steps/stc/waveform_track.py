"""One trace a frame, for a variable-density display."""

from collections.abc import Callable

import numpy as np

from sonicproc.model import Block, Firing
from sonicproc.steps.base import Axis, Context
from sonicproc.units import MICROSECOND


def waveform_saver(context: Context, firing: Firing) -> Callable[[Block], None]:
    """Saves the live conditioned trace nearest to the middle of the array, to which arrival times refer."""
    if not context.wants_arrays:
        return lambda block: None
    geometry = firing.geometry
    time = Axis("time", geometry.times(firing.samples) / MICROSECOND, "us")
    save = context.array(f"{firing.source}_waveform", "", "Conditioned trace nearest the array centre", time)

    def save_block(block: Block) -> None:
        nearest = np.where(block.live, np.abs(geometry.positions), np.inf).argmin(axis=1)
        save(block.rows, block.waveforms[np.arange(len(nearest)), nearest])

    return save_block
