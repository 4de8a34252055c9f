"""One pass over each firing, which leaves a few unnamed arrivals a frame."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from sonicproc import units
from sonicproc.errors import UsageError
from sonicproc.methods.picking.scan import Scan
from sonicproc.methods.picking.search import Family, Setup, plan_search
from sonicproc.methods.picking.waves import HEAD_WAVES, WAVES
from sonicproc.methods.semblance.arrivals import Arrivals
from sonicproc.methods.semblance.variants import Variant, block_arrivals, projections
from sonicproc.model import Array, Block, Firing
from sonicproc.steps.base import Axis, Context, Measurements
from sonicproc.steps.gains import receiver_gains
from sonicproc.steps.stc.firings import Firings
from sonicproc.steps.stc.parameters import StcParameters

_PROJECTION_STEPS = 160  # about a pixel each in a plot's track


def variant_of(parameters: StcParameters) -> Variant:
    return Variant(*(getattr(parameters, name) for name in Variant._fields))


def setup_of(family: Family, parameters: StcParameters, context: Context, firing: Firing) -> Setup:
    """The search that the firing's spectrum suggests, with what the user changed."""
    sample, geometry, window = context.sample(firing), firing.geometry, None
    band = family.band(sample, firing.source)
    if family.head_waves:
        band, window = band._replace(low=parameters.low_cut or band.low), parameters.window
        if band.low >= 0.8 * geometry.nyquist:
            raise UsageError(f"--low-cut must be well under the Nyquist frequency, {geometry.nyquist:g} Hz.")
        if window and not 4 <= window / geometry.sample_interval <= firing.samples / 2:
            raise UsageError("--window must span at least 4 samples, and at most half of the record.")
    # A limit on shear may be meant for the dipole, far beyond any head wave.
    limits = [
        np.minimum(
            parameters.limits(wave.limit, context.well), family.slowness[1] if wave.limit == "s" else np.inf
        )
        for wave in WAVES.values()
        if wave.family is family
    ]
    return plan_search(family, band, sample, np.array(limits), window)


def scan_firings(
    parameters: StcParameters,
    context: Context,
    firings: Firings,
    families: Sequence[Family],
    arrays: bool,
    rows: Array | None = None,
) -> dict[str, Scan]:
    """The scans by family, of all frames or of some `rows`. With `arrays`, their projections are saved."""
    setups: dict[str, dict[str, Setup]] = {}
    for family in families:
        if firing := firings.holding(family.sources):
            setups.setdefault(firing.name, {})[family.name] = setup_of(family, parameters, context, firing)
    scans: dict[str, Scan] = {}
    for name, own in setups.items():
        scans |= _scan(variant_of(parameters), context, context.well.firing(name), own, arrays, rows)
    return scans


def _scan(
    variant: Variant,
    context: Context,
    firing: Firing,
    setups: Mapping[str, Setup],
    arrays: bool,
    rows: Array | None,
) -> dict[str, Scan]:
    live = context.sample(firing).live.sum(axis=1)
    if live.max() == 1:
        context.warn(
            f"firing '{firing.name}' has one usable receiver, which gives first arrivals but no semblance."
        )
    savers = {
        name: _projection_saver(variant, context, name, setup) for name, setup in setups.items() if arrays
    }
    save_waveform = waveform_saver(context, firing) if arrays else None
    gains = receiver_gains(context, firing)

    def measure(block: Block) -> Measurements:
        if save_waveform:
            save_waveform(block)
        results = {}
        for name, setup in setups.items():
            prepared = setup.prepare(gains.calibrated(block))
            scan = Scan.of(firing, setup, block, prepared, block_arrivals(variant, setup.search, prepared))
            results[name] = np.stack([*scan.arrivals, scan.clipped], axis=1, dtype=np.float32)
            results |= {f"{name} noise": scan.noise, "live": scan.live, "faulty": scan.faulty}
            if name in savers:
                savers[name](prepared)
        return results

    results = context.map_blocks(measure, firing, only=rows)
    scans = {}
    for name, setup in setups.items():
        *fields, clipped = np.moveaxis(results[name], 1, 0)
        noise, receivers, faulty = (results[key] for key in (f"{name} noise", "live", "faulty"))
        scans[name] = Scan(firing, setup, Arrivals(*fields), clipped, noise, receivers, faulty)
    return scans


def record_search(context: Context, name: str, firing: Firing, setup: Setup) -> None:
    low, high = (units.format_quantity(end, "slowness", 4) for end in setup.search.slowness[[0, -1]])
    context.record(f"{name}_firing", firing.name, "Firing searched")
    context.record(f"{name}_frequency", f"{setup.band.frequency:.0f}Hz", "Dominant frequency found")
    context.record(f"{name}_band", str(setup.band), "Filter applied after conditioning")
    context.record(f"{name}_window", units.format_quantity(setup.window, "time", 5), "Semblance window")
    context.record(f"{name}_grid", f"{low} to {high} in {len(setup.search.slowness)}", "Slownesses searched")


def save_behind_steel(parameters: StcParameters, context: Context, scan: Scan) -> None:
    """Where steel was subtracted from the head waves' `scan`, the projection is that of what was left."""
    if not scan.removed:
        return
    save = _projection_saver(variant_of(parameters), context, HEAD_WAVES.name, scan.setup)
    gains = receiver_gains(context, scan.firing)

    def measure(block: Block) -> Measurements:
        save(scan.setup.prepare(gains.calibrated(block)))
        return {}

    context.map_blocks(measure, scan.firing, only=np.flatnonzero(scan.removed.subtraction.index >= 0))


def _projection_saver(variant: Variant, context: Context, name: str, setup: Setup) -> Callable[[Block], None]:
    grid = setup.search.slowness
    slowness = np.linspace(grid[0], grid[-1], max(len(grid), _PROJECTION_STEPS))
    axis = Axis("slowness", slowness / units.US_PER_FT, "us/ft")
    save_whole = context.array(f"{name}_projection", "", "Greatest semblance at each slowness", axis)
    save_parts = None
    if variant.panel_filter != "none":
        component = Axis("component", np.arange(1, variant.panel_rank + 1))
        save_parts = context.array(
            f"{name}_components", "", "The projection of each component", component, axis
        )

    def save(block: Block) -> None:
        whole, by_component = projections(variant, setup.search, block, slowness)
        save_whole(block.rows, whole)
        if save_parts:
            save_parts(block.rows, by_component)

    return save


def waveform_saver(context: Context, firing: Firing) -> Callable[[Block], None]:
    """Saves the live conditioned trace nearest to the middle of the array, to which arrival times refer."""
    geometry = firing.geometry
    time = Axis("time", geometry.times(firing.samples) / units.MICROSECOND, "us")
    save = context.array(f"{firing.source}_waveform", "", "Conditioned trace nearest the array centre", time)

    def save_block(block: Block) -> None:
        nearest = np.where(block.live, np.abs(geometry.positions), np.inf).argmin(axis=1)
        save(block.rows, block.waveforms[np.arange(len(nearest)), nearest])

    return save_block
