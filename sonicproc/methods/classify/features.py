"""Feature extractors: from prepared (frames, samples) traces to (frames, features).

Times are in samples and frequencies in cycles a sample.
"""

from functools import lru_cache
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from sonicproc.compiled import index, kernel
from sonicproc.methods.classify.dictionaries import Dictionary
from sonicproc.methods.classify.stored import MOST_SAMPLES, Indices, Stored, require
from sonicproc.model import Array

_STEPS = (1, 2, 4)  # periods between windows: short ones time an onset, long ones resolve a mode's frequency
_HIGHEST = 2.5  # times the dominant frequency; a broad pulse has nothing beyond
_FLOOR = 1e-3  # of the trace's mean power. It hides the noise level, which says nothing about the rock.
_SHORTEST_STEP = 2  # samples; one could not tell two frequencies apart


class EnergyCells(Stored):
    """ln(c^2 + s^2 + floor), with c and s the local cosine and sine coefficients under one bell.

    The sum of squares does not change with an arrival's phase. Windows are two steps long.
    """

    kind: Literal["energy"] = "energy"
    samples: int = Field(ge=1, le=MOST_SAMPLES)
    steps: tuple[Annotated[int, Field(ge=_SHORTEST_STEP, le=MOST_SAMPLES)], ...] = Field(
        min_length=1, max_length=8
    )
    highest: float = Field(gt=0, le=0.5)
    floor: float = Field(gt=0)

    @classmethod
    def around(cls, samples: int, dominant: float) -> Self:
        """Cells that suit a pulse whose frequency is `dominant`."""
        steps = {max(min(round(periods / dominant), samples), _SHORTEST_STEP) for periods in _STEPS}
        return cls(
            samples=samples, steps=tuple(sorted(steps)), highest=min(_HIGHEST * dominant, 0.5), floor=_FLOOR
        )

    @property
    def width(self) -> int:
        """The number of features."""
        return sum(self._windows(step) * self._bands(step) for step in self.steps)

    def __call__(self, traces: Array) -> Array:
        traces = np.ascontiguousarray(traces, np.float64)
        energy, first = np.empty((len(traces), self.width)), 0
        for step in self.steps:
            _cell_energies(traces, _local_waves(step, self._bands(step)), first, energy)
            first += self._windows(step) * self._bands(step)
        energy += self.floor
        return np.log(energy, out=energy)

    def boxes(self, columns: Array) -> Array:
        """A row (first time, last time, lowest frequency, highest frequency) for each of `columns`."""
        boxes = [
            (
                window * step,
                min((window + 1) * step, self.samples),
                band / (2 * step),
                (band + 1) / (2 * step),
            )
            for step in self.steps
            for window in range(self._windows(step))
            for band in range(self._bands(step))
        ]
        chosen: Array = np.array(boxes)[columns]
        return chosen

    def bells(self, columns: Array) -> Array:
        """(columns, samples): the window under which each cell sums its energy."""
        first, _, low, high = self.boxes(columns).T[..., None]
        step = np.rint(0.5 / (high - low))
        turn = (np.arange(self.samples) - first + step // 2 + 0.5) / (2 * step)
        bells: Array = np.sin(np.pi * np.clip(turn, 0, 1)) / np.sqrt(step)
        return bells

    def waveforms(self, columns: Array) -> Array:
        """(columns, samples): the local cosine of each cell. Its local sine is a quarter of a cycle later."""
        first, _, low, high = self.boxes(columns).T[..., None]
        waves: Array = self.bells(columns) * np.cos(np.pi * (low + high) * (np.arange(self.samples) - first))
        return waves

    def _windows(self, step: int) -> int:
        return -(-self.samples // step)

    def _bands(self, step: int) -> int:
        return max(round(2 * step * self.highest), 1)


@lru_cache(maxsize=64)
def _local_waves(step: int, bands: int) -> Array:
    """(bands, 2, 2 step): the local cosine and sine of each band, at (k + 1/2) / (2 step) cycles a sample."""
    turn = np.pi * (np.arange(2 * step) + 0.5) / (2 * step)
    phase = (2 * np.arange(bands)[:, None] + 1) * turn
    waves: Array = np.stack([np.cos(phase), np.sin(phase)], axis=1) * np.sin(turn) / np.sqrt(step)
    return waves


@kernel
def _cell_energies(traces: Array, waves: Array, first: int, energy: Array) -> None:
    """Fill the columns of `energy` from `first` on with c^2 + s^2, window by window and band by band."""
    samples, step = traces.shape[1], waves.shape[2] // 2
    for frame in range(len(traces)):
        column = first
        for start in range(-(step // 2), samples - step // 2, step):
            skipped = max(-start, 0)
            window = traces[frame, start + skipped : start + 2 * step]
            for band in range(len(waves)):
                cosine, sine = waves[band, 0, skipped:], waves[band, 1, skipped:]
                c = s = 0.0
                for n in range(index(len(window))):
                    c += window[n] * cosine[n]
                    s += window[n] * sine[n]
                energy[frame, column] = c * c + s * s
                column += 1


class Coefficients(Stored):
    """Every signed coefficient of a dictionary, level after level."""

    kind: Literal["coefficients"] = "coefficients"
    dictionary: Dictionary

    @property
    def samples(self) -> int:
        """The length of a trace."""
        return self.dictionary.samples

    @property
    def width(self) -> int:
        """The number of features."""
        return self.dictionary.levels * self.dictionary.size

    def __call__(self, traces: Array) -> Array:
        return self.dictionary.expand(traces).reshape(len(traces), -1)

    def waveforms(self, columns: Array) -> Array:
        """(columns, samples): the basis function of each coefficient."""
        levels, places = np.divmod(columns, self.dictionary.size)
        wavelets = np.zeros((len(columns), self.samples))
        for level in np.unique(levels):
            impulses = places[levels == level, None] == np.arange(self.dictionary.size)
            wavelets[levels == level] = self.dictionary.synthesise(impulses.astype(float), int(level))
        return wavelets

    def boxes(self, columns: Array) -> Array:
        """As for energy cells: the spans that hold the middle four fifths of each wavelet's energy."""
        wavelets = self.waveforms(columns)
        spectra = abs(np.fft.rfft(wavelets, 4 * self.samples))[:, :-1]
        return np.hstack([_middle(wavelets**2), _middle(spectra**2) / (4 * self.samples)])


def _middle(energy: Array) -> Array:
    total = energy.cumsum(axis=1)
    first, last = ((total < share * total[:, -1:]).sum(axis=1) for share in (0.1, 0.9))
    return np.column_stack([first, last + 1])


class Samples(Stored):
    """The trace itself: the paper's standard basis."""

    kind: Literal["samples"] = "samples"
    samples: int = Field(ge=1, le=MOST_SAMPLES)

    @property
    def width(self) -> int:
        """The number of features."""
        return self.samples

    def __call__(self, traces: Array) -> Array:
        return np.asarray(traces, np.float64)

    def waveforms(self, columns: Array) -> Array:
        """(columns, samples) unit impulses."""
        return np.asarray(columns[:, None] == np.arange(self.samples), float)

    def boxes(self, columns: Array) -> Array:
        """As for energy cells: each is one sample long and holds every frequency."""
        return np.column_stack([columns, columns + 1, np.zeros(len(columns)), np.full(len(columns), 0.5)])


class Extractor(Stored):
    """Some columns of a transform, the most telling first."""

    transform: EnergyCells | Coefficients | Samples = Field(discriminator="kind")
    columns: Indices

    @model_validator(mode="after")
    def _within(self) -> Self:
        require(self.columns.min() >= 0 and self.columns.max() < self.transform.width, "no such coordinate")
        require(len(np.unique(self.columns)) == len(self.columns), "a coordinate is repeated")
        return self

    def __call__(self, traces: Array) -> Array:
        return self.transform(traces)[:, self.columns]

    def top(self, count: int | None) -> "Extractor":
        """The first `count` columns alone, or all for None."""
        return Extractor(transform=self.transform, columns=self.columns[:count])
