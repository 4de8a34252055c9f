"""Stacks the frames that a tool recorded while it stood at one depth.

Frames of one rock differ by a gain and by noise, which is spread over the whole record. So the difference of
two such traces is as loud in one window of time as in another, whereas an arrival that has moved, a spike, a
clipped peak or a reversed receiver leaves a burst in it. Traces that pass this test are averaged with weights
of one over their noise's variance. Arrays are (frames, receivers, samples), with NaN in absent traces.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from sonicproc.model import Array

_WINDOWS = 16  # a record: about one arrival each
_LEAST_WINDOW = 8  # samples
_BURST = 12.0  # times the energy of a quiet window; narrow-band noise seldom reaches it
_CHANGE = 0.25  # of a window's energy: a turning collar or a swaying tool changes an arrival by less
_RELATED = 0.3  # correlation, which is 0.1 or less for unrelated noise
_BY_CHANCE = 0.25  # of the traces of a frame of noise may seem to hold an arrival
_TINY = 1e-12  # of the loudest window, in place of no noise at all


class _Traces(NamedTuple):
    slopes: Array
    """(frames, receivers, windows, samples): first differences, which leave out offsets and road noise."""
    energy: Array
    """(frames, receivers, windows)."""
    noise: Array
    """(frames, receivers): the energy of a quiet window."""
    live: Array
    arrivals: Array
    """(frames,): the traces in which some windows are much louder than others."""

    @property
    def faint(self) -> Array:
        """(frames,): any signal is too weak to be seen, or compared, before stacking."""
        faint: Array = self.arrivals <= _BY_CHANCE * self.live.sum(axis=1)
        return faint

    @classmethod
    def of(cls, frames: Array) -> "_Traces":
        slopes = np.diff(frames.astype(np.float64))
        live = np.asarray(np.isfinite(slopes).all(axis=-1) & slopes.any(axis=-1))
        windows = int(np.clip(slopes.shape[-1] // _LEAST_WINDOW, 1, _WINDOWS))
        slopes = np.where(live[..., None], slopes, 0)[..., : slopes.shape[-1] // windows * windows]
        slopes = slopes.reshape(*live.shape, windows, -1)
        energy = (slopes**2).sum(axis=-1)
        quiet, loudest = _quiet(energy), energy.max(axis=-1)
        uneven = (loudest > _BURST * quiet) | (quiet > _BURST * energy.min(axis=-1))
        return cls(slopes, energy, np.maximum(quiet, _TINY * loudest), live, uneven.sum(axis=1))


def _quiet(energy: Array) -> Array:
    quartile: Array = np.sort(energy, axis=-1)[..., energy.shape[-1] // 4]
    return quartile


def _compare(model: _Traces, at: int, others: _Traces) -> tuple[Array, Array]:
    """Which (frames, receivers) of `others` repeat frame `at` of `model`, and the (frames,) gains to it."""
    energy, both = model.energy[at], model.live[at] & others.live
    products = np.einsum("rws,frws->frw", model.slopes[at], others.slopes)
    correlated = products.sum(-1) > _RELATED * np.sqrt(energy.sum(-1) * others.energy.sum(-1))
    # Faint frames cannot show that they agree, and gain the most from a stack.
    related = both & (correlated | (model.faint[at] & others.faint)[:, None])
    # From the loudest windows, since a least-squares gain falls short in noise.
    ours, theirs = energy.max(axis=-1) - model.noise[at], others.energy.max(axis=-1) - others.noise
    usable = related & (ours > 0) & (theirs > 0)
    ratios = np.sort(np.divide(ours, theirs, np.full(theirs.shape, np.inf), where=usable), axis=1)
    middle = ratios[np.arange(len(ratios)), usable.sum(axis=1) // 2]
    gain = np.sqrt(np.where(usable.any(axis=1), middle, 1))
    by = gain[:, None, None]
    left = np.maximum(energy - 2 * by * products + by**2 * others.energy, 0)
    allowed = _BURST * _quiet(left)[..., None] + _CHANGE * energy + _TINY * energy.max(axis=-1)[:, None]
    differs = both & (left > allowed).any(axis=-1)
    same_rock = (related & ~differs).sum(axis=1) > differs.sum(axis=1)
    return same_rock[:, None] & others.live & ~differs, gain


def _typical(traces: _Traces) -> int:
    """Of the frames that are not faint, the one that most traces repeat; then by arrivals, then the first."""
    ranks = []
    for at, live in enumerate(traces.live):
        repeated = np.delete(_compare(traces, at, traces)[0] & live, at, axis=0)
        ranks.append((not traces.faint[at], repeated.sum(), traces.arrivals[at], live.any()))
    return ranks.index(max(ranks))


def stacked(batches: Iterable[Array]) -> Array:
    """One (receivers, samples) frame from those of a stop, which come a few at a time.

    The most typical frame of the first batch is the model. The result has its gain, and is that frame itself
    if no other repeats it.
    """
    model = None
    for frames in batches:
        traces = _Traces.of(frames)
        if model is None:
            model, at = traces, _typical(traces)
            own, total, weight = frames[at], np.zeros(frames.shape[1:]), np.zeros(frames.shape[1])
        agree, gain = _compare(model, at, traces)
        weights = np.divide(1, traces.noise * gain[:, None] ** 2, np.zeros(agree.shape), where=agree)
        total += np.einsum("fr,frs->rs", weights * gain[:, None], np.where(agree[..., None], frames, 0))
        weight += weights.sum(axis=0)
    frame: Array = np.divide(total, weight[:, None], own.astype(np.float64), where=weight[:, None] > 0)
    return frame
