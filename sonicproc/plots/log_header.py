"""The header of each page of a print, and the notes on its first. Lengths are in inches."""

import textwrap
from collections.abc import Iterator
from typing import NamedTuple

from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from sonicproc import units
from sonicproc.engine.summary import advice, percent, ratings, summarise
from sonicproc.model import Log
from sonicproc.plots.canvas import GREY, INK, SMALL, printable, well_title
from sonicproc.plots.flags import flag_counts, meanings
from sonicproc.plots.header import fitted
from sonicproc.plots.row import write
from sonicproc.version import VERSION

MARGIN, LOG_HEADER = 0.4, 0.75
_BOX, _LINE, _LABEL, _CHARACTER = 0.38, 0.17, 1.7, 0.064
_LONGEST_NOTE = 1000  # characters
_ITEMS = {"COMP": "Company", "FLD": "Field", "UWI": "UWI", "DATE": "Logged"}

Size = tuple[float, float]


class Note(NamedTuple):
    label: str
    text: str = ""
    heading: bool = False


def page_with_header(log: Log, size: Size, scale: int, number: str, legend: str) -> Figure:
    figure, stated = Figure(size), {item.name: item.value for item in log.well.header}
    depths = f"{log.depth[0]:.2f} to {log.depth[-1]:.2f} {log.well.depth_unit}"
    boxes = [
        ("Well", well_title(log.well), 2.4),
        *((title, stated[name], 1.3) for name, title in _ITEMS.items() if stated.get(name, "").strip()),
        ("Interval", depths, 1.8),
        ("Scale", f"1:{scale}", 0.7),
        ("Page", number, 1.0),
    ]
    left, factor = MARGIN, (size[0] - 2 * MARGIN) / sum(share for *_, share in boxes)
    for title, value, share in boxes:
        corner, width = (left, size[1] - MARGIN - _BOX), share * factor
        frame = Rectangle(corner, width, _BOX, fill=False, linewidth=0.6, transform=figure.dpi_scale_trans)
        figure.add_artist(frame)
        write(figure, left + 0.05, MARGIN + 0.13, title, size=SMALL - 0.5, color=GREY)
        points = min(9.0, 10.5 * factor)
        write(figure, left + 0.05, MARGIN + 0.3, fitted(value, width - 0.08, points), size=points)
        left += width
    about = f"Made by sonicproc {VERSION}. To scale when printed at 100%.{legend}"
    write(figure, MARGIN, MARGIN + _BOX + 0.15, about, size=SMALL, color=GREY)
    return figure


def note_pages(log: Log, size: Size) -> list[list[Note]]:
    """The lines of each page."""
    letters = int((size[0] - 2 * MARGIN - _LABEL) / _CHARACTER)
    lines: list[Note] = []
    for heading, notes in _sections(log):
        lines += [Note(""), Note(heading, heading=True)] if notes else []
        for label, text, _ in notes:
            parts = textwrap.wrap(printable(text, _LONGEST_NOTE), letters)
            lines += [Note("" if at else label, part) for at, part in enumerate(parts)]
    each = int((size[1] - 2 * MARGIN - LOG_HEADER) / _LINE)
    return [lines[start : start + each] for start in range(0, len(lines), each)]


def draw_notes(figure: Figure, lines: list[Note]) -> Figure:
    for place, (label, text, heading) in enumerate(lines):
        down = MARGIN + LOG_HEADER + place * _LINE
        if heading:
            write(figure, MARGIN, down, label, size=9, weight="bold")
        else:
            write(figure, MARGIN, down, fitted(label, _LABEL - 0.1, 8), color=GREY)
            write(figure, MARGIN + _LABEL, down, text, color=INK)
    return figure


def _sections(log: Log) -> Iterator[tuple[str, list[Note]]]:
    summary, rated = summarise(log), ratings(log)
    items = [
        Note(each.description or each.name, f"{each.value} {each.unit}")
        for each in log.well.header
        if each.value
    ]
    yield "Well", [Note("File", log.well.path), Note("Frames", f"{summary.frames:,}"), *items]
    yield "Tool", list(_firings(log))
    shares = []
    for each in rated:
        flags = [f"{name} {count:,}" for name, count in flag_counts(each.bits, each.quality.flag_set).items()]
        text = f"{percent(each.picked_share)} picked, {percent(each.trusted_share)} trusted."
        shares.append(Note(each.title, text + f" Frames by flag: {', '.join(flags)}." * bool(flags)))
    yield "Curves", [*shares, *(Note("", text) for text in advice(summary))]
    used = {one.name: one.reason for each in reversed(rated) for one in meanings(each.quality).values()}
    yield "Flags", [Note(name, reason) for name, reason in used.items()]
    remarks = {"Warning": summary.warnings, "Assumed": summary.assumptions}
    yield "Remarks", [Note(kind, text) for kind, texts in remarks.items() for text in texts]


def _firings(log: Log) -> Iterator[Note]:
    for firing in log.well.firings:
        if firing.offsets and firing.sample_interval:
            offsets = f"{firing.offsets[0]:.3f} to {firing.offsets[-1]:.3f} m from the source"
            samples = f"{firing.samples} samples of {firing.sample_interval / units.MICROSECOND:g} us"
            yield Note(firing.name, f"{firing.source}, {firing.receivers} receivers {offsets}, {samples}")
