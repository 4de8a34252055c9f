"""The slowness picks that came with a file, and how ours differ from them."""

from dataclasses import dataclass

import numpy as np

from sonicproc import units
from sonicproc.io.logs.mnemonics import VENDOR_NAMES
from sonicproc.model import Array, Curve, Log

AGREEMENT = 0.05  # relative: two sigmas of a pick that is just trusted


@dataclass(frozen=True)
class Comparison:
    """Ours less theirs, in our unit, over the frames where ours is trusted and theirs is not NULL."""

    ours: Curve
    theirs: Curve
    frames: int
    median: float
    spread: float
    """The 90th percentile of the absolute difference."""
    agreeing: float
    """The share within AGREEMENT."""
    only_ours: int
    only_theirs: int


def vendor_curve(log: Log, name: str, unit: str) -> Curve | None:
    """The input's own curve for our curve `name`, in `unit`. One without a unit of slowness is not used."""
    for theirs in (log.well.logs[each] for each in VENDOR_NAMES.get(name, ()) if each in log.well.logs):
        known = units.identify(theirs.unit)
        if known and known[0] == "slowness" and (theirs.values > 0).any():
            values = np.where(theirs.values > 0, theirs.si("slowness"), np.nan)
            return Curve.from_si(theirs.name, values, unit, theirs.description)
    return None


def compare(ours: Curve, trusted: Array, theirs: Curve) -> Comparison:
    mine, given = trusted & np.isfinite(ours.values), np.isfinite(theirs.values)
    both = mine & given
    difference = (ours.values - theirs.values)[both]
    figures = [np.nan] * 3
    if both.any():
        close = np.abs(difference) <= AGREEMENT * theirs.values[both]
        figures = [np.median(difference), np.percentile(np.abs(difference), 90), close.mean()]
    median, spread, agreeing = map(float, figures)
    alone = int((mine & ~given).sum()), int((given & ~mine).sum())
    return Comparison(ours, theirs, int(both.sum()), median, spread, agreeing, *alone)
