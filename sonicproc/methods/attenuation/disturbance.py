"""What beds and caves do to amplitudes along the array, which is no loss.

A wave that crosses into other rock, or into a wider hole, changes its amplitude by about as much as the rock
or the hole changes, partly turns back, and spreads anew from there. One frame cannot tell that from loss. So
each cause is given as the attenuation (Np/m, one sigma) that it may fake, from the logs around the frame.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from sonicproc.borehole.hole import Hole
from sonicproc.borehole.relations import wall_delay
from sonicproc.methods.picking.path import Path
from sonicproc.methods.picking.picks import Flag, Picks
from sonicproc.model import Array


class Reach(NamedTuple):
    """A stretch around the middle of the array, in apertures towards the source; infinity is the source."""

    start: float
    end: float
    nepers: float
    """That an amplitude may change over the array, for each unit of a logarithm's range in the stretch."""


# Fitted to the errors in simulated earths. A pick is a mean over an array already, so the rock's are short.
HEAD_WAVE = {
    Flag.BOUNDARY: (Reach(-0.25, 0.25, 2.0), Reach(-0.5, 1, 0.35), Reach(0, np.inf, 0.05)),
    Flag.CAVE: (Reach(-0.5, 0.5, 1.5), Reach(-0.75, 2, 0.3), Reach(0, np.inf, 0.12)),
}
GUIDED_WAVE = {
    Flag.BOUNDARY: (Reach(-0.25, 0.25, 0.6), Reach(-1, 1, 0.25), Reach(0, np.inf, 0.05)),
    Flag.CAVE: (Reach(-0.5, 0.5, 1.8), Reach(-1, 2, 0.15), Reach(0, np.inf, 0.03)),
}
_PICK_SCATTER = 0.01  # the range of the picks in one bed
_QUIET, _FEWEST = 0.02, 0.2  # Np/m, and a share of the frames


class Signs(NamedTuple):
    """(logs, frames) logarithms that change with the rock or with the hole; NaN where unknown."""

    levels: Array
    scatter: float
    """The range that they have where nothing changes."""


def signs_of(path: Path, hole: Hole, p: Picks, shear: Picks, receiver_mode: Array) -> dict[Flag, Signs]:
    """Without a caliper, a cave shows by the time that it adds to the (frames,) `receiver_mode` of P."""
    if _stands_apart(path, p):
        return {}
    rock = Signs(np.log([p.slowness, shear.slowness]), _PICK_SCATTER)
    if has_caliper(hole):
        return {Flag.BOUNDARY: rock, Flag.CAVE: Signs(np.log([hole.diameter]), 0.0)}
    diameter, mud, _ = hole.typical
    widening = 2 * path.geometry.aperture / diameter / wall_delay(np.minimum(p.slowness, mud / 2), mud)
    scatter = _PICK_SCATTER * float(np.median(np.nan_to_num(widening * p.slowness)))
    return {Flag.BOUNDARY: rock, Flag.CAVE: Signs((widening * (receiver_mode - p.slowness))[None], scatter)}


def has_caliper(hole: Hole) -> bool:
    """A stated diameter or a bit size is not one."""
    return len(np.unique(hole.diameter[np.isfinite(hole.diameter)])) > 2


def disturbances(
    path: Path, signs: dict[Flag, Signs], wave: Mapping[Flag, Sequence[Reach]]
) -> dict[Flag, Array]:
    """By cause, the (frames,) Np/m that it may add to that kind of `wave`."""
    geometry, depth = path.geometry, path.depth

    def nepers(sign: Signs, reach: Reach) -> Array:
        ends = (
            np.minimum([reach.start, reach.end], geometry.centre / geometry.aperture + 0.5)
            * geometry.aperture
        )
        top, bottom = np.sort(path.direction * ends)
        change = np.max([_range(level, depth, depth + top, depth + bottom) for level in sign.levels], axis=0)
        return np.asarray(reach.nepers * np.maximum(change - sign.scatter, 0))

    return {
        flag: np.hypot.reduce([nepers(sign, reach) for reach in wave[flag]]) / geometry.aperture
        for flag, sign in signs.items()
    }


def undisturbed(found: dict[Flag, Array], frames: int) -> Array:
    """(frames,) bools: those of `disturbances` that are quiet or, where few are, the quietest."""
    size = np.hypot.reduce([np.zeros(frames), *found.values()])
    quiet: Array = size <= max(_QUIET, np.quantile(size, _FEWEST))
    return quiet


def _stands_apart(path: Path, p: Picks) -> bool:
    """Whether the times of P show that frames which overlap have each their own rock, as in a model."""
    depth, geometry = path.depth[np.isfinite(p.slowness)], path.geometry
    judged = len(depth) > 1 and np.ptp(depth) > 2 * geometry.centre
    return bool(
        judged and np.median(np.diff(depth)) <= geometry.aperture / 2 and not path.continuity(p).any()
    )


def _range(values: Array, depth: Array, top: Array, bottom: Array) -> Array:
    """Of `values`, joined by lines, from each `top` to each `bottom`. A frame lies between the two."""
    if not (known := np.isfinite(values)).any():
        return np.zeros(len(depth))
    at_top, at_bottom, filled = (np.interp(at, depth[known], values[known]) for at in (top, bottom, depth))
    cuts = np.column_stack([np.searchsorted(depth, top), np.searchsorted(depth, bottom, "right")]).ravel()
    within = [each.reduceat(np.append(filled, 0), cuts)[::2] for each in (np.minimum, np.maximum)]
    span: Array = np.ptp([at_top, at_bottom, *within], axis=0)
    return span
