"""Feature extractors: from prepared (frames, samples) traces to (frames, features).

Times are in samples and frequencies in cycles a sample.
"""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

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
        from scipy.fft import fft

        parts = []
        for step in self.steps:
            padded = np.pad(traces, ((0, 0), (step // 2, 2 * step)))
            windows = np.lib.stride_tricks.sliding_window_view(padded, 2 * step, axis=1)[:, ::step]
            turn = np.pi * (np.arange(2 * step) + 0.5) / (2 * step)
            # The factor exp(-i turn) moves the frequencies half a bin up, to those of the local cosines.
            spectra = fft(windows[:, : self._windows(step)] * (np.sin(turn) * np.exp(-1j * turn)))
            energy = np.square(abs(spectra[..., : self._bands(step)])) / step
            parts.append(np.log(energy + self.floor).reshape(len(traces), -1))
        return np.hstack(parts)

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

    def _windows(self, step: int) -> int:
        return -(-self.samples // step)

    def _bands(self, step: int) -> int:
        return max(round(2 * step * self.highest), 1)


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

    def boxes(self, columns: Array) -> Array:
        """As for energy cells: the spans that hold the middle four fifths of each wavelet's energy."""
        levels, places = np.divmod(columns, self.dictionary.size)
        wavelets = np.zeros((len(columns), self.samples))
        for level in np.unique(levels):
            impulses = places[levels == level, None] == np.arange(self.dictionary.size)
            wavelets[levels == level] = self.dictionary.synthesise(impulses.astype(float), int(level))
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
