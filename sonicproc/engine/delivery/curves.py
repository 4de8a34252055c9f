"""What kind of thing a finished curve holds, where it can be trusted, and its values in another unit."""

import re
from collections.abc import Mapping
from dataclasses import replace
from enum import Enum, auto

import numpy as np

from sonicproc import units
from sonicproc.engine.finishing import FILLED
from sonicproc.engine.summary import BAD_RECEIVERS
from sonicproc.errors import UsageError
from sonicproc.methods.picking.picks import Flag
from sonicproc.model import Array, Curve, Log

_FEWEST_DECIMALS = 4  # for a value that was worked out from others, which may be whole numbers
# Slownesses in size and unit, but differences or spreads of them.
_NO_WAVE = re.compile(r"_(ERR|SD|CORR)")
_WAVE_SLOWNESS = (25 * units.US_PER_FT, 3000 * units.US_PER_FT)  # beyond diamond, and beyond any soil


class Kind(Enum):
    MEASURE = auto()
    """It may be averaged and interpolated."""
    ERROR = auto()
    BITS = auto()
    CODE = auto()
    """There is nothing between two values. That goes for angles too, which wrap round."""


def kind_of(curve: Curve) -> Kind:
    values, dimension = curve.values[np.isfinite(curve.values)], units.dimension_of(curve.unit)
    whole = dimension is None and bool((values == values.round()).all())
    if whole and ("_QC" in curve.name or FILLED in curve.name or curve.name.startswith(BAD_RECEIVERS)):
        return Kind.BITS
    if "_ERR" in curve.name:
        return Kind.ERROR
    return Kind.CODE if dimension == "angle" or (whole and not curve.decimals) else Kind.MEASURE


def is_wave(curve: Curve) -> bool:
    """Whether it is the slowness or the velocity of a wave, so that the one can be turned into the other."""
    dimension, values = (
        units.dimension_of(curve.unit),
        curve.values[np.isfinite(curve.values) & (curve.values != 0)],
    )
    if dimension not in ("slowness", "velocity") or _NO_WAVE.search(curve.name):
        return False
    if not values.size:
        return True
    typical = float(np.median(values)) * units.size_of(curve.unit, dimension)
    slowness = 1 / typical if dimension == "velocity" and typical else typical
    return _WAVE_SLOWNESS[0] <= slowness <= _WAVE_SLOWNESS[1]


def inverse(values: Array) -> Array:
    return 1 / np.where(values > 0, values, np.nan)


def computed(curve: Curve, values: Array) -> Curve:
    """`curve` with `values` that may lie between its own."""
    return replace(curve, values=values, decimals=max(curve.decimals, _FEWEST_DECIMALS))


def owner_of(curves: Mapping[str, Curve], curve: Curve) -> Curve:
    """The curve whose error it is, or else itself."""
    return next((other for other in curves.values() if other.error == curve.name), curve)


def measured(curve: Curve) -> Array:
    """Bools: the rows with a value. Some vendors write 0 for a slowness that they have not found."""
    return np.asarray(curve.values > 0 if is_wave(curve) else np.isfinite(curve.values))


def quality_bits(log: Log, curve: Curve) -> Array:
    """0 for a curve that nothing rates. Where its QC curve is NULL nobody vouches for it."""
    if (quality := log.quality_of(owner_of(log.curves, curve))) is None:
        return np.zeros(len(curve.values), np.int64)
    return np.asarray(np.ceil(abs(np.nan_to_num(quality.values, nan=int(Flag.UNCERTAIN)))), np.int64)


def filled_rows(log: Log, curve: Curve) -> Array:
    """Bools: the rows that an earlier export filled."""
    marks = log.curves.get(curve.name + FILLED)
    return np.asarray(marks.values > 0) if marks else np.zeros(len(curve.values), bool)


def trusted_rows(log: Log, curve: Curve, edits: bool = True) -> Array:
    """Bools: a value with no QC bit or, with `edits`, only that of an edit. A filled one never counts."""
    doubts = quality_bits(log, curve) & ~(int(Flag.EDITED) if edits else 0)
    return np.asarray(measured(curve) & (doubts == 0) & ~filled_rows(log, curve))


def in_unit(curves: Mapping[str, Curve], name: str, unit: str) -> Curve:
    """The curve `name` in `unit`. Raises UsageError if it cannot be converted.

    A velocity is the inverse of a slowness, and their errors are the same share of them.
    """
    curve = curves[name]
    own, wanted = units.identify(curve.unit), units.identify(unit)
    if own and wanted and own[0] == wanted[0]:
        same = own[1] == wanted[1]
        return replace(curve if same else _scaled(curve, curve.values * (own[1] / wanted[1])), unit=unit)
    if own and wanted and {own[0], wanted[0]} == {"slowness", "velocity"}:
        owner = owner_of(curves, curve)
        if is_wave(owner):
            size = units.size_of(owner.unit, own[0]) if units.dimension_of(owner.unit) == own[0] else np.nan
            values = curve.values * own[1] * inverse(owner.values * size) ** 2 / wanted[1]
            return replace(_scaled(curve, values), unit=unit)
    spellings = {each.upper().removeprefix("G") for each in (curve.unit, unit) if not units.is_missing(each)}
    # Of units that we cannot convert, only API and GAPI are known to be the same.
    if (not own and not wanted and len(spellings) < 2) or not np.isfinite(curve.values).any():
        return replace(curve, unit=unit)
    stated = "has no unit, and" if units.is_missing(curve.unit) else f"is in '{curve.unit}', which"
    target = "one without a unit" if units.is_missing(unit) else f"'{unit}'"
    raise UsageError(
        f"curve {name} {stated} cannot be converted to {target}. "
        f"State the right unit as in --log-units FILE:{name}=UNIT, or leave it out with --curves."
    )


def _scaled(curve: Curve, values: Array) -> Curve:
    """With the decimals that keep its precision."""
    old, new = (np.nansum(abs(each)) for each in (curve.values, values))
    more = int(np.ceil(np.log10(old / new))) if old and new else 0
    return replace(curve, values=values, decimals=max(curve.decimals + more, 2))
