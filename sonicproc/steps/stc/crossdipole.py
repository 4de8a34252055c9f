"""Shear anisotropy from four dipole components. The heavy work is imported only when it is asked for."""

from collections.abc import Mapping

from sonicproc.errors import UsageError, suggest
from sonicproc.model import Array, Firing, Well
from sonicproc.steps.base import Context
from sonicproc.steps.picks import PICK_SUFFIXES, Picks
from sonicproc.steps.stc.dipole import DIPOLE_CURVES, DipoleParameters, DipoleShear

_BEARING_NAMES = ("P1AZ", "BEARING")
_CURVES = (
    *DIPOLE_CURVES,
    *(name + suffix for name in ("DTSF", "DTSS") for suffix in PICK_SUFFIXES),
    *("ANISO", "ANISO_ERR", "FAST_ANGLE", "FAST_ANGLE_ERR", "XENE_MIN", "XENE_MAX"),
)


def _bearing_name(parameters: DipoleParameters, well: Well) -> str | None:
    if parameters.bearing_curve is None:
        name = next((name for name in _BEARING_NAMES if name in well.logs), None)
        if name is None and parameters.bearing_offset is not None:
            raise UsageError("--bearing-offset needs a bearing curve. Name one with --bearing-curve.")
        return name
    if parameters.bearing_curve.upper() not in well.logs:
        raise UsageError(
            f"there is no bearing curve '{parameters.bearing_curve}'. "
            f"{suggest(parameters.bearing_curve, well.logs)}"
        )
    return parameters.bearing_curve.upper()


def crossdipole_curves(parameters: DipoleParameters, well: Well) -> tuple[str, ...]:
    """The names of `cross_dipole`'s curves, DIPOLE_CURVES among them."""
    return (*_CURVES, "FAST_AZIMUTH") if _bearing_name(parameters, well) else _CURVES


def cross_dipole(
    parameters: DipoleParameters,
    context: Context,
    components: Mapping[str, Firing],
    compressional: Picks,
    stoneley: Picks,
    bounds: Array,
) -> DipoleShear:
    """As `dipole_shear`, for the firings `xx`, `xy`, `yx` and `yy`. The picks are the fast shear."""
    from sonicproc.steps.stc.dipole_splitting import azimuth_curve, split_shear

    firings = [components[pair] for pair in ("xx", "xy", "yx", "yy")]
    if len({(firing.samples, firing.geometry) for firing in firings}) > 1:
        raise UsageError(
            f"firings {', '.join(firing.name for firing in firings)} differ in geometry or length, "
            f"so they cannot be rotated. Use one of them, as in --firing {firings[0].name}."
        )
    shear, angle = split_shear(parameters, context, firings, compressional, stoneley, bounds)
    if name := _bearing_name(parameters, context.well):
        shear.curves.append(azimuth_curve(context, name, angle + (parameters.bearing_offset or 0)))
    return shear
