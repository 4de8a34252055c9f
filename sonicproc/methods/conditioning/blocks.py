"""Filtering and balancing whole blocks of (frames, receivers, samples) waveforms."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from sonicproc.borehole.relations import FASTEST_P
from sonicproc.methods.conditioning.filters import apply_filter, butterworth
from sonicproc.model import Array, Block, Geometry

_HIGHEST_CORNER = 0.9  # of the Nyquist frequency, where the bilinear transform has warped the filter away


def band_filter(
    low: float | None, high: float | None, geometry: Geometry, zero_phase: bool = False
) -> Callable[[Block], Block]:
    """A band-pass between `low` and `high` (Hz). A corner too near the Nyquist frequency is left out."""
    dt = geometry.sample_interval
    sections = butterworth(low, high if high and high < _HIGHEST_CORNER * geometry.nyquist else None, dt)
    quiet = max(int((FASTEST_P * geometry.offsets[0] - geometry.start_time) / dt), 0)
    return lambda block: replace(block, waveforms=apply_filter(block.waveforms, sections, quiet, zero_phase))


def rounded(frequency: float) -> float:
    """Three digits, so that the header states an automatic corner exactly."""
    return float(f"{frequency:.3g}")


def balanced(block: Block, weights: Array) -> Block:
    """The block with each frame's traces scaled to one energy under (receivers, samples) `weights`."""
    rms = np.sqrt(np.einsum("frn,frn->fr", block.waveforms * weights, block.waveforms))
    target = rms.sum(axis=1, keepdims=True) / np.maximum(block.live.sum(axis=1, keepdims=True), 1)
    scale = np.divide(target, rms, out=np.ones_like(rms), where=rms > 0).astype(np.float32)
    return replace(block, waveforms=block.waveforms * scale[..., None], gain=block.gain * scale)
