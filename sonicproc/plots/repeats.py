"""A log against those of repeat passes."""

from collections.abc import Mapping

from sonicproc.engine.delivery.compare import Comparison, compare
from sonicproc.engine.delivery.curves import is_wave
from sonicproc.engine.delivery.options import CompareOptions
from sonicproc.engine.delivery.pairs import common_curves, other_well
from sonicproc.errors import SonicError
from sonicproc.io.logs.mnemonics import VENDOR_NAMES
from sonicproc.model import Log
from sonicproc.plots.canvas import SERIES
from sonicproc.plots.tracks import Group, Line, difference_track


def compared_repeats(log: Log, repeats: Mapping[str, Log]) -> tuple[dict[str, Comparison], list[str]]:
    """The main slownesses or, without those, any others, matched in depth; and what spoils a comparison."""
    found, warnings = {}, []
    for name, repeat in repeats.items():
        pairs = [pair for pair in common_curves(log, repeat) if is_wave(log.curves[pair[0]])]
        main = [pair for pair in pairs if pair[0] in VENDOR_NAMES] or pairs[: len(VENDOR_NAMES)]
        if not main:
            warnings.append(f"{name} is not compared: it has no slowness in common with this log.")
            continue
        try:
            found[name] = compare(log, repeat, CompareOptions(curves=tuple(map("=".join, main))))
        except SonicError as error:
            warnings.append(f"{name} is not compared: {str(error).partition('. ')[0]}.")
            continue
        warnings += [f"{name}: {text}" for text in other_well(log, repeat)]
    return found, warnings


def repeat_group(name: str, found: Comparison) -> Group:
    unit = found.curves[0].unit
    lines = [
        Line(curve.name, curve.first - curve.second, colour)
        for curve, colour in zip(found.curves, SERIES, strict=False)
        if curve.unit == unit
    ]
    return Group.of(name, difference_track("Less the repeat's", lines, unit))
