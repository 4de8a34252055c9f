"""The curves of `stc`: their names, and their values from the picks."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from sonicproc.borehole.elastic import poisson_ratio
from sonicproc.errors import UsageError, suggest
from sonicproc.methods.picking.picks import PICK_SUFFIXES, Flag, Picks, bad_receiver_curve
from sonicproc.methods.picking.waves import WAVES
from sonicproc.model import Array, Curve, Well
from sonicproc.steps.base import Context
from sonicproc.steps.stc.firings import Firings
from sonicproc.steps.stc.parameters import StcParameters
from sonicproc.steps.stc.picked import Picked
from sonicproc.steps.stc.steel import PIPE_CURVES, pipe_curves
from sonicproc.steps.stc.wall import wall_curves, wall_names

if TYPE_CHECKING:
    from sonicproc.methods.guided.splitting import Splitting

_BEARING_NAMES = ("P1AZ", "BEARING")
_SPLITTING = ("ANISO", "ANISO_ERR", "FAST_ANGLE", "FAST_ANGLE_ERR", "XENE_MIN", "XENE_MAX")


def curve_names(parameters: StcParameters, firings: Firings, well: Well) -> tuple[str, ...]:
    slownesses = [wave.curve for wave in WAVES.values() if wave.curve and firings.holding(wave.sources)]
    others = ["VPVS", "PR"] if firings.monopole else []
    if firings.monopole and parameters.compensate:
        others += ["DTCO_RX", "DTCO_TX"]
    if firings.has_shear:
        slownesses.insert(bool(firings.monopole), "DTSM")
        others.append("DTSM_SOURCE")
    fitted = [wave.curve for wave in WAVES.values() if not wave.family and firings.holding(wave.sources)]
    others += [*(name + suffix for name in fitted for suffix in ("_CORR", "_FREQ")), *wall_names(firings)]
    if firings.components:
        slownesses += ["DTSF", "DTSS"]
        others += [*_SPLITTING, *["FAST_AZIMUTH"] * bool(_bearing_name(parameters, well))]
    if firings.monopole and parameters.states_casing:
        others += PIPE_CURVES
    return (*(name + suffix for name in slownesses for suffix in PICK_SUFFIXES), *others, "BADRX")


def stc_curves(parameters: StcParameters, context: Context, firings: Firings, picked: Picked) -> list[Curve]:
    waves = picked.waves
    groups = {
        name: waves[name].curves(wave.curve, wave.title)
        for name, wave in WAVES.items()
        if wave.curve and firings.holding(wave.sources)
    }
    shear = picked.shear
    curves = groups.pop("p", [])
    if firings.monopole and parameters.compensate:
        p = picked.compensated["p"]
        curves.append(
            Curve.from_si("DTCO_RX", p.receiver, "us/ft", "Compressional slowness, receiver mode", 3)
        )
        curves.append(
            Curve.from_si("DTCO_TX", p.transmitter, "us/ft", "Compressional slowness, transmitter mode", 3)
        )
    if firings.has_shear:
        curves += shear.curves("DTSM", "Shear")
        codes = "Where DTSM comes from, 1 monopole, 2 dipole, 3 quadrupole, 0 both sides, 9 set"
        curves.append(Curve("DTSM_SOURCE", picked.shear_source, "", codes, 0))
    for name, guided in picked.guided.items():
        groups[name] += _dispersion_curves(name, waves[name], guided.shear.chosen["apparent"])
    if dipole := picked.guided.get("flexural"):
        groups["wall"] = wall_curves(firings, dipole.wall, waves["flexural"], waves["stoneley"])
        if dipole.splitting:
            groups["flexural"] += _splitting_curves(dipole.splitting)
            groups["flexural"] += _azimuth(parameters, context, dipole.splitting.angle)
    curves += [curve for group in groups.values() for curve in group]
    if firings.monopole:
        ratio = shear.slowness / waves["p"].slowness
        curves.append(Curve("VPVS", ratio, "", "Vp over Vs, from DTSM and DTCO"))
        curves.append(Curve("PR", poisson_ratio(ratio), "", "Dynamic Poisson's ratio"))
    in_pipe = parameters.states_casing or picked.hole.cased or picked.steel.pipe.suspect.any()
    if picked.head_waves and in_pipe:
        curves += pipe_curves(picked.steel, picked.head_waves)
    return [*curves, bad_receiver_curve(picked.faulty)]


def _dispersion_curves(name: str, picks: Picks, apparent: Array) -> list[Curve]:
    wave = WAVES[name]
    correction = np.where(picks.flags & int(Flag.EDITED), np.nan, apparent) - picks.slowness
    described = f"{name.capitalize()} slowness less {wave.title.lower()} slowness"
    return [
        Curve.from_si(f"{wave.curve}_CORR", correction, "us/ft", described, 2),
        Curve(f"{wave.curve}_FREQ", picks.frequency, "Hz", f"Mean frequency of the {name} wave", 0),
    ]


def _splitting_curves(split: "Splitting") -> list[Curve]:
    return [
        *split.fast.picks.curves("DTSF", "Fast shear"),
        *split.slow.curves("DTSS", "Slow shear"),
        Curve.from_si("ANISO", split.anisotropy, "%", "DTSS less DTSF, over their mean", 2).rated_by(
            "DTSF_QC", "ANISO_ERR"
        ),
        Curve.from_si("ANISO_ERR", split.anisotropy_error, "%", "Error of ANISO, one sigma", 2),
        Curve.from_si("FAST_ANGLE", split.angle, "deg", "Fast shear direction, from x towards y", 1).rated_by(
            "DTSF_QC", "FAST_ANGLE_ERR"
        ),
        Curve.from_si("FAST_ANGLE_ERR", split.angle_error, "deg", "Error of FAST_ANGLE, one sigma", 2),
        Curve.from_si("XENE_MIN", split.least, "%", "Least cross energy", 2),
        Curve.from_si("XENE_MAX", split.greatest, "%", "Greatest cross energy", 2),
    ]


def _bearing_name(parameters: StcParameters, well: Well) -> str | None:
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


def _azimuth(parameters: StcParameters, context: Context, angle: Array) -> list[Curve]:
    """FAST_AZIMUTH, if there is a bearing, for y a quarter turn clockwise from x when seen from above."""
    if not (bearing := _bearing_name(parameters, context.well)):
        return []
    curve = context.well.logs[bearing]
    if not curve.unit.strip():
        context.assume(f"curve {bearing} has no unit, and is taken to be in degrees")
        curve = replace(curve, unit="deg")
    azimuth = (curve.si("angle") + (angle + (parameters.bearing_offset or 0))) % np.pi
    written = Curve.from_si("FAST_AZIMUTH", azimuth, "deg", f"Fast shear azimuth, from {bearing}", 1)
    return [written.rated_by("DTSF_QC", "FAST_ANGLE_ERR")]
