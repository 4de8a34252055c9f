"""What the objects in a DLIS file's header say: parameters, the well, and a frame set's channels."""

from typing import Any

from sonicproc import units
from sonicproc.io.formats.base import IndexKind
from sonicproc.io.formats.dlisio_use import FAULTS, number_text
from sonicproc.io.text import as_text
from sonicproc.model import HeaderItem

_ORIGIN_LINES = {
    "WELL": "well_name",
    "COMP": "company",
    "FLD": "field_name",
    "SRVC": "producer_name",
    "UWI": "well_id",
}
# Lines of a LAS ~Well section, and the other names that the parameters holding them go by.
_PARAMETER_LINES = {
    "LOC": "FL", "CTRY": "NATI", "CNTY": "COUN", "API": "APIN",
    **{name: name for name in ("STAT", "PROV", "DATE", "UWI", "LATI", "LONG", "EKB", "EGL", "EDF", "LIC")},
}  # fmt: skip
_MAX_PARAMETER_VALUES = 256
_INDEX_KINDS: dict[str, IndexKind] = {"TIME": "time", "VERT": "vertical", "DEPTH": "depth"}


class Undecidable(Exception):
    """A frame set that is whole, but whose description allows two readings."""


def unit_of(item: Any, attribute: str) -> str:
    return as_text(item.attic[attribute].units) if attribute in list(item.attic.keys()) else ""


def parameters_of(file: Any) -> dict[str, HeaderItem]:
    """Copies and zones that disagree give a list, which nobody takes for a single value."""
    found: dict[str, HeaderItem] = {}
    for parameter in file.parameters:
        try:
            name, unit = as_text(parameter.name).upper(), unit_of(parameter, "VALUES")
            values = [number_text(value) for value in parameter["VALUES"][:_MAX_PARAMETER_VALUES]]
            text = "; ".join(dict.fromkeys(values)) if parameter.zones else ",".join(values)
        except FAULTS:
            continue
        if text and name in found and found[name].value != text:
            text = f"{found[name].value}; {text}"
        if text:
            found[name] = HeaderItem(name, text, unit, f"parameter {name}")
    return found


def well_lines(file: Any, parameters: dict[str, HeaderItem]) -> tuple[HeaderItem, ...]:
    lines = {}
    for origin in file.origins[:1]:
        lines = {name: HeaderItem(name, as_text(getattr(origin, key))) for name, key in _ORIGIN_LINES.items()}
    for name, other in _PARAMETER_LINES.items():
        if item := parameters.get(name) or parameters.get(other):
            lines[name] = HeaderItem(name, item.value, item.unit)
    return tuple(line for line in lines.values() if line.value)


def time_axis(channel: Any) -> dict[str, HeaderItem]:
    stated = {}
    for axis in filter(None, channel.axis):
        origin = f"axis of {as_text(channel.name)}"
        if (units.identify(unit_of(axis, "SPACING")) or ("",))[0] == "time" and axis.spacing:
            stated["SAMPLE_INTERVAL"] = HeaderItem(
                "", number_text(axis.spacing), unit_of(axis, "SPACING"), origin
            )
            if axis.coordinates:
                unit = unit_of(axis, "COORDINATES") or unit_of(axis, "SPACING")
                stated["START_TIME"] = HeaderItem("", number_text(axis.coordinates[0]), unit, origin)
    return stated


def index_kind(frame: Any) -> IndexKind:
    """Without an index type the frames are merely counted, and the first channel is like any other."""
    stated = as_text(frame.index_type).upper()
    return next((kind for word, kind in _INDEX_KINDS.items() if word in stated), "none")


def channels_of(file: Any, frame: Any) -> list[tuple[Any, str]]:
    """Each channel of a frame set with its unit, or with both units where it is defined twice."""
    found = []
    for at, channel in enumerate(frame.channels):
        copies = [channel]
        if channel is None:
            name = frame.attic["CHANNELS"].value[at]
            wanted = (name.id, name.origin, name.copynumber)
            copies = [c for c in file.channels if (c.name, c.origin, c.copynumber) == wanted]
            if len({(copy.reprc, tuple(copy.dimension)) for copy in copies}) > 1:
                raise Undecidable(f"channel {as_text(name.id)} is defined twice, with different sizes")
        spellings = [unit for copy in copies if (unit := as_text(copy.units))]
        distinct = {units.identify(unit) or unit: unit for unit in spellings}
        found.append((copies[0], " and ".join(distinct.values())))
    return found
