"""The tracks of `stc`, with those of a cross-dipole set, of casing, of the wall and of shale."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from sonicproc.borehole.relations import STEEL
from sonicproc.io.logs.mnemonics import VENDOR_NAMES
from sonicproc.plots.canvas import BLUE, COHERENCE_MAP, GREEN, INK, ORANGE, PURPLE, QUANTITY_MAP, RED
from sonicproc.plots.crossplot import lithology_charts
from sonicproc.plots.flags import joint_quality
from sonicproc.plots.results import StepResult, flag_track, receiver_track, waveform_track
from sonicproc.plots.tracks import (
    Group,
    Line,
    Scale,
    Track,
    difference_track,
    line_track,
    present,
    quality_track,
    slowness_track,
)
from sonicproc.plots.vendor import vendor_curve
from sonicproc.units import MICROSECOND

COLOURS = {
    "DTCO": BLUE,
    "DTSM": RED,
    "DTSM_MONO": RED,
    "DTSM_DIP": PURPLE,
    "DTSM_QUAD": INK,
    "DTST": GREEN,
    "DTSF": RED,
    "DTSS": BLUE,
}
_MEASURED = ("DTCO", "DTSM_MONO", "DTSM_DIP", "DTSM_QUAD", "DTST")
_SPLIT = ("DTSF", "DTSS")
_AROUND_PICKS = (0.7, 1.35)  # times the least and greatest pick: room for the whole peak
_AROUND_STEEL = (0.8, 3.0)  # times its travel time: the mud delays it, and the rock's waves follow
_ALTERED = Scale(0, 30)  # percent
_STRAYS = 2.0  # percent at each end
# What each shows, its colours, and the waves to edit on it. Dispersive semblance takes in the whole record,
# noise included, and so stays well under 1. A Stoneley wave is as long as the array, so its peak is broad.
_PROJECTIONS = {
    "monopole": ("Semblance", Scale(0, 1), ("p", "s")),
    "dipole": ("Dispersive semblance", Scale(0, 0.7), ("s",)),
    "quadrupole": ("Dispersive semblance", Scale(0, 0.7), ("s",)),
    "stoneley": ("Semblance", Scale(0.5, 1), ("stoneley",)),
}


def stc_groups(result: StepResult) -> list[Group]:
    unit = result.unit("DTCO", "DTSM", "DTST")
    picks = {
        "monopole": ("DTCO", "DTSM_MONO"),
        "dipole": _SPLIT if result.curve("DTSF") else ("DTSM_DIP",),
        "quadrupole": ("DTSM_QUAD",),
        "stoneley": ("DTST",),
    }
    # Without a firing of its own, the Stoneley wave is sought in the monopole's.
    timed = picks if result.saved("stoneley_waveform") else picks | {"monopole": (*picks["monopole"], "DTST")}
    waves = Group.of(
        f"{result.label}: waveforms and semblance",
        *(_waveform(result, kind, names) for kind, names in timed.items()),
        *(_projection(result, kind, names) for kind, names in picks.items()),
    )
    final = [result.line(name, COLOURS[name], band=True) for name in VENDOR_NAMES]
    slowness = Group.of(
        f"{result.label}: slowness",
        slowness_track("Slowness", 2.3, [*final, *_vendor_lines(result, unit)], unit),
        _differences(result, unit),
        line_track("Vp/Vs", 0.9, [_ratio(result)], least_span=0.5),
        quality_track("Coherence", 1.45, _lines(result, _MEASURED, "_COH")),
        flag_track(_lines(result, ("DTCO", "DTSM", *_MEASURED[1:]))),
        receiver_track(result),
    )
    groups = (waves, slowness, _anisotropy(result, unit), _casing(result), _wall(result, unit))
    *first, last = [group for group in groups if group.tracks] or [slowness]
    p, s = _lines(result, ("DTCO", "DTSM"))
    return [*first, replace(last, charts=lithology_charts(result.log, p, s, unit))]


def _lines(result: StepResult, names: Iterable[str], ending: str = "") -> list[Line | None]:
    return [result.line(name + ending, COLOURS[name]) for name in names]


def _waveform(result: StepResult, kind: str, names: Iterable[str]) -> Track | None:
    saved, times = result.saved(f"{kind}_waveform"), _lines(result, names, "_TT")
    return waveform_track(f"{kind.capitalize()} waveform", saved, times, 2.0 if kind == "monopole" else 1.4)


def _projection(result: StepResult, kind: str, names: Iterable[str]) -> Track | None:
    """Guided waves are searched for over a range so wide that only the part around the picks is shown."""
    if (saved := result.saved(f"{kind}_projection")) is None:
        return None
    lines, scale = present(_lines(result, names)), saved.extent
    if kind != "monopole":
        # Flagged picks count too, but for strays: it is here that they are judged and edited.
        bulk = (np.nanpercentile(line.values, [_STRAYS, 100 - _STRAYS]) for line in lines)
        scale = scale.narrowed([*bulk, *(line.telling for line in lines)], *_AROUND_PICKS)
    name, colours, waves = _PROJECTIONS[kind]
    image, width = saved.image(name, COHERENCE_MAP, colours), 2.1 if kind == "monopole" else 1.5
    return Track(f"{kind.capitalize()} projection", width, scale, lines, image, waves=waves)


def _vendor_lines(result: StepResult, unit: str) -> list[Line]:
    found = (vendor_curve(result.log, name, unit) for name in VENDOR_NAMES if result.curve(name))
    return [Line(f"{curve.name} of the input", curve.values, INK, style="dashed") for curve in found if curve]


def _differences(result: StepResult, unit: str) -> Track | None:
    lines = [
        replace(ours, values=ours.values - theirs.values)
        for name in VENDOR_NAMES
        if (ours := result.line(name, COLOURS[name])) and (theirs := vendor_curve(result.log, name, unit))
    ]
    return difference_track("Less the input's", lines, unit)


def _ratio(result: StepResult) -> Line | None:
    """It is flagged where either of its slownesses is."""
    ratio, parts = result.line("VPVS", INK), present(_lines(result, ("DTCO", "DTSM")))
    quality = joint_quality([part.quality for part in parts])
    return ratio and replace(ratio, flagged=quality.values != 0 if quality else None, quality=quality)


def _anisotropy(result: StepResult, unit: str) -> Group:
    split = [result.line(name, COLOURS[name], band=True) for name in _SPLIT]
    energies = [result.line("XENE_MIN", GREEN), result.line("XENE_MAX", INK)]
    anisotropy = result.line("ANISO", INK, band=True)
    angle, azimuth = (result.line(name, PURPLE, style="dots") for name in ("FAST_ANGLE", "FAST_AZIMUTH"))
    return Group.of(
        f"{result.label}: shear anisotropy",
        line_track("Cross energy", 1.2, energies, Scale(-4, 100, "%")),
        line_track("Fast angle", 1.2, [angle], Scale(-90, 90, "deg from x")),
        line_track("Fast azimuth", 1.2, [azimuth], Scale(0, 180, "deg")),
        line_track("Fast and slow shear", 1.6, split, unit),
        line_track("Anisotropy", 1.1, [anisotropy], "%", least_span=5),
        flag_track(split),
    )


def _casing(result: StepResult) -> Group:
    if not present([ringing := result.line("PIPE_RINGING", INK)]):
        return Group.of("")
    amplitude, loss = result.line("PIPE_AMPLITUDE", RED), result.line("PIPE_ATTENUATION", BLUE)
    return Group.of(
        f"{result.label}: casing",
        line_track("Pipe ringing", 1.2, [ringing], Scale(-0.03, 1.03, "1 is free pipe")),
        line_track("Pipe amplitude", 1.3, [amplitude], result.unit("PIPE_AMPLITUDE"), least_span=20),
        line_track("Pipe attenuation", 1.45, [loss], result.unit("PIPE_ATTENUATION"), 10, _STRAYS),
        _variable_density(result),
    )


def _variable_density(result: StepResult) -> Track | None:
    """As on a bond log: free pipe makes straight stripes from the steel's time on, and rock wavy ones."""
    if not (track := waveform_track("Variable density", result.saved("monopole_waveform"))):
        return None
    firing = result.log.well.firing(result.recorded("monopole_firing") or None)
    due = STEEL * firing.geometry.centre / MICROSECOND
    line = Line("Steel, without the mud", np.full(len(result.log.depth), due), ORANGE, style="dashed")
    return replace(track, scale=track.scale.narrowed([line.values], *_AROUND_STEEL), lines=(line,))


def _wall(result: StepResult, unit: str) -> Group:
    """The profile is relative, since rocks differ far more from each other than a wall from its rock."""
    colours = {"ALTERATION": RED, "DTSH": GREEN, "THOMSEN_GAMMA": INK}
    alteration, horizontal, gamma = rated = [result.line(*each, band=True) for each in colours.items()]
    shears, profile = [result.line("DTSM", RED), horizontal] if present([horizontal]) else [], None
    if saved := result.saved("shear_profile"):
        image = saved.image(
            "% over the far rock", QUANTITY_MAP, _ALTERED, lambda each: 100 * (each / each[:, -1:] - 1)
        )
        profile = Track("Shear profile", 1.3, saved.extent, image=image)
    return Group.of(
        f"{result.label}: altered rock and shale",
        line_track("Alteration", 1.1, [alteration], result.unit("ALTERATION"), least_span=20),
        profile,
        line_track("Horizontal shear", 1.6, shears, unit),
        line_track("Thomsen gamma", 1.35, [gamma], least_span=0.3),
        flag_track(present(rated)),
    )
