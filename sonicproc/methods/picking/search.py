"""The band, window and slowness grid in which a family of waves is sought, from geometry and spectrum."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sonicproc.borehole.relations import FAST_MUD
from sonicproc.methods.conditioning.blocks import balanced, band_filter, rounded
from sonicproc.methods.conditioning.spectrum import dominant_frequency, typical_spectrum
from sonicproc.methods.semblance.arrivals import Search
from sonicproc.model import Array, Block, Geometry, Source

_LOW_CUT, _HIGH_CUT = 0.4, 3.0  # of the head waves' frequency: over the Stoneley wave, and under aliasing
_STONELEY_HIGH_CUT = 0.45  # of the same; the pseudo-Rayleigh wave lies above
_OCTAVE = (0.7, 1.4)  # around a guided wave's frequency
_LOWEST_LEAKY = 2000.0  # Hz; lower, a wavelength exceeds an array and the mode is hardly excited
_STEPS_PER_BEAM = 10  # grid steps in the 1 / (f * aperture) that the array resolves
_FEWEST_STEPS, _MOST_STEPS = 24, 1000  # enough to hold a peak, and a bound on the work
_SAMPLES_PER_PERIOD = 10  # enough for the highest frequency that matters; more only costs time
_SLOWEST_INTERCEPT = 700e-6  # the mud path of a very large hole, and the source's delay


class Passband(NamedTuple):
    """Hz. A band without a `high` corner is causal; one with it is zero-phase."""

    frequency: float
    low: float
    high: float | None = None

    def __str__(self) -> str:
        return f"{self.low:g}Hz to {self.high:g}Hz" if self.high else f"above {self.low:g}Hz"


@dataclass(frozen=True)
class Family:
    """Waves that are sought on one semblance panel."""

    name: str
    sources: tuple[Source, ...]
    """The kinds of firing that hold them, the best first."""
    band: Callable[[Block, Source], Passband]
    """From sample frames of such a firing."""
    slowness: tuple[float, float]
    periods: float
    """Length of the window."""
    head_waves: bool
    """They are found by their onset, and spread as 1 / offset. Guided waves are found by their energy."""
    keep: int
    """Arrivals kept a frame."""


@dataclass(frozen=True)
class Setup:
    """How one family is sought in one firing."""

    prepare: Callable[[Block], Block]
    """Filters a conditioned block for these waves, thins its samples and balances its traces."""
    geometry: Geometry
    """Of the blocks that `prepare` returns."""
    search: Search
    band: Passband

    @property
    def window(self) -> float:
        """Seconds."""
        return self.search.window * self.geometry.sample_interval


def head_wave_band(sample: Block, source: Source) -> Passband:
    """Above 0.4 of the dominant frequency of what comes ahead of the mud wave."""
    early = sample.waveforms * _ahead_of_mud(sample.geometry, sample.waveforms.shape[2])
    frequency = dominant_frequency(early, sample.geometry.sample_interval) or typical_frequency(sample)
    return Passband(frequency, rounded(_LOW_CUT * frequency))


def stoneley_band(sample: Block, source: Source) -> Passband:
    """One octave for the whole well, since the wave is dispersive.

    On a monopole firing it is the lowest that has energy, well below the head waves.
    """
    frequency = typical_frequency(sample)
    if source != "stoneley":
        ceiling = _STONELEY_HIGH_CUT * head_wave_band(sample, source).frequency
        spectrum = typical_spectrum(sample.waveforms, sample.geometry.sample_interval)
        lowest = spectrum.lowest_usable(ceiling) if spectrum else ceiling
        frequency = float(np.clip(lowest / _OCTAVE[0], ceiling / 3, ceiling))
    return Passband(frequency, *(rounded(share * frequency) for share in _OCTAVE))


def leaky_band(sample: Block, source: Source) -> Passband:
    """The octave above a Stoneley firing's own, or the one under a monopole's head waves.

    Leaky P has the rock's slowness at low frequency, and nears the mud's as frequency rises.
    """
    if source == "stoneley":
        frequency = max(2 * typical_frequency(sample), _LOWEST_LEAKY)
    else:
        frequency = _LOW_CUT * typical_frequency(sample)
    frequency = min(frequency, sample.geometry.nyquist / 2)
    return Passband(frequency, *(rounded(share * frequency) for share in _OCTAVE))


def typical_frequency(sample: Block) -> float:
    """The dominant frequency (Hz) or, with only blank frames to go by, one that the sampling allows."""
    geometry = sample.geometry
    return dominant_frequency(sample.waveforms, geometry.sample_interval) or geometry.nyquist / 5


def plan_search(family: Family, band: Passband, sample: Block, limits: Array, window: float | None) -> Setup:
    """The search of frames like `sample`, with a `window` in seconds, or else the family's own.

    The grid is widened to take in any `limits` (s/m, NaN for none). Narrower ones act on the picks instead.
    """
    geometry, frequency = sample.geometry, band.frequency
    length = window or family.periods / frequency
    ends = np.append(limits[np.isfinite(limits)], family.slowness)
    steps = np.clip(
        np.ptp(ends) * _STEPS_PER_BEAM * frequency * geometry.aperture, _FEWEST_STEPS, _MOST_STEPS
    )
    slowness = np.linspace(ends.min(), ends.max(), int(steps) + 1)
    travel = slowness * geometry.centre
    if family.head_waves:
        # Between the source and the array the rock may be twice as fast, or twice as slow.
        earliest = 0.5 * travel - length / 2
        latest = np.minimum(2 * travel, np.maximum(travel, FAST_MUD * geometry.centre)) + _SLOWEST_INTERCEPT
    else:
        earliest, latest = 0.6 * travel - length, 1.6 * travel + length
    prepare = _preparation(family, band, geometry, sample.waveforms.shape[2])
    prepared = prepare(sample)
    samples = max(min(round(length / prepared.geometry.sample_interval), prepared.waveforms.shape[2] // 2), 4)
    resolution = 0.5 / (frequency * geometry.aperture)
    search = Search(slowness, earliest, latest, samples, resolution, family.head_waves, family.keep)
    return Setup(prepare, prepared.geometry, search, band)


def _ahead_of_mud(geometry: Geometry, samples: int) -> Array:
    """(receivers, samples) weights that fade out as the mud wave arrives."""
    mud_time = FAST_MUD * np.array(geometry.offsets)[:, None]
    early = np.clip((1.1 * mud_time - geometry.times(samples)) / (0.2 * mud_time), 0, 1)
    return np.asarray(np.sin(np.pi / 2 * early) ** 2, np.float32)


def _preparation(
    family: Family, band: Passband, geometry: Geometry, samples: int
) -> Callable[[Block], Block]:
    highest = max(band.frequency, band.low)
    stride = max(int(1 / (_SAMPLES_PER_PERIOD * highest * geometry.sample_interval)), 1)
    high = band.high or (_HIGH_CUT * highest if stride > 1 else None)
    passed = band_filter(band.low, high, geometry, zero_phase=band.high is not None, stride=stride)
    whole = np.ones((len(geometry.offsets), samples), np.float32)
    weights = np.ascontiguousarray(
        (_ahead_of_mud(geometry, samples) if family.head_waves else whole)[:, ::stride]
    )
    return lambda block: balanced(passed(block), weights)
