"""The curves of `ifs`, and when its slowness may be trusted."""

import numpy as np

from sonicproc.methods.depth.common_depth import at_least_nearby
from sonicproc.methods.ifs.window_shape import over_pairs
from sonicproc.methods.picking.picks import (
    MODEL_ERROR,
    TRUSTED_COHERENCE,
    TRUSTED_ERROR,
    Flag,
    bad_receiver_curve,
    receiver_mask,
)
from sonicproc.model import Array, Curve
from sonicproc.steps.base import Measurements
from sonicproc.steps.ifs.parameters import IfsParameters
from sonicproc.steps.ifs.stacking import Stacked
from sonicproc.steps.ifs.windows import Guide

_TRUSTED_MINORITY = 0.4  # of a stack's pairs, that are outvoted or rest on a mended receiver
_FREQUENCY_DROP = 1 / 3  # below the well's median
_INDEPENDENT_INSTANTS = 3  # in a window; S(t) changes about once a period
_NOISE_SCATTER = 0.75  # of the variance inside pairs: nearly the most that noise puts between them
_INHERITED = (
    Flag.CASING | Flag.TIME_MISMATCH | Flag.UNPHYSICAL_VPVS | Flag.SHEAR_MISMATCH | Flag.DOUBTFUL_WAVE
)
"""Doubts about which wave the picks follow. Those about how well semblance measured it do not carry over."""


def _error(measured: Measurements, stacked: Stacked, slowness: Array) -> Array:
    """From the scatter between pairs, pooled with that inside them, which is all that a lone pair has.

    Scatter beyond what noise explains means that the pairs saw different things, and does not average out.
    """
    stack, fold = stacked.stack, stacked.stack.effective_fold
    between = stack.average((measured["slowness"].ravel()[stack.member] - slowness[stack.row]) ** 2)
    within = stack.mean(measured["variance"])
    scatter = between + within / _INDEPENDENT_INSTANTS / fold
    noise = at_least_nearby(np.minimum(scatter, _NOISE_SCATTER * within))
    unexplained = np.maximum(between - _NOISE_SCATTER * within, 0)
    error: Array = np.sqrt(np.maximum(scatter, noise) / fold + unexplained + (MODEL_ERROR * slowness) ** 2)
    return error


def _quality(measured: Measurements, stacked: Stacked, guide: Guide, uncertain: Array) -> Array:
    stack, pairs = stacked.stack, measured["slowness"].shape[1]

    def mostly(in_frame: Array) -> Array:
        return stack.average(in_frame[stack.member // pairs]) >= 0.5

    faulty = measured["faulty"]
    mended = stack.mean(faulty[:, :-1] | np.take_along_axis(faulty, measured["partner"], axis=1))
    uncertain = uncertain | (np.maximum(stacked.outvoted, mended) > _TRUSTED_MINORITY)
    doubts = {
        Flag.NOT_FOUND: stack.fold == 0,
        Flag.LOW_SIGNAL: ~stacked.loud & ((stack.fold > 0) | np.isfinite(guide.time)),
        Flag.LOW_COHERENCE: (stack.mean(measured["coherence"]) < TRUSTED_COHERENCE)
        | (stacked.loud & ~stacked.heard),
        Flag.CLIPPED: mostly(measured["clipped"]),
        Flag.UNCERTAIN: uncertain | mostly(measured["mixed"] | guide.bridged),
    } | {flag: mostly(guide.flags & int(flag) > 0) for flag in _INHERITED}
    return sum((int(flag) * holds for flag, holds in doubts.items()), np.zeros(stack.rows))


def _diagnostics(measured: Measurements, stacked: Stacked, flexural: bool) -> list[Curve]:
    """What each frame's own window looks like."""
    heard, loud = stacked.heard, stacked.loud
    frequency = np.where(heard, over_pairs(measured["frequency"]), np.nan)
    dropped = frequency < (1 - _FREQUENCY_DROP) * over_pairs(frequency[None])

    def flag(name: str, holds: Array, description: str, judged: Array) -> Curve:
        return Curve(f"DTIFS_{name}", np.where(judged, holds, np.nan), "", f"1 where {description}", 0)

    dispersion = np.where(heard, measured["dispersion"], np.nan)
    return [
        Curve.from_si("DTIFS_DISP", dispersion, "%", "Rise of instantaneous slowness through the wave", 2),
        flag("MIX", measured["mixed"], "the window holds more than one wave", loud),
        flag("WIDE", measured["wide"], "the window runs past the wave", loud),
        flag("FDROP", dropped, "frequency drops, as in a washout or a leaky P wave", heard),
        flag("SPLIT", measured["split"], "frequency peaks twice, as in split shear", loud & flexural),
    ]


def make_curves(
    parameters: IfsParameters, measured: Measurements, stacked: Stacked, guide: Guide
) -> list[Curve]:
    stack = stacked.stack
    slowness = stack.mean(measured["slowness"])
    off = measured["slowness"].ravel()[stack.member] - slowness[stack.row]
    deviation = np.sqrt(stack.mean(measured["variance"]) + stack.average(off**2))
    error = _error(measured, stacked, slowness)
    quality = _quality(measured, stacked, guide, error > TRUSTED_ERROR * slowness)
    each_pair = np.where(stacked.heard[:, None], measured["slowness"], np.nan).T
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
