"""The page of curves and QC bits, made from the curves that the steps write and from `steps/flags.py`."""

import re
from collections.abc import Iterable, Iterator, Sequence

from sonicproc.methods.classify.quality import SHARED
from sonicproc.model import Curve, FlagSet, Log
from sonicproc.steps.flags import MEANINGS, PARTICULAR

_INTRODUCTION = """\
# Curves and QC bits

<!-- Made by `sonicproc curves > docs/curves.md`. Edit the curves' descriptions and steps/flags.py. -->

There is one row for each depth of the input, at the middle of the array. What was not measured is NULL
(-999.25), and only `export --fill` bridges gaps. A curve is left out when the file has no firing for it.
**Trust a value where its QC curve is 0.** Any other number there is a sum of [bits](#qc-bits).

Slownesses are shown in us/ft, which `--slowness-unit` changes. In a name, `<f>` is a frequency in Hz and
`<n>` is the number of a receiver, from 1 at the nearest.
"""
_ABOUT = {
    "stc": "See [the picks of `stc`](methods/picks.md), [dipole and quadrupole shear](methods/dipole.md), "
    "[altered rock and shale](methods/wall.md), and [cased hole](cased_hole.md#pipe-ringing).",
    "prony": "See [Prony](methods/prony.md). The header names the `--mode` where this says flexural. "
    "`ATTN_QC` is written only if the file holds gains that were not applied. Otherwise `DISP_QC` rates all.",
    "eprt": "See [EPRT](methods/eprt.md). It also writes the curves of `prony`.",
    "ifs": "See [thin beds](methods/ifs.md). The header names the `--wave` where this says p.",
    "first_arrival": "See [first arrivals](methods/ifs.md).",
    "classify": "See [classify](methods/classify.md). `CLASS` and `VALUE` stand for the name of the target.",
    "export": "See [Delivery](delivery.md). `DTCO` stands for any curve that was filled.",
    "splice": "See [Delivery](delivery.md). Each further wave gets a curve like `DTSM_RUN`.",
}
# What a name or a description says of the one run that wrote it.
_GENERAL = (
    (r"_\d{3,}$", "_<f>"),
    (r"(?<=^TT)\d+$|(?<=_P)\d+$|(?<=receiver )\d+", "<n>"),
    (r"(?<=at )\d+(?= Hz)", "<f>"),
)


def general(text: str) -> str:
    for particular, any_run in _GENERAL:
        text = re.sub(particular, any_run, text)
    return text


def markdown(results: Iterable[tuple[str, Log]]) -> str:
    """`results` are logs, each with the step that wrote it. A curve stands under the first that writes it."""
    curves: dict[str, tuple[str, Curve]] = {}
    for step, log in results:
        for curve in log.curves.values():
            curves.setdefault(general(curve.name), (step, curve))
    parts = [_INTRODUCTION]
    for step in dict.fromkeys(step for step, _ in curves.values()):
        rows = [
            (_code(name), curve.unit, general(curve.description), _code(curve.quality))
            for name, (writer, curve) in curves.items()
            if writer == step
        ]
        about = _ABOUT.get(step, f"See [{step}](methods/{step}.md).")
        parts.append(f"## {step}\n\n{about}\n\n{_table(('Curve', 'Unit', 'Meaning', 'QC curve'), rows)}")
    return "\n".join([*parts, *_bits(list(curves.values()))])


def _bits(curves: Sequence[tuple[str, Curve]]) -> Iterator[str]:
    yield "## QC bits\n\nEach method's page gives the thresholds at which it sets a bit.\n"
    ratings = {curve.quality for _, curve in curves}
    for flag_set, meanings in MEANINGS.items():
        steps = dict.fromkeys(
            _code(step) for step, curve in curves if curve.name in ratings and curve.flag_set == flag_set
        )
        rows = [_bit(bit, flag_set) for bit in sorted(meanings)]
        title = "most steps" if flag_set == "pick" else ", ".join(steps)
        yield f"### Bits of {title}\n\n{_table(('Bit', 'Name', 'Meaning', 'What to do'), rows)}"
    rows = [
        (
            ", ".join(map(_code, [starts] if isinstance(starts, str) else starts)),
            str(int(bit)),
            _sentence(own.get("reason", "")),
            own.get("remedy", ""),
        )
        for (starts, bit), own in PARTICULAR.items()
    ]
    heading = ("Curves that start with", "Bit", "Meaning", "What to do")
    yield f"### Bits with a cause or a cure of their own\n\n{_table(heading, rows)}"


def _bit(bit: int, flag_set: FlagSet) -> tuple[str, ...]:
    meaning = MEANINGS[flag_set][bit]
    twins = [int(twin) for own, twin in SHARED.items() if flag_set == "prediction" and own == bit]
    number = ", with ".join(map(str, [int(bit), *twins]))
    return number, meaning.name[0].upper() + meaning.name[1:], _sentence(meaning.reason), meaning.remedy


def _sentence(text: str) -> str:
    return text and f"{text[0].upper()}{text[1:]}."


def _code(name: str | None) -> str:
    return f"`{name}`" if name else ""


def _table(heading: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = "".join(f"| {' | '.join(row)} |\n" for row in (heading, ["---"] * len(heading), *rows))
    return re.sub(r"(?<= )<\w>", r"`\g<0>`", lines)  # bare, it would be taken for HTML
