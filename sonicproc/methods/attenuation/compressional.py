"""1/Q of the rock's P wave, from how its head wave departs from that of a model.

Each trace is cut off before shear and transformed at a complex frequency, which fades it from the onset of P:

    D_m = integral x_m(t) exp(i omega t) dt,        omega = 2 pi f + i sigma.

Over the model's field M_m (`spreading.py`) the source's pulse cancels, and so does the spreading. The slope
of ln(D_m / M_m) along the array is i omega s (d ln s + i d(1/Q) / 2): its phase mends the picked slowness s,
and what is left is the loss.
"""

import math
from typing import NamedTuple

import numpy as np

from sonicproc.borehole.hole import Hole
from sonicproc.borehole.modes.curves import COMPRESSIONAL, MUD, SHEAR
from sonicproc.borehole.relations import MUD_SPREAD, USUAL_Q
from sonicproc.methods.attenuation.lines import fit_lines
from sonicproc.methods.attenuation.rating import Loss
from sonicproc.methods.attenuation.setting import has_tool
from sonicproc.methods.attenuation.shear import FIRST_TILT, Constants
from sonicproc.methods.attenuation.spreading import NUDGE, head_wave
from sonicproc.methods.dispersion.tracks import LEAST_RECEIVERS
from sonicproc.model import Array, Block

_FREQUENCIES = np.array([0.8, 1.0, 1.2, 1.4])  # of the dominant one; the hole's resonances favour some
_LEAD, _RISE, _FALL = 0.4, 0.5, 1.0  # periods: the window opens before the onset, and has ramps this long
_FADE = 2.5  # nepers from the onset to the next wave, so that cutting P off there hardly changes it
_LEAST_FADE, _MOST_FADE = 0.08, 0.35  # of 2 pi f; with more, only the noise at the onset would be left
_FADED = 7.0  # nepers, at which the window ends anyway
_SHORTEST = 1.5  # periods
_BEHIND_MUD = 1.05  # times the mud's slowness: in slow rock the next wave is the tube wave
_USUAL_MISFIT = 0.03  # of ln A; a frequency that misses its line by more holds another wave, or a notch
_MODEL_ERROR, _WITHOUT_SHEAR = 0.006, 0.015  # Np/m in the spreading, where shear is known and where it is not
_WITH_TOOL = 0.025  # Np/m more, since a tool is not rigid and has a wave of its own near P
_TOOL_YIELDS = 0.05  # and it moves the hole's resonances as this much of the mud's slowness would
_STATED = 0.01  # the error of a caliper, or of a mud's slowness


class HeadWaveLoss(NamedTuple):
    """One value a frame; NaN where there is no P wave."""

    loss: Array
    """1/Q, if the mud's Q is USUAL_Q and the gains are right."""
    noise: Array
    """Its one sigma, from the misfit along the array and the scatter among frequencies."""
    by_tilt: Array
    """Its change for 1 Np/m more attenuation."""
    by_mud_loss: Array
    """Its change with the 1/Q that the mud is given."""
    by_mud: Array
    """Its change with the logarithm of the mud's slowness, and about so with that of the hole's size."""


def head_wave_loss(block: Block, models: Array, onset: Array, frequency: float, tool: float) -> HeadWaveLoss:
    """From a `block` of the monopole, whose head waves are near `frequency` (Hz).

    `models` are (frames, 5) as in `borehole.modes.curves`, and `onset` is P's time (s) at the middle of the
    array; NaN for none. `tool` is its diameter (m), or 0.
    """
    geometry, found = block.geometry, np.full((len(HeadWaveLoss._fields), len(onset)), np.nan)
    rows = np.flatnonzero(np.isfinite(onset + models.sum(axis=1)))
    rows = rows[models[rows, COMPRESSIONAL] < models[rows, MUD]]
    omega, spectra, used = _faded_spectra(block, rows, np.exp(models[rows]), onset[rows], frequency)
    enough = used.sum(axis=1) >= LEAST_RECEIVERS
    rows, omega, spectra, used = rows[enough], omega[enough], spectra[enough], used[enough, None]
    models, offsets, positions = models[rows], np.array(geometry.offsets), geometry.positions
    model, nudged = head_wave(models, 1 / USUAL_Q, omega, offsets, tool)
    wavenumber = omega * np.exp(models[:, COMPRESSIONAL, None])
    # A constant Q turns a slowness by 1 / 2Q at a real frequency, and not at all at an imaginary one.
    turned = 1 - np.angle(omega) / (np.pi / 2)
    per_slope = 2 / wavenumber / turned

    lines = fit_lines(positions, _unwrapped(spectra / model, used), used)
    each = 1 / USUAL_Q / turned - (per_slope * lines.slope).real
    misfit = (np.abs(lines.residuals) ** 2).sum(axis=2) / (2 * used.sum(axis=2) - 4)
    size = np.abs(spectra * np.exp(wavenumber.imag[..., None] * positions))
    weight = (np.abs(wavenumber) * (size * used).sum(axis=2)) ** 2 / (1 + misfit / _USUAL_MISFIT**2)
    weight /= weight.sum(axis=1, keepdims=True)
    loss = (weight * each).sum(axis=1)
    # The frequencies overlap, so that their mean is only as good as two of them.
    from_misfit = (weight * misfit / lines.spread * np.abs(per_slope) ** 2).sum(axis=1) / 2
    from_scatter = (weight * (each - loss[:, None]) ** 2).sum(axis=1) / 2

    # The field is analytic in the mud's slowness, so one nudge gives the effect of its loss too.
    moved = fit_lines(positions, _unwrapped(nudged / model, used), used).slope / NUDGE
    by_mud, by_tilt = (weight * per_slope * moved).sum(axis=1), (weight * per_slope.real).sum(axis=1)
    found[:, rows] = loss, np.sqrt(from_misfit + from_scatter), by_tilt, -by_mud.imag / 2, by_mud.real
    return HeadWaveLoss(*found)


def compressional_loss(
    found: HeadWaveLoss, constants: Constants, receivers: int, hole: Hole, no_shear: Array
) -> Loss:
    """`found` for the well's `constants` and that set of `receivers`, with the errors of its model."""
    pull = np.zeros((len(no_shear), len(constants.values)))
    pull[:, 0], pull[:, FIRST_TILT + receivers] = -found.by_mud_loss, found.by_tilt
    value = found.loss - pull @ constants.values - found.by_mud_loss / USUAL_Q
    doubt = math.hypot(_doubt(hole, "mud_slowness"), _doubt(hole, "diameter"), _TOOL_YIELDS * has_tool(hole))
    variance = ((pull @ constants.covariance) * pull).sum(axis=1) + (found.by_mud * doubt) ** 2
    spreading = np.hypot(np.where(no_shear, _WITHOUT_SHEAR, _MODEL_ERROR), _WITH_TOOL * has_tool(hole))
    variance += (found.by_tilt * spreading) ** 2
    return Loss(value, found.noise, np.sqrt(variance), found.by_tilt)


def _doubt(hole: Hole, name: str) -> float:
    """One sigma of that field of the hole, relative."""
    if hole.is_stated(name):
        return _STATED
    return max(hole.estimates[name].sigma, _STATED) if name in hole.estimates else MUD_SPREAD


def _faded_spectra(
    block: Block, rows: Array, rock: Array, onset: Array, frequency: float
) -> tuple[Array, Array, Array]:
    """(rows, frequencies) omega, (rows, frequencies, receivers) D, and the receivers used."""
    geometry, samples, period = block.geometry, block.waveforms.shape[2], 1 / frequency
    slowness, interval, centre = rock[:, COMPRESSIONAL], geometry.sample_interval, 2 * np.pi * frequency
    alone = (np.minimum(rock[:, SHEAR], _BEHIND_MUD * rock[:, MUD]) - slowness) * geometry.offsets[0]
    fade = np.clip(_FADE / alone, _LEAST_FADE * centre, _MOST_FADE * centre)
    length = np.clip(alone, _SHORTEST * period, _FADED / fade)[:, None, None]
    opens = onset[:, None] + slowness[:, None] * geometry.positions - _LEAD * period
    first = np.ceil((opens - geometry.start_time) / interval).astype(int)
    lags = np.arange(int((_FADED / (_LEAST_FADE * centre) + _LEAD * period) / interval) + 1)
    late = geometry.start_time + first * interval - opens
    since = (late[..., None] + lags * interval).astype(np.float32)
    ramps = np.minimum(since / _RISE, (length + _LEAD * period - since).astype(np.float32) / _FALL) / period
    window = np.sin(np.float32(np.pi / 2) * np.clip(ramps, 0, 1)) ** 2
    at = first[..., None] + lags
    cells = rows[:, None, None], np.arange(first.shape[1])[:, None], np.clip(at, 0, samples - 1)
    spoilt = (at != cells[2]) | (block.clipped is not None and block.clipped[cells])
    traces = block.waveforms[cells] * window
    used = block.live[rows] & ~(spoilt & (window > 0)).any(axis=2) & traces.any(axis=2)

    omega = centre * _FREQUENCIES + 1j * fade[:, None]
    spectra = np.exp(1j * omega[..., None] * lags * interval) @ traces.swapaxes(1, 2)
    spectra *= np.exp(1j * omega[..., None] * (opens + late - onset[:, None])[:, None])
    return omega, np.where(used[:, None], spectra / np.where(used, block.gain[rows], 1)[:, None], 1), used


def _unwrapped(ratio: Array, used: Array) -> Array:
    """The logarithm of (..., receivers) `ratio`, whose phase is taken about that of its mean direction."""
    direction = (used * ratio / np.abs(ratio)).sum(axis=-1, keepdims=True)
    logarithm: Array = np.log(ratio * direction.conj())
    return logarithm
