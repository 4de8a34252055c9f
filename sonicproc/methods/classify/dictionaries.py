"""Time-frequency dictionaries: binary trees of orthonormal bases.

A trace's expansion has one row of coefficients a level. Node k of level j holds those between `edges(j)[k]`
and `edges(j)[k + 1]`, and spans the same signals as its two children together.
"""

from itertools import pairwise
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from sonicproc.methods.classify.stored import MOST_SAMPLES, Stored, require
from sonicproc.model import Array

Family = Literal["sine", "cosine", "packets"]
_SHORTEST_NODE = 8  # coefficients; a shorter window cannot tell one frequency from another
_MOST_LEVELS = 7  # 64 windows at the finest, which bounds the size of the table


def orthogonal_wavelets() -> list[str]:
    """The names in PyWavelets of those whose packets are orthonormal bases."""
    import pywt

    return [name for family in ("haar", "db", "sym", "coif") for name in pywt.wavelist(family)]


class Dictionary(Stored):
    """Local sines, local cosines or wavelet packets for traces of `samples` samples."""

    family: Family
    samples: int = Field(ge=1, le=MOST_SAMPLES)
    wavelet: str = "coif2"

    @model_validator(mode="after")
    def _orthogonal(self) -> Self:
        require(self.family != "packets" or self.wavelet in orthogonal_wavelets(), "unknown wavelet")
        return self

    @property
    def levels(self) -> int:
        """The number of levels, the root included."""
        return min(max((self.samples // _SHORTEST_NODE).bit_length(), 1), _MOST_LEVELS)

    @property
    def size(self) -> int:
        """Coefficients a level. Packets halve exactly, so their traces are padded with zeros."""
        leaves = 1 << (self.levels - 1)
        return -(-self.samples // leaves) * leaves if self.family == "packets" else self.samples

    def edges(self, level: int) -> list[int]:
        """Where the 2^level nodes of a level start, and where the last ends, in coefficients."""
        return [(node * self.size) >> level for node in range(2**level + 1)]

    def expand(self, traces: Array) -> Array:
        """(frames, levels, size) coefficients of (frames, samples)."""
        traces = np.pad(np.asarray(traces, np.float64), ((0, 0), (0, self.size - self.samples)))
        table = np.empty((len(traces), self.levels, self.size))
        for level in range(self.levels):
            if self.family != "packets":
                table[:, level] = self._transform_windows(self._fold(traces, level, 1), level)
            else:
                table[:, level] = self._split(table[:, level - 1], level - 1) if level else traces
        return table

    def synthesise(self, coefficients: Array, level: int) -> Array:
        """The traces whose (frames, size) coefficients at `level` are given."""
        if self.family != "packets":
            return self._fold(self._transform_windows(coefficients, level), level, -1)
        import pywt

        for parent in reversed(range(level)):
            halves = coefficients.reshape(len(coefficients), 2**parent, 2, -1)
            joined = pywt.idwt(halves[:, :, 0], halves[:, :, 1], self.wavelet, "periodization")
            coefficients = joined.reshape(len(coefficients), -1)
        return coefficients[:, : self.samples]

    def _split(self, parents: Array, level: int) -> Array:
        import pywt

        halves = pywt.dwt(parents.reshape(len(parents), 2**level, -1), self.wavelet, "periodization")
        return np.stack(halves, axis=2).reshape(parents.shape)

    def _fold(self, traces: Array, level: int, direction: int) -> Array:
        """Rotate the samples on either side of each inner edge into each other; -1 undoes it.

        The bell has the same ramp at every level, which lets windows of any lengths stand side by side.
        """
        reach = (self.size >> (self.levels - 1)) // 2
        steps = np.arange(reach)
        angle = np.pi / 4 * (1 + np.sin(np.pi / 2 * (steps + 0.5) / max(reach, 1)))
        inside, outside = np.sin(angle), np.cos(angle) * direction * (1 if self.family == "cosine" else -1)
        edges = np.array(self.edges(level)[1:-1], int)[:, None]
        after, before = edges + steps, edges - 1 - steps
        folded = traces.copy()
        folded[:, after] = inside * traces[:, after] + outside * traces[:, before]
        folded[:, before] = inside * traces[:, before] - outside * traces[:, after]
        return folded

    def _transform_windows(self, values: Array, level: int) -> Array:
        """DCT-IV or DST-IV of each window. Each is its own inverse."""
        from scipy.fft import dct, dst

        transform = dct if self.family == "cosine" else dst
        windows = (values[:, start:stop] for start, stop in pairwise(self.edges(level)))
        return np.hstack([transform(window, type=4, norm="ortho") for window in windows])
