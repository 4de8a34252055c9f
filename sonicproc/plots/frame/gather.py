"""Gathers all that the figure of one frame shows."""

from dataclasses import dataclass, replace

import h5py
import numpy as np

from sonicproc import units
from sonicproc.engine.chain import Chain
from sonicproc.engine.context import WellContext
from sonicproc.engine.plan import plan_chain
from sonicproc.engine.presentation import Source
from sonicproc.engine.run import Contexts, run_near
from sonicproc.engine.workers import Progress, no_progress
from sonicproc.errors import UsageError, naming
from sonicproc.io.atomic import scratch_file
from sonicproc.io.recording import Recording
from sonicproc.methods.picking.picks import Picks
from sonicproc.methods.picking.setting import mud_limit
from sonicproc.methods.picking.waves import WAVES
from sonicproc.model import Block, Log, Well
from sonicproc.parameters import DepthMark
from sonicproc.plots.frame.families import Family, frame_families
from sonicproc.plots.frame.fit import Fit
from sonicproc.plots.frame.modes import Modes, Rock, frame_modes, rock_at
from sonicproc.plots.results import StepResult, step_results
from sonicproc.steps.hole import recorded_estimates, well_hole
from sonicproc.steps.picks import publish
from sonicproc.steps.stc.firings import choose_firings
from sonicproc.steps.stc.parameters import StcParameters

NEIGHBOURS = 200
"""The frames on each side of the one that is shown, on which the picker runs."""
# Curve, and what its mark is called, by family.
_WAVES = {
    "monopole": {"DTCO": "P", "DTSM_MONO": "S"},
    "dipole": {"DTSM_DIP": "S"},
    "quadrupole": {"DTSM_QUAD": "S"},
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
    picks: tuple[Pick, ...]
    modes: Modes | None
    fit: Fit | None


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
    """The frame nearest to `depth`. A pick depends on its neighbours, so the chain is run on those too."""
    with naming(recording.well.path):
        row = nearest_row(recording.well, depth)
    with scratch_file("arrays.h5") as arrays:
        source = Source(chain, recording, Contexts())
        log = run_near(_up_to_stc(chain), recording, row, NEIGHBOURS, source.contexts, jobs, arrays, progress)
        with h5py.File(arrays, "r", locking=False) as file:
            return Frames(source, [*step_results(log, file)][-1]).at(row)


class Frames:
    """Frames as the first `stc` of a chain treated them, given its `result`."""

    def __init__(self, source: Source, result: StepResult) -> None:
        chain, recording, self._contexts = source
        self._recording, self._result, self._unit = recording, result, chain.output.slowness_unit
        self._plan, self._context = plan_chain(chain, recording.well), WellContext(recording)

    def at(self, row: int, only: str | None = None) -> Frame:
        """Every family of waves with its dispersion, or `only` one without."""
        log, context, steps, views = self._result.log, self._context, self._plan.steps_at(row), list[View]()
        stc = next(step for step in steps if isinstance(step.link.parameters, StcParameters))
        parameters, suffix = stc.link.parameters, stc.link.suffix
        assert isinstance(parameters, StcParameters)
        context.stated_conditioning = stc.conditioning
        with naming(log.well.path):
            hole = well_hole(parameters, context).estimated(**recorded_estimates(log, stc.label))
            rock, mud = rock_at(log, suffix, hole, row), float(mud_limit(hole)[row])
            ran, own = self._contexts.at(stc, row)
            picked = publish(parameters, ran, choose_firings(parameters.firing, ran.well))
            if rock.medium and picked.steel.pipe.suspect[own]:
                rock = replace(rock, note=f"{rock.note} The pipe may ring here, which the model lacks.")
            by_wave = _picks_by_wave(log, row, suffix)
            for family in frame_families(parameters, ran, picked, own, by_wave, mud, only):
                raw = self._recording.read(family.firing, np.array([row]))
                split = family.kind == "dipole" and f"DTSF{suffix}" in log.curves
                waves = _WAVES["cross-dipole" if split else family.kind]
                picks = tuple(_pick(log, row, curve, suffix, wave) for curve, wave in waves.items())
                first = not only and all(view.family.firing is not family.firing for view in views)
                modes = frame_modes(self._recording, steps, stc, family.firing, row, rock) if first else None
                curve = next(iter(_WAVES[family.kind]))
                fit = None if family.candidates else Fit.of(self._result, family.kind, curve, row)
                views.append(View(family, raw, picks, modes, fit))
        return Frame(log, row, suffix, self._unit, tuple(views), rock)


def _up_to_stc(chain: Chain) -> Chain:
    count = [link.name for link in chain.steps].index("stc") + 1
    zones = tuple(replace(zone, steps=zone.steps[:count]) for zone in chain.zones)
    return replace(chain, steps=chain.steps[:count], zones=zones)


def _picks_by_wave(log: Log, row: int, suffix: str) -> dict[str, Picks]:
    picks = dict.fromkeys(WAVES, Picks.absent(1))
    for name, wave in WAVES.items():
        if wave.curve and wave.curve + suffix in log.curves:
            own = vars(_pick(log, row, wave.curve, suffix, wave.short))
            picks[name] = replace(
                picks[name], **{key: np.array([own[key]]) for key in ("slowness", "time", "flags")}
            )
    return picks


def _pick(log: Log, row: int, curve: str, suffix: str, wave: str) -> Pick:
    def value(name: str | None, dimension: str = "") -> float:
        written = log.curves[name or ""]
        return float((written.si(dimension) if dimension else written.values)[row])

    picked = log.curves[curve + suffix]
    slowness, error = value(picked.name, "slowness"), value(picked.error, "slowness")
    time, coherence = value(f"{curve}_TT{suffix}", "time"), value(f"{curve}_COH{suffix}")
    return Pick(curve, wave, slowness, error, time, coherence, int(value(picked.quality)))
