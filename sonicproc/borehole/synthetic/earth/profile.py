"""The rock, the hole and the casing along depth."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from sonicproc.borehole import limits
from sonicproc.borehole.layers import Casing, Material, Tool
from sonicproc.borehole.medium import Medium
from sonicproc.borehole.specification import Bed, WellModel
from sonicproc.borehole.synthetic.casing import Bond, bonds_at, check_fit, drilled
from sonicproc.borehole.synthetic.column import top_of_beds
from sonicproc.borehole.synthetic.keys import COLLAR_ISOLATOR_Q, SONDE_ISOLATOR_Q, EarthModel
from sonicproc.errors import UsageError
from sonicproc.model import Array
from sonicproc.units import FOOT, INCH

_SLICE = INCH  # finer than any log, and than a quarter of any sonic wavelength in rock
_BEYOND = 10.0  # m of earth past both ends of the tool; a wave that goes further does not come back
_TEXTURE_LENGTH = FOOT / 2  # standard deviation of the smoothing: wiggles about as long as a log shows
_DENSITY_EXPONENT = -0.25  # density follows slowness as in Gardner's relation
_SOUND = (0.0, 1.0)  # no drop, over any depth
_TEXTURE_STREAM = 3  # the recorder has the random streams before it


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
    drop: Array
    altered_depth: Array
    """These two are those of `Alteration`."""
    thomsen: Array
    """(3, slices): epsilon, gamma and delta."""
    bonds: Array
    """(strings, slices)."""
    mud: Material
    casing: tuple[Casing, ...]
    """Innermost first, each with the gap that it has where the cement is on the pipe only."""
    tool: Tool | None
    isolator_q: float

    @classmethod
    def uniform(cls, medium: Medium, isolator_q: float | None = None) -> "Earth":
        """The same `medium` at every depth."""
        zone, tool = medium.alteration, medium.tool
        drop, altered_depth = (zone.drop, zone.depth) if zone else _SOUND
        one = np.ones(1)
        return cls(
            edges=np.array([0.0, 1.0]),
            compressional=one * medium.compressional,
            shear=one * medium.shear,
            density=one * medium.density,
            diameter=one * medium.hole_diameter,
            compressional_loss=one / medium.q_compressional,
            shear_loss=one / medium.q_shear,
            drop=one * drop,
            altered_depth=one * altered_depth,
            thomsen=np.array([[medium.epsilon], [medium.gamma], [medium.delta]]),
            bonds=np.array([Bond.of(string) for string in medium.casing], int)[:, None],
            mud=Material.fluid(medium.mud_slowness, medium.mud_density, medium.q_mud),
            casing=medium.casing,
            tool=tool,
            isolator_q=isolator_q or (COLLAR_ISOLATOR_Q if tool and tool.is_collar else SONDE_ISOLATOR_Q),
        )

    @property
    def slowest_shear(self) -> Array:
        """(slices,) slowness at the wall, along the hole or around it."""
        slowness: Array = self.shear / (1 - self.drop) / np.sqrt(np.minimum(1 + 2 * self.thomsen[1], 1))
        return slowness

    @property
    def highest_speed(self) -> float:
        """Of P in any slice, along the hole or across it; m/s."""
        return float((np.sqrt(np.maximum(1 + 2 * self.thomsen[0], 1)) / self.compressional).max())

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
        return Medium(p, s, density, self.mud.compressional, self.mud.density, diameter)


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
    diameter = np.array([bed.hole_diameter or model.hole_diameter for bed in beds])[within]
    thomsen = np.array([(bed.epsilon, bed.gamma, bed.delta) for bed in beds])[within]
    wear = np.array([_losses_and_alteration(model, bed) for bed in beds])[within]
    return _finished(model, keys, edges, tops + down * (bases - tops), diameter, thomsen, wear)


def _losses_and_alteration(model: WellModel, bed: Bed | None = None) -> tuple[float, ...]:
    """In the order of the fields of `Earth`."""
    q_p, q_s, zone = model.for_bed(bed)
    return (1 / q_p, 1 / q_s, *((zone.drop, zone.depth) if zone else _SOUND))


def earth_of_logs(model: WellModel, keys: EarthModel, edges: Array, logs: Array) -> Earth:
    """`logs` is (slices, 7) between `edges`, with the columns that `column_of_logs` takes.

    Rock that is absent or unphysical is bridged by straight lines. Such a caliper gives way to the model's.
    """
    compressional, shear, density, caliper = logs.T[:4]
    thomsen = np.nan_to_num(logs[:, 4:])
    usable = (
        limits.COMPRESSIONAL_SLOWNESS.hold(compressional)
        & limits.SHEAR_SLOWNESS.hold(shear)
        & limits.ROCK_DENSITY.hold(density)
        & (shear > limits.STABLE_VPVS * compressional)
    )
    for at in np.flatnonzero(usable & thomsen.any(axis=1)):
        try:
            Material(compressional[at], shear[at], density[at], math.inf, math.inf, *thomsen[at])
        except ValueError:
            usable[at] = False
    if not usable.any():
        raise UsageError("the logs hold under an inch of rock. Give longer logs, or leave out 'earth'.")
    each = np.arange(len(logs))
    rock, thomsen = (
        np.array([np.interp(each, each[usable], log[usable]) for log in part.T]).T
        for part in (logs[:, :3], thomsen)
    )
    diameter = np.where(limits.HOLE_DIAMETER.hold(caliper), caliper, model.hole_diameter)
    wear = np.tile(_losses_and_alteration(model), (len(logs), 1))
    return _finished(model, keys, edges, rock, diameter, thomsen, wear)


def _finished(
    model: WellModel,
    keys: EarthModel,
    edges: Array,
    rock: Array,
    diameter: Array,
    thomsen: Array,
    wear: Array,
) -> Earth:
    """The arrays have a row a slice. `wear` holds the losses and the alteration."""
    middle = (edges[:-1] + edges[1:]) / 2
    random = np.random.default_rng([model.seed, _TEXTURE_STREAM])
    rock = rock * np.exp(keys.texture * _wiggles(random, middle))[:, None] ** [1, 1, _DENSITY_EXPONENT]
    ranges = (limits.COMPRESSIONAL_SLOWNESS, limits.SHEAR_SLOWNESS, limits.ROCK_DENSITY)
    if not all(limit.hold(values).all() for limit, values in zip(ranges, rock.T, strict=True)):
        raise UsageError("'texture' takes the rock beyond its physical limits. Lower it.")
    bonds = bonds_at(model, middle)
    diameter = drilled(model, bonds, diameter)
    for cave in keys.caves:
        away = np.abs(middle - model.metres(cave.depth, 0)) / (cave.length / 2)
        if away.min() >= 1 and not model.is_cut_short:
            raise UsageError(f"the cave at {cave.depth} is not in the well. Correct its 'depth' or 'length'.")
        # 1 - x^4 is flat over the middle half, and meets the wall at a slope.
        shape = 1 - np.minimum(away, 1) ** 4
        diameter = diameter + shape * np.maximum(cave.diameter - diameter, 0)
    diameter = diameter + keys.rugosity * np.abs(_wiggles(random, middle))
    diameter = np.minimum(diameter, limits.HOLE_DIAMETER.clip(math.inf))
    check_fit(model, middle, diameter, bonds)
    (compressional, shear, density), (p_loss, shear_loss, drop, altered_depth) = rock.T, wear.T
    return Earth(
        *(edges, compressional, shear, density, diameter, p_loss, shear_loss, drop, altered_depth),
        thomsen=thomsen.T,
        bonds=bonds,
        mud=Material.fluid(model.mud_slowness, model.mud_density, model.q_mud),
        casing=tuple(casing.string for casing in model.strings),
        tool=model.sonde.body if model.sonde else None,
        isolator_q=model.sonde.isolator_q if model.sonde else math.inf,
    )


def _wiggles(random: np.random.Generator, depth: Array) -> Array:
    """Smooth Gaussian noise of unit rms at each depth."""
    even = np.arange(depth[0], depth[-1] + _SLICE, _SLICE)
    bell = np.exp(-0.5 * np.arange(-4, 4, _SLICE / _TEXTURE_LENGTH) ** 2)
    white = random.standard_normal(len(even) + len(bell) - 1)
    smooth: Array = np.interp(depth, even, np.convolve(white, bell / np.linalg.norm(bell), "valid"))
    return smooth
