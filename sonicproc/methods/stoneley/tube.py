"""The hole as a one-dimensional waveguide, and its propagators (Tezuka, Cheng and Tang 1997, from memory).

Well below the cut-off of higher modes, the pressure u along the hole obeys (A u')' + A k^2 u = 0, where A is
the area of the mud and k the Stoneley wavenumber. Both u and A u' are continuous.
"""

from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from sonicproc.model import Array

_BEYOND = 100.0  # m for which the first and the last rock go on: longer than any tool
_CALIPER_REACH = 0.2  # m from a reading, beyond which a cave could hide


@dataclass(frozen=True)
class Tube:
    """The logs, a row a frame. Its methods need them in order of `position`."""

    position: Array
    """Grows from the source to the receivers: the depth (m), or minus it where the source is below."""
    slowness: Array
    """(frames, frequencies) complex slowness of the Stoneley wave on a sealed wall."""
    radius: Array
    area: Array
    """Of the mud around the tool."""
    wall: Array
    """What the rock's yielding adds to the squared slowness at zero frequency."""
    plane_modulus: Array
    """The rock's shear modulus over 1 - Poisson's ratio, which resists the opening of a crack."""
    mud_slowness: Array
    mud_density: Array
    gauged: Array
    """Bool: the radius is a caliper's."""

    def at(self, rows: Array | slice) -> "Tube":
        return Tube(*(getattr(self, item.name)[rows] for item in fields(self)))

    def in_cells(self, edges: Array) -> "Tube":
        """With a row for each cell between increasing `edges`. A frame holds up to half way to the next.

        A cell has the mean storage A k^2 and the mean inertia 1 / A of what is in it.
        """
        first, last = np.searchsorted(self._bounds[1:-1], edges[[0, -1]])
        bounds = np.clip(self._bounds[first : last + 2], edges[:-1, None], edges[1:, None])
        shares, near = np.diff(bounds, axis=1) / np.diff(edges)[:, None], self.at(slice(first, last + 1))
        area, middle = 1 / (shares @ (1 / near.area)), (edges[1:] + edges[:-1]) / 2
        logged = np.abs(middle[:, None] - near.position).min(axis=1) < _CALIPER_REACH
        return Tube(
            middle,
            np.sqrt(shares @ (near.area[:, None] * near.slowness**2) / area[:, None]),
            shares @ near.radius,
            area,
            shares @ near.wall,
            1 / (shares @ (1 / near.plane_modulus)),
            shares @ near.mud_slowness,
            shares @ near.mud_density,
            logged & (shares @ near.gauged > 0.5),
        )

    def travel_time(self, start: Array, end: Array) -> Array:
        """Of the direct wave between positions, at the band's mean phase slowness."""
        return np.asarray(np.interp(end, *self._clock) - np.interp(start, *self._clock))

    @cached_property
    def _bounds(self) -> Array:
        return np.concatenate([[-np.inf], (self.position[1:] + self.position[:-1]) / 2, [np.inf]])

    @cached_property
    def _clock(self) -> tuple[Array, Array]:
        bounds = np.clip(self._bounds, self.position[0] - _BEYOND, self.position[-1] + _BEYOND)
        return bounds, np.concatenate([[0], np.cumsum(np.diff(bounds) * self.slowness.real.mean(axis=1))])


def pressure_ratios(
    wavenumber: Array, area: Array, length: float, echo: Array | float
) -> tuple[Array, Array]:
    """The field in cells of one `length` and (cells, ...) `wavenumber` and `area`, beyond the source.

    `echo` is the returning over the outgoing wave at the far end. Returns u at each cell's end over u at its
    start, and A u' / u at the (cells + 1, ...) edges. The recursion runs towards the source, which is stable.
    """
    admittance, tangent = area * wavenumber, np.tan(wavenumber * length)
    load = np.empty((len(wavenumber) + 1, *wavenumber.shape[1:]), complex)
    load[-1] = 1j * admittance[-1] * (1 - echo) / (1 + echo)
    shunt, series = admittance * tangent, tangent / admittance
    for cell in range(len(wavenumber) - 1, -1, -1):
        load[cell] = (load[cell + 1] + shunt[cell]) / (1 - load[cell + 1] * series[cell])
    return np.cos(wavenumber * length) * (1 + load[:-1] * series), load


def slab_response(wavenumber: Array, area: Array, length: float) -> tuple[Array, Array]:
    """Reflection and transmission of (cells, ...) between two endless tubes like the first and the last cell.

    The reflection is that at the start. The transmission is scaled so that its square is the share of power.
    """
    ratios, load = pressure_ratios(wavenumber, area, length, 0)
    admittance = area * wavenumber
    reflection = (1j * admittance[0] - load[0]) / (1j * admittance[0] + load[0])
    return reflection, (1 + reflection) * ratios.prod(axis=0) * np.sqrt(admittance[-1] / admittance[0])
