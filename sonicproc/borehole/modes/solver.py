"""Guided modes of a fluid-filled hole: the roots of

    f I_n'(f) stress + (rho_mud / rho) (omega a s_shear)^2 I_n(f) displacement = 0

with a the radius, f the mud's radial wavenumber times a, and the wall's response from `wall.py`.
Roots are counted along a scan from the slow side, not followed from a guess, so a mode cannot be mistaken
for its neighbour. All is SI.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from sonicproc.borehole.medium import Medium
from sonicproc.borehole.modes.wall import wall_response
from sonicproc.borehole.relations import tube_slowness
from sonicproc.model import Array

Mode = Literal["stoneley", "flexural", "pseudo_rayleigh"]
MODES: dict[Mode, tuple[int, int]] = {"stoneley": (0, 0), "flexural": (1, 0), "pseudo_rayleigh": (0, 1)}
"""Each mode's azimuthal order, and its rank from the slowest root of that order."""

# Fractions of the greatest radial shear wavenumber. At the last, a root is the shear slowness to rounding.
_SCAN = np.concatenate([np.linspace(1, 0.01, 60), np.geomspace(5e-3, 1e-8, 8)])
# At high frequency the roots crowd against the mud slowness, but stay pi apart in its radial wavenumber.
_MUD_SCAN = np.arange(0, 8, 0.5)
_BISECTIONS = 46  # take a cell of the scan down to the rounding of double precision
_SECANT_STEPS = 40  # several times what a search that converges needs
_MOST_LEAKY = 0.1  # imaginary over real slowness; a wave that halves in each wavelength is no longer guided
_STEP = 1e-5  # relative, for derivatives: near the cube root of the rounding error


@dataclass(frozen=True)
class Dispersion:
    """One value a frequency; NaN where the mode does not exist."""

    phase_slowness: Array
    group_slowness: Array
    attenuation: Array
    """Np/m."""


def phase_slowness(mode: Mode, frequencies: ArrayLike, medium: Medium) -> Array:
    """Phase slowness (s/m) at `frequencies` (Hz, above 0), without loss. NaN where there is no mode."""
    return _slowness(mode, np.asarray(frequencies, float), medium, np.ones(3)).real


def group_slowness(mode: Mode, frequencies: ArrayLike, medium: Medium) -> Array:
    """d(f s) / df in s/m at `frequencies` (Hz), without loss."""
    return _group(lambda at: phase_slowness(mode, at, medium), np.asarray(frequencies, float))


def dispersion(
    mode: Mode, frequencies: ArrayLike, medium: Medium, reference: float | None = None
) -> Dispersion:
    """Phase and group slowness and attenuation, to first order in 1/Q.

    The medium's slownesses hold at the `reference` frequency (Hz), and fall as f^(-1 / (pi Q)), as they do in
    simulated waveforms. Without a reference they hold at every frequency.
    """
    frequencies = np.asarray(frequencies, float)
    loss = 1 / np.array([medium.q_compressional, medium.q_shear, medium.q_mud])

    def root(at: Array, nudge: float = 0.0) -> Array:
        drift = (at[..., None] / reference) ** (-np.arctan(loss) / np.pi) if reference else 1
        return _slowness(mode, at, medium, drift * (1 + nudge * loss))

    slowness = root(frequencies)
    # A body wave's slowness has the imaginary part s / 2Q; the mode takes its share of each.
    absorbed = (root(frequencies, _STEP).real - slowness.real) / (2 * _STEP)
    attenuation = 2 * np.pi * frequencies * (slowness.imag + absorbed)
    return Dispersion(slowness.real, _group(lambda at: root(at).real, frequencies), attenuation)


def _group(phase: Callable[[Array], Array], frequencies: Array) -> Array:
    above, below = 1 + _STEP, 1 - _STEP
    return (above * phase(frequencies * above) - below * phase(frequencies * below)) / (2 * _STEP)


def _slowness(mode: Mode, frequencies: Array, medium: Medium, scale: Array) -> Array:
    """Complex slowness, with the P, shear and mud slownesses multiplied by (..., 3) `scale`."""
    if not (frequencies > 0).all():
        raise ValueError("frequencies must be above zero")
    compressional, shear, mud = np.moveaxis(
        scale * [medium.compressional, medium.shear, medium.mud_slowness], -1, 0
    )
    size = 2 * np.pi * frequencies * medium.radius * shear
    ratio = relative_slowness(
        mode, size, mud / shear, shear / compressional, medium.mud_density / medium.density
    )
    slowness: Array = ratio * shear
    return slowness


def relative_slowness(
    mode: Mode, size: ArrayLike, mud_ratio: ArrayLike, vpvs: ArrayLike, density_ratio: ArrayLike
) -> Array:
    """The mode's slowness over the shear slowness, from the four numbers on which it depends. They broadcast.

    `size` is omega * radius * shear slowness, `mud_ratio` is Vs over the mud's speed, and `density_ratio` is
    the mud's density over the rock's. The result is complex: a Stoneley wave faster than shear radiates.
    """
    order, rank = MODES[mode]
    shaped = np.broadcast_arrays(
        *(np.asarray(item, float) for item in (size, mud_ratio, vpvs, density_ratio))
    )
    rock = np.array([item.ravel() for item in shaped])

    def sign(radial: Array) -> Array:
        positive: Array = _trapped_equation(order, radial, *rock) > 0
        return positive

    # Slower than both the tube wave and the interface wave of a flat wall, between which the modes lie.
    slowest = 1.1 * np.sqrt(rock[1] ** 2 + 4 * rock[3] + 2)
    near_mud = np.sqrt(
        np.maximum(rock[1] ** 2 - 1 - (_MUD_SCAN[:, None] / rock[0]) ** 2, (_SCAN[-1] * slowest) ** 2)
    )
    scan = np.sort(np.concatenate([_SCAN[:, None] * slowest, near_mud]), axis=0)[::-1]
    signs = sign(scan)
    passed = np.cumsum(signs[1:] != signs[:-1], axis=0) > rank
    found, cell, each = passed[-1], passed.argmax(axis=0), np.arange(rock.shape[1])
    high, low, sign_high = scan[cell, each], scan[cell + 1, each], signs[cell, each]
    for _ in range(_BISECTIONS):
        middle = (high + low) / 2
        same = sign(middle) == sign_high
        high, low = np.where(same, middle, high), np.where(same, low, middle)
    ratio: Array = np.sqrt(1 + high**2).astype(complex)
    if mode == "stoneley":
        ratio[~found] = _radiating_stoneley(*rock[:, ~found])
    else:
        # The flexural wave has no cut-off: it closes on the shear slowness faster than any power.
        ratio[~found] = 1 if mode == "flexural" else np.nan
    return ratio.reshape(shaped[0].shape)


def _trapped_equation(
    order: int, radial: Array, size: Array, mud_ratio: Array, vpvs: Array, density_ratio: Array
) -> Array:
    """Real and free of poles. `radial` is sqrt((slowness / shear slowness)^2 - 1)."""
    s = radial * size
    axial = s**2 + size**2
    p = np.sqrt(axial - (size / vpvs) ** 2)
    p_ratio, s_ratio = special.k0e(p) / special.k1e(p), special.k0e(s) / special.k1e(s)
    if order == 0:
        p_ratio, s_ratio = 1 / p_ratio, 1 / s_ratio
    displacement, stress = wall_response(order, axial, size**2, s**2, -order - p * p_ratio, s_ratio / s)
    squared = axial - (size * mud_ratio) ** 2
    f = np.maximum(np.sqrt(np.abs(squared)), 1e-30)
    even = np.where(squared > 0, special.i0e(f), special.j0(f))
    odd = np.where(squared > 0, special.i1e(f), special.j1(f)) / f
    pressure, slope = (even, squared * odd) if order == 0 else (odd, even - odd)
    residual: Array = slope * stress + density_ratio * size**2 * pressure * displacement
    return residual


def _radiating_stoneley(size: Array, mud_ratio: Array, vpvs: Array, density_ratio: Array) -> Array:
    """Secant search from the tube wave, on the sheet where shear waves travel outwards."""

    def equation(ratio: Array) -> Array:
        axial = (ratio * size) ** 2
        # The cuts are turned away from the first quadrant, where the root lies.
        p, s = (np.sqrt(1j * (axial - body**2)) / np.sqrt(1j) for body in (size / vpvs, size))
        f = np.sqrt(axial - (size * mud_ratio) ** 2)
        p_slope = -p * special.kve(1, p) / special.kve(0, p)
        s_ratio = special.kve(1, s) / (s * special.kve(0, s))
        displacement, stress = wall_response(0, axial, size**2, s**2, p_slope, s_ratio)
        slope = f * special.ive(1, f) / special.ive(0, f)
        residual: Array = slope / size**2 + density_ratio * displacement / stress
        return residual

    before = tube_slowness(1.0, mud_ratio, density_ratio) * (1 + 1e-4j)
    now = before * (1 + 1e-3)
    with np.errstate(all="ignore"):
        last = equation(before)
        for _ in range(_SECANT_STEPS):
            value = equation(now)
            step = np.where(np.abs(now - before) > 1e-13, value * (now - before) / (value - last), 0)
            before, last, now = now, value, now - step
        return np.where(
            (np.abs(equation(now)) < 1e-8) & (np.abs(now.imag) < _MOST_LEAKY * now.real), now, np.nan
        )
