"""Guided modes of concentric layers, fluid or solid, isotropic or with a vertical axis, with loss. All is SI.

`elements.py` states the problem, `eigen.py` finds its modes, and `fields.py` says which is the rock's.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from sonicproc.borehole.layers import Alteration, Layer
from sonicproc.borehole.medium import Medium
from sonicproc.borehole.modes.eigen import modes_near, refined, wavenumber_of
from sonicproc.borehole.modes.elements import System, assemble
from sonicproc.borehole.modes.fields import MODES, Kind, Mode, chosen
from sonicproc.borehole.modes.mesh import FINE, Grading, Mesh
from sonicproc.borehole.relations import tube_slowness
from sonicproc.model import Array

__all__ = ["Dispersion", "Mode", "Solution", "dispersion", "group_slowness", "phase_slowness", "solve"]

_TRIALS = 4  # slownesses, spread over the range in which the mode can lie
_NEAREST = 0.07  # radial over axial wavenumber of the first: a quarter percent slower than the body wave
_CROWDED = 7.0  # radians of the mud's wave in a radius, from which the hole holds several modes
ONE_MESH = 64.0  # frequencies within this ratio share a mesh
_AT_ONCE = 64  # frequencies, whose matrices then stay in the processor's cache
_STEP = 1e-4  # relative, for derivatives
_ATTEMPTS, _ARTEFACT = 3, 0.02  # at a frequency; and the change of slowness that betrays an artefact
_SETTLED = 1e-3  # a change of slowness after which the next would be under a millionth


@dataclass(frozen=True)
class Dispersion:
    """One value a frequency; NaN where the mode does not exist."""

    phase_slowness: Array
    group_slowness: Array
    attenuation: Array
    """Np/m."""


@dataclass(frozen=True)
class Solution:
    """A mode at some frequencies, with its fields, from which that of a slightly different hole follows."""

    order: int
    layers: tuple[Layer, ...]
    alteration: Alteration | None
    mesh: Mesh
    system: System
    frequencies: Array
    slowness: Array
    """Complex, in s/m; NaN where the mode does not exist."""
    fields: Array

    def perturbed(
        self, layers: tuple[Layer, ...], alteration: Alteration | None = None, factor: float = 1.0
    ) -> Array:
        """`slowness` to first order, in slightly different `layers` or at `factor` times the frequencies."""
        system, found = self.system, np.isfinite(self.slowness)
        if layers != self.layers or alteration:
            system = assemble(self.order, layers, alteration or self.alteration, self._moved(layers))
        # The unknowns of a fluid are scaled by the rock's impedance.
        impedance = _impedance(self.layers) / _impedance(layers)
        in_fluid = np.isin(np.arange(len(system.axial)), system.unknowns[system.fluid])
        shear, omega = layers[-1].material.shear, _omega(layers, factor * self.frequencies[found])
        fields = self.fields[found] * np.where(in_fluid, impedance, 1)
        slowness = self.slowness.copy()
        slowness[found] = (
            wavenumber_of(system, omega, omega * slowness[found] / shear, fields) / omega * shear
        )
        return slowness

    def _moved(self, layers: tuple[Layer, ...]) -> Mesh:
        old, new = ([0, *(layer.radius for layer in each[:-1])] for each in (self.layers, layers))
        edges = self.mesh.edges
        return replace(self.mesh, edges=edges + np.interp(edges.real, old, np.subtract(new, old)))


def _impedance(layers: tuple[Layer, ...]) -> float:
    return layers[-1].material.density / layers[-1].material.shear


def _omega(layers: tuple[Layer, ...], frequencies: Array) -> Array:
    return 2 * np.pi * frequencies * layers[-2].radius * layers[-1].material.shear


def solve(
    mode: Mode,
    frequencies: Array,
    layers: tuple[Layer, ...],
    alteration: Alteration | None = None,
    grading: Grading = FINE,
) -> Solution:
    """The `mode` at (frequencies,) in Hz, which should not span much more than a ratio of ONE_MESH."""
    kind, shear, omega = MODES[mode], layers[-1].material.shear, _omega(layers, frequencies)
    trials = _trials(kind, layers, frequencies, alteration.drop if alteration else 0.0)
    slowest = max(shear, *(layer.material.compressional for layer in layers))
    wavenumbers = 2 * np.pi * np.array([shear * frequencies.min(), slowest * frequencies.max()])
    mesh = Mesh.of(layers, alteration, wavenumbers, grading, steep=not kind.bound and _tube(layers) < shear)
    system = assemble(kind.order, layers, alteration, mesh)
    rough, rough_fields = modes_near(system, omega, trials / shear)
    k, fields = np.full(len(omega), np.nan, complex), rough_fields[:, 0].copy()
    rows = np.arange(len(omega))
    for _ in range(_ATTEMPTS):
        place = chosen(kind, layers, mesh, system, omega[rows], rough[rows], rough_fields[rows])
        rows, place = rows[place >= 0], place[place >= 0]
        if not len(rows):
            break
        found, shapes = _settled(system, omega[rows], rough[rows, place], rough_fields[rows, place])
        alone = replace(kind, rank=0), layers, mesh, system, omega[rows], found[:, None], shapes[:, None]
        better = (chosen(*alone, refined=True) >= 0) & ~(found.real < k[rows].real)
        k[rows[better]], fields[rows[better]] = found[better], shapes[better]
        # An artefact of the small eigenproblem becomes some other mode, and the next in line gets its turn.
        false = ~better | (np.abs(found / rough[rows, place] - 1) > _ARTEFACT)
        rough[rows, place], rows = np.nan, rows[false]
    slowness = k / omega * shear
    return Solution(kind.order, layers, alteration, mesh, system, frequencies, slowness, fields)


def _settled(system: System, omega: Array, k: Array, fields: Array) -> tuple[Array, Array]:
    moving = np.arange(len(k))
    for _ in range(4):
        before = k[moving]
        k[moving], fields[moving] = refined(system, omega[moving], before, fields[moving])
        moving = moving[np.abs(k[moving] / before - 1) > _SETTLED]
        if not len(moving):
            break
    return k, fields


def _tube(layers: tuple[Layer, ...]) -> float:
    """The tube wave's slowness, were the tool rigid and the hole open."""
    rock, mud = layers[-1].material, next(layer for layer in layers if layer.part == "mud")
    tool = max((layer.radius for layer in layers if layer.part == "tool"), default=0.0)
    loading = mud.material.density / rock.density / (1 - (tool / mud.radius) ** 2)
    return float(tube_slowness(rock.shear, mud.material.compressional, loading))


def _trials(kind: Kind, layers: tuple[Layer, ...], frequencies: Array, drop: float) -> Array:
    """(trials, frequencies) slownesses over the mode's range, closest together where modes crowd.

    Each is a little off the real axis, so that none can fall on a mode.
    """
    rock, mud = layers[-1].material, next(layer for layer in layers if layer.part == "mud")
    fluid, tube, at_wall = mud.material.compressional, _tube(layers), rock.shear / (1 - drop)
    if kind.bound:
        body = float(getattr(rock, kind.bound))
        slowest = fluid if kind.bound == "compressional" else 1.1 * max(tube, at_wall)
        radial = np.geomspace(_NEAREST, math.sqrt(max((slowest / body) ** 2 - 1, 0.5)), _TRIALS)
        spread: Array = body * np.sqrt(1 + radial**2 * (1 - 0.05j))
    else:
        spread = np.geomspace(fluid, 1.1 * max(tube, at_wall), _TRIALS) * (1 - 0.01j)
        if tube < rock.shear:  # the mode then crosses shear, beside which the rock's radiation crowds
            spread = np.append(spread, rock.shear * (1.01 - 0.002j))
    trials: Array = np.repeat(spread[:, None], len(frequencies), axis=1)
    size = np.maximum(2 * np.pi * frequencies * fluid * mud.radius, _CROWDED)
    if size.max() > _CROWDED:
        # The mud's modes then close in on its slowness, a few radians apart in radial wavenumber.
        trials = np.vstack([trials, fluid * np.sqrt(1 + np.array([[4 - 1j], [-12 - 1j]]) / size**2)])
    return trials


def phase_slowness(mode: Mode, frequencies: ArrayLike, medium: Medium) -> Array:
    """Phase slowness (s/m) at `frequencies` (Hz, above 0), without loss. NaN where there is no mode."""
    slowness: Array = _each(mode, frequencies, _lossless(medium), lambda found: [found.slowness])[0].real
    return slowness


def group_slowness(mode: Mode, frequencies: ArrayLike, medium: Medium) -> Array:
    """d(f s) / df in s/m at `frequencies` (Hz), without loss."""
    return dispersion(mode, frequencies, _lossless(medium)).group_slowness


def dispersion(
    mode: Mode, frequencies: ArrayLike, medium: Medium, reference: float | None = None
) -> Dispersion:
    """Phase and group slowness and attenuation.

    The medium's slownesses hold at the `reference` frequency (Hz), and fall as f^(-1 / (pi Q)), as they do in
    simulated waveforms; that is taken to first order in 1 / Q. Without a reference they hold everywhere.
    """
    frequencies = np.asarray(frequencies, float)

    def slownesses(found: Solution) -> list[Array]:
        higher = found.perturbed(found.layers, factor=1 + _STEP)
        return [found.slowness, higher, found.perturbed(_drifted(found.layers))]

    slowness, higher, drifted = _each(mode, frequencies, medium, slownesses)
    phase, group = slowness.real, slowness.real + (higher - slowness).real / _STEP
    if reference:
        drift = np.nan_to_num((drifted - slowness).real) / _STEP
        phase, group = (
            phase + drift * np.log(frequencies / reference),
            group + drift * (1 + np.log(frequencies / reference)),
        )
    # What is left of a trapped mode's loss in perfect rock is the mesh's error.
    loses = (phase <= medium.shear) | (medium != _lossless(medium))
    return Dispersion(phase, group, 2 * np.pi * frequencies * np.maximum(slowness.imag, 0) * loses)


def _drifted(layers: tuple[Layer, ...]) -> tuple[Layer, ...]:
    """At a frequency higher by _STEP."""

    def drift(quality: float) -> float:
        return 1 - _STEP * math.atan(1 / quality) / math.pi

    materials = [
        replace(m, compressional=m.compressional * drift(m.q_compressional), shear=m.shear * drift(m.q_shear))
        for m in (layer.material for layer in layers)
    ]
    return tuple(layer._replace(material=each) for layer, each in zip(layers, materials, strict=True))


def _lossless(medium: Medium) -> Medium:
    casing = tuple(replace(each, cement=each.cement.lossless) for each in medium.casing)
    tool = medium.tool and replace(medium.tool, quality=math.inf)
    return replace(
        medium, q_compressional=math.inf, q_shear=math.inf, q_mud=math.inf, tool=tool, casing=casing
    )


def _each(
    mode: Mode, frequencies: ArrayLike, medium: Medium, take: Callable[[Solution], list[Array]]
) -> Array:
    """(results, *frequencies.shape) of what is taken from the solutions at any `frequencies`."""
    given = np.asarray(frequencies, float)
    if not (given > 0).all():
        raise ValueError("frequencies must be above zero")
    distinct, places = np.unique(given, return_inverse=True)
    results, first = [], 0
    while first < len(distinct):
        last = min(int(np.searchsorted(distinct, ONE_MESH * distinct[first])), first + _AT_ONCE)
        results.append(np.array(take(solve(mode, distinct[first:last], medium.layers, medium.alteration))))
        first = last
    taken = np.hstack(results)
    if mode == "flexural":
        # It has no cut-off: it closes on shear faster than any power of the frequency.
        taken = np.where(np.isnan(taken), medium.shear * (1 + 0.5j / medium.q_shear), taken)
    shaped: Array = taken[:, places.ravel()].reshape(-1, *given.shape)
    return shaped
