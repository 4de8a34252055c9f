"""Radial spectral elements through concentric layers, and a complex path out into the unbounded rock."""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from sonicproc.borehole.layers import Alteration, Layer
from sonicproc.model import Array

_WIDEST = 1.0  # of its inner radius, for the first element outside an interface: fields there fall as 1 / r^n
_REACH = 60.0  # radians of the longest shear wave; a mode that reaches further is within 0.01% of shear
# Along r = a + x exp(i angle) outgoing waves decay, so leaky modes are found like trapped ones. Under 45
# degrees, the radiation into which the unbounded rock is cut stays faster than the body waves.
# A Stoneley wave that has only just outrun shear needs a steeper path, and is told by its energy in the mud.
_ANGLE, _STEEP = math.radians(35), math.radians(58)


class Grading(NamedTuple):
    first: float
    """Radians of the shortest wave, in an element at an interface."""
    growth: float
    """From one element to the next: a field that decays from the interface needs ever less detail."""

    def distances(self, first: float, limit: float) -> list[float]:
        """Of the edges of ever wider elements, short of `limit`."""
        distances, width = [first], first
        while distances[-1] < limit:
            width *= self.growth
            distances.append(distances[-1] + width)
        return distances[:-1]


FINE, COARSE = Grading(1.0, 2.2), Grading(2.2, 3.5)
"""Slownesses are within 0.02% and 0.07% of those that Bessel functions give."""


@dataclass(frozen=True)
class Mesh:
    edges: Array
    """(elements + 1,) complex radii in m, from the axis."""
    layer: Array
    """(elements,) the layer in which each lies."""

    @classmethod
    def of(
        cls,
        layers: tuple[Layer, ...],
        alteration: Alteration | None,
        wavenumbers: Array,
        grading: Grading,
        steep: bool,
    ) -> "Mesh":
        """For waves whose axial `wavenumbers` (rad/m) lie between these two."""
        edges: list[complex] = [0]
        owners: list[int] = []
        radii, first = [0.0, *(layer.radius for layer in layers[:-1])], grading.first / wavenumbers[1]
        for number, (inner, outer) in enumerate(pairwise(radii)):
            cuts = _between(inner, outer, first, grading)
            edges += cuts
            owners += [number] * len(cuts)
        wall = radii[-1]
        first, depth = min(first, _WIDEST * wall), alteration.depth if alteration else 0.0
        behind = [*grading.distances(first, depth / 1.5), depth] if alteration else []
        beyond = grading.distances(first + depth, grading.growth * _REACH * max(1 / wavenumbers[0], wall))
        path = np.exp(1j * (_STEEP if steep else _ANGLE))
        edges += [wall + each for each in behind] + [wall + depth + path * each for each in beyond]
        return cls(np.array(edges), np.array(owners + [len(layers) - 1] * (len(behind) + len(beyond))))


def _between(inner: float, outer: float, first: float, grading: Grading) -> list[float]:
    """The edges after `inner`, finest at the interfaces. The axis is none."""
    limit = (outer - inner) / (2.5 if inner else 1.5)
    near = grading.distances(min(first, _WIDEST * inner), limit) if inner else []
    far = reversed(grading.distances(first, limit))
    return [*(inner + each for each in near), *(outer - each for each in far), outer]
