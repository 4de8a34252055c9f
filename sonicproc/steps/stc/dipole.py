"""The passes over a dipole or quadrupole firing, or over the four components of a cross-dipole."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from sonicproc import units
from sonicproc.borehole import limits
from sonicproc.borehole.hole import Hole, Typical
from sonicproc.errors import UsageError
from sonicproc.io.logs.mnemonics import VENDOR_NAMES
from sonicproc.methods.guided.calibration import Sample, calibrate, wall_of
from sonicproc.methods.guided.choice import Shear, choose_candidate, model_fails, rate
from sonicproc.methods.guided.prior import Prior, behind_free_pipe, in_earth, prior_of
from sonicproc.methods.guided.splitting import Splitting, anisotropy_of, measure_split, mended
from sonicproc.methods.guided.verdicts import Fits
from sonicproc.methods.guided.wall import WallState
from sonicproc.methods.guided.wave import GuidedWave, ShearMode
from sonicproc.methods.picking.path import Path
from sonicproc.methods.picking.picks import Flag, Picks, receiver_mask
from sonicproc.model import Array, Block, Firing
from sonicproc.steps.base import STANDARD_CONDITIONING, Axis, Context, Measurements, Transform
from sonicproc.steps.conditioning.bandpass import BANDPASS
from sonicproc.steps.conditioning.repair import mender
from sonicproc.steps.gains import receiver_gains
from sonicproc.steps.side_logs import physical_curve
from sonicproc.steps.stc.firings import Firings
from sonicproc.steps.stc.scan import waveform_saver

# These treat every trace on its own. In isotropic rock the cross components are only noise, so the band and
# the health of the receivers are judged from the in-line ones.
_BY_TRACE = ("despike", "dc")


@dataclass(frozen=True)
class GuidedShear:
    firing: Firing
    shear: Shear
    """Of a cross-dipole, the fast wave."""
    faulty: Array
    splitting: Splitting | None
    wave: GuidedWave
    hole: Hole
    """With estimates of all that nothing states."""
    wall: WallState
    in_boxes: Callable[[Array, Array], Picks]
    """The shear of some rows, sought between their (rows, 2) slownesses whatever P says."""

    def record_band(self, context: Context) -> None:
        band = self.wave.band
        used = band.frequencies[band.octaves > 0]
        context.record(
            f"{self.firing.source}_band", f"{used[0]:.0f}Hz to {used[-1]:.0f}Hz", "Chosen from the data"
        )


def guided_shear(
    mode: ShearMode,
    context: Context,
    firings: Firings,
    hole: Hole,
    waves: dict[str, Picks],
    rings: Array,
    continuous: Array,
    bounds: Array,
    arrays: bool,
) -> GuidedShear:
    """The P, shear and Stoneley `waves` may be absent. `rings` says in which frames the casing does.

    `bounds` are (frames, 2) limits, NaN for none.
    """
    used, depth = _firings(mode, firings), context.well.depth
    crossed, source = len(used) > 1, used[0].source
    conditioning = _BY_TRACE if crossed else STANDARD_CONDITIONING
    sample = context.sample(used[0], conditioning)
    if crossed:
        bandpass, mend = _in_line_conditioning(context, used[0], sample)
        sample = mend(bandpass(sample))
    wave = GuidedWave.of(mode, sample)
    path, stoneley = Path(depth, sample.geometry, context.well.source_below), waves["stoneley"]
    p = _compressional(context, source, waves["p"])
    _report_gaps(context, source, hole)

    def prior_given(hole: Hole) -> Prior:
        return in_earth(prior_of(mode, hole, p, behind_free_pipe(bounds, rings, hole)), path, continuous)

    in_casing = hole.is_cased | rings | (depth <= (-np.inf if hole.shoe is None else hole.shoe))
    sampled = Sample(wave, sample, prior_given, waves["s"].reliable, stoneley, rings, in_casing)
    hole = calibrate(hole, sampled)
    prior, gains = prior_given(hole.with_free_pipe(rings)), receiver_gains(context, used[0])
    save = _array_saver(context, used[0], wave) if arrays else None

    def fit(blocks: Sequence[Block], prior: Prior) -> tuple[Block, Measurements, Array]:
        blocks = [gains.calibrated(each) for each in blocks]
        if not crossed:
            return blocks[0], *wave.measure(blocks[0], prior)
        block, components = mended([bandpass(each) for each in blocks], mend)
        return replace(block, waveforms=components[0]), *measure_split(wave, block, components, prior)

    def measure(*blocks: Block) -> Measurements:
        block, found, semblance = fit(blocks, prior[blocks[0].rows])
        if save:
            save(block, semblance)
        return found | {"faulty": receiver_mask(block.faulty)}

    def in_boxes(rows: Array, boxes: Array) -> Picks:
        free = prior_of(mode, hole, np.nan * p, np.nan * bounds)[rows]
        free, none = replace(free, limits=boxes), Picks.absent(len(rows))
        found = _of_wave(fit([context.read(each, rows, conditioning) for each in used], free)[1], parts[0])
        alone = replace(path, depth=depth[rows])
        chosen = choose_candidate(found, free, alone, none.trusted, none)[0]
        return rate(chosen, wave, free, none.trusted).picks.with_error(0)

    found = context.map_blocks(measure, *used, conditioning=conditioning)
    faulty, parts = found.pop("faulty"), ("fast ", "slow ") if crossed else ("",)
    tracked = (choose_candidate(_of_wave(found, part), prior, path, continuous, stoneley) for part in parts)
    chosen, fits = zip(*tracked, strict=True)
    wall = wall_of(chosen[0], prior, hole, sampled, context.spread)
    shears = [rate(wall.explaining(each), wave, prior, continuous) for each in chosen]
    if mode == "flexural" and hole.has_collar:
        context.assume(
            "the dipole is on a collar, whose own flexural wave is mixed with the rock's, so it is flagged"
        )
        shears = [each.flagged(Flag.DOUBTFUL_WAVE) for each in shears]
    elif any(model_fails(shear.chosen) for shear in shears):
        context.warn(
            f"most {source} frames do not fit a {mode} wave, so no {source} shear is trusted. "
            "Check its geometry and kind of source (`sonicproc info`), the hole size and the mud."
        )
    if arrays:
        _save_fits(context, source, fits[0])
    if crossed:
        splitting = anisotropy_of(shears[0], shears[1], found, sample.geometry.centre).behind(wall)
        return GuidedShear(used[0], splitting.fast, faulty, splitting, wave, hole, wall, in_boxes)
    shear = replace(shears[0], picks=wall.corrected(shears[0].picks))
    shear = shear.pooled(prior, depth, sample.geometry.aperture)
    return GuidedShear(used[0], shear, faulty, None, wave, hole, wall, in_boxes)


def _of_wave(found: Measurements, wave: str) -> Measurements:
    return {name.removeprefix(wave): values for name, values in found.items() if name.startswith(wave)}


def _firings(mode: ShearMode, firings: Firings) -> list[Firing]:
    if mode == "quadrupole" or not firings.components:
        return list(filter(None, [firings.quadrupole if mode == "quadrupole" else firings.dipole]))
    used = [firings.components[pair] for pair in sorted(firings.components)]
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


def _array_saver(context: Context, firing: Firing, wave: GuidedWave) -> Callable[[Block, Array], None]:
    axis = Axis("slowness", wave.trials.shear / units.US_PER_FT, "us/ft")
    save_projection = context.array(
        f"{firing.source}_projection", "", "Dispersive semblance at each shear slowness", axis
    )
    save_waveform = waveform_saver(context, firing)

    def save(block: Block, semblance: Array) -> None:
        save_projection(block.rows, np.where(block.live.sum(axis=1)[:, None] < 2, np.nan, semblance))
        save_waveform(block)

    return save


def _save_fits(context: Context, source: str, fits: Fits) -> None:
    rows, axis = np.arange(len(fits.slowness)), Axis("candidate", 1 + np.arange(fits.slowness.shape[1]))
    save = context.array(f"{source}_candidates", "us/ft", "Shear slowness of each dispersive fit", axis)
    save(rows, fits.slowness / units.US_PER_FT)
    context.array(f"{source}_verdicts", "", "What became of each fit, as bits", axis)(rows, fits.verdicts)


def _compressional(context: Context, source: str, picks: Picks) -> Array:
    if np.isfinite(picks.slowness).any():
        return picks.reliable
    logged = physical_curve(context, VENDOR_NAMES["DTCO"], limits.COMPRESSIONAL_SLOWNESS)
    if np.isfinite(logged).any():
        context.assume(f"{source} shear uses the well's own compressional slowness curve")
    else:
        context.assume(f"{source} shear has no DTCO, so Vp/Vs follows the mudrock line")
    return logged


def _report_gaps(context: Context, source: str, hole: Hole) -> None:
    remedies = {"rock_density": "the rock density follows Gardner's relation"}
    remedies |= {
        name: f"the {name.replace('_', ' ')} is taken as its median"
        for name in Typical._fields
        if hole.is_stated(name)
    }
    for name, remedy in remedies.items():
        if gaps := int(np.isnan(getattr(hole, name)).sum()):
            where = f" in {gaps} frames that lack it" if hole.is_stated(name) else ""
            context.assume(f"for {source} shear {remedy}{where}")
