"""Errors and QC bits of the picks."""

import numpy as np

from sonicproc.methods.ifs.common_depth import at_least_nearby
from sonicproc.methods.picking.picks import MODEL_ERROR, TRUSTED_COHERENCE, TRUSTED_ERROR, Flag, Picks
from sonicproc.methods.picking.scan import Scan
from sonicproc.methods.picking.scores import evidence
from sonicproc.methods.picking.search import Setup
from sonicproc.methods.picking.tracking import choose
from sonicproc.methods.semblance.arrivals import Arrivals
from sonicproc.model import Array, Well
from sonicproc.units import US_PER_FT

_TRUSTED_SCORE = 0.4
_TRUSTED_CLIPPING = 0.1  # share of the window; clipping spares zero crossings, so a little does no harm
_EDGE = 0.01
STEEL, _NEAR_STEEL = 57 * US_PER_FT, 3 * US_PER_FT
_TIMING = 0.15  # of the travel time
_FEW_RECEIVERS = 3  # with no more, one frame's scatter says little about its error
_BEYOND_CHANCE = 0.9  # a coherence that noise does not reach, even in a narrow band


def picks_of(scan: Scan, chosen: Array, score: Array, limits: Array, behind: Picks | None) -> Picks:
    """The arrivals that tracking chose, with their errors and flags. They follow the wave `behind`."""
    arrivals, search, geometry = scan.arrivals, scan.setup.search, scan.setup.geometry
    slowness, coherence = choose(arrivals.slowness, chosen).astype(float), choose(arrivals.coherence, chosen)
    found = chosen >= 0
    # A head wave spreads as 1 / offset. A guided wave does not spread.
    spreading = np.polyfit(geometry.offsets, np.log(geometry.offsets), 1)[0] if search.by_onset else 0
    error = choose(arrivals.error, chosen)
    if not search.by_onset:
        # In a narrow band noise looks like delay and spares the coherence, so only the scatter shows it.
        error = error * np.sqrt(scan.live / np.maximum(scan.live - 2, 1))
    error = np.hypot(error, MODEL_ERROR * slowness)
    # The Stoneley wave's narrow band leaves as few independent samples as a short array does.
    error = at_least_nearby(error, where=(scan.live <= _FEW_RECEIVERS) | (not search.by_onset))
    if behind:
        error = np.hypot(
            error, choose(_interference_error(arrivals, behind.slowness, geometry.aperture), chosen)
        )
    picks = Picks(
        slowness,
        choose(arrivals.time, chosen).astype(float),
        np.where(found, scan.setup.window, np.nan),
        choose(arrivals.frequency, chosen).astype(float),
        coherence,
        choose(arrivals.attenuation, chosen) - spreading,
        error,
        np.where(found, 0, int(Flag.NOT_FOUND)),
    )
    sureness, chance = evidence(arrivals, scan.live), 1 / np.maximum(scan.live, 2)
    low, high = limits.T
    far_end = picks.time + slowness * geometry.aperture / 2 + picks.duration
    cut_short = far_end > scan.firing.geometry.times(scan.firing.samples)[-1]
    for condition, flag in (
        ((coherence - chance) / (1 - chance) < TRUSTED_COHERENCE, Flag.LOW_COHERENCE),
        (np.where(found, choose(sureness, chosen), sureness.max(axis=1)) < 1, Flag.LOW_SIGNAL),
        ((slowness < low * (1 + _EDGE)) | (slowness > high * (1 - _EDGE)) | cut_short, Flag.SEARCH_EDGE),
        (choose(scan.clipped, chosen) > _TRUSTED_CLIPPING, Flag.CLIPPED),
        ((picks.error > TRUSTED_ERROR * slowness) | (score < _TRUSTED_SCORE), Flag.UNCERTAIN),
        (found & scan.firing.unapplied_gain, Flag.GAIN_NOT_APPLIED),
    ):
        picks = picks.flagged(condition, flag)
    return picks


def _interference_error(arrivals: Arrivals, earlier: Array, aperture: float) -> Array:
    """How far the tail of a wave of slowness `earlier` can tilt the phase across the array.

    A tail of relative amplitude e ripples the phase by e. A line fitted through x radians of that ripple
    tilts by at most e * min(2.6, 12 / x) over the aperture, and typically by half of that.
    """
    phase_per_slowness = 2 * np.pi * arrivals.frequency * aperture
    ripple = np.maximum((arrivals.slowness - earlier[:, None]) * phase_per_slowness, 1e-6)
    error: Array = (
        0.5 * np.minimum(2.6, 12 / ripple) / np.sqrt(np.maximum(arrivals.rise, 1)) / phase_per_slowness
    )
    return error


def flag_timing(picks: Picks, setup: Setup, well: Well) -> Picks:
    """Flag head waves whose time fits neither their own slowness nor that of the beds back to the source."""
    found, offset = np.isfinite(picks.slowness), setup.geometry.centre
    if not found.any():
        return picks
    local = picks.slowness * offset
    depth = well.depth[found]
    ends = np.concatenate([[depth[0] - offset], depth, [depth[-1] + offset]])
    slowness = np.pad(picks.slowness[found], 1, mode="edge")
    elapsed = np.concatenate([[0], np.cumsum(np.diff(ends) * (slowness[1:] + slowness[:-1]) / 2)])
    source = well.depth + (offset if well.source_below else -offset)
    along_path = np.abs(np.interp(source, ends, elapsed) - np.interp(well.depth, ends, elapsed))
    delay = np.median((picks.time - local)[found])
    misfit = np.maximum(
        np.minimum(local, along_path) + delay - picks.time, picks.time - delay - np.maximum(local, along_path)
    )
    return picks.flagged(misfit > _TIMING * local + setup.window / 2, Flag.TIME_MISMATCH)


def flag_isolated(stoneley: Picks) -> Picks:
    """A tube wave does not come and go, but noise in its narrow band is now and then coherent."""
    found = np.pad(np.isfinite(stoneley.slowness), 1)
    alone = ~(found[:-2] & found[2:])
    return stoneley.flagged(alone & (stoneley.coherence < _BEYOND_CHANCE), Flag.UNCERTAIN)


def flag_missed_fault(picks: Picks, own: Array, monopole: Array) -> Picks:
    """Doubt picks made with a receiver that the monopole firing found bad; road noise can hide a fault."""
    return picks.flagged(np.isfinite(picks.slowness) & (monopole & ~own != 0), Flag.UNCERTAIN)


def flag_casing(p: Picks, well: Well, shoe: float) -> Picks:
    return p.flagged((well.depth <= shoe) & (np.abs(p.slowness - STEEL) < _NEAR_STEEL), Flag.CASING)
