"""The tool in the hole, as the equivalent rod or the collar that best explains some frames.

A sonde is slotted steel, oil and rubber, but bends much as one lossy rod does (Su, Tang and others 2011). Its
shear speed sets where it resonates and where its own wave crosses the rock's, and its density how strongly.
Each trial is solved outright for a few rocks, whose shear the monopole or the low frequencies tie down. With
S(f) the semblance of the traces' phases along its curve, its misfit is the mean of ln(1 - S(f)): the
likelihood where each frequency has its own unknown noise. No window is used, as that would hide a resonance.
"""

from collections.abc import Callable, Sequence

import numpy as np

from sonicproc.borehole import limits
from sonicproc.borehole.layers import TOOL_POISSON, Casing, Material, Tool
from sonicproc.borehole.medium import layers_of
from sonicproc.borehole.modes.curves import COMPRESSIONAL, DENSITY_RATIO, DIAMETER, MUD, SHEAR, TIGHTEST
from sonicproc.borehole.modes.mesh import COARSE
from sonicproc.borehole.modes.solver import solve
from sonicproc.borehole.relations import USUAL_COLLAR_BORE
from sonicproc.methods.guided.evidence import Measured
from sonicproc.methods.guided.prior import drift, head_wave_pull, sensitivities
from sonicproc.methods.guided.spectra import power, smooth
from sonicproc.methods.guided.wave import GuidedWave, ShearMode
from sonicproc.model import Array

_ROCKS = 6  # frames, spread over the well's range of shear
_SOLVED = 24  # frequencies, between which a curve is interpolated
_TIED, _UNTIED = 0.015, 0.05  # how far shear may be from a trusted monopole pick, or from the first fit
_MUD_SIGMAS = 1.7  # how far the mud may be from the one assumed
_STEPS = np.linspace(-1, 1, 7)
_ABOVE_NOISE = 0.6  # whitened power, of which a frequency that is all signal has 1
_FLOOR = 0.003  # of 1 - S: phase errors of 3 degrees, as of receivers that are not quite alike
_SPEEDS = np.geomspace(450, 3000, 10)  # m/s, of shear in the rod: from rubber to solid steel
_DENSITY, _DENSITY_STEP = 3800.0, 1.6  # kg/m3, and a ratio: from a housing full of oil to one nearly solid
# Steps either way from the best so far, as a share of those above, and whether they are in density.
_SEARCH = ((0.5, False), (1.0, True), (0.25, False), (0.5, True), (0.25, False), (0.12, False))
_COLLARS = (
    0.62,
    0.69,
    0.76,
    0.83,
)  # of the hole: 4.75 in collars drill 6 in holes, and 8.25 in ones 12.25 in
_CLEARLY = 0.02  # misfit by which a tool must beat an empty hole

Misfit = Callable[[Tool | None], float]


def misfit_of(
    wave: GuidedWave, whitened: Array, measured: Measured, tied: Array, casings: Sequence[tuple[Casing, ...]]
) -> Misfit:
    """How badly a tool explains the (frames, receivers, frequencies) `whitened` spectra, as `measured`.

    `tied` is the (frames,) monopole shear, NaN where there is none, and `casings` has each frame's.
    """
    shear, band = np.where(np.isnan(tied), measured.models[:, SHEAR], np.log(tied)), wave.band
    clarity = np.log1p(measured.weight * _TIED**2).sum(axis=1)
    groups = np.array_split(np.argsort(shear), min(_ROCKS, len(shear)))
    rows = np.array([group[clarity[group].argmax()] for group in groups])
    prior, whitened = measured.prior[rows], whitened[rows]
    models = prior.models(np.exp(shear[rows, None]))[:, 0]
    weight = (smooth(power(whitened).sum(axis=1), 1) > _ABOVE_NOISE) & (band.octaves > 0)
    used = weight.any(axis=0) | (np.arange(len(band.omega)) == np.argmax(band.octaves))
    frequencies, omega, weight = band.frequencies[used], band.omega[used], weight[:, used]
    phases = whitened[..., used] / (np.abs(whitened[..., used]) + np.float32(1e-30))
    live = np.square(np.abs(phases).sum(axis=1)) + 1e-30
    solved = np.linspace(frequencies[0], frequencies[-1] + 1, _SOLVED)
    # Each frame may have another shear, and the well another mud. An empty hole says how the curve moves.
    bare = prior.curves.slowness(models, frequencies)
    slopes = sensitivities(prior.curves, models, frequencies, bare)
    by_shear = np.where(np.isnan(tied[rows]), _UNTIED, _TIED)[:, None] * slopes[:, SHEAR]
    by_mud = _MUD_SIGMAS * prior.sigma[:, MUD, None] * slopes[:, MUD]
    moved = (_STEPS[:, None, None, None] * by_mud + _STEPS[:, None, None] * by_shear) * omega
    positions = band.geometry.positions.astype(np.float32)[:, None]
    steered = (phases * np.exp(1j * moved[..., None, :] * positions)).astype(np.complex64)

    def misfit(tool: Tool | None) -> float:
        slowness = np.array(
            [
                np.interp(frequencies, solved, _curve(wave.mode, solved, model, density, tool, casings[row]))
                for model, density, row in zip(models, prior.mud_density, rows, strict=True)
            ]
        )
        wavenumber = slowness * omega
        if wave.mode == "flexural":
            wavenumber += head_wave_pull(models, slowness, frequencies, band.geometry.centre)
        semblance = np.abs((steered * np.exp(1j * wavenumber[:, None] * positions)).sum(axis=3)) ** 2 / live
        loss = (weight * np.log(np.maximum(1 - semblance, 0) + _FLOOR)).sum(axis=3)
        return float(loss.min(axis=1).sum(axis=1).min() / max(weight.sum(), 1))

    return misfit


def _curve(
    mode: ShearMode,
    frequencies: Array,
    model: Array,
    mud_density: float,
    tool: Tool | None,
    casing: tuple[Casing, ...],
) -> Array:
    values, factor = np.exp(model), drift(frequencies)
    rock = Material(values[COMPRESSIONAL], values[SHEAR], mud_density / values[DENSITY_RATIO])
    inner = casing[-1].diameter if casing else tool.diameter if tool else 0
    layers = layers_of(
        rock, Material.fluid(values[MUD], mud_density), max(values[DIAMETER], TIGHTEST * inner), tool, casing
    )
    found = solve(mode, (frequencies * factor).astype(float), layers, None, COARSE)
    slowness: Array = np.nan_to_num(found.slowness.real, nan=rock.shear) * factor
    return slowness


def fit_rod(misfit: Misfit, diameter: float) -> Tool | None:
    """The best rod of this `diameter` (m), or None where the hole behaves as an empty one."""

    def rod(speed: float, density: float) -> Tool:
        stiffness = limits.TOOL_STIFFNESS.clip(2 * (1 + TOOL_POISSON) * density * speed**2)
        return Tool(diameter, float(f"{stiffness:.2g}"), limits.TOOL_DENSITY.clip(round(density, -2)))

    tried = {(speed, _DENSITY): misfit(rod(speed, _DENSITY)) for speed in _SPEEDS}
    by_speed, by_density = _SPEEDS[1] / _SPEEDS[0], _DENSITY_STEP
    for share, with_density in _SEARCH:
        speed, density = min(tried, key=tried.__getitem__)
        for way in (-share, share):
            trial = (
                speed * by_speed ** (way * (not with_density)),
                density * by_density ** (way * with_density),
            )
            tried[trial] = misfit(rod(*trial))
    best = min(tried, key=tried.__getitem__)
    return rod(*best) if tried[best] < misfit(None) - _CLEARLY else None


def usual_collar(diameter: float) -> Tool:
    """In a hole of this `diameter` (m)."""
    return _collar(_COLLARS[2] * diameter)


def _collar(diameter: float) -> Tool:
    rounded = limits.TOOL_DIAMETER.clip(round(diameter, 3))
    return Tool.collar(rounded, USUAL_COLLAR_BORE * rounded)


def fit_collar(misfit: Misfit, diameter: float) -> Tool | None:
    """The best collar in a hole of this `diameter` (m), or None where the hole behaves as an empty one."""
    misfits = [misfit(_collar(share * diameter)) for share in _COLLARS]
    best, step = _COLLARS[int(np.argmin(misfits))], _COLLARS[1] - _COLLARS[0]
    tried = {best: min(misfits)}
    for reach in (step / 2, step / 4):
        best = min(tried, key=tried.__getitem__)
        tried |= {share: misfit(_collar(share * diameter)) for share in (best - reach, best + reach)}
    best = min(tried, key=tried.__getitem__)
    return _collar(best * diameter) if tried[best] < misfit(None) else None
