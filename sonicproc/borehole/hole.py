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


TOOL_FIELDS = ("tool_stiffness", "tool_density", "collar_diameter")
"""A stiffness or a diameter of 0 says that the hole behaves as an empty one."""
TUBE_MUD = "tube_mud"
"""The slowness of the fluid that would give an empty hole this Stoneley wave. With a tool it is no mud."""
CHECKED = "checked"
"""The mud was held against the guided waves. The value is 1 where it could not explain them, and else 0."""
_CLEARANCE = 1.15  # the least ratio of a hole to what is run in it


class Estimate(NamedTuple):
    """Of a field of `Typical` that nothing states, of one of TOOL_FIELDS, TUBE_MUD or CHECKED."""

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
        return name in (*Typical._fields, "rock_density") and bool(np.isfinite(getattr(self, name)).any())

    def is_known(self, name: str) -> bool:
        """Whether the field `name` of `Typical` is stated, or fitted to the waveforms."""
        return self.is_stated(name) or (name in self.estimates and self.estimates[name].fitted)

    @property
    def typical(self) -> Typical:
        """The median of what is stated, or else its estimate, or else the usual value."""
        stated = {
            name: float(np.nanmedian(getattr(self, name))) for name in Typical._fields if self.is_stated(name)
        }
        estimated = {name: each.value for name, each in self.estimates.items() if name in Typical._fields}
        return Typical(**estimated | stated)

    def filled(self, name: str) -> Array:
        """The (frames,) array `name`, with the typical value in its gaps."""
        usual = getattr(self.typical, name, relations.USUAL_ROCK_DENSITY)
        return np.where(np.isnan(getattr(self, name)), usual, getattr(self, name))

    def estimated(self, **estimates: Estimate) -> "Hole":
        """This hole, with `estimates` in place of earlier ones of the same fields, unless settled."""
        settled = {name: each for name, each in self.estimates.items() if each.settled}
        merged = {**self.estimates, **estimates, **settled}
        return replace(self, estimates=merged, tool=_as_fitted(self.tool, merged))

    @property
    def is_cased(self) -> Array:
        """(frames,) bools: where a casing of known size surrounds the tool."""
        cased: Array = np.any(
            [np.zeros(len(self.diameter), bool), *(each.frames for each in self.cased)], axis=0
        )
        return cased

    def casing_at(self, row: int) -> tuple[Casing, ...]:
        return next((each.casing for each in self.cased if each.frames[row]), ())

    @property
    def least_diameter(self) -> float:
        """In m, that holds the tool."""
        return _CLEARANCE * self.tool.diameter if self.tool else 0.0

    @property
    def has_collar(self) -> bool:
        return bool(self.tool and self.tool.is_collar)

    @property
    def is_tool_known(self) -> bool:
        """Whether nothing about the tool is left to fit."""
        return self.has_collar or any(name in self.estimates for name in TOOL_FIELDS)

    @property
    def hides_a_tool(self) -> bool:
        """Whether the guided waves show a tool whose size is not known."""
        return not self.tool and CHECKED in self.estimates and self.estimates[CHECKED].value > 0

    def with_fitted_tool(self, tool: Tool | None, source: str) -> "Hole":
        """`tool` is its sonde with other constants or, if it has none, a collar. None leaves it empty."""
        if not self.tool:
            values = {"collar_diameter": tool.diameter if tool else 0.0}
        else:
            values = (
                {"tool_stiffness": tool.stiffness, "tool_density": tool.density}
                if tool
                else {"tool_stiffness": 0.0}
            )
        return self.estimated(**{name: Estimate(value, 0, source) for name, value in values.items()})

    def without_tube_mud(self) -> "Hole":
        """With a mud that was fitted as if the hole were empty set aside as TUBE_MUD."""
        mud = self.estimates.get("mud_slowness")
        if not mud or not mud.fitted or mud.settled or TUBE_MUD in self.estimates:
            return self
        others = {name: each for name, each in self.estimates.items() if name != "mud_slowness"}
        return replace(self, estimates=others | {TUBE_MUD: mud})

    def unexplained(self, usual: Mapping[str, Estimate]) -> "Hole":
        """For guided waves that no mud explains. The `usual` mud takes the place of one that was fitted."""
        source = "a usual value, since no mud alone explains the guided waves"
        usual = {name: each._replace(source=source) for name, each in usual.items()}
        return self.without_tube_mud().estimated(**usual, **{CHECKED: Estimate(1, 0, source)})

    def with_free_pipe(self, frames: Array) -> "Hole":
        """With the innermost string loose from its cement in these (frames,), where its size is known."""
        parts = [
            Stretch(casing, each.frames & where)
            for each in self.cased
            for casing, where in ((each.casing, ~frames), ((each.casing[0].freed, *each.casing[1:]), frames))
        ]
        return replace(self, cased=tuple(each for each in parts if each.frames.any()))


def _as_fitted(tool: Tool | None, estimates: Mapping[str, Estimate]) -> Tool | None:
    stiffness, density, collar = (
        estimates[name].value if name in estimates else None for name in TOOL_FIELDS
    )
    if tool is None:
        return Tool.collar(collar, relations.USUAL_COLLAR_BORE * collar) if collar else None
    if tool.is_collar or stiffness is None:
        return tool
    return replace(tool, stiffness=stiffness, density=density or tool.density) if stiffness else None
