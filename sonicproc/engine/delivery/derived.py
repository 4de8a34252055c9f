"""Curves that follow from the slownesses, and so must follow them when those are changed."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from sonicproc import units
from sonicproc.borehole.elastic import poisson_ratio, travel_time
from sonicproc.engine.delivery.curves import computed, trusted_rows
from sonicproc.model import Array, Curve, Log

_RATIO = re.compile(r"(VPVS|PR)(.*)")
_INTEGRAL = re.compile(r"One-way time integrated from (\S+)")
_ROUNDING = 2e-3  # of a ratio that was worked out before its slownesses were rounded to be written


@dataclass(frozen=True)
class Derived:
    name: str
    sources: tuple[str, ...]
    """Compressional and shear for a ratio; one slowness for a travel time."""

    def values(self, curves: Mapping[str, Curve], depth: Array) -> Array:
        slownesses = [curves[name].si("slowness") for name in self.sources]
        if len(slownesses) == 1:
            return travel_time(depth, slownesses[0]) / units.size_of(curves[self.name].unit, "time")
        ratio = slownesses[1] / np.where(slownesses[0] > 0, slownesses[0], np.nan)
        return ratio if self.name.startswith("VPVS") else poisson_ratio(ratio)


def is_integral(curve: Curve) -> bool:
    """Whether it is summed from the top of its log, so that it means nothing beside another's."""
    named = curve.name.startswith("ITT") or _INTEGRAL.fullmatch(curve.description) is not None
    return named and units.dimension_of(curve.unit) == "time"


def derived_curves(log: Log) -> Iterator[Derived]:
    """Those whose sources the log holds. A vendor's VPVS that is of other curves is not among them."""
    for name, curve in log.curves.items():
        ratio, integral = _RATIO.fullmatch(name), _INTEGRAL.fullmatch(curve.description)
        if not ratio and not (integral and is_integral(curve)):
            continue
        sources = (f"DTCO{ratio[2]}", f"DTSM{ratio[2]}") if ratio else (integral[1],) if integral else ()
        if all(each in log and units.dimension_of(log.curves[each].unit) == "slowness" for each in sources):
            derived = Derived(name, sources)
            if (
                not ratio
                or not (abs(derived.values(log.curves, log.well.depth) - log[name]) > _ROUNDING).any()
            ):
                yield derived


def rederived(curves: Mapping[str, Curve], depth: Array, derived: list[Derived]) -> dict[str, Curve]:
    new = {each.name: computed(curves[each.name], each.values(curves, depth)) for each in derived}
    return {**curves, **new}


def only_trusted(log: Log, edits: bool = True) -> Log:
    """With NULL for every value that is not trusted. `edits` says whether edited ones are."""
    curves = {
        name: replace(curve, values=np.where(trusted_rows(log, curve, edits), curve.values, np.nan))
        for name, curve in log.curves.items()
    }
    return replace(log, curves=rederived(curves, log.well.depth, list(derived_curves(log))))
