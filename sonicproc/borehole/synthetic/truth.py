"""The logs of a simulated well: the ordinary ones, and what a perfect sonic tool would give."""

from collections.abc import Callable
from functools import cache

import numpy as np

from sonicproc.borehole.layers import Alteration
from sonicproc.borehole.modes.solver import phase_slowness
from sonicproc.borehole.specification import WellModel
from sonicproc.borehole.synthetic.casing import Bond, bond_curves, bonds_at, by_rank
from sonicproc.borehole.synthetic.column import Column, Rock
from sonicproc.borehole.synthetic.earth.profile import Earth
from sonicproc.model import Array, Curve, Geometry
from sonicproc.units import FOOT, INCH

_LOG_SAMPLE = 6 * INCH  # the usual step of a log
_NEAR = FOOT  # about a shear wavelength: rock this close to the array bends its arrivals


def ordinary_logs(model: WellModel, column: Column, earth: Earth | None) -> list[Curve]:
    """Those that the model asks for. In casing a caliper's arms touch the pipe."""
    if earth:
        diameter = earth.diameter
        for string, bond in zip(earth.casing[::-1], earth.bonds[::-1], strict=True):
            diameter = np.where(bond == Bond.OPEN_HOLE, diameter, string.bore)
        caliper, density = (_logged(earth, values, column.depth) for values in (diameter, earth.density))
    else:
        caliper = _each(
            column,
            lambda rock: min([rock.medium.hole_diameter, *(string.bore for string in rock.medium.casing)]),
        )
        density = _each(column, lambda rock: rock.medium.density)
    in_rock = _each(column, lambda rock: 1)
    logs = [
        Curve.from_si("CALI", caliper, "in", "Hole diameter"),
        Curve.from_si("RHOB", density, "g/cm3", "Bulk density"),
        Curve.from_si("DTMUD", model.mud_slowness * in_rock, "us/ft", "Mud slowness"),
        Curve.from_si("RHOMUD", model.mud_density * in_rock, "g/cm3", "Mud density"),
    ]
    logs = [curve for curve in logs if curve.name in model.curves]
    if model.bearing is not None:
        logs.append(Curve.from_si("P1AZ", model.bearing * in_rock, "deg", "Azimuth of the x axis"))
    return logs


def true_rocks(model: WellModel, column: Column) -> list[Curve]:
    """The truth where each frame sees one rock."""

    def of_medium(name: str) -> Array:
        return _each(column, lambda rock: getattr(rock.medium, name))

    def of_zone(value: Callable[[Alteration], float]) -> Array:
        return _each(column, lambda rock: value(zone) if (zone := rock.medium.alteration) else 0)

    kinds, shear = {given.source: given for given in reversed(model.firings)}, of_medium("shear")
    truth = [
        Curve.from_si("DTCO", of_medium("compressional"), "us/ft", "True compressional slowness"),
        Curve.from_si("DTSM", shear, "us/ft", "True shear slowness"),
    ]
    if "stoneley" in kinds:
        peak = kinds["stoneley"].peak_frequency
        tube = _each(column, lambda rock: float(phase_slowness("stoneley", peak, rock.medium)))
        truth.append(Curve.from_si("DTST", tube, "us/ft", f"True Stoneley phase slowness at {peak:g} Hz"))
    if "crossdipole" in kinds:
        slow, angle = _each(column, lambda rock: rock.slow_shear), _each(column, lambda rock: rock.fast_angle)
        angle = np.where(slow > shear, (angle + np.pi / 2) % np.pi - np.pi / 2, np.nan)
        truth.append(Curve.from_si("DTSS", slow, "us/ft", "True slow shear slowness"))
        truth.append(Curve.from_si("FAST_ANGLE", angle, "deg", "True fast shear direction"))
    return [
        *truth,
        *_anisotropy(shear, *map(of_medium, ("epsilon", "gamma", "delta"))),
        *_alteration(of_zone(lambda zone: zone.drop), of_zone(lambda zone: zone.depth)),
        *bond_curves(by_rank(bonds_at(model, column.depth))),
    ]


def true_earth(earth: Earth, depth: Array, geometry: Geometry) -> list[Curve]:
    """The truth for an array of `geometry` whose middle is at each of the (frames,) `depth` (m)."""
    half = max(geometry.aperture, _LOG_SAMPLE) / 2
    near = (depth - half - _NEAR, depth + half + _NEAR)
    curves = []
    for name, wave, values in (
        ("DTCO", "compressional", earth.compressional),
        ("DTSM", "shear", earth.shear),
    ):
        low, high = earth.extremes(values, *near)
        for suffix, slowness, about in (
            ("", earth.mean(values, depth - half, depth + half), "mean over the array"),
            ("_LOW", low, "least within 1 ft of the array"),
            ("_HIGH", high, "greatest within 1 ft of the array"),
            ("_6IN", _logged(earth, values, depth), "mean over 6 in"),
        ):
            curves.append(Curve.from_si(name + suffix, slowness, "us/ft", f"True {wave} slowness, {about}"))
    narrowest, widest = earth.extremes(earth.diameter, *near)
    curves.append(
        Curve.from_si("CAVED", widest - narrowest, "in", "Range of diameter within 1 ft of the array")
    )
    shear, drop, altered_depth, *thomsen = (
        earth.mean(values, depth - half, depth + half)
        for values in (earth.shear, earth.drop, earth.altered_depth * (earth.drop > 0), *earth.thomsen)
    )
    curves += [*_anisotropy(shear, *thomsen), *_alteration(drop, altered_depth)]
    ranges = (earth.extremes(bond, near[0], depth + geometry.centre + _NEAR) for bond in by_rank(earth.bonds))
    return curves + bond_curves(np.where(low == high, low, Bond.CHANGING) for low, high in ranges)


def _logged(earth: Earth, values: Array, depth: Array) -> Array:
    """The mean of (slices,) `values` over 6 in around each of the (frames,) `depth` (m)."""
    return earth.mean(values, depth - _LOG_SAMPLE / 2, depth + _LOG_SAMPLE / 2)


def _each(column: Column, value: Callable[[Rock], float]) -> Array:
    """The `value` of each frame's rock, or NaN in a gap."""
    once = cache(value)
    return np.array([once(rock) if rock else np.nan for rock in column.rocks], float)


def _anisotropy(shear: Array, epsilon: Array, gamma: Array, delta: Array) -> list[Curve]:
    """None in an isotropic well."""
    thomsen = {"epsilon": epsilon, "gamma": gamma, "delta": delta}
    if not np.nan_to_num([*thomsen.values()]).any():
        return []
    return [
        Curve.from_si("DTSH", shear / np.sqrt(1 + 2 * gamma), "us/ft", "True horizontal shear slowness"),
        *(Curve(name.upper(), values, "", f"True Thomsen {name}") for name, values in thomsen.items()),
    ]


def _alteration(drop: Array, depth: Array) -> list[Curve]:
    """None in a sound well."""
    if not np.nan_to_num(drop).any():
        return []
    return [
        Curve("WALL_DROP", 100 * drop, "%", "True loss of speed at the wall"),
        Curve.from_si("ALTERED_DEPTH", depth, "in", "True distance from the wall to sound rock"),
    ]
