"""Which rows of a table belong to a well."""

import re
import unicodedata
from collections.abc import Sequence
from itertools import accumulate
from pathlib import Path

from sonicproc.errors import UsageError
from sonicproc.model import Well

_WELL_HEADING = re.compile(
    r"(WELL|WELLBORE|BOREHOLE|DRILLHOLE)_?(NAME|ID|NO\.?|NUMBER|IDENTIFIER|#)?|(HOLE|BH|DH)_?(NAME|ID|NO\.?)"
    r"|UWI|API_?(NO\.?|NUMBER|1[024])|POZO|PUITS|BOHRUNG|(№_?)?(СКВАЖИНА|СКВ\.?)|井名|井号"
)
# These may as well head a hole size or a gamma ray, which are short numbers.
_DOUBTFUL_HEADING = re.compile(r"HOLE|API")
_SHORT_NUMBER = re.compile(r"[-+]?\d{0,4}([.,]\d*)?")
_LISTED = 8


def _key(name: str) -> tuple[str, ...]:
    """The same for "TEST-1" and "Test 1", but not for 15.10 and 15.1."""
    return tuple(re.findall(r"\d+|[^\W\d_]+", unicodedata.normalize("NFKC", name).casefold()))


def _names_of(well: Well | None) -> list[str]:
    if well is None:
        return []
    identifiers = [item.value for item in well.header if item.name in ("UWI", "API")]
    return [name for name in (well.name or Path(well.path).stem, *identifiers) if _key(name)]


def other_well_warnings(named: str, well: Well | None) -> tuple[str, ...]:
    """A warning if a file that names one well names another. One name may be the other with words added."""
    theirs = f" {' '.join(_key(named))} "
    ours = [f" {' '.join(_key(name))} " for name in _names_of(well)]
    if not well or not well.name or not theirs.strip() or any(one in theirs or theirs in one for one in ours):
        return ()
    return (
        f"it is of well '{named}', and the waveforms are of '{well.name}'. Check that it is the right file.",
    )


def _names_wells(heading: str, cells: Sequence[str], ours: Sequence[str]) -> bool:
    if _WELL_HEADING.fullmatch(heading):
        return True
    words = {cell for cell in set(cells) if not _SHORT_NUMBER.fullmatch(cell)}
    if _DOUBTFUL_HEADING.fullmatch(heading):
        return len(words) > len(set(cells)) / 2
    return any(name in words for name in ours)


def _filled_down(cells: Sequence[str]) -> list[str]:
    """A spreadsheet's merged cell names its well in the first row only."""
    return list(accumulate(cells, lambda above, cell: cell or above, initial=""))[1:]


def rows_of_well(
    columns: Sequence[tuple[str, Sequence[str]]], well: Well | None, warnings: list[str]
) -> list[int] | None:
    """The rows of `well` among `columns` (heading and cells), or None if the table is of one well."""
    ours = _names_of(well)
    naming = [_filled_down(cells) for heading, cells in columns if _names_wells(heading, cells, ours)]
    several = [cells for cells in naming if len({_key(cell) for cell in set(cells) if cell}) > 1]
    if not several:
        doubts = [other_well_warnings(cells[-1], well) for cells in naming]
        warnings += doubts[0] if doubts and all(doubts) else ()
        return None
    for name in ours:
        for cells in several:
            alike = {cell for cell in set(cells) if _key(cell) == _key(name)}
            if alike:
                chosen = {name} if name in alike else alike
                return [row for row, cell in enumerate(cells) if cell in chosen]
    names = [name for name in dict.fromkeys(several[0]) if name]
    listed = ", ".join(names[:_LISTED]) + ", ..." * (len(names) > _LISTED)
    remedy = f", and none is '{ours[0]}'. Say which this one is with --well-name" if ours else ". Keep one"
    raise UsageError(f"the table holds {len(names)} wells ({listed}){remedy}.")
