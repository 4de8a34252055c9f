"""Checks on the well as a whole, for what no single frame can show: a wrong geometry or kind of source."""

import numpy as np

from sonicproc.borehole.relations import (
    DOLOMITE,
    SLOW_MUD,
    USUAL_MUD_DENSITY,
    USUAL_ROCK_DENSITY,
    mudrock_shear,
    tube_slowness,
)
from sonicproc.methods.picking.picks import Flag, Picks
from sonicproc.methods.picking.scores import MUD_PATH
from sonicproc.methods.semblance.panel import unit_peak
from sonicproc.model import Array, Block, Geometry
from sonicproc.units import MICROSECOND, US_PER_FT

_FEWEST = 5  # picks from which to judge a well
_TIMING = 0.15  # of the travel time; the beds back to the source differ from those at the array
_SOURCE_PERIODS = 1.5  # the longest that a source takes to peak
_USUAL_MUD_PATH = 2 / 3 * MUD_PATH  # this judges a well's median, and not its caves
_IN_STEP = 0.15  # of the spread of the times, which is left when slowness explains them
_FASTER_THAN_ROCK, _TOO_MANY = 0.94 * DOLOMITE, 0.05  # beyond the error of a pick, in more than stray ones
_FIRM_ROCK = 130 * US_PER_FT  # in softer rock, P says little about shear
_STONELEY_SLACK = 1.35  # for the tool, permeability and washouts
_NEARLY_ALL = 0.9  # of the frames
_TUBE_WAVE_BAND = 5000.0  # Hz; a monopole under this excites a Stoneley wave far more than P
_REMEDY = "Check the sample interval, the offsets and their order, and the kind of source (`sonicproc info`)."


def geometry_doubt(picks: dict[str, Picks], sample: Block, stoneley_firing: bool) -> tuple[Flag, str]:
    """The bit that every pick deserves if no rock would give them, and a warning; it is empty if all is well.

    `picks` are by wave, and `sample` holds some frames of the monopole firing.
    """
    p, shear, stoneley = picks["p"], picks["s"], picks["stoneley"]
    found = np.isfinite(p.slowness) & (p.flags & int(Flag.LOW_SIGNAL | Flag.UNCERTAIN) == 0)
    if found.mean() < _NEARLY_ALL and _runs_backwards(sample):
        symptom = "the waves reach the last receiver first"
        return Flag.TIME_MISMATCH, f"{symptom}, so no pick is trusted. Check the offsets' order."
    if found.sum() < _FEWEST:
        return Flag(0), ""
    slowness, time = p.slowness[found], p.time[found]
    geometry, frequency = sample.geometry, float(np.median(p.frequency[found]))
    lateness = _lateness(slowness, time, frequency, geometry)
    alone = np.mean(np.isnan(shear.slowness[found]) & np.isnan(stoneley.slowness[found])) > _NEARLY_ALL
    flag = Flag.DOUBTFUL_WAVE
    if lateness and not _in_step(slowness * geometry.centre, time):
        symptom, flag = _timing(lateness), Flag.TIME_MISMATCH
    elif (share := np.mean(slowness < _FASTER_THAN_ROCK)) > _TOO_MANY:
        symptom = f"DTCO is faster than dolomite in {share:.0%} of its picks"
    elif (excess := _stoneley_excess(slowness, stoneley.slowness[found])) > _STONELEY_SLACK:
        symptom = f"the Stoneley wave is {excess:.1f} times as slow as DTCO allows"
    elif alone and frequency < _TUBE_WAVE_BAND:
        symptom = f"the monopole firing looks like a dipole (one wave of {frequency:.0f} Hz, no Stoneley)"
    elif lateness:
        return Flag(0), (
            f"{_timing(lateness)}, but keeps step with it. Slownesses hold, though waves may be missed "
            "and the _TT curves are shifted. Check the start time and the first offset."
        )
    elif stoneley_firing and np.isnan(stoneley.slowness).all():
        return Flag(0), f"the Stoneley firing shows no Stoneley wave, though there is a P wave. {_REMEDY}"
    else:
        return Flag(0), ""
    return flag, f"{symptom}, so no pick is trusted. {_REMEDY}"


def _runs_backwards(sample: Block) -> bool:
    """Whether the strong part of most frames reaches the farthest receiver before the nearest."""
    ends = sample.waveforms[:, [0, -1]][sample.live[:, [0, -1]].all(axis=1)]
    energy = np.cumsum(unit_peak(ends).astype(float) ** 4, axis=2)
    near, far = (energy < energy[..., -1:] / 2).sum(axis=2).T
    return len(ends) >= _FEWEST and bool(np.mean(far < near) > _NEARLY_ALL)


def _lateness(slowness: Array, time: Array, frequency: float, geometry: Geometry) -> float:
    """The median of time less slowness times offset (s), or 0 if the mud and the source explain it."""
    travel = slowness * geometry.centre
    delay, slack = float(np.median(time - travel)), _TIMING * np.median(travel)
    possible = -slack - 1 / frequency < delay < slack + _USUAL_MUD_PATH + _SOURCE_PERIODS / frequency
    return 0.0 if possible else delay


def _timing(lateness: float) -> str:
    side = "later" if lateness > 0 else "sooner"
    return f"the P wave comes {abs(lateness) / MICROSECOND:.0f} us {side} than DTCO times the offset"


def _in_step(travel: Array, time: Array) -> bool:
    """Whether the times change as the slownesses say, so that only their zero can be wrong."""
    left, whole = (np.median(np.abs(values - np.median(values))) for values in (time - travel, time))
    return bool(left < _IN_STEP * whole)


def _stoneley_excess(p: Array, stoneley: Array) -> float:
    """The median of the Stoneley slowness over that of a tube wave in the slowest mud and in mudrock."""
    firm = (p < _FIRM_ROCK) & np.isfinite(stoneley)
    if firm.sum() < _FEWEST:
        return 0.0
    slowest = tube_slowness(mudrock_shear(p[firm]), SLOW_MUD, USUAL_MUD_DENSITY / USUAL_ROCK_DENSITY)
    return float(np.median(stoneley[firm] / slowest))
