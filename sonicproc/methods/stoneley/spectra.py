"""The Stoneley wave's band, each trace's spectrum in it, and the one wave that best fits a frame."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from sonicproc.borehole.hole import Typical
from sonicproc.methods.conditioning.spectrum import typical_spectrum
from sonicproc.methods.stoneley.tube import Tube
from sonicproc.model import Array, Block, Geometry

FREQUENCIES = 8
"""In the band. Damped as they are, more would repeat each other."""
_WIDEST = 1.0  # k a at the top of the band; beyond it the pressure is not even across a cave
_HIGHEST = 2000.0  # Hz; in a slim hole, higher frequencies see less flow and more of a rough wall
_USUAL_STONELEY = 1.12  # times the mud's slowness
_TAILS = 0.03  # of the power below the ceiling, left out at each end of the band
_OCTAVES = (1.0, 2.5)  # the narrowest and the widest band
_DAMPING = (0.06, 0.12)  # the least and the most, over the centre's angular frequency
_DAMPED = 3.5  # nepers from the direct wave to the end of the record, which cuts echoes short
_LEAST_DAMPED = 2.0  # nepers, short of which the end of the record passes for reflectors
_LEAD = 1.0  # periods of the centre frequency, before the pulse's peak, from which it is whole
_SCALES = np.geomspace(0.7, 1.5, 77)  # of the predicted slowness; the mud alone may be a fifth off
_LEAST_COHERENCE = 0.5  # on a scale where noise gives 0. A wide cave leaves 0.7


@dataclass(frozen=True)
class Band:
    """Where and how the spectra are taken."""

    frequencies: Array
    power: Array
    """The source's at each, with a sum of 1."""
    peak_time: float = 0.0
    """When the pulse peaks at no offset."""
    damping: float = 0.0
    """In 1/s."""
    cut_short: bool = False
    """The record ends while echoes are still strong, whatever the damping."""

    @property
    def omega(self) -> Array:
        """Complex angular frequencies w + i d. They damp a trace by exp(-d t), and with it late noise and far
        echoes, but unlike a window they leave the wave equation exact.
        """
        return np.asarray(2 * np.pi * self.frequencies + 1j * self.damping)

    @property
    def weights(self) -> Array:
        """Of each frequency in a mean slowness: its inverse variance in white noise, with a sum of 1."""
        weights = self.power * self.frequencies**2
        return np.asarray(weights / weights.sum())

    @property
    def centre(self) -> float:
        """In Hz."""
        return float(self.power @ self.frequencies)

    @property
    def redundancy(self) -> float:
        """The factor by which the correlation of damped noise between frequencies raises a variance."""
        apart = np.pi * (self.frequencies[:, None] - self.frequencies) / self.damping
        return float(self.power @ (1 / (1 + apart**2)).sum(axis=1))


class OneWay(NamedTuple):
    """A single wave that leaves the source, fitted to each frame alone. NaN where there is none."""

    slowness: Array
    """(frames, frequencies), complex."""
    error: Array
    """(frames,) one sigma of each part of its mean over the band."""
    misfit: Array
    """(frames,) variance that it leaves, in spectra of unit power."""


def band_of(sample: Block, hole: Typical) -> Band | None:
    """The part of the source's spectrum where this `hole` is narrow. None if it holds nothing."""
    geometry, samples = sample.geometry, sample.waveforms.shape[2]
    spectrum = typical_spectrum(sample.waveforms, geometry.sample_interval)
    slowness = _USUAL_STONELEY * hole.mud_slowness
    aliased = 0.4 / (slowness * geometry.spacing)
    ceiling = min(_WIDEST / (np.pi * hole.diameter * slowness), _HIGHEST, aliased, 0.8 * geometry.nyquist)
    if spectrum is None or ceiling * samples * geometry.sample_interval < 4:
        return None
    fine = np.linspace(0, ceiling, 256)
    power = np.interp(fine, spectrum.frequencies, spectrum.signal)
    if not power.any():
        return None
    low, high = np.interp([_TAILS, 1 - _TAILS], np.cumsum(power) / power.sum(), fine)
    frequencies = np.linspace(
        np.clip(low, high / 2 ** _OCTAVES[1], high / 2 ** _OCTAVES[0]), high, FREQUENCIES
    )
    power = np.interp(frequencies, fine, power) + 1e-6 * power.max()
    return Band(frequencies, power / power.sum())


def arrival_times(tube: Tube, position: Array, geometry: Geometry) -> Array:
    """(frames, receivers) travel times of the direct wave, for arrays centred at `position`."""
    return tube.travel_time(position[:, None] - geometry.centre, position[:, None] + geometry.positions)


def timed(band: Band, sample: Block, arrival: Array) -> Band:
    """With its `peak_time` and `damping`, from the envelopes of frames whose waves take `arrival` to come."""
    geometry, samples = sample.geometry, sample.waveforms.shape[2]
    frequencies = np.fft.rfftfreq(2 * samples, geometry.sample_interval)
    passed = np.exp(-((frequencies / band.frequencies[-1]) ** 4)) * (frequencies > band.frequencies[0])
    envelope = np.abs(np.fft.ifft(np.fft.rfft(sample.waveforms, 2 * samples) * passed, 2 * samples))
    peaks = geometry.times(samples)[envelope[..., :samples].argmax(axis=2)]
    left = geometry.times(samples)[-1] - np.median(peaks[sample.live]) + geometry.sample_interval
    damping = np.clip(_DAMPED / left, *2 * np.pi * band.centre * np.array(_DAMPING))
    peak_time, cut_short = np.median((peaks - arrival)[sample.live]), damping * left < _LEAST_DAMPED
    return replace(band, peak_time=float(peak_time), damping=float(damping), cut_short=bool(cut_short))


def damped_spectra(block: Block, band: Band, arrival: Array) -> Array:
    """(frames, receivers, frequencies) at `band.omega`, with unit power in each frame's live traces.

    What comes before the wave is muted, since damping would raise it.
    """
    times, period = block.geometry.times(block.waveforms.shape[2]), 1 / band.centre
    onset = arrival[:, :1] + band.peak_time - _LEAD * period
    gate = np.clip(1 + 2 * (times - onset) / period, 0, 1) * np.clip(2 * (times[-1] - times) / period, 0, 1)
    waves = np.exp(1j * (times - times[0])[:, None] * band.omega)
    spectra = ((block.waveforms * gate[:, None]) @ waves.view(float)).view(complex) / block.gain[..., None]
    power = np.square(np.abs(spectra)).sum(axis=(1, 2)) / (
        FREQUENCIES * np.maximum(block.live.sum(axis=1), 1)
    )
    return np.asarray(spectra / np.sqrt(np.where(power > 0, power, 1))[:, None, None])


def slowness_scale(spectra: Array, band: Band, slowness: Array, positions: Array) -> float:
    """The factor on the predicted (frames, frequencies) `slowness` that best stacks the usual frame."""
    phase = (band.omega.real * slowness.real)[:, None] * positions[:, None]
    beams = (spectra * np.exp(-1j * _SCALES[:, None, None, None] * phase)).sum(axis=2)
    power = np.square(np.abs(beams)).sum(axis=2)
    return float(np.median(_SCALES[power.argmax(axis=0)[power.any(axis=0)]]))


def one_way(spectra: Array, live: Array, band: Band, start: Array, positions: Array) -> OneWay:
    """Least squares for c exp(i w s x) at each frequency, by Gauss-Newton from the slownesses `start`."""
    omega, x, count = band.omega, positions[:, None], live.sum(axis=1)
    slowness, longest = start.astype(complex), 1 / np.ptp(positions)
    for _ in range(5):
        wave = np.exp(1j * (omega * slowness)[:, None] * x) * live[..., None]
        wave *= _ratio((wave.conj() * spectra).sum(axis=1), np.square(np.abs(wave)).sum(axis=1))[:, None]
        power, residual = np.square(np.abs(wave)), spectra - wave
        lever = x - _ratio((power * x).sum(axis=1), power.sum(axis=1))[:, None]
        spread = (power * lever**2).sum(axis=1)
        step = _ratio((lever * wave.conj() * residual).sum(axis=1), 1j * spread)
        slowness += step / np.maximum(np.abs(step) / longest, 1) / omega
    variance = np.square(np.abs(residual)).sum(axis=1) / np.maximum(count - 2, 1)[:, None]
    misfit = variance.mean(axis=1)
    error = np.sqrt(band.redundancy * _ratio(variance, 2 * spread * np.abs(omega) ** 2) @ band.weights**2)
    absent = np.where((count > 2) & (misfit < 1 - _LEAST_COHERENCE), 0, np.nan)
    return OneWay(slowness + absent[:, None], error + absent, misfit + absent)


def _ratio(above: Array, below: Array) -> Array:
    """Zero for a frame with no traces, where both are."""
    return np.asarray(above / np.where(below == 0, 1, below))
