"""The hole's size, its tool and its mud, fitted to a few dozen frames where nothing states them.

The frequency of the curve's knee gives the diameter. `tool.py` then fits the tool, and `mud.py` the mud.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from sonicproc.borehole import limits
from sonicproc.borehole.hole import CHECKED, Estimate, Hole, Typical
from sonicproc.borehole.modes.curves import DENSITY_RATIO, DIAMETER, SHEAR, WellCurves
from sonicproc.borehole.relations import MUD_SPREAD, USUAL_DIAMETER, fastest_mud
from sonicproc.methods.guided.choice import model_fails
from sonicproc.methods.guided.evidence import Measured, linearise
from sonicproc.methods.guided.fit import merit
from sonicproc.methods.guided.mud import MISFITTING, MudFit, fit_mud
from sonicproc.methods.guided.prior import Prior, rock_density_sigma, stated_mud_sigma
from sonicproc.methods.guided.wall import WallState, wall_state
from sonicproc.methods.guided.wave import GuidedWave
from sonicproc.methods.picking.picks import Picks
from sonicproc.methods.spread import Spread
from sonicproc.model import Array, Block
from sonicproc.units import INCH

_FIRST_DIAMETERS = (USUAL_DIAMETER, 5 * INCH, 14 * INCH)  # every hole is within reach of one of these
_MUD = ("mud_slowness", "mud_density")
_MUD_SIGMA = np.array([MUD_SPREAD, 0.2])  # the spread of the logarithms of slowness and density among muds
_DIAMETER_SIGMA = 0.3  # half the step between the first diameters
_ROUNDS = 3  # after which the values move by under 1% on simulated wells
_SETTLED = np.array([0.015, 0.08])  # changes of the mud that leave the measured curves as they were
_TELLING = 0.5  # of its spread among muds; a fit that is no tighter says little
_MUD_FRAMES = 100  # enough to meet every bed that matters


class Best(NamedTuple):
    """The best candidate of each sampled frame that has one."""

    measured: Measured
    rows: Array
    """In the well."""
    chosen: dict[str, Array]


@dataclass(frozen=True)
class Sample:
    """Some frames of a well, and how to fit them."""

    wave: GuidedWave
    block: Block
    prior_given: Callable[[Hole], Prior]
    """For every frame of the well."""
    shear: Array
    """The well's (frames,) trusted monopole shear, or NaN."""
    stoneley: Picks
    rings: Array
    """The well's (frames,) bools: where a pipe rings, so that no model holds."""
    in_casing: Array
    """The same, where there is a casing of any bond or size."""

    def measure(self, hole: Hole, free_diameter: bool = False) -> Best:
        prior = self.prior_given(hole)[self.block.rows]
        if free_diameter:
            prior.sigma[:, DIAMETER] = _DIAMETER_SIGMA
        found = self.wave.measure(self.block, prior)[0]
        merits = np.nan_to_num(merit(found))
        seen = np.flatnonzero(merits.any(axis=1) & ~self.rings[self.block.rows])
        best = {name: values[seen, merits.argmax(axis=1)[seen]] for name, values in found.items()}
        rows = self.block.rows[seen]
        measured = self.measured(best, prior[seen], hole, rows)
        return Best(measured, rows, best)

    def measured(self, chosen: dict[str, Array], prior: Prior, hole: Hole, rows: Array) -> Measured:
        """From one `chosen` candidate, and the `prior`, of each of these `rows` of the well."""
        stoneley = self.stoneley
        tube = np.column_stack([stoneley.reliable, stoneley.error / stoneley.slowness, stoneley.frequency])
        tube[np.isnan(tube).any(axis=1) | (self.in_casing & ~hole.is_cased)] = np.nan
        # An empty hole's table costs nothing, and serves where there is no Stoneley wave to compare.
        curves = WellCurves.of(
            "stoneley", hole if np.isfinite(tube).any() else replace(hole, tool=None, cased=())
        )
        models, walled = chosen["model"].astype(float), self.may_have_wall(hole)[rows]
        return Measured(models, chosen["curve"], chosen["weight"], tube[rows], prior, curves[rows], walled)

    def may_have_wall(self, hole: Hole) -> Array:
        """(frames,) bools. The tables of altered rock and shale are a wireline dipole's, in open hole."""
        walled: Array = ~self.in_casing & (self.wave.mode == "flexural" and not hole.has_collar)
        return walled


def calibrate(hole: Hole, sample: Sample) -> Hole:
    """`hole`, with an estimate of all that nothing states. Those that it has are the start."""
    if CHECKED in hole.estimates:
        return _with_tool(hole, sample)
    missing = [name for name in Typical._fields if not hole.is_stated(name)]
    usual = {name: Estimate(getattr(Typical(), name), MUD_SPREAD, "a usual value", False) for name in missing}
    hole = hole.estimated(**usual | dict(hole.estimates))
    if "diameter" in missing and not hole.is_known("diameter"):
        hole = _with_diameter(hole, sample)
    return _with_mud(_with_tool(hole, sample), sample, {name: usual[name] for name in _MUD if name in usual})


def _start(hole: Hole, sample: Sample) -> Hole:
    """The hole in which curves are first measured, while its tool is unknown."""
    if hole.is_tool_known:
        return hole
    if sample.wave.mode == "flexural":
        return replace(hole, tool=None)
    from sonicproc.methods.guided.tool import usual_collar

    return replace(hole, tool=usual_collar(hole.typical.diameter))


def _with_diameter(hole: Hole, sample: Sample) -> Hole:
    source, least = f"fitted to the {sample.wave.mode} wave", hole.least_diameter
    starts = [
        hole.estimated(diameter=hole.estimates["diameter"]._replace(value=each))
        for each in sorted({max(each, least) for each in _FIRST_DIAMETERS})
    ]
    trials = ((each, sample.measure(_start(each, sample), True)) for each in starts)
    hole, best = max(trials, key=lambda trial: merit(trial[1].chosen).sum())
    for number in range(_ROUNDS):
        if number:
            best = sample.measure(_start(hole, sample), True)
        if not len(best.rows):
            break
        diameter = max(limits.HOLE_DIAMETER.clip(np.exp(np.median(best.measured.models[:, DIAMETER]))), least)
        # Soft rock says little about it, and the error says so.
        sigma = float(np.sqrt(np.median(best.chosen["covariance"][:, DIAMETER, DIAMETER])))
        hole = hole.estimated(diameter=Estimate(diameter, sigma, source))
    return hole


def _with_tool(hole: Hole, sample: Sample) -> Hole:
    """A quadrupole is nearly always on a collar. A sonde is fitted only where its diameter is known."""
    if hole.is_tool_known or (sample.wave.mode == "flexural" and not hole.tool):
        return hole
    # The solver, and scipy's linear algebra with it, are loaded only for a well that has a tool.
    from sonicproc.methods.guided.tool import fit_collar, fit_rod, misfit_of

    measured, rows, _ = sample.measure(_start(hole, sample))
    if not len(rows):
        return hole
    whitened = sample.wave.whitened(sample.block)[np.isin(sample.block.rows, rows)]
    misfit = misfit_of(
        sample.wave, whitened, measured, sample.shear[rows], [hole.casing_at(row) for row in rows]
    )
    tool = fit_rod(misfit, hole.tool.diameter) if hole.tool else fit_collar(misfit, hole.typical.diameter)
    return hole.with_fitted_tool(tool, f"fitted to the {sample.wave.mode} wave")


def _with_mud(hole: Hole, sample: Sample, usual: dict[str, Estimate]) -> Hole:
    for _ in range(_ROUNDS):
        measured, rows, chosen = sample.measure(hole)
        if not len(rows) or model_fails(chosen):
            break
        fitted = _mud_of(hole, measured, rows, sample.wave)
        source = f"fitted to the {'Stoneley' if fitted.by_stoneley else sample.wave.mode} wave"
        values = np.multiply(hole.typical[1:], np.exp(fitted.change[:2]))
        impossible = "mud_slowness" in usual and values[0] < fastest_mud(values[1])
        if impossible or (fitted.refuted and not hole.tool):
            return hole.unexplained(usual)
        found = zip(
            _MUD, (limits.MUD_SLOWNESS, limits.MUD_DENSITY), values, fitted.sigma, _MUD_SIGMA, strict=True
        )
        hole = hole.estimated(
            **{
                name: Estimate(allowed.clip(value), float(sigma), source)
                for name, allowed, value, sigma, spread in found
                if name in usual and sigma < _TELLING * spread
            }
        )
        if (np.abs(fitted.change[:2]) < _SETTLED)[[name in usual for name in _MUD]].all():
            break
    return hole.estimated(**{CHECKED: Estimate(0, 0, "")})


def _mud_of(hole: Hole, measured: Measured, rows: Array, wave: GuidedWave) -> MudFit:
    """How the `hole`'s mud must change to suit the `measured` frames, which are these `rows` of the well."""
    seen = np.flatnonzero(np.isfinite(measured.models[:, SHEAR]))
    seen = seen[np.unique(np.linspace(0, len(seen) - 1, _MUD_FRAMES).astype(int))]
    measured, stated = measured[seen], np.array([hole.is_stated(name) for name in _MUD])
    usual = np.where(stated, 0, np.log(np.divide(Typical()[1:], hole.typical[1:])))
    linear = linearise(measured, wave.band.summary[0], measured.models)
    spread = np.where(stated, stated_mud_sigma(), _MUD_SIGMA)
    has_sonde = hole.hides_a_tool or bool(hole.tool and not hole.has_collar)
    return fit_mud(linear, _sigma(hole, measured.prior, rows[seen]), usual, spread, has_sonde)


def _sigma(hole: Hole, prior: Prior, rows: Array) -> Array:
    """The `prior`'s, of these `rows`, without the part that is the mud's density."""
    sigma = prior.sigma.copy()
    sigma[:, DENSITY_RATIO] = rock_density_sigma(hole)[rows]
    return sigma


def wall_of(chosen: dict[str, Array], prior: Prior, hole: Hole, sample: Sample, spread: Spread) -> WallState:
    """From the `chosen` candidate of every frame. The mud is checked again, even if it was stated."""
    rows, frequencies = np.arange(len(hole.diameter)), sample.wave.band.summary[0]
    if not (sample.may_have_wall(hole) & np.isfinite(chosen["model"][:, SHEAR])).any():
        return WallState.unknown(len(rows))
    measured = sample.measured(chosen, prior, hole, rows)
    mud = _mud_of(hole, measured, rows, sample.wave)
    state = wall_state(measured, frequencies, mud, _sigma(hole, prior, rows), spread)
    # Some wall comes nearer to any wave, even to one of another kind. It must do better than that.
    if model_fails(chosen) and np.nanmedian(state.misfit) > MISFITTING:
        return WallState.unknown(len(rows))
    hides_a_tool = hole.hides_a_tool or (mud.refuted and not hole.tool)
    return replace(state, doubtful=hides_a_tool or not hole.is_stated("diameter"))
