"""The curves that two logs have in common, and the depth shift that they show."""

import re
from collections.abc import Sequence

import numpy as np

from sonicproc import units
from sonicproc.engine.delivery.curves import (
    Kind,
    filled_rows,
    in_unit,
    is_wave,
    kind_of,
    measured,
    quality_bits,
)
from sonicproc.engine.delivery.derived import is_integral
from sonicproc.errors import naming
from sonicproc.io.logs.mnemonics import VENDOR_NAMES
from sonicproc.methods.logs.matching import Match, match_depths
from sonicproc.methods.picking.picks import WRONG_WAVE, Flag
from sonicproc.model import Array, Curve, Log

Pair = tuple[str, str]
# These describe a measurement, and not the rock.
_DIAGNOSTIC = re.compile(r".+_(COH|TT|ATT|RX|TX|CORR|FREQ|GOOD|SD|DISP|PROB|NOVELTY|MAX|MIN)|FIT_|TT\d")
_OUTLIERS = 1.0  # percent at each end, which are clipped so that a few spikes do not decide a shift


def counterpart(name: str, log: Log) -> str | None:
    """The curve of `log` that measures the same as `name`: its namesake, or a vendor's name for it."""
    others = next((names for names in VENDOR_NAMES.values() if name in names), ())
    return next((each for each in (name, *others) if each in log), None)


def common_curves(first: Log, second: Log) -> list[Pair]:
    """Properties of the rock or the hole. Each curve of `second` is used once, by its namesake if any."""
    pairs: list[Pair] = []
    for name, curve in first.curves.items():
        other = counterpart(name, second)
        taken = other != name and (other in first or other in dict(pairs).values())
        of_rock = kind_of(curve) is Kind.MEASURE and not is_integral(curve) and not _DIAGNOSTIC.match(name)
        if other and of_rock and not taken:
            pairs.append((name, other))
    return pairs


def overlap(first: Array, second: Array) -> float:
    """Metres that two ranges of depth share; negative by the distance between them where there are none."""
    return float(min(first[-1], second[-1]) - max(first[0], second[0]))


def extent(log: Log) -> str:
    return f"{log.depth[0]:.2f} to {log.depth[-1]:.2f} {log.well.depth_unit}"


def length_text(metres: float, unit: str) -> str:
    return f"{round(metres / units.size_of(unit, 'length'), 3) + 0:+.3f} {unit}"


def other_well(first: Log, second: Log) -> list[str]:
    names = {re.sub(r"\W|_", "", log.well.name).upper() for log in (first, second)} - {""}
    text = (
        f"{first.well.path} is of well '{first.well.name}', but {second.well.path} of '{second.well.name}'."
    )
    return [text] * (len(names) > 1)


def depth_match(first: Log, second: Log, pairs: Sequence[Pair], reach: float) -> Match | None:
    """By the slownesses, if there are any: both logs may have had their other curves from one file."""
    waves = [pair for pair in pairs if is_wave(first.curves[pair[0]])]
    series = []
    for name, other in waves or pairs:
        with naming(second.well.path):
            converted = in_unit(second.curves, other, first.curves[name].unit)
        one, two = _usable(first, first.curves[name]), _usable(second, converted)
        if np.isfinite(one).any() and np.isfinite(two).any():
            low, high = np.nanpercentile(np.concatenate([one, two]), [_OUTLIERS, 100 - _OUTLIERS])
            # Slownesses count by their relative changes, so that a featureless one adds little noise.
            if size := np.nanmedian(one) if waves else high - low:
                series.append((np.clip(one, low, high) / size, np.clip(two, low, high) / size))
    return match_depths(first.well.depth, second.well.depth, series, reach)


def _usable(log: Log, curve: Curve) -> Array:
    """Imprecise values stay in, since they gather at the very boundaries that show a shift."""
    doubted = quality_bits(log, curve) & int(WRONG_WAVE | Flag.LOW_SIGNAL | Flag.EDITED) > 0
    return np.where(doubted | filled_rows(log, curve) | ~measured(curve), np.nan, curve.values)
