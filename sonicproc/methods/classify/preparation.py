"""What is done to traces and labels before learning: cutting, resampling, tapering and averaging."""

from collections.abc import Callable

import numpy as np

from sonicproc.model import Array, Geometry

SAMPLES_PER_PERIOD = 12  # twice what the top of the pass band needs; finer sampling adds only cost
NEEDED_BAND = 2.0  # times the dominant frequency: a broad pulse has little beyond, so sampling must reach it
OFFSET_TOLERANCE = 0.03  # stretching time by more would shift the frequencies by a good part of a band
RAMP_PERIODS = 2  # a shorter fade would spread the pulse's spectrum
TAPERED_WEIGHT = 0.5  # without the guided waves, the squared error in a like hole is up to twice as large
_SIGNAL_ENERGY = 0.995  # share of a trace's energy after which the rest is left out; tuned on simulated wells
_MOST_FRAMES = 0.9  # the rest may be noise, which lasts to the end of the record
_LOBES = 8  # of the interpolating sinc on each side, for a flat response to near the cut-off
_KAISER = 7.0  # leaves ripple near -70 dB
_ON_GRID = 1e-4  # samples; a smaller shift is rounding in the stated times
_PIECES = 12  # of a record, so that a pulse fills about one
ABOVE_NOISE = 4.0  # times the noise power; the strongest piece of noise alone has about twice
_MEDIAN_OF_SQUARES = 0.455  # of Gaussian noise of unit power
_SHORTEST_LEAD_IN = 8  # samples from which a noise level can be told


def resampler(first: float, step: float, count: int, samples: int) -> Callable[[Array], Array]:
    """Band-limited values of (frames, samples) at first + step * n, in samples. Outside the trace is zero."""
    at = first + step * np.arange(count)
    stretch = max(step, 1.0)  # a longer step needs a lower cut-off
    if stretch < 1 + _ON_GRID and abs(at - at.round()).max() < _ON_GRID:
        taps, weights = at.round().astype(int)[:, None], np.ones((count, 1))
    else:
        reach = int(np.ceil(_LOBES * stretch))
        taps = np.floor(at).astype(int)[:, None] + np.arange(1 - reach, reach + 1)
        lag = taps - at[:, None]
        weights = np.sinc(lag / stretch) * np.i0(_KAISER * np.sqrt(np.maximum(1 - (lag / reach) ** 2, 0)))
        weights /= weights.sum(axis=1, keepdims=True)
    weights = weights * ((taps >= 0) & (taps < samples))
    taps = np.clip(taps, 0, samples - 1)
    return lambda traces: np.einsum("fnk,nk->fn", traces.take(taps, axis=1), weights)


def fade_out(samples: int, ramp: int) -> Array:
    """Weights of 1 that fall to 0 along a squared sine in the last `ramp` samples."""
    left = samples - np.arange(samples)
    weights: Array = np.sin(np.pi / 2 * np.minimum(left / (ramp + 1), 1)) ** 2
    return weights


def unit_power(traces: Array) -> Array:
    """Each of (frames, samples) over its rms, so that no gain matters. Blank traces stay blank."""
    rms = np.sqrt(np.square(traces).mean(axis=1, keepdims=True))
    scaled: Array = traces / np.where(rms > 0, rms, 1)
    return scaled


def noise_power(waveforms: Array, lead_in: int) -> Array:
    """Of each of (frames, receivers, samples), from the `lead_in` samples before any arrival; 0 if too few.

    It is a median, so the firing's brief crosstalk does not count.
    """
    if lead_in < _SHORTEST_LEAD_IN:
        return np.zeros(waveforms.shape[:2])
    power: Array = np.median(np.square(waveforms[..., :lead_in], dtype=np.float64), axis=2)
    return power / _MEDIAN_OF_SQUARES


def has_signal(waveforms: Array, live: Array, lead_in: int, ratio: float = ABOVE_NOISE) -> Array:
    """The frames in which most live traces somewhere reach `ratio` times their `noise_power`.

    `waveforms` are (frames, receivers, samples), and `live` is (frames, receivers).
    """
    frames, receivers, samples = waveforms.shape
    piece = (samples - lead_in) // _PIECES
    above_noise = live
    if lead_in >= _SHORTEST_LEAD_IN and piece >= 1:
        power = np.square(waveforms, dtype=np.float64)
        noise = noise_power(waveforms, lead_in)
        pieces = power[..., lead_in : lead_in + _PIECES * piece].reshape(frames, receivers, _PIECES, piece)
        levels = np.sort(pieces.mean(axis=3))
        # So few samples can happen to be low. Steady noise shows in the weaker pieces too.
        above_noise = live & (levels[..., -1] > ratio * np.maximum(noise, levels[..., _PIECES // 4]))
    return np.asarray(2 * above_noise.sum(axis=1) > live.sum(axis=1))


def earliest_sample(geometry: Geometry, offset: float, fastest: float) -> int:
    """The sample before which nothing slower than `fastest` (s/m) can have come to `offset` (m)."""
    return max(int((fastest * offset - geometry.start_time) / geometry.sample_interval + 1e-6), 0)


def last_sample(traces: Array, period: float) -> int:
    """The sample by which nearly all of (frames, samples) have died away. `period` is in samples."""
    energy = np.square(traces, dtype=np.float64).cumsum(axis=1)
    if not len(energy):
        return int(traces.shape[1])
    ends = (energy < _SIGNAL_ENERGY * energy[:, -1:]).sum(axis=1)
    return int(min(np.quantile(ends, _MOST_FRAMES) + RAMP_PERIODS * period, traces.shape[1]))


def span_mean(depth: Array, values: Array, above: float, below: float) -> Array:
    """The mean of the (frames, columns) `values` from depth - above to depth + below. `depth` increases.

    NaN where the span holds no frame.
    """
    first, last = np.searchsorted(depth, depth - above), np.searchsorted(depth, depth + below, side="right")
    total = np.pad(values.cumsum(axis=0), ((1, 0), (0, 0)))
    mean: Array = (total[last] - total[first]) / np.where(last > first, last - first, np.nan)[:, None]
    return mean
