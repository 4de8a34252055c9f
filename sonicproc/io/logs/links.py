"""Which QC and error curves belong to a curve. A file tells only by name: DTCO_QC_B rates DTCO_B."""

import re
from collections.abc import Collection

_BESIDE = r"INV|COH|SEMB|TT|ATT|RX|TX|SOURCE|CORR|FREQ|GOOD|SD|FOLD|DISP|MIX|WIDE|FDROP|SPLIT|P\d+|PROB|MAX"
# By the stem of a QC curve's name, the curves that it rates and that are not named after it. The last wins.
_SETS = {
    "MOD": r"[GKE]MOD",
    "DTSF": r"ANISO|FAST_ANGLE|FAST_AZIMUTH|XENE_M(IN|AX)",
    "DTFA": r"TT\d+",
    "MOBILITY": r"FLOW_(DELAY|LOSS)",
    "DISP": r"(DTPH|DTGR|ATTN|Q|FIT)_\d+",
    "ATTN": r"(ATTN|Q)_\d+",
}


def named_after(names: Collection[str], mark: str) -> dict[str, str]:
    """For each of `names`, the other that is it with `mark` put in, as DTCO_ERR is with `_ERR`."""
    return {owner: name for name in names if mark in name and (owner := name.replace(mark, "", 1)) in names}


def error_names(names: Collection[str]) -> dict[str, str]:
    """The error curve of each of `names` that has one. That of a Q is in 1/Q, so it is its `_INV`'s."""
    inverses = named_after(names, "_INV")
    return {inverses.get(owner, owner): name for owner, name in named_after(names, "_ERR").items()}


def quality_names(names: Collection[str]) -> dict[str, str]:
    """The QC curve of each of `names` that has one."""
    parts = [name.partition("_QC") for name in names if "_QC" in name]
    ranks = {stem: rank for rank, stem in enumerate(_SETS)}
    found: dict[str, str] = {}
    for stem, mark, suffix in sorted(parts, key=lambda part: (len(part[2]), ranks.get(part[0], -1))):
        members = "|".join(filter(None, [f"{re.escape(stem)}_({_BESIDE})", _SETS.get(stem)]))
        pattern = re.compile(f"({members}){re.escape(suffix)}")
        found |= {name: stem + mark + suffix for name in names if pattern.fullmatch(name)}
    return found | named_after(names, "_QC")
