"""From the curves that the steps returned to those that are written."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace

import numpy as np

from sonicproc import units
from sonicproc.engine.summary import BAD_RECEIVERS
from sonicproc.errors import UsageError, suggest
from sonicproc.model import Array, Curve, Well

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


def in_slowness_unit(values: Array, unit: str, wanted: str) -> tuple[Array, str]:
    """The values and their unit, converted if they are slownesses."""
    known = units.identify(unit)
    if known is None or known[0] != "slowness":
        return values, unit
    return np.asarray(values) * (known[1] / units.size_of(wanted, "slowness")), wanted


def with_slowness_unit(curve: Curve, wanted: str) -> Curve:
    values, unit = in_slowness_unit(curve.values, curve.unit, wanted)
    return replace(curve, values=values, unit=unit)
