"""The curves of `ifs`."""

import numpy as np

from sonicproc.methods.compensation.correction import Correction
from sonicproc.methods.depth.running import finite_median
from sonicproc.methods.ifs.guide import Guide
from sonicproc.methods.ifs.rating import frequency_drops, rated
from sonicproc.methods.ifs.stacking import Stacked
from sonicproc.methods.picking.picks import (
    bad_receiver_curve,
    receiver_mask,
)
from sonicproc.model import Array, Curve
from sonicproc.steps.base import Measurements
from sonicproc.steps.ifs.parameters import IfsParameters


def _diagnostics(measured: Measurements, stacked: Stacked, flexural: bool) -> list[Curve]:
    """What each frame's own window looks like."""
    has_wave, above_noise = stacked.has_wave, stacked.above_noise
    frequency = np.where(has_wave, finite_median(measured["frequency"]), np.nan)
    dropped = frequency_drops(frequency)

    def flag(name: str, holds: Array, description: str, judged: Array) -> Curve:
        return Curve(f"DTIFS_{name}", np.where(judged, holds, np.nan), "", f"1 where {description}", 0)

    dispersion = np.where(has_wave, measured["dispersion"], np.nan)
    return [
        Curve.from_si("DTIFS_DISP", dispersion, "%", "Rise of instantaneous slowness through the wave", 2),
        flag("MIX", measured["mixed"], "the window holds more than one wave", above_noise),
        flag("WIDE", measured["wide"], "the window runs past the wave", above_noise),
        flag("FDROP", dropped, "frequency drops, as in a washout or a leaky P wave", has_wave),
        flag("SPLIT", measured["split"], "frequency peaks twice, as in split shear", above_noise & flexural),
    ]


def make_curves(
    parameters: IfsParameters, measured: Measurements, stacked: Stacked, guide: Guide, caves: Correction
) -> list[Curve]:
    stack = stacked.stack
    slowness, deviation, error, quality = rated(measured, stacked, guide, caves)
    each_pair = np.where(stacked.has_wave[:, None], measured["slowness"], np.nan).T
    return [
        Curve.from_si(
            "DTIFS", slowness, "us/ft", f"Instantaneous-phase slowness, {parameters.wave} wave", 3
        ).rated_by("DTIFS_QC", "DTIFS_ERR"),
        Curve.from_si("DTIFS_SD", deviation, "us/ft", "Standard deviation of the slowness distribution", 3),
        Curve("DTIFS_GOOD", 1 - deviation / slowness, "", "Goodness, 1 - DTIFS_SD / DTIFS", 3).rated_by(
            "DTIFS_QC"
        ),
        Curve.from_si(
            "DTIFS_FREQ", stack.mean(measured["frequency"]), "Hz", "Instantaneous frequency", 0
        ).rated_by("DTIFS_QC"),
        Curve(
            "DTIFS_COH", stack.mean(measured["coherence"]), "", "Coherence of the stacked pairs", 3
        ).rated_by("DTIFS_QC"),
        Curve.from_si("DTIFS_TT", guide.time, "us", "Start of the window at the array centre", 1),
        Curve.from_si("DTIFS_ERR", error, "us/ft", "Slowness error, one sigma", 3),
        Curve("DTIFS_FOLD", stack.fold.astype(float), "", "Number of pairs stacked", 0),
        Curve("DTIFS_QC", quality, "", "Quality bits, 0 is trusted", 0),
        *_diagnostics(measured, stacked, parameters.wave == "flexural"),
        *(
            Curve.from_si(f"DTIFS_P{near}", values, "us/ft", f"Slowness from receiver {near} to the next", 3)
            for near, values in enumerate(each_pair if parameters.pair_curves else (), 1)
        ),
        bad_receiver_curve(receiver_mask(measured["faulty"] | stacked.failing)),
    ]
