"""The mud that best explains the guided waves of some frames, whatever the state of the wall in each.

The Stoneley wave gives the mud's slowness in fast rock and its density in slow rock. So does the strong part
of the flexural or quadrupole wave. Shale and altered rock change both, but each bed in its own way, so the
beds that are sound agree on one mud.
"""

from typing import NamedTuple

import numpy as np

from sonicproc.borehole.modes.curves import DENSITY_RATIO, DIAMETER, MUD
from sonicproc.methods.guided.evidence import DROP, KIND, Evidence, Linear, shares, weigh
from sonicproc.model import Array

_WANDERS = (0.02, 0.008, 0.003)  # one sigma of the mud's slowness from frame to frame, as with temperature
_CALIPERS = (1.0, 0.4)  # times the usual error of a diameter
_TUBE_BIAS = 0.006  # one sigma, common to a well: the wave is read over a band, in rock of some other Q
_KINDS = np.array([0.7, 0.15, 0.15])  # sound, shale and altered, before the well is seen
_USUAL_BEDS = 4.0  # the weight of those chances against the well's own beds
# The errors of a model are much the same throughout a bed, and those of a sonde's throughout the well.
_BEDS, _BEDS_WITH_SONDE = 12.0, 2.0
_GRID = np.stack(np.meshgrid(np.linspace(-1, 1, 9), np.linspace(-1, 1, 5), [0]), axis=-1).reshape(-1, 3)
_STAR = np.vstack([np.zeros(3), np.eye(3), -np.eye(3), [1, 1, 0], [1, 0, 1], [0, 1, 1]])
_FLOOR = np.array([0.002, 0.015])  # what the tables and the picks are good to
_TELLING_TUBE = 0.02  # the error of a Stoneley wave that says something of the mud
# Nothing in the rock makes the Stoneley wave this much faster than any state allows in a quarter of frames,
# and little makes it this much slower in half of them.
_OFF = 0.02
MISFITTING = 2.0  # the median frame's, which is 1 in an empty hole, even among beds and caves
# A sonde slows the flexural wave's higher frequencies as altered rock does, but it does so in every bed.
_CLEARLY_SOUND, _FEWEST_SOUND = 0.2, 0.15  # a frame's chance of altered rock, and the share of such frames


class MudFit(NamedTuple):
    change: Array
    """(3,) to the logarithms of the mud's slowness and density, and of the Stoneley wave's slowness."""
    sigma: Array = np.zeros(2)
    """Of the first two."""
    wander: float = _WANDERS[0]
    caliper: float = _CALIPERS[0]
    kinds: Array = _KINDS
    by_stoneley: bool = False
    refuted: bool = False
    """No mud and no wall explain the waves, or only a wall that is altered throughout. A tool does both."""

    def weigh(self, linear: Linear, sigma: Array, changes: Array | None = None) -> Evidence:
        """In this mud, or in some others. `sigma` is the prior's, but for the mud's part."""
        sigma = sigma.copy()
        sigma[:, MUD] = np.hypot(self.wander, self.sigma[0])
        sigma[:, DENSITY_RATIO] = np.hypot(sigma[:, DENSITY_RATIO], self.sigma[1])
        sigma[:, DIAMETER] *= self.caliper
        return weigh(linear, sigma, self.change[None] if changes is None else changes, self.kinds)


def fit_mud(linear: Linear, sigma: Array, usual: Array, spread: Array, has_sonde: bool) -> MudFit:
    """`usual` is the (2,) change that the mud is expected to need, give or take `spread`.

    How much the mud wanders, how good the caliper is, and how common each kind of wall, are fitted too.
    """
    weight = min((_BEDS_WITH_SONDE if has_sonde else _BEDS) / len(sigma), 1)
    usual, spread = np.append(usual, 0), np.append(spread, _TUBE_BIAS)

    def chance(fit: MudFit, changes: Array) -> Array:
        of_frames = shares(fit.weigh(linear, sigma, changes).chance)[1]
        total: Array = weight * of_frames.sum(axis=1) - (((changes - usual) / spread) ** 2).sum(axis=1) / 2
        return total

    muds = usual / 2 + (2 * spread + np.abs(usual) / 2) * _GRID
    fit = MudFit(muds[chance(MudFit(usual), muds).argmax()])
    for reach in (0.3, 0.15, 0.1, 0.06):
        step = reach * np.maximum(spread, [0.03, 0.1, 0.02])
        slope, curvature = _parabola(chance(fit, fit.change + step * _STAR))
        curvature = _at_least(curvature, np.diag((step / spread) ** 2))
        fit = fit._replace(change=fit.change + step * np.linalg.solve(curvature, slope).clip(-2, 2))
        trials = [fit._replace(wander=each) for each in _WANDERS] + [
            fit._replace(caliper=each) for each in _CALIPERS
        ]
        chances = [chance(trial, fit.change[None])[0] for trial in trials]
        evidence = fit.weigh(linear, sigma)
        share = shares(evidence.chance[0])[0]
        beds = np.bincount(KIND, weight * share[linear.walled].sum(axis=0)) + _USUAL_BEDS * _KINDS
        wander, caliper = np.argmax(chances[: len(_WANDERS)]), np.argmax(chances[len(_WANDERS) :])
        fit = fit._replace(wander=_WANDERS[wander], caliper=_CALIPERS[caliper], kinds=beds / beds.sum())
    errors = (step * np.sqrt(np.linalg.inv(curvature).diagonal()))[:2]
    excess = (share * evidence.tube_residual[0]).sum(axis=1)[linear.tube_variance < _TELLING_TUBE**2]
    off = (excess < -_OFF).sum() > len(excess) / 4 or (np.abs(excess) > _OFF).sum() > len(excess) / 2
    altered = share[linear.walled] @ (DROP > 0)
    throughout = (altered > 0.5).sum() > len(share) / 4 and (altered < _CLEARLY_SOUND).mean() < _FEWEST_SOUND
    return fit._replace(
        sigma=np.hypot(errors, _FLOOR),
        by_stoneley=len(excess) > 0,
        refuted=bool(np.median(evidence.misfit) > MISFITTING or off or throughout),
    )


def _parabola(values: Array) -> tuple[Array, Array]:
    """The slope, and minus the curvature, of the paraboloid through `values` at _STAR."""
    centre, up, down = values[0], values[1:4], values[4:7]
    curvature = np.diag(2 * centre - up - down)
    for value, (i, j) in zip(values[7:], ((0, 1), (0, 2), (1, 2)), strict=True):
        curvature[i, j] = curvature[j, i] = up[i] + up[j] - centre - value
    return (up - down) / 2, curvature


def _at_least(curvature: Array, prior: Array) -> Array:
    """Data cannot make a prior wider. Where a parabola says so, it straddles two maxima."""
    values, vectors = np.linalg.eigh(curvature - prior)
    positive: Array = vectors * np.abs(values) @ vectors.T + prior
    return positive
