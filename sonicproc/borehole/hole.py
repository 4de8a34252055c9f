"""The hole, its mud and the rock's density along a well."""

from dataclasses import dataclass

from sonicproc.model import Array


@dataclass(frozen=True)
class Hole:
    """One SI value a frame, and NaN where neither an option nor a curve gives it."""

    diameter: Array
    mud_slowness: Array
    mud_density: Array
    rock_density: Array
