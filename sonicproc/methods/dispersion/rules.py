"""One track in a few numbers, and what its frame allows it to be."""

import math
from statistics import median
from typing import NamedTuple

import numpy as np

from sonicproc.borehole.relations import CEMENTED_STEEL, FASTEST_MUD, LEAST_VPVS, USUAL_MUD
from sonicproc.methods.dispersion.modelled import FITS
from sonicproc.methods.dispersion.tracks import MOST_STONELEY_DISPERSION

SAME = 1.08  # slownesses nearer than this ratio may be of one mode; tuned on simulated wells
BELOW_SHEAR = 0.85  # a mode this much faster than shear radiates into the rock
_MUD_MARGIN = 0.93  # a Stoneley wave is slower than the mud, whose slowness is known to a few percent
_SOFT_ROCK = 1.5  # times the mud's slowness: no other wave of the rock is so slow
_LEAST_RADIAL = 1.5  # of a pseudo-Rayleigh wave; even a wall with no stiffness gives 2.4
# Group over phase slowness. A rod's own bending gets faster with frequency, and has as little as 0.5.
_BENDING = 0.93


class Track(NamedTuple):
    place: int
    frequencies: list[float]
    slowness: list[float]
    phase: float
    least_group: float
    most_group: float
    """The group slownesses that the points allow."""
    travel: float
    """Arrival time over offset, which the source's delay makes a little more than the group slowness."""
    turns: float
    """Wavelengths in a receiver spacing, at its lowest frequency."""
    misfit: float
    shear: float
    """To the model of the main mode, and the shear slowness at which that is least."""

    def radial_number(self, mud: float, diameter: float) -> float:
        """The typical radial wavenumber in the mud, times the radius. A wall that yields only lowers it."""
        points = zip(self.frequencies, self.slowness, strict=True)
        return (
            math.pi
            * diameter
            * median(at * math.sqrt(max(mud**2 - slowness**2, 0)) for at, slowness in points)
        )

    def near(self, frequency: float) -> float:
        """The phase slowness (s/m) at `frequency` (Hz), or at the nearer end."""
        return float(np.interp(frequency, self.frequencies, self.slowness))

    @property
    def onset(self) -> float:
        """The phase slowness at its lowest frequencies."""
        return median(self.slowness[:3])


class Surroundings(NamedTuple):
    """One row of a `Setting`."""

    mud: float
    diameter: float
    compressional: float
    shear: float
    has_tool: bool
    has_steel: bool
    slowest_stoneley: float

    @property
    def usual_mud(self) -> float:
        return self.mud if math.isfinite(self.mud) else USUAL_MUD

    def may_be_stoneley(self, track: Track) -> bool:
        """Near the mud's slowness, the model's tolerance would let in the top of another mode's curve."""
        if track.misfit > FITS or track.phase > _SOFT_ROCK * self.usual_mud:
            return track.misfit < FITS
        # A soft tool can make it faster than the mud, and slower at high frequency, as leaky P is.
        least = _MUD_MARGIN * self.mud if math.isfinite(self.mud) else FASTEST_MUD
        rises = median(track.slowness[-3:]) > SAME * track.onset and track.phase < SAME * self.usual_mud
        is_plain = median(track.slowness[:5]) > least and not rises
        return (is_plain or self.has_tool) and track.least_group < MOST_STONELEY_DISPERSION * track.phase

    def is_faster_than_shear(self, track: Track) -> bool:
        limit = BELOW_SHEAR * self.shear if math.isfinite(self.shear) else LEAST_VPVS * self.compressional
        return track.onset < limit

    def is_over_cut_off(self, track: Track) -> bool:
        return not track.radial_number(self.usual_mud, self.diameter) < _LEAST_RADIAL

    def may_be_bending(self, track: Track) -> bool:
        """Whether a dipole's track may be the bending of a tool or a loose pipe, which the mud slows."""
        is_slow = track.phase > self.usual_mud
        return is_slow and (
            track.most_group < _BENDING * track.phase or (self.has_steel and math.isnan(self.shear))
        )

    def may_be_leaky_p(self, track: Track) -> bool:
        """A tool, a pipe and a collar have fast waves too. Only the rock's P tells leaky P from them."""
        if not (self.has_tool or self.has_steel):
            return not track.onset * SAME < self.compressional
        near_p = self.compressional / SAME < track.onset < LEAST_VPVS * self.compressional
        return near_p and not (self.has_steel and track.onset < SAME * CEMENTED_STEEL)
