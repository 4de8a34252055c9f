"""Compensated slownesses, with errors that grow by what a cave leaves behind."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sonicproc.borehole.hole import Hole
from sonicproc.borehole.relations import shear_range, wall_delay
from sonicproc.methods.compensation.modes import EVEN, Modes
from sonicproc.methods.depth.running import neighbourhoods, running_mean
from sonicproc.methods.picking.consistency import BELOW_MUD
from sonicproc.methods.picking.picks import TRUSTED_ERROR, Flag, Picks
from sonicproc.model import Array
from sonicproc.units import US_PER_FT

_LEFT_OVER = 0.13  # of the correction, in a cave many wavelengths long; calibrated on simulated earths
_UNEXPLAINED = 0.6  # of a correction where there is no cave: one mode alone may be right
_TRAILING_WAVES = 0.015  # of shear slowness: what pseudo-Rayleigh waves do to its delays, on simulated earths
_LARGEST_HORN = 0.08  # of the slowness; more is nearly always a boundary, and not a cave
_SAME_WAVE = 0.25  # relative; two methods that differ by more have measured different waves
_DELAY_ERROR = 0.007  # of the slowness: the pull of the waves behind P's onset, on simulated earths
_IN_CAVE = 0.07  # what those waves slow shear by, over the hole's relative enlargement; from the same
_CAVE_FRAMES = 32  # 5 m at the usual step: longer than most caves
_CLEAR_FIT = 0.85  # a correlation between receivers that leaves no doubt of a wave
_PULL = 13e-6  # s: over the offset, it is what cemented pipe adds to the slowness of the fastest rock
_PULLED = (52 * US_PER_FT, 64 * US_PER_FT)  # the slownesses between which that fades
_BLURRED = Flag.NOT_FOUND | Flag.LOW_COHERENCE | Flag.LOW_SIGNAL | Flag.UNCERTAIN | Flag.TIME_MISMATCH
"""What a boundary or a cave across the array does to a straight-line pick, and not to the delays."""


class Correction(NamedTuple):
    """(frames,) slownesses."""

    change: Array
    """To add to a slowness measured along the receivers; NaN where the source did not pass."""
    error: Array
    """What the caves leave, one sigma, whether or not there is a change."""

    @classmethod
    def none(cls, frames: int) -> "Correction":
        return cls(np.full(frames, np.nan), np.zeros(frames))

    def plus(self, other: "Correction") -> "Correction":
        """Both at once."""
        change = np.where(other.change == 0, self.change, np.nan_to_num(self.change) + other.change)
        return Correction(change, np.hypot(self.error, other.error))

    def for_shear(self, shear: Array, compressional: Array, hole: Hole) -> "Correction":
        """P's correction, scaled by the ratio of the two waves' `wall_delay`."""
        mud = hole.typical.mud_slowness
        scale = wall_delay(shear, mud) / np.maximum(wall_delay(compressional, mud), mud / 10)
        return self._replace(change=self.change * scale)


def correction(modes: Modes, hole: Hole, length: float, receiver: Array | None = None) -> Correction:
    """The mean of both modes less the `receiver` mode, over `length` (m).

    The latter defaults to what the delays read between receivers centred on each depth. Where the source did
    not pass, the error is the effect of the caliper's slope or, without a caliper, the well's rms change.
    """
    depth, transmitter = modes.path.depth, modes.transmitter(length)
    own = (transmitter - modes.receiver(length)) / 2
    reach = max(length, 2 * modes.path.geometry.spacing)
    # Rays fail as the wavelength nears the length over which the wall changes.
    wavelength = modes.guide.period / modes.guide.slowness
    share = _LEFT_OVER * (1 + np.minimum(1.5 * wavelength / length, 3))
    size, horn = np.sqrt(running_mean(own**2, depth, reach)), _horn(modes, hole, length, reach)
    # What the caliper does not explain may be a thin bed that one of the modes missed.
    left = np.fmax(share * size, _UNEXPLAINED * (size - 2 * horn))
    unseen = np.where(np.isnan(horn), _usual_horn(modes, np.abs(own / transmitter)), horn)
    receiver = modes.receivers.slowness.mean(depth, length) if receiver is None else receiver
    change = transmitter - own - receiver
    error = np.where(np.isfinite(change), np.nan_to_num(np.hypot(left, modes.noise(length))), unseen)
    return Correction(change, np.where(np.isfinite(modes.guide.slowness), error, 0))


def cemented_pull(slowness: Array, cemented: Array, offset: float) -> Correction:
    """For a P `slowness` measured `offset` (m) from the source, in the (frames,) that are `cemented`.

    Behind rock that is faster than steel comes the bonded pipe's own leaky wave, which pulls P slow. The size
    is calibrated on finite differences, for 5.5 to 13.375 in pipe, and is good to about a half.
    """
    pull = _PULL / offset * np.interp(np.nan_to_num(slowness, nan=np.inf), _PULLED, (1, 0)) * cemented
    return Correction(-pull, pull / 2)


def _horn(modes: Modes, hole: Hole, length: float, reach: float) -> Array:
    """The rms effect of the caliper's slope on either mode, over `reach` (m); NaN without a caliper."""
    depth = modes.path.depth
    if not np.nanmax(hole.diameter, initial=0) > np.nanmin(hole.diameter, initial=np.inf):
        return np.full(len(depth), np.nan)
    above, below = (np.interp(depth + side * length / 2, depth, hole.diameter) for side in (-1, 1))
    horn = (below - above) / 2 * wall_delay(modes.guide.slowness, hole.typical.mud_slowness) / length
    return np.where(np.isnan(horn), np.nan, np.sqrt(running_mean(horn**2, depth, reach)))


def _usual_horn(modes: Modes, changes: Array) -> Array:
    """The same from the relative `changes` that compensation made in the even beds of the well."""
    even = running_mean(modes.unevenness() > EVEN, modes.path.depth, modes.path.geometry.aperture) == 0
    seen = np.minimum(changes[np.isfinite(changes) & even], _LARGEST_HORN)
    usual: Array = modes.guide.slowness * np.sqrt(np.sum(seen**2) / max(len(seen), 1))
    return usual


def correction_of(measured: Array, modes: Modes, hole: Hole, length: float) -> Correction:
    """For another method's `measured` P slowness, which then stands for the receiver mode in the mean."""
    by_delays = modes.receivers.slowness.mean(modes.path.depth, length)
    difference = measured - by_delays
    change, error = correction(
        modes,
        hole,
        length,
        by_delays + np.where(np.abs(difference) < _SAME_WAVE * measured, difference / 2, 0),
    )
    return Correction(change, np.hypot(error, np.nan_to_num(difference) / 2 * np.isfinite(change)))


def compensated_shear(picks: Picks, shear: Modes, p: Modes, hole: Hole, length: float) -> Picks:
    """Monopole shear as the weighted mean of its two modes, or either alone.

    Shear needs fast rock at both ends of its path, so one mode is often missing. Each is therefore corrected
    by P's own wall delay, scaled to shear's angle; with equal weights that cancels, and leaves the plain
    mean.
    """
    of_p, mud, depth = correction(p, hole, length), hole.typical.mud_slowness, p.path.depth
    transmitter, compressional = shear.transmitter(length), p.slowness(length)
    # A source in slow rock sends P, which becomes shear on its way.
    fastest, slowest = shear_range(compressional)
    is_shear = (transmitter > fastest) & (transmitter < np.minimum(slowest, BELOW_MUD * mud))
    transmitter = np.where(is_shear & (p.unevenness() < EVEN), transmitter, np.nan)
    change = np.nan_to_num(of_p.for_shear(np.fmin(picks.slowness, transmitter), compressional, hole).change)
    modes = np.array([picks.slowness + change, transmitter - change])
    noise = shear.sources.error(depth, length, p.path.geometry.spacing)
    errors = np.array([picks.error, np.hypot(noise, _TRAILING_WAVES * transmitter)])
    weights = np.where(np.isfinite(modes + errors), errors**-2, 0)
    total = np.where(weights.any(axis=0), weights.sum(axis=0), np.nan)
    slowness = np.nansum(weights * modes, axis=0) / total
    scatter = np.nansum(weights * (modes - slowness) ** 2, axis=0) / total
    enlargement = np.fmax(running_mean(hole.diameter / _gauge(hole.diameter), depth, length) - 1, 0)
    error = np.sqrt(1 / total + scatter + of_p.error**2 + (_IN_CAVE * enlargement * slowness) ** 2)
    # What was doubted of one mode's precision no longer holds, but doubts about the wave do.
    imprecise = np.isfinite(transmitter) & (
        (picks.error > TRUSTED_ERROR * picks.slowness) | np.isnan(picks.slowness)
    )
    flags = np.where(imprecise, picks.flags & ~int(_BLURRED), picks.flags)
    return replace(picks, slowness=slowness, error=error, flags=flags).with_error(0)


def _gauge(diameter: Array) -> Array:
    """The diameter without its caves. A change of bit size is kept, since the hole does not narrow again."""
    around = neighbourhoods(diameter, _CAVE_FRAMES)
    above, below = (
        np.fmin.reduce(side, axis=1) for side in (around[:, : _CAVE_FRAMES + 1], around[:, _CAVE_FRAMES:])
    )
    gauge: Array = np.fmax(above, below)
    return gauge


def corrected(picks: Picks, by: Correction) -> Picks:
    """`picks` with the change added where there is one, and with its error."""
    return replace(picks, slowness=picks.slowness + np.nan_to_num(by.change)).with_error(by.error)


def by_delays(picks: Picks, modes: Modes) -> Picks:
    """`picks` with the receiver mode of the delays, where these are clear and there is a transmitter mode.

    That is the mean over the array, where semblance weighs its middle more. It also holds where the moveout
    bends too much for semblance, so it fills such frames.
    """
    guide, aperture = modes.guide, modes.path.geometry.aperture
    slowness, found = modes.receiver(aperture), np.isfinite(picks.slowness)
    measured = np.isfinite(slowness + modes.transmitter(aperture) + guide.slowness)
    clear = modes.fit > _CLEAR_FIT
    # A pick at another time than its neighbours' is another wave.
    own = found & (np.abs(picks.time - guide.time) < guide.period)
    duration = np.where(found, picks.duration, np.nanmax(picks.duration, initial=0))
    refilled = Picks(
        slowness,
        guide.time,
        duration,
        1 / guide.period,
        modes.fit,
        np.full(len(own), np.nan),
        np.full(len(own), np.nan),
        slowness,
        picks.flags,
    )
    flags = np.where(clear, picks.flags & ~int(_BLURRED), picks.flags)
    new = replace(picks.where(own, refilled), slowness=slowness, error=_DELAY_ERROR * slowness, flags=flags)
    return new.where(measured & (clear | own), picks)
