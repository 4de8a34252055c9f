"""Names for the tracks of a frame, from the curve models and from what each mode can and cannot do."""

import math
from statistics import median

import numpy as np

from sonicproc.borehole.relations import LEAST_VPVS, USUAL_MUD
from sonicproc.methods.dispersion.modelled import FITS, model_misfit
from sonicproc.methods.dispersion.names import MAIN_MODES, MODES
from sonicproc.methods.dispersion.rules import BELOW_SHEAR, SAME, Surroundings, Track
from sonicproc.methods.dispersion.setting import Setting
from sonicproc.methods.dispersion.tracks import MOST_STONELEY_DISPERSION, Tracks, trend
from sonicproc.model import Array, Geometry, Source

# of the mud's slowness, which a pseudo-Rayleigh wave's energy passes soon after its cut-off
_TRAPPED_GROUP = 0.7
# points on each side, which average the noise and still show a turn; tuned on simulated wells
_SLOPE_REACH = 3
_SLOW_ROCK_FASTEST_P = 0.45  # of the mud's slowness: rock with a faster P has shear faster than the mud
_RIGID_MONOPOLE = (3.832, 7.016, 10.173)  # zeros of J1: radial wavenumbers, times the radius, in a rigid pipe
_SAME_SHEAR = 0.06  # two tracks that fit the model within this of one rock are pieces of one mode
_SAME_GROUP = 1.25  # the same for group slownesses, which as slopes are noisier


def label_modes(
    tracks: Tracks, frames: Array, source: Source, setting: Setting, geometry: Geometry
) -> Tracks:
    """The tracks, each of one of `frames`, rearranged as (frames, MODES[source], frequencies).

    Where two tracks of one name share a frequency, the stronger is kept.
    """
    names, main = MODES[source], MAIN_MODES[source]
    if main == "stoneley":
        tracks = _cut_at_crossings(
            tracks, np.nan_to_num(setting.mud, nan=USUAL_MUD)[frames], geometry.spacing
        )
    present, found = tracks.present, dict[int, list[Track]]()
    for track in _described(tracks, setting.at(frames), geometry):
        found.setdefault(frames[track.place], []).append(track)
    chosen = np.full((len(setting.mud), len(names), len(tracks.frequencies)), -1)
    known = list(map(Surroundings, *(getattr(setting, name).tolist() for name in Surroundings._fields)))
    for frame, own in found.items():
        labels = (
            _label_axial(own, known[frame]) if main == "stoneley" else _label_shear(own, known[frame], main)
        )
        # Only a Stoneley wave is slower than the mud, so any other such aliased track has the wrong alias.
        slowest = SAME * known[frame].mud if main == "stoneley" else math.inf
        kept = [
            track for track in own if track.place in labels or not (track.phase > slowest and track.turns > 1)
        ]
        for track in reversed(kept):
            chosen[frame, names.index(labels.get(track.place, "other")), present[track.place]] = track.place
    at = np.where(chosen < 0, -1, chosen * present.shape[1] + np.arange(present.shape[1]))
    return tracks.map(lambda values: np.append(values, np.nan)[at])


def in_doubt(named: Tracks, source: Source, setting: Setting) -> Array:
    """(frames,) bools: the main mode of `named` may be a sonde's or a pipe's, as the rock is not known."""
    found = named.present[:, 0].any(axis=1)
    if MAIN_MODES[source] != "stoneley":
        return np.asarray(
            found
            & setting.has_steel
            & np.isnan(setting.shear)
            & np.isnan(setting.compressional)
            & (source == "dipole")
        )
    is_slow = (named.slowness[:, 0] > SAME**2 * setting.hole[:, :1]).any(axis=1)
    return np.asarray(is_slow & np.isinf(setting.slowest_stoneley))


def _described(tracks: Tracks, setting: Setting, geometry: Geometry) -> list[Track]:
    """Those that have a slope, the strongest first. `setting` has one row a track."""
    energy = np.nansum(tracks.amplitude**2 * np.gradient(tracks.frequencies), axis=1)
    places = np.argsort(-energy, kind="stable")
    if not len(places := places[tracks.present.sum(axis=1)[places] > 1]):
        return []
    tracks = tracks.map(lambda values: values[places])
    present, counts = tracks.present, tracks.present.sum(axis=1)
    _, phase, group, error = trend(tracks, present)
    travel = np.nansum(tracks.time, axis=1) / counts / geometry.centre
    turns = np.fmin.reduce(tracks.wavenumber, axis=1) * geometry.spacing / (2 * np.pi)
    modelled = model_misfit(tracks, setting.at(places))
    numbers = np.column_stack(
        [phase, group - 2 * error, group + 2 * error, travel, turns, *modelled]
    ).tolist()
    frequencies, slowness = (
        tracks.frequencies[np.nonzero(present)[1]].tolist(),
        tracks.slowness[present].tolist(),
    )
    spans = map(slice, (counts.cumsum() - counts).tolist(), counts.cumsum().tolist())
    return [
        Track(place, frequencies[span], slowness[span], *own)
        for place, span, own in zip(places.tolist(), spans, numbers, strict=True)
    ]


def _cut_at_crossings(tracks: Tracks, mud: Array, spacing: float) -> Tracks:
    """End a track that starts as a Stoneley wave and turns off along the alias of a pseudo-Rayleigh wave."""
    cycles = tracks.wavenumber / (2 * np.pi)
    keep, slowness = tracks.present, tracks.slowness
    aliased = (cycles * spacing > 1) & (slowness > mud[:, None])
    for track in np.flatnonzero(aliased.any(axis=1)):
        at, reach = np.flatnonzero(keep[track]), 2 * _SLOPE_REACH
        low, middle, high = at[:-reach], at[_SLOPE_REACH:-_SLOPE_REACH], at[reach:]
        error = np.nan_to_num(tracks.error[track][low] + tracks.error[track][high]) / np.pi
        group = (cycles[track][high] - cycles[track][low] - error) / (
            tracks.frequencies[high] - tracks.frequencies[low]
        )
        turned = aliased[track][middle] & (group > MOST_STONELEY_DISPERSION * slowness[track][middle])
        if turned.any():
            keep[track][low[turned.argmax()] :] = False
    return tracks.where(keep)


def _label_shear(found: list[Track], frame: Surroundings, main: str) -> dict[int, str]:
    """`found` has the strongest first. The `main` mode is the rock's slowest, and the lowest in frequency."""
    fast = [track for track in found if frame.is_faster_than_shear(track)]
    rest = [
        track
        for track in found
        if track not in fast and not (main == "flexural" and frame.may_be_bending(track))
    ]
    labels = {track.place: "leaky_p" for track in fast if frame.may_be_leaky_p(track)}
    if not (candidates := [track for track in rest if track.misfit < FITS]):
        return labels
    best = candidates[0]
    for track in candidates[1:]:
        lowest = track.frequencies[0]
        slower = track.near(best.frequencies[0]) > SAME * best.near(lowest)
        if track.frequencies[-1] < best.frequencies[0] or (slower and lowest < best.frequencies[0]):
            best = track
    for track in rest:
        same_rock = track.misfit < FITS and abs(math.log(track.shear / best.shear)) < _SAME_SHEAR
        if same_rock or _continues(best, track) or _continues(track, best):
            labels[track.place] = main
        elif min(track.slowness) < BELOW_SHEAR * min(best.slowness) and frame.may_be_leaky_p(track):
            labels[track.place] = "leaky_p"
    return labels


def _continues(lower: Track, upper: Track) -> bool:
    """Whether `upper` can be the same normally dispersive mode as `lower`, beyond a gap."""
    gap = upper.frequencies[0] - lower.frequencies[-1]
    if not 0 < gap < lower.frequencies[-1] / 2 or upper.slowness[0] * SAME < lower.slowness[-1]:
        return False
    rise = upper.slowness[0] * upper.frequencies[0] - lower.slowness[-1] * lower.frequencies[-1]
    allowed = _SAME_GROUP * max(lower.least_group, upper.least_group) * gap
    return rise <= allowed + (SAME - 1) * lower.slowness[-1] * lower.frequencies[-1]


def _label_axial(found: list[Track], frame: Surroundings) -> dict[int, str]:
    """`found` has the strongest first."""
    found = [track for track in found if not median(track.slowness) > frame.slowest_stoneley]
    mud, tube = frame.usual_mud, [track for track in found if frame.may_be_stoneley(track)]
    # Leaky P closes on the mud's slowness from below, and can pass for a Stoneley wave beside the real one.
    # The real one has no cut-off, so it reaches down to where it is hardly aliased, and near the other modes.
    lowest = min((track.frequencies[0] for track in found), default=0)
    without_cut_off = [track for track in tube if track.turns < 2 and track.frequencies[0] < 2 * lowest]
    stoneley = min(without_cut_off, key=lambda track: track.frequencies[0], default=None)
    same = SAME**2 if frame.has_tool else SAME  # a sonde's resonances bend the curve, and break it
    labels = {
        track.place: "stoneley"
        for track in tube
        if stoneley and 1 / same < track.phase / stoneley.phase < same
    }
    rest = [track for track in found if track.place not in labels and min(track.slowness) < mud]
    if frame.has_steel and math.isnan(frame.shear):
        fast_rock = False  # a pipe traps waves of its own, whatever is behind it
    elif math.isfinite(frame.shear) or stoneley:
        fast_rock = (stoneley.shear if stoneley and math.isnan(frame.shear) else frame.shear) < mud
    elif math.isfinite(frame.compressional) or any(
        min(track.slowness) < _SLOW_ROCK_FASTEST_P * mud for track in rest
    ):
        fast_rock = True
    else:
        return labels
    trapped, leaky = [], []
    for track in sorted(rest, key=lambda track: track.frequencies[0]):
        if not fast_rock or frame.is_faster_than_shear(track):
            leaky.append(track)
        elif min(track.least_group, track.travel) > _TRAPPED_GROUP * mud and frame.is_over_cut_off(track):
            trapped.append(track)
    cut_off = min((min(track.slowness) for track in trapped), default=0)
    leaky += [track for track in rest if LEAST_VPVS * track.phase < cut_off]
    labels |= {track.place: "leaky_p" for track in leaky if frame.may_be_leaky_p(track)}
    # Around a tool the fluid is a ring, whose radial wavenumbers depend on what the tool is made of.
    return labels | _number_orders(trapped, mud, math.nan if frame.has_tool else frame.diameter)


def _number_orders(trapped: list[Track], mud: float, diameter: float) -> dict[int, str]:
    """Pseudo-Rayleigh tracks, given in order of their lowest frequency, which is that of their cut-offs.

    With a diameter the order is read from the radial wavenumber, so it holds even if a lower one is missing.
    """
    ends: list[Track] = []
    labels = {}
    for track in trapped:
        order = next((order for order, end in enumerate(ends) if _continues(end, track)), len(ends))
        ends[order : order + 1] = [track]
        if math.isfinite(diameter):
            order = int(np.searchsorted(_RIGID_MONOPOLE, track.radial_number(mud, diameter)))
        if (name := f"pseudo_rayleigh_{order + 1}") in MODES["monopole"]:
            labels[track.place] = name
    return labels
