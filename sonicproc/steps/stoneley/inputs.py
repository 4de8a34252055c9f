"""The logs that `stoneley` rests on."""

from typing import NamedTuple

import numpy as np

from sonicproc.borehole import limits, relations
from sonicproc.borehole.hole import Hole
from sonicproc.borehole.limits import Limits
from sonicproc.errors import UsageError, suggest
from sonicproc.io.logs.mnemonics import POROSITY_NAMES, VENDOR_NAMES
from sonicproc.methods.picking.picks import WRONG_WAVE
from sonicproc.methods.stoneley.flow import Pores
from sonicproc.methods.stoneley.quality import Doubt
from sonicproc.methods.stoneley.sealed import Rock
from sonicproc.model import Array
from sonicproc.steps.base import Context
from sonicproc.steps.side_logs import CALIPER_NAMES, DENSITY_NAMES, physical_curve
from sonicproc.steps.stoneley.parameters import StoneleyParameters


class Logs(NamedTuple):
    rock: Rock
    doubts: Array
    """(frames,) `Doubt` bits."""


def rock_logs(parameters: StoneleyParameters, context: Context) -> Logs:
    """Gaps are bridged by straight lines, and flagged. Raises UsageError, naming each log that is missing."""
    wanted = {
        "compressional": (VENDOR_NAMES["DTCO"], limits.COMPRESSIONAL_SLOWNESS),
        "shear": (VENDOR_NAMES["DTSM"], limits.SHEAR_SLOWNESS),
        "density_curve": (DENSITY_NAMES, limits.ROCK_DENSITY),
    }
    read = [_read(parameters, context, key, *each) for key, each in wanted.items()]
    logs = [values for values, _ in read]
    if parameters.density:
        logs[2] = np.where(np.isnan(logs[2]), parameters.density, logs[2])
    absent = [np.isnan(values).all() for values in logs]
    if any(absent):
        names = [
            f"{allowed.name} ({(getattr(parameters, key) or usual[0]).upper()})"
            for key, (usual, allowed) in wanted.items()
        ]
        remedies = ["put stc before it in a chain"] * any(absent[:2]) + ["give a --density"] * bool(absent[2])
        raise UsageError(
            f"stoneley finds no {' and no '.join(np.compress(absent, names))}. "
            f"Give a file of --logs, or {' and '.join(remedies)}."
        )
    depth, doubtful = context.well.depth, np.isnan(logs).any(axis=0) | read[1][1]
    rock = Rock(*(np.interp(depth, depth[np.isfinite(log)], log[np.isfinite(log)]) for log in logs))
    doubtful |= rock.shear <= limits.STABLE_VPVS * rock.compressional
    return Logs(rock, np.where(doubtful, int(Doubt.DOUBTFUL_LOGS), 0))


def gauged(parameters: StoneleyParameters, context: Context) -> Array:
    """(frames,) bool: the hole's diameter is a caliper's, and not one size for all."""
    read = np.isfinite(physical_curve(context, CALIPER_NAMES, limits.HOLE_DIAMETER)) & (
        not parameters.hole_diameter
    )
    if not read.any():
        context.warn(
            "a cave may pass for a fracture without a caliper, so all are flagged. Give CALI with --logs."
        )
    return np.asarray(read)


def cased(hole: Hole, depth: Array) -> Array:
    """(frames,) bool."""
    return np.asarray(hole.is_cased if hole.cased else depth < (hole.shoe or -np.inf))


def pores_of(parameters: StoneleyParameters, context: Context, rock: Rock) -> Pores:
    """The density stands in for the porosity wherever that has no reading."""
    porosity, _ = _read(parameters, context, "porosity_curve", POROSITY_NAMES, limits.POROSITY)
    if np.isnan(porosity).any():
        where = "" if np.isnan(porosity).all() else ", where its curve has no reading,"
        context.assume(
            f"the porosity{where} is that of wet quartz of its density; --porosity-curve names a log"
        )
    if not parameters.fluid_modulus:
        context.assume("the fluid behind the wall is as stiff as water; --fluid-modulus states it")
    porosity = np.where(np.isnan(porosity), relations.density_porosity(rock.density), porosity)
    return Pores(porosity, parameters.fluid_modulus or relations.WATER_MODULUS)


def _read(
    parameters: StoneleyParameters, context: Context, key: str, usual: tuple[str, ...], allowed: Limits
) -> tuple[Array, Array]:
    """The log that the option `key` names or else a `usual` one, and where it may be another wave."""
    name = (getattr(parameters, key) or "").upper()
    curve = context.curve(*((name,) if name else usual))
    if name and not curve:
        raise UsageError(
            f"stoneley finds no curve '{name}' for --{key.replace('_', '-')}. "
            f"{suggest(name, context.well.logs)}"
        )
    values = physical_curve(context, (name,) if name else usual, allowed)
    quality = context.curve(curve.quality or "") if curve else None
    bits = np.nan_to_num(quality.values).astype(int) if quality else np.zeros(len(values), int)
    return values, bits & int(WRONG_WAVE) > 0
