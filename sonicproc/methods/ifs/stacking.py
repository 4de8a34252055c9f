"""From the pairs of all frames to one slowness a depth."""

from dataclasses import dataclass

import numpy as np

from sonicproc.methods.depth.common_depth import Stack, departures, depths_of, gather
from sonicproc.methods.depth.running import finite_median
from sonicproc.methods.ifs.pair_faults import amplitude_faults, phase_faults
from sonicproc.model import Array, Geometry, Well

_LEAST_COHERENCE = 0.6  # two unrelated windows of a few periods reach about this once aligned
_CHANCE_SPREAD = 0.3  # and scatter this far above it
_LEAST_SIGNAL_TO_NOISE = 4.0  # in power, against the quietest stretch of the record
_OUTLIER_SIGMAS = 4.0  # the sigma of a handful of pairs can be half the true one
_NEVER_OUTLIER = 0.03  # of the slowness; a handful of pairs can agree very closely by chance
_SHAPE_ERROR = 0.1  # added to a pair's incoherence, so that no one pair rules a stack


@dataclass(frozen=True)
class Stacked:
    stack: Stack
    """Members index the flattened (frames, pairs) measurements."""
    outvoted: Array
    """Share of the pairs at each depth that disagreed with the rest and were left out."""
    has_wave: Array
    """Frames whose own window holds a wave."""
    above_noise: Array
    """Frames whose window holds more than noise, be it one wave or several."""
    failing: Array
    """(frames, receivers) found to fail in amplitude or phase."""


def _coherent(measured: dict[str, Array]) -> Array:
    pairs = np.maximum(np.isfinite(measured["coherence"]).sum(axis=1), 1)
    coherent: Array = finite_median(measured["coherence"]) > _LEAST_COHERENCE + _CHANCE_SPREAD / np.sqrt(
        pairs
    )
    return coherent


def _finest(stack: Stack, spans: Array) -> Stack:
    """Without the pairs that step over a lost receiver, where there are shorter ones."""
    lengths, shortest = spans.ravel()[stack.member], np.full(stack.rows, np.inf)
    np.minimum.at(shortest, stack.row, lengths)
    return stack.only(lengths < 1.5 * shortest[stack.row])


def stack_pairs(measured: dict[str, Array], picked: Array, well: Well, geometry: Geometry) -> Stacked:
    """Stack the result of `measure` at common depth, each pair weighted by 1 / (1 - coherence^2 + 0.1).

    `picked` marks the (frames,) whose window semblance found the wave in.
    """
    positions, partner, coherence = geometry.positions, measured["partner"], measured["coherence"]
    spans = np.where(partner >= 0, positions[partner] - positions[:-1], np.nan)
    middles = depths_of(well.depth, positions[:-1] + spans / 2, well.source_below)
    above_noise = picked | (measured["signal_to_noise"] > _LEAST_SIGNAL_TO_NOISE)
    has_wave = picked | (above_noise & _coherent(measured))
    usable = has_wave[:, None] & (coherence > _LEAST_COHERENCE) & (measured["slowness"] > 0)
    slowness = np.where(usable, measured["slowness"], np.nan)

    departure, _ = departures(middles, slowness, geometry.spacing)
    mistimed = phase_faults(slowness, departure, 2 * np.pi * measured["frequency"] * spans, partner)
    misscaled = amplitude_faults(
        np.where(has_wave[:, None], measured["window_level"], np.nan), measured["trace_level"]
    )
    # Phase does not care about gain, so only a mistimed receiver's pairs are lost.
    slowness[mistimed[:, :-1] | np.take_along_axis(mistimed, partner, axis=1)] = np.nan

    departure, sigma = departures(middles, slowness, geometry.spacing)
    outlier = np.abs(departure) > np.maximum(_OUTLIER_SIGMAS * sigma, _NEVER_OUTLIER * slowness)
    weights = np.where(np.isfinite(slowness), 1 / (1 - coherence**2 + _SHAPE_ERROR), 0)
    every = _finest(gather(well.depth, middles, spans, weights, geometry.spacing), spans)
    stack = every.only(~outlier.ravel()[every.member])
    # Its neighbours measure a lost frame's depth, but they must not carry a wave into rock that has none.
    usual = np.median(stack.fold[has_wave]) if has_wave.any() else 0
    stack = stack.only((has_wave | (stack.fold > usual / 2))[stack.row])
    return Stacked(stack, every.mean(outlier), has_wave, above_noise, mistimed | misscaled)
