"""The wave equation in concentric layers, as matrices:

    T(k, w) u = (K0 + k K1 + k^2 K2 - w C - w^2 M) u = 0

for fields that vary as exp(i k z - i w t). In a solid the unknowns are U, V and W of the displacement
(U cos n theta, V sin n theta, i W cos n theta), whose strains are

    e_rr = U'    e_tt = (U + n V) / r    e_zz = -k W
    g_rt = V' - (V + n U) / r    g_rz = k U + W'    g_tz = k V - n W / r

In a fluid the unknown is pressure over w, its "strains" are its gradient, its "stiffness" is 1 / density
and its "density" is its compressibility. C joins the two at each interface. All five matrices are symmetric.
Lengths are in the wall's radius, and slowness and density in the sound rock's shear slowness and density.
"""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.polynomial import legendre

from sonicproc.borehole.layers import Alteration, Layer, Material
from sonicproc.borehole.modes.mesh import Mesh
from sonicproc.model import Array

DEGREE = 4  # of the polynomials in an element
_NODES = DEGREE + 1
BANDWIDTH = 3 * _NODES - 1


@cache
def _basis() -> tuple[Array, Array, Array, Array]:
    """Gauss points and weights on (0, 1), and the (points, nodes) values and slopes of Lagrange's basis."""
    nodes = np.array([-1, *legendre.Legendre.basis(DEGREE).deriv().roots(), 1])
    points, weights = legendre.leggauss(_NODES)
    series = np.linalg.inv(legendre.legvander(nodes, DEGREE))
    values, slopes = (legendre.legval(points, each).T for each in (series, legendre.legder(series)))
    return (points + 1) / 2, weights / 2, values, 2 * slopes


@dataclass(frozen=True)
class System:
    terms: Array
    """(5, unknowns, unknowns): K0, K1, K2, -C and -M."""
    axial: Array
    """(unknowns,) bools: which are W."""
    unknowns: Array
    """(elements, 3 * nodes): each element's unknowns. One that it lacks is one past the last."""
    own: Array
    """(5, elements, 3 * nodes, 3 * nodes): each element's part of `terms`, with no C."""
    fluid: Array
    """(elements,) bools."""
    wall: int
    """The pressure at the outside of the mud."""

    def at(self, k: Array, omega: Array) -> Array:
        """(..., 5) factors of the `terms` in T."""
        return np.stack(np.broadcast_arrays(1, k, k * k, omega, omega * omega), axis=-1)

    def forms(self, fields: Array) -> Array:
        """(..., 5) u' X u for each of the `terms`, of (..., unknowns) `fields`."""
        flat = fields.reshape(-1, fields.shape[-1])
        forms: Array = (flat @ self.terms * flat).sum(axis=2).T.reshape(*fields.shape[:-1], 5)
        return forms

    @cached_property
    def bands(self) -> Array:
        """(5, unknowns, 3 * BANDWIDTH + 1): the `terms` as LAPACK stores a band that it will factorise."""
        size = len(self.axial)
        rows = np.arange(size)[:, None] + np.arange(-2 * BANDWIDTH, BANDWIDTH + 1)
        inside = (rows >= 0) & (rows < size)
        bands: Array = self.terms[:, rows.clip(0, size - 1), np.arange(size)[:, None]] * inside
        return bands


def assemble(order: int, layers: tuple[Layer, ...], alteration: Alteration | None, mesh: Mesh) -> System:
    """The system for azimuthal `order` n."""
    rock, wall = layers[-1].material, layers[-2].radius
    points, weights, values, slopes = _basis()
    edges = mesh.edges / wall
    width = np.diff(edges)[:, None]
    radius = edges[:-1, None] + width * points
    fluid = np.array([layer.material.is_fluid for layer in layers])[mesh.layer]
    moduli, density = (
        np.array(each)[mesh.layer]
        for each in zip(*(_constants(layer.material, rock) for layer in layers), strict=True)
    )
    volume = radius * width * weights
    softened = np.ones(radius.shape)
    if alteration:
        in_rock = (mesh.layer == len(layers) - 1) & (edges[1:].imag == 0)
        softened[in_rock] = (1 - alteration.drop_at((radius[in_rock].real - 1) * wall)) ** 2
    plain, times_k = _strains(order, fluid, values / radius[..., None], slopes / width[..., None], values)

    def energy(left: Array, right: Array) -> Array:
        stress = moduli[:, None] @ right * (volume * softened)[..., None, None]
        shape = len(fluid), -1, 3 * _NODES
        product: Array = left.reshape(shape).transpose(0, 2, 1) @ stress.reshape(shape)
        return product

    mixed = energy(plain, times_k)
    mass = np.kron(values.T * (density[:, None] * volume)[:, None] @ values, np.eye(3))
    own = np.array(
        [energy(plain, plain), mixed + mixed.transpose(0, 2, 1), energy(times_k, times_k), 0 * mass, -mass]
    )
    unknowns, size = _numbered(order, fluid)
    terms = np.zeros((5, size + 1, size + 1), complex)
    for element, places in enumerate(unknowns):
        terms[:, places[:, None], places] += own[:, element]
    for outer in np.flatnonzero(fluid[1:] != fluid[:-1]) + 1:
        inside, outside = unknowns[outer - 1, -3], unknowns[outer, 0]
        terms[3, inside, outside] = terms[3, outside, inside] = edges[outer] * (1 if fluid[outer] else -1)
    axial = np.zeros(size + 1, bool)
    axial[unknowns[:, 2::3]] = True
    in_mud = np.flatnonzero([layers[number].part == "mud" for number in mesh.layer])
    return System(terms[:, :size, :size], axial[:size], unknowns, own, fluid, unknowns[in_mud[-1], -3])


def _constants(material: Material, rock: Material) -> tuple[Array, complex]:
    """The (6, 6) stiffness and the density of a layer. A modulus that absorbs is c (1 - i / Q)."""
    modulus, density = rock.density / rock.shear**2, material.density / rock.density
    c11, c13, c33, c44, c66 = np.array(material.stiffness) / modulus
    on_p, on_shear = _absorbing(material.q_compressional), _absorbing(material.q_shear)
    if material.is_fluid:
        return np.eye(6) / density, 1 / (c33 * on_p)
    c11, c13, c33 = c11 * on_p, (c13 + 2 * c44) * on_p - 2 * c44 * on_shear, c33 * on_p
    c44, c66 = c44 * on_shear, c66 * on_shear
    stiffness = np.diag([c11, c11, c33, c66, c44, c44])
    stiffness[0, 1] = stiffness[1, 0] = c11 - 2 * c66
    stiffness[:2, 2] = stiffness[2, :2] = c13
    return stiffness, density


def _absorbing(quality: float) -> complex:
    """The factor on a modulus that gives it this Q, and leaves its plane wave's phase slowness as it was."""
    angle = np.arctan(1 / quality)
    return complex(np.cos(angle / 2) ** 2 * np.exp(-1j * angle))


def _strains(
    order: int, fluid: Array, over_radius: Array, slopes: Array, values: Array
) -> tuple[Array, Array]:
    """Two (elements, points, 6, 3 * nodes) operators: the strain is the first plus k times the second."""
    plain = np.zeros((*slopes.shape[:2], 6, _NODES, 3), complex)
    times_k, solid = np.zeros_like(plain), ~fluid
    u, v, w = range(3)
    plain[:, :, 0, :, u] = slopes
    plain[fluid, :, 1, :, u], times_k[fluid, :, 2, :, u] = order * over_radius[fluid], values
    over_radius, slopes = over_radius[solid], slopes[solid]
    plain[solid, :, 1, :, u], plain[solid, :, 1, :, v] = over_radius, order * over_radius
    times_k[solid, :, 2, :, w] = -values
    plain[solid, :, 3, :, u], plain[solid, :, 3, :, v] = -order * over_radius, slopes - over_radius
    times_k[solid, :, 4, :, u], plain[solid, :, 4, :, w] = values, slopes
    times_k[solid, :, 5, :, v], plain[solid, :, 5, :, w] = values, -order * over_radius
    return plain.reshape(*plain.shape[:3], -1), times_k.reshape(*plain.shape[:3], -1)


def _numbered(order: int, fluid: Array) -> tuple[Array, int]:
    """`System.unknowns`, and their number. The far end is held still, and order 0 has no torsion."""
    used = np.ones((len(fluid), _NODES, 3), bool)
    used[fluid, :, 1:] = used[-1, -1] = False
    used[:, :, 1] &= order > 0
    joined = np.flatnonzero(fluid[1:] == fluid[:-1]) + 1
    used[joined, 0] = False
    size = int(used.sum())
    unknowns = np.where(used, np.cumsum(used).reshape(used.shape) - 1, size)
    unknowns[joined, 0] = unknowns[joined - 1, -1]
    return unknowns.reshape(len(fluid), -1), size
