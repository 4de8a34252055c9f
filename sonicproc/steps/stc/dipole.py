"""The passes over a dipole firing, or over the four components of a cross-dipole."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from sonicproc import units
from sonicproc.borehole import limits
from sonicproc.borehole.hole import Hole, Typical
from sonicproc.errors import UsageError
from sonicproc.methods.guided.calibration import calibrate
from sonicproc.methods.guided.choice import Shear, choose_shear, model_fails
from sonicproc.methods.guided.flexural import Flexural
from sonicproc.methods.guided.prior import Prior, in_earth, prior_of
from sonicproc.methods.guided.splitting import Splitting, anisotropy_of, measure_split, mended
from sonicproc.methods.picking.path import Path
from sonicproc.methods.picking.picks import Picks, receiver_mask
from sonicproc.model import Array, Block, Firing
from sonicproc.steps.base import STANDARD_CONDITIONING, Axis, Context, Measurements, Transform
from sonicproc.steps.conditioning.bandpass import BANDPASS
from sonicproc.steps.conditioning.repair import mender
from sonicproc.steps.gains import receiver_gains
from sonicproc.steps.side_logs import physical_curve
from sonicproc.steps.stc.firings import Firings
from sonicproc.steps.stc.scan import waveform_saver

_COMPRESSIONAL_NAMES = ("DTCO", "DTC", "DT", "DT4P")
# These treat every trace on its own. In isotropic rock the cross components are only noise, so the band and
# the health of the receivers are judged from the in-line ones.
_BY_TRACE = ("despike", "dc")


@dataclass(frozen=True)
class DipoleShear:
    shear: Shear
    """Of a cross-dipole, the fast wave."""
    faulty: Array
    splitting: Splitting | None
    flexural: Flexural
    hole: Hole
    """With estimates of all that nothing states."""
    in_boxes: Callable[[Array, Array], Picks]
    """The shear of some rows, sought between their (rows, 2) slownesses whatever P says."""


def dipole_shear(
    context: Context,
    firings: Firings,
    hole: Hole,
    waves: dict[str, Picks],
    continuous: Array,
    bounds: Array,
    arrays: bool,
) -> DipoleShear:
    """The P and Stoneley `waves` may be absent. `bounds` are (frames, 2) limits, NaN for none."""
    used, depth = _firings(firings), context.well.depth
    conditioning = _BY_TRACE if firings.components else STANDARD_CONDITIONING
    sample = context.sample(used[0], conditioning)
    if firings.components:
        bandpass, mend = _in_line_conditioning(context, used[0], sample)
        sample = mend(bandpass(sample))
    flexural = Flexural.of(sample)
    path, stoneley = Path(depth, sample.geometry, context.well.source_below), waves["stoneley"]
    p = _compressional(context, waves["p"])
    _report_gaps(context, hole)

    def prior_given(hole: Hole) -> Prior:
        return in_earth(prior_of(hole, p, bounds), path, continuous)

    tube = np.column_stack([stoneley.reliable, stoneley.frequency])[sample.rows]
    hole = calibrate(
        hole,
        lambda trial: prior_given(trial)[sample.rows],
        lambda prior: flexural.measure(sample, prior)[0],
        tube,
    )
    prior, gains = prior_given(hole), receiver_gains(context, used[0])
    save = _array_saver(context, used[0], flexural) if arrays else None

    def fit(blocks: Sequence[Block], prior: Prior) -> tuple[Block, Measurements, Array]:
        blocks = [gains.calibrated(each) for each in blocks]
        if not firings.components:
            return blocks[0], *flexural.measure(blocks[0], prior)
        block, components = mended([bandpass(each) for each in blocks], mend)
        return replace(block, waveforms=components[0]), *measure_split(flexural, block, components, prior)

    def measure(*blocks: Block) -> Measurements:
        block, found, semblance = fit(blocks, prior[blocks[0].rows])
        if save:
            save(block, semblance)
        return found | {"faulty": receiver_mask(block.faulty)}

    def in_boxes(rows: Array, boxes: Array) -> Picks:
        free = prior_of(hole, np.nan * p, np.nan * bounds)[rows]
        free, none = replace(free, limits=boxes), Picks.absent(len(rows))
        found = _of_wave(
            fit([context.read(each, rows, conditioning) for each in used], free)[1], waves_split[0]
        )
        alone = replace(path, depth=depth[rows])
        return choose_shear(found, flexural, free, alone, none.trusted, none).picks.with_error(0)

    found = context.map_blocks(measure, *used, conditioning=conditioning)
    faulty, waves_split = found.pop("faulty"), ("fast ", "slow ") if firings.components else ("",)
    shears = [
        choose_shear(_of_wave(found, wave), flexural, prior, path, continuous, stoneley)
        for wave in waves_split
    ]
    if any(model_fails(shear.chosen) for shear in shears):
        context.warn(
            "most dipole frames do not fit a flexural wave, so no dipole shear is trusted. "
            "Check its geometry and kind of source (`sonicproc info`), the hole size and the mud."
        )
    splitting = (
        anisotropy_of(shears[0], shears[1], found, sample.geometry.centre) if firings.components else None
    )
    shear = splitting.fast if splitting else shears[0].pooled(prior, depth, sample.geometry.aperture)
    return DipoleShear(shear, faulty, splitting, flexural, hole, in_boxes)


def _of_wave(found: Measurements, wave: str) -> Measurements:
    return {name.removeprefix(wave): values for name, values in found.items() if name.startswith(wave)}


def _firings(firings: Firings) -> list[Firing]:
    used = [firings.components[pair] for pair in sorted(firings.components)] or list(
        filter(None, [firings.dipole])
    )
    if len({(firing.samples, firing.geometry) for firing in used}) > 1:
        raise UsageError(
            f"firings {', '.join(firing.name for firing in used)} differ in geometry or length, "
            f"so they cannot be rotated. Use one of them, as in --firing {used[0].name}."
        )
    return used


def _in_line_conditioning(context: Context, xx: Firing, sample: Block) -> tuple[Transform, Transform]:
    bandpass = BANDPASS.prepare(BANDPASS.parameters(), xx, sample)
    for key, value in bandpass.chosen.items():
        context.record(f"crossdipole_{key}", value, "Chosen from the data")
    return bandpass.transform, mender(xx, sample)


def _array_saver(context: Context, firing: Firing, flexural: Flexural) -> Callable[[Block, Array], None]:
    axis = Axis("slowness", flexural.trials.shear / units.US_PER_FT, "us/ft")
    save_projection = context.array(
        "dipole_projection", "", "Dispersive semblance at each shear slowness", axis
    )
    save_waveform = waveform_saver(context, firing)

    def save(block: Block, semblance: Array) -> None:
        save_projection(block.rows, np.where(block.live.sum(axis=1)[:, None] < 2, np.nan, semblance))
        save_waveform(block)

    return save


def _compressional(context: Context, picks: Picks) -> Array:
    if np.isfinite(picks.slowness).any():
        return picks.reliable
    logged = physical_curve(context, _COMPRESSIONAL_NAMES, limits.COMPRESSIONAL_SLOWNESS)
    if np.isfinite(logged).any():
        context.assume("dipole shear uses the well's own compressional slowness curve")
    else:
        context.assume("dipole shear has no DTCO, so Vp/Vs follows the mudrock line")
    return logged


def _report_gaps(context: Context, hole: Hole) -> None:
    remedies = {"rock_density": "the rock density follows Gardner's relation"}
    remedies |= {
        name: f"the {name.replace('_', ' ')} is taken as its median"
        for name in Typical._fields
        if hole.is_stated(name)
    }
    for name, remedy in remedies.items():
        if gaps := int(np.isnan(getattr(hole, name)).sum()):
            where = f" in {gaps} frames that lack it" if hole.is_stated(name) else ""
            context.assume(f"for dipole shear {remedy}{where}")


def record_dipole(context: Context, dipole: DipoleShear) -> None:
    band = dipole.flexural.band
    used = band.frequencies[band.octaves > 0]
    context.record("dipole_band", f"{used[0]:.0f}Hz to {used[-1]:.0f}Hz", "Chosen from the data")
