"""Finite-difference earths with open fractures, for the benchmark of `stoneley`.

A fracture is a thin layer of mud between elastic walls, out to the edge of the grid. Nothing in it comes from
the formulas that `stoneley` inverts.
"""

from dataclasses import replace
from unittest import mock

import numpy as np
from earths import TOP, random_beds, random_caves, well

from sonicproc.borehole.simulation import simulate
from sonicproc.borehole.synthetic.earth import shot
from sonicproc.borehole.synthetic.earth.cells import cells_of
from sonicproc.io.writers.waveforms import write_waveforms
from sonicproc.model import Curve

FRAMES = 260
APERTURES = (1e-3, 8e-3)
# Bit and widest cave (in), keys of the firing, and other keys of the model.
WELLS = {
    "8.5 in, 8 receivers": (8.5, 14, {}, {}),
    "12.25 in, 13 receivers, oil mud": (
        12.25,
        17,
        {"receivers": 13, "offset": "10.75ft", "frequency": "0.8kHz"},
        {"mud_slowness": "230us/ft", "mud_density": "1.1g/cm3"},
    ),
    "6 in, 4 receivers, uneven sampling": (
        6,
        9,
        {
            "receivers": 4,
            "offset": "6ft",
            "spacing": "0.25m",
            "frequency": "1.5kHz",
            "sample_interval": "32us",
        },
        {},
    ),
}


def with_fractures(earth, fractures):
    """A stand-in for `cells_of` that turns the rock of one row into mud for each (depth, aperture), in m.

    The row is far thicker than the fracture. So its mud is made as much denser and stiffer, which keeps both
    the flow for a given pressure gradient and the volume stored for a given pressure.
    """

    def cells(layers, grid):
        whole = cells_of(layers, grid)
        normal, shear, buoyancy = whole.normal.copy(), whole.shear.copy(), whole.buoyancy.copy()
        share, face_share = whole.rings.shares(grid)
        for depth, aperture in fractures:
            row = int(np.abs(grid.depths - depth).argmin())
            if not 0 < row < len(grid.depths) - 1:
                continue
            rock = whole.rings.centre[:, row] > layers.outer_radius[-2, row]
            thin, (mud, sound) = aperture / grid.height, layers.stiffness[2, [layers.fluids[-1], -1], row]
            normal[:, :, rock, row] = share[rock, row] / (thin / mud + 1 / sound)
            shear[0, rock, row - 1 : row + 1] = 0
            density = np.where(rock, earth.mud.density / thin, earth.mud.density)[:, None]
            mass = whole.rings.on_faces(density + 0 * share) * face_share
            buoyancy[0, rock, row] = 1 / mass[rock, row]
        return replace(whole, normal=normal, shear=shear, buoyancy=buoyancy)

    return cells


def fractured_well(name, seed):
    """The keys of the model, and its (fractures, 2) depths and apertures in m: one in about every 4.5 m."""
    random = np.random.default_rng([seed, list(WELLS).index(name)])
    bit, widest, firing, keys = WELLS[name]
    length = (FRAMES - 1) * 0.1524
    firings = [{"source": "stoneley", "samples": 320, "frequency": "1kHz", **firing}]
    model = well(random, FRAMES, bit, firings, caves=random_caves(random, TOP, TOP + length, bit, widest))
    # Beside a coal the Stoneley wave radiates, and the grid is several times as slow.
    beds = [bed for bed in random_beds(random, 3 * length) if float(bed["density"][:4]) > 2]
    count = round(length / 4.5)
    depths = TOP + length * (np.arange(count) + random.uniform(0.15, 0.85, count)) / count
    apertures = random.permutation(np.geomspace(*APERTURES, count))
    return model | keys | {"beds": beds}, np.column_stack([depths, apertures])


def write_well(path, model, fractures):
    """With the true slownesses over 6 in as its DTCO and DTSM."""
    simulation = simulate(**model)
    logs = dict(simulation.well.logs)
    for name in ("DTCO", "DTSM"):
        logs[name] = Curve(name, logs[f"TRUE_{name}_6IN"].values, "us/ft")
    with mock.patch.object(shot, "cells_of", with_fractures(simulation.earth, fractures)):
        write_waveforms(
            path,
            replace(simulation.well, logs=logs),
            lambda firing, rows: simulation.waveforms(firing.name, rows),
        )
