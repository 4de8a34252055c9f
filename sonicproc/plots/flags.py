"""Quality bits in words and in colours."""

from collections.abc import Sequence
from itertools import cycle

import numpy as np

from sonicproc.methods.picking.picks import Flag
from sonicproc.model import Array, Curve, FlagSet
from sonicproc.plots.canvas import BLUE, GREEN, INK, ORANGE, PURPLE, RED, SKY
from sonicproc.plots.tracks import Columns, Line
from sonicproc.steps.flags import MEANINGS, Meaning, explain

GOOD, ABSENT = "#d9ecd9", "#9a9a9a"
# Of several flags the last shows: a doubt about the wave says more than one about its precision.
_COLOURS = {
    "flagged": "#f5c98a",
    "uncertain": "#f0e442",
    "low coherence": ORANGE,
    "low signal": SKY,
    "gain not applied": "#c9b8e8",
    "clipped": "#f7a8c4",
    "search edge": GREEN,
    "time mismatch": "#8c5a2b",
    "shear mismatch": PURPLE,
    "unphysical Vp/Vs": "#7a0c2e",
    "doubtful wave": RED,
    "casing": INK,
    "edited": BLUE,
}
_OTHER_COLOURS = ("#17becf", "#8fae1b", "#5b3fc4", "#ff6f91", "#0b4f4a")


def flag_counts(bits: Array | int, flag_set: FlagSet = "pick") -> dict[str, int]:
    """How many of `bits` have each flag, by its name. Flags that none has are left out."""
    counts = {meaning.name: np.count_nonzero(bits & int(bit)) for bit, meaning in MEANINGS[flag_set].items()}
    return {name: int(count) for name, count in counts.items() if count}


def bits_of(quality: Curve) -> Array:
    return np.asarray(np.clip(np.nan_to_num(quality.values), 0, 2**31 - 1), np.int64)


def meanings(quality: Curve) -> dict[int, Meaning]:
    """Of each bit that is set anywhere in `quality`."""
    used = int(np.bitwise_or.reduce(bits_of(quality)))
    bits = (1 << place for place in range(used.bit_length()))
    return {bit: explain(bit, quality.flag_set, quality.name) for bit in bits if used & bit}


def joint_quality(qualities: Sequence[Curve | None]) -> Curve | None:
    """The flags of a curve that is worked out from others."""
    known = [each for each in qualities if each]
    if len(known) < 2:
        return next(iter(known), None)
    return Curve("", np.bitwise_or.reduce([bits_of(each) for each in known]))


def flag_columns(lines: Sequence[Line]) -> Columns:
    """A column for each line: trusted, NULL, or the kind of its flag. The key has the kinds that show."""
    kinds = [_kinds(line) for line in lines]
    others = dict.fromkeys(name for own in kinds for name in own if name not in _COLOURS)
    first, *rest = _COLOURS.items()
    key = [("trusted", GOOD), ("NULL", ABSENT), first, *zip(others, cycle(_OTHER_COLOURS)), *rest]
    codes = np.zeros((len(lines[0].values), len(lines)), int)
    for column, line, own in zip(codes.T, lines, kinds, strict=True):
        for code, (name, _) in enumerate(key):
            column[own.get(name, slice(0))] = code
        column[np.isnan(line.values)] = 1
    shown = np.union1d(codes, [0, 1])
    names = tuple(line.name for line in lines)
    return Columns(names, np.searchsorted(shown, codes), tuple(key[at] for at in shown), rated=tuple(lines))


def _kinds(line: Line) -> dict[str, Array]:
    """The frames of each kind of flag, by its name."""
    kinds = {} if line.flagged is None else {"flagged": line.flagged}
    if line.quality:
        bits, found = bits_of(line.quality), meanings(line.quality)
        kinds |= {each.name: bits & bit > 0 for bit, each in found.items() if bit != Flag.NOT_FOUND}
    return kinds
