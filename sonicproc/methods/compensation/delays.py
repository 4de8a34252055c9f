"""The delay of one wave between neighbouring receivers, and between successive positions of the source.

Each is the lag at which the normalised cross-correlation of two traces peaks, in a tapered window on the
wave's onset. Two traces of one frame share a source; two of successive frames share a receiver's depth.
"""

from typing import NamedTuple

import numpy as np

from sonicproc.compiled import kernel, subroutine
from sonicproc.methods.ifs.instantaneous import SKIP_PENALTY, partners
from sonicproc.model import Array, Block

_WINDOW_PERIODS = 2.2  # as for semblance
_REACH = 1.0  # periods on each side of the expected delay


class Guide(NamedTuple):
    """Where a wave is expected, a frame, in SI. NaN where it is not."""

    time: Array
    slowness: Array
    period: Array
    source_step: Array
    """How much further from the array's present depth the next frame's source is."""
    source_slowness: Array
    """Of the rock over that step."""


def measure_delays(block: Block, guide: Guide) -> Array:
    """Float32 (frames, 2, 3, receivers), in SI and NaN where nothing was measured.

    The first three rows are the delay from each receiver to the next live one, its correlation, and the
    distance between them. The others are the delay to the receiver of the next frame that is nearest in
    depth, its correlation, and how much further from the source that one is.
    """
    geometry, interval = block.geometry, block.geometry.sample_interval
    positions, (frames, receivers) = geometry.positions, block.live.shape
    time, slowness, period, step, source_slowness = (values[block.rows] for values in guide)
    partner = partners(positions, block.live)
    span = np.where(partner >= 0, positions[partner] - positions[:-1], np.nan)
    slips = positions - positions[:, None] - step[:, None, None]
    match = np.where(np.roll(block.live, -1, axis=0)[:, None], np.nan_to_num(np.abs(slips)), np.inf).argmin(
        axis=2
    )
    slip = np.take_along_axis(slips, match[..., None], axis=2)[..., 0]
    usable = block.live & (np.abs(slip) < 0.55 * geometry.spacing)
    expected = np.where(usable, (step * source_slowness)[:, None] + slip * slowness[:, None], np.nan)
    opens = (time - geometry.start_time)[:, None] + slowness[:, None] * positions
    across, along = np.full((frames, receivers - 1, 2), np.nan), np.full((frames, receivers, 2), np.nan)
    _measure(
        block.waveforms,
        opens / interval,
        period / interval,
        partner,
        match,
        expected / interval,
        across,
        along,
    )
    measured = np.full((frames, 2, 3, receivers), np.nan, np.float32)
    measured[:, 0, :, :-1] = np.stack([across[..., 0] * interval, across[..., 1], span], axis=1)
    measured[:, 1] = np.stack([along[..., 0] * interval, along[..., 1], slip], axis=1)
    return measured


@kernel
def _measure(
    traces: Array,
    opens: Array,
    period: Array,
    partner: Array,
    match: Array,
    expected: Array,
    across: Array,
    along: Array,
) -> None:
    work = np.zeros((3, traces.shape[2]))
    for frame in range(len(traces)):
        if not period[frame] > 0:
            continue
        length = min(int(_WINDOW_PERIODS * period[frame] + 0.5), traces.shape[2])
        for n in range(length):
            work[0, n] = np.sin(np.pi / 2 * min(min(n + 0.5, length - 0.5 - n) / (0.3 * length), 1.0)) ** 2
        for m in range(traces.shape[1]):
            start = opens[frame, m]
            if m < partner.shape[1] and partner[frame, m] >= 0:
                far = partner[frame, m]
                _lag(
                    traces[frame, m],
                    traces[frame, far],
                    start,
                    opens[frame, far] - start,
                    period[frame],
                    length,
                    work,
                    across[frame, m],
                )
            if frame + 1 < len(traces):
                _lag(
                    traces[frame, m],
                    traces[frame + 1, match[frame, m]],
                    start,
                    expected[frame, m],
                    period[frame],
                    length,
                    work,
                    along[frame, m],
                )


@subroutine
def _lag(
    first: Array,
    second: Array,
    start: float,
    expected: float,
    period: float,
    length: int,
    work: Array,
    out: Array,
) -> None:
    """Write the lag of `second` in samples, and its correlation. The first row of `work` holds the taper."""
    if np.isnan(start + expected):
        return
    taper, weighted, fits = work[0], work[1], work[2]
    begin, reach = int(np.rint(start)), int(_REACH * period) + 1
    lowest = int(np.rint(expected)) - reach
    if min(begin, begin + lowest) < 0 or max(begin, begin + lowest + 2 * reach) + length > len(first):
        return
    energy = 0.0
    for n in range(length):
        weighted[n] = taper[n] * first[begin + n]
        energy += weighted[n] * first[begin + n]
    for lag in range(2 * reach + 1):
        shifted, product, other = second[begin + lowest + lag :], 0.0, 0.0
        for n in range(length):
            product += weighted[n] * shifted[n]
            other += taper[n] * shifted[n] * shifted[n]
        fits[lag] = product / (np.sqrt(energy * other) + 1e-300)
    best = -np.inf
    for lag in range(1, 2 * reach):
        before, here, after = fits[lag - 1], fits[lag], fits[lag + 1]
        if here > 0 and here > before and here >= after:
            # A cosine through the three points, which a parabola only approaches.
            turn = np.arccos(max((before + after) / (2 * here), -0.999))
            phase = np.arctan2(after - before, 2 * here * np.sin(turn))
            delay, height = lowest + lag + phase / turn, min(here / np.cos(phase), 1.0)
            score = height - SKIP_PENALTY * ((delay - expected) / period) ** 2
            if score > best:
                best, out[0], out[1] = score, delay, height
