"""What came of a well, and of each well of a batch."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np

from sonicproc.methods.picking.picks import Flag
from sonicproc.model import Array, Curve, Log

BAD_RECEIVERS = "BADRX"


@dataclass(frozen=True)
class Rating:
    """A QC curve, and what it says of each frame."""

    title: str
    quality: Curve
    curve: Curve | None
    """The curve that it is named after. None where it stands for a set, as DISP_QC and MOD_QC do."""

    @property
    def bits(self) -> Array:
        return np.nan_to_num(self.quality.values).astype(np.int64)

    @property
    def picked(self) -> Array:
        found = np.isfinite(self.quality.values) & (self.bits & Flag.NOT_FOUND == 0)
        return np.asarray(np.isfinite(self.curve.values) if self.curve else found)

    @property
    def trusted(self) -> Array:
        return np.asarray(self.picked & (self.quality.values == 0))


@dataclass(frozen=True)
class CurveShare:
    """How much of a curve that a QC curve rates can be used. Shares are of all frames, from 0 to 1."""

    name: str
    picked: float
    trusted: float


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
            found.append(Rating(title, quality, rated.get(title)))
    return found


def _share(rating: Rating) -> CurveShare:
    return CurveShare(rating.title, float(rating.picked.mean()), float(rating.trusted.mean()))


def _bad_receivers(log: Log) -> tuple[BadReceiver, ...]:
    mask = np.zeros(len(log.well.depth), np.int64)
    for name, curve in log.curves.items():
        if name.startswith(BAD_RECEIVERS):
            mask |= np.nan_to_num(curve.values).astype(np.int64)
    counts = (np.count_nonzero(mask >> bit & 1) for bit in range(int(mask.max()).bit_length()))
    return tuple(BadReceiver(number, int(count)) for number, count in enumerate(counts, 1) if count)
