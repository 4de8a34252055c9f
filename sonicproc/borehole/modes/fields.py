"""Which of a hole's modes is the one asked for, told by where its energy lies."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from sonicproc.borehole.layers import Layer
from sonicproc.borehole.modes.elements import System
from sonicproc.borehole.modes.mesh import Mesh
from sonicproc.model import Array

Mode = Literal["stoneley", "flexural", "quadrupole", "pseudo_rayleigh", "leaky_p"]


@dataclass(frozen=True)
class Kind:
    order: int
    """Azimuthal."""
    rank: int = 0
    """Among the rock's modes of its range, from the slowest."""
    bound: Literal["shear", "compressional"] | None = "shear"
    """The body wave that it is slower than, where it is trapped."""
    may_leak: bool = False
    """Where it is not, it outruns shear and radiates."""


MODES: dict[Mode, Kind] = {
    "stoneley": Kind(0, bound=None, may_leak=True),
    "flexural": Kind(1, may_leak=True),
    "quadrupole": Kind(2, may_leak=True),
    "pseudo_rayleigh": Kind(0, rank=1),
    "leaky_p": Kind(0, bound="compressional"),
}
_OWN = 0.5  # of the energy, in the tool or a loose pipe: the mode is theirs
_IN_THE_MUD = 0.03  # of the kinetic energy; a wave that only passes through the rock has far less
_FASTEST_LEAKING = (
    0.9  # of the shear slowness; what is faster is the mud's mode or the pipe's, not the rock's
)
_FASTEST_TUBE, _SOFT_TOOL = (
    0.98,
    0.7,
)  # of the mud's slowness: only a soft tool makes the Stoneley wave faster
# A mode slower than shear cannot radiate. It loses 1 / 2Q times its group over its phase slowness, or less.
_MESH_LEAK, _MOST_ABSORBED = 0.003, 1.7
# In slow rock, the Stoneley wave's first estimate may be off the real axis by this share of its lag on shear.
_ROUGH = 0.15
_MOST_LEAKY = 0.12  # imaginary over real slowness; a wave that halves in each wavelength is no longer guided


def foreign(layers: tuple[Layer, ...]) -> Array:
    """(layers,) bools: the tool, and all between the mud and the last fluid, which is loose from the rock."""
    parts, numbers = np.array([layer.part for layer in layers]), np.arange(len(layers))
    last_fluid = max(number for number, layer in enumerate(layers) if layer.material.is_fluid)
    loose: Array = (parts != "mud") & (numbers <= last_fluid)
    return loose


def energies(system: System, omega: Array, k: Array, fields: Array) -> tuple[Array, Array]:
    """Shares (modes, elements) of the strain and of the kinetic energy of (modes, unknowns) `fields`."""
    local = np.pad(fields, ((0, 0), (0, 1)))[:, system.unknowns].transpose(1, 0, 2)
    k0, k1, k2, mass = (local @ system.own[[0, 1, 2, 4]] * local.conj()).sum(axis=3)
    stiff, heavy = np.abs(k0 + k * k1 + k * k * k2).T, np.abs(omega**2 * mass).T
    strain, kinetic = np.where(system.fluid, heavy, stiff), np.where(system.fluid, stiff, heavy)
    return strain / strain.sum(axis=1, keepdims=True), kinetic / kinetic.sum(axis=1, keepdims=True)


def chosen(
    kind: Kind,
    layers: tuple[Layer, ...],
    mesh: Mesh,
    system: System,
    omega: Array,
    k: Array,
    fields: Array,
    refined: bool = False,
) -> Array:
    """(frequencies,) the place among (frequencies, modes) `k` of the mode of this `kind`, or -1.

    First estimates are given more leeway than `refined` ones.
    """
    rock, slowness = layers[-1].material, k / omega[:, None]
    mud = next(number for number, layer in enumerate(layers) if layer.part == "mud")
    loss = max(1 / min(layer.material.q_shear, layer.material.q_compressional) for layer in layers)
    leak = np.where(slowness.real > 1, _MESH_LEAK + _MOST_ABSORBED * loss, _MOST_LEAKY + loss / 2)
    fluid = layers[mud].material.compressional / rock.shear
    rough = _ROUGH if not (refined or kind.bound) and fluid < 1 else 0.0
    possible = np.abs(slowness.imag) < leak * slowness.real + rough * np.maximum(slowness.real - 1, 0)
    trapped = slowness.real * rock.shear > (getattr(rock, kind.bound) if kind.bound else np.inf)
    fastest = (
        _FASTEST_LEAKING
        if kind.bound
        else fluid * (_SOFT_TOOL if layers[0].part == "tool" else _FASTEST_TUBE)
    )
    possible &= trapped | (kind.may_leak & (slowness.real > fastest))
    if kind.bound == "compressional":
        possible &= slowness.real < min(fluid, 1)
    at = np.nonzero(possible)
    strain, kinetic = energies(system, omega[at[0]], k[at], fields[at])
    guided = trapped[at] | (kinetic[:, mesh.layer == mud].sum(axis=1) > _IN_THE_MUD)
    possible[at] = guided & ((strain + kinetic)[:, foreign(layers)[mesh.layer]].sum(axis=1) / 2 < _OWN)
    place = np.argsort(np.where(possible, -slowness.real, np.inf), axis=1)[:, kind.rank]
    return np.where(possible[np.arange(len(place)), place], place, -1)
