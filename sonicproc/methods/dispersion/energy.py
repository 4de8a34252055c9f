"""Where a frame has energy, in time and in frequency, and where it has only noise."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from sonicproc.model import Array, Geometry

_NOISE_QUANTILE = 0.2  # of a record, taken to be noise alone: about what precedes the first arrival
_FAINT = 10**-3.5  # of the peak power: a tail this weak can be cut without changing the spectrum
_BAND_FLOOR = 1e-3  # of the peak power: 30 dB, a little more than a mode's default dynamic range
_SEGMENT_PERIODS = 4  # about the length of a pulse, so that one fills its segment
_BAND_MARGIN = 1.3  # for rocks that the frames sampled do not show
_LEAST_CYCLES = 2  # in a record, for a frequency to be told from drift


@dataclass(frozen=True)
class Window:
    """A time window for each frame: flat from `start` to `end` (s) at the middle of the array."""

    start: Array
    end: Array
    moveout: Array
    """s/m by which it is delayed along the array."""

    def weights(self, geometry: Geometry, samples: int, taper: float) -> Array:
        """(frames, receivers, samples), falling smoothly to 0 over `taper` seconds outside the flat part."""
        middle = (self.start + self.end)[:, None] / 2 + self.moveout[:, None] * geometry.positions
        distance = np.abs(geometry.times(samples) - middle[..., None])
        inside = np.clip(1 - (distance - (self.end - self.start)[:, None, None] / 2) / taper, 0, 1)
        smooth: Array = inside**2 * (3 - 2 * inside)
        return smooth


def find_window(waveforms: Array, live: Array, geometry: Geometry, period: float) -> Window:
    """The span of all that stands out of the noise. Start and end are NaN where nothing does.

    Power is averaged over a `period` (s), and stacked along the moveout of its strongest part.

    `waveforms` are (frames, receivers, samples), and `live` is (frames, receivers).
    """
    samples, interval = waveforms.shape[2], geometry.sample_interval
    power = _running_mean(np.square(waveforms, dtype=np.float64), max(round(period / interval / 2), 1))
    power /= np.maximum(power.max(axis=2, keepdims=True), 1e-300)
    strongest = np.square(np.square(power))
    times = (strongest * geometry.times(samples)).sum(axis=2) / np.maximum(strongest.sum(axis=2), 1e-300)
    count = np.maximum(live.sum(axis=1), 1)
    lever = live * (geometry.positions - ((live * geometry.positions).sum(axis=1) / count)[:, None])
    moveout = np.maximum((lever * times).sum(axis=1) / np.maximum((lever**2).sum(axis=1), 1e-12), 0)

    shifts = np.rint(moveout[:, None] * geometry.positions / interval).astype(np.int64)
    stack = np.take_along_axis(power, (np.arange(samples) + shifts[..., None]) % samples, axis=2).sum(axis=1)
    noise, peak = np.quantile(stack, _NOISE_QUANTILE, axis=1), stack.max(axis=1)
    above_noise = stack > np.maximum(noise * (1 + (_noise_contrast(count) - 1) / 2), _FAINT * peak)[:, None]
    found = np.where(peak > noise * _noise_contrast(count), geometry.start_time, np.nan)
    first, last = above_noise.argmax(axis=1), samples - 1 - above_noise[:, ::-1].argmax(axis=1)
    return Window(found + first * interval, found + last * interval, moveout)


def _noise_contrast(receivers: Array) -> Array:
    """A ratio of peak to background power that steady noise, averaged over `receivers`, does not reach."""
    ratio: Array = 1 + 12 / np.sqrt(receivers)
    return ratio


def _running_mean(values: Array, reach: int) -> Array:
    samples = values.shape[-1]
    total = np.concatenate([np.zeros((*values.shape[:-1], 1)), values.cumsum(axis=-1)], axis=-1)
    low, high = np.maximum(np.arange(samples) - reach, 0), np.minimum(np.arange(samples) + reach + 1, samples)
    mean: Array = (total[..., high] - total[..., low]) / (high - low)
    return mean


def energy_band(waveforms: Array, live: Array, interval: float, period: float) -> tuple[float, float] | None:
    """The frequencies (Hz) between which some frames hold a transient, or None if none does.

    Noise is steady and an arrival is not, so at each frequency the strongest part of the record is held
    against the weakest parts. That needs no assumption about the colour of the noise.

    `waveforms` are (frames, receivers, samples), `live` is (frames, receivers), and times are in s.
    """
    samples = waveforms.shape[2]
    length = min(max(round(_SEGMENT_PERIODS * period / interval), 8), max(samples // 3, 1))
    segments = sliding_window_view(waveforms, length, axis=2)[:, :, :: max(length // 4, 1)]
    power = (np.abs(np.fft.rfft(segments * np.hanning(length), 2 * length)) ** 2).sum(axis=1)
    peak, noise = power.max(axis=1), np.quantile(power, _NOISE_QUANTILE, axis=1)
    contrast = 2 * _noise_contrast(np.maximum(live.sum(axis=1, keepdims=True), 1))
    held = (peak > contrast * noise) & (peak > _BAND_FLOOR * peak.max(axis=1, keepdims=True))
    held = held[held.any(axis=1)]
    if not len(held):
        return None
    frequencies = np.fft.rfftfreq(2 * length, interval)
    low = np.quantile(frequencies[held.argmax(axis=1)], 0.1) / _BAND_MARGIN
    high = np.quantile(frequencies[::-1][held[:, ::-1].argmax(axis=1)], 0.9) * _BAND_MARGIN
    low, high = max(low, _LEAST_CYCLES / (samples * interval)), min(high, 0.5 / interval)
    return (float(low), float(high)) if low < high else None
