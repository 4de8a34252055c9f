"""The band, window and slowness grid for a firing, from its geometry and spectrum."""

from dataclasses import dataclass, replace

import numpy as np

from sonicproc.errors import UsageError
from sonicproc.methods.arrivals import Search
from sonicproc.methods.spectrum import dominant_frequency
from sonicproc.model import Array, Block, Geometry
from sonicproc.steps.base import Transform
from sonicproc.steps.conditioning.bandpass import band_filter
from sonicproc.steps.stc.parameters import StcParameters
from sonicproc.units import US_PER_FT

HEAD_WAVE_RANGE = (36 * US_PER_FT, 230 * US_PER_FT)  # faster than any rock, to as slow as mud
STONELEY_RANGE = (165 * US_PER_FT, 750 * US_PER_FT)
FAST_MUD = 185 * US_PER_FT
_HEAD_WAVE_PERIODS, _STONELEY_PERIODS = 2.2, 2.0
_LOW_CUT = 0.4  # of the head waves' frequency
_STONELEY_HIGH_CUT = 0.45  # of the same; the pseudo-Rayleigh wave lies above
_STEPS_PER_BEAM = 10  # grid steps in the 1 / (f * aperture) that the array resolves
_FEWEST_STEPS, _MOST_STEPS = 24, 1000
_SAMPLES_PER_PERIOD = 10  # enough for the highest frequency that matters; more only costs time
_SLOWEST_INTERCEPT = 700e-6  # mud path and source delay


@dataclass(frozen=True)
class Setup:
    """How one family of waves is looked for in one firing."""

    prepare: Transform
    """Filters a conditioned block for these waves, and thins its samples."""
    geometry: Geometry
    """Of the blocks that `prepare` returns."""
    search: Search
    frequency: float
    band: str

    @property
    def window(self) -> float:
        return self.search.window * self.geometry.sample_interval


def head_wave_frequency(sample: Block) -> float:
    """The dominant frequency of what arrives ahead of the mud wave."""
    geometry = sample.geometry
    mud_time = FAST_MUD * np.array(geometry.offsets)[:, None]
    early = np.clip((1.1 * mud_time - geometry.times(sample.waveforms.shape[2])) / (0.2 * mud_time), 0, 1)
    ahead = dominant_frequency(sample.waveforms * np.sin(np.pi / 2 * early) ** 2, geometry.sample_interval)
    return ahead or _frequency(sample)


def head_wave_setup(parameters: StcParameters, sample: Block, limits: Array) -> Setup:
    geometry, frequency = sample.geometry, head_wave_frequency(sample)
    low = parameters.low_cut or float(f"{_LOW_CUT * frequency:.3g}")
    if low >= 0.8 * geometry.nyquist:
        raise UsageError(f"--low-cut must be well under the Nyquist frequency, {geometry.nyquist:g} Hz.")
    prepare, thinned = _filter_and_thin(
        low, 3 * max(frequency, low), frequency, geometry, always_low_pass=False
    )
    length = parameters.window or _HEAD_WAVE_PERIODS / frequency
    if parameters.window and not 4 <= length / geometry.sample_interval <= sample.waveforms.shape[2] / 2:
        raise UsageError("--window must span at least 4 samples, and at most half of the record.")
    slowness = _grid(HEAD_WAVE_RANGE, limits, frequency, geometry)
    travel = slowness * geometry.centre
    # Between the source and the array the rock may be twice as fast, or twice as slow.
    latest = np.minimum(2 * travel, np.maximum(travel, FAST_MUD * geometry.centre)) + _SLOWEST_INTERCEPT
    search = Search(
        slowness, 0.5 * travel - length / 2, latest, *_resolution(length, frequency, thinned, sample), True, 6
    )
    return Setup(prepare, thinned, search, frequency, f"above {low:g}Hz")


def stoneley_setup(sample: Block, limits: Array, own_firing: bool) -> Setup:
    """On a monopole firing, the Stoneley wave is sought in the band below the head waves."""
    geometry = sample.geometry
    if own_firing:
        frequency = _frequency(sample)
        high = float(f"{3 * frequency:.3g}")
    else:
        high = float(f"{_STONELEY_HIGH_CUT * head_wave_frequency(sample):.3g}")
        frequency = min(_frequency(band_filter(None, high, geometry)(sample)), high)
    prepare, thinned = _filter_and_thin(None, high, frequency, geometry, always_low_pass=not own_firing)
    length = _STONELEY_PERIODS / frequency
    slowness = _grid(STONELEY_RANGE, limits, frequency, geometry)
    travel = slowness * geometry.centre
    search = Search(
        slowness,
        0.6 * travel - length,
        1.6 * travel + length,
        *_resolution(length, frequency, thinned, sample),
        False,
        3,
    )
    return Setup(prepare, thinned, search, frequency, f"below {high:g}Hz")


def _frequency(sample: Block) -> float:
    # With nothing but blank frames to go by, any frequency that the sampling allows will do.
    geometry = sample.geometry
    return dominant_frequency(sample.waveforms, geometry.sample_interval) or geometry.nyquist / 5


def _filter_and_thin(
    low: float | None, high: float, frequency: float, geometry: Geometry, always_low_pass: bool
) -> tuple[Transform, Geometry]:
    stride = max(int(1 / (_SAMPLES_PER_PERIOD * frequency * geometry.sample_interval)), 1)
    apply = band_filter(low, high if always_low_pass or stride > 1 else None, geometry)
    thinned = replace(geometry, sample_interval=stride * geometry.sample_interval)
    return lambda block: replace(
        block, waveforms=apply(block).waveforms[..., ::stride], geometry=thinned
    ), thinned


def _grid(default: tuple[float, float], limits: Array, frequency: float, geometry: Geometry) -> Array:
    """The default range, widened to take in the user's limits. Narrower limits act on the picks instead."""
    ends = np.append(limits[np.isfinite(limits)], default)
    steps = np.ptp(ends) * _STEPS_PER_BEAM * frequency * geometry.aperture
    return np.linspace(ends.min(), ends.max(), int(np.clip(steps, _FEWEST_STEPS, _MOST_STEPS)) + 1)


def _resolution(length: float, frequency: float, thinned: Geometry, sample: Block) -> tuple[int, float]:
    """The window in samples, and the least difference in slowness that tells two arrivals apart."""
    record = sample.waveforms.shape[2] * sample.geometry.sample_interval
    return max(round(min(length, record / 2) / thinned.sample_interval), 4), 0.5 / (
        frequency * thinned.aperture
    )
