"""The bias of estimates made over a wavelet's band, and its two corrections.

The best phase and moveout are the least-squares line through kappa(f) = k / 2 pi, weighted by the power in
the window. With that power's centroid f_c, variance D2 and third central moment G3, and s' = d s_group / df:

    moveout        = s_group(f_c) + s' G3 / (2 D2) + s'' D2 / 2
    line at f_c    = kappa(f_c)   + s' D2 / 2
    alpha          = alpha(f_c)
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from sonicproc.model import Array

Correction = Literal["both", "frequency", "slowness", "none"]
_SHARED_NOISE = 7  # scales that see the same noise: 2 sqrt(pi) bandwidths, at two scales a bandwidth
# of the wavelet's bandwidth, for the parabola that gives derivatives; tuned on simulated wells
_SMOOTHING = 0.7


@dataclass(frozen=True)
class Moments:
    """Of a power spectrum, in Hz."""

    centroid: Array
    variance: Array
    skew: Array
    """The third central moment over the variance."""


@dataclass(frozen=True)
class Estimates:
    """Values along ridges, as (ridges, scales) in SI, and the frequencies at which they hold."""

    frequency: Array
    wavenumber: Array
    group_slowness: Array
    attenuation: Array


def spectral_moments(windows: Array, steps: Array) -> Moments:
    """Moments of (..., scales, samples) complex windows, whose samples are (scales,) `steps` seconds apart.

    They come from differences in time, so that the window's edges add no bandwidth.
    """

    def turn(series: Array) -> Array:
        angle: Array = np.angle((series[..., 1:] * series[..., :-1].conj()).sum(axis=-1))
        return angle

    mean = turn(windows)
    change = windows[..., 1:] * np.exp(-1j * mean[..., None]) - windows[..., :-1]
    spread = (np.abs(change) ** 2).sum(axis=-1) / np.maximum((np.abs(windows) ** 2).sum(axis=-1), 1e-300)
    hertz = 1 / (2 * np.pi * steps)
    return Moments(mean * hertz, spread * hertz**2, (turn(change) - mean) * hertz)


def correct_bias(
    raw: Estimates, moments: Moments, noise: Array, bandwidths: Array, correction: Correction, iterations: int
) -> Estimates:
    """`raw` holds the uncorrected values at the wavelets' centres, and `moments` are in true frequency.

    `frequency` declares them to hold at the centroid. `slowness` leaves them at the centres and subtracts
    the bias, with derivatives from a smooth curve that is refitted `iterations` times. `both` moves them to
    the centroid and subtracts the terms that are left.

    `noise` is the variance of the moveout. A derivative of the group slowness is shrunk towards zero as it
    sinks into that noise, or the correction would add more error than it removes.
    """
    if correction == "none":
        return raw
    at = raw.frequency if correction == "slowness" else moments.centroid
    line = raw.wavenumber + 2 * np.pi * raw.group_slowness * (at - raw.frequency)
    if correction == "frequency":
        return Estimates(at, line, raw.group_slowness, raw.attenuation)
    derivatives = _differentiator(at, np.isfinite(raw.group_slowness), bandwidths)
    shift, lever = moments.centroid - at, moments.centroid - at + moments.skew / 2
    group, attenuation = raw.group_slowness, raw.attenuation
    variance = _SHARED_NOISE * (derivatives**2 @ np.nan_to_num(noise)[:, None, :, None])[..., 0]
    for _ in range(iterations):
        found = (derivatives @ np.nan_to_num(group)[:, None, :, None])[..., 0]
        slope, curvature = np.moveaxis(found**3 / (found**2 + variance + 1e-300), 2, 0)
        group = raw.group_slowness - slope * lever - curvature * (moments.variance + shift**2) / 2
        loss_slope = (derivatives[:, :, 0] @ np.nan_to_num(attenuation)[..., None])[..., 0]
        attenuation = raw.attenuation - loss_slope * shift
    wavenumber = line - np.pi * slope * (moments.variance - shift**2 - moments.skew * shift)
    return Estimates(at, wavenumber, group, attenuation)


def _differentiator(frequency: Array, present: Array, bandwidths: Array) -> Array:
    """(ridges, scales, 2, scales): weights that give the first two derivatives of a local parabola."""
    width = _SMOOTHING * bandwidths[:, None]
    apart = np.nan_to_num(frequency[:, None, :] - frequency[:, :, None]) / width
    powers = np.stack([np.ones_like(apart), apart, apart**2 / 2], axis=2)
    weighted = powers * (np.exp(-powers[:, :, 2]) * present[:, None, :])[:, :, None]
    # The ridge holds the derivatives near zero at the end of a curve, where few points bear on them.
    normal = weighted @ powers.swapaxes(2, 3) + np.diag([1e-9, 0.01, 0.05])
    weights: Array = np.linalg.inv(normal)[:, :, 1:] @ weighted / np.stack([width, width**2], axis=1)
    return weights
