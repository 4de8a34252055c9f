"""The time that a wave takes along the whole path from the source, through whatever beds lie on it."""

from dataclasses import dataclass, replace

import numpy as np

from sonicproc.methods.depth.running import running_mean, running_median
from sonicproc.methods.picking.picks import Flag, Picks
from sonicproc.model import Array, Geometry

_TIMING = 0.15  # of the travel time: caves at both ends, and the blur of the beds by the array
_JUDGED_OVER = 50.0  # metres; long enough to hold a boundary in nearly any rock


@dataclass(frozen=True)
class Path:
    """From the source to the middle of the array. Arrays are (frames,) in SI."""

    depth: Array
    geometry: Geometry
    source_below: bool

    @property
    def direction(self) -> int:
        """1 where depth increases towards the source."""
        return 1 if self.source_below else -1

    @property
    def source(self) -> Array:
        return self.depth + self.direction * self.geometry.centre

    def travel(self, slowness: Array) -> Array:
        """The integral of `slowness` from the source. It crosses gaps on a line, and is level outside."""
        found, offset = np.isfinite(slowness), self.geometry.centre
        if not found.any():
            return slowness
        ends = np.concatenate([[self.depth[0] - offset], self.depth[found], [self.depth[-1] + offset]])
        known = np.pad(slowness[found], 1, mode="edge")
        elapsed = np.concatenate([[0], np.cumsum(np.diff(ends) * (known[1:] + known[:-1]) / 2)])
        travel: Array = np.abs(np.interp(self.source, ends, elapsed) - np.interp(self.depth, ends, elapsed))
        return travel

    def is_logged(self, slowness: Array) -> Array:
        """Whether nearly all of the path has a `slowness`."""
        inside = (self.source >= self.depth[0]) & (self.source <= self.depth[-1])
        found = running_mean(np.isfinite(slowness), self.depth, self.geometry.centre)
        logged: Array = inside & (
            np.interp((self.depth + self.source) / 2, self.depth, found) > 1 - 2 * _TIMING
        )
        return logged

    def expected_time(self, picks: Picks) -> Array:
        """When the wave should come: `travel`, and the usual delay in the mud. NaN off the logged path."""
        travel = np.where(self.is_logged(picks.slowness), self.travel(picks.slowness), np.nan)
        delay = (picks.time - travel)[np.isfinite(picks.time - travel)]
        return travel + (np.median(delay) if len(delay) else np.nan)

    def continuity(self, picks: Picks) -> Array:
        """Where the frames overlap, and the times show that they come from one continuous earth.

        There a time changes along depth as `travel` does. If each frame has a rock of its own, it changes as
        slowness times offset. The squared misfits of the two, over a metre or so, are compared.
        Picks that may be the steel's say nothing. Where most are such, overlap alone decides.
        """
        geometry, step = self.geometry, np.diff(self.depth)
        if np.ptp(self.depth) < geometry.centre:
            return np.zeros(len(self.depth), bool)
        close = step <= 1.05 * max(geometry.aperture / 2, geometry.spacing)
        overlaps = np.append(close, False) | np.append(False, close)
        steely = picks.flags & int(Flag.CASING) != 0
        vote = self._votes(replace(picks, slowness=np.where(steely, np.nan, picks.slowness)))
        shown = (running_mean(vote, self.depth, _JUDGED_OVER) > 0) & (vote.sum() > 0)
        continuous: Array = overlaps & (shown | (running_mean(steely, self.depth, _JUDGED_OVER) > 0.5))
        return continuous

    def _votes(self, picks: Picks) -> Array:
        """(frames,) by how much one earth fits the times better than stations do; 0 without a pick."""
        geometry, found, vote = self.geometry, np.isfinite(picks.slowness), np.zeros(len(self.depth))
        if found.sum() < 2:
            return vote
        depth, lag = self.depth[found], max(geometry.aperture, geometry.centre / 3)
        time, slowness = (running_median(values[found]) for values in (picks.time, picks.slowness))
        later = np.minimum(np.searchsorted(depth, depth + lag), len(depth) - 1)
        lefts = (time - slowness * geometry.centre, time - self.travel(picks.slowness)[found])
        local, along = ((left[later] - left) ** 2 for left in lefts)
        most = (picks.duration[found] / 2) ** 2  # so that a wrong pick counts for no more than a boundary
        vote[found] = np.clip(local - along, -most, most) * (depth[later] - depth < 2 * lag)
        return vote

    def flag_timing(
        self, picks: Picks, continuous: Array, sooner: Array | None = None, along: Picks | None = None
    ) -> Picks:
        """Flag head waves whose time fits neither their own slowness nor that of the beds back to the source.

        In a `continuous` earth, a path that is not logged can explain any time, and a wave may have started
        as one that comes `sooner`. The picks `along` give the rock where this wave has gaps.
        """
        found = np.isfinite(picks.slowness)
        if not found.any():
            return picks
        rock = np.where(found | (along is None), picks.slowness, (along or picks).slowness)
        local, travel = picks.slowness * self.geometry.centre, self.travel(rock)
        delay = np.median(
            (picks.time - np.where(continuous & self.is_logged(picks.slowness), travel, local))[found]
        )
        earliest, latest = np.minimum(local, travel) + delay, np.maximum(local, travel) + delay
        if sooner is not None:
            earliest = np.where(continuous, np.fmin(earliest, sooner), earliest)
        misfit = np.maximum(earliest - picks.time, picks.time - latest)
        judged = ~continuous | self.is_logged(rock)
        return picks.flagged(judged & (misfit > _TIMING * local + picks.duration / 2), Flag.TIME_MISMATCH)
