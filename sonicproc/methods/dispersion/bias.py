"""The bias of estimates made over a wavelet's band, and its two corrections.

The best phase and moveout are the least-squares line through kappa(f) = k / 2 pi, weighted by the power in
the window. With that power's centroid f_c, variance D2 and third central moment G3, and s' = d s_group / df:

    moveout        = s_group(f_c) + s' G3 / (2 D2) + s'' D2 / 2
    line at f_c    = kappa(f_c)   + s' D2 / 2
    alpha          = alpha(f_c)
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from sonicproc.compiled import kernel
from sonicproc.model import Array

Correction = Literal["both", "frequency", "slowness", "none"]
_SHARED_NOISE = 7  # scales that see the same noise: 2 sqrt(pi) bandwidths, at two scales a bandwidth
# of the wavelet's bandwidth, for the parabola that gives derivatives; tuned on simulated wells
_SMOOTHING = 0.7
_NEIGHBOURS = 6  # scales on each side: four times that width, beyond which they have no weight


@dataclass(frozen=True)
class Moments:
    """Of a power spectrum, in Hz."""

    centroid: Array
    variance: Array
    skew: Array
    """The third central moment over the variance."""


@dataclass(frozen=True)
class Estimates:
    """Values in SI, ridge after ridge and by scale within each, and the frequencies at which they hold."""

    frequency: Array
    wavenumber: Array
    group_slowness: Array
    attenuation: Array


def spectral_moments(windows: Array, steps: Array) -> Moments:
    """Moments of complex (windows, samples), whose samples are (windows,) `steps` seconds apart.

    They come from differences in time, so that the window's edges add no bandwidth.
    """

    def turn(series: Array) -> Array:
        angle: Array = np.angle(np.einsum("wn,wn->w", series[:, 1:], series[:, :-1].conj()))
        return angle

    def energy(series: Array) -> Array:
        total: Array = np.einsum("wn,wn->w", series, series.conj()).real
        return total

    mean = turn(windows)
    change = windows[..., 1:] * np.exp(-1j * mean[..., None]) - windows[..., :-1]
    spread = energy(change) / energy(windows)
    hertz = 1 / (2 * np.pi * steps)
    return Moments(mean * hertz, spread * hertz**2, (turn(change) - mean) * hertz)


def correct_bias(
    raw: Estimates,
    ridge: Array,
    moments: Moments,
    noise: Array,
    bandwidths: Array,
    correction: Correction,
    iterations: int,
) -> Estimates:
    """`raw` holds the uncorrected values at the wavelets' centres, `ridge` tells which belong together, and
    `moments` are in true frequency.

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
    weights = np.zeros((2, len(at), 2 * _NEIGHBOURS + 1))
    _differentiators(at, ridge, _SMOOTHING * bandwidths, weights)

    def applied(weights: Array, values: Array) -> Array:
        around = sliding_window_view(np.pad(values, (_NEIGHBOURS, _NEIGHBOURS + 1)), weights.shape[-1])[:-1]
        sums: Array = np.einsum("...vn,vn->...v", weights, around)
        return sums

    shift, lever = moments.centroid - at, moments.centroid - at + moments.skew / 2
    group, attenuation, variance = (
        raw.group_slowness,
        raw.attenuation,
        _SHARED_NOISE * applied(weights**2, noise),
    )
    for _ in range(iterations):
        found = applied(weights, group)
        slope, curvature = found * found**2 / (found**2 + variance + 1e-300)
        group = raw.group_slowness - slope * lever - curvature * (moments.variance + shift**2) / 2
        attenuation = raw.attenuation - applied(weights[0], attenuation) * shift
    wavenumber = line - np.pi * slope * (moments.variance - shift**2 - moments.skew * shift)
    return Estimates(at, wavenumber, group, attenuation)


@kernel
def _differentiators(frequency: Array, ridge: Array, widths: Array, weights: Array) -> None:
    """The (2, values, neighbours) `weights` that give the first two derivatives of a local parabola."""
    for at in range(len(frequency)):
        low, high = max(at - _NEIGHBOURS, 0), min(at + _NEIGHBOURS + 1, len(frequency))
        # The normal matrix of 1, x and x^2 / 2. Its start holds derivatives near zero at a curve's end.
        a, b, c, d, e, f = 1e-9, 0.0, 0.0, 0.01, 0.0, 0.05
        for other in range(low, high):
            x = (frequency[other] - frequency[at]) / widths[at]
            half = x * x / 2
            bell = weights[0, at, other - at + _NEIGHBOURS] = math.exp(-half) * (ridge[other] == ridge[at])
            a, b, c = a + bell, b + bell * x, c + bell * half
            d, e, f = d + bell * x * x, e + bell * x * half, f + bell * half * half
        scale = 1 / (widths[at] * (a * (d * f - e * e) + b * (c * e - b * f) + c * (b * e - c * d)))
        for other in range(low, high):
            x, place = (frequency[other] - frequency[at]) / widths[at], other - at + _NEIGHBOURS
            half, bell = x * x / 2, scale * weights[0, at, place]
            weights[0, at, place] = bell * (c * e - b * f + (a * f - c * c) * x + (b * c - a * e) * half)
            weights[1, at, place] = (
                bell * (b * e - c * d + (b * c - a * e) * x + (a * d - b * b) * half) / widths[at]
            )
