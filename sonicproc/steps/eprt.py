"""The `eprt` step: the exponentially projected Radon transform of wavelet coefficients."""

from functools import partial
from typing import TYPE_CHECKING, Literal

from pydantic import Field, PositiveInt

from sonicproc.errors import UsageError
from sonicproc.model import Block, Curve, Firing, Source, Well
from sonicproc.steps.base import Context, Plan, Step
from sonicproc.steps.dispersion.output import COMMON, Output, planned_curves
from sonicproc.steps.dispersion.parameters import DispersionParameters, block_firing, choose_firing

if TYPE_CHECKING:
    from sonicproc.methods.dispersion.analysis import Band, Dispersion, Frames
    from sonicproc.methods.dispersion.tracks import Tracks

OUTPUTS = (
    *COMMON,
    Output("group_slowness", "us/ft", "group slowness", "DTGR"),
)


class EprtParameters(DispersionParameters):
    """Phase and group slowness, attenuation and Q by frequency, from wavelet coefficients."""

    reference: PositiveInt | None = Field(
        None,
        description="Receiver at which modes are told apart in time, from 1 at the nearest [the farthest].",
    )
    modes: int = Field(3, ge=1, le=8, description="Most modes to follow in a frame.")
    correction: Literal["both", "frequency", "slowness", "none"] = Field(
        "both", description="Which of the bias corrections to apply."
    )
    iterations: int = Field(2, ge=1, le=10, description="Passes of the slowness correction.")
    omega0: float | None = Field(
        None,
        ge=4,
        le=30,
        description="The wavelet's centre frequency over its bandwidth [5 for a Stoneley source, else 10].",
    )
    window_spreads: float = Field(
        5, ge=2, le=12, description="Length of the time window, in standard deviations of the wavelet."
    )


def frame_dispersion(block: Block, source: Source, parameters: EprtParameters | None = None) -> "Dispersion":
    """The labelled modes of a conditioned block. `.points(frame)` gives one frame's, ready to plot."""
    from sonicproc.steps.dispersion.analysis import analyse

    parameters = parameters or EprtParameters()
    _check(parameters, block_firing(parameters, block, source))
    return analyse(partial(_tracks, parameters), block, source, parameters)


def _tracks(parameters: EprtParameters, frames: "Frames", band: "Band") -> "Tracks":
    from sonicproc.methods.dispersion.eprt import (
        BEYOND_RANGE,
        BROAD_WAVELET,
        NARROW_WAVELET,
        EprtOptions,
        eprt_tracks,
    )
    from sonicproc.methods.dispersion.morlet import scale_frequencies

    omega0 = parameters.omega0 or (BROAD_WAVELET if frames.source == "stoneley" else NARROW_WAVELET)
    options = EprtOptions(
        centres=scale_frequencies(band.low * (1 - 1 / omega0), band.high, omega0),
        limits=parameters.slowness,
        omega0=omega0,
        window=parameters.window_spreads,
        reference=(parameters.reference or 0) - 1,
        threshold=parameters.min_fit,
        floor=10 ** (-(parameters.dynamic_range + BEYOND_RANGE) / 10),
        modes=parameters.modes,
        correction=parameters.correction,
        iterations=parameters.iterations,
    )
    return eprt_tracks(frames.waveforms, frames.live, frames.geometry, band.grid, options)


def _check(parameters: EprtParameters, firing: Firing) -> None:
    if (parameters.reference or 0) > firing.receivers:
        raise UsageError(
            f"firing '{firing.name}' has no receiver {parameters.reference}. "
            f"Give a reference from 1 to {firing.receivers}."
        )


def _plan(parameters: EprtParameters, well: Well) -> Plan:
    firing = choose_firing(parameters, well)
    _check(parameters, firing)
    return Plan((firing,), planned_curves(OUTPUTS, firing))


def _run(parameters: EprtParameters, context: Context) -> list[Curve]:
    from sonicproc.steps.dispersion.well import run_well

    return run_well(partial(_tracks, parameters), OUTPUTS, parameters, context)


STEP = Step(EprtParameters, _plan, _run)
