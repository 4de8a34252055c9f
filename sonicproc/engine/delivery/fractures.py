"""The fractures of a finished log, as a table."""

import numpy as np

from sonicproc.errors import UsageError, naming
from sonicproc.model import Log
from sonicproc.steps.flags import MEANINGS
from sonicproc.units import size_of

_WIDTHS = {
    "APERTURE (mm)": "FRACTURE_APERTURE",
    "ERROR (mm)": "FRACTURE_APERTURE_ERR",
    "LIMIT (mm)": "FRACTURE_LIMIT",
}
_COEFFICIENTS = ("REFLECTION", "REFLECTION_MODEL", "TRANSMISSION")


def fracture_table(log: Log, suffix: str, trusted_only: bool) -> str:
    """CSV with a row a fracture. A column whose curve was not kept is left out."""
    aperture, quality = "FRACTURE_APERTURE" + suffix, log.get("FRACTURE_APERTURE_QC" + suffix)
    with naming(log.well.path):
        if aperture not in log:
            raise UsageError(
                f"there is no {aperture}. Give a result of 'sonicproc stoneley', and any --suffix."
            )
        if trusted_only and quality is None:
            raise UsageError(
                f"{aperture} has no QC curve. Leave out --trusted-only, or give the whole result."
            )
        columns = {f"DEPTH ({log.well.depth_unit})": (log.depth, 2)} | {
            heading: (log.curves[name + suffix].si("length") / size_of("mm", "length"), 2)
            for heading, name in _WIDTHS.items()
            if name + suffix in log
        }
    columns |= {name: (log[name + suffix], 3) for name in _COEFFICIENTS if name + suffix in log}
    lines = [[*columns, *["QC", "FLAGS"] * (quality is not None)]]
    for row in np.flatnonzero((log[aperture] > 0) & ((quality == 0) if trusted_only else True)):
        lines.append([f"{values[row]:.{digits}f}".replace("nan", "") for values, digits in columns.values()])
        if quality is not None:
            bits = int(np.nan_to_num(quality[row]))
            lines[-1] += [
                str(bits),
                "; ".join(each.name for bit, each in MEANINGS["stoneley"].items() if bits & bit),
            ]
    return "".join(",".join(cells) + "\n" for cells in lines)
