"""Instantaneous frequency and slowness between neighbouring receivers (Kozak and Williams).

Phase grows with time, so frequency is positive, and so is the delay of a wave that leaves the source.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from sonicproc.compiled import kernel
from sonicproc.model import Array, Geometry

POINTS = 40
"""Instants at which a window is read, whatever its length: over ten a period in a usual one."""
FRACTIONS = (np.arange(POINTS) + 0.5) / POINTS
SKIP_PENALTY = 0.35
"""Correlation that a delay forfeits for lying a period from the expected one. A short pulse loses more
than this by skipping a cycle and so chooses for itself; a ringing one loses less and follows the guide."""

_SLACK_PERIODS = 0.5  # kept whole on each side of a window, for the delay to move in
_RAMP_PERIODS = 1.0  # a shorter taper would spread the spectrum down to zero frequency
_LOW_PASS = 1.5  # times the wave's frequency: passes the wave, and stops one an octave above
_SLOWEST_TURN = 0.25  # of the mean frequency; where phase all but stalls, it gives no time


@dataclass(frozen=True)
class Windows:
    """Where to look in each frame, in seconds. NaN in a frame that has no window."""

    opens: Array
    """(frames, receivers)."""
    duration: Array
    period: Array
    samples: int
    """Length of a cut that holds any of the well's windows, so that no result depends on the block."""
    low_pass: bool = False
    """Remove what lies well above the frequency of each window's `period`."""

    @classmethod
    def of(cls, opens: Array, duration: Array, period: Array, sample_interval: float) -> "Windows":
        """Windows with a cut long enough for the longest of them, its slack and its ramps."""
        from scipy import fft

        extent = duration + 2 * (_SLACK_PERIODS + _RAMP_PERIODS) * period
        longest = np.max(extent, where=np.isfinite(extent), initial=sample_interval)
        return cls(opens, duration, period, fft.next_fast_len(math.ceil(longest / sample_interval) + 2, True))

    def __getitem__(self, rows: Array) -> "Windows":
        return replace(self, opens=self.opens[rows], duration=self.duration[rows], period=self.period[rows])

    @property
    def exists(self) -> Array:
        """(frames, receivers) bools."""
        exists: Array = np.isfinite(self.opens + (self.duration + self.period)[:, None])
        return exists


@dataclass(frozen=True)
class Pairs:
    """Each receiver but the last, paired with the next live one beyond it. NaN where there is no pair."""

    partner: Array
    """(frames, pairs): index of the far receiver, or -1."""
    span: Array
    middle: Array
    """Distance from the middle of the array, positive away from the source."""
    near: Array
    """(frames, pairs, POINTS): envelope at the near receiver."""
    far: Array
    misfit: Array
    """Near phase less far phase, in radians, once the pair's delay is taken out."""
    frequency: Array
    """F(t), Hz."""
    slowness: Array
    """S(t), s/m."""
    weight: Array
    """Share of each instant in the pair's means. Zero where S(t) is not defined."""

    def mean(self, waveform: Array) -> Array:
        """The weighted mean over the window of a (frames, pairs, POINTS) waveform."""
        mean: Array = np.where(self.weight == 0, 0, self.weight * waveform).sum(axis=2)
        return mean

    @property
    def coherence(self) -> Array:
        """Normalised correlation of the two aligned analytic signals, 1 for equal shapes."""
        common = (self.near * self.far * np.cos(self.misfit)).sum(axis=2)
        coherence: Array = common / np.sqrt((self.near**2).sum(axis=2) * (self.far**2).sum(axis=2))
        return coherence


def analytic_cuts(
    waveforms: Array, geometry: Geometry, windows: Windows, oversampling: int = 1
) -> tuple[Array, Array]:
    """The analytic signal around each window, (frames, receivers, samples), and the time of its first sample.

    The trace is tapered first, since the Hilbert transform of a strong later wave reaches back in time.
    """
    from scipy import fft  # slow to import, and compensation needs only the rest of this module

    interval, exists = geometry.sample_interval, windows.exists
    period = np.where(np.isfinite(windows.period), windows.period, interval)
    opens = (np.where(exists, windows.opens, 0) - geometry.start_time) / interval
    cuts = np.zeros((*exists.shape, windows.samples), np.float32)
    first = np.floor(opens - (_SLACK_PERIODS + _RAMP_PERIODS) * period[:, None] / interval).astype(np.int64)
    _cut(waveforms, exists, first, opens, windows.duration / interval, period / interval, cuts)
    spectrum = fft.rfft(cuts)
    spectrum[..., 1 : (windows.samples + 1) // 2] *= 2
    if windows.low_pass:
        relative = fft.rfftfreq(windows.samples, interval) * period[:, None, None] / _LOW_PASS
        spectrum *= np.exp(-(relative**4)).astype(np.float32)
    signal = fft.ifft(spectrum * np.float32(oversampling), oversampling * windows.samples)
    return signal, geometry.start_time + first * interval


@kernel
def _cut(
    traces: Array, exists: Array, first: Array, opens: Array, length: Array, period: Array, cuts: Array
) -> None:
    for frame in range(cuts.shape[0]):
        for receiver in range(cuts.shape[1]):
            if not exists[frame, receiver]:
                continue
            start, middle = first[frame, receiver], opens[frame, receiver] + length[frame] / 2
            for sample in range(max(start, 0), min(start + cuts.shape[2], traces.shape[2])):
                outside = (abs(sample - middle) - length[frame] / 2) / period[frame] - _SLACK_PERIODS
                ramp = min(max(1 - outside / _RAMP_PERIODS, 0.0), 1.0)
                taper = ramp * ramp * (3 - 2 * ramp)
                cuts[frame, receiver, sample - start] = taper * traces[frame, receiver, sample]


def partners(offsets: Array, live: Array) -> Array:
    """For each live receiver but the last, the next live one at a greater offset, or -1.

    `offsets` are (receivers,) in m, `live` is (frames, receivers), and the result is (frames, pairs).
    """
    beyond = offsets[None, :] > offsets[:-1, None] + 1e-6
    possible = beyond & live[:, None, :] & live[:, :-1, None]
    return np.where(possible.any(axis=2), possible.argmax(axis=2), -1)


def measure_pairs(
    waveforms: Array, live: Array, geometry: Geometry, windows: Windows, skip_penalty: float = SKIP_PENALTY
) -> Pairs:
    """F(t) and S(t) of neighbouring receivers i and j, a distance Z apart.

    With phi the unwrapped phase of the analytic signal and tau the delay that aligns the pair,

        F(t) = (phi_i'(t - tau/2) + phi_j'(t + tau/2)) / (4 pi)
        S(t) = (tau + (phi_i(t - tau/2) - phi_j(t + tau/2)) / (2 pi F(t))) / Z

    so Z S(t) is the time that a given phase takes from i to j. The difference between the two windows'
    openings guides tau to the right cycle, however many periods long it is.

    `waveforms` are (frames, receivers, samples), and `live` is (frames, receivers).
    """
    signal, origin = analytic_cuts(waveforms, geometry, windows)
    # With `*`, numpy swaps the factors of a large product, and its rounding then depends on the block.
    turns = np.angle(np.multiply(signal[..., 1:], signal[..., :-1].conj()))
    phase = np.cumsum(np.concatenate([np.angle(signal[..., :1]), turns], axis=2), axis=2, dtype=np.float64)
    interval, positions = geometry.sample_interval, geometry.positions
    partner = partners(positions, live & windows.exists)
    read = np.full((*partner.shape, 4, POINTS), np.nan, np.float32)
    shift = np.full(partner.shape, np.nan)
    opens, length = (windows.opens - origin) / interval, windows.duration / interval
    _align(np.abs(signal), phase, partner, opens, length, skip_penalty, read, shift)

    near, far, misfit, rate = np.moveaxis(read, 2, 0)
    span = np.where(partner >= 0, positions[partner] - positions[:-1], np.nan)
    delay = np.take_along_axis(windows.opens, partner, axis=1) - windows.opens[:, :-1] + shift * interval
    with np.errstate(invalid="ignore", divide="ignore"):
        energy = near * far
        mean_rate = (energy * rate).sum(axis=2, keepdims=True) / energy.sum(axis=2, keepdims=True)
        turning = rate > _SLOWEST_TURN * np.abs(mean_rate)
        slowness = np.where(turning, delay[..., None] + interval * misfit / rate, np.nan) / span[..., None]
        weight = energy * rate * turning
        weight /= weight.sum(axis=2, keepdims=True)
    frequency = rate / np.float32(2 * np.pi * interval)
    return Pairs(partner, span, positions[:-1] + span / 2, near, far, misfit, frequency, slowness, weight)


@kernel
def _read_pair(
    envelope: Array, phase: Array, i: int, j: int, opens: Array, length: float, shift: float, read: Array
) -> tuple[float, float, float]:
    """Fill `read` with receiver j read `shift` samples later than i. Returns the correlation's size and
    angle, and the mean turn of phase a sample."""
    last = phase.shape[1] - 2.0
    real = imaginary = near_energy = far_energy = energy = turn = 0.0
    for point in range(POINTS):
        instant = length * (point + 0.5) / POINTS
        misfit = rate = 0.0
        for side in range(2):
            receiver = j if side else i
            at = min(max(opens[receiver] + instant + (side - 0.5) * shift, 1.0), last)
            k = int(at)
            read[side, point] = envelope[receiver, k] + (at - k) * (
                envelope[receiver, k + 1] - envelope[receiver, k]
            )
            here = phase[receiver, k] + (at - k) * (phase[receiver, k + 1] - phase[receiver, k])
            misfit += -here if side else here
            m = int(at + 0.5)
            before = phase[receiver, m] - phase[receiver, m - 1]
            after = phase[receiver, m + 1] - phase[receiver, m]
            rate += (before + (at + 0.5 - m) * (after - before)) / 2
        misfit -= 2 * math.pi * math.floor(misfit / (2 * math.pi) + 0.5)
        read[2, point], read[3, point] = misfit, rate
        near, far = float(read[0, point]), float(read[1, point])
        real += near * far * math.cos(read[2, point])
        imaginary += near * far * math.sin(read[2, point])
        near_energy += near * near
        far_energy += far * far
        energy += near * far
        turn += near * far * rate
    size = math.sqrt((real * real + imaginary * imaginary) / (near_energy * far_energy))
    return size, math.atan2(imaginary, real), turn / energy


@kernel
def _align(
    envelope: Array,
    phase: Array,
    partner: Array,
    opens: Array,
    length: Array,
    skip_penalty: float,
    read: Array,
    shifts: Array,
) -> None:
    for frame in range(partner.shape[0]):
        sizes, phases, starts = envelope[frame], phase[frame], opens[frame]
        for i in range(partner.shape[1]):
            j, out = partner[frame, i], read[frame, i]
            if j < 0:
                continue
            _, angle, turn = _read_pair(sizes, phases, i, j, starts, length[frame], 0.0, out)
            best, chosen = -math.inf, math.nan
            for cycle in range(-1, 2):
                if turn > 0:
                    shift = (angle + 2 * math.pi * cycle) / turn
                    size, rest, _ = _read_pair(sizes, phases, i, j, starts, length[frame], shift, out)
                    shift += rest / turn
                    score = size - skip_penalty * (shift * turn / (2 * math.pi)) ** 2
                    if score > best:
                        best, chosen = score, shift
            if best > -math.inf:
                _read_pair(sizes, phases, i, j, starts, length[frame], chosen, out)
                shifts[frame, i] = chosen
            else:
                for point in range(POINTS):
                    out[0, point] = out[3, point] = math.nan
