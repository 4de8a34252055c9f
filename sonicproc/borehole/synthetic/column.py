"""The rock at each frame of a simulated well."""

import math
from dataclasses import dataclass

import numpy as np

from sonicproc.borehole.medium import Medium
from sonicproc.borehole.specification import WellModel
from sonicproc.errors import UsageError
from sonicproc.model import Array, Curve

MOST_FRAMES = 1_000_000  # 150 km at 6 in: more is a slip in a unit
_DEFAULT_TOP = 1000.0  # m; nothing depends on it
_ROUNDING = 1e-6  # of a step, so that a frame on a boundary belongs to the bed below


@dataclass(frozen=True)
class Rock:
    """A medium, with its slow shear slowness (s/m) and the direction of the fast one (radians)."""

    medium: Medium
    slow_shear: float
    fast_angle: float = 0.0


@dataclass(frozen=True)
class Column:
    """A rock and labels for each of the (frames,) `depth`, in m."""

    depth: Array
    rocks: tuple[Rock | None, ...]
    """None where the logs have a gap."""
    labels: tuple[Curve, ...]


def frame_depths(model: WellModel, top: float, bottom: float) -> Array:
    """From the model's top, or else `top`, to the model's bottom or `bottom`, whichever comes first."""
    top, bottom = model.metres(model.top, top), min(model.metres(model.bottom, bottom), bottom)
    frames = math.floor((bottom - top) / model.step + _ROUNDING) + 1
    if not 1 <= frames <= MOST_FRAMES:
        raise UsageError(
            f"the well would have {max(frames, 0):,} frames, and must have 1 to {MOST_FRAMES:,}. "
            "Check 'top', 'bottom' and 'step'."
        )
    return top + model.step * np.arange(frames)


def _medium(model: WellModel, dtco: float, dtsm: float, density: float, **own: float | None) -> Medium:
    shared = ("mud_slowness", "mud_density", "hole_diameter", "q_compressional", "q_shear", "q_mud")
    return Medium(dtco, dtsm, density, **{name: own.get(name) or getattr(model, name) for name in shared})


def top_of_beds(model: WellModel) -> float:
    """The depth (m) of the top of the first bed, and of the first frame."""
    return model.metres(model.top, _DEFAULT_TOP)


def column_of_beds(model: WellModel) -> Column:
    """The bed at each frame's depth, and its labels."""
    top = top_of_beds(model)
    bottoms = top + np.cumsum([bed.thickness for bed in model.beds]) - 2 * _ROUNDING * model.step
    depth = frame_depths(model, top, bottoms[-1])
    rocks = []
    for bed in model.beds:
        own = {name: getattr(bed, name) for name in ("hole_diameter", "q_compressional", "q_shear")}
        rocks.append(
            Rock(_medium(model, bed.dtco, bed.dtsm, bed.density, **own), bed.dtss or bed.dtsm, bed.fast_angle)
        )
    within = np.searchsorted(bottoms[:-1], depth)
    names = dict.fromkeys(name for bed in model.beds for name in bed.labels)
    labels = []
    for name in names:
        values = np.array([bed.labels.get(name, np.nan) for bed in model.beds])[within]
        labels.append(
            Curve(name.upper(), values, "", "Label given in the model", 4 if (values % 1 > 0).any() else 0)
        )
    return Column(depth, tuple(rocks[bed] for bed in within), tuple(labels))


def column_of_logs(
    model: WellModel, depth: Array, logs: Array, rounding: float, labels: tuple[Curve, ...]
) -> Column:
    """`logs` holds compressional and shear slowness, density and diameter, as (frames, 4) in SI."""
    rocks: list[Rock | None] = []
    for at, row in zip(depth, logs, strict=True):
        if np.isnan(row[:3]).any():
            rocks.append(None)
            continue
        if rounding and not (row <= 0).any():
            row = np.exp(np.round(np.log(row) / rounding) * rounding)
        dtco, dtsm, density, diameter = map(float, row)
        try:
            medium = _medium(
                model, dtco, dtsm, density, hole_diameter=None if math.isnan(diameter) else diameter
            )
        except UsageError as error:
            raise UsageError(
                f"at {at:.2f} m, {error} Edit the log, or avoid that depth with 'top' and 'bottom'."
            ) from None
        rocks.append(Rock(medium, dtsm))
    if not any(rocks):
        raise UsageError(
            "no depth has both slownesses and the density. Check 'top', 'bottom' and the curves' names."
        )
    return Column(depth, tuple(rocks), labels)
