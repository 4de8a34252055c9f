"""Frames as whitened spectra, so that weak low frequencies count as much as the Airy phase."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy.fft

from sonicproc.borehole.relations import FASTEST_SHEAR
from sonicproc.compiled import kernel
from sonicproc.methods.semblance.panel import unit_peak
from sonicproc.model import Array, Geometry

_LOWEST, _HIGHEST = 0.1, 2.5  # times the dominant frequency; a broad pulse has next to nothing outside
_SUMMARISED = (0.2, 2.2)  # the same
SUMMARY_POINTS = 16  # about two to each frequency that a windowed pulse can tell from the next
_FEWEST_BINS = 16  # so that a short record still has a noise floor to measure
_SMOOTHING = 1 / 25  # half-width of the level's smoothing, in dominant frequencies; tuned on simulated wells
_TAPER = 1 / 32  # of the record, at its ends; tuned on simulated wells
# where the search starts: clear of any rock's shear, so that no peak is at its edge
FASTEST_TRIAL = FASTEST_SHEAR / 1.2
# power over the noise floor at which a frequency has half its full weight: twice the amplitude
_ABOVE_NOISE = 4.0
_RANGE = 1e-3  # power under the peak to which whitening reaches; tuned on simulated wells
_CLIPPED_RANGE = 0.05  # clipping mixes the strong frequencies into the weak ones at about this level


@dataclass(frozen=True)
class Band:
    """The Fourier frequencies (Hz) of a record that are used, from zero up."""

    geometry: Geometry
    samples: int
    dominant: float
    frequencies: Array

    @classmethod
    def around(cls, dominant: float, geometry: Geometry, samples: int) -> "Band":
        """The band for a wave whose frequency is `dominant` (Hz), in a record of `samples`."""
        frequencies = np.fft.rfftfreq(samples, geometry.sample_interval).astype(np.float32)
        count = max(int(np.searchsorted(frequencies, _HIGHEST * dominant)), _FEWEST_BINS)
        return cls(geometry, samples, dominant, frequencies[:count])

    @property
    def period(self) -> float:
        """The record's length (s), over which its transform repeats."""
        return self.samples * self.geometry.sample_interval

    @property
    def omega(self) -> Array:
        """2 pi f, in rad/s."""
        return np.float32(2 * np.pi) * self.frequencies

    @property
    def octaves(self) -> Array:
        """The width of each bin in octaves; zero for those too low to use."""
        usable = self.frequencies >= _LOWEST * self.dominant
        width: Array = usable / (np.maximum(self.frequencies, 1) * np.float32(self.period * np.log(2)))
        return width

    @cached_property
    def summary(self) -> tuple[Array, Array]:
        """A few frequencies at which a measured curve is kept, and which (bins, few) belong to each."""
        edges = (
            self.dominant * np.linspace(_SUMMARISED[0] ** 0.5, _SUMMARISED[1] ** 0.5, SUMMARY_POINTS + 1) ** 2
        )
        members = (self.frequencies[:, None] >= edges[:-1]) & (self.frequencies[:, None] < edges[1:])
        return np.asarray((edges[:-1] + edges[1:]) / 2, np.float32), members.astype(np.float32)


@dataclass(frozen=True)
class Spectra:
    whitened: Array
    """Complex64 (frames, receivers, frequencies), with time counted from the firing."""
    colour: Array
    """(frames, frequencies): the power by which each was divided."""
    live: Array


def smooth(values: Array, reach: Array | int) -> Array:
    """The mean over `reach` places on each side, along the rows of (rows, places). A row may have its own."""
    means = np.empty(values.shape, np.float32)
    _smooth(np.ascontiguousarray(values, np.float32), np.full(len(values), reach, np.int64), means)
    return means


@kernel
def _smooth(values: Array, reach: Array, means: Array) -> None:
    places = values.shape[1]
    running = np.zeros(places + 1)
    for row in range(len(values)):
        for n in range(places):
            running[n + 1] = running[n] + values[row, n]
        for n in range(places):
            first, last = max(n - reach[row], 0), min(n + reach[row] + 1, places)
            means[row, n] = (running[last] - running[first]) / (last - first)


def power(values: Array) -> Array:
    """|x|^2 of each complex value."""
    values = np.ascontiguousarray(values)
    squared = np.empty(values.shape, values.real.dtype)
    _power(values.reshape(-1).view(squared.dtype), squared.reshape(-1))
    return squared


@kernel
def _power(parts: Array, squared: Array) -> None:
    for n in range(len(squared)):
        squared[n] = parts[2 * n] * parts[2 * n] + parts[2 * n + 1] * parts[2 * n + 1]


def whiten(waveforms: Array, live: Array, band: Band, clipped: Array) -> Spectra:
    """X(f) / sqrt(smoothed power + floor): one zero-phase filter a frame, common to its receivers.

    `waveforms` are (frames, receivers, samples), `live` is (frames, receivers), and `clipped` is (frames,).
    """
    # Whitening would lift what a cut end or a filter's start-up leaks, and it would pass for a pulse.
    places, length = np.arange(band.samples), max(_TAPER * band.samples, 1)
    lead_in = (
        FASTEST_TRIAL * band.geometry.offsets[0] - band.geometry.start_time
    ) / band.geometry.sample_interval
    ramp = np.minimum(places / max(lead_in, length / 2), places[::-1] / length)
    taper = np.sin(np.pi / 2 * np.minimum(ramp, 1), dtype=np.float32) ** 2
    spectra = scipy.fft.rfft(unit_peak(waveforms) * taper)[..., : len(band.frequencies)]
    usable = band.octaves > 0
    reach = max(round(_SMOOTHING * band.dominant * band.period), 1)
    level = smooth(power(spectra).sum(axis=1), reach)
    ordered = np.sort(level[:, usable], axis=1)
    noise, peak = ordered[:, ordered.shape[1] // 4], ordered[:, -1]
    floor = np.maximum(_ABOVE_NOISE * noise, peak * np.where(clipped, _CLIPPED_RANGE, _RANGE))
    colour = np.asarray(level + floor[:, None] + 1e-20, np.float32)
    from_firing = (usable * np.exp(-1j * band.omega * band.geometry.start_time)).astype(np.complex64)
    return Spectra(spectra * (from_firing / np.sqrt(colour))[:, None], colour, live)
