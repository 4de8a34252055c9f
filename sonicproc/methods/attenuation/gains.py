"""The receivers' relative gains, from frames spread over a well.

In a narrow band, one wave has ln A_m = a - alpha x_m + g_m at receiver m. What a straight line leaves is the
same in every frame and band, and is the gains' pattern. Their own trend along the array, the tilt, looks just
like attenuation but for one thing: it stays at zero frequency, where the loss of a constant Q vanishes. So it
is read from the tube wave, and is trusted as far as the size of the pattern makes a tilt likely.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from sonicproc.methods.attenuation.lines import fit_lines
from sonicproc.methods.attenuation.tilt import loss_at_zero
from sonicproc.model import Array, Block

_FEWEST_RECEIVERS = 4  # with three, one number is left of a line, and any wave's curvature passes for it
_BINS = 3  # of the spectrum in a band: so few that noise cannot look as even as a wave
_RANGE = 1e-3  # in energy, below a frame's strongest band; weaker ones hold leakage and rounding
_CLEANEST = 0.1  # share of the bands that sets how much scatter counts as none
_LEAST_SCATTER = 1e-3  # of ln A: the rounding of a weak wave in 16 bits
_ROUNDS = 6
_TUBE_BAND = 4000.0  # Hz; below it the tube wave is alone in all but the widest holes
_USUAL_MISMATCH = 0.05  # between receivers that cannot be calibrated
_CHANCE = 3.0  # sigmas
_SAME_RECEIVERS = 0.5  # of the patterns' rms: unrelated ones differ by 1.4


@dataclass(frozen=True)
class Gains:
    """What each receiver of a firing multiplies its wave by."""

    factors: Array
    """(receivers,), with a geometric mean of 1."""
    error: float = 0.0
    """Relative one sigma of a factor, apart from the tilt."""
    tilt_error: float = 0.0
    """One sigma (Np/m) of what the gains may still add to every attenuation."""

    def calibrated(self, block: Block) -> Block:
        """The block with these in its `gain`, by which traces are divided to compare their amplitudes."""
        return replace(block, gain=block.gain * self.factors.astype(np.float32))


class Survey(NamedTuple):
    """What one firing shows of its gains. A variance is infinite where it shows nothing."""

    positions: Array
    pattern: Array
    """(receivers,) ln gain, less its straight line."""
    variance: float
    tilt: float = 0.0
    """The attenuation (Np/m) at zero frequency."""
    tilt_variance: float = np.inf


def survey_gains(sample: Block, has_tube_wave: bool) -> Survey:
    """From the frames of `sample`. Bands count as far as their amplitudes fall on a line."""
    positions = sample.geometry.positions
    level, usable, frame, frequency = _band_levels(sample)
    if len(np.unique(frame)) < 2:
        return Survey(positions, np.zeros(len(positions)), np.inf)
    pattern, freedom = np.zeros(len(positions)), usable.sum(axis=1) - 2
    for _ in range(_ROUNDS):
        lines = fit_lines(positions, level - pattern, usable)
        scatter = np.square(lines.residuals).sum(axis=1) / freedom
        scatter += max(np.quantile(scatter, _CLEANEST), _LEAST_SCATTER**2)
        weight = usable / scatter[:, None] ** 2
        shares = weight / np.maximum(weight.sum(axis=0), 1e-30)
        pattern += (shares * lines.residuals).sum(axis=0)
    # Interference between waves repeats in the bands of a frame, and in one band of like frames.
    half_octave = (2 * np.log2(frequency / frequency.min())).astype(int)
    variance = sum(_variance(shares, lines.residuals, group) for group in (frame, half_octave))
    seen = usable.sum(axis=0) > 0
    trend = fit_lines(positions, pattern, seen)
    low = (frequency < _TUBE_BAND) & has_tube_wave
    attenuation = -(lines.slope + trend.slope)
    tilt = loss_at_zero(frame[low], frequency[low], attenuation[low], scatter[low] / lines.spread[low])
    return Survey(positions, trend.residuals, variance, *tilt)


def pooled_gains(own: Survey, others: Sequence[Survey]) -> Gains:
    """The gains of one firing, helped by those `others` whose pattern shows them to share its receivers."""
    positions = own.positions - own.positions.mean()
    spread = max(float(positions @ positions), 1e-12)
    if not np.isfinite(own.variance):
        return Gains(np.ones(len(positions)), _USUAL_MISMATCH, _USUAL_MISMATCH / spread**0.5)
    surveys = [own, *(other for other in others if _same_receivers(own, other))]
    pattern, variance = _mean([each.pattern for each in surveys], [each.variance for each in surveys])
    mismatch = max(float(pattern @ pattern) / (len(pattern) - 2) - variance, 0.0)
    believed = mismatch / (mismatch + variance)
    likely = max(mismatch, variance) / spread
    tilts = [each for each in surveys if each.tilt**2 < _CHANCE**2 * (likely + each.tilt_variance)]
    tilt, tilt_variance = _mean(
        [np.zeros(1), *(np.array([each.tilt]) for each in tilts)],
        [likely, *(each.tilt_variance for each in tilts)],
    )
    factors = np.exp(believed * (pattern - tilt * positions))
    return Gains(factors, float(np.sqrt(variance)), float(np.sqrt(tilt_variance)))


def receiver_sets(firings: Sequence[Gains]) -> tuple[list[int], list[float]]:
    """Which set of receivers each firing has, by its gains, and the error of each set's tilt."""
    firsts: list[Gains] = []
    sets = []
    for gains in firings:
        same = (at for at, first in enumerate(firsts) if _alike(np.log(first.factors), np.log(gains.factors)))
        sets.append(next(same, len(firsts)))
        firsts += [gains] * (sets[-1] == len(firsts))
    return sets, [first.tilt_error for first in firsts]


def _band_levels(sample: Block) -> tuple[Array, Array, Array, Array]:
    """Of each band that a frame has energy in: (bands, receivers) ln A and use, its frame, and its Hz."""
    frames, receivers, samples = sample.waveforms.shape
    bands = samples // 2 // _BINS
    spectra = np.fft.rfft(sample.waveforms)[..., 1 : 1 + bands * _BINS]
    power = (np.abs(spectra).astype(float) ** 2).reshape(frames, receivers, bands, _BINS)
    energy = power.sum(axis=3).transpose(0, 2, 1)
    live = sample.live
    if sample.clipped is not None:
        live = live & ~sample.clipped.any(axis=2)
    offsets = np.array(sample.geometry.offsets)
    enough = np.array([len(set(offsets[each])) >= _FEWEST_RECEIVERS for each in live], bool)
    total = energy.sum(axis=2)
    frame, band = np.nonzero(enough[:, None] & (total > _RANGE * total.max(axis=1, keepdims=True, initial=0)))
    usable = live[frame]
    level = np.log(np.sqrt(energy[frame, band] + 1e-60) / np.where(usable, np.abs(sample.gain[frame]), 1))
    bins = 1 + band * _BINS + power[frame, :, band].sum(axis=1) @ np.arange(_BINS) / total[frame, band]
    return level, usable, frame, bins / (samples * sample.geometry.sample_interval)


def _variance(shares: Array, residuals: Array, group: Array) -> float:
    """Of the mean of (bands, receivers) `residuals` by their `shares`, where a `group` errs together."""
    members = (group == np.unique(group)[:, None]).astype(float)
    pull, share = members @ (shares * residuals), members @ shares
    # Leaving one group out, which stays honest where a few groups carry all the weight.
    jackknife = float(np.square(pull / np.maximum(1 - share, 0.01)).sum(axis=0).mean())
    return max(jackknife, 1e-12)


def _same_receivers(own: Survey, other: Survey) -> bool:
    return _alike(own.pattern, other.pattern) and np.allclose(own.positions, other.positions, atol=1e-3)


def _alike(one: Array, other: Array) -> bool:
    if one.shape != other.shape:
        return False
    return bool(np.square(one - other).mean() < _SAME_RECEIVERS**2 * np.square([one, other]).mean())


def _mean(values: Sequence[Array], variances: Sequence[float]) -> tuple[Array, float]:
    weights = 1 / np.array(variances)
    return weights @ np.array(values) / weights.sum(), float(1 / weights.sum())
