"""The tracks of `prony` and `eprt`."""

import re

import numpy as np

from sonicproc.model import Array
from sonicproc.plots.canvas import BLUE, COHERENCE_MAP, GREEN, KILO, QUANTITY_MAP, RED
from sonicproc.plots.results import StepResult, flag_track, step_results
from sonicproc.plots.tracks import Group, Line, Scale, Track, line_track, present
from sonicproc.plots.vendor import vendor_curve

_COLOURS = (RED, GREEN, BLUE)  # from the lowest frequency up
_AROUND_CURVES = (0.75, 1.2)  # times the least and greatest value: room for the rest of the mode
_RARE = 0.05  # a frequency with this share of the values that the best one has does not widen the track
_CHECKED = {"stoneley": "DTST", "leaky_p": "DTCO"}  # the curve that a mode checks, if it is not DTSM
_AROUND_GROUP = (0.3, 1.8)  # the same for the map of group slowness, whose peaks are broad
COHERENT_DB, MOST_DB = "Coherent / incoherent, dB", 40.0
_OUTLIERS = 1.0  # percent


def dispersion_groups(result: StepResult) -> list[Group]:
    mode, frequencies = result.recorded("mode"), _frequencies(result)

    def lines(start: str) -> list[Line | None]:
        pairs = zip(frequencies, _COLOURS, strict=False)
        return [result.line(f"{start}_{frequency}", colour) for frequency, colour in pairs]

    phase, unit = lines("DTPH"), result.unit(*(f"DTPH_{frequency}" for frequency in frequencies))
    projection = _projection(result, mode, present(phase))
    group = Group.of(
        f"{result.label}: {mode.replace('_', ' ')} wave of firing {result.recorded('firing')}",
        projection,
        line_track("Phase slowness", 2.0, phase, projection.scale if projection else unit),
        _by_frequency(result, f"{mode}_slowness", "Slowness by frequency"),
        _group_map(result),
        line_track("Group slowness", 1.5, lines("DTGR"), unit),
        _by_frequency(result, f"{mode}_attenuation", "Attenuation by frequency"),
        line_track("Attenuation", 1.5, lines("ATTN"), "dB/m", outliers=_OUTLIERS),
        line_track("Fit", 1.1, lines("FIT"), Scale(float(result.given.get("min_fit", 0)), 1.005)),
        flag_track(phase),
    )
    return [group]


def _frequencies(result: StepResult) -> list[str]:
    """A few, spread over those at which the mode was found, or over all if it never was."""
    written = {
        at[1]: np.isfinite(curve.values).any()
        for name, curve in result.log.curves.items()
        if (at := re.search(r"at (\d+) Hz", curve.description)) and name == f"DTPH_{at[1]}{result.suffix}"
    }
    choice = [frequency for frequency, found in written.items() if found] or list(written)
    places = np.linspace(0, len(choice) - 1, min(len(choice), len(_COLOURS)))
    return [choice[round(place)] for place in places]


def _projection(result: StepResult, mode: str, lines: tuple[Line, ...]) -> Track | None:
    """The log's pick belongs at the fast edge of a flexural band."""
    if (saved := result.saved("amplitude_projection")) is None:
        return None
    picks = present([_pick(result, _CHECKED.get(mode, "DTSM"), saved.extent.unit)])
    scale = saved.extent.narrowed((line.telling for line in (*lines, *picks)), *_AROUND_CURVES)
    image = saved.image("Relative amplitude", COHERENCE_MAP, Scale(0, 1))
    return Track("Slowness-frequency projection", 2.4, scale, picks, image)


def _group_map(result: StepResult) -> Track | None:
    if (saved := result.saved("group_section")) is None:
        return None
    frequency = result.recorded("map_frequency").removesuffix("Hz")
    lines = present([result.line(f"DTGR_{frequency}", RED)])
    scale = saved.extent.narrowed((line.telling for line in lines), *_AROUND_GROUP)
    image = saved.image(COHERENT_DB, COHERENCE_MAP, Scale(0, MOST_DB), coherent_db)
    return Track(f"EPRT at {frequency} Hz", 2.0, scale, lines, image)


def coherent_db(semblance: Array) -> Array:
    """rho / (1 - rho) in dB. The projected semblance is near 1 over a wide range, which hides its peak."""
    with np.errstate(divide="ignore"):
        return np.asarray(np.clip(10 * np.log10(semblance / (1 - semblance)), 0, MOST_DB))


def _pick(result: StepResult, name: str, unit: str) -> Line | None:
    """That of `stc`, whatever its suffix, or else the input's."""
    for step in step_results(result.log, result.file):
        if step.name == "stc" and (line := step.line(name, RED)):
            return line
    theirs = vendor_curve(result.log, name, unit)
    return Line(f"{theirs.name} of the input", theirs.values, RED) if theirs else None


def _by_frequency(result: StepResult, name: str, title: str) -> Track | None:
    if (saved := result.saved(name)) is None:
        return None
    low, high = saved.occupied(_RARE)
    scale = Scale.around([np.array([low, high]) / KILO], "kHz")
    return Track(title, 1.8, scale, image=saved.image(saved.unit, QUANTITY_MAP, axis_unit=KILO))
