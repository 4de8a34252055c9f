"""What the waveform writers share."""

import re
from collections.abc import Callable, Iterator

import numpy as np

from sonicproc import units
from sonicproc.io.formats.base import FORMAT_VERSION, VERSION_PARAMETER
from sonicproc.io.logs.mnemonics import CASING_NAMES, HEADER_MUD_SLOWNESS_NAMES, TOOL_NAMES
from sonicproc.io.writers.las_text import distinct, printable
from sonicproc.model import Array, Curve, Firing, HeaderItem, Well

ReadTraces = Callable[[Firing, Array], Array]
_BLOCK_VALUES = 2**19


def blocks(well: Well) -> Iterator[Array]:
    size = max(1, _BLOCK_VALUES // (sum(firing.receivers * firing.samples for firing in well.firings) or 1))
    for start in range(0, len(well.depth), size):
        yield np.arange(start, min(start + size, len(well.depth)))


def _identifier(name: str) -> str:
    return re.sub(r"[^A-Z0-9_-]", "_", printable(name).upper()) or "_"


def named_firings(well: Well) -> dict[str, Firing]:
    """By names that LAS and DLIS allow."""
    return dict(zip(distinct(_identifier(firing.name) for firing in well.firings), well.firings, strict=True))


def named_logs(well: Well) -> dict[str, Curve]:
    names = distinct(map(_identifier, well.logs), taken=["DEPT", "DEPTH"])
    return dict(zip(names, well.logs.values(), strict=True))


def microseconds(seconds: float) -> float:
    return float(f"{seconds / units.MICROSECOND:.12g}")


def hole_parameters(well: Well) -> list[HeaderItem]:
    """The header's mud slowness, casing and tool, which steps read and no log carries."""
    names = (*HEADER_MUD_SLOWNESS_NAMES, *CASING_NAMES, *TOOL_NAMES)
    return [
        HeaderItem(name, item.value, units.writable(item.unit), "From the original header")
        for name in names
        if (item := well.parameters.get(name))
    ]


def parameters(well: Well) -> list[HeaderItem]:
    """The geometry, as the header parameters from which it is read back."""
    items = [HeaderItem(VERSION_PARAMETER, str(FORMAT_VERSION), "", "Version of this layout")]
    if not well.source_below:
        items.append(HeaderItem("SOURCE_ABOVE", "YES", "", "The source is above the receivers"))
    for name, firing in named_firings(well).items():
        interval = firing.sample_interval and microseconds(firing.sample_interval)
        offsets = ",".join(f"{offset:.12g}" for offset in firing.offsets or ())
        stated = (
            ("SOURCE", firing.source, "", "Kind of source"),
            ("SAMPLE_INTERVAL", interval, "us", "Time between samples"),
            ("START_TIME", str(microseconds(firing.start_time)), "us", "Time of the first sample"),
            ("OFFSETS", offsets, "m", "Source to each receiver"),
            ("COMPONENT", firing.component, "", "Source axis and receiver axis"),
            ("UNAPPLIED_GAIN", firing.unapplied_gain and "YES", "", "Receiver gains were not applied"),
        )
        items += [
            HeaderItem(f"{name}_{key}", str(value), unit, text) for key, value, unit, text in stated if value
        ]
    return [*items, *hole_parameters(well)]
