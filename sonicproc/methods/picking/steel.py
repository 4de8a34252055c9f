"""Finding a pipe's or a collar's arrival, which has steel's slowness and keeps its time as the rock changes.

Limestone has the same slowness. But its shear follows at the ratio of hard rock, and outweighs it.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sonicproc.borehole.hole import Hole
from sonicproc.borehole.relations import CEMENTED_STEEL, HIGH_VPVS, STEEL, THICKLY_CEMENTED_STEEL
from sonicproc.borehole.strings import coated_slowness
from sonicproc.methods.depth.running import running_mean, running_median
from sonicproc.methods.picking.candidates import Candidates
from sonicproc.methods.picking.first import First
from sonicproc.methods.picking.scan import Scan
from sonicproc.methods.picking.scores import MUD_PATH
from sonicproc.methods.picking.subtraction import Steady
from sonicproc.methods.picking.tracking import choose
from sonicproc.model import Array
from sonicproc.units import US_PER_FT

_NEAR = 3 * US_PER_FT  # the spread of steel's picks from pipe to pipe, and with noise
_VERY_NEAR = 1.5 * US_PER_FT  # and within one pipe
_DRIFT = 15 * US_PER_FT  # time along depth; a changing bond gives less, and a boundary with limestone more
_MOSTLY = 0.7  # of the frames within an array's length
_OF_RUN = 0.1  # with so much of a run shown to be steel, all of it is
_FEWEST = 20  # frames, for steel to be suspected from its slowness alone
_LONGEST = 15.0  # metres that share a template: about a joint of pipe, and several beds
_EXAMPLES = 32  # frames from which a template is made; its noise is then 15 dB under theirs
_FEWEST_EXAMPLES = 3
_SHORTEST = 5  # frames in a run that rings
_UNLIKE = 1.25  # the range of shear slowness that rocks of one P slowness do not span


class Ringing(NamedTuple):
    """The verdict on the pipe. The arrays are (frames,) bools."""

    rings: Array
    """The first arrival is the pipe's."""
    suspect: Array
    """It is, or cannot be told from it."""
    proven: bool
    """Whether the rock changed behind any of them."""

    @classmethod
    def none(cls, frames: int) -> "Ringing":
        return cls(np.zeros(frames, bool), np.zeros(frames, bool), False)

    @property
    def warning(self) -> str:
        """For a user who has not said where the casing ends; empty if nothing rings."""
        if not self.suspect.any():
            return ""
        symptom = "keeps its time while the rock changes" if self.proven else "has the slowness of steel"
        return (
            f"the first arrival {symptom}, so {self.suspect.sum()} of {len(self.suspect)} frames are taken "
            "to be in ringing casing. Give --casing-depth: the shoe or, in open hole, a depth above the log."
        )


class Steel(NamedTuple):
    """What rings in a well. The arrays are (frames,)."""

    pipe: Ringing
    on_collar: bool
    in_doubt: Array
    """The first arrival may be the collar's or the rock's."""
    faint: Array
    """The pipe rings so faintly that it is bonded."""
    stretches: tuple[Steady, ...]
    """Of what is to be subtracted."""
    amplitude: Array
    attenuation: Array
    """Of the first arrival: its rms over the frame's peak, and its loss in Np/m."""

    @classmethod
    def none(cls, frames: int) -> "Steel":
        nowhere, unknown = np.zeros(frames, bool), np.full(frames, np.nan)
        return cls(Ringing.none(frames), False, nowhere, nowhere, (), unknown, unknown)

    @property
    def present(self) -> Array:
        """Where the first break may be the steel's."""
        present = self.pipe.suspect | self.in_doubt
        for stretch in self.stretches:
            present[stretch.rows] = True
        return present


def find_steel(
    scan: Scan, found: Candidates, depth: Array, hole: Hole, on_collar: bool, dipole: Array
) -> Steel:
    """In the head waves' `scan`, whose candidates are `found`. `dipole` is (frames,) shear slowness or NaN.

    A collar's arrival would pass for a pipe's, so on one there is no casing unless that is stated.
    """
    first, unstated = First.of(found), -np.inf if on_collar else np.inf
    in_pipe = depth <= (unstated if hole.shoe is None else hole.shoe)
    pipe = _ringing(first, found, depth, dipole, hole, in_pipe)
    stretches = _pipe_stretches(first, pipe.rings, depth, found) if pipe.rings.any() else []
    collar, in_doubt = (
        _collar(first, ~pipe.rings, found.window) if on_collar else (None, np.zeros_like(in_pipe))
    )
    faint = running_mean(first.faint, depth, 2 * found.geometry.centre) > _MOSTLY
    energy, attenuation = (
        choose(each, first.slot) for each in (scan.arrivals.energy, scan.arrivals.attenuation)
    )
    return Steel(
        pipe, on_collar, in_doubt, faint, (*stretches, *filter(None, [collar])), np.sqrt(energy), attenuation
    )


def _ringing(
    first: First, found: Candidates, depth: Array, dipole: Array, hole: Hole, in_pipe: Array
) -> Ringing:
    slowness, offset, aperture = first.slowness, found.geometry.centre, found.geometry.aperture
    # A window opens within a quarter of its length of the onset.
    keeps = _is_level(first.time, depth, offset / 2, _DRIFT * offset / 2 + found.window / 4)
    keeps &= first.time < slowness * offset + MUD_PATH + found.window / 2
    level = in_pipe & keeps & _is_level(slowness, depth, offset / 2, _NEAR)
    smoothed = running_median(slowness)

    def seeds_up_to(slowest: Array | float) -> list[Array]:
        return [
            _persistent(sign & level & is_steely(smoothed, slowest), depth, aperture)
            for sign in (first.other_rock | (dipole > 1.1 * HIGH_VPVS * slowness), first.no_shear)
        ]

    # Thick cement makes a pipe as slow as sandstone, or as dolomite's shear. That needs more proof.
    slowest = np.full(len(depth), CEMENTED_STEEL)
    shown = smoothed[np.any(seeds_up_to(THICKLY_CEMENTED_STEEL), axis=0)].max(initial=0)
    if shown + _NEAR > CEMENTED_STEEL and (
        hole.shoe is not None
        or seeds_up_to(CEMENTED_STEEL)[0].any()
        or _rock_varies(first, np.flatnonzero(level & (np.abs(smoothed - shown) < _NEAR)))
    ):
        slowest[:] = shown + _NEAR
    for casing, frames in hole.cased:
        slowest[frames] = np.fmax(CEMENTED_STEEL, coated_slowness(casing, hole.diameter[frames]) + _NEAR)
    steady, seeds = level & is_steely(smoothed, slowest), seeds_up_to(slowest)
    proven = bool(seeds[0].any())
    is_cased, lone = proven or hole.shoe is not None, np.zeros_like(steady)
    signs = seeds[0] | seeds[1]
    if is_cased:
        signs |= _persistent(first.loudest & steady, depth, aperture)
    for rows in _level_runs(first, steady, depth, found) if is_cased or signs.any() else ():
        lone[rows] = signs[rows].mean() > _OF_RUN or (is_cased and _rock_varies(first, rows))
    lone |= steady & (running_mean(signs, depth, 2 * offset) > 0)
    # While the source crosses the end of a ringing pipe, its arrival at the array does change in time.
    beside = (running_mean(lone, depth, 2 * offset) > 0) & is_steely(slowness, slowest, 2 * _NEAR)
    suspect, near = lone | (in_pipe & beside), in_pipe & (np.abs(slowness - STEEL) < _NEAR)
    if (np.abs(slowness - STEEL) < _VERY_NEAR).sum() >= max(_FEWEST, np.isfinite(slowness).sum() / 2):
        suspect |= near | (in_pipe & (running_mean(near, depth, 2 * aperture) > 0.5))
    elif hole.shoe is not None:
        suspect |= near & ~first.hard_rock
    rings = np.zeros_like(lone)
    for rows in _level_runs(first, lone, depth, found) if is_cased else ():
        rings[rows[0] : rows[-1] + 1] = len(rows) >= _SHORTEST
    return Ringing(rings & in_pipe, suspect | (rings & in_pipe), proven)


def _level_runs(first: First, steady: Array, depth: Array, found: Candidates) -> Iterator[Array]:
    """The rows of the (frames,) `steady`, in runs over which the first arrival stays the same."""
    slowness, time = (running_median(np.where(steady, each, np.nan)) for each in (first.slowness, first.time))
    rows = np.flatnonzero(steady & np.isfinite(slowness))
    for run in np.split(rows, np.flatnonzero(np.diff(depth[rows]) > found.geometry.aperture) + 1):
        while len(run):
            same = np.abs(slowness[run] - slowness[run[0]]) < _NEAR
            same &= np.abs(time[run] - time[run[0]]) < found.window / 3
            level, run = np.split(run, [np.append(same, False).argmin()])
            yield level


def _rock_varies(first: First, rows: Array) -> bool:
    """Whether the wave behind the first changes more in these frames than it can with one P slowness."""
    behind = first.behind[rows][np.isfinite(first.behind[rows])]
    if len(behind) < _SHORTEST:
        return False
    low, high = np.quantile(running_median(behind), [0.05, 0.95])
    return bool(high > _UNLIKE * low)


def _pipe_stretches(first: First, rings: Array, depth: Array, found: Candidates) -> list[Steady]:
    """The frames that ring, in stretches that can share a template. Stray first arrivals do not part them."""
    usual = np.abs(first.slowness - running_median(first.slowness, _SHORTEST)) < _NEAR
    stretches = []
    for run in _level_runs(first, rings & usual, depth, found):
        for rows in np.array_split(run, min(int(np.ptp(depth[run]) / _LONGEST) + 1, len(run))):
            slowness, time = (float(np.median(each[rows])) for each in (first.slowness, first.time))
            behind = first.behind_time[rows][np.isfinite(first.behind_time[rows])]
            even = len(behind) > len(rows) / 2 and bool(
                np.ptp(np.quantile(behind, [0.25, 0.75])) < found.window / 4
            )
            stretches.append(Steady(rows, _spread(rows), slowness, time, in_pipe=True, even_rock=even))
    if not stretches:
        return stretches
    rows = np.flatnonzero(rings)
    starts = np.searchsorted(rows, [stretch.rows[0] for stretch in stretches[1:]])
    return [each._replace(rows=own) for each, own in zip(stretches, np.split(rows, starts), strict=True)]


def _collar(first: First, rows: Array, window: float) -> tuple[Steady | None, Array]:
    """The arrival that the (frames,) `rows` share whatever their rock, and the frames in doubt without one.

    A good isolator leaves none. That shows only where the rock is slow, and its P then comes first.
    """
    steely = rows & is_steely(first.slowness, slack=_NEAR)
    proven = steely & (first.other_rock | first.no_shear)
    usual = proven if proven.sum() >= _FEWEST_EXAMPLES else steely
    if usual.sum() < _FEWEST_EXAMPLES:
        return None, steely
    slowness, time = (float(np.median(each[usual])) for each in (first.slowness, first.time))
    same = steely & (np.abs(first.slowness - slowness) < _NEAR) & (np.abs(first.time - time) < window / 2)
    rocks = np.flatnonzero(same & np.isfinite(first.behind))
    if (proven & same).sum() < _FEWEST_EXAMPLES and not _rock_varies(first, rocks):
        is_quiet = (rows & (first.slowness > CEMENTED_STEEL + 2 * _NEAR)).sum() >= _FEWEST_EXAMPLES
        return None, steely & (not is_quiet)
    # As many kinds of rock as there are, however thick the beds of one.
    examples = _spread(np.flatnonzero(proven & same))
    if len(rocks):
        low, high = np.quantile(first.behind[rocks], [0.05, 0.95])
        kinds = np.linspace(low, high, _EXAMPLES)
        examples = np.union1d(examples, rocks[np.abs(first.behind[rocks, None] - kinds).argmin(axis=0)])
    return Steady(np.flatnonzero(rows), examples, slowness, time), np.zeros_like(rows)


def is_steely(slowness: Array, slowest: Array | float = CEMENTED_STEEL, slack: float = 0) -> Array:
    """Whether each `slowness` (s/m) lies between that of a free pipe and of one with cement stuck to it."""
    steely: Array = (slowness > STEEL - _NEAR - slack) & (slowness < slowest + slack)
    return steely


def _spread(rows: Array) -> Array:
    return rows.take(np.linspace(0, len(rows) - 1, min(_EXAMPLES, len(rows))).astype(int))


def _is_level(values: Array, depth: Array, reach: float, tolerance: float) -> Array:
    """Whether the `values` are the same at `reach` above, or at `reach` below."""
    level = running_median(values)
    above, below = (np.abs(np.interp(depth + side * reach, depth, level) - level) for side in (-1, 1))
    keeps: Array = np.fmin(above, below) < tolerance
    return keeps


def _persistent(sign: Array, depth: Array, aperture: float) -> Array:
    """Where a (frames,) `sign` of steel holds in three frames in a row, and over most of an array."""
    seeds = sign & (running_mean(sign, depth, aperture) > _MOSTLY)
    persistent: Array = np.convolve(seeds, np.ones(3))[1:-1] == 3
    return persistent
