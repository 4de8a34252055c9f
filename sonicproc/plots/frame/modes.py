"""One frame's dispersion as Prony and EPRT measure it, and as its picks predict it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from sonicproc import units
from sonicproc.borehole.hole import Hole
from sonicproc.borehole.medium import Medium
from sonicproc.borehole.modes import solver as modes
from sonicproc.borehole.relations import usual_compressional
from sonicproc.engine.context import WellContext
from sonicproc.engine.plan import PlannedStep
from sonicproc.errors import UsageError
from sonicproc.io.recording import Recording
from sonicproc.methods.dispersion.analysis import Band
from sonicproc.model import Array, Firing, Log
from sonicproc.plots.frame.group_map import FrameMap
from sonicproc.steps import eprt, prony
from sonicproc.steps.dispersion.parameters import conditioning

_METHODS: dict[str, Any] = {"Prony": prony, "EPRT": eprt}
_MODES: dict[str, tuple[modes.Mode, ...]] = {
    "monopole": ("stoneley", "pseudo_rayleigh"),
    "stoneley": ("stoneley",),
    "dipole": ("flexural",),
    "quadrupole": (),
}
# Field of Medium: that of Hole, what it is called, and its unit.
_HOLE = {
    "hole_diameter": ("diameter", "hole", "in"),
    "mud_slowness": ("mud_slowness", "mud", "us/ft"),
    "mud_density": ("mud_density", "mud", "g/cm3"),
    "density": ("rock_density", "rock", "g/cm3"),
}
_MODEL_POINTS = 60

Points = tuple[Array, Array]
"""Frequency and phase slowness, in SI."""


@dataclass(frozen=True)
class Rock:
    medium: Medium | None
    note: str
    """What the modelled curves rest on, or why there are none."""


@dataclass(frozen=True)
class Modes:
    measured: dict[str, Points]
    """By method."""
    modelled: dict[str, Points]
    """By mode."""
    refusals: tuple[str, ...]
    group_map: FrameMap | None


def rock_at(log: Log, suffix: str, hole: Hole, row: int) -> Rock:
    compressional, shear = (
        float(curve.si("slowness")[row]) if (curve := log.curves.get(name + suffix)) else np.nan
        for name in ("DTCO", "DTSM")
    )
    if np.isnan(shear):
        return Rock(None, "There is no shear pick, so no mode is modelled.")
    parts = ["DTCO and DTSM"]
    if np.isnan(compressional):
        compressional = float(usual_compressional(np.array(shear)))
        parts = [f"DTSM, Vp/Vs {shear / compressional:.2f} (assumed)"]
    values: dict[str, Any] = {}
    for field, (own, name, unit) in _HOLE.items():
        values[field] = float(hole.filled(own)[row])
        assumed = " (assumed)" * bool(np.isnan(getattr(hole, own)[row]))
        parts.append(f"{name} {values[field] / (units.identify(unit) or ('', 1))[1]:.3g} {unit}{assumed}")
    try:
        medium = Medium(compressional, shear, **values)
    except UsageError as error:
        return Rock(None, f"No mode is modelled, since {error}")
    return Rock(medium, f"Modelled for an open hole from {', '.join(parts)}.")


def frame_modes(
    recording: Recording, steps: Sequence[PlannedStep], stc: PlannedStep, firing: Firing, row: int, rock: Rock
) -> Modes:
    """A method that the chain runs on `firing` keeps its settings."""
    context, measured, refusals = WellContext(recording), {}, []
    group_map = None
    for title, method in _METHODS.items():
        own = next(
            (step for step in steps if step.link.name == title.lower() and firing in step.firings), None
        )
        parameters = own.link.parameters if own else method.STEP.parameters()
        if rock.medium and not own:
            hole = {"mud_slowness": rock.medium.mud_slowness, "hole_diameter": rock.medium.hole_diameter}
            parameters = parameters.model_copy(update=hole)
        context.stated_conditioning = (own or stc).conditioning
        block = context.read(firing, np.array([row]), conditioning(firing.source))
        try:
            analysed = method.frame_dispersion(block, firing.source, parameters)
        except UsageError as error:
            refusals.append(f"No {title}: {str(error).partition('. ')[0]}.")
            continue
        if isinstance(parameters, eprt.EprtParameters) and analysed.has_signal.any():
            group_map = FrameMap.of(analysed, Band.of(block, parameters.frequencies), parameters)
        if found := analysed.points().values():
            frequency, slowness = (
                np.concatenate([mode[key] for mode in found]) for key in ("frequency", "slowness")
            )
            measured[title] = frequency, slowness
    band, modelled = Band.of(block), {}
    frequencies = np.linspace(max(band.low / 2, band.high / _MODEL_POINTS), band.high, _MODEL_POINTS)
    for mode in _MODES[firing.source] if rock.medium and block.live.any() else ():
        assert rock.medium
        if np.isfinite(curve := modes.phase_slowness(mode, frequencies, rock.medium)).any():
            modelled[str(mode)] = frequencies, curve
    return Modes(measured, modelled, tuple(refusals), group_map)
