"""Runs a chain, and gathers all that the figure of one of its frames shows."""

from dataclasses import dataclass, replace

import numpy as np

from sonicproc import units
from sonicproc.engine.chain import Chain
from sonicproc.engine.context import WellContext
from sonicproc.engine.plan import PlannedStep, WellPlan, plan_chain
from sonicproc.engine.run import run_chain
from sonicproc.engine.workers import Progress, no_progress
from sonicproc.errors import UsageError, naming
from sonicproc.io.recording import Recording
from sonicproc.model import Array, Block, Log, Well
from sonicproc.parameters import DepthMark
from sonicproc.plots.frame.modes import Modes, Rock, frame_modes, rock_at
from sonicproc.steps.hole import recorded_estimates, well_hole
from sonicproc.steps.stc.frame import Family, frame_families, raw_panel
from sonicproc.steps.stc.parameters import StcParameters

# Curve, and what its mark is called, by family.
_WAVES = {
    "monopole": {"DTCO": "P", "DTSM_MONO": "S"},
    "dipole": {"DTSM_DIP": "S"},
    "cross-dipole": {"DTSF": "Fast S", "DTSS": "Slow S"},
    "stoneley": {"DTST": "St"},
}


@dataclass(frozen=True)
class Pick:
    """The values that the log has at this depth, in SI. They are NaN where it has NULL."""

    curve: str
    """Without the step's suffix."""
    wave: str
    slowness: float
    error: float
    time: float
    coherence: float
    flags: int


@dataclass(frozen=True)
class View:
    family: Family
    raw: Block
    raw_panel: Array
    picks: tuple[Pick, ...]
    modes: Modes | None


@dataclass(frozen=True)
class Frame:
    log: Log
    row: int
    suffix: str
    slowness_unit: str
    views: tuple[View, ...]
    rock: Rock


def nearest_row(well: Well, depth: DepthMark) -> int:
    """Raises UsageError for a depth that is more than a step outside the well."""
    wanted, size = depth.metres(well.depth_unit), units.size_of(well.depth_unit, "length")
    step = float(np.median(np.diff(well.depth))) if len(well.depth) > 1 else units.FOOT
    if not well.depth[0] - step <= wanted <= well.depth[-1] + step:
        raise UsageError(
            f"there is no frame at {depth}. Give a --depth from {well.depth[0] / size:.2f} to "
            f"{well.depth[-1] / size:.2f} {well.depth_unit}."
        )
    return int(np.abs(well.depth - wanted).argmin())


def gather_frame(
    chain: Chain, recording: Recording, depth: DepthMark, jobs: int = 1, progress: Progress = no_progress
) -> Frame:
    """The frame nearest to `depth`, as the chain's first `stc` treats it.

    A pick depends on its neighbours, so the chain is run that far on the whole well.
    """
    well = recording.well
    with naming(well.path):
        row = nearest_row(well, depth)
    steps = _steps_at(plan_chain(chain, well), row)
    stc = next(step for step in steps if isinstance(step.link.parameters, StcParameters))
    parameters, suffix = stc.link.parameters, stc.link.suffix
    assert isinstance(parameters, StcParameters)
    log = run_chain(_up_to_stc(chain), recording, jobs, None, progress)
    context, views = WellContext(recording), list[View]()
    context.stated_conditioning = stc.conditioning
    with naming(well.path):
        rock = rock_at(
            log, suffix, well_hole(parameters, context).estimated(**recorded_estimates(log, stc.label)), row
        )
        for family in frame_families(parameters, context, row):
            raw = recording.read(family.firing, np.array([row]))
            split = family.kind == "dipole" and f"DTSF{suffix}" in log.curves
            waves = _WAVES["cross-dipole" if split else family.kind]
            picks = tuple(_pick(log, row, curve, suffix, wave) for curve, wave in waves.items())
            first = all(view.family.firing is not family.firing for view in views)
            modes = frame_modes(recording, steps, stc, family.firing, row, rock) if first else None
            views.append(View(family, raw, raw_panel(family, raw), picks, modes))
    return Frame(log, row, suffix, chain.output.slowness_unit, tuple(views), rock)


def _steps_at(plan: WellPlan, row: int) -> tuple[PlannedStep, ...]:
    return next((zone.steps for zone in reversed(plan.zones) if row in zone.stretch.rows), plan.steps)


def _up_to_stc(chain: Chain) -> Chain:
    count = [link.name for link in chain.steps].index("stc") + 1
    zones = tuple(replace(zone, steps=zone.steps[:count]) for zone in chain.zones)
    return replace(chain, steps=chain.steps[:count], zones=zones)


def _pick(log: Log, row: int, curve: str, suffix: str, wave: str) -> Pick:
    def value(name: str | None, dimension: str = "") -> float:
        written = log.curves[name or ""]
        return float((written.si(dimension) if dimension else written.values)[row])

    picked = log.curves[curve + suffix]
    slowness, error = value(picked.name, "slowness"), value(picked.error, "slowness")
    time, coherence = value(f"{curve}_TT{suffix}", "time"), value(f"{curve}_COH{suffix}")
    return Pick(curve, wave, slowness, error, time, coherence, int(value(picked.quality)))
