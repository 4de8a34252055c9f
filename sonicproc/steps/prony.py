"""The `prony` step: poles of the array's spectrum, frequency by frequency."""

from functools import partial
from typing import TYPE_CHECKING, Literal

import numpy as np
from pydantic import Field, PositiveInt

from sonicproc.errors import UsageError
from sonicproc.methods.dispersion.tracks import LATTICE_TOLERANCE, Tracks
from sonicproc.model import Array, Block, Curve, Firing, Source, Well
from sonicproc.parameters import Range, Slowness, Time
from sonicproc.steps.base import Context, Plan, Step
from sonicproc.steps.dispersion.output import COMMON, Output, planned_curves
from sonicproc.steps.dispersion.parameters import DispersionParameters, block_firing, choose_firing

if TYPE_CHECKING:
    from sonicproc.methods.dispersion.analysis import Band, Dispersion, Frames
    from sonicproc.methods.dispersion.setting import Setting

OUTPUTS = (*COMMON, Output("phase", "rad", "spectral phase at the first receiver"))


class PronyParameters(DispersionParameters):
    """Phase slowness, attenuation and Q by frequency, from the poles of the array's spectrum."""

    estimator: Literal["pencil", "prony"] = Field(
        "pencil", description="Forward-backward matrix pencil, or the linear prediction of extended Prony."
    )
    order: PositiveInt | None = Field(
        None, description="Poles at each frequency, at most half the receivers [as many as the data support]."
    )
    attenuation: Literal["pole", "amplitude_ratio"] = Field(
        "pole",
        description="From the pole, or from the amplitudes fitted with and without the first receivers.",
    )
    skip: PositiveInt | None = Field(
        None, description="Receivers to leave out for the amplitude ratio [half of them]."
    )
    window: Range[Time] | None = Field(
        None,
        description="Time window at the middle of the array, as in 2ms:5ms [all that is above the noise].",
    )
    window_moveout: Slowness | None = Field(
        None, description="Slowness at which the window moves along the array [that of the strongest wave]."
    )


def frame_dispersion(
    block: Block, source: Source, parameters: PronyParameters | None = None, setting: "Setting | None" = None
) -> "Dispersion":
    """The labelled modes of a conditioned block. `.points(frame)` gives one frame's, ready to plot."""
    from sonicproc.steps.dispersion.analysis import analyse

    parameters = parameters or PronyParameters()
    _check(parameters, block_firing(parameters, block, source))
    return analyse(partial(_tracks, parameters), block, source, parameters, None, setting)


def _tracks(parameters: PronyParameters, frames: "Frames", band: "Band") -> tuple[Array, Tracks]:
    from sonicproc.methods.dispersion.energy import Window
    from sonicproc.methods.dispersion.poles import pencil_poles, prony_poles
    from sonicproc.methods.dispersion.prony import LEAST_SPAN, PronyOptions, prony_tracks

    geometry, (count, receivers, _) = frames.geometry, frames.waveforms.shape
    start, end = np.nan_to_num([frames.window.start, frames.window.end])
    if parameters.window:
        start, end = np.full((count, 2), parameters.window).T
    moveout = (
        np.full(count, parameters.window_moveout) if parameters.window_moveout else frames.window.moveout
    )
    windowed = Window(start, end, moveout).applied(frames.waveforms, geometry, taper=1 / band.dominant)
    options = PronyOptions(
        estimator=pencil_poles if parameters.estimator == "pencil" else prony_poles,
        order=parameters.order,
        skip=(parameters.skip or receivers // 2) if parameters.attenuation == "amplitude_ratio" else 0,
        least_fit=parameters.min_fit,
        floor=10 ** (-2 * parameters.dynamic_range / 10),
        least_span=LEAST_SPAN * (band.high - band.low),
    )
    return prony_tracks(windowed, frames.live, geometry, band.grid, options)


def _check(parameters: PronyParameters, firing: Firing) -> None:
    geometry, receivers = firing.geometry, firing.receivers
    even = np.linspace(geometry.offsets[0], geometry.offsets[-1], receivers)
    if np.abs(geometry.offsets - even).max() >= LATTICE_TOLERANCE * (even[1] - even[0]):
        gaps = np.diff(geometry.offsets)
        raise UsageError(
            f"prony needs even spacing, and that of firing '{firing.name}' is uneven "
            f"({gaps.min():.4g} to {gaps.max():.4g} m). Use eprt, which takes any array."
        )
    if (parameters.order or 0) > receivers // 2:
        raise UsageError(
            f"too few receivers for order {parameters.order}: firing '{firing.name}' has {receivers}. "
            f"Give an order of at most {receivers // 2}."
        )
    if (parameters.skip or 0) > receivers - 2:
        raise UsageError(
            f"too few receivers to skip {parameters.skip}: firing '{firing.name}' has {receivers}. "
            f"Skip at most {receivers - 2}."
        )
    first, last = geometry.times(firing.samples)[[0, -1]]
    if parameters.window and (parameters.window[0] >= last or parameters.window[1] <= first):
        raise UsageError(
            f"the window misses the record of firing '{firing.name}'. "
            f"Give times between {first * 1e3:g}ms and {last * 1e3:g}ms."
        )


def _plan(parameters: PronyParameters, well: Well) -> Plan:
    firing = choose_firing(parameters, well)
    _check(parameters, firing)
    return Plan((firing,), planned_curves(OUTPUTS, firing))


def _run(parameters: PronyParameters, context: Context) -> list[Curve]:
    from sonicproc.steps.dispersion.well import run_well

    return run_well(partial(_tracks, parameters), OUTPUTS, parameters, context)


STEP = Step(PronyParameters, _plan, _run)
