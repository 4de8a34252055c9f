"""How much of each delivered curve has a value, was filled, is flagged, or came from each run."""

import numpy as np

from sonicproc.engine.delivery.curves import filled_rows, quality_bits
from sonicproc.engine.delivery.joining import RUN_CURVE
from sonicproc.engine.finishing import FILLED
from sonicproc.engine.summary import percent
from sonicproc.model import Curve, Log

_MOST_CURVES = 12  # beyond which only the slownesses and the like are listed, to fit a terminal


def share_lines(log: Log) -> list[str]:
    curves = [curve for name, curve in log.curves.items() if not name.endswith(FILLED)]
    if len(curves) > _MOST_CURVES:
        main = [
            c
            for c in curves
            if (c.quality or "").replace("_QC", "", 1) == c.name or RUN_CURVE.fullmatch(c.name)
        ]
        curves = main or curves[:_MOST_CURVES]
    width = max((len(curve.name) for curve in curves), default=0)
    return [f"{curve.name:<{width}}  {_shares(log, curve)}" for curve in curves]


def _shares(log: Log, curve: Curve) -> str:
    present, filled = np.isfinite(curve.values), filled_rows(log, curve)
    if RUN_CURVE.fullmatch(curve.name):
        runs = np.unique(curve.values[present])
        return ", ".join(f"{percent((curve.values == run).mean()):>4} from run {run:g}" for run in runs)
    text = f"{percent(present.mean()):>4} present"
    if curve.name + FILLED in log:
        text += f"  {percent(filled.mean()):>4} filled"
    if log.quality_of(curve):
        text += f"  {percent((present & ~filled & (quality_bits(log, curve) > 0)).mean()):>4} flagged"
    return text
