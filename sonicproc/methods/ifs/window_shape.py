"""What the instantaneous waveforms of a window say about the waves in it.

Results have one value a frame, and so has `noise`, which is from `noise_power`.
"""

import numpy as np

from sonicproc.methods.depth.running import finite_median
from sonicproc.methods.ifs.instantaneous import FRACTIONS, POINTS, Pairs
from sonicproc.model import Array

_NOISE_SAMPLES = 24  # long enough to estimate a power, short enough to fit before the first arrival
_NOISE_ALLOWANCE = 3.0  # the weakest stretch of a record understates its noise
_MIXED_SHARE = 0.04  # of the energy: what a second wave of a fifth the amplitude leaves unexplained
_LATE = FRACTIONS > 0.6  # the tail of a window, where a following wave shows first
_TAIL_SHARE = 0.1  # of the energy; a tail with less does not move the slowness
_EMPTY_TAIL = 0.002  # of the energy; with less, the wave has ended before the tail. Tuned on simulated wells
_NOISE_TAIL = 0.02  # where the tail is all noise; with more, the wave itself is too faint to judge by
_FREQUENCY_FALL = 0.3  # share by which frequency falls when a later wave enters; tuned on simulated wells
_PHASE_STEP = 0.5  # radians between the head and the tail that show a slower wave; tuned on simulated wells
_PEAK_LEVEL = 0.1  # of the greatest energy; a frequency peak in a weaker part is not a wave's
_TROUGH_DEPTH = 0.15  # of the mean frequency; tuned on simulated wells


def noise_power(waveforms: Array, live: Array) -> Array:
    """Power of the analytic signal in the weakest stretch of each frame that is not muted.

    `waveforms` are (frames, receivers, samples), and `live` is (frames, receivers).
    """
    frames, receivers, samples = waveforms.shape
    length = min(_NOISE_SAMPLES, samples)
    stretches = waveforms[..., : samples - samples % length].reshape(frames, receivers, -1, length)
    power = np.einsum("frks,frks->frk", stretches, stretches)
    whole = ((power > 0) == live[..., None]).all(axis=1)
    weakest = np.min(power.sum(axis=1), axis=1, where=whole, initial=np.inf)
    noise: Array = 2 * np.where(np.isfinite(weakest), weakest, 0) / (length * np.maximum(live.sum(axis=1), 1))
    return noise


def signal_power(pairs: Pairs) -> Array:
    """(frames, pairs) mean power of the analytic signals in the window."""
    power: Array = (pairs.near * pairs.far).mean(axis=2)
    return power


def dispersion(pairs: Pairs) -> Array:
    """Relative rise of S(t) through the wave: its trend, times sqrt(12) rms durations."""
    time = FRACTIONS - pairs.mean(FRACTIONS)[..., None]
    rise = np.sqrt(12) * pairs.mean(time * pairs.slowness) / np.sqrt(pairs.mean(time**2))
    return finite_median(rise / pairs.mean(pairs.slowness))


def unexplained(pairs: Pairs) -> Array:
    """(frames, pairs) share of the far signal's energy that is not (a + b t) times the near one.

    One wave, even one that disperses and decays, leaves next to nothing. Two waves beat, and do not.
    """
    energy, common = pairs.near**2, pairs.near * pairs.far
    time = FRACTIONS - (energy * FRACTIONS).sum(axis=2, keepdims=True) / energy.sum(axis=2, keepdims=True)
    explained = sum(
        (part * shape).sum(axis=2) ** 2 / (energy * shape**2).sum(axis=2)
        for part in (common * np.cos(pairs.misfit), common * np.sin(pairs.misfit))
        for shape in (1, time)
    )
    share: Array = 1 - explained / (pairs.far**2).sum(axis=2)
    return share


def mixed_modes(pairs: Pairs, noise: Array) -> Array:
    """Whether most pairs change shape by more than the noise of their two receivers accounts for."""
    from_noise = 2 * _NOISE_ALLOWANCE * noise[:, None] / signal_power(pairs)
    return finite_median(unexplained(pairs) - from_noise) > _MIXED_SHARE


def too_wide(pairs: Pairs, noise: Array) -> Array:
    """Whether the last two fifths of the window hold a lower or slower wave, or nothing at all."""
    energy = pairs.near * pairs.far
    early, late = energy[..., ~_LATE].sum(axis=2), energy[..., _LATE].sum(axis=2)

    def before_and_after(waveform: Array) -> tuple[Array, Array]:
        weighted = energy * waveform
        return weighted[..., ~_LATE].sum(axis=2) / early, weighted[..., _LATE].sum(axis=2) / late

    floor = _NOISE_ALLOWANCE * noise[:, None]
    signal_early, signal_late = early / (~_LATE).sum() - floor, late / _LATE.sum() - floor
    first, last = before_and_after(pairs.frequency)
    fallen = finite_median(1 - last / first) > _FREQUENCY_FALL
    first, last = before_and_after(pairs.misfit)
    stepped = finite_median(np.abs(last - first)) > _PHASE_STEP
    tail = finite_median(late / (early + late))
    other_wave = (fallen | stepped) & (tail > _TAIL_SHARE) & (finite_median(signal_late - floor) > 0)
    empty = tail < np.where(finite_median(signal_late) > 0, _EMPTY_TAIL, _NOISE_TAIL)
    wide: Array = (finite_median(signal_early - floor) > 0) & (other_wave | empty)
    return wide


def double_peak(pairs: Pairs, noise: Array) -> Array:
    """Whether F(t) of most pairs has two peaks, both well above the noise, with a trough between them."""
    energy = pairs.near * pairs.far
    floor = np.maximum(_PEAK_LEVEL * energy.max(axis=2), noise[:, None] * _NOISE_ALLOWANCE / _TROUGH_DEPTH**2)
    peaks = np.where(energy > floor[..., None], pairs.frequency, -np.inf)
    before = np.maximum.accumulate(peaks, axis=2)
    after = np.maximum.accumulate(peaks[..., ::-1], axis=2)[..., ::-1]
    trough = np.maximum(np.minimum(before, after) - pairs.frequency, 0).max(axis=2)
    return finite_median(trough / pairs.mean(pairs.frequency)) > _TROUGH_DEPTH


def distribution(pairs: Pairs, edges: Array) -> Array:
    """(frames, pairs, bins) share of each pair's weight whose S(t) lies between successive `edges`."""
    bins, count = len(edges) - 1, pairs.span.size
    at = np.searchsorted(edges, pairs.slowness.reshape(count, POINTS)) - 1
    inside = (at >= 0) & (at < bins)
    slots = (at + bins * np.arange(count)[:, None])[inside]
    shares = np.bincount(slots, pairs.weight.reshape(count, POINTS)[inside], count * bins)
    return shares.reshape(*pairs.span.shape, bins)
