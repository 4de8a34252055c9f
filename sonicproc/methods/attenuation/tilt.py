"""The tube wave's attenuation at zero frequency, where Q takes nothing and only the gains' tilt is left."""

import numpy as np

from sonicproc.borehole.relations import USUAL_MUD
from sonicproc.methods.attenuation.lines import fit_lines
from sonicproc.model import Array

_ONE_WAVE = 0.1  # of the weight of a frame's cleanest band; under it, another wave may bend the line
_TUBE_Q = (15.0, 400.0)  # a loss that grows faster with frequency, or slower, is not that of a constant Q
_UNSEEN = 0.1  # of the tube wave's loss, for what it may do under the lowest band
_LEFT_OVER = 0.25  # of what a parabola mends of a line


def loss_at_zero(frame: Array, frequency: Array, attenuation: Array, variance: Array) -> tuple[float, float]:
    """Np/m and its variance, which is infinite if the wave does not tell. The arrays hold one band each.

    A line suits a constant Q. A loss that relaxes or disperses bends, and where the noise allows, a parabola
    follows it.
    """
    if not len(frame):
        return 0.0, np.inf
    weight = (frame == np.unique(frame)[:, None]) / variance
    weight *= weight > _ONE_WAVE * weight.max(axis=1, keepdims=True)
    lines = fit_lines(frequency, attenuation, weight)
    # A permeable wall adds a loss that does not vanish as fast, so only the frames that lose least are used.
    tight = ((weight > 0).sum(axis=1) > 3) & (lines.mean <= np.median(lines.mean))
    if tight.sum() < 2:
        return 0.0, np.inf
    weight = weight[tight]
    lines, squares = (fit_lines(frequency, each, weight) for each in (attenuation, frequency**2))
    misfit = np.maximum((weight * lines.residuals**2).sum(axis=1) / ((weight > 0).sum(axis=1) - 2), 1)
    growth, growth_variance = _pooled(lines.slope, misfit / lines.spread)
    most, least = np.pi * USUAL_MUD / np.array(_TUBE_Q)
    if not least < growth - 2 * growth_variance**0.5 < growth + 2 * growth_variance**0.5 < most:
        return 0.0, np.inf

    of_line = misfit * (1 / weight.sum(axis=1) + lines.centre**2 / lines.spread)
    leverage = (weight * squares.residuals**2).sum(axis=1)
    bend = -squares.intercept * (weight * squares.residuals * lines.residuals).sum(axis=1) / leverage
    straight, straight_variance = _pooled(lines.intercept, of_line)
    bent, bent_variance = _pooled(lines.intercept + bend, of_line + misfit * squares.intercept**2 / leverage)
    loss, mended = growth * float(np.median(lines.centre)), (bent - straight) ** 2
    straight_variance += max(mended - bent_variance, 0)
    bent_variance += _LEFT_OVER**2 * mended
    least_variance, best = min((straight_variance, straight), (bent_variance, bent))
    return best, least_variance + (_UNSEEN * loss) ** 2


def _pooled(values: Array, variance: Array) -> tuple[float, float]:
    """The mean of some frames and its variance, which is no less than their scatter shows."""
    share = 1 / (variance + np.median(variance))
    share /= share.sum()
    mean = float(share @ values)
    return mean, float(max(share**2 @ variance, share**2 @ (values - mean) ** 2))
