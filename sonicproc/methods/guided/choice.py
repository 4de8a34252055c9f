"""Choosing among the flexural candidates, and the error and QC bits of the choice."""

from dataclasses import dataclass, replace

import numpy as np

from sonicproc.borehole.modes.curves import COMPRESSIONAL, DENSITY_RATIO, MUD, SHEAR
from sonicproc.borehole.relations import tube_slowness
from sonicproc.methods.depth.pooling import pooled_slowness
from sonicproc.methods.depth.running import running_median
from sonicproc.methods.guided.fit import merit
from sonicproc.methods.guided.prior import Prior
from sonicproc.methods.guided.verdicts import Fits, Verdict
from sonicproc.methods.guided.wave import GuidedWave
from sonicproc.methods.picking.path import Path
from sonicproc.methods.picking.picks import EDGE, Flag, Picks
from sonicproc.methods.picking.tracking import choose, track
from sonicproc.model import Array

_ABSENT_SCORE = 0.2  # of a frame's best merit, so that any real candidate beats absence
_MODEL_ERROR = 0.002  # common to all frequencies, so no fit can see it: mainly the rock's own dispersion
_CORRECTION_ERROR = 0.015  # of the correction, for what the model lacks; it matters where that is large
# Beds and caves scatter the wave. That reaches shear through what the correction has beyond a mild one.
_SCATTERED, _MILD_CORRECTION = 0.5, 0.13  # calibrated on simulated earths
# Beyond each of these, picks over 5% wrong become common on simulated wells. `fit_wave` defines them.
_TRUSTED_COHERENCE = 0.7
_TRUSTED_PROMINENCE = 40.0
_TRUSTED_OCTAVES = 0.5
_TRUSTED_LATENESS = 0.3
_TRUSTED_CLIPPING = 0.25
_TRUSTED_MISFIT = 12.0
_RIVAL = (0.75, 0.1)  # a share of the pick's merit, and a relative distance from it
_FEWEST_TO_JUDGE = 5  # picks, from which to say that the model does not suit a well
_STONELEY_SLACK = 1.3  # permeable rock slows the Stoneley wave, but not by this much


@dataclass(frozen=True)
class Shear:
    picks: Picks
    chosen: dict[str, Array]
    """The chosen candidate of each frame."""

    def flagged(self, flag: Flag) -> "Shear":
        return replace(self, picks=self.picks.flagged(np.isfinite(self.picks.slowness), flag))

    def pooled(self, prior: Prior, depth: Array, aperture: float) -> "Shear":
        """With uncertain picks steadied by their neighbours. The rest stay as they are."""
        picks = self.picks
        other_waves = np.column_stack([self.chosen["apparent"], np.exp(prior.mean[:, COMPRESSIONAL])])
        reach = aperture / 2
        slowness, error = pooled_slowness(
            picks.slowness, picks.error / picks.slowness, other_waves, depth, reach
        )
        return replace(self, picks=replace(picks, slowness=slowness, error=error * slowness).with_error(0))


def choose_candidate(
    found: dict[str, Array], prior: Prior, path: Path, continuous: Array, stoneley: Picks
) -> tuple[dict[str, Array], Fits]:
    """Of the candidates of `GuidedWave.measure`: the chosen ones, with `rivalled`, and what became of each.

    In a `continuous` earth the wave's time depends on the beds back to the source. A first track, which
    leaves time out, tells what they are.
    """
    models = found["model"].astype(float)
    candidates = np.exp(models[..., SHEAR])
    low, high = prior.limits.T[..., None]
    # The Stoneley wave is never much slower than both the tube wave and shear. The leaky P wave fails this.
    tube = tube_slowness(candidates, np.exp(models[..., MUD]), np.exp(models[..., DENSITY_RATIO]))
    too_fast = stoneley.reliable[:, None] > _STONELEY_SLACK * np.maximum(tube, candidates)

    def tracked(lateness: Array) -> tuple[Array, Array]:
        merits = np.where(
            (candidates >= low) & (candidates <= high), merit(found | {"lateness": lateness}), np.nan
        )
        merits = np.where(too_fast, merits / 2, merits)
        return track(
            candidates, merits / np.fmax.reduce(merits, axis=1, keepdims=True), path.depth, _ABSENT_SCORE
        ), merits

    lateness = found["lateness"]
    if continuous.any():
        first = choose(found["apparent"], tracked(np.where(continuous[:, None], lateness / 3, lateness))[0])
        by_path = path.travel(running_median(first))[:, None] / (found["apparent"] * path.geometry.centre) - 1
        allowed = np.clip(lateness, np.minimum(by_path, 0), np.maximum(by_path, 0))
        allowed = np.where(path.is_logged(first)[:, None], allowed, 2 / 3 * lateness)
        lateness = np.where(continuous[:, None], lateness - allowed, lateness)
    found = found | {"lateness": np.abs(lateness)}
    slot, merits = tracked(lateness)
    present, rows = slot >= 0, np.arange(len(slot))

    def take(values: Array) -> Array:
        taken: Array = values[rows, slot].astype(float)
        taken[~present] = np.nan
        return taken

    chosen = {name: take(values) for name, values in found.items()}
    apart = np.abs(candidates / take(candidates)[:, None] - 1) > _RIVAL[1]
    rival = (merits > _RIVAL[0] * take(merits)[:, None]) & apart
    strongest = np.fmax.reduce(found["prominence"], axis=1, initial=0)
    chosen["rivalled"] = rival.any(axis=1) | (take(too_fast) > 0)
    chosen["prominence"] = np.where(present, chosen["prominence"], strongest)
    verdicts = {
        Verdict.CHOSEN: np.arange(candidates.shape[1]) == slot[:, None],
        Verdict.OUTSIDE: (candidates < low) | (candidates > high),
        Verdict.NOISE: np.isnan(merit(found)),
        Verdict.TOO_FAST: too_fast,
        Verdict.LATE: found["lateness"] > _TRUSTED_LATENESS,
        Verdict.MISFIT: found["misfit"] > _TRUSTED_MISFIT,
        Verdict.INCOHERENT: found["coherence"] < _TRUSTED_COHERENCE,
        Verdict.NARROWER: found["octaves"] < chosen["octaves"][:, None],
        Verdict.RIVAL: rival,
    }
    return chosen, Fits.judged(candidates, verdicts)


def rate(chosen: dict[str, Array], wave: GuidedWave, prior: Prior, continuous: Array) -> Shear:
    """The `chosen` candidates as picks, with errors and with all QC bits but that for their precision."""
    slowness = np.exp(chosen["model"][:, SHEAR])
    present = np.isfinite(slowness)
    variance = chosen["covariance"][:, SHEAR, SHEAR] * np.maximum(chosen["misfit"], 1)
    # A fit that had not settled is out by at least its last step.
    variance += chosen["step"] ** 2
    correction = chosen["apparent"] / slowness - 1
    scattered = continuous * _SCATTERED * np.maximum(correction - _MILD_CORRECTION, 0)
    error = np.sqrt(variance + _MODEL_ERROR**2 + (_CORRECTION_ERROR * correction) ** 2 + scattered**2)
    measured = {name: chosen[name] for name in ("time", "duration", "frequency", "coherence", "attenuation")}
    measured["semblance"] = chosen["coherence"]
    picks = Picks(
        slowness, **measured, error=error * slowness, flags=np.where(present, 0, int(Flag.NOT_FOUND))
    )
    fastest = np.fmax(prior.limits[:, 0], wave.trials.shear[0])
    slowest = np.fmin(prior.limits[:, 1], wave.trials.shear[-1])
    for condition, flag in (
        (chosen["coherence"] < _TRUSTED_COHERENCE, Flag.LOW_COHERENCE),
        (
            (chosen["prominence"] < _TRUSTED_PROMINENCE) | (chosen["octaves"] < _TRUSTED_OCTAVES),
            Flag.LOW_SIGNAL,
        ),
        (chosen["lateness"] > _TRUSTED_LATENESS, Flag.TIME_MISMATCH),
        ((slowness < fastest * (1 + EDGE)) | (slowness > slowest * (1 - EDGE)), Flag.SEARCH_EDGE),
        (chosen["clipped"] > _TRUSTED_CLIPPING, Flag.CLIPPED),
        ((chosen["misfit"] > _TRUSTED_MISFIT) | chosen["rivalled"], Flag.UNCERTAIN),
        (present & model_fails(chosen), Flag.DOUBTFUL_WAVE),
    ):
        picks = picks.flagged(condition, flag)
    return Shear(picks, chosen)


def model_fails(chosen: dict[str, Array]) -> bool:
    """Whether most picks are off the model's curve or its time. The rest then fit it by chance."""
    picks = np.isfinite(chosen["misfit"]).sum()
    unfitted = ((chosen["misfit"] > _TRUSTED_MISFIT) | (chosen["lateness"] > _TRUSTED_LATENESS)).sum()
    return bool(picks >= _FEWEST_TO_JUDGE and unfitted > picks / 2)
