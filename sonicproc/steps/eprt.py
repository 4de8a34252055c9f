"""The `eprt` step: the exponentially projected Radon transform of wavelet coefficients."""

from functools import partial
from typing import TYPE_CHECKING, Literal

from pydantic import Field, PositiveInt

from sonicproc.errors import UsageError
from sonicproc.model import Array, Block, Curve, Firing, Geometry, Source, Well
from sonicproc.parameters import Frequency
from sonicproc.steps.base import Axis, Context, Plan, Step
from sonicproc.steps.dispersion.output import COMMON, Output, planned_curves
from sonicproc.steps.dispersion.parameters import DispersionParameters, block_firing, choose_firing
from sonicproc.units import MICROSECOND, US_PER_FT

if TYPE_CHECKING:
    from sonicproc.methods.dispersion.analysis import Band, Dispersion, Frames
    from sonicproc.methods.dispersion.eprt import EprtOptions
    from sonicproc.methods.dispersion.group_map import GroupMap
    from sonicproc.methods.dispersion.setting import Setting
    from sonicproc.methods.dispersion.tracks import Tracks
    from sonicproc.steps.dispersion.well import Saver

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
    map_frequency: Frequency | None = Field(
        None,
        description="Frequency of the map of time against group slowness [the curves' nearest the peak].",
    )


def frame_dispersion(
    block: Block, source: Source, parameters: EprtParameters | None = None, setting: "Setting | None" = None
) -> "Dispersion":
    """The labelled modes of a conditioned block. `.points(frame)` gives one frame's, ready to plot."""
    from sonicproc.steps.dispersion.analysis import analyse

    parameters = parameters or EprtParameters()
    _check(parameters, block_firing(parameters, block, source))
    return analyse(partial(_tracks, parameters), block, source, parameters, None, setting)


def frame_map(found: "Dispersion", band: "Band", parameters: EprtParameters) -> tuple["GroupMap", Array]:
    """The axes of the map of time against group slowness, and its values in each frame that was analysed."""
    frames = found.frames
    axes = _map_axes(parameters, frames.geometry, frames.waveforms.shape[2], frames.source, band)
    return axes, axes.semblance(frames.waveforms, frames.live)[0]


def _options(parameters: EprtParameters, source: Source, band: "Band") -> "EprtOptions":
    from sonicproc.methods.dispersion.eprt import BEYOND_RANGE, BROAD_WAVELET, NARROW_WAVELET, EprtOptions
    from sonicproc.methods.dispersion.morlet import scale_frequencies

    omega0 = parameters.omega0 or (BROAD_WAVELET if source == "stoneley" else NARROW_WAVELET)
    return EprtOptions(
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


def _tracks(parameters: EprtParameters, frames: "Frames", band: "Band") -> tuple[Array, "Tracks"]:
    from sonicproc.methods.dispersion.eprt import eprt_tracks

    options = _options(parameters, frames.source, band)
    return eprt_tracks(frames.waveforms, frames.live, frames.geometry, band.grid, options, frames.window.end)


def _map_axes(
    parameters: EprtParameters, geometry: Geometry, samples: int, source: Source, band: "Band"
) -> "GroupMap":
    from sonicproc.methods.dispersion.group_map import GroupMap

    frequency = parameters.map_frequency or band.near_dominant
    return GroupMap.of(geometry, samples, frequency, _options(parameters, source, band))


def _map_saver(parameters: EprtParameters, context: Context, firing: Firing, band: "Band") -> "Saver":
    axes = _map_axes(parameters, firing.geometry, firing.samples, firing.source, band)
    context.record("map_frequency", f"{axes.frequency:.0f}Hz", "Frequency of the map of group slowness")
    time, slowness = (
        Axis("time", axes.times / MICROSECOND, "us"),
        Axis("slowness", axes.slowness / US_PER_FT, "us/ft"),
    )
    at = f"projected semblance at {axes.frequency:.0f} Hz"
    save_map = context.array("group_map", "", f"The {at}, by time and group slowness", time, slowness)
    save_section = context.array("group_section", "", f"The {at}, when the wave is strongest", slowness)

    def save(rows: Array, found: "Dispersion") -> None:
        semblance, section = axes.semblance(found.frames.waveforms, found.frames.live)
        save_map(rows, semblance)
        save_section(rows, section)

    return save


def _check(parameters: EprtParameters, firing: Firing) -> None:
    if (parameters.reference or 0) > firing.receivers:
        raise UsageError(
            f"firing '{firing.name}' has no receiver {parameters.reference}. "
            f"Give a reference from 1 to {firing.receivers}."
        )
    lowest, highest = 1 / (firing.samples * firing.geometry.sample_interval), firing.geometry.nyquist
    if parameters.map_frequency and not lowest <= parameters.map_frequency <= highest:
        raise UsageError(
            f"firing '{firing.name}' holds nothing at {parameters.map_frequency:g} Hz. "
            f"Give a --map-frequency from {lowest:.0f} Hz to the Nyquist frequency, {highest:g} Hz."
        )


def _plan(parameters: EprtParameters, well: Well) -> Plan:
    firing = choose_firing(parameters, well)
    _check(parameters, firing)
    return Plan((firing,), planned_curves(OUTPUTS, firing))


def _run(parameters: EprtParameters, context: Context) -> list[Curve]:
    from sonicproc.steps.dispersion.well import run_well

    return run_well(
        partial(_tracks, parameters), OUTPUTS, parameters, context, partial(_map_saver, parameters)
    )


STEP = Step(EprtParameters, _plan, _run)
