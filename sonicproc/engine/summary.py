"""What came of a well, and of each well of a batch."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

import numpy as np

from sonicproc.methods.picking.picks import Flag
from sonicproc.model import Array, Curve, Log
from sonicproc.steps.flags import Meaning, explain

BAD_RECEIVERS = "BADRX"
_EXPLAINED_BELOW = 0.5  # share of trusted frames under which the summary says why
_MOST_PARTS = 8  # of a set, in one line


@dataclass(frozen=True)
class Rating:
    """A QC curve, and what it says of each frame."""

    title: str
    quality: Curve
    curve: Curve | None
    """The curve that it is named after. None where it stands for a set, as DISP_QC and MOD_QC do."""
    results: tuple[Curve, ...]
    """That curve, or else those of the set that have an error curve, or else the whole set."""

    @property
    def bits(self) -> Array:
        return np.nan_to_num(self.quality.values).astype(np.int64)

    @property
    def written(self) -> Array:
        """(results, frames) bools: where there is a value."""
        return np.asarray(np.isfinite([curve.values for curve in self.results]))

    @property
    def picked(self) -> Array:
        return np.asarray(self.written.any(axis=0))

    @property
    def trusted(self) -> Array:
        return np.asarray(self.picked & (self.quality.values == 0))

    @property
    def picked_share(self) -> float:
        """Of all the values that the results could hold."""
        return float(self.written.mean())

    @property
    def trusted_share(self) -> float:
        return float((self.written & self.trusted).mean())

    def commonest_reason(self) -> Meaning:
        """Why frames are not trusted. That a value is NULL counts only where no other bit says why."""
        causes = self.bits[np.nonzero(~(self.written & self.trusted))[1]] & ~int(Flag.NOT_FOUND)
        causes = np.where(causes > 0, causes, int(Flag.NOT_FOUND))
        bits = [1 << place for place in range(int(causes.max()).bit_length())]
        commonest = max(bits, key=lambda bit: np.count_nonzero(causes & bit))
        return explain(commonest, self.quality.flag_set, self.title)


@dataclass(frozen=True)
class CurveShare:
    """How much of a curve that a QC curve rates can be used. Shares are of all frames, from 0 to 1."""

    name: str
    picked: float
    trusted: float
    reason: str = ""
    """The commonest one for not trusting a frame. Empty, like `remedy`, if half or more are trusted."""
    remedy: str = ""
    parts: tuple[tuple[str, float], ...] = ()
    """Where it is the mean of a set of curves that differ, each one's name and picked share."""


@dataclass(frozen=True)
class BadReceiver:
    receiver: int
    """Counted from 1 at the nearest."""
    frames: int


@dataclass(frozen=True)
class WellSummary:
    well: str
    """The name in the file's header; it may be empty."""
    frames: int
    top: float
    bottom: float
    depth_unit: str
    curves: tuple[CurveShare, ...] = ()
    bad_receivers: tuple[BadReceiver, ...] = ()
    assumptions: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    damaged: bool = False


Status = Literal["done", "partial", "skipped", "failed"]


@dataclass(frozen=True)
class BatchEntry:
    """One well of a batch. `partial` is a damaged file that was salvaged; `skipped` was already current."""

    input: Path
    status: Status
    seconds: float
    output: Path | None = None
    report: Path | None = None
    summary: WellSummary | None = None
    """None only where the well failed."""
    error: str = ""
    exit_status: int = 0
    """What a run on this well alone would have returned."""


def percent(share: float) -> str:
    """Only none is 0% and only all is 100%."""
    return f"{round(100 * share) if share in (0, 1) else min(max(round(100 * share), 1), 99)}%"


def _breakdown(share: CurveShare) -> str:
    """How much of each curve of a set was written; of a few spread over it, if it is large."""
    count = len(share.parts)
    shown = (share.parts[round(at)] for at in np.linspace(0, count - 1, min(count, _MOST_PARTS)))
    text = ", ".join(f"{name} {percent(picked)}" for name, picked in shown)
    return f"{share.name} is the mean of {count} curves{', among them' * (count > _MOST_PARTS)}: {text}"


def advice(summary: WellSummary) -> list[str]:
    """What a set's share is made of, then each reason for which curves are mostly not trusted."""
    names: dict[str, list[str]] = {}
    for curve in summary.curves:
        if curve.reason:
            names.setdefault(f"{curve.reason}. {curve.remedy}", []).append(curve.name)
    sets = [_breakdown(curve) for curve in summary.curves if curve.parts]
    return sets + [f"{', '.join(curves)} under half trusted: {text}" for text, curves in names.items()]


def summarise(log: Log) -> WellSummary:
    depth = log.depth
    return WellSummary(
        well=log.well.name,
        frames=len(depth),
        top=round(float(depth[0]), 4),
        bottom=round(float(depth[-1]), 4),
        depth_unit=log.well.depth_unit,
        curves=tuple(map(_share, ratings(log))),
        bad_receivers=_bad_receivers(log),
        assumptions=log.assumptions,
        warnings=log.warnings,
        damaged=log.well.damaged,
    )


def ratings(log: Log) -> list[Rating]:
    """One for each QC curve that rates another, in the log's order."""
    found = []
    for quality in log.curves.values():
        if rated := {name: curve for name, curve in log.curves.items() if curve.quality == quality.name}:
            title = quality.name.replace("_QC", "", 1)
            named = [rated[title]] if title in rated else [each for each in rated.values() if each.error]
            found.append(Rating(title, quality, rated.get(title), tuple(named or rated.values())))
    return found


def _share(rating: Rating) -> CurveShare:
    share = CurveShare(rating.title, rating.picked_share, rating.trusted_share)
    if np.ptp(picked := rating.written.mean(axis=1)):
        share = replace(
            share, parts=tuple(zip((each.name for each in rating.results), picked.tolist(), strict=True))
        )
    if share.trusted >= _EXPLAINED_BELOW:
        return share
    meaning = rating.commonest_reason()
    return replace(share, reason=f"{meaning.reason} ({meaning.name})", remedy=meaning.remedy)


def _bad_receivers(log: Log) -> tuple[BadReceiver, ...]:
    mask = np.zeros(len(log.well.depth), np.int64)
    for name, curve in log.curves.items():
        if name.startswith(BAD_RECEIVERS):
            mask |= np.nan_to_num(curve.values).astype(np.int64)
    counts = (np.count_nonzero(mask >> bit & 1) for bit in range(int(mask.max()).bit_length()))
    return tuple(BadReceiver(number, int(count)) for number, count in enumerate(counts, 1) if count)
