"""From the curves that the steps returned to those that are written."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from fnmatch import fnmatchcase

import numpy as np

from sonicproc import units
from sonicproc.engine.summary import BAD_RECEIVERS
from sonicproc.errors import UsageError, naming, suggest
from sonicproc.model import Array, Curve, Log, Well

FILLED = "_FILLED"
"""Ends the name of the curve that marks where `export` filled another."""
_KEPT_SUFFIX = "_IN"


def add_curves(curves: dict[str, Curve], new: Mapping[str, Curve]) -> None:
    """Add a step's curves. The bits of BADRX are merged with those that are there."""
    for name, curve in new.items():
        if name in curves and name.startswith(BAD_RECEIVERS):
            old, added = (np.nan_to_num(one.values).astype(np.int64) for one in (curves[name], curve))
            unknown = np.isnan(curves[name].values) & np.isnan(curve.values)
            curve = replace(curve, values=np.where(unknown, np.nan, old | added))
        elif name in curves:
            raise UsageError(f"two steps write the curve {name}. Give one of them a 'suffix'.")
        curves[name] = curve


def kept_logs(names: Iterable[str], well: Well, taken: Collection[str]) -> dict[str, Curve]:
    """The well's own logs that are to be written. One whose name is `taken` gets `_IN` after it."""
    kept: dict[str, str] = {}
    reserved = {"DEPT", *(name.upper() for name in taken)}
    for name in dict.fromkeys(name.upper() for name in names if name):
        if name not in well.logs:
            remedy = suggest(name, well.logs) if well.logs else "Give the file that holds it with --logs."
            raise UsageError(f"there is no log '{name}' to keep. {remedy}")
        written = name
        while written in reserved or written in kept.values():
            written += _KEPT_SUFFIX
        kept[name] = written
    return {written: well.logs[name].renamed(kept) for name, written in kept.items()}


def chosen_names(patterns: Iterable[str], names: Collection[str]) -> list[str]:
    """Those of `names` that `patterns` ask for, in their order and whatever their case. None asks for all."""
    chosen: list[str] = []
    for pattern in filter(None, patterns):
        if not (found := [name for name in names if matches(name, pattern)]):
            raise UsageError(f"there is no curve '{pattern}'. {suggest(pattern, names)}")
        chosen += found
    return list(dict.fromkeys(chosen or names))


def matches(name: str, pattern: str) -> bool:
    """Only * is a wildcard, since a mnemonic may hold brackets."""
    return fnmatchcase(name.upper(), re.sub(r"[\[?]", r"[\g<0>]", pattern.upper()))


def with_curves(log: Log, patterns: Sequence[str]) -> Log:
    """`log` with the curves of `output.curves`."""
    with naming(log.well.path):
        return replace(log, curves={name: log.curves[name] for name in chosen_names(patterns, log.curves)})


def shown_part(log: Log, patterns: Sequence[str]) -> Log:
    """Like `with_curves`, but with the QC and error curves by which a plot rates them."""
    chosen = with_curves(log, patterns).curves
    links = (link for c in chosen.values() for link in (c.quality, c.error, c.name + FILLED))
    return replace(
        log, curves={**chosen, **{link: log.curves[link] for link in links if link and link in log}}
    )


def in_slowness_unit(values: Array, unit: str, wanted: str) -> tuple[Array, str]:
    """The values and their unit, converted if they are slownesses."""
    known = units.identify(unit)
    if known is None or known[0] != "slowness":
        return values, unit
    return np.asarray(values) * (known[1] / units.size_of(wanted, "slowness")), wanted


def with_slowness_unit(curve: Curve, wanted: str) -> Curve:
    values, unit = in_slowness_unit(curve.values, curve.unit, wanted)
    return replace(curve, values=values, unit=unit)
