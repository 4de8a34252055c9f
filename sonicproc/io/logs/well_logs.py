"""A well's ordinary logs at its frames, with the ones that steps need under their standard names."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from sonicproc import units
from sonicproc.errors import SonicError
from sonicproc.io.absent import without_nulls
from sonicproc.io.depths import Depths, order_depths
from sonicproc.io.formats.base import Contents, Pass
from sonicproc.io.formats.las.header import number
from sonicproc.io.logs.files import logs_of
from sonicproc.io.logs.ordinary import OrdinaryLog
from sonicproc.io.options import InputOptions
from sonicproc.model import Array, Curve, HeaderItem

# Standard name: what its unit must measure, and the other mnemonics that it goes by, the best first.
ALIASES = {
    "CALI": (
        "length",
        ("CAL", "CALIPER", "HCAL", "LCAL", "CALS", "CALX", "CAL1", "C1", "HD", "HDAR", "DCAV"),
    ),
    "BS": ("length", ("BIT", "BITSIZE", "BIT_SIZE")),
    "RHOB": ("density", ("RHOZ", "RHOM", "DEN", "DENS", "ZDEN", "DENSITY", "ROBB")),
    "RHOMUD": ("density", ("DFD", "MW", "MUDWEIGHT", "MUD_WEIGHT", "MUDD", "MUD_DENSITY")),
    "DTMUD": ("slowness", ("DT_MUD", "MUD_SLOWNESS")),
    "GR": (None, ("GRC", "ECGR", "HGR", "SGR", "HSGR", "GAMMA", "GAMMA_RAY")),
}
_CONSTANTS = ("BS", "RHOMUD", "DTMUD")
"""These may also be header parameters."""


def _measures(unit: str, dimension: str | None) -> bool:
    return dimension is None or (units.identify(unit) or ("",))[0] == dimension


def with_aliases(logs: Mapping[str, OrdinaryLog]) -> dict[str, OrdinaryLog]:
    found = dict(logs)
    for standard, (dimension, others) in ALIASES.items():
        fitting = (logs[name] for name in others if name in logs and _measures(logs[name].unit, dimension))
        if standard not in found and (log := next(fitting, None)):
            found[standard] = replace(
                log, name=standard, description=f"{log.description} (from {log.name})".strip()
            )
    return found


def header_constants(parameters: Mapping[str, HeaderItem]) -> dict[str, OrdinaryLog]:
    """Bit size and mud properties from a header, as logs that hold at every depth."""
    found = {}
    for standard in _CONSTANTS:
        dimension, others = ALIASES[standard]
        for item in filter(None, map(parameters.get, (standard, *others))):
            value = without_nulls(np.array([number(item)]))
            if value[0] > 0 and _measures(item.unit, dimension):
                top, bottom = np.array([-np.inf]), np.array([np.inf])
                found[standard] = OrdinaryLog(
                    standard, top, value, item.unit, f"From {item.description}", bottom
                )
                break
    return found


def own_logs(contents: Contents, table: Pass, depths: Depths) -> dict[str, OrdinaryLog]:
    """The logs of a pass, and of the tables that were recorded with it."""
    tables = [(table, depths)]
    for other in contents.passes:
        if other.run == table.run and other is not table:
            # A time-indexed table holds no logs by depth.
            with suppress(SonicError):
                tables.append((other, order_depths(other, InputOptions())))
    return logs_of(tables)


def _companions(origins: Mapping[str, int], mark: str) -> dict[str, str]:
    """The name of each log's QC or error curve. A file tells only by name: DTCO_QC_B belongs to DTCO_B.

    `origins` numbers the source of each log. One that replaced another does not take over its companions.
    """
    owners = {name.replace(mark, "", 1): name for name in origins if mark in name}
    return {log: name for log, name in owners.items() if log in origins and origins[log] <= origins[name]}


class WellLogs(Mapping[str, Curve]):
    """Resamples a log when it is first wanted, since a DLIS file may hold hundreds.

    Where several sources have a log, the last wins.
    """

    def __init__(self, sources: Sequence[Mapping[str, OrdinaryLog]], depth: Array, unit: str) -> None:
        self._logs = {name: log for source in sources for name, log in with_aliases(source).items()}
        origins = {name: number for number, source in enumerate(sources) for name in source}
        self._quality, self._error = _companions(origins, "_QC"), _companions(origins, "_ERR")
        self._of_predictions = {self._quality.get(name) for name in _companions(origins, "_NOVELTY")}
        self._depth, self._unit = depth, unit
        self._curves: dict[str, Curve] = {}

    def __getitem__(self, name: str) -> Curve:
        if name not in self._curves:
            curve = self._logs[name].curve(self._depth, self._unit)
            if name in self._of_predictions:
                curve = replace(curve, flag_set="prediction")
            self._curves[name] = curve.rated_by(self._quality.get(name), self._error.get(name))
        return self._curves[name]

    def __contains__(self, name: object) -> bool:
        return name in self._logs

    def __iter__(self) -> Iterator[str]:
        return iter(self._logs)

    def __len__(self) -> int:
        return len(self._logs)
