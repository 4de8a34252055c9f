"""The `first_arrival` step: onset times, and a slowness log for tools with one or two receivers."""

from dataclasses import replace

import numpy as np
from pydantic import Field

from sonicproc.errors import UsageError
from sonicproc.methods.depth.running import finite_median
from sonicproc.model import Curve, Firing, Well
from sonicproc.parameters import Frequency, Time
from sonicproc.steps.base import Context, Plan, Step, StepParameters
from sonicproc.steps.stc.parameters import PickerParameters


class FirstArrivalParameters(PickerParameters, StepParameters):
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
    from sonicproc.methods.first_arrival.onsets import first_breaks, onset_period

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


def _run(parameters: FirstArrivalParameters, context: Context) -> list[Curve]:
    from sonicproc.methods.first_arrival.moveout import against_picks, measure, rated
    from sonicproc.methods.first_arrival.onsets import first_breaks, first_motion
    from sonicproc.steps.picks import cave_correction, picked_for

    firing = _readable(_firing(parameters, context.well))
    geometry, period = firing.geometry, _period(parameters, context, firing)
    sample = context.sample(firing).waveforms
    onsets, _ = first_breaks(sample, geometry, period, parameters.threshold)
    polarity = first_motion(sample, geometry, onsets, period)
    measured = context.map_blocks(
        lambda block: measure(block, period, parameters.threshold, polarity), firing
    )
    onset, unknown = measured["onset"], np.full(len(context.well.depth), np.nan)
    offsets = np.where(np.array(geometry.offsets) > 0, geometry.offsets, np.nan)
    bound = np.fmin.reduce(onset / offsets, axis=1)
    if geometry.spacing > 0:
        slowness = measured["slowness"]
    elif parameters.delay is not None:
        slowness = finite_median((onset - parameters.delay) / offsets)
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
    slowness, flags = rated(
        measured, slowness, bound, context.well.depth, geometry, period, parameters.threshold
    )
    if geometry.spacing > 0:
        picked = picked_for(parameters, context, "p", firing)
        caves = cave_correction(parameters, context, "p", firing, slowness, geometry.aperture)
        moveout, steel = picked.compensated["p"].moveout, picked.steel.present
        slowness, flags = against_picks(slowness, flags, picked.waves, moveout, caves, steel)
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
        Curve("DTFA_QC", flags.astype(float), "", "First-arrival quality bits, 0 is trusted", 0),
    ]


STEP = Step(FirstArrivalParameters, _plan, _run)
