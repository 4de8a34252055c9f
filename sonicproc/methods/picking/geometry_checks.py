"""Checks on the well as a whole, for what no single frame can show: a wrong geometry or label, or casing."""

import numpy as np

from sonicproc.methods.picking.picks import Flag, Picks
from sonicproc.methods.picking.quality import STEEL, flag_casing
from sonicproc.methods.semblance.panel import unit_peak
from sonicproc.model import Array, Block, Geometry, Well
from sonicproc.units import MICROSECOND, US_PER_FT

_FEWEST = 5  # picks from which to judge a well
_TIMING = 0.15  # of the travel time; the beds back to the source differ from those at the array
_MUD_PATH = 300e-6  # twice across the mud of an 18 in hole
_SOURCE_PERIODS = 1.5  # the longest that a source takes to sound
_IN_STEP = 0.15  # of the spread of the times, which is left when slowness explains them
_FASTER_THAN_ROCK, _TOO_MANY = 41 * US_PER_FT, 0.05  # pure dolomite is 43.5 us/ft
_FIRM_ROCK = 130 * US_PER_FT  # in softer rock, P says little about shear
_SLOWEST_MUD, _DENSITY_RATIO = 240 * US_PER_FT, 0.5
_STONELEY_SLACK = 1.35  # for the tool, permeability and washouts
_CASING_SPREAD = 1.5 * US_PER_FT
_FEWEST_CASED = 20  # frames
_NEARLY_ALL = 0.9
_TUBE_WAVE_BAND = 5000.0  # Hz; a monopole under this excites a Stoneley wave far more than P
_REMEDY = "Check the sample interval, the offsets and their order, and the kind of source (`sonicproc info`)."


def geometry_doubt(
    picks: dict[str, Picks], sample: Block, stoneley_firing: bool, warnings: list[str]
) -> Flag:
    """Warn if no rock would give these picks. Returns the bit that every pick of the well then deserves."""
    p, shear, stoneley = picks["p"], picks["s"], picks["stoneley"]
    found = np.isfinite(p.slowness) & (p.flags & int(Flag.LOW_SIGNAL | Flag.UNCERTAIN) == 0)
    if found.mean() < _NEARLY_ALL and _runs_backwards(sample):
        warnings.append(
            "the waves reach the last receiver first, so no pick is trusted. Check the offsets' order."
        )
        return Flag.TIME_MISMATCH
    if found.sum() < _FEWEST:
        return Flag(0)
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
    else:
        if lateness:
            warnings.append(
                f"{_timing(lateness)}, but keeps step with it. Slownesses hold, though waves may be missed "
                "and the _TT curves are shifted. Check the start time and the first offset."
            )
        elif stoneley_firing and np.isnan(stoneley.slowness).all():
            warnings.append(
                f"the Stoneley firing shows no Stoneley wave, though there is a P wave. {_REMEDY}"
            )
        return Flag(0)
    warnings.append(f"{symptom}, so no pick is trusted. {_REMEDY}")
    return flag


def flag_casing_waves(
    picks: dict[str, Picks], well: Well, shoe: float | None, warnings: list[str]
) -> dict[str, Picks]:
    """Flag a P wave that may be the casing's, and the shear behind it, through which steel rings on."""
    p = _flag_steel(well, picks["p"], warnings) if shoe is None else flag_casing(picks["p"], well, shoe)
    ringing = (p.flags & int(Flag.CASING) != 0) & np.isfinite(picks["s"].slowness)
    return picks | {"p": p, "s": picks["s"].flagged(ringing, Flag.CASING)}


def _flag_steel(well: Well, p: Picks, warnings: list[str]) -> Picks:
    """Limestone can be as fast as steel, but seldom keeps so near it through half of a well."""
    steely = np.abs(p.slowness - STEEL) < _CASING_SPREAD
    if steely.sum() < max(_FEWEST_CASED, np.isfinite(p.slowness).sum() / 2):
        return p
    warnings.append(
        f"DTCO is that of steel, 57 us/ft, in {steely.sum()} of {len(steely)} frames, which are flagged as "
        "casing. Give stc --casing-depth: the shoe or, in open hole, a depth above the log."
    )
    return flag_casing(p, well, np.inf)


def _runs_backwards(sample: Block) -> bool:
    """Whether the loud part of most frames reaches the farthest receiver before the nearest."""
    ends = sample.waveforms[:, [0, -1]][sample.live[:, [0, -1]].all(axis=1)]
    loudness = np.cumsum(unit_peak(ends).astype(float) ** 4, axis=2)
    near, far = (loudness < loudness[..., -1:] / 2).sum(axis=2).T
    return len(ends) >= _FEWEST and bool(np.mean(far < near) > _NEARLY_ALL)


def _lateness(slowness: Array, time: Array, frequency: float, geometry: Geometry) -> float:
    """The median of time less slowness times offset (s), or 0 if the mud and the source explain it."""
    travel = slowness * geometry.centre
    delay, slack = float(np.median(time - travel)), _TIMING * np.median(travel)
    possible = -slack - 1 / frequency < delay < slack + _MUD_PATH + _SOURCE_PERIODS / frequency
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
    shear = 1.16 / (1 / p[firm] - 1360)
    return float(np.median(stoneley[firm] / np.sqrt(_SLOWEST_MUD**2 + _DENSITY_RATIO * shear**2)))
