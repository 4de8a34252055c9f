"""Four components to a fast and a slow shear wave."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sonicproc.borehole.modes.flexural_table import SHEAR
from sonicproc.methods.guided.alford import principal_direction, rotate
from sonicproc.methods.guided.fit import merit
from sonicproc.methods.guided.inversion import shared_hole
from sonicproc.model import Array, Block, Curve, Firing
from sonicproc.steps.base import Context, Measurements, Transform
from sonicproc.steps.conditioning.bandpass import BANDPASS
from sonicproc.steps.conditioning.repair import MEND
from sonicproc.steps.picks import Picks, receiver_mask
from sonicproc.steps.stc.dipole import DipoleParameters, DipoleShear
from sonicproc.steps.stc.dipole_picks import Shear, choose_shear
from sonicproc.steps.stc.dipole_scan import FlexuralScan
from sonicproc.steps.stc.waveform_track import waveform_saver

# These treat every trace on its own. In isotropic rock the cross components are only noise, so the band and
# the health of the receivers are judged from the in-line ones.
_CONDITIONING = ("despike", "dc")
_ENERGY_CONTRAST = 2.0  # greatest over least cross energy; noise alone gives about 1.3
_LEAST_ANISOTROPY = 0.005  # unequal sources or receivers split the energy too, but not the slowness
_SIGNIFICANT = 2.0  # sigmas
_WIDEST_ANGLE_ERROR = np.radians(10)


def split_shear(
    parameters: DipoleParameters,
    context: Context,
    firings: Sequence[Firing],
    compressional: Picks,
    stoneley: Picks,
    bounds: Array,
) -> tuple[DipoleShear, Array]:
    """The result, and the fast angle in radians. `firings` are xx, xy, yx and yy."""
    sample = context.sample(firings[0], _CONDITIONING)
    bandpass = BANDPASS.prepare(BANDPASS.parameters(), firings[0], sample)
    for key, value in bandpass.chosen.items():
        context.record(f"crossdipole_{key}", value, "Chosen from the data")
    sample = bandpass.transform(sample)
    mend = MEND.prepare(MEND.parameters(), firings[0], sample).transform
    scan = FlexuralScan(parameters, context, mend(sample), compressional, stoneley, bounds)
    save_waveform = waveform_saver(context, firings[0])
    period = 1 / (scan.band.dominant * sample.geometry.sample_interval)

    def measure(*blocks: Block) -> Measurements:
        template, components = _mended([bandpass.transform(block) for block in blocks], mend)
        rotation = principal_direction(components, period)
        (first, along), (second, across) = (
            scan.measure(replace(template, waveforms=wave)) for wave in rotate(components, rotation.angle)
        )
        swap = _best_shear(second) < _best_shear(first)
        scan.save_projection(template, _either(swap, along, across)[0])
        save_waveform(replace(template, waveforms=components[0]))
        results = {"angle": rotation.angle + swap * np.pi / 2, "error": rotation.error}
        results["lag"] = np.where(swap, -rotation.lag, rotation.lag)
        results |= {
            "least": rotation.least,
            "greatest": rotation.greatest,
            "faulty": receiver_mask(template.faulty),
        }
        for name in first:
            results[f"fast {name}"], results[f"slow {name}"] = _either(swap, first[name], second[name])
        return results

    results = context.map_blocks(measure, *firings, conditioning=_CONDITIONING)
    unapplied_gain = any(firing.unapplied_gain for firing in firings)
    fast, slow = (
        choose_shear(
            {name.removeprefix(wave): values for name, values in results.items() if name.startswith(wave)},
            scan,
            context,
            stoneley,
            unapplied_gain,
        )
        for wave in ("fast ", "slow ")
    )
    return _anisotropy(fast, slow, results, sample.geometry.centre)


def _mended(blocks: Sequence[Block], mend: Transform) -> tuple[Block, Array]:
    """A block that describes the receivers, and the (4, frames, receivers, samples) mended waveforms.

    A receiver's x element records xx and yx, and its y element yy and xy. It is used only if both are sound.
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


def _best_shear(found: Measurements) -> Array:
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


def _anisotropy(
    first: Shear, second: Shear, rotation: Measurements, offset: float
) -> tuple[DipoleShear, Array]:
    logs, error = shared_hole(
        *(np.array([first.chosen[name], second.chosen[name]]) for name in ("model", "covariance", "misfit"))
    )
    one, other = (
        replace(wave.picks, slowness=np.exp(log)) for wave, log in zip((first, second), logs, strict=True)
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
    heard = np.isfinite(fast.slowness)
    apparent = np.where(swap, second.chosen["apparent"], first.chosen["apparent"])
    curves = [
        *Shear(fast, {"apparent": apparent}).curves(),
        *fast.curves("DTSF", "Fast shear"),
        *slow.curves("DTSS", "Slow shear"),
        Curve.from_si("ANISO", anisotropy, "%", "DTSS less DTSF, over their mean", 2).rated_by(
            "DTSF_QC", "ANISO_ERR"
        ),
        Curve.from_si("ANISO_ERR", error, "%", "Error of ANISO, one sigma", 2),
        Curve.from_si("FAST_ANGLE", angle, "deg", "Fast shear direction, from x towards y", 1).rated_by(
            "DTSF_QC", "FAST_ANGLE_ERR"
        ),
        Curve.from_si(
            "FAST_ANGLE_ERR",
            np.where(split, rotation["error"], np.nan),
            "deg",
            "Error of FAST_ANGLE, one sigma",
            2,
        ),
        Curve.from_si("XENE_MIN", np.where(heard, rotation["least"], np.nan), "%", "Least cross energy", 2),
        Curve.from_si(
            "XENE_MAX", np.where(heard, rotation["greatest"], np.nan), "%", "Greatest cross energy", 2
        ),
    ]
    return DipoleShear(fast, rotation["faulty"], curves), angle


def azimuth_curve(context: Context, bearing: str, angle: Array) -> Curve:
    """FAST_AZIMUTH, for y a quarter turn clockwise from x when seen from above."""
    curve = context.well.logs[bearing]
    if not curve.unit.strip():
        context.assume(f"curve {bearing} has no unit, and is taken to be in degrees")
        curve = replace(curve, unit="deg")
    azimuth = (curve.si("angle") + angle) % np.pi
    return Curve.from_si("FAST_AZIMUTH", azimuth, "deg", f"Fast shear azimuth, from {bearing}", 1).rated_by(
        "DTSF_QC", "FAST_ANGLE_ERR"
    )
