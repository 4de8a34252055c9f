"""What `info` says of any file: its passes and, if it has no waveforms, its curves."""

from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from sonicproc.errors import SonicError
from sonicproc.io.description import describe
from sonicproc.io.formats.registry import rereadable
from sonicproc.io.logs.result import read_log
from sonicproc.io.options import InputOptions
from sonicproc.model import Curve, Log


def describe_any(path: Path, options: InputOptions) -> dict[str, Any]:
    with rereadable(path):
        described = describe(path, options)
        if not any(each["firings"] or each["other_arrays"] for each in described["passes"]):
            # Why it cannot be read is among the passes' problems already.
            with suppress(SonicError):
                described["log"] = _log(read_log(path, options))
    return described


def _log(log: Log) -> dict[str, Any]:
    stated = {item.name: item.value for item in log.parameters}
    is_ours = stated.get("PROGRAM") == "sonicproc"
    return {
        "made_by": f"sonicproc {stated.get('VERSION', '')}".strip() if is_ours else None,
        "curves": {name: _curve(log, curve) for name, curve in log.curves.items()},
        "assumptions": list(log.assumptions),
        "warnings": [text for text in log.warnings if text not in log.well.warnings],
    }


def _curve(log: Log, curve: Curve) -> dict[str, Any]:
    present, quality = np.isfinite(curve.values), log.quality_of(curve)
    return {
        "unit": curve.unit,
        "description": curve.description,
        "present": float(present.mean()),
        "trusted": float((present & (quality.values == 0)).mean()) if quality else None,
        "least": float(curve.values[present].min()) if present.any() else None,
        "greatest": float(curve.values[present].max()) if present.any() else None,
    }
