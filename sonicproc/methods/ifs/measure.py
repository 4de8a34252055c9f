"""The pass over the waveforms: a few numbers for each pair and each frame."""

import numpy as np

from sonicproc.methods.depth.running import finite_median
from sonicproc.methods.ifs import window_shape
from sonicproc.methods.ifs.instantaneous import Pairs, Windows, measure_pairs
from sonicproc.methods.ifs.pair_faults import off_trend
from sonicproc.methods.semblance.panel import unit_peak
from sonicproc.model import Array, Block


def pairs_of(block: Block, windows: Windows) -> Pairs:
    """`measure_pairs` of a block, in its own rows of the well's `windows`."""
    return measure_pairs(unit_peak(block.waveforms), block.live, block.geometry, windows[block.rows])


def _window_levels(pairs: Pairs) -> Array:
    """(frames, receivers) rms envelope in the window."""
    levels = np.pad(np.sqrt((pairs.near**2).mean(axis=2)), ((0, 0), (0, 1)), constant_values=np.nan)
    frames, slots = np.nonzero(pairs.partner >= 0)
    levels[frames, pairs.partner[frames, slots]] = np.sqrt((pairs.far**2).mean(axis=2))[frames, slots]
    return levels


def _clipped(block: Block, windows: Windows) -> Array:
    if block.clipped is None or not block.clipped.any():
        return np.zeros(len(block.rows), bool)
    frames, receivers, samples = np.nonzero(block.clipped)
    since = block.geometry.times(block.clipped.shape[2])[samples] - windows.opens[frames, receivers]
    inside = (since >= 0) & (since <= windows.duration[frames]) & block.live[frames, receivers]
    return np.bincount(frames[inside], minlength=len(block.rows)) > 0


@np.errstate(invalid="ignore", divide="ignore")
def measure(block: Block, windows: Windows) -> dict[str, Array]:
    """By name, in SI: (frames, pairs) means over each window, and the (frames,) results of `window_shape`."""
    traces, positions = unit_peak(block.waveforms), block.geometry.positions
    pairs = measure_pairs(traces, block.live, block.geometry, windows[block.rows])
    noise = window_shape.noise_power(traces, block.live)
    slowness = pairs.mean(pairs.slowness)
    trace_levels = np.where(block.live, np.sqrt(np.einsum("frs,frs->fr", traces, traces)), np.nan)
    gain = np.abs(block.gain)
    by_pair = {
        "slowness": slowness,
        "variance": pairs.mean((pairs.slowness - slowness[..., None]) ** 2),
        "frequency": pairs.mean(pairs.frequency),
        "coherence": pairs.coherence,
        "window_level": off_trend(np.log(_window_levels(pairs) / gain), positions),
        "trace_level": off_trend(np.log(trace_levels / gain), positions),
    }
    return {name: values.astype(np.float32) for name, values in by_pair.items()} | {
        "partner": pairs.partner.astype(np.int16),
        "faulty": block.faulty,
        "clipped": _clipped(block, windows[block.rows]),
        "signal_to_noise": finite_median(window_shape.signal_power(pairs)) / noise,
        "dispersion": window_shape.dispersion(pairs),
        "mixed": window_shape.mixed_modes(pairs, noise),
        "wide": window_shape.too_wide(pairs, noise),
        "split": window_shape.double_peak(pairs, noise),
    }
