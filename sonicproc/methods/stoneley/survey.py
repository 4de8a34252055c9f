"""Sets a well's measurements up from a sample of its frames, and makes them on a block."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from sonicproc.methods.picking.picks import receiver_mask
from sonicproc.methods.stoneley.separation import Separator
from sonicproc.methods.stoneley.spectra import (
    Band,
    arrival_times,
    damped_spectra,
    one_way,
    slowness_scale,
    timed,
)
from sonicproc.methods.stoneley.tube import Tube
from sonicproc.methods.stoneley.windows import CELLS_A_WAVELENGTH, Windows
from sonicproc.model import Array, Block

Save = Callable[[Array, tuple[Array, ...]], None]
"""Takes the rows of a block, and the `Separator.traces` of its nearest receiver."""


@dataclass(frozen=True)
class Survey:
    """Its tube is that of the logs, moved to the slowness and the loss of the well's usual frame."""

    tube: Tube
    band: Band
    windows: Windows
    separator: Separator
    order: slice
    """Takes the well's frames to the rows of the tube, and back."""

    @classmethod
    def of(cls, sealed: Tube, band: Band, sample: Block, order: slice) -> "Survey | None":
        """`sealed` has a row a frame of the well, in its order. None if no frame of `sample` has the wave."""
        geometry = sample.geometry
        position, logged = sealed.position[sample.rows], sealed.slowness[sample.rows]
        arrival = arrival_times(sealed.at(order), position, geometry)
        band = timed(band, sample, arrival)
        spectra = damped_spectra(sample, band, arrival)
        start = logged * slowness_scale(spectra, band, logged, geometry.positions)
        excess = one_way(spectra, sample.live, band, start, geometry.positions).slowness ** 2 - logged**2
        if not (usable := np.isfinite(excess[:, 0])).any():
            return None
        usual = np.median(excess[usable].real, axis=0) + 1j * np.median(excess[usable].imag, axis=0)
        line = np.polyval(np.polyfit(band.frequencies, usual, 1, w=np.sqrt(band.weights)), band.frequencies)
        tube = replace(sealed, slowness=np.sqrt(sealed.slowness**2 + line)).at(order)
        sample = replace(sample, live=sample.live & usable[:, None])
        band = timed(band, sample, arrival_times(tube, position, geometry))
        speed = 1 / float(np.median(tube.slowness[order][sample.rows].real))
        windows = Windows(tube, band, speed / band.frequencies[-1] / CELLS_A_WAVELENGTH, geometry.positions)
        return cls(
            tube, band, windows, Separator.of(tube, band, speed / band.centre, sample, position), order
        )

    def margin(self, centre: float) -> int:
        """The frames on each side on which a frame's results may depend, at this offset of the array."""
        position, reach = self.tube.position, max(self.windows.reach, self.separator.reach(centre))
        return int((np.searchsorted(position, position + reach) - np.arange(len(position))).max())

    def measure(self, block: Block, save: Save | None = None) -> dict[str, Array]:
        """By frame: those of `Windows.measure`, the `reflection`, and the frame's `own` `OneWay`."""
        order, band, geometry = self.order, self.band, block.geometry
        clipped = (
            np.zeros(len(block.rows), bool)
            if block.clipped is None
            else np.asarray(block.clipped.any(axis=(1, 2)))
        )
        found = {"clipped": clipped[order], "faulty": receiver_mask(block.faulty)[order]}
        block = replace(
            block,
            rows=block.rows[order],
            waveforms=block.waveforms[order],
            live=block.live[order],
            gain=block.gain[order],
        )
        first = int(block.rows[0] if order.step == 1 else len(self.tube.position) - 1 - block.rows[0])
        rows = slice(first, first + len(block.rows))
        position = self.tube.position[rows]
        spectra = damped_spectra(block, band, arrival_times(self.tube, position, geometry))
        alone = one_way(spectra, block.live, band, self.tube.slowness[rows], geometry.positions)
        found |= {
            "own_excess": (alone.slowness - self.tube.slowness[rows]) @ band.weights,
            "own_error": alone.error,
            "own_misfit": alone.misfit,
        }
        block = replace(block, live=block.live & np.isfinite(alone.misfit)[:, None])
        found |= self.windows.measure(rows, spectra, block.live)
        separator = self.separator if save else self.separator.narrowed()
        waves = separator.separate(block, position)
        found["reflection"], found["reflection_error"] = separator.reflection(waves, block, position)
        if save:
            save(
                block.rows[order],
                tuple(part[order] for part in separator.traces(waves, block.waveforms.shape[2], 0)),
            )
        return {name: values[order] for name, values in found.items()}
