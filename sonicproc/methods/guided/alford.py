"""Alford rotation of four dipole components.

Turning source and receiver by the angle a (from x towards y) gives

    along  = mean + difference cos 2a + cross sin 2a        mean = (xx + yy) / 2
    across = mean - difference cos 2a - cross sin 2a        difference = (xx - yy) / 2
    off-diagonal = cross cos 2a - difference sin 2a         cross = (xy + yx) / 2

so the off-diagonal energy is a quadratic form, whose eigenvalues are its least and greatest values. Noise
adds equally to both, and does not move the angle.
"""

from dataclasses import dataclass

import numpy as np
import scipy.fft

from sonicproc.methods.guided.spectra import power, smooth
from sonicproc.model import Array

# power over the noise floor at which a sample has half its full weight: twice the amplitude
_ABOVE_NOISE = 4.0
_ALIKE = 0.7  # correlation of the two waves, under which no one phase lies between them
_RANGE = 0.01  # of the peak power; what is weaker counts little, however low the noise


@dataclass(frozen=True)
class Rotation:
    """One value a frame."""

    angle: Array
    """Radians, of one of the two principal directions."""
    error: Array
    """One sigma, radians."""
    least: Array
    greatest: Array
    """Off-diagonal energy, as shares of the energy in all four components."""
    lag: Array
    """Phase (radians) by which the wave across that direction trails; NaN where the two are unlike."""


def rotate(components: Array, angle: Array) -> tuple[Array, Array]:
    """The waves along and across `angle`, from xx, xy, yx and yy as (4, frames, receivers, samples)."""
    xx, xy, yx, yy = components
    double = 2 * angle.astype(np.float32)[:, None, None]
    mean, split = (xx + yy) / 2, ((xx - yy) * np.cos(double) + (xy + yx) * np.sin(double)) / 2
    return mean + split, mean - split


def principal_direction(components: Array, period: float) -> Rotation:
    """The rotation with the least off-diagonal energy. `period` is the wave's, in samples.

    Only the times and frequencies that hold signal count. They are found from the energy of all four
    components together, which no rotation changes.

    `components` are as for `rotate`.
    """
    peak = np.abs(components).max(axis=(0, 2, 3), keepdims=True)
    traces = components / np.where(peak > 0, peak, 1)
    _, frames, receivers, samples = traces.shape
    energy = smooth(np.square(traces).sum(axis=0).reshape(-1, samples), max(round(period / 2), 1))
    gate = _weight(energy).reshape(frames, receivers, samples)
    spectra = scipy.fft.rfft(traces * gate)
    band = _weight(power(spectra).sum(axis=(0, 2)))
    xx, xy, yx, yy = weighted = spectra * band[:, None]
    difference, cross = (xx - yy) / 2, (xy + yx) / 2

    def inner(first: Array, second: Array) -> Array:
        total: Array = (first * second.conj()).real.sum(axis=(1, 2), dtype=np.float64)
        return total

    dd, cc, dc = inner(difference, difference), inner(cross, cross), inner(difference, cross)
    middle, swing = (dd + cc) / 2, np.hypot((dd - cc) / 2, dc)
    least, greatest = np.maximum(middle - swing, 0), middle + swing
    independent = 2 * np.square(band).sum(axis=1) * np.square(gate).sum(axis=(1, 2)) / samples
    total = power(weighted).sum(axis=(0, 2, 3), dtype=np.float64)
    angle = np.arctan2(2 * dc, dd - cc) / 4
    along, across = rotate(weighted, angle)
    product = (along * across.conj()).sum(axis=(1, 2))
    alike = np.abs(product) ** 2 > _ALIKE**2 * inner(along, along) * inner(across, across)
    lag = np.where(alike, np.angle(product), np.nan)
    with np.errstate(divide="ignore", invalid="ignore"):
        error = np.sqrt(least * greatest / independent) / (4 * swing)
        return Rotation(angle, error, 2 * least / total, 2 * greatest / total, lag)


def _weight(energy: Array) -> Array:
    """From 0 for noise to 1 for signal, along each row."""
    floor = np.maximum(_ABOVE_NOISE * np.quantile(energy, 0.25, axis=1), _RANGE * energy.max(axis=1))
    return np.asarray(energy / (energy + floor[:, None] + 1e-30), np.float32)
