"""How closely `ifs` and `first-arrival` agree with `stc` on a real monopole log, which has no known truth.

    python benchmarks/field_data.py FILE

FILE must state its geometry. It prints the table under "Field data" in docs/methods/ifs.md.
"""

import argparse
from pathlib import Path

import numpy as np
from shares import median, percent_error
from tables import print_table

import sonicproc


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("file", type=Path)
    log = sonicproc.process(parser.parse_args().file, ["stc", "ifs", "first_arrival"], jobs=1)
    rows = []
    for name in ("DTIFS", "DTFA"):
        both = np.isfinite(log[name]) & np.isfinite(log["DTCO"])
        difference = percent_error(log[name], log["DTCO"])[both]
        rows.append(
            {
                "Curve": f"`{name}`",
                "Frames compared": f"{both.sum()} of {len(both)}",
                "Median difference from `DTCO`, %": median(difference),
                "Greatest, %": f"{difference.max():.2f}" if both.any() else "-",
            }
        )
    print_table("Against semblance", rows)


if __name__ == "__main__":
    main()
