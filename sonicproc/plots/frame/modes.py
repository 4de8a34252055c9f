"""One frame's dispersion as Prony and EPRT measure it, and as its picks predict it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from sonicproc import units
from sonicproc.borehole.hole import Hole
from sonicproc.borehole.medium import Medium
from sonicproc.borehole.modes import phase_slowness
from sonicproc.borehole.modes.curves import CurveModel
from sonicproc.borehole.modes.fields import Mode
from sonicproc.borehole.relations import usual_compressional
from sonicproc.engine.context import WellContext
from sonicproc.engine.plan import PlannedStep
from sonicproc.errors import UsageError
from sonicproc.io.recording import Recording
from sonicproc.methods.dispersion.analysis import Band
from sonicproc.methods.dispersion.names import MAIN_MODES
from sonicproc.methods.dispersion.setting import Setting
from sonicproc.model import Array, Firing, Log, Source
from sonicproc.plots.frame.group_map import FrameMap
from sonicproc.steps import eprt, prony
from sonicproc.steps.dispersion.parameters import conditioning

_METHODS: dict[str, Any] = {"Prony": prony, "EPRT": eprt}
UNNAMED = "unnamed"
# Field of Medium: that of Hole, what it is called, and its unit.
_HOLE = {
    "hole_diameter": ("diameter", "hole", "in"),
    "mud_slowness": ("mud_slowness", "mud", "us/ft"),
    "mud_density": ("mud_density", "mud", "g/cm3"),
    "density": ("rock_density", "rock", "g/cm3"),
}
_MODEL_POINTS = 60
_FALLEN = 0.9  # of a mode's greatest slowness so far

Points = tuple[Array, Array]
"""Frequency and phase slowness, in SI."""


@dataclass(frozen=True)
class Rock:
    hole: Hole
    compressional: Array
    shear: Array
    """The well's trusted picks."""
    medium: Medium | None
    note: str
    """What the modelled curves rest on, or why there are none."""


@dataclass(frozen=True)
class Modes:
    measured: dict[str, Points]
    """By method, and under UNNAMED those of either that are no mode of the rock."""
    modelled: dict[str, Points]
    """By mode."""
    refusals: tuple[str, ...]
    group_map: FrameMap | None


def rock_at(log: Log, suffix: str, hole: Hole, row: int) -> Rock:
    (compressional, trusted_p), (shear, trusted_shear) = (
        _picks(log, name + suffix, row) for name in ("DTCO", "DTSM")
    )
    return Rock(hole, trusted_p, trusted_shear, *_medium(hole, row, compressional, shear))


def _picks(log: Log, name: str, row: int) -> tuple[float, Array]:
    """A slowness at that `row`, and through the well where it is trusted."""
    if not (curve := log.curves.get(name)) or not (quality := log.quality_of(curve)):
        return np.nan, np.full(len(log.depth), np.nan)
    slowness = curve.si("slowness")
    return float(slowness[row]), np.where(quality.values == 0, slowness, np.nan)


def _medium(hole: Hole, row: int, compressional: float, shear: float) -> tuple[Medium | None, str]:
    if np.isnan(shear):
        return None, "There is no shear pick, so no mode is modelled."
    parts = ["DTCO and DTSM"]
    if np.isnan(compressional):
        compressional = float(usual_compressional(np.array(shear)))
        parts = [f"DTSM, Vp/Vs {shear / compressional:.2f} (assumed)"]
    values: dict[str, Any] = {"tool": hole.tool, "casing": hole.casing_at(row)}
    for field, (own, name, unit) in _HOLE.items():
        values[field] = float(hole.filled(own)[row])
        fitted = own in hole.estimates and hole.estimates[own].fitted
        assumed = (" (fitted)" if fitted else " (assumed)") * bool(np.isnan(getattr(hole, own)[row]))
        parts.append(f"{name} {values[field] / (units.identify(unit) or ('', 1))[1]:.3g} {unit}{assumed}")
    try:
        medium = Medium(compressional, shear, **values)
    except UsageError as error:
        return None, f"No mode is modelled, since {error}"
    where = "cemented casing" if medium.casing else "an open hole"
    if tool := medium.tool:
        where += f" with a {tool.diameter / units.INCH:.3g} in {'collar' if tool.is_collar else 'sonde'},"
    return medium, f"Modelled for {where} from {', '.join(parts)}."


def frame_modes(
    recording: Recording, steps: Sequence[PlannedStep], stc: PlannedStep, firing: Firing, row: int, rock: Rock
) -> Modes:
    """A method that the chain runs on `firing` keeps its settings."""
    context, rows, refusals, group_map = WellContext(recording), np.array([row]), [], None
    setting, found = (
        Setting.of(rock.hole, firing.source, rock.compressional, rock.shear).at(rows),
        dict[str, list[Points]](),
    )
    for title, method in _METHODS.items():
        own = next(
            (step for step in steps if step.link.name == title.lower() and firing in step.firings), None
        )
        parameters = own.link.parameters if own else method.STEP.parameters()
        context.stated_conditioning = (own or stc).conditioning
        block = context.read(firing, rows, conditioning(firing.source))
        try:
            analysed = method.frame_dispersion(block, firing.source, parameters, setting)
        except UsageError as error:
            refusals.append(f"No {title}: {str(error).partition('. ')[0]}.")
            continue
        if isinstance(parameters, eprt.EprtParameters) and analysed.has_signal.any():
            group_map = FrameMap.of(analysed, Band.of(block, parameters.frequencies), parameters)
        for mode, points in analysed.points().items():
            found.setdefault(UNNAMED if mode == "other" else title, []).append(
                (points["frequency"], points["slowness"])
            )
    measured = {title: tuple(np.hstack(points)) for title, points in found.items()}
    modelled = (
        _modelled(firing.source, rock.medium, setting.curves, Band.of(block))
        if rock.medium and block.live.any()
        else {}
    )
    return Modes(measured, modelled, tuple(refusals), group_map)


def _one_branch(slowness: Array) -> Array:
    """A head wave's mode slows with frequency, so where it falls the solver has gone over to a higher one."""
    return np.where(np.cumsum(slowness < _FALLEN * np.fmax.accumulate(slowness)) > 0, np.nan, slowness)


def _modelled(source: Source, medium: Medium, curves: CurveModel, band: Band) -> dict[str, Points]:
    frequencies = np.linspace(max(band.low / 2, band.high / _MODEL_POINTS), band.high, _MODEL_POINTS)
    model = np.log(
        [
            [
                medium.shear,
                medium.compressional,
                medium.mud_slowness,
                medium.hole_diameter,
                medium.mud_density / medium.density,
            ]
        ]
    )
    modelled = {str(MAIN_MODES[source]): curves.slowness(model, frequencies)[0]}
    # Leaky P is strong, and drawn, only where no shear is trapped.
    if source == "monopole":
        mode: Mode = "pseudo_rayleigh" if medium.shear < medium.mud_slowness else "leaky_p"
        modelled[mode] = _one_branch(phase_slowness(mode, frequencies, medium))
    return {name: (frequencies, curve) for name, curve in modelled.items() if np.isfinite(curve).any()}
