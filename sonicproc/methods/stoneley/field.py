"""The pressure along a window of cells, how it fits the frames, and how a change of a cell would change that.

Beyond the source the pressure is one function u(x, w), wherever the source is: frames differ only by a factor
at each frequency. So together they measure u along the whole window, and neither the source nor the hole
behind it need be known. With y = A u' / u, a change of the storage A k^2 or of the area A gives

    u^2 dy (x) = integral from x onwards of [u^2 d(A k^2) - u'^2 dA],      d(ln u)' = (dy - y dA / A) / A.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sonicproc.methods.stoneley.tube import pressure_ratios
from sonicproc.model import Array

_FAR_ECHO = 0.3  # one sigma of a step in what returns from beyond the window
_LEAST_NOISE = 0.01  # of the spectra: the model is no better than this
_OUTLYING = 3.0  # times the usual frame's misfit, beyond which a frame counts for less


class Frames(NamedTuple):
    spectra: Array
    """(frames, receivers, frequencies), from `damped_spectra`."""
    live: Array
    places: Array
    """(frames, receivers), in cells from the start of the first."""


class Linearised(NamedTuple):
    """A step x of the unknowns changes the chi-square by x N x - 2 g x, if the far echo moves with it."""

    normal: Array
    gradient: Array
    echo: Array
    """(frequencies, unknowns + 1): times (-x, 1), the step of the far echo."""


class Field:
    """For (cells, frequencies) `storage`, (cells, 1) `area`, and the `echo` from beyond the last cell."""

    def __init__(self, storage: Array, area: Array, length: float, echo: Array, frames: Frames) -> None:
        self._area, self._length, self._echo, self._frames = area, length, echo, frames
        self._wavenumber = np.sqrt(storage / area)
        self._ratios = pressure_ratios(self._wavenumber, area, length, echo)[0]
        self._pressure = np.cumprod(np.vstack([np.ones(len(echo)), self._ratios]), axis=0)
        self._model, self._residual = self._fitted()
        self._variance = (
            np.square(np.abs(self._residual)).sum(axis=1) / (frames.live.sum(axis=1) - 1)[:, None]
        )

    @property
    def misfit(self) -> Array:
        """(frames,) variance that is left, as in `OneWay`."""
        return np.asarray(self._variance.mean(axis=1))

    def linearised(self, storages: Sequence[Array], redundancy: float) -> Linearised:
        """The unknowns are ln A in each cell, and then the factor on each of `storages` in each cell."""
        root, residual = self._whitened(redundancy)
        u, phase = self._pressure, self._wavenumber * self._length
        middle = (u[1:] + u[:-1]) / (2 * np.cos(phase / 2))
        slope = self._wavenumber * (u[1:] - u[:-1]) / (2 * np.sin(phase / 2)) / middle
        # The integral of 1 / (A u^2) over a cell is exact, even where u has a node in it.
        steps = root * (np.sin(phase) / (self._wavenumber * self._area * u[1:] * u[:-1])).T[:, None]
        before = np.cumsum(steps, axis=2)
        unit = ((before - steps / 2) * (self._length * middle**2).T[:, None]).astype(np.complex64)
        far = -2j * self._area[-1] * self._wavenumber[-1] * (u[-1] / (1 + self._echo)) ** 2
        echo = (before[..., -1] * far[:, None]).astype(np.complex64)
        area = unit * (-self._area * slope**2).T[:, None].astype(np.complex64)
        area -= root * np.log(self._ratios).T[:, None].astype(np.complex64)
        columns = np.concatenate([area, residual[..., None], unit], axis=2, dtype=np.complex64)
        size = np.square(np.abs(echo)).sum(axis=1, keepdims=True) + _FAR_ECHO**-2
        taken = (echo.conj()[:, None] @ columns)[:, 0] / size
        columns -= echo[..., None] * (taken / (1 + 1 / (_FAR_ECHO * np.sqrt(size))))[:, None]
        return _normal_equations(columns, taken, np.array(storages, np.complex64).transpose(2, 0, 1))

    def _fitted(self) -> tuple[Array, Array]:
        """The field at the receivers, scaled to each frame, and what it leaves."""
        spectra, live, places = self._frames
        cell = places.astype(int)
        phase, into = self._wavenumber * self._length, (places - cell)[..., None]
        onward = self._pressure[:-1] * (self._ratios - np.exp(-1j * phase)) / (2j * np.sin(phase))
        turn = np.exp(1j * phase[cell] * into)
        model = (onward[cell] * turn + (self._pressure[:-1] - onward)[cell] / turn) * live[..., None]
        model *= ((model.conj() * spectra).sum(axis=1) / np.square(np.abs(model)).sum(axis=1))[:, None]
        residual = spectra - model
        # What a receiver has in every frame is its own response, or an echo within the tool. A trend along
        # the array is kept, since it is the wavenumber.
        response = (model.conj() * residual).sum(axis=0) / (np.square(np.abs(model)).sum(axis=0) + 1)
        lever = places[0] - places[0].mean()
        response -= np.outer(lever, lever @ response) / (lever @ lever)
        return model, residual - model * response

    def _whitened(self, redundancy: float) -> tuple[Array, Array]:
        """R and r, such that the chi-square is |r - R dt|^2 for changes dt of ln u across the cells."""
        cells, misfit = len(self._ratios), self.misfit
        trust = 1 / np.maximum(misfit / (_OUTLYING * np.median(misfit) + _LEAST_NOISE**2), 1)
        noise = trust @ self._variance / len(trust) + _LEAST_NOISE**2
        scale = 2 * trust[:, None, None] / (redundancy * noise)
        weight = np.moveaxis(scale * np.square(np.abs(self._model)), 2, 0).astype(np.float32)
        passed = np.clip(self._frames.places[..., None] - np.arange(cells), 0, 1).astype(np.float32)
        passed -= passed.mean(axis=1, keepdims=True)
        # Each frame's own factor takes up the weighted mean of its receivers.
        mean = (weight[:, :, None] @ passed)[:, :, 0] / np.sqrt(weight.sum(axis=2, keepdims=True))
        passed = passed.reshape(-1, cells)
        normal = (passed.T * weight.reshape(len(weight), 1, -1)) @ passed - mean.transpose(0, 2, 1) @ mean
        normal = normal.astype(float)
        lower = np.linalg.cholesky(normal + 1e-5 * normal.max(axis=(1, 2), keepdims=True) * np.eye(cells))
        pull = scale * self._model.conj() * self._residual
        pull -= np.moveaxis(weight, 0, 2) * (pull.sum(axis=1) / weight.sum(axis=2).T)[:, None]
        gradient = (
            (passed.T @ pull.reshape(len(passed), -1).view(float)).reshape(cells, -1, 2).transpose(1, 0, 2)
        )
        residual = np.linalg.solve(lower, gradient) @ [1, 1j]
        return lower.transpose(0, 2, 1).astype(np.float32), residual


def _normal_equations(columns: Array, taken: Array, storages: Array) -> Linearised:
    """From (frequencies, cells, unknowns) `columns`: those of the area, the residual, and a unit of storage.

    Every kind of the (frequencies, kinds, cells) `storages` scales the same columns, so their products are
    formed once. That is most of the work.
    """
    frequencies, kinds, cells = storages.shape
    first = columns[..., : cells + 1].reshape(-1, cells + 1)
    rows = np.concatenate([first.real, first.imag])
    unit = columns[..., cells + 1 :].conj().transpose(0, 2, 1) @ columns
    scaled = (unit[:, :, None, cells + 1 :] * storages[:, None]).reshape(frequencies, cells, -1)
    right = np.concatenate([unit[..., : cells + 1], scaled], axis=2).transpose(1, 0, 2)
    lower = (storages.conj().transpose(2, 1, 0) @ right).real.transpose(1, 0, 2).reshape(kinds * cells, -1)
    products = np.vstack([np.hstack([rows.T @ rows, lower[:, : cells + 1].T]), lower], dtype=float)
    gradient, products = np.delete(products[cells], cells), np.delete(products, cells, axis=0)
    echo = (taken[:, None, cells + 1 :] * storages).reshape(frequencies, -1)
    return Linearised(
        np.delete(products, cells, axis=1),
        gradient,
        np.hstack([taken[:, :cells], echo, taken[:, cells, None]]),
    )
