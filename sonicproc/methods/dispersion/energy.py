"""Where a frame has energy, in time and in frequency, and where it has only noise."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from sonicproc.compiled import kernel, single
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

    def applied(self, waveforms: Array, geometry: Geometry, taper: float) -> Array:
        """(frames, receivers, samples) `waveforms`, fading to 0 over `taper` (s) outside the flat part."""
        middle = (self.start + self.end)[:, None] / 2 + self.moveout[:, None] * geometry.positions
        dt, faded = geometry.sample_interval, np.array(waveforms, np.float32, order="C")
        _fade(faded, (middle - geometry.start_time) / dt, (self.end - self.start) / 2 / dt, taper / dt)
        return faded


@kernel
def _fade(waveforms: Array, middle: Array, half: Array, taper: float) -> None:
    zero, one = single(0), single(1)
    for frame in range(len(waveforms)):
        for receiver in range(waveforms.shape[1]):
            trace, centre = waveforms[frame, receiver], single(middle[frame, receiver])
            edge, steepness = single(half[frame] + taper), single(1 / taper)
            for n in range(len(trace)):
                inside = (edge - abs(single(np.int32(n)) - centre)) * steepness
                inside = zero if inside < zero else one if inside > one else inside
                trace[n] *= inside * inside * (single(3) - single(2) * inside)


def find_window(waveforms: Array, live: Array, geometry: Geometry, period: float) -> Window:
    """The span of all that stands out of the noise. Start and end are NaN where nothing does.

    Power is averaged over a `period` (s), and stacked along the moveout of its strongest part.

    `waveforms` are (frames, receivers, samples), and `live` is (frames, receivers).
    """
    (frames, _, samples), interval = waveforms.shape, geometry.sample_interval
    count = np.maximum(live.sum(axis=1), 1)
    lever = live * (geometry.positions - ((live * geometry.positions).sum(axis=1) / count)[:, None])
    lever /= np.maximum((lever**2).sum(axis=1, keepdims=True), 1e-12)
    stack, moveout, reach = (
        np.zeros((frames, samples)),
        np.zeros(frames),
        max(round(period / interval / 2), 1),
    )
    _stack_power(
        np.ascontiguousarray(waveforms, np.float32), geometry.positions, lever, reach, stack, moveout
    )

    ordered = np.sort(stack, axis=1)
    noise, peak = ordered[:, round(_NOISE_QUANTILE * (samples - 1))], ordered[:, -1]
    above_noise = stack > np.maximum(noise * (1 + (_noise_contrast(count) - 1) / 2), _FAINT * peak)[:, None]
    found = np.where(peak > noise * _noise_contrast(count), geometry.start_time, np.nan)
    first, last = above_noise.argmax(axis=1), samples - 1 - above_noise[:, ::-1].argmax(axis=1)
    return Window(found + first * interval, found + last * interval, moveout * interval)


@kernel
def _stack_power(
    waveforms: Array, positions: Array, lever: Array, reach: int, stack: Array, moveout: Array
) -> None:
    """Add up each frame's power, averaged `reach` samples each way and at a peak of 1 in every trace.

    The `moveout` (samples a metre) is the sum of `lever` times the centroid of each trace's fourth power.
    """
    _, receivers, samples = waveforms.shape
    power, total = np.empty((receivers, samples)), np.zeros(samples + 2 * reach + 1)
    shares, later = np.empty(samples), total[2 * reach + 1 :]
    for n in range(samples):
        shares[n] = 1 / (min(n + reach + 1, samples) - max(n - reach, 0))
    for frame in range(len(waveforms)):
        for receiver in range(receivers):
            trace, mean, sums = waveforms[frame, receiver], power[receiver], total[reach + 1 :]
            running, peak, weight, moment = 0.0, 1e-300, 1e-300, 0.0
            for n in range(len(sums)):
                running += np.float64(trace[n]) ** 2 if n < samples else 0.0
                sums[n] = running
            for n in range(samples):
                mean[n] = (later[n] - total[n]) * shares[n]
                peak = mean[n] if mean[n] > peak else peak
            for n in range(samples):
                mean[n] *= 1 / peak
                strongest = (mean[n] * mean[n]) * (mean[n] * mean[n])
                weight, moment = weight + strongest, moment + strongest * n
            moveout[frame] += lever[frame, receiver] * moment / weight
        moveout[frame] = max(moveout[frame], 0.0)
        for receiver in range(receivers):
            shift = int(np.rint(moveout[frame] * positions[receiver])) % samples
            ahead, wrapped = power[receiver, shift:], stack[frame, samples - shift :]
            for n in range(len(ahead)):
                stack[frame, n] += ahead[n]
            for n in range(len(wrapped)):
                wrapped[n] += power[receiver, n]


def _noise_contrast(receivers: Array) -> Array:
    """A ratio of peak to background power that steady noise, averaged over `receivers`, does not reach."""
    ratio: Array = 1 + 12 / np.sqrt(receivers)
    return ratio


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
