"""The tracks of `stoneley`: the chevrons, what they reflect, the fractures and the flow."""

from dataclasses import replace

import numpy as np

from sonicproc.plots.canvas import BLUE, GREEN, GREY, INK, RED, WAVEFORM_MAP
from sonicproc.plots.results import StepResult, flag_track, receiver_track
from sonicproc.plots.tracks import Group, Image, Line, Scale, Track, line_track

_ECHO_RANGE = 0.15  # of the direct wave: what a fracture of a few mm returns
_COEFFICIENTS = Scale(-0.03, 1.03)  # so that neither 0 nor 1 runs along the frame
_DECADES = (1.0, 1e4)  # mD, or mD/cP


def stoneley_groups(result: StepResult) -> list[Group]:
    reflection, transmission = result.line("REFLECTION", BLUE, band=True), result.line("TRANSMISSION", GREEN)
    aperture, mobility = result.line("FRACTURE_APERTURE", RED), result.line("MOBILITY", BLUE, band=True)
    delay, loss = result.line("FLOW_DELAY", INK), result.line("FLOW_LOSS", RED)
    fractures = Group.of(
        f"{result.label}: Stoneley echoes and fractures",
        _waves("Direct wave", result, ["direct"], 1.0, 1.0),
        _waves("Chevrons", result, ["upgoing", "downgoing"], _ECHO_RANGE, 2.4),
        _waves("Upgoing", result, ["upgoing"], _ECHO_RANGE, 1.2),
        _waves("Downgoing", result, ["downgoing"], _ECHO_RANGE, 1.2),
        line_track(
            "Coefficients",
            1.7,
            [reflection, result.line("REFLECTION_MODEL", INK, style="dashed"), transmission],
            _COEFFICIENTS,
        ),
        _fractures(aperture, result.line("FRACTURE_LIMIT", GREY, style="dashed")),
        flag_track([reflection, transmission, aperture]),
    )
    flow = Group.of(
        f"{result.label}: flow",
        line_track("Excess slowness", 1.1, [delay], result.unit("FLOW_DELAY"), 10),
        line_track("Excess loss", 1.1, [loss], result.unit("FLOW_LOSS"), 2),
        _lower_bound("Mobility", mobility, result.unit("MOBILITY")),
        _lower_bound("Permeability", result.line("PERM", GREEN, band=True), result.unit("PERM")),
        flag_track([mobility]),
        receiver_track(result),
    )
    return [fractures, flow]


def _waves(title: str, result: StepResult, names: list[str], peak: float, width: float) -> Track | None:
    """The sum of the arrays `names`."""
    parts = [saved for name in names if (saved := result.saved(name))]
    if not parts:
        return None
    images = [saved.image("Amplitude", WAVEFORM_MAP, Scale(-peak, peak), peaks=False) for saved in parts]
    both: Image = replace(
        images[0], read=lambda frames, edges: np.sum([each.read(frames, edges) for each in images], axis=0)
    )
    return Track(title, width, parts[0].extent, (), both)


def _lower_bound(title: str, line: Line | None, unit: str) -> Track | None:
    """A tight bed has 0, which lies at the left edge."""
    return line_track(title, 1.5, [line], Scale(*_DECADES, unit, logarithmic=True))


def _fractures(aperture: Line | None, limit: Line | None) -> Track | None:
    """The scale holds every fracture, flagged or not, but not the limit, which is large in a cave."""
    if aperture is None:
        return None
    scale = Scale.around([aperture.values, np.array([0, 5])], "mm")
    return line_track("Fractures", 1.3, [aperture, limit], scale)
