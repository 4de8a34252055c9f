"""Filtering and balancing whole blocks of (frames, receivers, samples) waveforms."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sonicproc.borehole.relations import FASTEST_P
from sonicproc.methods.conditioning.filters import ORDER, apply_filter, butterworth
from sonicproc.model import Array, Block, Geometry

_MUTE_RAMP = 8  # samples; a sharper edge would ring in a filter that follows


class FilterDesign(NamedTuple):
    """All that sets a band-pass filter, beside its corners."""

    order: int = ORDER
    highest_corner: float = 0.9
    """Of the Nyquist frequency, where the bilinear transform has warped the filter away."""
    lead_in: float = FASTEST_P
    """The filter settles on what comes before this slowness (s/m) times the nearest offset."""


USUAL_DESIGN = FilterDesign()


def band_filter(
    low: float | None,
    high: float | None,
    geometry: Geometry,
    zero_phase: bool = False,
    design: FilterDesign = USUAL_DESIGN,
    stride: int = 1,
) -> Callable[[Block], Block]:
    """A band-pass between `low` and `high` (Hz). A corner too near the Nyquist frequency is left out.

    Of its result, every `stride`-th sample is kept.
    """
    dt, high = (
        geometry.sample_interval,
        high if high and high < design.highest_corner * geometry.nyquist else None,
    )
    sections = butterworth(low, high, dt, design.order)
    lead_in = max(int((design.lead_in * geometry.offsets[0] - geometry.start_time) / dt), 0)
    thinned = replace(geometry, sample_interval=stride * dt)
    return lambda block: replace(
        block,
        waveforms=apply_filter(block.waveforms, sections, lead_in, zero_phase, stride),
        geometry=thinned if stride > 1 else block.geometry,
    )


def rounded(frequency: float) -> float:
    """Three digits, so that the header states an automatic corner exactly."""
    return float(f"{frequency:.3g}")


def balanced(block: Block, weights: Array) -> Block:
    """The block with each frame's traces scaled to one energy under (receivers, samples) `weights`."""
    rms = np.sqrt(np.einsum("frn,frn->fr", block.waveforms * weights, block.waveforms))
    target = rms.sum(axis=1, keepdims=True) / np.maximum(block.live.sum(axis=1, keepdims=True), 1)
    scale = np.divide(target, rms, out=np.ones_like(rms), where=rms > 0).astype(np.float32)
    return replace(block, waveforms=block.waveforms * scale[..., None], gain=block.gain * scale)


def mute_weights(
    geometry: Geometry,
    samples: int,
    start: float | None,
    end: float | None,
    moveout: float,
    taper: float | None,
) -> Array | None:
    """(receivers, samples): 1 from `start` to `end` (s), each plus `moveout` (s/m) times the offset.

    Outside, they fall to 0 along a raised cosine of `taper` seconds. None if the window misses the record.
    """
    times = geometry.times(samples) - moveout * np.array(geometry.offsets)[:, None]
    outside = np.abs(times - np.clip(times, start, np.inf if end is None else end))
    if (outside > 0).all() or (start is not None and end is not None and start > end):
        return None
    ramp = np.minimum(outside / (taper or _MUTE_RAMP * geometry.sample_interval), 1)
    return np.asarray(0.5 + 0.5 * np.cos(np.pi * ramp), np.float32)
