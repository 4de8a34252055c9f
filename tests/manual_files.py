"""Stand-ins for the files that the manual's task pages ask a reader to bring, made in the current folder."""

import shutil
from pathlib import Path

import numpy as np

import sonicproc
from sonicproc.borehole.simulation import simulate
from tests.io import builders
from tests.support import write_well
from tests.through_steel import cased_well, drilled_well


def cased_hole():
    cased_well(Path())[0].rename("cased.dlis")


def while_drilling():
    drilled_well(Path())[0].rename("drilling.dlis")


def slim_hole():
    firing = {"source": "monopole", "frequency": "20kHz", "sample_interval": "4us", "samples": 256}
    well = simulate(
        hole_diameter="10cm",
        firings=[firing | {"offsets": ["60cm", "80cm", "100cm"]}],
        beds=[{"thickness": "1m", "dtco": "60us/ft", "dtsm": "105us/ft", "density": "2.65g/cm3"}],
    )
    traces = well.waveforms("monopole")
    heading = "Depth," + ",".join(f"{4 * sample} us" for sample in range(256)) + "\nm" + "," * 256
    for receiver in range(3):
        rows = np.column_stack([100 + 0.1 * np.arange(len(traces)), traces[:, receiver]])
        np.savetxt(f"run1_rx{receiver + 1}.waf", rows, "%g", ",", header=heading, comments="")


def ocean_drilling():
    """The monopole is an LDEO file of the DSI. The dipole is not, which spares solving that tool's modes."""
    with sonicproc.open_well("sample_data/well.h5", bottom="1502m") as recording:
        depth = recording.well.depth
        monopole, dipole = (
            recording.read(recording.well.firing(name), np.arange(len(depth)))
            for name in ("monopole", "dipole")
        )
    builders.ldeo(Path("monopole.bin"), depth, monopole.waveforms, tool=0, step=0.1524)
    write_well(Path("dipole.bin"), {"dipole": (dipole.waveforms, dipole.geometry)}, depth)
    shutil.copy("sample_data/monopole.las", "logs.las")


BY_PAGE = {make.__name__: make for make in (cased_hole, while_drilling, slim_hole, ocean_drilling)}
