"""The stretches of a log that deserve a look, the worst first."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from sonicproc.engine.delivery.compare import Comparison
from sonicproc.engine.summary import Rating, ratings
from sonicproc.io.logs.mnemonics import VENDOR_NAMES
from sonicproc.methods.picking.picks import WRONG_WAVE, Flag
from sonicproc.model import Array, Log
from sonicproc.plots.depth import DepthGrid
from sonicproc.plots.flags import flag_counts
from sonicproc.plots.index import OCCASIONAL, SUPERSEDED
from sonicproc.plots.results import StepResult
from sonicproc.plots.steps.finished import FINISHED
from sonicproc.plots.vendor import AGREEMENT, vendor_curve

Kind = Literal["unlike the vendor's", "unlike the repeat's", "NULL", "flagged", "edited"]
# A trusted value that another log contradicts may be a wrong number that looks right.
_WEIGHTS: dict[Kind, float] = {
    "unlike the vendor's": 6,
    "unlike the repeat's": 6,
    "NULL": 2,
    "flagged": 1,
    "edited": 0.5,
}
_WRONG_WAVE_WEIGHT = 2  # of a flag that doubts which wave a pick is
# By how much they are used. What follows from them is flagged wherever they are, and so counts for little.
_CURVE_WEIGHTS, _OTHER_CURVES = {"DTCO": 4, "DTSM": 3, "DTSF": 2, "DTSS": 2, "DTST": 2}, 0.25
_BRIDGED = 2  # good frames, across which a stretch goes on
_SIGMAS = 3  # of the difference from a repeat, within which it is chance


@dataclass(frozen=True)
class Interval:
    curve: str
    kind: Kind
    rows: Array
    """The frames that are of this kind. There may be a few others among them."""
    worst: int
    why: str
    score: float
    also: tuple[str, ...] = ()
    """Other curves of which just the same holds."""


def ranked_intervals(
    log: Log, results: Sequence[StepResult], repeats: Mapping[str, Comparison]
) -> list[Interval]:
    """A stretch scores the weights of its kind and curve, times the root of its number of frames."""
    grid = DepthGrid(log.depth, 2)
    # With this added to each frame's number, a gap in depth is too long to be bridged.
    apart = _BRIDGED * 2 * np.cumsum(np.append(0, grid.tops[1:] > grid.bottoms[:-1] + 1e-9))
    found = [one for each in filter(_is_listed, ratings(log)) for one in _by_flag(each, apart)]
    for result in (result for result in results if result.name in ("stc", FINISHED)):
        for name in VENDOR_NAMES:
            ours = result.curve(name)
            theirs = vendor_curve(log, name, ours.unit) if ours else None
            if ours and theirs and (quality := log.quality_of(ours)):
                trusted = np.where(quality.values == 0, ours.values, np.nan)
                found += _unlike(
                    ours.name, "unlike the vendor's", trusted / theirs.values - 1, theirs.name, apart
                )
    for name, comparison in repeats.items():
        for curve in comparison.curves:
            by_chance = np.abs(curve.first - curve.second) <= _SIGMAS * curve.sigma
            excess = np.where(
                by_chance, 0, curve.first / np.where(curve.second > 0, curve.second, np.nan) - 1
            )
            found += _unlike(curve.name, "unlike the repeat's", excess, name, apart)
    distinct: dict[tuple[str, str, bytes], Interval] = {}
    for one in sorted(found, key=lambda one: (-one.score, one.rows[0])):
        first = distinct.get(key := (one.kind, one.why, one.rows.tobytes()))
        distinct[key] = replace(first, also=(*first.also, one.curve)) if first else one
    return list(distinct.values())


def _is_listed(rating: Rating) -> bool:
    """The summary says why a whole well lacks a curve, and such long stretches would head the list."""
    lacking = rating.title.startswith(OCCASIONAL) and not rating.picked.any()
    return not (lacking or rating.title.startswith(SUPERSEDED))


def _runs(marked: Array, apart: Array) -> list[Array]:
    rows = np.flatnonzero(marked)
    return np.split(rows, np.flatnonzero(np.diff(rows + apart[rows]) > _BRIDGED + 1) + 1) if rows.size else []


def _score(curve: str, kind: Kind, frames: float) -> float:
    weight = next(
        (weight for name, weight in _CURVE_WEIGHTS.items() if curve.startswith(name)), _OTHER_CURVES
    )
    return float(weight * _WEIGHTS[kind] * np.sqrt(frames))


def _by_flag(rating: Rating, apart: Array) -> Iterator[Interval]:
    bits, picked, flag_set = rating.bits, rating.picked, rating.quality.flag_set
    edited, doubted = ((bits & int(flags) > 0) & (flag_set == "pick") for flags in (Flag.EDITED, WRONG_WAVE))
    kinds: dict[Kind, Array] = {
        "edited": edited,
        "NULL": ~picked & ~edited,
        "flagged": picked & ~rating.trusted & ~edited,
    }
    for kind, marked in kinds.items():
        for rows in _runs(marked, apart):
            counts = flag_counts(bits[rows] & ~int(Flag.EDITED), flag_set)
            why = ", ".join(sorted(counts, key=lambda name: -counts[name]))
            flags = np.bitwise_count(bits[rows])
            most = rows[flags == flags.max()]
            weight = 1 + (_WRONG_WAVE_WEIGHT - 1) * doubted[rows].mean() * (kind == "flagged")
            score = weight * _score(rating.title, kind, len(rows))
            yield Interval(rating.title, kind, rows, int(most[len(most) // 2]), why, score)


def _unlike(curve: str, kind: Kind, excess: Array, other: str, apart: Array) -> Iterator[Interval]:
    """`excess` is ours over theirs, less 1."""
    for rows in _runs(np.abs(excess) > AGREEMENT, apart):
        worst = int(rows[np.abs(excess[rows]).argmax()])
        why = f"up to {abs(excess[worst]):.0%} {'above' if excess[worst] > 0 else 'below'} {other}"
        yield Interval(curve, kind, rows, worst, why, _score(curve, kind, len(rows)))
