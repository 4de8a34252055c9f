"""Two logs of one well, curve by curve."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from sonicproc.engine.delivery.curves import Kind, in_unit, kind_of
from sonicproc.engine.delivery.derived import only_trusted
from sonicproc.engine.delivery.options import CompareOptions
from sonicproc.engine.delivery.pairs import (
    Pair,
    common_curves,
    counterpart,
    depth_match,
    extent,
    length_text,
    other_well,
    overlap,
)
from sonicproc.engine.finishing import chosen_names
from sonicproc.errors import InputError, UsageError, naming, suggest
from sonicproc.methods.logs.agreement import Agreement, agreement
from sonicproc.methods.logs.sampling import SAME_DEPTH, interpolated
from sonicproc.model import Array, Log

FORMAT_VERSION = 1
_DIGITS = 6  # significant, in the JSON


@dataclass(frozen=True)
class ComparedCurve:
    """The arrays are at the first log's depths, in its unit, and hold trusted values only."""

    name: str
    other_name: str
    unit: str
    first: Array
    second: Array
    sigma: Array
    """Of their difference."""
    errors_from: str | None
    """Which logs state an error: `both`, `first` or `second`."""
    agreement: Agreement

    @property
    def title(self) -> str:
        return self.name if self.name == self.other_name else f"{self.name}={self.other_name}"


@dataclass(frozen=True)
class Comparison:
    first: Log
    second: Log
    shift: float | None
    """Metres to add to the second log's depths. None where the logs do not show it; then none is applied."""
    correlation: float | None
    """At that shift, unless the user gave it."""
    curves: tuple[ComparedCurve, ...]
    warnings: tuple[str, ...]

    @property
    def shift_text(self) -> str:
        if self.shift is None:
            return "Depth shift: not found"
        basis = "as given" if self.correlation is None else f"correlation {self.correlation:.3f}"
        size = length_text(self.shift, self.first.well.depth_unit)
        return f"Depth shift: {size} added to the second ({basis})"


def compare(first: Log, second: Log, options: CompareOptions) -> Comparison:
    _require_overlap(first, second, options.shift or 0)
    pairs = _asked_pairs(options.curves, first, second) if options.curves else common_curves(first, second)
    if not pairs:
        raise UsageError(
            f"{first.well.path} and {second.well.path} have no curve in common. "
            "Pair them by name, as in --curves DTCO=DT4P."
        )
    warnings = [f"{log.well.path}: {text}" for log in (first, second) for text in log.well.warnings]
    warnings += other_well(first, second)
    shift, correlation = options.shift, None
    if shift is None and (match := depth_match(first, second, pairs, options.max_shift)):
        shift, correlation = match
    elif shift is None:
        warnings.append(
            "the logs show no clear depth shift, and are compared as they lie. They may be too short or too "
            "even, or further apart than --max-shift. Give --shift if you know it."
        )
    # An edit is somebody's opinion, and says nothing of how well the waveforms were measured.
    one, two = only_trusted(first, edits=False), only_trusted(second, edits=False)
    curves = tuple(_compared(one, two, pair, shift or 0) for pair in pairs)
    return Comparison(first, second, shift, correlation, curves, tuple(warnings))


def _require_overlap(first: Log, second: Log, shift: float) -> None:
    if overlap(first.well.depth, second.well.depth + shift) < -SAME_DEPTH:
        raise InputError(
            f"{first.well.path} ({extent(first)}) and {second.well.path} ({extent(second)}) do not overlap"
            f"{' after the shift' * bool(shift)}. Check the files and their depth units, or give --shift."
        )


def _asked_pairs(asked: Sequence[str], first: Log, second: Log) -> list[Pair]:
    pairs = []
    for pattern, _, stated in (text.upper().partition("=") for text in asked):
        with naming(first.well.path):
            names = chosen_names([pattern.strip()], first.curves)
        for name in names:
            if kind_of(first.curves[name]) in (Kind.BITS, Kind.CODE):
                if name != pattern.strip():
                    continue
                raise UsageError(f"{name} holds flags, codes or angles, which have no bias. Leave it out.")
            other = stated.strip() or counterpart(name, second) or name
            if other not in second:
                raise UsageError(f"{second.well.path}: there is no curve '{other}'. {suggest(other, second)}")
            pairs.append((name, other))
    return list(dict.fromkeys(pairs))


def _compared(first: Log, second: Log, pair: Pair, shift: float) -> ComparedCurve:
    ours, theirs = first.curves[pair[0]], second.curves[pair[1]]
    depth, wanted = second.well.depth + shift, first.well.depth
    errors = {}
    if error := first.error_of(ours):
        with naming(first.well.path):
            errors["first"] = in_unit(first.curves, error.name, ours.unit).values
    with naming(second.well.path):
        values = interpolated(depth, in_unit(second.curves, theirs.name, ours.unit).values, wanted)
        if error := second.error_of(theirs):
            stated = in_unit(second.curves, error.name, ours.unit).values
            errors["second"] = interpolated(depth, stated, wanted, errors=True)
    sigma = np.sqrt(sum(each**2 for each in errors.values())) if errors else np.full(len(wanted), np.nan)
    source = "both" if len(errors) == 2 else next(iter(errors), None)
    found = agreement(values - ours.values, sigma)
    return ComparedCurve(*pair, ours.unit, ours.values, values, sigma, source, found)


def comparison_data(found: Comparison) -> dict[str, Any]:
    """What `--json` prints. Differences are the second log less the first."""

    def plain(value: float | None) -> float | None:
        if isinstance(value, int):
            return value
        return None if value is None or math.isnan(value) else float(f"{value:.{_DIGITS}g}") + 0

    named = [curve.name for curve in found.curves]
    return {
        "content": "comparison",
        "format_version": FORMAT_VERSION,
        "first": found.first.well.path,
        "second": found.second.well.path,
        "depth_shift_m": plain(found.shift and round(found.shift, 4)),
        "correlation": plain(found.correlation),
        "curves": {
            curve.title if named.count(curve.name) > 1 else curve.name: {
                "second": curve.other_name,
                "unit": curve.unit,
                "errors_from": curve.errors_from,
            }
            | {key: plain(value) for key, value in curve.agreement._asdict().items()}
            for curve in found.curves
        },
        "warnings": list(found.warnings),
    }
