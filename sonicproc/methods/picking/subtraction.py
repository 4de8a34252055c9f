"""Subtracting the arrival of a pipe or a collar, which is the same from frame to frame while the rock's move.

A stretch of frames is d_f(m, t) = a_f T(m, t) + rock, at receiver m. The template T and each frame's scale
a_f are fitted by least squares, with weights that fall where the residual is loud. So each part of T comes
from the frames in which the rock is then quiet, and a recorder's automatic gain does no harm.

A pipe's wave also changes with the bond and with the rock behind it. To first order that moves its phase and
its time, and tilts its phase and amplitude along the array. So for a pipe each frame is fitted with T, dT/dt
and x T, at a receiver's position x, and with the Hilbert transform of each.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from sonicproc.borehole.relations import FAST_MUD
from sonicproc.model import Array, Block, Geometry

_ROUNDS = 3  # of reweighting
_QUIET = 0.3  # the quantile of residual power that stands for frames, or times, without a wave of the rock
# Semblance of the template along the steel's moveout: under the first it is another wave, and over the second
# it is steel, with room for its dispersion. So a rock that does not change is not subtracted with it.
_STEELY = (0.3, 0.6)
_LATER_CYCLES = np.array([1.0, 1.07, 1.14])  # the slownesses in a pipe's train, over that of its first cycles
_TINY = 1e-20


class Steady(NamedTuple):
    """An arrival that some frames share, in SI."""

    rows: Array
    examples: Array
    """Those of `rows` that show it best."""
    slowness: float
    time: float
    """When its window opens at the middle of the array."""
    in_pipe: bool = False
    """Unlike a collar, a pipe rings for long, and its phase drifts with the bond and the tool's centring."""
    even_rock: bool = False
    """The rock's waves keep their times too, so that only their slowness parts them from the steel's."""


@dataclass(frozen=True)
class Template:
    """One steady arrival, up to the time of the mud's."""

    shapes: Array
    """(shapes, receivers, samples): the arrival and, for a pipe, the ways in which it changes."""
    onset: Array
    """(receivers, samples): where its first cycles are, on which a frame is fitted."""
    slowness: float
    window: int
    """About two periods, in samples."""

    @classmethod
    def of(cls, examples: Block, steady: Steady, window: float) -> "Template":
        """From conditioned frames, and a `window` (s) of about two periods."""
        geometry, length = examples.geometry, max(round(window / examples.geometry.sample_interval), 2)
        times = geometry.times(examples.waveforms.shape[2])
        times = times[times < max(FAST_MUD * geometry.offsets[-1], steady.time + 3 * window)]
        since = (times - steady.time - steady.slowness * geometry.positions[:, None]) / window
        first, live = (since > -0.25) & (since < 1), examples.live[..., None]
        frames = examples.waveforms[..., : len(times)].astype(float)
        frames /= np.sqrt((frames**2 * first).sum(axis=(1, 2), keepdims=True) + _TINY)
        traces, scale = np.median(frames, axis=0), np.ones((len(frames), 1, 1))
        for _ in range(_ROUNDS):
            power = _power(frames - scale * traces, length)
            weight = live / (power + np.quantile(power, _QUIET, axis=0) + _TINY)
            scale = _scale(frames, traces, weight * first)
            traces = (weight * scale * frames).sum(axis=0) / ((weight * scale**2).sum(axis=0) + _TINY)
        spread = np.quantile(_power(frames - scale * traces, length), _QUIET, axis=0)
        shared = np.clip(1.5 - spread / (_power(traces, length) + _TINY), 0, 1)
        lags = _LATER_CYCLES if steady.in_pipe else _LATER_CYCLES[:1]
        keep = shared * _moving_as(steady.slowness * lags, traces, geometry, length)
        traces = keep * (
            _beam(traces, traces * first, geometry, steady.slowness) if steady.even_rock else traces
        )
        return cls(
            _with_changes(traces, geometry) if steady.in_pipe else traces[None],
            (since > -0.25) & (since < 2),
            steady.slowness,
            length,
        )

    def in_frames(self, frames: Array, live: Array) -> Array:
        """The arrival in each of the (frames, receivers, samples), with (frames, receivers) `live` traces."""
        shapes = self.shapes * live[:, None, :, None]
        arrival = _fitted(frames, shapes, self.onset)
        for _ in range(_ROUNDS - 1 if self.onset.any() else 0):
            power = _power(frames - arrival, self.window)
            quiet = np.quantile(power[:, self.onset], _QUIET, axis=1)[:, None, None]
            arrival = _fitted(frames, shapes, self.onset / (power + quiet + _TINY))
        return arrival

    def leftover(self, residual: Array, arrival: Array, geometry: Geometry) -> Array:
        """What moves as the steel does in the `residual`, while the `arrival` that was subtracted lasts.

        The rock changes the steel's wave a little. This takes that out, but also any wave as fast as steel.
        """
        beam = _beam(residual, arrival, geometry, self.slowness)
        most = np.sqrt(_smooth(arrival**2, self.window) / (_smooth(beam**2, self.window) + _TINY))
        return np.asarray(beam * np.minimum(most, 1))


@dataclass(frozen=True)
class Subtraction:
    """Takes the steel out of conditioned blocks of one firing."""

    templates: tuple[Template, ...]
    index: Array
    """(frames,) of each frame's template; -1 for none."""

    @classmethod
    def of(cls, templates: Sequence[Template], stretches: Sequence[Steady], frames: int) -> "Subtraction":
        index = np.full(frames, -1)
        for number, stretch in enumerate(stretches):
            index[stretch.rows] = number
        return cls(tuple(templates), index)

    @property
    def slowness(self) -> Array:
        """(frames,) of the steel's arrival; NaN where none is subtracted."""
        return np.array([*(template.slowness for template in self.templates), np.nan])[self.index]

    def explained(self, before: Block, after: Block) -> Array:
        """(frames,) share of the energy in the steel's first cycles that went from one block to the other."""
        share = np.zeros(len(before.rows))
        for frame, number in enumerate(self.index[before.rows]):
            onset = np.nonzero(self.templates[number].onset)
            whole, left = (
                np.square(block.waveforms[frame][onset], dtype=float).sum() for block in (before, after)
            )
            share[frame] = max(1 - left / whole, 0) if whole else 0
        return share

    def __call__(self, block: Block, leftover: bool = False) -> Block:
        """With `leftover`, all that moves as the steel does goes too."""
        index, waveforms = self.index[block.rows], block.waveforms.copy()
        for number in np.unique(index[index >= 0]):
            template, own = self.templates[number], index == number
            samples = template.onset.shape[1]
            frames = waveforms[own, :, :samples].astype(float)
            arrival = template.in_frames(frames, block.live[own])
            frames -= arrival
            if leftover:
                frames -= template.leftover(frames, arrival, block.geometry)
            waveforms[own, :, :samples] = frames
        return replace(block, waveforms=waveforms)


def _scale(frames: Array, traces: Array, weight: Array) -> Array:
    product, energy = (
        (weight * traces * each).sum(axis=(-2, -1), keepdims=True) for each in (frames, traces)
    )
    scale: Array = np.maximum(product, 0) / np.where(energy > 0, energy, 1)
    return scale


def _fitted(frames: Array, shapes: Array, weight: Array) -> Array:
    """The sum of each frame's `shapes` that is nearest to it. One shape alone keeps its sign."""
    if shapes.shape[1] == 1:
        return np.asarray(_scale(frames, shapes[:, 0], weight) * shapes[:, 0])
    flat = shapes.reshape(*shapes.shape[:2], -1)
    weighted = flat * weight.reshape(-1, 1, flat.shape[2])
    scales = np.linalg.pinv(weighted @ flat.mT) @ (weighted @ frames.reshape(len(frames), -1, 1))
    return np.asarray((scales.mT @ flat).reshape(frames.shape))


def _with_changes(traces: Array, geometry: Geometry) -> Array:
    """(6, receivers, samples): `traces`, delayed and tilted to first order, each in two phases."""
    samples = traces.shape[-1]
    analytic = np.fft.ifft(2 * np.fft.rfft(traces, 2 * samples), 2 * samples)[..., :samples]
    shapes = np.array([analytic, np.gradient(analytic, axis=-1), analytic * geometry.positions[:, None]])
    return np.concatenate([shapes.real, shapes.imag])


def _smooth(values: Array, length: int) -> Array:
    """The running mean over about `length` samples of the last axis."""
    reach = length // 2
    total = np.cumsum(np.pad(values, [(0, 0)] * (values.ndim - 1) + [(reach + 1, reach)]), axis=-1)
    mean: Array = np.maximum(total[..., 2 * reach + 1 :] - total[..., : -2 * reach - 1], 0) / (2 * reach + 1)
    return mean


def _power(traces: Array, window: int) -> Array:
    """Mean square over one period, and over each receiver and its neighbours."""
    return _smooth(_smooth(traces**2, window // 2).swapaxes(-1, -2), 3).swapaxes(-1, -2)


def _shifted(traces: Array, geometry: Geometry, slowness: float) -> Array:
    """(..., receivers, samples) with the moveout of this `slowness` taken out."""
    samples = traces.shape[-1]
    size = 64 * (int(samples + abs(slowness) * geometry.aperture / geometry.sample_interval) // 64 + 1)
    phase = (
        2j * np.pi * np.outer(slowness * geometry.positions, np.fft.rfftfreq(size, geometry.sample_interval))
    )
    shifted: Array = np.fft.irfft(np.fft.rfft(traces, size) * np.exp(phase), size)
    return shifted[..., :samples]


def _beam(traces: Array, like: Array, geometry: Geometry, slowness: float) -> Array:
    """The plane wave of this `slowness` in `traces`, with the amplitudes that `like` has along the array."""
    shape = np.linalg.norm(like, axis=-1, keepdims=True)
    shape /= np.linalg.norm(shape, axis=-2, keepdims=True) + _TINY
    stack = (shape * _shifted(traces, geometry, slowness)).sum(axis=-2, keepdims=True)
    return _shifted(shape * stack, geometry, -slowness)


def _moving_as(slownesses: Array, traces: Array, geometry: Geometry, window: int) -> Array:
    """(receivers, samples) weights that keep the parts of `traces` which have one of these `slownesses`."""
    aligned = np.array([_shifted(traces, geometry, slowness) for slowness in slownesses])
    coherent, total = _smooth(aligned.mean(axis=1) ** 2, window), _smooth((aligned**2).mean(axis=1), window)
    keep = np.interp((coherent / (total + _TINY)).max(axis=0), _STEELY, (0, 1))
    times = geometry.times(traces.shape[1])
    keep *= np.minimum(np.arange(len(keep))[::-1] / window, 1)
    return np.array([np.interp(times - slownesses[0] * at, times, keep) for at in geometry.positions])
