"""Receiver and transmitter modes, from the delays of one wave.

A head wave from a source at depth z_s reaches a receiver at z_r after

    t = |integral of s dz from z_s to z_r| + d(z_s) + d(z_r),

where s is the rock's slowness and d the time across the mud. Along the receivers t changes as s + d', and
along the sources as s - d', with d' the change of d away from the source. Their mean at one depth is s,
whatever the hole does (depth-derived borehole compensation).
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sonicproc.borehole.hole import Hole
from sonicproc.borehole.relations import wall_delay
from sonicproc.methods.compensation.delays import Guide
from sonicproc.methods.depth.common_depth import bridge
from sonicproc.methods.depth.profile import Profile
from sonicproc.methods.depth.running import finite_median, running_mean, running_median
from sonicproc.methods.picking.path import Path
from sonicproc.methods.picking.picks import Flag, Picks
from sonicproc.model import Array

LEAST_FIT = 0.7
"""A correlation that two unrelated windows seldom reach, even at their best lag."""
MASKING_STEEL = 0.5
"""The energy of subtracted steel over a wave's, from which what is left of it spoils that wave's delays."""
EVEN = 1.15
"""The `unevenness` up to which an array lies in one bed: caves and noise leave less."""
_OUTLIER = 0.04  # periods from the other delays at a depth, at which a delay has half its weight
_ROUNDS = 3  # of reweighting; a skipped cycle has lost its weight by then
_CELLS = 4  # to a receiver spacing
_STANDOFFS = np.linspace(0, 0.6, 7)  # of the diameter: the path across the mud, and the wave's own width
_USUAL_STANDOFF = 0.4  # the one that suits simulated earths best
_STEEPEST = 1.5  # tangent of the critical angle; nearer the mud's slowness, rays no longer describe the wave


class Mode(NamedTuple):
    slowness: Profile
    variance: Profile
    """Of one delay, in s^2. Its weight is the number of delays."""

    def error(self, depth: Array, length: float, span: float) -> Array:
        """Of the mean slowness over `length` around each `depth`, from delays that each cover `span` (m)."""
        counts = Profile(self.variance.top, self.variance.cell, self.variance.weight, self.variance.weight)
        variance = self.variance.mean(depth, length) / np.maximum(counts.mean(depth, length), 1)
        error: Array = np.sqrt(variance / (span * max(length, span)))
        return error


@dataclass(frozen=True)
class Modes:
    """What one wave's delays say of the rock at each frame's depth. Results are (frames,) in SI."""

    path: Path
    guide: Guide
    receivers: Mode
    sources: Mode
    fit: Array
    """The typical correlation between a frame's own receivers."""
    shift: Array
    """A ray meets the wall this far from a receiver towards the source, and as far from the source."""

    def receiver(self, length: float) -> Array:
        """The mean slowness over `length`, by the receivers that lie there."""
        return self.receivers.slowness.mean(self.path.depth - self.shift, length, 0.8)

    def transmitter(self, length: float) -> Array:
        """The same by the sources that lie there; NaN where the source did not pass."""
        return self.sources.slowness.mean(self.path.depth + self.shift, length, 0.8)

    def slowness(self, length: float, depth: Array | None = None) -> Array:
        """The mean of the two or, where the source did not pass, the receiver mode; at any `depth`."""
        depth = self.path.depth if depth is None else depth
        shift = self.shift.reshape(-1, *[1] * (depth.ndim - 1))
        receiver = self.receivers.slowness.mean(depth - shift, length, 0.8)
        transmitter = self.sources.slowness.mean(depth + shift, length, 0.8)
        return np.where(np.isnan(transmitter), receiver, (receiver + transmitter) / 2)

    def thirds(self) -> Array:
        """(frames, 3) `slowness` in each third of the array, from the top."""
        third = self.path.geometry.aperture / 3
        return self.slowness(third, self.path.depth[:, None] + third * np.arange(-1, 2))

    def unevenness(self) -> Array:
        """The greatest over the least of `thirds`; NaN where one is unknown."""
        parts = self.thirds()
        ratio: Array = parts.max(axis=1) / np.maximum(parts.min(axis=1), 1e-9)
        return ratio

    def noise(self, length: float) -> Array:
        """One sigma of the mean of the two."""
        errors = (
            mode.error(self.path.depth, length, self.path.geometry.spacing)
            for mode in (self.receivers, self.sources)
        )
        noise: Array = np.hypot(*errors) / 2
        return noise


def guide_of(picks: Picks, path: Path, continuous: Array, longest_gap: float) -> Guide:
    """Windows that follow the picks, through gaps up to `longest_gap` (m), in a `continuous` earth."""
    depth = path.depth
    usable = continuous & (picks.flags & int(Flag.CASING | Flag.DOUBTFUL_WAVE) == 0)

    def smooth(values: Array) -> Array:
        bridged = bridge(np.where(usable, values, np.nan), depth, longest_gap)
        return np.where(usable & np.isfinite(bridged), running_median(bridged), np.nan)

    slowness, step = smooth(picks.slowness), np.diff(depth, append=np.nan)
    known = np.isfinite(slowness)
    at_source = np.interp(path.source + step / 2, depth[known], slowness[known]) if known.any() else slowness
    linked = np.append(known[1:], False)
    return Guide(
        smooth(picks.time),
        slowness,
        1 / smooth(picks.frequency),
        np.where(linked, path.direction * step, np.nan),
        at_source,
    )


def modes_of(delays: Array, guide: Guide, path: Path, hole: Hole) -> Modes:
    """From the result of `measure_delays` through the well."""
    geometry, depth, period = path.geometry, path.depth[:, None], guide.period[:, None]
    (across, across_fit, span), (along, along_fit, slip) = np.moveaxis(delays, 0, 2)
    cell, step = geometry.spacing / _CELLS, guide.source_step[:, None]
    middles = depth - path.direction * (geometry.positions + span / 2)
    receivers = _mode(middles, span, across / span, across_fit, period, cell)
    # The two receivers of a link are seldom at quite the same depth.
    at_receivers = receivers.slowness.mean(depth - path.direction * geometry.positions, geometry.spacing, 0)
    slip = np.where(np.abs(slip) < cell / 100, 0, slip * at_receivers)
    with np.errstate(divide="ignore", invalid="ignore"):
        moveout = np.where(np.abs(step) > cell / 100, (along - slip) / step, np.nan)
    sources = _mode(path.source[:, None] + np.abs(step) / 2, np.abs(step), moveout, along_fit, period, cell)
    slowness = running_mean(guide.slowness, path.depth, geometry.centre)
    typical = hole.typical
    tangent = slowness / np.maximum(wall_delay(slowness, typical.mud_slowness), slowness / _STEEPEST)
    unit, fit = path.direction * typical.diameter * np.nan_to_num(tangent), finite_median(across_fit)
    trials = [Modes(path, guide, receivers, sources, fit, standoff * unit) for standoff in _STANDOFFS]
    # The right shift puts the beds of the two modes at the same depths. Caves blur that, so it must be clear.
    unusual = 1 + (_STANDOFFS / _USUAL_STANDOFF - 1) ** 2
    return trials[int(np.argmin(unusual * [_mismatch(modes) for modes in trials]))]


def _mismatch(modes: Modes) -> float:
    spacing = modes.path.geometry.spacing
    gap = np.abs(modes.transmitter(spacing) - modes.receiver(spacing)) / modes.guide.slowness
    return float(np.nan_to_num(finite_median(gap[None])[0], nan=1))


def _mode(middles: Array, lengths: Array, slowness: Array, fit: Array, period: Array, cell: float) -> Mode:
    """A robust stack of the slownesses measured over each depth."""
    # Noise that lowers a correlation to c turns the phase by about sqrt((1 - c) / 2) in two periods.
    predicted = (1 - fit + 0.002) / 2 * (period / (2 * np.pi)) ** 2
    full = weight = np.where(fit > LEAST_FIT, 1 / (1.05 - fit**2), 0)
    for _ in range(_ROUNDS):
        profile = Profile.of(middles, lengths, slowness, weight, cell)
        residual = (slowness - profile.mean(middles, lengths)) * lengths
        weight = full / (1 + (residual / (_OUTLIER * period)) ** 2)
    variance = Profile.of(
        middles, lengths, residual**2 + predicted, weight / np.where(full > 0, full, 1), cell
    )
    return Mode(Profile.of(middles, lengths, slowness, weight, cell), variance)
