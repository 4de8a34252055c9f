"""Dispersion curves as both methods deliver them, and what is done to them afterwards."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from sonicproc.model import Array, Geometry

LEAST_RECEIVERS = 3
"""Any two receivers fit one damped wave exactly, so they cannot tell a wave from noise."""
MOST_PHASE_OVER_GROUP = 1.1
"""No borehole mode's phase slowness exceeds its group slowness by more than a few percent."""
MOST_STONELEY_DISPERSION, MOST_SLOW_FLEXURAL_DISPERSION = 1.15, 1.3
"""Group over phase slowness. Modes that are slower than the mud are only weakly dispersive."""
_HEAD_WAVE_BIAS = 0.0025
"""Share of the wavenumber by which a head wave that cannot be resolved from a mode moves it, at any noise."""
_SIGMAS = 5  # errors are judged from few degrees of freedom, and neighbouring points share their noise
_CLEAR_SIGMAS = 2  # by which an alias must be possible to be preferred to the next; the usual 95%
_MOST_PHASE_OVER_TRAVEL = 1.3  # generous, since a file may leave out the delay before its first sample
_CHANCE_MISFIT = 0.05  # a spare receiver; noise alone often fits three or four receivers this well
# of the spacing: a receiver so far out of place is 7 degrees off at one cycle a spacing
LATTICE_TOLERANCE = 0.02
_PROJECTION_WIDTH = 0.01  # of the slowness: about the error of a point
_LEAST_ERROR = 1e-3  # rad/m, so that an exact fit does not take all the weight


@dataclass(frozen=True)
class Tracks:
    """Modes followed along frequency. All is SI, NaN where absent.

    Arrays are (tracks, frequencies) until the tracks are named, and then (frames, modes, frequencies).
    """

    frequencies: Array
    """(frequencies,), increasing."""
    wavenumber: Array
    attenuation: Array
    error: Array
    """One sigma of the wavenumber (rad/m), which is also that of the attenuation (Np/m)."""
    fit: Array
    """The mode's energy over itself plus what no mode explains: 0 to 1."""
    amplitude: Array
    """Of the mode's spectrum, in waveform units times seconds."""
    phase: Array
    """Of the mode's spectrum. Prony only."""
    group_slowness: Array
    """EPRT only."""
    time: Array
    """When the mode's energy passes the middle of the array."""

    @classmethod
    def absent(cls, shape: tuple[int, ...], frequencies: Array) -> "Tracks":
        """(*shape, frequencies) arrays of NaN."""
        return cls(frequencies, *(np.full((*shape, len(frequencies)), np.nan) for _ in fields(cls)[1:]))

    def measured(self) -> dict[str, Array]:
        """Every field but `frequencies`, by name."""
        return {item.name: getattr(self, item.name) for item in fields(self)[1:]}

    def map(self, function: Callable[[Array], Array]) -> "Tracks":
        """`function` applied to each measured field."""
        return Tracks(self.frequencies, **{name: function(held) for name, held in self.measured().items()})

    def where(self, keep: Array) -> "Tracks":
        """NaN outside `keep`, which broadcasts to their shape."""
        return self.map(lambda values: np.where(keep, values, np.nan))

    @property
    def present(self) -> Array:
        """Where a track has a point."""
        present: Array = np.isfinite(self.wavenumber)
        return present

    @property
    def slowness(self) -> Array:
        """Phase slowness, k / (2 pi f), in s/m."""
        slowness: Array = self.wavenumber / (2 * np.pi * self.frequencies)
        return slowness

    @property
    def slowness_error(self) -> Array:
        """One sigma: from the misfit, and from what leaves none."""
        error: Array = np.hypot(self.error, _HEAD_WAVE_BIAS * self.wavenumber) / (
            2 * np.pi * self.frequencies
        )
        return error

    @property
    def quality(self) -> Array:
        """The spatial quality factor k / (2 alpha). NaN unless alpha is two sigmas above zero."""
        return self.wavenumber / np.where(self.attenuation > 2 * self.error, 2 * self.attenuation, np.nan)


def joined(parts: Sequence[tuple[Array, Tracks]]) -> tuple[Array, Tracks]:
    """One list of tracks from several. Each comes with the frames of its tracks."""
    held = [tracks.measured() for _, tracks in parts]
    whole = {name: np.concatenate([each[name] for each in held]) for name in held[0]}
    return np.concatenate([frames for frames, _ in parts]), Tracks(parts[0][1].frequencies, **whole)


def receiver_patterns(live: Array) -> list[tuple[Array, Array]]:
    """Each distinct row of the (frames, receivers) bools `live`, with the frames that have it."""
    frames: dict[bytes, list[int]] = {}
    for frame, pattern in enumerate(live):
        frames.setdefault(pattern.tobytes(), []).append(frame)
    return [(live[each[0]], np.array(each)) for each in frames.values()]


def lattice_spacing(offsets: Array) -> float:
    """The largest distance of which every gap is a multiple, or 0 if there is no such distance.

    Wavenumbers that differ by 2 pi over it cannot be told apart.
    """
    gaps = np.diff(np.unique(np.round(offsets, 6)))
    if not len(gaps):
        return 0.0
    for parts in (1, 2, 3, 4):
        spacing = gaps.sum() / np.rint(gaps / gaps.min() * parts).sum()
        places = np.cumsum(gaps) / spacing
        if np.abs(places - np.rint(places)).max() < LATTICE_TOLERANCE:
            return float(spacing)
    return 0.0


def trend(tracks: Tracks, use: Array) -> tuple[Array, Array, Array, Array]:
    """A straight line through the wavenumbers in `use`, as (tracks,) arrays.

    They are the mean frequency, the phase slowness there, the group slowness, and one sigma of that.
    """
    weight = np.where(use, np.fmax(tracks.error, _LEAST_ERROR) ** -2.0, 0)
    cycles = np.where(use, tracks.wavenumber, 0) / (2 * np.pi)
    with np.errstate(divide="ignore", invalid="ignore"):
        middle = (weight * tracks.frequencies).sum(axis=1) / weight.sum(axis=1)
        phase = (weight * cycles).sum(axis=1) / weight.sum(axis=1) / middle
        lever = tracks.frequencies - middle[..., None]
        spread = (weight * lever**2).sum(axis=1)
        spread[use.sum(axis=1) < 2] = np.nan
        return middle, phase, (weight * lever * cycles).sum(axis=1) / spread, spread**-0.5 / (2 * np.pi)


def unwrap_aliases(
    tracks: Tracks, spacing: Array, limits: tuple[float, float], mud: Array, flexes: bool, offset: float
) -> Tracks:
    """Add to each track the multiple of 2 pi / spacing that makes it a possible mode, or else drop it.

    The slope of a track is its group slowness whatever the alias. The alias taken is the slowest one within
    `limits` (s/m) that the group slowness allows, over the whole track and over its lowest third, and that
    the arrival time at `offset` (m) allows. It may be slower than the mud only if it hardly disperses.
    A track is dropped if its slope is too uncertain to choose. `spacing` (m, 0 for no aliasing) and `mud`
    (s/m) have one value a track. A source that `flexes` the hole is a dipole or a quadrupole.
    """
    present = tracks.present
    lowest = present & (present.cumsum(axis=1) <= np.maximum(present.sum(axis=1, keepdims=True) / 3, 3))
    period = 1 / np.where(spacing > 0, spacing, 1e-6)
    trends = [trend(tracks, use) for use in (lowest, present)]
    latest = np.where(present, tracks.time, 0).max(axis=1) / offset
    limit, turns = np.minimum(_MOST_PHASE_OVER_TRAVEL * latest, limits[1]), np.full(len(present), np.inf)
    for middle, phase, group, error in trends:
        slowest = np.minimum(MOST_PHASE_OVER_GROUP * group + _SIGMAS * error, limit)
        turns = np.minimum(turns, np.floor((slowest - phase) * middle / period))
    doubtful = phase + turns * period / middle > MOST_PHASE_OVER_GROUP * group - _CLEAR_SIGMAS * error
    middle, phase = trends[0][:2]
    turns[doubtful & (phase + (turns - 1) * period / middle > limits[0])] = np.nan
    most = MOST_SLOW_FLEXURAL_DISPERSION if flexes else MOST_STONELEY_DISPERSION
    for middle, phase, group, error in trends:
        slowness = phase + turns * period / middle
        too_dispersive = (slowness > mud) & (group - _SIGMAS * error > most * slowness)
        under_mud = np.floor((mud - phase) * middle / period)
        turns = np.where(too_dispersive & (phase + under_mud * period / middle > limits[0]), under_mud, turns)
    unwrapped = replace(tracks, wavenumber=tracks.wavenumber + 2 * np.pi * (turns * period)[..., None])
    return unwrapped.where((unwrapped.slowness >= limits[0]) & (unwrapped.slowness <= limits[1]))


def beyond_chance(tracks: Tracks, receivers: Array) -> Tracks:
    """Only the tracks whose mean fit is better than noise gives on so few `receivers` (a count a track)."""
    misfit = np.where(tracks.present, 1 - tracks.fit, 0).sum(axis=1, keepdims=True)
    allowed = _CHANCE_MISFIT * (receivers[:, None] - 2) * tracks.present.sum(axis=1, keepdims=True)
    return tracks.where(misfit <= allowed)


def within_record(tracks: Tracks, geometry: Geometry, samples: int, margin: float) -> Tracks:
    """Only the points whose energy passes the farthest receiver `margin` seconds before the record ends."""
    passing = tracks.time + np.fmax(tracks.slowness, tracks.group_slowness) * geometry.aperture / 2
    return tracks.where(passing + margin < geometry.times(samples)[-1])


def within_band(tracks: Tracks, frames: Array, dynamic_range: float, most_error: float) -> Tracks:
    """Only the points within `dynamic_range` (dB) of their track's peak, and known to `most_error` (0 to 1).

    A track goes altogether if its own peak is more than that range below the strongest of its frame, which
    `frames` gives.
    """
    floor = 10 ** (-dynamic_range / 20)
    peak, strongest = np.fmax.reduce(tracks.amplitude, axis=1, initial=0), np.zeros(frames.max(initial=0) + 1)
    np.maximum.at(strongest, frames, peak)
    strong = (tracks.amplitude >= floor * peak[:, None]) & (peak >= floor * strongest[frames])[:, None]
    return tracks.where(strong & ~(tracks.error > most_error * tracks.wavenumber))


def projection_axis(low: float, high: float) -> Array:
    """Slownesses from `low` to `high` (s/m) in equal ratios, two to the width of the projection's blur."""
    return np.asarray(np.exp(np.arange(np.log(low), np.log(high), _PROJECTION_WIDTH / 2)))


def projection(tracks: Tracks, axis: Array, by_amplitude: bool = False) -> Array:
    """(frames, slownesses): the best fit of any curve that passes through each slowness of `axis` (s/m).

    With `by_amplitude` it is the greatest amplitude there instead, over the greatest of the frame.

    Neighbouring points of a track are joined, so a steep curve leaves no gaps, and ends are blurred by 1%.
    """
    slowness = np.log(tracks.slowness)
    following = np.concatenate([slowness[..., 1:], slowness[..., -1:]], axis=2)
    low, high = np.fmin(slowness, following), np.fmax(slowness, following)
    projected = np.zeros((len(slowness), len(axis)))
    for frame, present in enumerate(tracks.present):
        outside = np.maximum(
            low[frame, present, None] - np.log(axis), np.log(axis) - high[frame, present, None]
        )
        blurred = np.exp(-0.5 * (np.maximum(outside, 0) / _PROJECTION_WIDTH) ** 2)
        weight = (tracks.amplitude if by_amplitude else tracks.fit)[frame, present, None]
        weight = weight / weight.max(initial=0) if by_amplitude else weight
        projected[frame] = (weight * blurred).max(axis=0, initial=0)
    return projected
