"""The slowness between first breaks, and when it may be trusted."""

import numpy as np

from sonicproc.borehole.relations import DOLOMITE, FASTEST_P, LEAST_VPVS, SLOW_MUD
from sonicproc.methods.compensation.correction import Correction
from sonicproc.methods.depth.running import finite_median, neighbourhoods
from sonicproc.methods.first_arrival.onsets import first_breaks, lead_in, on_one_cycle
from sonicproc.methods.ifs.guide import WINDOW_PERIODS
from sonicproc.methods.ifs.instantaneous import Windows, measure_pairs
from sonicproc.methods.picking.picks import TRUSTED_ERROR, WRONG_WAVE, Flag, Picks
from sonicproc.methods.semblance.panel import unit_peak
from sonicproc.model import Array, Block, Geometry

_LEAD_PERIODS = 1.0  # the quiet before an onset tells one cycle from the next
_SKIP_PENALTY = 0.05  # slight, since onsets themselves skip cycles as the wave fades along the array
_LEAST_COHERENCE = 0.6  # two unrelated windows reach about this once aligned
_TRUSTED_COHERENCE = 0.8  # and seldom this
_TRUSTED_AGREEING = 2 / 3  # of the array's length
_LEAD_SCATTER = 1.5  # by chance, of one receiver's power just before the arrival over its noise
_TRUSTED_STRAY = 1.5  # periods; an onset further from the moveout belongs to another wave
_BED_ALLOWANCE = 1.3  # a bed at the receivers can be this much slower than the rock back to the source
_TRUSTED_STRENGTH = 2.0  # times the threshold; a fainter wave may have lost its first cycle
_SKIPPED = 0.75  # periods from the other pairs' moveout, at which a pair has skipped a cycle
_TRUSTED_SCATTER = 0.4  # periods; one skip between two pairs leaves both half a period from their median
_NEIGHBOURS = 2  # frames on each side against which a time is checked
_SAME_WAVE = 0.1  # relative difference in slowness; P and shear differ by 0.4 or more
_MOST = 0.7  # three of four neighbours


@np.errstate(invalid="ignore", divide="ignore")
def measure(block: Block, period: float, threshold: float, polarity: Array) -> dict[str, Array]:
    """By name, in SI: (frames, receivers) onsets, and the (frames,) slowness and its signs of quality.

    The slowness is the sum of the delays between neighbours that agree, over the sum of their spans.
    """
    geometry, traces, each = block.geometry, unit_peak(block.waveforms), np.full(len(block.rows), period)
    onset, strength = first_breaks(traces, geometry, period, threshold, polarity)
    lead = finite_median(lead_in(traces, geometry, onset, period))
    measured = {"onset": onset, "strength": finite_median(strength), "lead": lead}
    if geometry.spacing > 0:
        opens = onset - _LEAD_PERIODS * period
        windows = Windows.of(opens, WINDOW_PERIODS * each, each, geometry.sample_interval)
        pairs = measure_pairs(traces, block.live, geometry, windows, _SKIP_PENALTY)
        slowness = pairs.mean(pairs.slowness)
        typical = finite_median(slowness)
        off = np.abs(slowness - typical[:, None]) * pairs.span / period
        spans = np.where((off < _SKIPPED) & (pairs.coherence > _LEAST_COHERENCE), pairs.span, 0)
        origin = onset - typical[:, None] * geometry.positions
        delay = np.where(pairs.coherence > _TRUSTED_COHERENCE, slowness * pairs.span, np.nan)
        measured |= {
            "onset": on_one_cycle(onset, pairs.partner, delay),
            "slowness": np.nansum(slowness * spans, axis=1) / spans.sum(axis=1),
            "stray": np.fmax.reduce(np.abs(origin - finite_median(origin)[:, None]), axis=1) / period,
            "coherence": finite_median(pairs.coherence),
            "agreeing": (spans * (off < _TRUSTED_SCATTER)).sum(axis=1) / np.nansum(pairs.span, axis=1),
        }
    return measured


def _follows_doubtful(slowness: Array, suspect: Array) -> Array:
    """Frames that read the same wave as their neighbours, nearly all of which may have missed an earlier one.

    The signs of a P wave under the noise are faint, so a frame can lack them by chance.
    """
    same = np.abs(neighbourhoods(slowness, _NEIGHBOURS) / slowness[:, None] - 1) < _SAME_WAVE
    same[:, _NEIGHBOURS] = False
    doubted = (same & (neighbourhoods(suspect, _NEIGHBOURS) > 0)).sum(axis=1)
    follows: Array = (doubted >= _NEIGHBOURS) & (doubted > _MOST * same.sum(axis=1))
    return follows


def _skips(time: Array, depth: Array, geometry: Geometry, period: float) -> Array:
    """Times that jump from those of nearby frames. Rock changes a time only over a whole offset."""

    nearby = np.abs(neighbourhoods(depth, _NEIGHBOURS) - depth[:, None]) < (geometry.centre or np.inf) / 2
    skips: Array = (
        np.abs(time - finite_median(np.where(nearby, neighbourhoods(time, _NEIGHBOURS), np.nan))) > period / 3
    )
    return skips


def rated(
    measured: dict[str, Array],
    slowness: Array,
    bound: Array,
    depth: Array,
    geometry: Geometry,
    period: float,
    threshold: float,
) -> tuple[Array, Array]:
    """(frames,) `slowness` without what no head wave has, and its flags. `bound` is time over offset."""
    onset, unknown = measured["onset"], np.full(len(depth), np.nan)
    impossible = (slowness < FASTEST_P) | (slowness > SLOW_MUD)
    slowness = np.where(impossible, np.nan, slowness)
    skipped = finite_median(onset) if geometry.spacing == 0 else unknown
    doubts = {
        Flag.NOT_FOUND: np.isnan(slowness),
        Flag.LOW_SIGNAL: (measured["strength"] < _TRUSTED_STRENGTH * threshold)
        | (measured["lead"] > 1 + _LEAD_SCATTER / np.sqrt(onset.shape[1])),
        Flag.LOW_COHERENCE: measured.get("coherence", unknown) < _TRUSTED_COHERENCE,
        Flag.UNCERTAIN: measured.get("agreeing", unknown) < _TRUSTED_AGREEING,
        Flag.TIME_MISMATCH: impossible
        | (measured.get("stray", unknown) > _TRUSTED_STRAY)
        | (slowness > _BED_ALLOWANCE * bound)
        | _skips(skipped, depth, geometry, period),
    }
    doubts[Flag.UNCERTAIN] |= _follows_doubtful(
        slowness, doubts[Flag.LOW_SIGNAL] | doubts[Flag.TIME_MISMATCH]
    )
    return slowness, sum(
        (int(flag) * holds for flag, holds in doubts.items()), np.zeros(len(onset), np.int64)
    )


def against_picks(
    slowness: Array, flags: Array, waves: dict[str, Picks], moveout: Array, caves: Correction, steel: Array
) -> tuple[Array, Array]:
    """The (frames,) `slowness` compensated, and `flags` with the doubts of the picker's `waves`.

    `moveout` is P's slowness across the array before compensation. A first break that is far slower, or
    that has the slowness of the shear wave, is another wave's. In the (frames,) where `steel` rings it is
    taken for the steel's, unless a trusted P wave has its slowness.
    """
    p, ratio = waves["p"], slowness / moveout
    is_p, is_shear = (np.abs(each - 1) < _SAME_WAVE for each in (ratio, slowness / waves["s"].slowness))
    inherited = p.flags & np.where(is_p, int(WRONG_WAVE), int(Flag.CASING)) * np.isfinite(slowness)
    is_rock = p.trusted & (np.abs(ratio - 1) < TRUSTED_ERROR)
    inherited |= int(Flag.CASING) * (steel & ~is_rock & np.isfinite(slowness))
    doubtful = is_shear | ((ratio > LEAST_VPVS) & (moveout > DOLOMITE))
    uncertain = (caves.error > TRUSTED_ERROR * slowness) | (
        p.trusted & (np.abs(ratio - 1) > 2 * TRUSTED_ERROR)
    )
    flags = flags | inherited | int(Flag.DOUBTFUL_WAVE) * doubtful | int(Flag.UNCERTAIN) * uncertain
    return slowness + np.nan_to_num(caves.change), flags
