"""Which receivers of a frame are dead, noisy, reversed or far off in gain.

Polarity is judged frequency by frequency against the best plane wave, so it needs no picks, and
dispersion, uneven offsets and missing receivers do not disturb it.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sonicproc.borehole.relations import FASTEST_P
from sonicproc.compiled import inlined, kernel
from sonicproc.methods.semblance.extremes import largest_magnitude
from sonicproc.model import Array, Block, Geometry
from sonicproc.units import US_PER_FT

_PIECES = 16  # of a trace: each a few periods long
_BANDS = 12  # frequencies that stand for a frame; more change no verdict on simulated wells
_TRIALS = 64  # slownesses a frequency: a whole number of vector registers
_SLOWEST = 500 * US_PER_FT  # a flexural or Stoneley wave in soft shale
_FEWEST_FOR_POLARITY = 4  # among three, a reversed receiver looks like another slowness


class Thresholds(NamedTuple):
    """What makes a receiver faulty. A `classify` model keeps those that it was trained with."""

    dead: float = 0.1  # of the weaker neighbour's rms; a bed boundary takes up to about 0.2
    noisy: float = 3.0  # times the array's typical quiet level, which differs by up to 2 by chance
    harmless: float = 0.01  # of the typical rms; quieter noise does no harm, however it compares
    steady: float = 0.3  # the quietest piece of steady noise against its quietest quarter
    off_gain: float = 2.5  # times, against both neighbours; interference between modes gives up to 2
    same_shape: float = 0.85  # of the correlation between other neighbours, which a wrong gain does not lower
    same_sign: float = 1.15  # a broad pulse has a likeness of 1.6, and reversed 0.6; a narrow one cannot tell
    # Before polarity is judged, plane waves must explain this share of the energy, and more in a short array.
    plane_wave_fit: float = 0.35
    fit_by_chance: float = 1.5
    tie: float = 0.97  # of the best fit: what noise alone moves it by
    one_rock_fit: float = 0.9  # with a fit this good there is no boundary under the array
    one_rock_step: float = 1.7  # in rms between neighbours: more than their gains and the wave's decay give


USUAL_THRESHOLDS = Thresholds()


class Diagnosis(NamedTuple):
    """(frames, receivers) arrays."""

    drop: Array
    scale: Array
    """What to multiply a trace by: 1 if it is working, negative if it is reversed."""

    @property
    def faulty(self) -> Array:
        faulty: Array = self.drop | (self.scale != 1)
        return faulty

    def mended(self, block: Block) -> Block:
        """The block that this diagnosis is of, with its faulty traces corrected or dropped."""
        if not self.faulty.any():
            return block
        waveforms = block.waveforms * (self.scale * ~self.drop)[..., None]
        return replace(
            block, waveforms=waveforms, live=block.live & ~self.drop, faulty=block.faulty | self.faulty
        )


def steering(geometry: Geometry, samples: int) -> Array:
    """(frequencies, receivers, 2, trials): cosine and sine of the phase of trial plane waves."""
    frequency = np.maximum(np.fft.rfftfreq(samples, geometry.sample_interval), 1e-9)
    # Four trials to a beam width; at high frequency that still spans a whole alias period.
    span = np.minimum(_SLOWEST - FASTEST_P, _TRIALS / (4 * frequency * max(geometry.aperture, 1e-9)))
    wavenumber = 2 * np.pi * frequency[:, None] * (FASTEST_P + span[:, None] * np.linspace(0, 1, _TRIALS))
    phase = wavenumber[:, None, :] * geometry.positions[:, None]
    return np.stack([np.cos(phase), np.sin(phase)], axis=2).astype(np.float32)


def diagnose(
    waveforms: Array, live: Array, plane_waves: Array, limits: Thresholds = USUAL_THRESHOLDS
) -> Diagnosis:
    """Judge each live trace of (frames, receivers, samples) against the rest of its frame."""
    frames, receivers, samples = waveforms.shape
    piece = max(samples // _PIECES, 1)
    pieces = waveforms[..., : samples // piece * piece].reshape(frames, receivers, -1, piece)
    power = np.einsum("frpn,frpn->frp", pieces, pieces) / piece
    rms = np.sqrt(power.mean(axis=2))
    ordered = np.sort(power, axis=2)
    quiet, quietest = np.sqrt(ordered[..., : _PIECES // 4].mean(axis=2)), np.sqrt(ordered[..., 0])
    weaker, stronger = _neighbours(rms, live)
    judged = live & (live.sum(axis=1, keepdims=True) >= 3)
    dead = judged & (rms < limits.dead * weaker)
    # Against its own rms too, or a receiver with too much gain would be called noisy.
    share = quiet / np.maximum(rms, 1e-30)
    noisy = (
        judged
        & (quiet > limits.noisy * _median(quiet, live))
        & (quiet > limits.harmless * _median(rms, live))
    )
    noisy &= share > 2 * _median(share, live)
    # A long wave train can fill most of a trace, but noise leaves no part of it quiet.
    noisy &= (quietest > limits.noisy * _median(quietest, live)) & (quietest > limits.steady * quiet)
    # A bed that traps a wave rings on after it, but noise is there before it too.
    noisy &= power[..., 0] > limits.noisy * _median(power[..., 0], live)
    working = live & ~dead & ~noisy
    if not np.array_equal(working, live):
        weaker, stronger = _neighbours(rms, working)
    enough = working & (working.sum(axis=1, keepdims=True) >= _FEWEST_FOR_POLARITY)
    off_gain = enough & ((rms > limits.off_gain * stronger) | (limits.off_gain * rms < weaker))
    spectra = np.fft.rfft(waveforms, norm="forward")  # unscaled, numpy would work in double precision
    # A boundary or a cave changes the other traces too, or this one's shape.
    for frame, receiver in np.argwhere(off_gain):
        others = rms[frame, working[frame] & ~off_gain[frame]]
        level = len(others) > 1 and others.max() < limits.one_rock_step**2 * others.min()
        off_gain[frame, receiver] = level and _has_usual_shape(
            spectra[frame], receiver, working[frame], limits
        )
    scale = np.where(off_gain, np.sqrt(weaker * stronger) / np.maximum(rms, 1e-30), 1).astype(np.float32)
    weight, polarity = np.where(enough, 1 / np.maximum(rms, 1e-30), 0).astype(np.float32), np.ones_like(scale)
    work = np.zeros((receivers + 2, 2, _TRIALS), np.float32)
    fit = np.zeros(frames)
    _judge_polarity(spectra.view(np.float32), weight, plane_waves, limits, work, polarity, fit)
    # Beyond a bed boundary a receiver can be half a period off the line, yet match its neighbours' shape.
    for frame, receiver in np.argwhere(polarity != 1):
        likeness = _likeness(spectra[frame], receiver, working[frame] & (polarity[frame] > 0))
        levels = (rms * scale)[frame, working[frame]]
        at_boundary = np.abs(np.diff(np.log(levels))).max() > np.log(limits.one_rock_step)
        if likeness > (
            limits.same_sign
            if fit[frame] > limits.one_rock_fit
            else 1 / limits.same_sign
            if at_boundary
            else 1
        ):
            polarity[frame, receiver] = 1
    return Diagnosis(dead | noisy | (polarity == 0), scale * polarity)


def _has_usual_shape(spectra: Array, receiver: int, working: Array, limits: Thresholds) -> bool:
    """Whether a trace correlates with its neighbours as well as those of the frame usually do."""
    numbers = np.flatnonzero(working)
    unit = spectra[numbers].astype(complex) / np.linalg.norm(
        spectra[numbers].astype(complex), axis=1, keepdims=True
    )
    peaks = np.abs(np.fft.irfft(unit[1:] * unit[:-1].conj())).max(axis=1) * (spectra.shape[1] - 1)
    own = (numbers[1:] == receiver) | (numbers[:-1] == receiver)
    return bool(peaks[own].min() > limits.same_shape * max(np.median(peaks[~own]), limits.one_rock_fit))


def _likeness(spectra: Array, receiver: int, others: Array) -> float:
    """The highest over the deepest cross-correlation of a trace with its two nearest `others`."""
    numbers = np.flatnonzero(others)
    nearest = numbers[np.argsort(np.abs(numbers - receiver), kind="stable")[:2]]
    correlations = np.fft.irfft(spectra[nearest].astype(complex) * spectra[receiver].conj())
    return float(correlations.max(axis=1).sum() / max(-correlations.min(axis=1).sum(), 1e-300))


def _median(values: Array, live: Array) -> Array:
    ordered = np.sort(np.where(live, values, np.inf), axis=1)
    return np.take_along_axis(ordered, np.maximum(live.sum(axis=1, keepdims=True) - 1, 0) // 2, axis=1)


def _neighbours(values: Array, live: Array) -> tuple[Array, Array]:
    """The lesser and the greater of `values` at the two live receivers nearest to each."""
    numbers = np.arange(live.shape[1])
    distance = np.abs(numbers[:, None] - numbers) + len(numbers) * np.eye(len(numbers))
    nearest = np.argsort(distance + 2 * len(numbers) * ~live[:, None, :], axis=2, kind="stable")[..., :2]
    pairs = np.take_along_axis(values[:, None, :], nearest, axis=2)
    return np.minimum(pairs[..., 0], pairs[..., -1]), np.maximum(pairs[..., 0], pairs[..., -1])


@kernel
def _judge_polarity(
    spectra: Array,
    weight: Array,
    plane_waves: Array,
    limits: Thresholds,
    work: Array,
    scale: Array,
    fit: Array,
) -> None:
    """Negate `scale` where reversing that trace lets plane waves explain clearly more of the frame.

    `fit` receives the share that they then explain.
    """
    frames, receivers = weight.shape
    power, chosen = np.zeros(spectra.shape[2] // 2, np.float32), np.zeros(_BANDS, np.int64)
    fits, mean_fit = np.zeros((len(chosen), receivers + 1)), np.zeros(receivers + 1)
    for frame in range(frames):
        live = 0
        for m in range(receivers):
            live += weight[frame, m] > 0
        if live < _FEWEST_FOR_POLARITY or not _choose_bins(spectra[frame], weight[frame], power, chosen):
            continue
        for _ in range((live - 1) // 3):
            for band in range(_BANDS):
                k = chosen[band]
                _fit_bin(spectra[frame], k, weight[frame], plane_waves[k], work, live * power[k], fits[band])
            worst = 0
            for m in range(receivers + 1):
                mean_fit[m] = 0
                for band in range(_BANDS):
                    mean_fit[m] += fits[band, m] / _BANDS
                worst = m if m < receivers and mean_fit[m] > mean_fit[worst] else worst
            # Mending one reversed trace of M raises the fit by (M / (M - 2))^2; ask for half of that.
            needed = max(
                limits.plane_wave_fit + limits.fit_by_chance / live,
                mean_fit[-1] * min(live / (live - 2), 1.3),
            )
            if not mean_fit[worst] > needed:
                break
            scale[frame, worst], weight[frame, worst] = -scale[frame, worst], -weight[frame, worst]
            fit[frame] = mean_fit[worst]
            # In a short array, reversing either of two receivers can give a plane wave. Trust neither.
            for m in range(receivers):
                if m != worst and weight[frame, m] != 0 and mean_fit[m] > limits.tie * mean_fit[worst]:
                    scale[frame, m] = scale[frame, worst] = 0


@inlined
def _choose_bins(spectra: Array, weight: Array, power: Array, chosen: Array) -> bool:
    """Fill `power`, and `chosen` with the bins at even steps of its running sum, to stand for it all."""
    for k in range(len(power)):
        power[k] = 0
    for m in range(len(weight)):
        row, w = spectra[m], weight[m]
        for k in range(len(power)):
            power[k] += (w * row[2 * k]) ** 2 + (w * row[2 * k + 1]) ** 2
    whole = running = 0.0
    for k in range(len(power)):
        whole += power[k]
    taken = 0
    for k in range(len(power) if whole > 0 else 0):
        running += power[k]
        while taken < len(chosen) and running >= whole * (taken + 0.5) / _BANDS:
            chosen[taken] = k
            taken += 1
    return taken == len(chosen)


@inlined
def _fit_bin(
    spectra: Array, k: int, weight: Array, waves: Array, work: Array, whole: float, fits: Array
) -> None:
    """The share of `whole` that the best plane wave explains, each receiver reversed and then none."""
    receivers, trials = len(weight), work.shape[2]
    beam, trial = work[receivers], work[receivers + 1, 0]
    for n in range(trials):
        beam[0, n] = beam[1, n] = 0
    for m in range(receivers):
        re, im = weight[m] * spectra[m, 2 * k], weight[m] * spectra[m, 2 * k + 1]
        for n in range(trials):
            cos, sin = waves[m, 0, n], waves[m, 1, n]
            work[m, 0, n], work[m, 1, n] = re * cos - im * sin, re * sin + im * cos
        for n in range(trials):
            beam[0, n] += work[m, 0, n]
            beam[1, n] += work[m, 1, n]
    for m in range(receivers + 1):
        flip = np.float32(2 if m < receivers else 0)
        for n in range(trials):
            re, im = beam[0, n] - flip * work[m, 0, n], beam[1, n] - flip * work[m, 1, n]
            trial[n] = re * re + im * im
        fits[m] = largest_magnitude(trial) / whole
