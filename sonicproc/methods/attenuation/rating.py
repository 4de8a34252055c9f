"""From each frame's 1/Q to a log: averaged within beds, with errors, flags, and a bound for a high Q."""

from typing import NamedTuple

import numpy as np

from sonicproc.methods.picking.picks import Flag
from sonicproc.model import Array

_SAME_BED = 0.03  # of the slowness
_SAME_LOSS = 3.0  # sigmas
_MOST_NEIGHBOURS = 32  # on each side; bounds the work where the tool stood still
_SIGMAS = 2.0  # by which a loss must exceed zero, and at which a bound is put
_LEAST_ERROR = 0.0005  # of 1/Q: what the simplest holes still leave
_TRUSTED_ERROR = 0.008, 0.25  # in 1/Q, or as a share of it, whichever is more
_DISTURBED = 0.006  # in 1/Q: the error at which a boundary or a cave is flagged


class Loss(NamedTuple):
    """(frames,) 1/Q, NaN where it was not measured."""

    value: Array
    noise: Array
    """The part of its one sigma that may differ from frame to frame."""
    bias: Array
    """The part that does not."""
    by_tilt: Array
    """Its change for 1 Np/m more attenuation at all frequencies."""


class Quality(NamedTuple):
    """(frames,) each."""

    q: Array
    """Where `flags` has BOUND, the least that Q can be. NaN where the loss is lost in a large error."""
    loss: Array
    error: Array
    """One sigma of `loss`, which is 1/Q."""
    flags: Array


def rated(
    loss: Loss, flags: Array, disturbances: dict[Flag, Array], slowness: Array, depth: Array, length: float
) -> Quality:
    """`flags` are those of what the loss rests on, and `disturbances` what each cause may add (Np/m).

    Frames within `length` (m) are averaged, if they agree in their flags, `slowness` and loss.
    """
    spurious, disturbed = np.zeros(len(depth)), np.zeros(len(depth), int)
    for flag, attenuation in disturbances.items():
        added = np.abs(attenuation * loss.by_tilt)
        disturbed, spurious = (
            disturbed | np.where(added > _DISTURBED, int(flag), 0),
            np.hypot(spurious, added),
        )
    flags = flags | disturbed
    value, noise = _averaged(loss.value, loss.noise, flags, slowness, depth, length)
    error = np.sqrt(noise**2 + loss.bias**2 + spurious**2 + _LEAST_ERROR**2)
    absolute, relative = _TRUSTED_ERROR
    unsure = (error > np.maximum(absolute, relative * value)) | (value < -(_SIGMAS + 1) * error)
    clear, uncertain = value > _SIGMAS * error, unsure & (disturbed == 0)
    # A large error would give a low bound, which says nothing and looks like a low Q.
    bound = np.isfinite(value) & ~clear & ~unsure
    q = 1 / np.select([clear, bound], [value, np.maximum(value, 0) + _SIGMAS * error], np.nan)
    for condition, flag in ((bound, Flag.BOUND), (uncertain, Flag.UNCERTAIN), (np.isnan(q), Flag.NOT_FOUND)):
        flags = flags | np.where(condition, int(flag), 0)
    return Quality(q, value, error, flags)


def _averaged(
    value: Array, noise: Array, flags: Array, slowness: Array, depth: Array, length: float
) -> tuple[Array, Array]:
    """The weighted mean and its noise. Only as much of that averages out as the frames' scatter shows."""
    rows, reach = np.arange(len(depth)), length / 2 * (1 + 1e-6)
    most = min(int((np.searchsorted(depth, depth + reach, "right") - rows).max()) - 1, _MOST_NEIGHBOURS)
    total, squares, first, second, count = np.zeros((5, len(depth)))
    for shift in range(-most, most + 1):
        other = np.clip(rows + shift, 0, len(rows) - 1)
        alike = (other == rows + shift) & (np.abs(depth[other] - depth) <= reach) & (flags[other] == flags)
        alike &= np.abs(slowness[other] / slowness - 1) < _SAME_BED
        alike &= np.abs(value[other] - value) < _SAME_LOSS * np.hypot(noise, noise[other])
        weight = np.where(alike, 1 / (noise[other] ** 2 + _LEAST_ERROR**2), 0)
        apart = np.where(alike, value[other] - value, 0)
        total, squares, count = total + weight, squares + weight**2, count + alike
        first, second = first + weight * apart, second + weight * apart**2
    total = np.where(count > 1, total, np.nan)
    members = total**2 / squares
    scatter = np.maximum(second / total - (first / total) ** 2, 0) * members / np.maximum(members - 1, 1e-9)
    variance = np.maximum(count / total - _LEAST_ERROR**2 - scatter, 0) + scatter / members
    return np.where(count > 1, value + first / total, value), np.where(count > 1, np.sqrt(variance), noise)
