"""The frequency and slowness waveforms and the slowness distributions, for `--arrays`."""

import numpy as np

from sonicproc.methods.depth.common_depth import Stack
from sonicproc.methods.ifs.guide import Guide
from sonicproc.methods.ifs.instantaneous import FRACTIONS
from sonicproc.methods.ifs.measure import pairs_of
from sonicproc.methods.ifs.window_shape import distribution
from sonicproc.model import Block, Firing
from sonicproc.steps.base import Axis, Context, Measurements
from sonicproc.units import MICROSECOND, US_PER_FT

_BINS = 200  # about a pixel each in a plot's track
_HEADROOM = 1.5  # beyond the guide's range, which thin beds exceed


def _edges(guide: Guide) -> np.ndarray:
    known = guide.slowness[np.isfinite(guide.slowness)]
    low, high = (known.min(), known.max()) if known.size else (60 * US_PER_FT, 160 * US_PER_FT)
    return np.linspace(low / _HEADROOM, high * _HEADROOM, _BINS + 1)


def save_arrays(context: Context, firing: Firing, guide: Guide, stack: Stack) -> None:
    """A second pass, since only the whole well tells which pairs make up each depth's distribution."""
    pair = Axis("pair", np.arange(1, firing.receivers))
    instant, edges = Axis("window_fraction", FRACTIONS), _edges(guide)
    bins = Axis("slowness", (edges[1:] + edges[:-1]) / 2 / US_PER_FT, "us/ft")
    save_time = context.array("time", "us", "Time of each instant at the array centre", instant)
    save_frequency = context.array("frequency", "Hz", "Instantaneous frequency", pair, instant)
    save_slowness = context.array("slowness", "us/ft", "Instantaneous slowness", pair, instant)
    save_weight = context.array("weight", "", "Share of each instant in its pair's slowness", pair, instant)
    save_pairs = context.array("pair_slowness", "us/ft", "Slowness of each pair", pair)
    save_shares = context.array("distribution", "", "Slowness distribution at common depth", bins)
    pairs_a_frame = firing.receivers - 1
    frame, slot = np.divmod(stack.member, pairs_a_frame)
    share = stack.weight / stack.total(stack.weight)[stack.row]

    def save(block: Block) -> Measurements:
        rows, pairs = block.rows, pairs_of(guide.without_steel(block), guide.windows)
        save_time(
            rows, (guide.time[rows, None] + guide.windows.duration[rows, None] * FRACTIONS) / MICROSECOND
        )
        save_frequency(rows, pairs.frequency)
        save_slowness(rows, pairs.slowness / US_PER_FT)
        save_weight(rows, pairs.weight)
        save_pairs(rows, pairs.mean(pairs.slowness) / US_PER_FT)

        mine = slice(*np.searchsorted(stack.row, [rows[0], rows[-1] + 1]))
        needed, position = np.unique(frame[mine], return_inverse=True)
        shares = np.where(stack.fold[rows, None] > 0, np.zeros(_BINS), np.nan)
        if needed.size:
            each = distribution(
                pairs_of(guide.without_steel(context.read(firing, needed)), guide.windows), edges
            )
            np.add.at(shares, stack.row[mine] - rows[0], share[mine, None] * each[position, slot[mine]])
        save_shares(rows, shares)
        return {}

    context.map_blocks(save, firing)
