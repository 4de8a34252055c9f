"""One firing of the source, at one depth in an earth."""

import math

import numpy as np

from sonicproc.borehole.synthetic.earth.cells import cells_of
from sonicproc.borehole.synthetic.earth.equations import ZZ, longest_step, terms_of
from sonicproc.borehole.synthetic.earth.grid import Grid, grid_for
from sonicproc.borehole.synthetic.earth.layers import layers_of
from sonicproc.borehole.synthetic.earth.profile import Earth
from sonicproc.borehole.synthetic.earth.scheme import prepare
from sonicproc.borehole.synthetic.earth.stepping import advance
from sonicproc.borehole.synthetic.wavenumber import SOURCE_DELAY
from sonicproc.errors import UsageError
from sonicproc.model import Array, Geometry

_SAFETY = 0.97  # of the stable step, for rounding and the matched layer
_STEPS_A_PERIOD = 64  # at least; leapfrog is then 0.04% fast
# Of the radius, by order. Pressure goes as r^order, and nearer the axis would be lost in single precision.
_OFF_AXIS = (0.0, 0.1, 0.5)
_TAPS = 8  # rows of Lagrange interpolation, as exact as the differences
_DIED_AWAY = 2e-5  # of the traces' peak: less than the last bit of a 16-bit word
_MOST_CELLS = 2_000_000  # about 1.5 GB while they are averaged, and an hour a shot


def shot(earth: Earth, depth: float, order: int, geometry: Geometry, samples: int, frequency: float) -> Array:
    """(receivers, samples) of an array centred at `depth` (m), above a Ricker source of `frequency` (Hz).

    `order` is 0 for a monopole, 1 for a dipole and 2 for a quadrupole. Source and receivers are rings of
    radius r in the mud, against the tool or close to the axis, weighted by cos(order theta) / r^order.
    Without a tool the traces are those of `wavenumber.waveforms`: pressure, or its gradient, on one scale.
    The equations are in `equations.py`.
    """
    source = depth + geometry.centre
    places = source - np.array([0, *geometry.offsets])
    grid = checked_grid(earth, depth, order, geometry, frequency)
    cells = cells_of(layers_of(earth, grid, source, places[1]), grid)
    terms = terms_of(order, cells, grid)
    step = min(_SAFETY * longest_step(terms, cells), 1 / (_STEPS_A_PERIOD * frequency))
    scheme, state = prepare(terms, cells, grid, frequency, step)
    ring = _transducer_ring(earth, grid, order)
    starts, taps = _interpolation(grid, places)

    times = geometry.times(samples)
    steps = max(math.ceil(times[-1] / step), 1)
    # Mud injected at the rate (4 pi / rho) integral s dt gives the pressure s(t - R / c) / R.
    late = step * (np.arange(steps) + 0.5) - SOURCE_DELAY / frequency
    injected = 4 * np.pi / earth.mud.density * late * np.exp(-((np.pi * frequency * late) ** 2))
    radius, width = grid.centres[ring], grid.faces[ring + 1] - grid.faces[ring]
    pulse = injected / ((1 if order else 2) * np.pi * radius * width * grid.height)

    pressure, peak = np.zeros((1 + steps, len(geometry.offsets))), 0.0
    period = math.ceil(1 / (frequency * step))
    for first in range(0, steps, period):
        recorded = pressure[1 + first : 1 + first + period]
        advance(scheme, state, ring, starts, taps, pulse[first : first + period], recorded)
        peak = max(peak, np.abs(recorded).max())
        if np.abs(state.fields[ring + 1, ZZ]).max() < _DIED_AWAY * peak:
            break
    traces = np.array([np.interp(times, step * np.arange(1 + steps), trace) for trace in pressure.T])
    return traces / float(radius) ** (2 * order)


def checked_grid(earth: Earth, depth: float, order: int, geometry: Geometry, frequency: float) -> Grid:
    """The grid of such a `shot`. Raises UsageError if it is too large to run."""
    source = depth + geometry.centre
    grid = grid_for(earth, order, frequency, source - geometry.offsets[-1], source)
    if (count := len(grid.centres) * len(grid.depths)) > _MOST_CELLS:
        raise UsageError(
            f"a shot at {frequency:g}Hz would need {count:,} cells, and may have {_MOST_CELLS:,}. "
            "Lower the frequency or the offsets, or leave out the slowest rock."
        )
    return grid


def _transducer_ring(earth: Earth, grid: Grid, order: int) -> int:
    bore = min([earth.diameter.min(), *(string.bore for string in earth.casing)])
    diameter = earth.tool.diameter if earth.tool else _OFF_AXIS[order] * bore
    return int(np.searchsorted(grid.centres, diameter / 2))


def _interpolation(grid: Grid, depths: Array) -> tuple[Array, Array]:
    """For each depth, the first of its rows and their (depths, taps) weights."""
    rows = (depths - grid.depths[0]) / grid.height
    starts = np.floor(rows).astype(np.int64) - (_TAPS // 2 - 1)
    taps = np.ones((len(depths), _TAPS))
    for tap, other in np.argwhere(~np.eye(_TAPS, dtype=bool)):
        taps[:, tap] *= (rows - starts - other) / (tap - other)
    return starts, taps
