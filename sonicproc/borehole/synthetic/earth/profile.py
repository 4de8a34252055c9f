"""The rock, the hole and the casing along depth."""

import math
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import ArrayLike

from sonicproc.borehole import limits
from sonicproc.borehole.medium import Medium
from sonicproc.borehole.specification import WellModel
from sonicproc.borehole.synthetic.column import top_of_beds
from sonicproc.borehole.synthetic.earth.keys import Casing, EarthModel, Tool
from sonicproc.errors import UsageError
from sonicproc.model import Array
from sonicproc.units import FOOT, INCH

_SLICE = INCH  # finer than any log, and than a quarter of any sonic wavelength in rock
_BEYOND = 10.0  # m of earth past both ends of the tool; a wave that goes further does not come back
_TEXTURE_LENGTH = FOOT / 2  # standard deviation of the smoothing: wiggles about as long as a log shows
_DENSITY_EXPONENT = -0.25  # density follows slowness as in Gardner's relation
_CLEARANCE = 0.1 * INCH  # of diameter; a narrower annulus would set the time step
_TEXTURE_STREAM = 3  # the recorder has the random streams before it


class Bond(IntEnum):
    OPEN_HOLE = -1
    CHANGING = 0
    CEMENTED = 1
    FREE_PIPE = 2
    CEMENT_ON_PIPE = 3


@dataclass(frozen=True, eq=False)
class Earth:
    """Uniform slices between the (slices + 1,) depths `edges`. The first and the last go on for ever.

    The other arrays are (slices,), in SI. A loss is 1 / Q.
    """

    edges: Array
    compressional: Array
    shear: Array
    density: Array
    diameter: Array
    compressional_loss: Array
    shear_loss: Array
    bond: Array
    mud_slowness: float
    mud_density: float
    mud_loss: float
    tool: Tool | None
    casing: Casing | None

    def slice_at(self, depth: ArrayLike) -> Array:
        """The index of the slice that holds each depth (m)."""
        return np.asarray(np.searchsorted(self.edges[1:-1], depth, side="right"))

    def mean(self, values: Array, top: ArrayLike, bottom: ArrayLike) -> Array:
        """The mean of (slices,) `values` from each `top` to its `bottom` (m), by thickness."""
        integral = np.concatenate([[0], np.cumsum(values * np.diff(self.edges))])

        def down_to(depth: ArrayLike) -> Array:
            at = self.slice_at(depth)
            total: Array = integral[at] + values[at] * (depth - self.edges[at])
            return total

        return np.asarray((down_to(bottom) - down_to(top)) / np.subtract(bottom, top))

    def extremes(self, values: Array, top: Array, bottom: Array) -> tuple[Array, Array]:
        """The least and the greatest of (slices,) `values` from each `top` to its `bottom` (m)."""
        spans = [values[a : b + 1] for a, b in zip(self.slice_at(top), self.slice_at(bottom), strict=True)]
        return np.array([span.min() for span in spans]), np.array([span.max() for span in spans])

    def medium(self, top: float, bottom: float) -> Medium:
        """The open hole in uniform rock that has the mean properties between two depths (m)."""
        p, s, density, diameter = (
            float(self.mean(values, top, bottom))
            for values in (self.compressional, self.shear, self.density, self.diameter)
        )
        return Medium(p, s, density, self.mud_slowness, self.mud_density, diameter)


def slice_edges(model: WellModel, frames: Array) -> Array:
    """Even depths (m) that cover all that the tool senses from the (frames,) depths `frames`."""
    reach = _BEYOND + max(firing.geometry.offsets[-1] for firing in model.firings)
    first, last = math.floor((frames[0] - reach) / _SLICE), math.ceil((frames[-1] + reach) / _SLICE)
    return _SLICE * np.arange(first, last + 1)


def earth_of_beds(model: WellModel, keys: EarthModel, frames: Array) -> Earth:
    """The model's beds around the (frames,) depths `frames` (m). Boundaries keep their exact depths."""
    beds, even = model.beds, slice_edges(model, frames)
    bounds = top_of_beds(model) + np.cumsum([0, *(bed.thickness for bed in beds)])
    edges = np.union1d(even, bounds[bounds < even[-1]])
    middle = (edges[:-1] + edges[1:]) / 2
    within = np.searchsorted(bounds[1:-1], middle)
    down = np.clip((middle - bounds[within]) / np.diff(bounds)[within], 0, 1)[:, None]
    tops, bases = (
        np.array([(solid.dtco, solid.dtsm, solid.density) for solid in solids])[within]
        for solids in (beds, [bed.grades_to or bed for bed in beds])
    )
    diameter, q_compressional, q_shear = (
        np.array([getattr(bed, name) or getattr(model, name) for bed in beds])[within]
        for name in ("hole_diameter", "q_compressional", "q_shear")
    )
    return _finished(model, keys, edges, tops + down * (bases - tops), diameter, q_compressional, q_shear)


def earth_of_logs(model: WellModel, keys: EarthModel, edges: Array, logs: Array) -> Earth:
    """`logs` is P and shear slowness, density and diameter between `edges`, as (slices, 4) in SI.

    Rock that is absent or unphysical is bridged by straight lines. Such a caliper gives way to the model's.
    """
    compressional, shear, density, caliper = logs.T
    usable = (
        limits.COMPRESSIONAL_SLOWNESS.hold(compressional)
        & limits.SHEAR_SLOWNESS.hold(shear)
        & limits.ROCK_DENSITY.hold(density)
        & (shear > limits.STABLE_VPVS * compressional)
    )
    if not usable.any():
        raise UsageError("the logs hold under an inch of rock. Give longer logs, or leave out 'earth'.")
    each = np.arange(len(logs))
    rock = np.array([np.interp(each, each[usable], log[usable]) for log in logs.T[:3]]).T
    diameter = np.where(limits.HOLE_DIAMETER.hold(caliper), caliper, model.hole_diameter)
    qualities = (np.full(len(logs), quality) for quality in (model.q_compressional, model.q_shear))
    return _finished(model, keys, edges, rock, diameter, *qualities)


def _finished(
    model: WellModel, keys: EarthModel, edges: Array, rock: Array, diameter: Array, q_p: Array, q_s: Array
) -> Earth:
    middle = (edges[:-1] + edges[1:]) / 2
    random = np.random.default_rng([model.seed, _TEXTURE_STREAM])
    rock = rock * np.exp(keys.texture * _wiggles(random, middle))[:, None] ** [1, 1, _DENSITY_EXPONENT]
    ranges = (limits.COMPRESSIONAL_SLOWNESS, limits.SHEAR_SLOWNESS, limits.ROCK_DENSITY)
    if not all(limit.hold(values).all() for limit, values in zip(ranges, rock.T, strict=True)):
        raise UsageError("'texture' takes the rock beyond its physical limits. Lower it.")
    cut_short = model.bottom or (model.logs and model.top)  # then a cave may well lie in the part left out
    for cave in keys.caves:
        away = np.abs(middle - model.metres(cave.depth, 0)) / (cave.length / 2)
        if away.min() >= 1 and not cut_short:
            raise UsageError(f"the cave at {cave.depth} is not in the well. Correct its 'depth' or 'length'.")
        # 1 - x^4 is flat over the middle half, and meets the wall at a slope.
        shape = 1 - np.minimum(away, 1) ** 4
        diameter = diameter + shape * np.maximum(cave.diameter - diameter, 0)
    diameter = diameter + keys.rugosity * np.abs(_wiggles(random, middle))
    diameter = np.minimum(diameter, limits.HOLE_DIAMETER.clip(math.inf))
    bond = _bond(model, keys.casing, middle)
    _check_fit(keys, middle, diameter, bond)
    mud = (model.mud_slowness, model.mud_density, 1 / model.q_mud)
    compressional, shear, density = rock.T
    return Earth(
        edges, compressional, shear, density, diameter, 1 / q_p, 1 / q_s, bond, *mud, keys.tool, keys.casing
    )


def _wiggles(random: np.random.Generator, depth: Array) -> Array:
    """Smooth Gaussian noise of unit rms at each depth."""
    even = np.arange(depth[0], depth[-1] + _SLICE, _SLICE)
    bell = np.exp(-0.5 * np.arange(-4, 4, _SLICE / _TEXTURE_LENGTH) ** 2)
    white = random.standard_normal(len(even) + len(bell) - 1)
    smooth: Array = np.interp(depth, even, np.convolve(white, bell / np.linalg.norm(bell), "valid"))
    return smooth


def _bond(model: WellModel, casing: Casing | None, depth: Array) -> Array:
    bond = np.full(len(depth), Bond.CEMENTED if casing else Bond.OPEN_HOLE)
    if casing:
        for zone in casing.bond:
            top, bottom = model.metres(zone.top, 0), model.metres(zone.bottom, 0)
            if top >= bottom:
                raise UsageError(
                    f"the bond zone from {zone.top} ends at {zone.bottom}. Give a deeper 'bottom'."
                )
            bond[(depth >= top) & (depth < bottom)] = Bond[zone.state.upper()]
        bond[depth > model.metres(casing.shoe, math.inf)] = Bond.OPEN_HOLE
    return bond


def _check_fit(keys: EarthModel, depth: Array, diameter: Array, bond: Array) -> None:
    tool, casing = keys.tool.diameter if keys.tool else 0.0, keys.casing
    if casing and casing.bore < tool + _CLEARANCE:
        raise UsageError(
            f"the casing's bore of {casing.bore / INCH:.3g}in leaves no room for the tool and mud. "
            "Give a wider casing or a thinner tool."
        )
    needed = np.full(len(depth), tool)
    if casing:
        needed[bond != Bond.OPEN_HOLE] = casing.diameter
        needed[bond == Bond.CEMENT_ON_PIPE] += 2 * casing.gap
    for at in np.flatnonzero(diameter < needed + _CLEARANCE)[:1]:
        inside = "tool" if bond[at] == Bond.OPEN_HOLE else "casing"
        raise UsageError(
            f"at {depth[at]:.2f} m the hole is {diameter[at] / INCH:.3g}in wide, and the {inside} needs "
            f"{(needed[at] + _CLEARANCE) / INCH:.3g}in. Give a wider hole or a thinner {inside}."
        )
