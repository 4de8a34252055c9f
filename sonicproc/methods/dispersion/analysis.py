"""From a block of frames to labelled modes, by either method."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from sonicproc.borehole.relations import USUAL_MUD
from sonicproc.methods.conditioning.spectrum import dominant_frequency
from sonicproc.methods.dispersion.energy import Window, energy_band, find_window
from sonicproc.methods.dispersion.labels import in_doubt, label_modes
from sonicproc.methods.dispersion.names import MAIN_MODES, MODES
from sonicproc.methods.dispersion.setting import Setting
from sonicproc.methods.dispersion.tracks import (
    LEAST_RECEIVERS,
    Tracks,
    beyond_chance,
    lattice_spacing,
    receiver_patterns,
    unwrap_aliases,
    within_band,
    within_record,
)
from sonicproc.model import Array, Block, Geometry, Source

_GRID_POINTS = 48  # across the band: close enough to link poles by, and the time taken grows with them
_DEFAULT_CURVES = 6  # enough to show a mode's shape, and few enough to read in a log


@dataclass(frozen=True)
class Band:
    """Where a firing has energy, and the frequencies at which it is analysed (Hz)."""

    low: float
    high: float
    dominant: float
    grid: Array
    near_dominant: float
    """The wanted frequency, or else that of the grid, which is nearest to the dominant one."""

    @classmethod
    def of(cls, sample: Block, wanted: tuple[float, ...] = ()) -> "Band":
        """From the frames of `sample`. The grid is even across the band, and also holds `wanted` (Hz)."""
        geometry = sample.geometry
        dominant = dominant_frequency(sample.waveforms, geometry.sample_interval) or geometry.nyquist / 4
        found = energy_band(sample.waveforms, sample.live, geometry.sample_interval, 1 / dominant)
        low, high = found or (dominant / 4, min(3 * dominant, geometry.nyquist))
        step = _round_step((high - low) / _GRID_POINTS)
        even = step * np.arange(math.ceil(low / step), math.floor(high / step) + 1)
        grid = np.union1d(even, wanted)
        return cls(low, high, dominant, grid, min(wanted or grid, key=lambda each: abs(each - dominant)))


@dataclass(frozen=True)
class Frames:
    """A block ready for analysis: at true amplitude, and with no live trace in a frame that is of no use.

    `waveforms` are (frames, receivers, samples), and `live` is (frames, receivers).
    """

    waveforms: Array
    live: Array
    geometry: Geometry
    source: Source
    window: Window


Method = Callable[[Frames, Band], tuple[Array, Tracks]]
"""It gives the frame of each track, and the tracks."""


@dataclass(frozen=True)
class Dispersion:
    """The modes of some frames. The second axis of `tracks` is `modes`; `frames` are what was analysed."""

    modes: tuple[str, ...]
    tracks: Tracks
    frames: Frames
    doubtful: Array
    """(frames,) bools: the first of the modes may be a tool's or a pipe's own."""

    @property
    def has_signal(self) -> Array:
        """(frames,) bools: an arrival stands above the noise on enough receivers."""
        return np.asarray(self.frames.live.any(axis=1))

    def points(self, frame: int = 0) -> dict[str, dict[str, Array]]:
        """Each mode found in a frame: its `frequency`, `slowness` and the fields of Tracks, in SI."""
        tracks = self.tracks
        held = {"slowness": tracks.slowness, "slowness_error": tracks.slowness_error, **tracks.measured()}
        return {
            mode: {"frequency": tracks.frequencies[found]}
            | {name: held[name][frame, place, found] for name in held}
            for place, (mode, found) in enumerate(zip(self.modes, tracks.present[frame], strict=True))
            if found.any()
        }


def find_modes(
    method: Method,
    block: Block,
    source: Source,
    band: Band,
    setting: Setting,
    limits: tuple[float, float],
    dynamic_range: float,
    most_error: float,
) -> Dispersion:
    """The tracks of `method`, freed of aliases, screened by the tests of `tracks.py`, and labelled.

    `limits` bound the slowness (s/m), `dynamic_range` is in dB, and `most_error` is relative.
    """
    offsets = np.array(block.geometry.offsets)
    waveforms = block.waveforms / np.where(block.live, block.gain, np.inf)[..., None]
    window = find_window(waveforms, block.live, block.geometry, 1 / band.dominant)
    places, spacing = np.zeros((2, len(waveforms)))
    for pattern, rows in receiver_patterns(block.live):
        places[rows], spacing[rows] = len(np.unique(offsets[pattern])), lattice_spacing(offsets[pattern])
    usable = np.isfinite(window.start) & (places >= LEAST_RECEIVERS)
    live = block.live & usable[:, None]

    analysed = Frames(waveforms, live, block.geometry, source, window)
    frames, tracks = method(analysed, band)
    flexes, mud = MAIN_MODES[source] != "stoneley", np.nan_to_num(setting.mud, nan=USUAL_MUD)
    tracks = beyond_chance(tracks, places[frames])
    tracks = unwrap_aliases(tracks, spacing[frames], limits, mud[frames], flexes, block.geometry.centre)
    tracks = within_record(tracks, block.geometry, waveforms.shape[2], margin=0.5 / band.dominant)
    tracks = within_band(tracks, frames, dynamic_range, most_error)
    named = label_modes(tracks, frames, source, setting, block.geometry)
    return Dispersion(MODES[source], named, analysed, in_doubt(named, source, setting))


def _round_step(rough: float) -> float:
    """The number 1, 2, 2.5 or 5 times a power of ten that is nearest to `rough`; whole, and at least 1."""
    decade = 10.0 ** math.floor(math.log10(max(rough, 1)))
    steps = [decade * factor for factor in (1, 2, 2.5, 5, 10) if (decade * factor).is_integer()]
    return min(steps, key=lambda step: abs(math.log(step / max(rough, 1))))


def default_frequencies(sample: Dispersion, mode: str) -> tuple[float, ...]:
    """A few round frequencies (Hz) across the range in which most of the `sample` shows the mode."""
    found = sample.tracks.present[:, sample.modes.index(mode)].sum(axis=0)
    common = sample.tracks.frequencies[found >= found.max() / 2]
    step = _round_step((common[-1] - common[0]) / _DEFAULT_CURVES)
    multiples = range(math.ceil(common[0] / step), math.floor(common[-1] / step) + 1)
    return tuple(step * multiple for multiple in multiples)
