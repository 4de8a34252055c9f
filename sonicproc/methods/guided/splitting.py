"""Four dipole components to a fast and a slow shear wave."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from sonicproc.borehole.modes.curves import SHEAR
from sonicproc.methods.guided.alford import principal_direction, rotate
from sonicproc.methods.guided.choice import Shear
from sonicproc.methods.guided.fit import merit
from sonicproc.methods.guided.inversion import shared_hole
from sonicproc.methods.guided.prior import Prior
from sonicproc.methods.guided.wall import WallState
from sonicproc.methods.guided.wave import GuidedWave
from sonicproc.methods.picking.picks import Picks
from sonicproc.model import Array, Block

_ENERGY_CONTRAST = 2.0  # greatest over least cross energy; noise alone gives about 1.3
_LEAST_ANISOTROPY = 0.005  # unequal sources or receivers split the energy too, but not the slowness
_SIGNIFICANT = 2.0  # sigmas, which chance exceeds in one frame of twenty
_WIDEST_ANGLE_ERROR = np.radians(10)  # two sigma then span half of the 90 degrees between fast and slow


@dataclass(frozen=True)
class Splitting:
    """One SI value a frame. Angles run from x towards y, and are NaN where shear does not split."""

    fast: Shear
    slow: Picks
    anisotropy: Array
    """The slow less the fast slowness, over their mean."""
    anisotropy_error: Array
    angle: Array
    angle_error: Array
    least: Array
    greatest: Array
    """Cross energy, as in `Rotation`."""

    def behind(self, wall: WallState) -> "Splitting":
        """With both waves corrected alike for the state of the `wall`."""
        fast, slow = (wall.corrected(picks).with_error(0) for picks in (self.fast.picks, self.slow))
        return replace(self, fast=replace(self.fast, picks=fast), slow=slow)


def measure_split(
    wave: GuidedWave, template: Block, components: Array, prior: Prior
) -> tuple[dict[str, Array], Array]:
    """Rotate the result of `mended`, and fit both waves.

    Returns the fields of `Rotation`, each wave's candidates under "fast NAME" and "slow NAME", and the fast
    wave's dispersive semblance.
    """
    rotation = principal_direction(components, 1 / (wave.band.dominant * template.geometry.sample_interval))
    (first, along), (second, across) = (
        wave.measure(replace(template, waveforms=turned), prior)
        for turned in rotate(components, rotation.angle)
    )
    swap = _best_shear(second) < _best_shear(first)
    turned = {"angle": rotation.angle + swap * np.pi / 2, "lag": np.where(swap, -rotation.lag, rotation.lag)}
    results = vars(rotation) | turned
    for name in first:
        results[f"fast {name}"], results[f"slow {name}"] = _either(swap, first[name], second[name])
    return results, _either(swap, along, across)[0]


def mended(blocks: Sequence[Block], mend: Callable[[Block], Block]) -> tuple[Block, Array]:
    """A block that describes the receivers, and the (4, frames, receivers, samples) mended waveforms.

    A receiver's x element records xx and yx, and its y element yy and xy. It is used only if both work.
    """
    xx, xy, yx, yy = blocks
    on_x, on_y = mend(xx), mend(yy)
    live, faulty = on_x.live & on_y.live, on_x.faulty | on_y.faulty
    for cross in (xy, yx):
        live, faulty = live & ~(cross.faulty & ~cross.live), faulty | cross.faulty

    def scale(before: Block, after: Block) -> Array:
        energy = np.square(before.waveforms, dtype=np.float64).sum(axis=2)
        product = np.multiply(before.waveforms, after.waveforms, dtype=np.float64).sum(axis=2)
        return np.asarray(live * product / np.where(energy > 0, energy, 1), np.float32)[..., None]

    x, y = scale(xx, on_x), scale(yy, on_y)
    components = np.array([xx.waveforms * x, xy.waveforms * y, yx.waveforms * x, yy.waveforms * y])
    marks = [block.clipped for block in (xx, yy) if block.clipped is not None]
    return replace(
        on_x, live=live, faulty=faulty, clipped=np.logical_or.reduce(marks) if marks else None
    ), components


def _best_shear(found: dict[str, Array]) -> Array:
    merits = np.nan_to_num(merit(found))
    return np.where(
        merits.any(axis=1), found["model"][np.arange(len(merits)), merits.argmax(axis=1), SHEAR], np.inf
    )


def _either(swap: Array, first: Array, second: Array) -> tuple[Array, Array]:
    swap = swap.reshape(-1, *[1] * (first.ndim - 1))
    return np.where(swap, second, first), np.where(swap, first, second)


def _order(across_array: Array, error: Array, from_source: Array, cycle: Array) -> tuple[Array, Array]:
    """Where the second wave is the faster, and where that is sure.

    `across_array` and `from_source` are how much slower the second is, relatively. The lag from the source is
    far more precise, but repeats every `cycle`, and includes other beds. So it decides only where the array
    cannot, and rules out the cycle that would give the other sign.
    """
    margin = _SIGNIFICANT * error
    by_array = np.abs(across_array) > np.maximum(_LEAST_ANISOTROPY, margin)
    other_cycle = from_source - np.sign(from_source) * cycle
    by_lag = (
        ~by_array
        & (np.abs(from_source) > _LEAST_ANISOTROPY)
        & (np.abs(across_array - from_source) < margin)
        & ((across_array - other_cycle) ** 2 - (across_array - from_source) ** 2 > margin**2)
    )
    return np.where(by_lag, from_source, across_array) < 0, by_array | by_lag


def anisotropy_of(first: Shear, second: Shear, rotation: dict[str, Array], offset: float) -> Splitting:
    """The waves of `measure_split`, given one hole and put in order. `offset` (m) is the array's middle."""
    logs, error = shared_hole(
        *(np.array([first.chosen[name], second.chosen[name]]) for name in ("model", "covariance", "misfit"))
    )
    one, other = (
        replace(wave.picks, slowness=np.exp(log)).with_error(0)
        for wave, log in zip((first, second), logs, strict=True)
    )
    turns = first.picks.frequency * first.chosen["apparent"] * offset
    swap, distinct = _order(logs[1] - logs[0], error, rotation["lag"] / (2 * np.pi * turns), 1 / turns)
    fast, slow = other.where(swap, one), one.where(swap, other)
    anisotropy = 2 * (slow.slowness - fast.slowness) / (slow.slowness + fast.slowness)
    split = (
        (rotation["greatest"] > _ENERGY_CONTRAST * rotation["least"])
        & (rotation["error"] < _WIDEST_ANGLE_ERROR)
        & distinct
    )
    angle = np.where(split, (rotation["angle"] + swap * np.pi / 2 + np.pi / 2) % np.pi - np.pi / 2, np.nan)
    apparent = np.where(swap, second.chosen["apparent"], first.chosen["apparent"])
    least, greatest = (
        np.where(np.isnan(fast.slowness), np.nan, rotation[end]) for end in ("least", "greatest")
    )
    angle_error = np.where(split, rotation["error"], np.nan)
    return Splitting(
        Shear(fast, {"apparent": apparent}),
        slow,
        anisotropy,
        error,
        angle,
        angle_error,
        least,
        greatest,
    )
