"""The list of intervals to inspect, with a frame's waveforms and semblance for the worst."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from sonicproc.engine.presentation import Source
from sonicproc.engine.summary import ratings
from sonicproc.model import Log
from sonicproc.plots.canvas import png_bytes
from sonicproc.plots.frame.figure import frame_lines, narrow_figure
from sonicproc.plots.frame.gather import Frames
from sonicproc.plots.markup import Markup, bullets, picture, tag
from sonicproc.plots.report.intervals import Interval
from sonicproc.plots.results import StepResult

_LISTED = 100  # of each kind
_WITH_FRAME = 6
_FAMILIES = {"DTCO": "monopole", "DTST": "stoneley", "DTSF": "dipole", "DTSS": "dipole"}
_SHEARS = {"dipole": "DTSM_DIP", "quadrupole": "DTSM_QUAD", "monopole": "DTSM_MONO"}


def interval_list(
    log: Log,
    results: Sequence[StepResult],
    intervals: Sequence[Interval],
    source: Source | None,
) -> Markup:
    if not intervals:
        clean = "Nothing is flagged, NULL, edited or unlike another log."
        return tag("p", clean if ratings(log) else "No curve of this log has QC bits.", class_="quiet")
    stc = next((result for result in results if result.name == "stc"), None)
    frames = Frames(source, stc) if source and stc else None
    counts, items, drawn = Counter[str](), [], 0
    for interval in intervals:
        counts[interval.kind] += 1
        if counts[interval.kind] <= _LISTED:
            family = _family(stc, interval) if frames and stc and drawn < _WITH_FRAME else None
            evidence = _evidence(frames, interval.worst, family) if frames and family else []
            items.append(_item(log, interval, evidence))
            drawn += bool(evidence)
    choices = (tag("option", f"{kind} ({count:,})", value=kind) for kind, count in counts.items())
    chooser = tag(
        "select", tag("option", f"all ({len(intervals):,})", value=""), *choices, id="kind", aria_label="Kind"
    )
    more = f"Only the worst {_LISTED} of each kind are listed." * (len(items) < len(intervals))
    return tag("div", chooser, tag("ol", *items, id="intervals"), tag("p", more, class_="quiet"))


def _family(stc: StepResult, interval: Interval) -> str | None:
    """The family of waves that explains a curve of `stc`. Shear may have come from any of three."""
    name = interval.curve.removesuffix(stc.suffix) if interval.curve.endswith(stc.suffix) else ""
    if name != "DTSM":
        return _FAMILIES.get(name)
    held = {kind: own.values for kind, each in _SHEARS.items() if (own := stc.curve(each))}
    shear = stc.log[interval.curve][interval.worst]
    return min(held, key=lambda kind: np.nan_to_num(abs(held[kind][interval.worst] - shear), nan=np.inf))


def _evidence(frames: Frames, row: int, family: str) -> list[Markup]:
    frame = frames.at(row, family)
    if not frame.views:
        return []
    title = f"The frame at {frame.log.depth[row]:.2f} {frame.log.well.depth_unit}"
    if not frame.views[0].raw.live.any():
        return [tag("p", f"{title} is blank.")]
    return [
        tag("p", f"{title}:"),
        picture(png_bytes(narrow_figure(frame)), title),
        bullets(frame_lines(frame)),
    ]


def _item(log: Log, interval: Interval, evidence: Sequence[Markup]) -> Markup:
    first, last, count = int(interval.rows[0]), int(interval.rows[-1]), len(interval.rows)
    top, bottom = log.depth[[first, last]]
    span = f"{top:.2f}{f' to {bottom:.2f}' * (count > 1)} {log.well.depth_unit}"
    why = ", ".join(filter(None, [f"{count:,} frame{'s' * (count != 1)}", interval.why]))
    button = tag(
        "button",
        tag("b", f"{', '.join([interval.curve, *interval.also])} {interval.kind}"),
        f" {span}",
        tag("small", why),
        type="button",
    )
    shown = [tag("div", *evidence, class_="evidence")] * bool(evidence)
    return tag(
        "li",
        button,
        *shown,
        data_kind=interval.kind,
        data_curve=interval.curve,
        data_first=str(first),
        data_last=str(last),
    )
