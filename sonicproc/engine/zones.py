"""Depth zones: which frames each covers, and putting its results into the well's."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from sonicproc.engine.chain import Zone
from sonicproc.engine.conditioning import spread_rows
from sonicproc.errors import UsageError
from sonicproc.model import Array, Curve, Well

PADDING_FRAMES = 64
"""Processed on each side of a zone and then dropped, so that tracking and stacking do not see an edge."""
_DEPTH_TOLERANCE = 5e-5  # metres; half the last digit of a depth as it is written


@dataclass(frozen=True, eq=False)
class Stretch:
    """The frames of a zone. The whole well has no name."""

    name: str
    rows: range
    seen: Array
    """What steps are shown: the zone, its padding, and the sample from which defaults are chosen."""

    @classmethod
    def around(cls, name: str, rows: range, frames: int) -> "Stretch":
        padded = np.arange(max(rows.start - PADDING_FRAMES, 0), min(rows.stop + PADDING_FRAMES, frames))
        return cls(name, rows, np.union1d(padded, spread_rows(frames)))


def stretches(zones: Sequence[Zone], well: Well) -> list[Stretch]:
    """One for each zone, with no rows where the zone misses the well. Both ends of a zone are included."""
    limits = [
        (
            zone.top.metres(well.depth_unit) if zone.top else -np.inf,
            zone.bottom.metres(well.depth_unit) if zone.bottom else np.inf,
        )
        for zone in zones
    ]
    for zone, (top, bottom) in zip(zones, limits, strict=True):
        if top >= bottom:
            raise UsageError(f"the zone from {zone} is empty. Its top must be the smaller depth.")
    for (zone, one), (other, two) in combinations(zip(zones, limits, strict=True), 2):
        if min(one[1], two[1]) - max(one[0], two[0]) > _DEPTH_TOLERANCE:
            raise UsageError(f"the zones from {zone} and from {other} overlap. Split them where they meet.")
    found = []
    for number, (top, bottom) in enumerate(limits, 1):
        start, stop = map(
            int, np.searchsorted(well.depth, [top - _DEPTH_TOLERANCE, bottom + _DEPTH_TOLERANCE])
        )
        found.append(Stretch.around(f"zone{number}", range(start, stop), len(well.depth)))
    return found


def curves_at(curves: Mapping[str, Curve], rows: Array) -> dict[str, Curve]:
    return {name: replace(curve, values=curve.values[rows]) for name, curve in curves.items()}


def part_of(well: Well, rows: Array) -> Well:
    return replace(well, depth=well.depth[rows], logs=curves_at(well.logs, rows))


def spliced(
    whole: Mapping[str, Curve], zone: Mapping[str, Curve], stretch: Stretch, frames: int
) -> dict[str, Curve]:
    """One step's curves, with the zone's values in the zone. What only one side has is NULL in the other."""
    rows, result = np.array(stretch.rows), {}
    for name, curve in {**whole, **zone}.items():
        values = np.array(whole[name].values, float) if name in whole else np.full(frames, np.nan)
        values[rows] = zone[name].values[np.searchsorted(stretch.seen, rows)] if name in zone else np.nan
        usual = whole.get(name, curve)
        rated = usual.rated_by(usual.quality or curve.quality, usual.error or curve.error)
        result[name] = replace(rated, values=values)
    return result
