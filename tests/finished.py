"""Finished logs with known values, written without the product's writers."""

from pathlib import Path

import numpy as np

STEP = 0.1524


def rows(top, count, step=STEP):
    return top + step * np.arange(count)


def earth(depth, seed=0):
    """Slowness in us/ft of beds about 1.5 m thick with smooth boundaries, at any depth from 990 to 1140 m."""
    random = np.random.default_rng(seed)
    tops, jumps = np.sort(random.uniform(990, 1140, 100)), np.diff(random.uniform(60, 120, 101))
    first = 90 - np.mean(np.cumsum(jumps))
    return first + (1 + np.tanh((np.asarray(depth)[:, None] - tops) / 0.3)) / 2 @ jumps


def write_las(path, depth, unit="M", well="TEST", **curves):
    """Each curve is values, or (values, unit) and perhaps a description. Slownesses default to us/ft."""
    lines = ["~Version", "VERS. 2.0 :", "WRAP. NO :", "~Well", f"STRT.{unit} {depth[0]:.4f} :"]
    lines += [
        f"STOP.{unit} {depth[-1]:.4f} :",
        "NULL. -999.25 :",
        f"WELL. {well} :",
        "~Curve",
        f"DEPT.{unit} :",
    ]
    columns = [np.round(depth, 4)]
    for name, given in curves.items():
        slowness = name.startswith("DT") and not name.endswith(("_QC", "_SOURCE", "_COH"))
        values, own, *text = given if isinstance(given, tuple) else (given, "us/ft" * slowness)
        lines.append(f"{name}.{own} : {' '.join(text)}")
        columns.append(np.nan_to_num(np.broadcast_to(values, len(depth)).astype(float), nan=-999.25))
    table = (" ".join(f"{value:.10g}" for value in row) for row in np.column_stack(columns).round(6))
    Path(path).write_text("\n".join([*lines, "~ASCII", *table, ""]))
    return path
