"""Cuts a well into overlapping windows, fits each, and reads the results at its frames.

Windows lie at fixed depths, so that results do not depend on which frames are read together.
"""

from dataclasses import dataclass

import numpy as np

from sonicproc.methods.stoneley.field import Frames
from sonicproc.methods.stoneley.inversion import Fitted, fit_window
from sonicproc.methods.stoneley.pursuit import DETECTION, THINNEST_BED
from sonicproc.methods.stoneley.spectra import Band
from sonicproc.methods.stoneley.tube import Tube, slab_response
from sonicproc.model import Array

CELLS_A_WAVELENGTH = 6
"""At the top of the band."""
CORE, HALO = 36, 12
"""Cells whose results a window gives, and cells on each side that it only uses: more than a wavelength."""
_SLAB = 7  # cells across which transmission is taken: it holds the two cells of a fracture, and a small cave
_ECHO_SLAB = 2 * HALO - 1  # cells whose echoes can overlap one from their middle
_FEWEST_FRAMES = 8
NAMES = (
    "loss",
    "loss_error",
    "limit",
    "transmission",
    "transmission_error",
    "echo_model",
    "misfit",
    "excess",
)


@dataclass(frozen=True)
class Windows:
    """The well's frames are the rows of `tube`. `positions` are those of `Geometry`."""

    tube: Tube
    band: Band
    cell: float
    positions: Array

    @property
    def reach(self) -> float:
        """How far (m) from a frame the others lie on which its results depend."""
        return (CORE + HALO) * self.cell

    def measure(self, rows: slice, spectra: Array, live: Array) -> dict[str, Array]:
        """`NAMES` for these `rows` of the tube, from their spectra. NaN where the window is not whole.

        | loss, loss_error | A fracture's strength at the frame nearest to it, and 0 at the others |
        | limit | The least strength that would have been found |
        | transmission, transmission_error | Of amplitude, beyond the loss of the rock |
        | echo_model | The reflection that the logs alone give |
        | misfit | As in `OneWay` |
        | excess | Complex slowness beyond the tube's, without fractures; a mean over array and band |
        """
        position = self.tube.position[rows]
        found = {
            name: np.full(len(position), np.nan, complex if name == "excess" else float) for name in NAMES
        }
        numbers = self._numbers(position)
        for number in np.unique(numbers):
            edges = self.cell * (number * CORE + np.arange(-HALO, CORE + HALO + 1))
            first, last = np.searchsorted(
                self.tube.position, edges[[0, -1]] - self.positions[[0, -1]] + [1e-6, -1e-6]
            )
            if first < rows.start or last > rows.stop:
                continue
            used = np.arange(first, last) - rows.start
            used = used[live[used].any(axis=1)]
            if len(used) < _FEWEST_FRAMES:
                continue
            places = (position[used, None] + self.positions - edges[0]) / self.cell
            cells, own = self.tube.in_cells(edges), numbers == number
            step = float(np.median(np.diff(position[used])))
            fitted = fit_window(Frames(spectra[used], live[used], places), cells, self.band)
            for name, values in self._by_cell(fitted, cells, step).items():
                found[name][own] = np.interp(position[own], cells.position, values)
            found["misfit"][used[own[used]]] = fitted.misfit[own[used]]
            found["loss"][own], found["loss_error"][own] = self._fractures(fitted, cells, position[own], step)
        return found

    def _by_cell(self, fitted: Fitted, cells: Tube, step: float) -> dict[str, Array]:
        band, area = self.band, fitted.area
        rock, unbroken, whole = (
            np.sqrt(storage / area)
            for storage in np.cumsum([fitted.rock, fitted.flow, fitted.fractures], axis=0)
        )
        # The tubes at the ends of a slab are without the loss in it.
        slabs, ends = _slabs(whole, _SLAB), _slabs(rock, _SLAB)
        slabs[[0, -1]] = ends[[0, -1]]
        passed = np.abs(slab_response(slabs, _slabs(area, _SLAB), self.cell)[1])
        transmission = (passed * np.exp(self.cell * ends.imag.sum(axis=0))) @ band.power
        middle, admittance = cells.position, (area * rock.real) @ band.power
        array = np.clip(
            0.5 + (np.ptp(self.positions) / 2 - np.abs(middle[:, None] - middle)) / self.cell, 0, 1
        )
        return {
            "limit": fitted.finds.limit,
            "transmission": transmission,
            "transmission_error": transmission * fitted.finds.limit / (2 * DETECTION * admittance),
            "echo_model": self._logged_echo(cells, step),
            "excess": array @ (unbroken / band.omega - cells.slowness) @ band.weights / array.sum(axis=1),
        }

    def _logged_echo(self, cells: Tube, step: float) -> Array:
        """The size of the reflection at each cell, from logs with a reading every `step`."""
        wavenumber = self.band.omega.real * cells.slowness.real
        slabs = _slabs(wavenumber, _ECHO_SLAB)
        echo = slab_response(slabs, _slabs(cells.area[:, None], _ECHO_SLAB), self.cell)[0]
        to_middle = self.cell * (slabs[:HALO].sum(axis=0) - slabs[HALO - 1] / 2)
        # The readings, and then the cells, spread a sharp edge over two of their lengths.
        blur = (np.sinc(wavenumber * step / np.pi) * np.sinc(wavenumber * self.cell / np.pi)) ** 2
        return np.asarray(np.abs((echo * np.exp(-2j * to_middle) / np.maximum(blur, 0.5)) @ self.band.power))

    def _fractures(self, fitted: Fitted, cells: Tube, position: Array, step: float) -> tuple[Array, Array]:
        """One just beyond the core is kept too, or two windows could each leave it to the other."""
        finds, loss, variance = fitted.finds, np.zeros(len(position)), np.zeros(len(position))
        shapes = finds.shapes[: len(cells.position)]
        away = np.abs(position[:, None] - cells.position @ shapes)
        # The receivers reach past the last frame, but no row there could hold a fracture.
        kept = (shapes[HALO - 1 : 1 - HALO].sum(axis=0) == 1) & (away.min(axis=0) < max(2 * self.cell, step))
        rows = away[:, kept].argmin(axis=0)
        np.add.at(loss, rows, finds.strength[kept])
        np.add.at(variance, rows, finds.error[kept] ** 2)
        return loss, np.sqrt(variance)

    def once(self, loss: Array) -> Array:
        """The whole well's `loss`, by row of the tube, where two windows have both kept a fracture."""
        rows, loss = np.flatnonzero(loss > 0), loss.copy()
        position = self.tube.position[rows]
        twice = (np.diff(self._numbers(position)) > 0) & (np.diff(position) < THINNEST_BED * self.cell)
        before, after = rows[:-1][twice], rows[1:][twice]
        loss[np.where(loss[before] < loss[after], before, after)] = 0
        return loss

    def _numbers(self, position: Array) -> Array:
        """Of the window that has each `position` in its core."""
        return np.asarray(np.floor(position / (CORE * self.cell)), int)


def _slabs(values: Array, count: int) -> Array:
    """(count, cells, ...): the odd `count` of cells around each of (cells, frequencies) `values`."""
    around = np.arange(len(values)) + np.arange(-(count // 2), count // 2 + 1)[:, None]
    return values.take(around, axis=0, mode="clip")
