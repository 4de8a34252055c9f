"""The `first_arrival` step: onset times, and a slowness log for tools with one or two receivers."""

from dataclasses import replace

import numpy as np
from pydantic import Field

from sonicproc import units
from sonicproc.errors import UsageError
from sonicproc.methods.picking.picks import Flag
from sonicproc.model import Array, Block, Curve, Firing, Geometry, Well
from sonicproc.parameters import Frequency, Time
from sonicproc.steps.base import Context, Measurements, Plan, Step, StepParameters

_LEAD_PERIODS = 1.0  # the quiet before an onset tells one cycle from the next
_WINDOW_PERIODS = 2.5
_SKIP_PENALTY = 0.05  # slight, since onsets themselves skip cycles as the wave fades along the array
_LEAST_COHERENCE = 0.6
_TRUSTED_COHERENCE = 0.8
_TRUSTED_AGREEING = 2 / 3  # of the array's length
_LEAD_SCATTER = 1.5  # by chance, of one receiver's power just before the arrival over its noise
_TRUSTED_STRAY = 1.5  # periods; an onset further from the moveout belongs to another wave
_BED_ALLOWANCE = 1.3  # a bed at the receivers can be this much slower than the rock back to the source
_TRUSTED_STRENGTH = 2.0  # times the threshold; a fainter wave may have lost its first cycle
_SKIPPED = 0.75  # periods from the other pairs' moveout, at which a pair has skipped a cycle
_TRUSTED_SCATTER = 0.4  # periods; one skip between two pairs leaves both half a period from their median
_NEIGHBOURS = 2  # frames on each side against which a time is checked
_SAME_WAVE = 0.1  # relative difference in slowness
_MOST = 0.7  # three of four neighbours
_SLOWEST_HEAD_WAVE = 240 * units.US_PER_FT  # a head wave outruns the mud, and no mud is slower


class FirstArrivalParameters(StepParameters):
    """First-arrival time at each receiver, and the slowness that follows.

    For tools with one or two receivers. Two or more give the rock's slowness. One gives only an upper
    bound, unless the time spent outside the rock is stated with --delay.
    """

    firing: str | None = Field(None, description="Firing or kind of source [the monopole].")
    threshold: float = Field(4.0, ge=2, description="An arrival exceeds the rms noise by this factor.")
    frequency: Frequency | None = Field(None, description="Frequency of the first arrival [from the data].")
    delay: Time | None = Field(
        None, description="For one receiver: time spent in the mud and the electronics, to be subtracted."
    )


def _firing(parameters: FirstArrivalParameters, well: Well) -> Firing:
    firing = well.firing(parameters.firing, ("monopole",))
    if parameters.delay is not None and firing.geometry.spacing > 0:
        raise UsageError(
            f"--delay is for tools with one receiver; between those of firing '{firing.name}' it cancels. "
            "Leave it out."
        )
    return firing


def _plan(parameters: FirstArrivalParameters, well: Well) -> Plan:
    firing = _firing(parameters, well)
    times = (f"TT{number}" for number in range(1, firing.receivers + 1))
    return Plan((_readable(firing),), (*times, "DTFA", "DTFA_MAX", "DTFA_QC"))


def _readable(firing: Firing) -> Firing:
    """Times need no offset, so a lone receiver's may be unknown. Zero then stands for it."""
    if firing.offsets is None and firing.receivers == 1:
        return replace(firing, offsets=(0.0,), origins={**firing.origins, "offsets": "not stated"})
    return firing


def _period(parameters: FirstArrivalParameters, context: Context, firing: Firing) -> float:
    """That of the first arrival, which is often well above the frequency of the record as a whole."""
    from sonicproc.methods.conditioning.spectrum import dominant_frequency
    from sonicproc.methods.ifs.first_arrival import first_breaks, onset_period

    geometry = firing.geometry
    if parameters.frequency is not None:
        if not 4 / (firing.samples * geometry.sample_interval) <= parameters.frequency < geometry.nyquist:
            raise UsageError(
                f"firing '{firing.name}' cannot hold {parameters.frequency:g} Hz. Check --frequency."
            )
        return 1 / parameters.frequency
    traces = context.sample(firing).waveforms
    period = 1 / (dominant_frequency(traces, geometry.sample_interval) or geometry.nyquist / 4)
    onsets, _ = first_breaks(traces, geometry, period, parameters.threshold)
    period = onset_period(traces, geometry, onsets, period)
    context.record("frequency", f"{1 / period:.0f}Hz", "Chosen from the data")
    return period


@np.errstate(invalid="ignore", divide="ignore")
def _measure(block: Block, period: float, threshold: float, polarity: Array) -> Measurements:
    from sonicproc.methods.ifs.first_arrival import first_breaks, lead_in, on_one_cycle
    from sonicproc.methods.ifs.instantaneous import Windows, measure_pairs
    from sonicproc.methods.ifs.window_shape import over_pairs
    from sonicproc.methods.semblance.panel import unit_peak

    geometry, traces, each = block.geometry, unit_peak(block.waveforms), np.full(len(block.rows), period)
    onset, strength = first_breaks(traces, geometry, period, threshold, polarity)
    lead = over_pairs(lead_in(traces, geometry, onset, period))
    measured = {"onset": onset, "strength": over_pairs(strength), "lead": lead}
    if geometry.spacing > 0:
        opens = onset - _LEAD_PERIODS * period
        windows = Windows.of(opens, _WINDOW_PERIODS * each, each, geometry.sample_interval)
        pairs = measure_pairs(traces, block.live, geometry, windows, _SKIP_PENALTY)
        slowness = pairs.mean(pairs.slowness)
        typical = over_pairs(slowness)
        off = np.abs(slowness - typical[:, None]) * pairs.span / period
        spans = np.where((off < _SKIPPED) & (pairs.coherence > _LEAST_COHERENCE), pairs.span, 0)
        origin = onset - typical[:, None] * geometry.positions
        delay = np.where(pairs.coherence > _TRUSTED_COHERENCE, slowness * pairs.span, np.nan)
        measured |= {
            "onset": on_one_cycle(onset, pairs.partner, delay),
            "slowness": np.nansum(slowness * spans, axis=1) / spans.sum(axis=1),
            "stray": np.fmax.reduce(np.abs(origin - over_pairs(origin)[:, None]), axis=1) / period,
            "coherence": over_pairs(pairs.coherence),
            "agreeing": (spans * (off < _TRUSTED_SCATTER)).sum(axis=1) / np.nansum(pairs.span, axis=1),
        }
    return measured


def _around(values: Array) -> Array:
    padded = np.pad(values, _NEIGHBOURS, constant_values=np.nan)
    return np.lib.stride_tricks.sliding_window_view(padded, 2 * _NEIGHBOURS + 1)


def _follows_doubtful(slowness: Array, suspect: Array) -> Array:
    """Frames that read the same wave as their neighbours, nearly all of which may have missed an earlier one.

    The signs of a P wave under the noise are faint, so a frame can lack them by chance.
    """
    same = np.abs(_around(slowness) / slowness[:, None] - 1) < _SAME_WAVE
    same[:, _NEIGHBOURS] = False
    doubted = (same & (_around(suspect.astype(float)) > 0)).sum(axis=1)
    follows: Array = (doubted >= _NEIGHBOURS) & (doubted > _MOST * same.sum(axis=1))
    return follows


def _skips(time: Array, depth: Array, geometry: Geometry, period: float) -> Array:
    """Times that jump from those of nearby frames. Rock changes a time only over a whole offset."""
    from sonicproc.methods.ifs.window_shape import over_pairs

    nearby = np.abs(_around(depth) - depth[:, None]) < (geometry.centre or np.inf) / 2
    skips: Array = np.abs(time - over_pairs(np.where(nearby, _around(time), np.nan))) > period / 3
    return skips


def _run(parameters: FirstArrivalParameters, context: Context) -> list[Curve]:
    from sonicproc.methods.ifs.first_arrival import FASTEST_ROCK, first_breaks, first_motion
    from sonicproc.methods.ifs.window_shape import over_pairs

    firing = _readable(_firing(parameters, context.well))
    geometry, period = firing.geometry, _period(parameters, context, firing)
    sample = context.sample(firing).waveforms
    onsets, _ = first_breaks(sample, geometry, period, parameters.threshold)
    polarity = first_motion(sample, geometry, onsets, period)
    measured = context.map_blocks(
        lambda block: _measure(block, period, parameters.threshold, polarity), firing
    )
    onset, unknown = measured["onset"], np.full(len(context.well.depth), np.nan)
    offsets = np.where(np.array(geometry.offsets) > 0, geometry.offsets, np.nan)
    bound = np.fmin.reduce(onset / offsets, axis=1)
    if geometry.spacing > 0:
        slowness = measured["slowness"]
    elif parameters.delay is not None:
        slowness = over_pairs((onset - parameters.delay) / offsets)
        context.assume("DTFA comes from one receiver, so it is only as good as the delay that was given.")
    else:
        slowness = unknown
        context.warn(
            "one receiver cannot tell time in the rock from time in the mud, so DTFA is NULL. "
            + (
                "Give --delay"
                if geometry.centre
                else "Give --offset for its upper bound DTFA_MAX, and --delay"
            )
            + " for DTFA itself."
        )
    impossible = (slowness < FASTEST_ROCK) | (slowness > _SLOWEST_HEAD_WAVE)
    slowness = np.where(impossible, np.nan, slowness)
    skipped = over_pairs(onset) if geometry.spacing == 0 else unknown
    doubts = {
        Flag.NOT_FOUND: np.isnan(slowness),
        Flag.LOW_SIGNAL: (measured["strength"] < _TRUSTED_STRENGTH * parameters.threshold)
        | (measured["lead"] > 1 + _LEAD_SCATTER / np.sqrt(firing.receivers)),
        Flag.LOW_COHERENCE: measured.get("coherence", unknown) < _TRUSTED_COHERENCE,
        Flag.UNCERTAIN: measured.get("agreeing", unknown) < _TRUSTED_AGREEING,
        Flag.TIME_MISMATCH: impossible
        | (measured.get("stray", unknown) > _TRUSTED_STRAY)
        | (slowness > _BED_ALLOWANCE * bound)
        | _skips(skipped, context.well.depth, geometry, period),
    }
    doubts[Flag.UNCERTAIN] |= _follows_doubtful(
        slowness, doubts[Flag.LOW_SIGNAL] | doubts[Flag.TIME_MISMATCH]
    )
    quality = sum((int(flag) * holds for flag, holds in doubts.items()), np.zeros(len(onset)))
    # One receiver gives times but no slowness, and then the flags say nothing of the times.
    of_times = "DTFA_QC" if np.isfinite(slowness).any() else None
    return [
        *(
            Curve.from_si(f"TT{number}", times, "us", f"First arrival at receiver {number}", 1).rated_by(
                of_times
            )
            for number, times in enumerate(onset.T, 1)
        ),
        Curve.from_si("DTFA", slowness, "us/ft", "First-arrival slowness", 3).rated_by("DTFA_QC"),
        Curve.from_si("DTFA_MAX", bound, "us/ft", "Arrival time over offset, an upper bound", 3),
        Curve("DTFA_QC", quality, "", "First-arrival quality bits, 0 is trusted", 0),
    ]


STEP = Step(FirstArrivalParameters, _plan, _run)
