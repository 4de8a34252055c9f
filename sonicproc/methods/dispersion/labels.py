"""Names for the tracks of a frame, from what each kind of mode can and cannot do."""

import math
from dataclasses import dataclass
from statistics import median
from typing import NamedTuple

import numpy as np

from sonicproc.borehole.relations import FAST_MUD, FASTEST_MUD, LEAST_VPVS, USUAL_MUD
from sonicproc.methods.dispersion.tracks import MOST_STONELEY_DISPERSION, Tracks, trend
from sonicproc.model import Array, Geometry

MONOPOLE_MODES = (
    "stoneley",
    "pseudo_rayleigh_1",
    "pseudo_rayleigh_2",
    "pseudo_rayleigh_3",
    "leaky_p",
    "other",
)
DIPOLE_MODES = ("flexural", "leaky_p", "other")

_MUD_MARGIN = 0.93  # a Stoneley wave is slower than the mud, whose slowness is known to a few percent
# of the mud's slowness, which a pseudo-Rayleigh wave's energy passes soon after its cut-off
_TRAPPED_GROUP = 0.7
# points on each side, which average the noise and still show a turn; tuned on simulated wells
_SLOPE_REACH = 3
_SLOW_ROCK_STONELEY = 1.19  # over the mud's slowness, where Vs is the mud's speed; nearly so at any frequency
_SLOW_ROCK_FASTEST_P = 0.45  # of the mud's slowness: rock with a faster P has shear faster than the mud
_BELOW_SHEAR = 0.85  # a mode this much faster than shear radiates into the rock
# Zeros of J1' and J1: the radial wavenumbers, times the radius, that modes would have in a rigid pipe.
_RIGID_FLEXURAL, _RIGID_MONOPOLE = 1.841, (3.832, 7.016, 10.173)
# for the errors of the caliper and the mud in a radial wavenumber; tuned on simulated wells
_CALIPER_MARGIN = 1.12
_SAME = 1.08  # slownesses nearer than this ratio may be of one mode; tuned on simulated wells
_SAME_GROUP = 1.25  # the same for group slownesses, which as slopes are noisier


@dataclass(frozen=True)
class Setting:
    """Slownesses (s/m) and the hole's diameter (m) at each frame, from elsewhere. NaN where unknown."""

    mud: Array
    diameter: Array
    compressional: Array
    shear: Array

    @classmethod
    def unknown(cls, frames: int, mud: float | None = None, diameter: float | None = None) -> "Setting":
        """(frames,) arrays that hold only the `mud` (s/m) and `diameter` (m), where given."""
        return cls(
            np.full(frames, mud or np.nan), np.full(frames, diameter or np.nan), *np.full((2, frames), np.nan)
        )

    def at(self, rows: Array) -> "Setting":
        """The frames `rows` alone."""
        return Setting(self.mud[rows], self.diameter[rows], self.compressional[rows], self.shear[rows])


class _Track(NamedTuple):
    place: int
    frequencies: Array
    slowness: Array
    phase: float
    group: float
    """The least group slowness that the points allow."""
    travel: float
    """Arrival time over offset, which the source's delay makes a little more than the group slowness."""
    turns: float
    """Wavelengths in a receiver spacing, at its lowest frequency."""

    def radial_number(self, mud: float, diameter: float) -> float:
        """The typical radial wavenumber in the mud, times the radius. A wall that yields only lowers it."""
        across = self.frequencies * np.sqrt(np.maximum(mud**2 - self.slowness**2, 0))
        return float(np.pi * diameter * median(across.tolist()))

    def near(self, frequency: float) -> float:
        """The phase slowness (s/m) at `frequency` (Hz), or at the nearer end."""
        return float(np.interp(frequency, self.frequencies, self.slowness))


def mode_names(dipole: bool) -> tuple[str, ...]:
    """The modes that a dipole, or any other source, can excite."""
    return DIPOLE_MODES if dipole else MONOPOLE_MODES


def label_modes(tracks: Tracks, frames: Array, dipole: bool, setting: Setting, geometry: Geometry) -> Tracks:
    """The tracks, each of one of `frames`, rearranged as (frames, `mode_names(dipole)`, frequencies).

    Where two tracks of one name share a frequency, the stronger is kept.
    """
    if not dipole:
        tracks = _cut_at_crossings(
            tracks, np.nan_to_num(setting.mud, nan=USUAL_MUD)[frames], geometry.spacing
        )
    names, present, found = mode_names(dipole), tracks.present, dict[int, list[_Track]]()
    for track in _described(tracks, geometry):
        found.setdefault(frames[track.place], []).append(track)
    source = np.full((len(setting.mud), len(names), len(tracks.frequencies)), -1)
    known = np.column_stack([setting.mud, setting.diameter, setting.compressional, setting.shear]).tolist()
    for frame, own in found.items():
        labels = _label_dipole(own, *known[frame]) if dipole else _label_monopole(own, *known[frame])
        # Only a Stoneley wave is slower than the mud, so any other such monopole track is a wrong alias.
        slowest = math.inf if dipole else _SAME * known[frame][0]
        for track in reversed(
            [track for track in own if track.place in labels or not track.phase >= slowest]
        ):
            source[frame, names.index(labels.get(track.place, "other")), present[track.place]] = track.place
    at = source * present.shape[1] + np.arange(present.shape[1])
    at[source < 0] = -1
    return tracks.map(lambda values: np.append(values, np.nan)[at])


def _described(tracks: Tracks, geometry: Geometry) -> list[_Track]:
    """Those that have a slope, the strongest first."""
    present, slowness = tracks.present, tracks.slowness
    _, phase, group, error = trend(tracks, present)
    energy = np.nansum(tracks.amplitude**2 * np.gradient(tracks.frequencies), axis=1)
    travel = np.nansum(tracks.time, axis=1) / np.maximum(present.sum(axis=1), 1) / geometry.centre
    turns = np.fmin.reduce(tracks.wavenumber, axis=1) * geometry.spacing / (2 * np.pi)
    numbers = np.column_stack([phase, group - 2 * error, travel, turns]).tolist()
    return [
        _Track(place, tracks.frequencies[present[place]], slowness[place][present[place]], *numbers[place])
        for place in np.argsort(-energy, kind="stable").tolist()
        if math.isfinite(numbers[place][1])
    ]


def _cut_at_crossings(tracks: Tracks, mud: Array, spacing: float) -> Tracks:
    """End a track that starts as a Stoneley wave and turns off along the alias of a pseudo-Rayleigh wave."""
    cycles = tracks.wavenumber / (2 * np.pi)
    keep = tracks.present
    aliased = (cycles * spacing > 1) & (tracks.slowness > mud[:, None])
    for track in np.flatnonzero(aliased.any(axis=1)):
        at, reach = np.flatnonzero(keep[track]), 2 * _SLOPE_REACH
        low, middle, high = at[:-reach], at[_SLOPE_REACH:-_SLOPE_REACH], at[reach:]
        error = np.nan_to_num(tracks.error[track][low] + tracks.error[track][high]) / np.pi
        group = (cycles[track][high] - cycles[track][low] - error) / (
            tracks.frequencies[high] - tracks.frequencies[low]
        )
        turned = aliased[track][middle] & (group > MOST_STONELEY_DISPERSION * tracks.slowness[track][middle])
        if turned.any():
            keep[track][low[turned.argmax()] :] = False
    return tracks.where(keep)


def _faster_than_shear(track: _Track, compressional: float, shear: float) -> bool:
    limit = _BELOW_SHEAR * shear if np.isfinite(shear) else LEAST_VPVS * compressional
    return bool(median(track.slowness[:3]) < limit)


def _label_dipole(
    found: list[_Track], mud: float, diameter: float, compressional: float, shear: float
) -> dict[int, str]:
    """`found` has the strongest first. The flexural wave is the slowest mode, and the lowest in frequency."""
    labels = {track.place: "leaky_p" for track in found if _faster_than_shear(track, compressional, shear)}
    rest = [track for track in found if track.place not in labels]
    mud = mud if np.isfinite(mud) else FAST_MUD  # which rarely overstates a radial wavenumber
    candidates = [
        track for track in rest if not track.radial_number(mud, diameter) > _CALIPER_MARGIN * _RIGID_FLEXURAL
    ]
    if not candidates:
        return labels
    flexural = candidates[0]
    for track in candidates[1:]:
        lowest = track.frequencies[0]
        slower = track.near(flexural.frequencies[0]) > _SAME * flexural.near(lowest)
        if track.frequencies[-1] < flexural.frequencies[0] or (slower and lowest < flexural.frequencies[0]):
            flexural = track
    for track in rest:
        if track is flexural or _continues(flexural, track) or _continues(track, flexural):
            labels[track.place] = "flexural"
        elif track.slowness.min() < _BELOW_SHEAR * flexural.slowness.min():
            labels[track.place] = "leaky_p"
    return labels


def _continues(lower: _Track, upper: _Track) -> bool:
    """Whether `upper` can be the same normally dispersive mode as `lower`, beyond a gap."""
    gap = upper.frequencies[0] - lower.frequencies[-1]
    if not 0 < gap < lower.frequencies[-1] / 2 or upper.slowness[0] * _SAME < lower.slowness[-1]:
        return False
    rise = upper.slowness[0] * upper.frequencies[0] - lower.slowness[-1] * lower.frequencies[-1]
    allowed = _SAME_GROUP * max(lower.group, upper.group) * gap
    return bool(rise <= allowed + (_SAME - 1) * lower.slowness[-1] * lower.frequencies[-1])


def _label_monopole(
    found: list[_Track], mud: float, diameter: float, compressional: float, shear: float
) -> dict[int, str]:
    """`found` has the strongest first."""
    least = _MUD_MARGIN * mud if np.isfinite(mud) else FASTEST_MUD
    mud = mud if np.isfinite(mud) else USUAL_MUD
    tube = [
        track
        for track in found
        if median(track.slowness[:5]) > least and track.group < MOST_STONELEY_DISPERSION * track.phase
    ]
    # Leaky P closes on the mud's slowness from below, and can pass for a Stoneley wave beside the real one.
    # The real one has no cut-off, so it reaches down to where it is hardly aliased, and near the other modes.
    lowest = min((track.frequencies[0] for track in found), default=0)
    without_cut_off = [track for track in tube if track.turns < 2 and track.frequencies[0] < 2 * lowest]
    stoneley = min(without_cut_off, key=lambda track: track.frequencies[0], default=None)
    labels = {
        track.place: "stoneley"
        for track in tube
        if stoneley and 1 / _SAME < track.phase / stoneley.phase < _SAME
    }
    rest = [track for track in found if track.place not in labels and track.slowness.min() < mud]
    if np.isfinite(shear):
        fast_rock = shear < mud
    elif stoneley:
        fast_rock = stoneley.phase < _SLOW_ROCK_STONELEY * mud
    elif np.isfinite(compressional) or any(
        track.slowness.min() < _SLOW_ROCK_FASTEST_P * mud for track in rest
    ):
        fast_rock = True
    else:
        return labels
    trapped = []
    for track in sorted(rest, key=lambda track: track.frequencies[0]):
        if not fast_rock or _faster_than_shear(track, compressional, shear):
            labels[track.place] = "leaky_p"
        elif min(track.group, track.travel) > _TRAPPED_GROUP * mud:
            trapped.append(track)
    cut_off = min((track.slowness.min() for track in trapped), default=0)
    labels |= {track.place: "leaky_p" for track in rest if LEAST_VPVS * track.phase < cut_off}
    return labels | _number_orders(trapped, mud, diameter)


def _number_orders(trapped: list[_Track], mud: float, diameter: float) -> dict[int, str]:
    """Pseudo-Rayleigh tracks, given in order of their lowest frequency, which is that of their cut-offs.

    With a diameter the order is read from the radial wavenumber, so it holds even if a lower one is missing.
    """
    ends: list[_Track] = []
    labels = {}
    for track in trapped:
        order = next((order for order, end in enumerate(ends) if _continues(end, track)), len(ends))
        ends[order : order + 1] = [track]
        if np.isfinite(diameter):
            order = int(np.searchsorted(_RIGID_MONOPOLE, track.radial_number(mud, diameter)))
        if (name := f"pseudo_rayleigh_{order + 1}") in MONOPOLE_MODES:
            labels[track.place] = name
    return labels
