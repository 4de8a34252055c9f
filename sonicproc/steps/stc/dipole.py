"""The passes over a dipole firing, or over the four components of a cross-dipole."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from sonicproc import units
from sonicproc.borehole import limits
from sonicproc.borehole.hole import Hole
from sonicproc.errors import UsageError
from sonicproc.methods.guided.calibration import Typical, calibrate
from sonicproc.methods.guided.choice import Shear, choose_shear, model_fails
from sonicproc.methods.guided.flexural import Flexural
from sonicproc.methods.guided.prior import Prior, prior_of
from sonicproc.methods.guided.splitting import Splitting, anisotropy_of, measure_split, mended
from sonicproc.methods.picking.picks import Picks, receiver_mask
from sonicproc.model import Array, Block, Firing
from sonicproc.steps.base import STANDARD_CONDITIONING, Axis, Context, Measurements, Transform
from sonicproc.steps.conditioning.bandpass import BANDPASS
from sonicproc.steps.conditioning.repair import MEND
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


def dipole_shear(
    context: Context, firings: Firings, hole: Hole, p: Picks, stoneley: Picks, bounds: Array
) -> DipoleShear:
    """`p` and `stoneley` may be absent. `bounds` are (frames, 2) limits, NaN for none."""
    used, depth = _firings(firings), context.well.depth
    conditioning = _BY_TRACE if firings.components else STANDARD_CONDITIONING
    sample = context.sample(used[0], conditioning)
    if firings.components:
        bandpass, mend = _in_line_conditioning(context, used[0], sample)
        sample = mend(bandpass(sample))
    flexural = Flexural.of(sample)
    prior = _prior(context, flexural, sample, hole, p, stoneley, bounds)
    save_projection, save_waveform = _projection_saver(context, flexural), waveform_saver(context, used[0])

    def measure(*blocks: Block) -> Measurements:
        if firings.components:
            block, components = mended([bandpass(each) for each in blocks], mend)
            found, semblance = measure_split(flexural, block, components, prior[block.rows])
            block = replace(block, waveforms=components[0])
        else:
            (block,) = blocks
            found, semblance = flexural.measure(block, prior[block.rows])
        save_projection(block, semblance)
        save_waveform(block)
        return found | {"faulty": receiver_mask(block.faulty)}

    found = context.map_blocks(measure, *used, conditioning=conditioning)
    faulty = found.pop("faulty")

    def chosen(wave: str) -> Shear:
        own = {name.removeprefix(wave): values for name, values in found.items() if name.startswith(wave)}
        shear = choose_shear(own, flexural, prior, depth, stoneley, any(each.unapplied_gain for each in used))
        if model_fails(shear.chosen):
            context.warn(
                "most dipole frames do not fit a flexural wave, so no dipole shear is trusted. "
                "Check its geometry and kind of source (`sonicproc info`), the hole size and the mud."
            )
        return shear

    if not firings.components:
        return DipoleShear(chosen("").pooled(prior, depth, sample.geometry.aperture), faulty, None)
    splitting = anisotropy_of(chosen("fast "), chosen("slow "), found, sample.geometry.centre)
    return DipoleShear(splitting.fast, faulty, splitting)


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
    return bandpass.transform, MEND.prepare(MEND.parameters(), xx, bandpass.transform(sample)).transform


def _projection_saver(context: Context, flexural: Flexural) -> Callable[[Block, Array], None]:
    used = flexural.band.frequencies[flexural.band.octaves > 0]
    context.record("dipole_band", f"{used[0]:.0f}Hz to {used[-1]:.0f}Hz", "Chosen from the data")
    axis = Axis("slowness", flexural.trials.shear / units.US_PER_FT, "us/ft")
    save = context.array("dipole_projection", "", "Dispersive semblance at each shear slowness", axis)
    return lambda block, semblance: save(
        block.rows, np.where(block.live.sum(axis=1)[:, None] < 2, np.nan, semblance)
    )


def _prior(
    context: Context,
    flexural: Flexural,
    sample: Block,
    hole: Hole,
    compressional: Picks,
    stoneley: Picks,
    bounds: Array,
) -> Prior:
    p, rows = _compressional(context, compressional), sample.rows
    _report_gaps(context, hole.rock_density, "the rock density follows Gardner's relation")
    known = (hole.diameter, hole.mud_slowness, hole.mud_density)
    for values, name in zip(known, ("hole diameter", "mud slowness", "mud density"), strict=True):
        if np.isfinite(values).any():
            _report_gaps(context, values, f"the {name} is taken as its median")
    medians = Typical(*(np.nanmedian(values) if np.isfinite(values).any() else np.nan for values in known))
    if np.isfinite(medians).all():
        return prior_of(hole, medians, p, bounds)
    tube = np.column_stack([stoneley.reliable, stoneley.frequency])[rows]
    fitted = calibrate(
        medians,
        lambda typical: prior_of(hole, typical, p, bounds)[rows],
        lambda prior: flexural.measure(sample, prior)[0],
        tube,
    )
    _report_choices(context, fitted.hole, fitted.sources)
    return prior_of(hole, fitted.hole, p, bounds, fitted.diameter_sigma if np.isnan(medians.diameter) else 0)


def _compressional(context: Context, picks: Picks) -> Array:
    if np.isfinite(picks.slowness).any():
        return picks.reliable
    logged = physical_curve(context, _COMPRESSIONAL_NAMES, limits.COMPRESSIONAL_SLOWNESS)
    if np.isfinite(logged).any():
        context.assume("dipole shear uses the well's own compressional slowness curve")
    else:
        context.assume("dipole shear has no DTCO, so Vp/Vs follows the mudrock line")
    return logged


def _report_gaps(context: Context, values: Array, remedy: str) -> None:
    if gaps := int(np.isnan(values).sum()):
        context.assume(
            f"for dipole shear {remedy}" + (f" in {gaps} frames that lack it" if gaps < len(values) else "")
        )


def _report_choices(context: Context, typical: Typical, sources: dict[str, str]) -> None:
    for field, name, unit, dimension, digits in (
        ("diameter", "hole diameter", "in", "length", 1),
        ("mud_slowness", "mud slowness", "us/ft", "slowness", 0),
        ("mud_density", "mud density", "g/cm3", "density", 2),
    ):
        if field in sources:
            value = f"{getattr(typical, field) / units.size_of(unit, dimension):.{digits}f}{unit}"
            context.record(f"dipole_{name.replace(' ', '_')}", value, sources[field].capitalize())
            flag = f"--{name.replace(' ', '-')}"
            context.assume(f"for dipole shear the {name} is {value} ({sources[field]}); {flag} states it")
