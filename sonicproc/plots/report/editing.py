"""What the page needs to write a table of edits, and the command that applies it."""

import math
import re
import shlex
from pathlib import Path
from typing import Any

from sonicproc import units
from sonicproc.engine.chain import Chain
from sonicproc.io.logs.edits import LIMITS, read_edits
from sonicproc.io.text import inert
from sonicproc.model import Log
from sonicproc.steps.stc.parameters import StcParameters

EDITS = "edits.csv"
_ROUND = re.compile(r"(.*?)(?:_edit(\d+))?", re.DOTALL)


def editing_data(log: Log, chain: Chain, report: Path) -> dict[str, Any] | None:
    """For the chain's first `stc`, with the edits that it has had. None if there is no such step."""
    pickers = [link.parameters for link in chain.steps if isinstance(link.parameters, StcParameters)]
    if not pickers:
        return None
    well, unit = log.well, chain.output.slowness_unit
    length, slowness = units.size_of(well.depth_unit, "length"), units.size_of(unit, "slowness")
    applied = [
        {"top": round(edit.top / length, 4), "bottom": round(edit.bottom / length, 4)}
        | {"wave": edit.wave, "action": edit.action}
        | {
            key: round(value / slowness, 4)
            for key in ("low", "high", "value")
            if not math.isnan(value := getattr(edit, key))
        }
        for edit in (read_edits(pickers[0].edits, well).values() if pickers[0].edits else ())
    ]
    return {
        "file": EDITS,
        "unit": unit,
        "applied": applied,
        "limits": {
            wave: [each.clip(0) / slowness, each.clip(math.inf) / slowness] for wave, each in LIMITS.items()
        },
        # A spreadsheet would take = or + for a formula. Names are matched by their letters and digits alone.
        "well": re.sub(r"^\W+|[^\w ./-]", " ", well.name).strip(),
        "command": inert(_command(log, chain, report, "stc@1" if pickers[1:] else "stc")),
    }


def _command(log: Log, chain: Chain, report: Path, step: str) -> str:
    """The report stands for its chain. Each round has a name of its own, so that nothing is overwritten."""
    parts, source = _ROUND.fullmatch(report.stem), Path(log.well.path)
    assert parts
    result = report.absolute().with_name(f"{parts[1]}_edit{int(parts[2] or 0) + 1}.las")
    words = [
        "sonicproc",
        "run",
        report.absolute(),
        source.absolute() if source.is_file() else "WAVEFORM_FILE",
    ]
    words += ["--pass", chain.input.pass_] if chain.input.pass_ else []
    words += ["--set", f"{step}.edits={EDITS}", "-o", result, "--report"]
    return shlex.join(map(str, words))
