"""The tables of the report: all that bears on trusting a log."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from sonicproc.engine.delivery.compare import Comparison
from sonicproc.engine.summary import Rating, WellSummary, advice, percent, ratings
from sonicproc.io.logs.mnemonics import VENDOR_NAMES
from sonicproc.model import Log
from sonicproc.plots.flags import flag_counts
from sonicproc.plots.markup import Markup, bullets, gauge, table, tag
from sonicproc.plots.results import StepResult
from sonicproc.plots.vendor import AGREEMENT, compare, vendor_curve


def overview(log: Log, summary: WellSummary, unmet: Sequence[str]) -> Iterator[Markup]:
    yield tag("h2", "Summary", id="summary")
    if summary.curves:
        headings = ("Curve", "Picked", "Trusted", "Median of the trusted", "Frames by flag")
        rows = (
            [
                each.title,
                percent(each.picked_share),
                gauge(each.trusted_share),
                _median(each),
                _by_flag(each),
            ]
            for each in ratings(log)
        )
        yield table(headings, rows, numbers=[1, 3])
    if explained := advice(summary):
        yield bullets(explained)
    written = (
        [name, curve.unit, percent(float(np.isfinite(curve.values).mean())), curve.description]
        for name, curve in log.curves.items()
    )
    every = table(("Curve", "Unit", "Has a value", "Description"), written, numbers=[2])
    yield tag("details", tag("summary", "Every curve"), every) if summary.curves else every
    if summary.bad_receivers:
        bad = ", ".join(f"{one.receiver} in {one.frames:,}" for one in summary.bad_receivers)
        yield tag("p", f"Bad receivers, and in how many frames: {bad}.")
    yield tag("h2", "Warnings", id="warnings")
    warnings = [*summary.warnings, *unmet]
    yield bullets(warnings, class_="alert") if warnings else tag("p", "None.")
    yield tag("h2", "Assumptions")
    yield bullets(summary.assumptions) if summary.assumptions else tag("p", "None.")


def _by_flag(rating: Rating) -> str:
    counts = flag_counts(rating.bits, rating.quality.flag_set)
    return ", ".join(f"{name} {count:,}" for name, count in counts.items())


def _median(rating: Rating) -> str:
    """Codes, such as those of facies, have none. Nor has a set of curves, as DISP_QC stands for."""
    if (curve := rating.curve) is None or not curve.decimals:
        return ""
    values = curve.values[rating.trusted]
    return f"{np.median(values):.4g} {curve.unit}".rstrip() if values.size else ""


def vendor_table(results: Sequence[StepResult]) -> Iterator[Markup]:
    rows = []
    for result in results:
        for name in VENDOR_NAMES if result.name == "stc" else ():
            ours = result.curve(name)
            quality = ours and result.log.quality_of(ours)
            if ours and quality and (theirs := vendor_curve(result.log, name, ours.unit)):
                found = compare(ours, quality.values == 0, theirs)
                figures = ["", "", ""]
                if found.frames:
                    sizes = f"{found.median:+.2f} {ours.unit}", f"{found.spread:.2f} {ours.unit}"
                    figures = [*sizes, percent(found.agreeing)]
                counts = [f"{count:,}" for count in (found.frames, found.only_ours, found.only_theirs)]
                rows.append([ours.name, theirs.name, *counts, *figures])
    if rows:
        yield tag("h2", "Difference from the vendor's picks")
        yield tag("p", "Our trusted values less the curves that came with the input.", class_="quiet")
        counted = ("Frames with both", "Only ours", "Only theirs")
        measured = ("Median difference", "90% are within", f"Within {AGREEMENT:.0%}")
        yield table(("Ours", "Theirs", *counted, *measured), rows, numbers=range(2, 8))


def repeat_table(repeats: Mapping[str, Comparison]) -> Iterator[Markup]:
    for name, found in repeats.items():
        yield tag("h2", f"Difference from {name}")
        yield tag("p", f"Trusted values, this log less that one. {found.shift_text}.", class_="quiet")
        rows = []
        for curve in found.curves:
            own, figures = curve.agreement, ["", "", ""]
            if own.rows:
                within = percent(own.within_2_sigma) if own.rows_with_errors else ""
                figures = [f"{0 - own.bias:+.2f} {curve.unit}", f"{own.scatter:.2f} {curve.unit}", within]
            rows.append([curve.title, f"{own.rows:,}", *figures])
        yield table(("Curve", "Frames with both", "Bias", "Scatter", "Within 2 sigma"), rows, range(1, 5))


def settings(log: Log) -> Iterator[Markup]:
    yield tag("h2", "Parameters")
    rows = ([item.name, f"{item.value} {item.unit}".rstrip(), item.description] for item in log.parameters)
    values = table(("Name", "Value", "Meaning"), rows)
    yield tag("details", tag("summary", "Every value that was used, the automatic ones included"), values)
    if log.config:
        yield tag("details", tag("summary", "The chain, to run it again"), tag("pre", log.config))
