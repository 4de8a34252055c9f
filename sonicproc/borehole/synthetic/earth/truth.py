"""What a perfect tool would log in an earth."""

import numpy as np

from sonicproc.borehole.synthetic.earth.profile import Bond, Earth
from sonicproc.model import Array, Curve, Geometry
from sonicproc.units import FOOT, INCH

_LOG_SAMPLE = 6 * INCH  # the usual step of a log
_NEAR = FOOT  # about a shear wavelength: rock this close to the array bends its arrivals


def true_logs(earth: Earth, depth: Array, geometry: Geometry) -> list[Curve]:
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
            ("_6IN", logged(earth, values, depth), "mean over 6 in"),
        ):
            curves.append(Curve.from_si(name + suffix, slowness, "us/ft", f"True {wave} slowness, {about}"))
    narrowest, widest = earth.extremes(earth.diameter, *near)
    curves.append(
        Curve.from_si("CAVED", widest - narrowest, "in", "Range of diameter within 1 ft of the array")
    )
    if earth.casing:
        low, high = earth.extremes(earth.bond, near[0], depth + geometry.centre + _NEAR)
        key = ", ".join(f"{bond.value} {bond.name.lower().replace('_', ' ')}" for bond in Bond)
        curves.append(Curve("BOND", np.where(low == high, low, Bond.CHANGING).astype(float), "", key, 0))
    return curves


def logged(earth: Earth, values: Array, depth: Array) -> Array:
    """The mean of (slices,) `values` over 6 in around each of the (frames,) `depth` (m)."""
    return earth.mean(values, depth - _LOG_SAMPLE / 2, depth + _LOG_SAMPLE / 2)


def caliper(earth: Earth, depth: Array) -> Array:
    """The diameter (m) that a caliper's arms touch at each of the (frames,) `depth`: in casing, its bore."""
    bore = earth.casing.bore if earth.casing else np.nan
    return logged(earth, np.where(earth.bond == Bond.OPEN_HOLE, earth.diameter, bore), depth)
