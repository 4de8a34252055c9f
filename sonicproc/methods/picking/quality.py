"""Errors and QC bits of the picks."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sonicproc.methods.depth.common_depth import MAD_TO_SIGMA, at_least_nearby
from sonicproc.methods.depth.running import running_median
from sonicproc.methods.picking.candidates import FEW_RECEIVERS, Candidates, evidence
from sonicproc.methods.picking.picks import EDGE, MODEL_ERROR, TRUSTED_COHERENCE, TRUSTED_ERROR, Flag, Picks
from sonicproc.methods.picking.scan import Scan
from sonicproc.methods.picking.tracking import choose
from sonicproc.methods.semblance.arrivals import Arrivals
from sonicproc.model import Array

_TRUSTED_SCORE = 0.4  # clearly over the score of absence; tuned on simulated wells
_TRUSTED_CLIPPING = 0.1  # share of the window; clipping spares zero crossings, so a little does no harm
_ABOVE_NOISE = 300.0  # in energy; the few samples before the first arrival can understate noise tenfold
_NEIGHBOURS = 3  # frames on each side, whose scatter is evidence where there are few receivers
_OWN_SHARE = 0.25  # of the variance: two degrees of freedom in the frame, against six along depth
_LEAKY_DISPERSION = 20e3  # Hz: simulated leaky P reads slow by about the square of frequency over this
_CLEARLY = 2.5  # sigmas, which chance exceeds in one frame of a hundred
_BEYOND_CHANCE = 0.9  # a coherence that noise does not reach, even in a narrow band


def picks_of(scan: Scan, chosen: Array, score: Array, limits: Array, behind: Picks | None) -> Picks:
    """The (frames,) `chosen` slots of a scan, -1 for none, with their errors and flags.

    `limits` are the user's (frames, 2) slownesses, NaN for none. The picks ride on the tail of the wave
    `behind`.
    """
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
    error = at_least_nearby(error, where=(scan.live <= FEW_RECEIVERS) | (not search.by_onset))
    if behind:
        tail = choose(_interference_error(arrivals, behind.slowness, geometry.aperture), chosen)
        error = np.hypot(error, np.nan_to_num(tail))
    error = np.where(scan.live <= FEW_RECEIVERS, _steadied(error, slowness), error)
    picks = Picks(
        slowness,
        choose(arrivals.time, chosen).astype(float),
        np.where(found, scan.setup.window, np.nan),
        choose(arrivals.frequency, chosen).astype(float),
        coherence,
        choose(arrivals.semblance, chosen),
        choose(arrivals.attenuation, chosen) - spreading,
        error,
        np.where(found, 0, int(Flag.NOT_FOUND)),
    )
    sureness, chance = evidence(arrivals, scan.live, scan.setup.window), 1 / np.maximum(scan.live, 2)
    # A wave in the coda of others brings little rise, however far it stands above the noise.
    sureness = np.maximum(sureness, arrivals.energy > _ABOVE_NOISE * scan.noise[:, None])
    low, high = np.where(np.isnan(limits), search.slowness[[0, -1]], limits).T
    far_end = picks.time + slowness * geometry.aperture / 2 + picks.duration
    cut_short = far_end > scan.firing.geometry.times(scan.firing.samples)[-1]
    for condition, flag in (
        ((coherence - chance) / (1 - chance) < TRUSTED_COHERENCE, Flag.LOW_COHERENCE),
        (np.where(found, choose(sureness, chosen), sureness.max(axis=1)) < 1, Flag.LOW_SIGNAL),
        ((slowness < low * (1 + EDGE)) | (slowness > high * (1 - EDGE)) | cut_short, Flag.SEARCH_EDGE),
        (choose(scan.clipped, chosen) > _TRUSTED_CLIPPING, Flag.CLIPPED),
        ((picks.error > TRUSTED_ERROR * slowness) | (found & (score < _TRUSTED_SCORE)), Flag.UNCERTAIN),
    ):
        picks = picks.flagged(condition, flag)
    return picks


def _steadied(error: Array, slowness: Array) -> Array:
    """`error`, lowered as far as the picks of the frames around agree better than it says."""
    change = np.abs(np.diff(slowness, append=np.nan))
    scatter = MAD_TO_SIGMA * running_median(change, _NEIGHBOURS) / np.sqrt(2)
    pooled = np.sqrt(_OWN_SHARE * error**2 + (1 - _OWN_SHARE) * scatter**2)
    steadied: Array = np.fmin(error, np.maximum(pooled, MODEL_ERROR * slowness))
    return steadied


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


def flag_isolated(stoneley: Picks) -> Picks:
    """A tube wave does not come and go, but noise in its narrow band is now and then coherent."""
    found = np.pad(np.isfinite(stoneley.slowness), 1)
    alone = ~(found[:-2] & found[2:])
    return stoneley.flagged(alone & (stoneley.coherence < _BEYOND_CHANCE), Flag.UNCERTAIN)


def flag_missed_fault(picks: Picks, own: Array, *others: Array) -> Picks:
    """Doubt picks made with a receiver that another firing found bad; road noise can hide a fault.

    `own` and `others` are the (frames,) BADRX of each firing.
    """
    missed = np.bitwise_or.reduce([0 * own, *others]) & ~own != 0
    return picks.flagged(np.isfinite(picks.slowness) & missed, Flag.UNCERTAIN)


def confirmed_faults(firings: Sequence[Array], continuous: Array) -> Array:
    """The (frames,) BADRX of all `firings` together.

    In a `continuous` earth a boundary can make one firing's trace look faulty. But it moves along the array,
    and differs between firings. So there a fault must show in two firings, or in three frames in a row.
    """
    once = twice = np.zeros(len(continuous), np.int64)
    for mask in firings:
        once, twice = once | mask, twice | (once & mask)
    padded = np.pad(once, 2)
    middles = padded[:-2] & padded[1:-1] & padded[2:]
    lasting = middles[:-2] | middles[1:-1] | middles[2:]
    return np.where(continuous & (len(firings) > 1), twice | lasting, once)


def with_leaky_p(head: Picks, leaky: Picks, found: Candidates | None) -> Picks:
    """P from the head wave or, in soft sediment, from the leaky mode at low frequency.

    Both read slow by as much as they are dispersed, so the leaky mode also wins where it is clearly the
    faster. Its time is given as the head wave's, among whose candidates `found` it would be.
    """
    if found is None:
        return head
    faster = (head.slowness - leaky.slowness > _CLEARLY * np.hypot(head.error, leaky.error)) & leaky.trusted
    time = np.where(np.isnan(head.time), leaky.slowness * found.geometry.centre + found.delay, head.time)
    leaky = leaky.with_error((leaky.frequency / _LEAKY_DISPERSION) ** 2 * leaky.slowness)
    better = (
        faster | (leaky.trusted & ~head.trusted) | (np.isnan(head.slowness) & np.isfinite(leaky.slowness))
    )
    return replace(leaky, time=time).where(better, head)
