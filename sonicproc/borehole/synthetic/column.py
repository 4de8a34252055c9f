"""The rock at each frame of a simulated well."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from sonicproc.borehole.medium import Medium
from sonicproc.borehole.specification import Bed, WellModel
from sonicproc.borehole.synthetic.casing import bonds_at, check_fit, drilled, strings_with
from sonicproc.errors import UsageError
from sonicproc.model import Array, Curve

MOST_FRAMES = 1_000_000  # 150 km at 6 in: more is a slip in a unit
_DEFAULT_TOP = 1000.0  # m; nothing depends on it
_STEP_STREAM = 4  # the recorder and the texture have the random streams before it
_ROUNDING = 1e-6  # of a step, so that a frame on a boundary belongs to the bed below


@dataclass(frozen=True)
class Rock:
    """A medium, with its slow shear slowness (s/m) and the direction of the fast one (radians)."""

    medium: Medium
    slow_shear: float
    fast_angle: float = 0.0


@dataclass(frozen=True)
class Column:
    """A rock and labels for each of the (frames,) `depth`, in m, which repeats where the tool stands."""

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
    depth = top + model.step * np.arange(frames)
    if spread := model.step_spread:
        random = np.random.default_rng([model.seed, _STEP_STREAM])
        steps = model.step * random.uniform(1 - spread, 1 + spread, math.ceil(frames / (1 - spread)))
        depth = top + np.cumsum([0, *steps])
        depth = depth[: max(int(np.searchsorted(depth, bottom)), 1)]
    counts = np.ones(len(depth), int)
    for stop in model.stops:
        away = np.abs(depth - model.metres(stop.depth, 0))
        if away.min() <= model.step:
            counts[away.argmin()] += stop.frames - 1
        elif not model.is_cut_short:
            raise UsageError(f"the stop at {stop.depth} is not in the well. Correct its 'depth'.")
    return np.repeat(depth, counts)


def _medium(
    model: WellModel, rock: tuple[float, ...], diameter: float, bonds: tuple[int, ...], bed: Bed | None = None
) -> Medium:
    """`rock` is P and shear slowness, density, epsilon, gamma and delta."""
    q_p, q_s, altered = model.for_bed(bed)
    dtco, dtsm, density, epsilon, gamma, delta = rock
    return Medium(
        *(dtco, dtsm, density, model.mud_slowness, model.mud_density, diameter),
        *(q_p, q_s, model.q_mud, epsilon, gamma, delta),
        tool=model.sonde.body if model.sonde else None,
        casing=strings_with(model, bonds),
        alteration=altered,
    )


def _holes(model: WellModel, depth: Array, diameter: Array) -> list[tuple[float, tuple[int, ...]]]:
    """The diameter and each string's bond at each depth. Raises UsageError if there is no room."""
    bonds = bonds_at(model, depth)
    diameter = drilled(model, bonds, diameter)
    check_fit(model, depth, diameter, bonds)
    return list(zip(diameter.tolist(), map(tuple, bonds.T.tolist()), strict=True))


def top_of_beds(model: WellModel) -> float:
    """The depth (m) of the top of the first bed, and of the first frame."""
    return model.metres(model.top, _DEFAULT_TOP)


def column_of_beds(model: WellModel) -> Column:
    """The bed at each frame's depth, and its labels."""
    top = top_of_beds(model)
    bottoms = top + np.cumsum([bed.thickness for bed in model.beds]) - 2 * _ROUNDING * model.step
    depth = frame_depths(model, top, bottoms[-1])
    within = np.searchsorted(bottoms[:-1], depth)
    diameter = np.array([bed.hole_diameter or model.hole_diameter for bed in model.beds])[within]

    @cache
    def rock_of(number: int, hole: tuple[float, tuple[int, ...]]) -> Rock:
        bed = model.beds[number]
        solid = (bed.dtco, bed.dtsm, bed.density, bed.epsilon, bed.gamma, bed.delta)
        return Rock(_medium(model, solid, *hole, bed), bed.dtss or bed.dtsm, bed.fast_angle)

    rocks = tuple(map(rock_of, within.tolist(), _holes(model, depth, diameter)))
    names = dict.fromkeys(name for bed in model.beds for name in bed.labels)
    labels = []
    for name in names:
        values = np.array([bed.labels.get(name, np.nan) for bed in model.beds])[within]
        labels.append(
            Curve(name.upper(), values, "", "Label given in the model", 4 if (values % 1 > 0).any() else 0)
        )
    return Column(depth, rocks, tuple(labels))


def column_of_logs(
    model: WellModel, depth: Array, logs: Array, rounding: float, labels: tuple[Curve, ...]
) -> Column:
    """`logs` is (frames, 7) in SI: P and shear slowness, density, diameter, epsilon, gamma and delta."""
    logs = logs.copy()
    if rounding:
        positive = ~(logs[:, :4] <= 0).any(axis=1)
        logs[positive, :4] = np.exp(np.round(np.log(logs[positive, :4]) / rounding) * rounding)
        logs[:, 4:] = np.round(logs[:, 4:] / rounding) * rounding
    absent: Array = np.isnan(logs[:, :3].sum(axis=1))
    diameter = np.where(np.nan_to_num(logs[:, 3]) == 0, model.hole_diameter, logs[:, 3])
    holes = iter(_holes(model, depth[~absent], diameter[~absent]))
    rocks: list[Rock | None] = []
    for at, row, is_absent in zip(depth, np.nan_to_num(logs).tolist(), absent, strict=True):
        if is_absent:
            rocks.append(None)
            continue
        try:
            medium = _medium(model, (*row[:3], *row[4:]), *next(holes))
        except UsageError as error:
            raise UsageError(
                f"at {at:.2f} m, {error} Edit the log, or avoid that depth with 'top' and 'bottom'."
            ) from None
        rocks.append(Rock(medium, medium.shear))
    if not any(rocks):
        raise UsageError(
            "no depth has both slownesses and the density. Check 'top', 'bottom' and the curves' names."
        )
    return Column(depth, tuple(rocks), labels)
