"""The one estimate of a well's hole and mud."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from sonicproc.borehole import relations
from sonicproc.borehole.layers import Casing, Tool
from sonicproc.model import Array


class Typical(NamedTuple):
    """One SI value of each for a whole well."""

    diameter: float = relations.USUAL_DIAMETER
    mud_slowness: float = relations.USUAL_MUD
    mud_density: float = relations.USUAL_MUD_DENSITY


class Estimate(NamedTuple):
    """Of a field of `Typical` that nothing states."""

    value: float
    sigma: float
    """Relative."""
    source: str
    fitted: bool = True
    """Whether the waveforms bear it out."""
    settled: bool = False
    """It was made on another pass, and holds for this one too."""


class Stretch(NamedTuple):
    """The frames in which the same strings of casing surround the tool."""

    casing: tuple[Casing, ...]
    """From the innermost."""
    frames: Array
    """(frames,) bool."""


@dataclass(frozen=True)
class Hole:
    """The arrays hold one SI value a frame, and NaN where neither an option nor a curve gives it."""

    diameter: Array
    mud_slowness: Array
    mud_density: Array
    rock_density: Array
    shoe: float | None = None
    """Depth (m) at which the casing ends, if that is stated."""
    estimates: Mapping[str, Estimate] = field(default_factory=dict)
    tool: Tool | None = None
    """The sonde or collar, if its diameter is stated or fitted."""
    cased: tuple[Stretch, ...] = ()
    """Where the casing's size is stated. There `diameter` is the bit's."""

    def is_stated(self, name: str) -> bool:
        """Whether any frame has a value of the array `name`."""
        return bool(np.isfinite(getattr(self, name)).any())

    def is_known(self, name: str) -> bool:
        """Whether the field `name` of `Typical` is stated, or fitted to the waveforms."""
        return self.is_stated(name) or (name in self.estimates and self.estimates[name].fitted)

    @property
    def typical(self) -> Typical:
        """The median of what is stated, or else its estimate, or else the usual value."""
        stated = {
            name: float(np.nanmedian(getattr(self, name))) for name in Typical._fields if self.is_stated(name)
        }
        return Typical(**{name: estimate.value for name, estimate in self.estimates.items()} | stated)

    def filled(self, name: str) -> Array:
        """The (frames,) array `name`, with the typical value in its gaps."""
        usual = getattr(self.typical, name, relations.USUAL_ROCK_DENSITY)
        return np.where(np.isnan(getattr(self, name)), usual, getattr(self, name))

    def estimated(self, **estimates: Estimate) -> "Hole":
        """This hole, with `estimates` in place of earlier ones of the same fields, unless settled."""
        settled = {name: each for name, each in self.estimates.items() if each.settled}
        return replace(self, estimates={**self.estimates, **estimates, **settled})
