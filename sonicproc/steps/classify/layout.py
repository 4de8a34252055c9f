"""Which parts of which traces a model looks at, and whether another well has them."""

from typing import Self

import numpy as np
from pydantic import Field, model_validator

from sonicproc.errors import UsageError
from sonicproc.methods.classify.conditioning import Conditioning
from sonicproc.methods.classify.moveout import Moveout
from sonicproc.methods.classify.preparation import NEEDED_BAND, OFFSET_TOLERANCE
from sonicproc.methods.classify.stored import MOST_SAMPLES, Stored, require
from sonicproc.model import Array, Firing, Geometry, Source, Well
from sonicproc.units import MICROSECOND

MOST_VIEWS = 64  # bounds what a model file can cost
SHORTEST_VIEW = 8  # samples: the shortest node of a dictionary
SAME = 1e-3  # relative; the rounding of a stated offset or interval


class View(Stored):
    """A stretch of the trace at one offset (m), from `start` (s), with its last `ramp` samples faded out."""

    offset: float = Field(gt=1e-3, lt=1e3)
    start: float = Field(gt=-1, lt=1)
    samples: int = Field(ge=SHORTEST_VIEW, le=MOST_SAMPLES)
    ramp: int = Field(ge=0, le=MOST_SAMPLES)
    weight: float = Field(1.0, gt=0, le=1)
    """Its weight in the prediction, against the other views."""


class Layout(Stored):
    """The firing that a model was trained on, its conditioning, and the views of it. All in SI."""

    source: Source
    firing: str = Field(max_length=200)
    sample_interval: float = Field(gt=1e-8, lt=1)
    dominant: float = Field(gt=1)
    conditioning: Conditioning
    band: tuple[float, float]
    views: tuple[View, ...] = Field(min_length=1, max_length=MOST_VIEWS)
    moveout: Moveout | None = None
    whole: View | None = None
    """An untapered trace beside one of the views, over which the basis is drawn."""

    @model_validator(mode="after")
    def _is_a_band(self) -> Self:
        require(0 < self.band[0] < self.band[1], "the band is empty")
        require(self.dominant * self.sample_interval <= 0.5, "the frequency is too high for the sampling")
        require(not self.moveout or self.moveout.frequency <= self.band[1], "the head waves are out of band")
        return self

    @property
    def weights(self) -> Array:
        return np.array([view.weight for view in self.views])

    @property
    def view_beside_whole(self) -> int | None:
        return next(
            (n for n, view in enumerate(self.views) if self.whole and view.offset == self.whole.offset), None
        )

    def firing_of(self, well: Well, choice: str | None) -> Firing:
        """The firing that the user chose, or else the one most like the model's."""
        alike = [firing for firing in well.firings_like(self.firing) if firing.source == self.source]
        firing = alike[0] if alike and not choice else well.firing(choice, (self.source,))
        if firing.source != self.source:
            raise UsageError(
                f"the model was trained on a {self.source} firing, and '{firing.name}' is a {firing.source}. "
                "Choose another with --firing."
            )
        return firing

    def receivers_of(self, firing: Firing) -> dict[int, int]:
        """The receiver that recorded each view that the firing has. Raises UsageError if it has none."""
        geometry = firing.geometry
        self._check_sampling(geometry)
        offsets, placed = np.array(geometry.offsets), {}
        for number, view in enumerate(self.views):
            receiver = int(abs(offsets - view.offset).argmin())
            if abs(offsets[receiver] / view.offset - 1) <= OFFSET_TOLERANCE:
                placed[number] = receiver
        if not placed:
            raise UsageError(
                f"the model needs a receiver within {OFFSET_TOLERANCE:.0%} of an offset of "
                f"{_span([view.offset for view in self.views])} m, and this well's are at "
                f"{_span(offsets)} m. Train on a well that was logged with the same tool."
            )
        first, last = geometry.times(firing.samples)[[0, -1]]
        period, found = 1 / self.dominant, {}
        for number, receiver in placed.items():
            view = self.views[number]
            stretch = offsets[receiver] / view.offset
            if first - period <= view.start * stretch and self.end(view) * stretch <= last + period:
                found[number] = receiver
        if not found:
            view = min((self.views[number] for number in placed), key=self.end)
            raise UsageError(
                f"the record runs from {first / MICROSECOND:.0f} to {last / MICROSECOND:.0f}us, and the "
                f"model needs {view.start / MICROSECOND:.0f} to {self.end(view) / MICROSECOND:.0f}us at "
                "least. Check --start-time, or train with --taper and a lower --taper-slowness."
            )
        return found

    def _check_sampling(self, geometry: Geometry) -> None:
        highest = min(NEEDED_BAND * self.dominant, self.band[1], 0.5 / self.sample_interval)
        if geometry.nyquist * (1 + SAME) < max(highest, self.band[0]):
            raise UsageError(
                f"a sample interval of {geometry.sample_interval / MICROSECOND:g}us is too long for a model "
                f"that reads up to {highest:.0f} Hz. Train with a lower --band, or on a well sampled alike."
            )

    def end(self, view: View) -> float:
        return view.start + (view.samples - 1) * self.sample_interval


def _span(values: Array | list[float]) -> str:
    return " to ".join(dict.fromkeys(f"{value:.2f}" for value in (min(values), max(values))))
