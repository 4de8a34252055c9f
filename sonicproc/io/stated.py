"""The numbers that a file's header gives for one set of traces, each with where it was found."""

import re
from typing import Generic, NamedTuple, TypeVar

from sonicproc import units
from sonicproc.io.formats.base import Pass
from sonicproc.io.presets import ParameterNames
from sonicproc.io.traces import TraceSet
from sonicproc.model import SOURCES, HeaderItem, Source

T = TypeVar("T")

# Names that mean the same in any file. The first of each is also what follows a firing's name.
_NAMES = {
    "sample_interval": (
        "SAMPLE_INTERVAL",
        "SAMPLING_INTERVAL",
        "SAMPLEINTERVAL",
        "TSAMP",
        "DSI",
        "DSIN",
        "DSI0",
    ),
    "start_time": ("START_TIME", "DDEL"),
    "offsets": ("OFFSETS", "RECEIVER_OFFSETS"),
    "offset": ("OFFSET", "FIRST_OFFSET", "TRSP"),
    "spacing": ("SPACING", "RECEIVER_SPACING", "RRSP"),
}
# A DSI has one of these for each mode, so only one that stands alone can be meant for other channels.
_MODE_NAMES = {
    key: [stem + mode for mode in "1234X"]
    for key, stem in (("sample_interval", "DSI"), ("start_time", "DDE"))
}
_ANY_RECEIVER = ParameterNames.model_construct(transmitter="MTXG", receiver="RX{n}G")


class Known(NamedTuple, Generic[T]):
    value: T
    origin: str


class Header:
    """Looks values up for `traces`. A value that is there but makes no sense goes to `warnings`."""

    def __init__(self, table: Pass, traces: TraceSet, warnings: list[str]) -> None:
        self._table, self._traces, self._warnings = table, traces, warnings
        self.names = traces.preset.parameters if traces.preset else ParameterNames.model_construct()
        tool = traces.tool
        self._units = {"time": tool.time_unit, "length": tool.length_unit} if tool else {}

    def _item(self, key: str) -> HeaderItem | None:
        parameters, attributes = self._table.parameters, self._traces.channels[0].parameters
        if particular := self._traces.stated(self._table, _NAMES[key][0]):
            return particular
        if own := getattr(self.names, key, "").upper():
            # The names of other tools may be in the file too, for their own waveforms.
            return parameters.get(own) or parameters.get(_NAMES[key][0])
        general = {**parameters, **attributes}
        found = [general[name] for name in _NAMES[key] if name in general]
        by_mode = [parameters[name] for name in _MODE_NAMES.get(key, ()) if name in parameters]
        # In a LAS file DT is a slowness; as an attribute of the waveforms it is their interval.
        interval = attributes.get("DT") if key == "sample_interval" else None
        return found[0] if found else by_mode[0] if len(by_mode) == 1 else interval

    def _parse(
        self, item: HeaderItem, dimension: str, count: int, positive: bool
    ) -> tuple[float, ...] | None:
        unit = item.unit or self._units.get(dimension, "")
        text = item.value
        if count == 1 and re.fullmatch(r"-?\d+,\d+\s*\w*", text):
            text = text.replace(",", ".")
        try:
            parts = [units.split_quantity(part) for part in re.split(r"[,;]\s*|\s+(?=[-\d.])", text)]
            unit = unit or parts[-1][1]
            values = tuple(
                units.parse_quantity(f"{number!r} {own or unit}", dimension) for number, own in parts
            )
            if len(values) != count:
                raise ValueError(f"it has {len(values)} values where {count} are needed")
            if positive and min(values) <= 0:
                raise ValueError("it must be greater than zero")
        except ValueError as error:
            self._warnings.append(f"{item.description} ({item.value:.60}) was not used: {error}.")
            return None
        return values

    def quantity(self, key: str, dimension: str) -> Known[float] | None:
        item = self._item(key)
        values = self._parse(item, dimension, 1, positive=key != "start_time") if item else None
        return Known(values[0], item.description) if item and values else None

    def offsets(self, is_monopole: bool) -> Known[tuple[float, ...]] | None:
        """A list of offsets, or else the receivers' positions less that of the transmitter."""
        count = self._traces.receivers
        if (item := self._item("offsets")) and (values := self._parse(item, "length", count, positive=True)):
            return Known(values, item.description)
        names = self.names if self.names.transmitter or not is_monopole else _ANY_RECEIVER
        wanted = [names.transmitter, *(names.receiver.replace("{n}", str(n + 1)) for n in range(count))]
        places = []
        for name in wanted:
            item = self._table.parameters.get(name.upper())
            if not item or not (place := self._parse(item, "length", 1, positive=False)):
                return None
            places.append(place[0])
        offsets = tuple(round(abs(place - places[0]), 9) for place in places[1:])
        origin = f"parameters {wanted[1]} to {wanted[-1]}, less {wanted[0]}"
        if not min(offsets) > 0 or (count > 1 and len(set(offsets)) == 1):
            self._warnings.append(f"{origin}, give no usable offsets.")
            return None
        return Known(offsets, origin)

    def word(self, key: str) -> Known[str] | None:
        item = self._traces.stated(self._table, key)
        return Known(item.value.lower(), item.description) if item else None

    def source(self) -> Known[Source] | None:
        if not (word := self.word("SOURCE")) or not word.value:
            return None
        if kind := next((source for source in SOURCES if source == word.value), None):
            return Known(kind, word.origin)
        self._warnings.append(
            f"{word.origin} ({word.value:.60}) was not used: it is none of {', '.join(SOURCES)}. "
            "State the kind with --source."
        )
        return None

    def recorded_samples(self) -> int | None:
        """The word count, where a tool records fewer samples than its channel has room for."""
        item = self._table.parameters.get(self.names.samples.upper())
        count = re.fullmatch(r"(\d{1,9})(\.0*)?", item.value) if item else None
        return int(count[1]) if count else None


def says_yes(item: HeaderItem | None) -> bool:
    return item is not None and item.value.lower() in ("yes", "true", "1", "1.0")
