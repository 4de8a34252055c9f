"""`stoneley` from top to bottom: logs, a sample of frames, one pass over the waveforms, and calibration."""

from dataclasses import replace

import numpy as np

from sonicproc import units
from sonicproc.borehole.hole import Hole
from sonicproc.borehole.layers import Tool
from sonicproc.borehole.relations import WATER_VISCOSITY
from sonicproc.errors import UsageError
from sonicproc.methods.picking.picks import bad_receiver_curve
from sonicproc.methods.stoneley import echoes, permeability
from sonicproc.methods.stoneley.calibration import FEWEST_TIGHT, TIGHT_POROSITY
from sonicproc.methods.stoneley.flow import Pores
from sonicproc.methods.stoneley.measured import Measured
from sonicproc.methods.stoneley.permeability import Flow
from sonicproc.methods.stoneley.quality import Doubt, Rated
from sonicproc.methods.stoneley.sealed import is_soft, sealed_tube, tool_error
from sonicproc.methods.stoneley.spectra import band_of
from sonicproc.methods.stoneley.survey import Save, Survey
from sonicproc.model import Array, Curve, Firing
from sonicproc.steps.base import Axis, Context
from sonicproc.steps.gains import receiver_gains
from sonicproc.steps.hole import share_hole, shown, well_hole
from sonicproc.steps.stoneley import inputs
from sonicproc.steps.stoneley.curves import echo_curves, flow_curves
from sonicproc.steps.stoneley.parameters import StoneleyParameters

# No band-pass: it would take the low frequencies of a monopole, and its ringing would outlast the record.
_CONDITIONING = ("despike", "dc", "mend")


def run_stoneley(parameters: StoneleyParameters, context: Context, firing: Firing) -> list[Curve]:
    well, geometry = context.well, firing.geometry
    rock, doubts = inputs.rock_logs(parameters, context)
    hole, pores = _hole(parameters, context), inputs.pores_of(parameters, context, rock)
    doubts |= np.where(inputs.cased(hole, well.depth), int(Doubt.CASING), 0)
    doubts |= int(Doubt.GAIN_NOT_APPLIED) * firing.unapplied_gain

    gains, sign = receiver_gains(context, firing), -1 if well.source_below else 1
    sample = gains.calibrated(context.sample(firing, _CONDITIONING))
    band = band_of(sample, hole.typical)
    sealed = band and sealed_tube(
        sign * well.depth, rock, hole, inputs.gauged(parameters, context), band.frequencies
    )
    survey = Survey.of(sealed, band, sample, slice(None, None, sign)) if band and sealed else None
    if not (survey and sealed):
        raise UsageError(
            f"firing '{firing.name}' shows no Stoneley wave under 2 kHz. "
            "Check its geometry with 'sonicproc info' and any --band, or name another with --firing."
        )
    low, high = survey.band.frequencies[[0, -1]]
    context.record("band", f"{low:.0f}Hz to {high:.0f}Hz", "Chosen from the data")

    save = _chevron_saver(context, firing) if context.wants_arrays else None
    found = context.map_blocks(
        lambda block: survey.measure(gains.calibrated(block), save),
        firing,
        conditioning=_CONDITIONING,
        margin=survey.margin(geometry.centre),
    )

    doubts |= int(Doubt.SOFT_ROCK) * is_soft(rock, sealed)
    measured = Measured(survey, sealed, found, well.depth, doubts, tool_error(hole))
    if shift := echoes.logs_off_depth(measured):
        context.warn(
            f"the echoes lie {abs(shift):.2f} m {'below' if shift > 0 else 'above'} the logs' caves and "
            "beds, which may then pass for fractures. Put the logs on depth, and check --depth-reference."
        )
    limit = echoes.detection_limit(measured)
    fractures = echoes.fractures(measured, limit)
    flow = _flow(parameters, context, measured, pores, fractures)
    return [
        *echo_curves(measured, fractures, limit),
        *flow_curves(measured, flow, parameters.fluid_viscosity or WATER_VISCOSITY),
        bad_receiver_curve(found["faulty"]),
    ]


def _hole(parameters: StoneleyParameters, context: Context) -> Hole:
    hole = well_hole(parameters, context)
    share_hole(context, hole)
    sonde = hole.tool.diameter if hole.tool and not hole.tool.is_collar else parameters.tool_diameter
    if sonde and not parameters.tool_stiffness:
        # The rod that `stc` fits says how the tool bends, and not how it is squeezed. Tight beds show that.
        hole = replace(hole, tool=Tool(sonde))
    if not hole.is_known("diameter"):
        context.assume(
            f"the hole diameter is {shown('diameter', hole.typical.diameter)}; --hole-diameter states it"
        )
    if not hole.tool:
        context.assume(
            "no tool narrows the hole, or else apertures and mobility are too high; --tool-diameter states it"
        )
    return hole


def _flow(
    parameters: StoneleyParameters, context: Context, measured: Measured, pores: Pores, fractures: Rated
) -> Flow:
    depth, unit = context.well.depth, context.well.depth_unit
    ends = [sorted(end.metres(unit) for end in beds) for beds in parameters.tight_beds]
    stated = np.any([(depth >= top) & (depth <= bottom) for top, bottom in ends], axis=0) if ends else None
    flow = permeability.flow(measured, pores, fractures, stated)
    context.record("tight_frames", str(flow.tight_frames), "Frames in which the sealed wall was calibrated")
    context.assume("no mudcake holds the flow back; where one does, MOBILITY and PERM are too low")
    if not parameters.fluid_viscosity:
        context.assume("PERM is for a fluid of 1cP; --fluid-viscosity states it")
    if not flow.tight_frames:
        where, what = ("--tight-beds holds", "its depths") if ends else ("the well has", "MOBILITY_QC")
        context.warn(
            f"MOBILITY is NULL: {where} under {FEWEST_TIGHT} frames of open hole in which to calibrate. "
            f"Check {what}."
        )
    elif not flow.named:
        context.warn(
            f"no smooth bed has under {TIGHT_POROSITY:.0%} porosity, so the least lossy count as tight. "
            "If they are not, MOBILITY is too low: name others with --tight-beds."
        )
    return flow


def _chevron_saver(context: Context, firing: Firing) -> Save:
    time = Axis("time", firing.geometry.times(firing.samples) / units.MICROSECOND, "us")
    arms = ("downgoing", "upgoing") if context.well.source_below else ("upgoing", "downgoing")
    savers = [
        context.array(name, "", f"The {name} wave at the nearest receiver, over the direct wave's peak", time)
        for name in ("direct", *arms)
    ]

    def save(rows: Array, waves: tuple[Array, ...]) -> None:
        for saver, wave in zip(savers, waves, strict=True):
            saver(rows, wave)

    return save
