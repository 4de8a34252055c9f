"""The tracks of `stc`, with those of a cross-dipole set."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from sonicproc.io.logs.mnemonics import VENDOR_NAMES
from sonicproc.plots.canvas import BLUE, COHERENCE_MAP, GREEN, INK, PURPLE, RED
from sonicproc.plots.results import StepResult, flag_track, receiver_track, waveform_track
from sonicproc.plots.tracks import Group, Line, Scale, Track, line_track, present, quality_track
from sonicproc.plots.vendor import vendor_curve

COLOURS = {
    "DTCO": BLUE,
    "DTSM": RED,
    "DTSM_MONO": RED,
    "DTSM_DIP": PURPLE,
    "DTST": GREEN,
    "DTSF": RED,
    "DTSS": BLUE,
}
_MEASURED = ("DTCO", "DTSM_MONO", "DTSM_DIP", "DTST")
_SPLIT = ("DTSF", "DTSS")
_AROUND_PICKS = (0.7, 1.35)  # times the least and greatest pick: room for the whole peak


def stc_groups(result: StepResult) -> list[Group]:
    unit = result.unit("DTCO", "DTSM", "DTST")
    final = [result.line(name, COLOURS[name], band=True) for name in VENDOR_NAMES]
    shear = _SPLIT if result.curve("DTSF") else ("DTSM_DIP",)
    own_firing = result.saved("stoneley_waveform")
    in_monopole = ("DTCO", "DTSM_MONO") if own_firing else ("DTCO", "DTSM_MONO", "DTST")
    # One waveform track is enough: the monopole's or, in its absence, the next best.
    waveforms = (
        waveform_track(
            "Monopole waveform", result.saved("monopole_waveform"), _lines(result, in_monopole, "_TT")
        )
        or waveform_track("Dipole waveform", result.saved("dipole_waveform"), _lines(result, shear, "_TT"))
        or waveform_track("Stoneley waveform", own_firing, _lines(result, ["DTST"], "_TT"))
    )
    main = Group.of(
        f"{result.label}: slowness by semblance",
        waveforms,
        _projection(result, "monopole", 2.1, ("DTCO", "DTSM_MONO"), whole=True),
        _projection(result, "dipole", 1.6, shear),
        _projection(result, "stoneley", 1.4, ("DTST",)),
        line_track("Slowness", 2.3, [*final, *_vendor_lines(result, unit)], unit),
        _differences(result, unit),
        line_track("Vp/Vs", 0.9, [_ratio(result)], least_span=0.5),
        quality_track("Coherence", 1.45, _lines(result, _MEASURED, "_COH")),
        flag_track(_lines(result, ("DTCO", "DTSM", *_MEASURED[1:]))),
        receiver_track(result),
    )
    return [main, _anisotropy(result, unit)]


def _lines(result: StepResult, names: Iterable[str], ending: str = "") -> list[Line | None]:
    return [result.line(name + ending, COLOURS[name]) for name in names]


def _projection(
    result: StepResult, kind: str, width: float, names: Iterable[str], whole: bool = False
) -> Track | None:
    """Guided waves are searched for over a range so wide that only the part around the picks is shown."""
    if (saved := result.saved(f"{kind}_projection")) is None:
        return None
    lines, scale = present(_lines(result, names)), saved.extent
    if not whole:
        scale = scale.narrowed((line.values for line in lines), *_AROUND_PICKS)
    # Dispersive semblance takes in the whole record, noise included, and so stays well under 1.
    name, colours = (
        ("Dispersive semblance", Scale(0, 0.7)) if kind == "dipole" else ("Semblance", Scale(0, 1))
    )
    image = saved.image(name, COHERENCE_MAP, colours)
    return Track(f"{kind.capitalize()} projection", width, scale, lines, image)


def _vendor_lines(result: StepResult, unit: str) -> list[Line]:
    found = (vendor_curve(result.log, name, unit) for name in VENDOR_NAMES if result.curve(name))
    return [Line(f"{curve.name} of the input", curve.values, INK, style="dashed") for curve in found if curve]


def _differences(result: StepResult, unit: str) -> Track | None:
    lines = [
        replace(ours, values=ours.values - theirs.values)
        for name in VENDOR_NAMES
        if (ours := result.line(name, COLOURS[name])) and (theirs := vendor_curve(result.log, name, unit))
    ]
    both_ways = [sign * line.values for line in lines for sign in (1, -1)]
    return line_track("Less the input's", 1.2, lines, Scale.around(both_ways, unit, least_span=4))


def _ratio(result: StepResult) -> Line | None:
    """It is flagged where either of its slownesses is."""
    ratio, parts = result.line("VPVS", INK), present(_lines(result, ("DTCO", "DTSM")))
    return ratio and replace(ratio, flagged=np.logical_or.reduce(np.array([part.flagged for part in parts])))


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
