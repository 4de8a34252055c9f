"""The band, window and slowness grid for a firing, from its geometry and spectrum."""

from dataclasses import dataclass, replace

import numpy as np

from sonicproc.errors import UsageError
from sonicproc.methods.conditioning.blocks import balanced, band_filter, rounded
from sonicproc.methods.conditioning.spectrum import dominant_frequency, typical_spectrum
from sonicproc.methods.semblance.arrivals import Search
from sonicproc.model import Array, Block, Geometry, Well
from sonicproc.steps.base import Transform
from sonicproc.steps.stc.parameters import StcParameters
from sonicproc.units import US_PER_FT

HEAD_WAVE_RANGE = (36 * US_PER_FT, 230 * US_PER_FT)  # faster than any rock, to as slow as mud
STONELEY_RANGE = (175 * US_PER_FT, 750 * US_PER_FT)
FAST_MUD = 185 * US_PER_FT
_HEAD_WAVE_PERIODS, _STONELEY_PERIODS = 2.2, 2.0
_LOW_CUT = 0.4  # of the head waves' frequency
_STONELEY_HIGH_CUT = 0.45  # of the same; the pseudo-Rayleigh wave lies above
_STONELEY_BAND = (0.7, 1.4)  # an octave around its frequency
_STEPS_PER_BEAM = 10  # grid steps in the 1 / (f * aperture) that the array resolves
_FEWEST_STEPS, _MOST_STEPS = 24, 1000
_SAMPLES_PER_PERIOD = 10  # enough for the highest frequency that matters; more only costs time
_SLOWEST_INTERCEPT = 700e-6  # mud path and source delay


@dataclass(frozen=True)
class Setup:
    """How one family of waves is looked for in one firing."""

    prepare: Transform
    """Filters a conditioned block for these waves, thins its samples and balances its traces."""
    geometry: Geometry
    """Of the blocks that `prepare` returns."""
    search: Search
    frequency: float
    band: str

    @property
    def window(self) -> float:
        return self.search.window * self.geometry.sample_interval


def _ahead_of_mud(geometry: Geometry, samples: int) -> Array:
    """(receivers, samples) weights that fade out as the mud wave arrives."""
    mud_time = FAST_MUD * np.array(geometry.offsets)[:, None]
    early = np.clip((1.1 * mud_time - geometry.times(samples)) / (0.2 * mud_time), 0, 1)
    return np.asarray(np.sin(np.pi / 2 * early) ** 2, np.float32)


def head_wave_frequency(sample: Block) -> float:
    early = sample.waveforms * _ahead_of_mud(sample.geometry, sample.waveforms.shape[2])
    return dominant_frequency(early, sample.geometry.sample_interval) or _frequency(sample)


def head_wave_setup(parameters: StcParameters, sample: Block, well: Well) -> Setup:
    geometry, frequency, samples = sample.geometry, head_wave_frequency(sample), sample.waveforms.shape[2]
    low = parameters.low_cut or rounded(_LOW_CUT * frequency)
    if low >= 0.8 * geometry.nyquist:
        raise UsageError(f"--low-cut must be well under the Nyquist frequency, {geometry.nyquist:g} Hz.")
    if parameters.window and not 4 <= parameters.window / geometry.sample_interval <= samples / 2:
        raise UsageError("--window must span at least 4 samples, and at most half of the record.")
    stride = _stride(max(frequency, low), geometry)
    band = band_filter(low, 3 * max(frequency, low) if stride > 1 else None, geometry)
    prepare = _preparation(band, stride, _ahead_of_mud(geometry, samples))
    length = parameters.window or _HEAD_WAVE_PERIODS / frequency
    # A limit on shear may be meant for the dipole, far beyond any head wave.
    limits = np.append(
        parameters.limits("p", well), np.minimum(parameters.limits("s", well), HEAD_WAVE_RANGE[1])
    )
    slowness = _grid(HEAD_WAVE_RANGE, limits, frequency, geometry)
    travel = slowness * geometry.centre
    # Between the source and the array the rock may be twice as fast, or twice as slow.
    earliest = 0.5 * travel - length / 2
    latest = np.minimum(2 * travel, np.maximum(travel, FAST_MUD * geometry.centre)) + _SLOWEST_INTERCEPT
    prepared = prepare(sample)
    search = Search(slowness, earliest, latest, *_resolution(length, frequency, prepared), True, keep=7)
    return Setup(prepare, prepared.geometry, search, frequency, f"above {low:g}Hz")


def stoneley_setup(sample: Block, limits: Array, own_firing: bool) -> Setup:
    """The wave is dispersive, so it is read in one narrow band for the whole well.

    On a monopole firing it is the lowest band that has energy, well below the head waves.
    """
    geometry = sample.geometry
    frequency = _frequency(sample)
    if not own_firing:
        ceiling = _STONELEY_HIGH_CUT * head_wave_frequency(sample)
        spectrum = typical_spectrum(sample.waveforms, geometry.sample_interval)
        lowest = spectrum.lowest_usable(ceiling) if spectrum else ceiling
        frequency = float(np.clip(lowest / _STONELEY_BAND[0], ceiling / 3, ceiling))
    low, high = (rounded(share * frequency) for share in _STONELEY_BAND)
    band = band_filter(low, high, geometry, zero_phase=True)
    prepare = _preparation(
        band, _stride(frequency, geometry), np.ones(sample.waveforms.shape[1:], np.float32)
    )
    length = _STONELEY_PERIODS / frequency
    slowness = _grid(STONELEY_RANGE, limits, frequency, geometry)
    travel, prepared = slowness * geometry.centre, prepare(sample)
    earliest, latest = 0.6 * travel - length, 1.6 * travel + length
    search = Search(slowness, earliest, latest, *_resolution(length, frequency, prepared), False, keep=3)
    return Setup(prepare, prepared.geometry, search, frequency, f"{low:g}Hz to {high:g}Hz")


def _frequency(sample: Block) -> float:
    # With nothing but blank frames to go by, any frequency that the sampling allows will do.
    geometry = sample.geometry
    return dominant_frequency(sample.waveforms, geometry.sample_interval) or geometry.nyquist / 5


def _stride(frequency: float, geometry: Geometry) -> int:
    return max(int(1 / (_SAMPLES_PER_PERIOD * frequency * geometry.sample_interval)), 1)


def _preparation(band: Transform, stride: int, weights: Array) -> Transform:
    """Filter, keep every `stride`-th sample, and balance the traces by their energy under `weights`."""
    thinned = np.ascontiguousarray(weights[:, ::stride])

    def prepare(block: Block) -> Block:
        geometry = replace(block.geometry, sample_interval=stride * block.geometry.sample_interval)
        return balanced(
            replace(block, waveforms=band(block).waveforms[..., ::stride], geometry=geometry), thinned
        )

    return prepare


def _grid(default: tuple[float, float], limits: Array, frequency: float, geometry: Geometry) -> Array:
    """The default range, widened to take in the user's limits. Narrower limits act on the picks instead."""
    ends = np.append(limits[np.isfinite(limits)], default)
    steps = np.ptp(ends) * _STEPS_PER_BEAM * frequency * geometry.aperture
    return np.linspace(ends.min(), ends.max(), int(np.clip(steps, _FEWEST_STEPS, _MOST_STEPS)) + 1)


def _resolution(length: float, frequency: float, prepared: Block) -> tuple[int, float]:
    """The window in samples, and the least difference in slowness that tells two arrivals apart."""
    window = min(round(length / prepared.geometry.sample_interval), prepared.waveforms.shape[2] // 2)
    return max(window, 4), 0.5 / (frequency * prepared.geometry.aperture)
