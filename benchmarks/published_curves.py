"""The mode solver against published dispersion curves.

    python benchmarks/published_curves.py FOLDER

FOLDER holds the curves as digitised by the authors of https://github.com/ingehap/fwap, under their names
there: CSV files of frequency (Hz) and phase slowness (s/m). The models are those authors' readings of the
papers.
"""

import argparse
import math
from pathlib import Path

import numpy as np

from sonicproc.borehole.layers import Layer, Material
from sonicproc.borehole.modes.solver import solve


def solid(vp, vs, density):
    return Material(1 / vp, 1 / vs, density)


def open_hole(radius, rock, mud=1500.0):
    return Layer("mud", radius, Material.fluid(1 / mud, 1000)), Layer("rock", math.inf, rock)


def cased(radii, cement, rock):
    mud, outside = open_hole(radii[0], rock)
    return mud, Layer("casing", radii[1], solid(6098, 3354, 7500)), Layer("cement", radii[2], cement), outside


FAST, SLOW = open_hole(0.1016, solid(3658, 2032, 2350)), open_hole(0.1016, solid(1890, 508, 2054))
SANDSTONE, CLARO = solid(4878, 2601, 2160), solid(3503.4, 2000, 2300)
CEMENT_1, CEMENT_2, YANG_CEMENT = solid(2823, 1729, 1920), solid(2823, 1555, 1730), solid(3000, 1776, 1900)
THIN, THICK, YANG = (0.0798, 0.09, 0.1), (0.0598, 0.07, 0.1), (0.0635, 0.0715, 0.1016)
# The file's name up to its figure; the mode, the layers, and the frequency (Hz) below which the drawn curve
# is only the shear slowness, or the mode's leaky continuation.
CURVES = {
    "sinha_asvadurov_2004_fig2a_stoneley": ("stoneley", FAST, 0),
    "sinha_asvadurov_2004_fig2a_pseudo": ("pseudo_rayleigh", FAST, 0),
    "sinha_asvadurov_2004_fig6a": ("flexural", FAST, 0),
    "sinha_asvadurov_2004_fig10a": ("quadrupole", FAST, 5600),
    "sinha_asvadurov_2004_fig11a_stoneley": ("stoneley", SLOW, 0),
    "sinha_asvadurov_2004_fig11a_leaky": ("leaky_p", SLOW, 2200),
    "sinha_asvadurov_2004_fig15a": ("flexural", SLOW, 0),
    "sinha_asvadurov_2004_fig19a": ("quadrupole", SLOW, 1900),
    "schmitt_cheng_1987_fig2_": ("flexural", open_hole(0.1, SANDSTONE), 0),
    "schmitt_cheng_1987_fig8a": ("flexural", open_hole(0.1, solid(2751, 1201, 2100)), 0),
    "schmitt_cheng_1987_fig20a_flexural_cased_cement1_1cm": (
        "flexural",
        cased(THIN, CEMENT_1, SANDSTONE),
        3700,
    ),
    "schmitt_cheng_1987_fig20a_flexural_cased_cement1_3cm": (
        "flexural",
        cased(THICK, CEMENT_1, SANDSTONE),
        3700,
    ),
    "schmitt_cheng_1987_fig20b": ("flexural", cased(THICK, CEMENT_2, SANDSTONE), 3700),
    "schmitt_cheng_1987_fig21a": ("quadrupole", cased(THIN, CEMENT_1, SANDSTONE), 7200),
    "schmitt_cheng_1987_fig21b_screw_cased_cement1": ("quadrupole", cased(THICK, CEMENT_1, SANDSTONE), 7200),
    "schmitt_cheng_1987_fig21b_screw_cased_cement2": ("quadrupole", cased(THICK, CEMENT_2, SANDSTONE), 7200),
    "yang_lv_2022_fig2a": ("flexural", cased(YANG, YANG_CEMENT, solid(5081, 3000, 2490)), 0),
    "yang_lv_2022_fig2b": ("flexural", cased(YANG, YANG_CEMENT, solid(2200, 1450, 2160)), 0),
    "claro_2020_fig37a": ("quadrupole", open_hole(0.1, CLARO, 1501.5), 5900),
    "claro_2020_fig37b": ("quadrupole", open_hole(0.1, CLARO, 2200.7), 5900),
}


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    print(
        "| Curve | Points | Of which the solver has a mode | Rms difference, % | Greatest, % |\n"
        + "|---" * 5
        + "|"
    )
    for start, (mode, layers, lowest) in CURVES.items():
        for path in sorted(folder.glob(f"{start}*.csv")):
            frequency, published = np.loadtxt(path, delimiter=",", usecols=(0, 1)).T
            frequency, published = frequency[frequency > lowest], published[frequency > lowest]
            found = solve(mode, frequency, layers).slowness.real
            if mode == "flexural":
                found = np.nan_to_num(found, nan=layers[-1].material.shear)
            off = 100 * np.abs(found / published - 1)[np.isfinite(found)]
            rms, greatest = np.sqrt(np.mean(off**2)), off.max(initial=0)
            print(f"| {path.stem} | {len(found)} | {len(off)} | {rms:.2f} | {greatest:.2f} |")


if __name__ == "__main__":
    main()
