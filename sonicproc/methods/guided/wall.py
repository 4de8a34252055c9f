"""The state of the wall in each frame: its alteration, the sound rock's shear, and Thomsen's gamma.

Every state of `evidence.py` counts by its chance, so the errors hold the doubt about which is true.
"""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import NamedTuple

import numpy as np

from sonicproc.borehole.layers import recovery
from sonicproc.borehole.modes.curves import SHEAR
from sonicproc.methods.guided.evidence import DEPTH, DROP, GAMMA, Linear, Measured, linearise, shares
from sonicproc.methods.guided.mud import MudFit
from sonicproc.methods.picking.picks import Flag, Picks
from sonicproc.methods.spread import Spread, chunks
from sonicproc.model import Array

PROFILE_RADII = np.linspace(1, 4, 25)
"""Distances from the axis in radii of the hole: about as far as a flexural wave sees."""
_SOFTEST = 0.2  # C66 over C44; a Stoneley wave that needs less is not slowed by the rock
_CHUNK = 1024  # frames
_FAR = 0.01  # a step in any logarithm, after which the curves are looked up again
_SHAPE_ERROR = 0.2  # of the change that a state makes to shear: no rock has quite the usual profile
_DROP_ERROR = 0.25  # of the drop, for the same reason
_PULLED = {"p": 0.09, "s": 0.2}  # of the drop, by which a head wave reads slow; measured on simulated wells
_CORRECTED = 0.08  # of the drop: what is taken off P, whose pull is 0.03 to 0.17 of it, the most in fast rock
_DECIDED = 0.8  # the chance of altered rock, or of sound, at which the other is set aside
_SLIGHT = 0.04  # an error of the drop that does not matter either way
_TRUSTED_GAMMA, _MEANINGLESS_GAMMA = 0.05, 0.1  # its error; shales have 0.1 to 0.5
_CLEAR_GAMMA = 0.15  # above this, those errors are allowed in proportion: three sigma are then trusted
_SIGNIFICANT = 2.0  # sigmas
_ALTERED = 0.03  # a drop that slows the Stoneley wave as much as a gamma of -0.02 would


class Rated(NamedTuple):
    """(frames,) values, their errors of one sigma, and their QC bits."""

    values: Array
    error: Array
    flags: Array


@dataclass(frozen=True)
class WallState:
    """One value a frame, and NaN where there is no pick."""

    sound: Array
    altered: Array
    """The chances that the rock is sound and isotropic, and that it is altered."""
    misfit: Array
    change: Array
    shear_variance: Array
    """Were it not: the change to the logarithm of the shear slowness that was fitted, and its variance."""
    drop: Array
    drop_error: Array
    depth: Array
    """Radii of the hole, over which altered rock recovers."""
    gamma: Array
    gamma_error: Array
    """From the Stoneley wave."""
    doubtful: bool = False
    """An unmodelled tool, or an unknown diameter, could pass for either."""

    @classmethod
    def unknown(cls, frames: int) -> "WallState":
        return cls(*np.full((len(_BY_FRAME), frames), np.nan))

    def explaining(self, chosen: dict[str, Array]) -> dict[str, Array]:
        """`chosen` candidates, without the misfit that the state of the wall accounts for."""
        explained = np.nan_to_num((1 - self.sound) * np.maximum(chosen["misfit"] - self.misfit, 0))
        return chosen | {"misfit": chosen["misfit"] - explained}

    def corrected(self, picks: Picks) -> Picks:
        """`picks` that were fitted as sound rock, with the other states mixed in by their chance."""
        other, change = np.nan_to_num(1 - self.sound), np.nan_to_num(self.change)
        variance = (picks.error / picks.slowness) ** 2
        more = np.nan_to_num(np.maximum(self.shear_variance - variance, 0))
        variance = variance + other * (more + (1 - other + _SHAPE_ERROR**2) * change**2)
        slowness = picks.slowness * np.exp(other * change)
        return replace(picks, slowness=slowness, error=np.sqrt(variance) * slowness)

    def head_waves(self, waves: Mapping[str, Picks]) -> dict[str, Picks]:
        """P and monopole shear, with the error that the slower waves in altered rock give them.

        P is corrected as far as the rock is surely altered. Monopole shear that is no slower than the
        dipole's has not been pulled.
        """
        drop, dipole = np.nan_to_num(np.hypot(self.drop, self.drop_error / 2)), waves["flexural"]
        slower = np.fmax(waves["s"].slowness - dipole.slowness + dipole.error, 0)
        pulled = {name: np.nan_to_num(share * drop * waves[name].slowness) for name, share in _PULLED.items()}
        sound = 1 - np.nan_to_num(_CORRECTED * self.drop * self.altered * (not self.doubtful))
        return {
            "p": replace(waves["p"], slowness=sound * waves["p"].slowness).with_error(pulled["p"]),
            "s": waves["s"].with_error(np.minimum(pulled["s"], slower)),
        }

    def profile(self, shear: Array) -> Array:
        """(frames, PROFILE_RADII) slowness, given the sound rock's `shear`."""
        left = recovery((PROFILE_RADII - 1) / self.depth[:, None])
        slowness: Array = shear[:, None] / (1 - self.drop[:, None] * left)
        return slowness

    def alteration(self, shear: Picks) -> Rated:
        """The drop, its error and its QC bits, which include those of the `shear` that it rests on."""
        undecided = (self.altered > 1 - _DECIDED) & (self.altered < _DECIDED) & (self.drop_error > _SLIGHT)
        flags = shear.flags | np.where(undecided | self.doubtful, Flag.UNCERTAIN, 0)
        return _found(self.drop + 0 * shear.slowness, self.drop_error, flags)

    def anisotropy(self, shear: Picks, stoneley: Picks) -> Rated:
        """Gamma, its error and its QC bits. A wall that is altered or permeable passes for a negative one."""
        blur = self.gamma_error / np.fmax(self.gamma / _CLEAR_GAMMA, 1)
        vague = blur > _MEANINGLESS_GAMMA
        slowed = (self.gamma < -_SIGNIFICANT * self.gamma_error) | (self.drop > _ALTERED)
        flags = (shear.flags | stoneley.flags) & ~int(Flag.GAIN_NOT_APPLIED)
        flags |= np.where((blur > _TRUSTED_GAMMA) | self.doubtful, Flag.UNCERTAIN, 0) | np.where(
            slowed, Flag.DOUBTFUL_WAVE, 0
        )
        gamma = np.where(vague, np.nan, self.gamma) + 0 * (shear.slowness + stoneley.slowness)
        return _found(gamma, self.gamma_error, flags)


_BY_FRAME = [item.name for item in fields(WallState)][:-1]


def horizontal_shear(vertical: Picks, gamma: Rated) -> Rated:
    """sqrt(rho / C66) = the `vertical` slowness / sqrt(1 + 2 gamma), with gamma's error and bits."""
    stiffer = np.maximum(1 + 2 * gamma.values, _SOFTEST)
    slowness = vertical.slowness / np.sqrt(stiffer)
    return Rated(slowness, slowness * gamma.error / stiffer, gamma.flags)


def _found(values: Array, error: Array, flags: Array) -> Rated:
    return Rated(values, error + 0 * values, flags | np.where(np.isnan(values), Flag.NOT_FOUND, 0))


def wall_state(
    measured: Measured, frequencies: Array, mud: MudFit, sigma: Array, spread: Spread
) -> WallState:
    """Of the frames that are `walled` and have a model. `sigma` is as for `MudFit.weigh`."""
    state, models = WallState.unknown(len(sigma)), measured.models.copy()

    def improve(some: Array) -> Array:
        """Returns those of the rows whose model has moved far."""
        linear = linearise(measured[some], frequencies, models[some])
        found, mean = _state(linear, sigma[some], mud, measured.models[some, SHEAR])
        for name in _BY_FRAME:
            getattr(state, name)[some] = getattr(found, name)
        step = (mean - models[some]).clip(-0.15, 0.15)
        models[some] += step
        moved: Array = some[(np.abs(step).max(axis=1) > _FAR) & (found.sound < 0.9)]
        return moved

    rows = np.flatnonzero(measured.walled & np.isfinite(measured.models[:, SHEAR]))
    for _ in range(3):
        if len(rows):
            rows = np.concatenate(spread(improve, [rows[part] for part in chunks(len(rows), _CHUNK)]))
    return state


def _state(linear: Linear, sigma: Array, mud: MudFit, fitted: Array) -> tuple[WallState, Array]:
    """Given the log shear `fitted` as sound rock. With the (frames, 5) mean of the states' models."""
    evidence = mud.weigh(linear, sigma)
    share, models = shares(evidence.chance[0])[0], linear.models[:, None] + evidence.steps
    unsound = shares(evidence.chance[0, :, 1:])[0]
    shear, shear_variance = _moments(unsound, models[:, 1:, SHEAR])
    drop, drop_variance = _moments(share, DROP)
    depth = (share @ (DROP * DEPTH) + 1e-9) / (drop + 1e-9)
    mean = (share[:, None] @ models)[:, 0]
    # Gamma is the amount of shale that would leave the Stoneley wave no residual: a x + b x^2 = excess.
    a, b = linear.tube[:, 5:7].T
    excess, excess_variance = _moments(
        share, evidence.tube_residual[0] + a[:, None] * GAMMA + b[:, None] * GAMMA**2
    )
    slope = np.sqrt(np.maximum(a * a + 4 * b * excess, a * a / 16)) + 1e-9
    gamma = np.where(np.isnan(evidence.tube_variance), np.nan, 2 * excess / (a - slope))
    gamma_error = np.sqrt(evidence.tube_variance + excess_variance) / slope
    state = WallState(
        share[:, 0],
        share @ (DROP > 0),
        evidence.misfit,
        shear - fitted,
        shear_variance + evidence.covariance[:, SHEAR, SHEAR],
        drop,
        np.sqrt(drop_variance + (_DROP_ERROR * drop) ** 2),
        depth,
        gamma,
        gamma_error,
    )
    return state, mean


def _moments(share: Array, values: Array) -> tuple[Array, Array]:
    mean = (share * values).sum(axis=1)
    return mean, (share * (values - mean[:, None]) ** 2).sum(axis=1)
