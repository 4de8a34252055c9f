"""The `moduli` step: dynamic elastic moduli and integrated travel time."""

from typing import Annotated

import numpy as np
from pydantic import AfterValidator, Field

from sonicproc.borehole import limits
from sonicproc.borehole.elastic import dynamic_moduli, travel_time
from sonicproc.errors import UsageError
from sonicproc.methods.picking.picks import Flag
from sonicproc.model import Array, Curve, Well
from sonicproc.parameters import Density
from sonicproc.steps.base import Context, Plan, Step, StepParameters
from sonicproc.steps.side_logs import DENSITY_NAMES, physical_curve

_CURVES = ("GMOD", "KMOD", "EMOD", "MOD_QC", "ITT", "ITTS")
_LONG_GAP = 3.0  # metres; a straight line across more than this may miss whole beds


class ModuliParameters(StepParameters):
    """Dynamic shear, bulk and Young's moduli, and integrated travel time. Put it after `stc`."""

    compressional: str = Field("DTCO", description="Curve with the compressional slowness.")
    shear: str = Field("DTSM", description="Curve with the shear slowness.")
    density_curve: str | None = Field(
        None, description="Curve with the bulk density [RHOB or a usual alias]."
    )
    density: Annotated[Density, AfterValidator(limits.ROCK_DENSITY.check)] | None = Field(
        None, description="Bulk density to use where there is no reading [none: the moduli are NULL there]."
    )


def _plan(parameters: ModuliParameters, well: Well) -> Plan:
    return Plan((), _CURVES)


def _run(parameters: ModuliParameters, context: Context) -> list[Curve]:
    names = (parameters.compressional.upper(), parameters.shear.upper())
    for key in ("compressional", "shear", "density_curve"):
        name = getattr(parameters, key)
        if name != ModuliParameters.model_fields[key].default and context.curve(name) is None:
            raise UsageError(
                f"moduli finds no curve '{name}'. Correct '{key}', or put the step that writes it first."
            )
    if context.curve(*names) is None:
        raise UsageError(
            f"moduli finds neither {' nor '.join(names)}. Put stc before it, or give a file of --logs."
        )
    p = physical_curve(context, names[:1], limits.COMPRESSIONAL_SLOWNESS)
    s = physical_curve(context, names[1:], limits.SHEAR_SLOWNESS)
    density = _density(parameters, context)
    moduli = dynamic_moduli(p, s, density)
    flags = np.where(np.isnan(moduli.young), int(Flag.NOT_FOUND), 0)
    flags |= np.where(s <= limits.STABLE_VPVS * p, int(Flag.UNPHYSICAL_VPVS), 0)
    for slowness in filter(None, map(context.curve, names)):
        if slowness.quality and (quality := context.curve(slowness.quality)):
            flags |= _inherited(quality)
    return [
        Curve.from_si("GMOD", moduli.shear, "GPa", "Dynamic shear modulus", 3).rated_by("MOD_QC"),
        Curve.from_si("KMOD", moduli.bulk, "GPa", "Dynamic bulk modulus", 3).rated_by("MOD_QC"),
        Curve.from_si("EMOD", moduli.young, "GPa", "Dynamic Young's modulus", 3).rated_by("MOD_QC"),
        Curve("MOD_QC", flags.astype(float), "", "Quality bits of both slownesses, 0 is trusted", 0),
        _integrated(context, "ITT", names[0], p),
        _integrated(context, "ITTS", names[1], s),
    ]


def _inherited(quality: Curve) -> Array:
    """A prediction's bits have other meanings. A stored result may have the gain's bit on a slowness."""
    bits = np.nan_to_num(quality.values).astype(int)
    if quality.flag_set == "prediction":
        return np.where(bits > 0, int(Flag.UNCERTAIN), 0)
    return np.asarray(bits & ~int(Flag.GAIN_NOT_APPLIED))


def _density(parameters: ModuliParameters, context: Context) -> Array:
    names = (parameters.density_curve.upper(),) if parameters.density_curve else DENSITY_NAMES
    density = physical_curve(context, names, limits.ROCK_DENSITY)
    if parameters.density is not None:
        return np.where(np.isnan(density), parameters.density, density)
    if np.isnan(density).all():
        context.warn(
            "there is no density, so the moduli are NULL. Give moduli a 'density', or RHOB with --logs."
        )
    return density


def _integrated(context: Context, name: str, source: str, slowness: Array) -> Curve:
    depth = context.well.depth
    present = np.flatnonzero(np.isfinite(slowness))
    gaps = np.diff(depth[present])[np.diff(present) > 1]
    if len(gaps):
        tell = context.warn if gaps.max() > _LONG_GAP else context.assume
        tell(f"{name} crosses the gaps in {source} on straight lines; the longest is {gaps.max():.1f} m")
    return Curve.from_si(
        name, travel_time(depth, slowness), "ms", f"One-way time integrated from {source}", 5
    )


STEP = Step(ModuliParameters, _plan, _run)
