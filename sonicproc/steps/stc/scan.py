"""One pass over a firing, which leaves a few unnamed arrivals a frame."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from sonicproc import units
from sonicproc.methods.semblance.arrivals import Arrivals
from sonicproc.model import Array, Block, Firing
from sonicproc.steps.base import Axis, Context, Measurements
from sonicproc.steps.picks import receiver_mask
from sonicproc.steps.stc.panels import block_arrivals, projections
from sonicproc.steps.stc.parameters import StcParameters
from sonicproc.steps.stc.search import Setup
from sonicproc.steps.stc.waveform_track import waveform_saver

_PROJECTION_STEPS = 160


@dataclass(frozen=True)
class Scan:
    """The arrivals of one family of waves through the well."""

    firing: Firing
    setup: Setup
    arrivals: Arrivals
    clipped: Array
    """For each arrival, the share of the samples in its window that are clipped."""
    live: Array
    """Receivers in use, a frame."""
    faulty: Array
    """BADRX, a frame."""


def scan_firing(
    parameters: StcParameters, context: Context, firing: Firing, setups: Mapping[str, Setup], report: bool
) -> dict[str, Scan]:
    """Search `firing` with each of `setups`. With `report`, record the settings and save the arrays."""
    live = context.sample(firing).live.sum(axis=1)
    if live.max() == 1:
        context.warn(
            f"firing '{firing.name}' has one usable receiver, too few for semblance. Try `first-arrival`."
        )
    savers = {}
    for name, setup in setups.items() if report else ():
        _record(context, name, firing, setup)
        if context.wants_arrays:
            savers[name] = _projection_saver(parameters, context, name, setup)

    save_waveform = waveform_saver(context, firing) if report else None

    def measure(block: Block) -> Measurements:
        if save_waveform:
            save_waveform(block)
        results = {"live": block.live.sum(axis=1), "faulty": receiver_mask(block.faulty)}
        for name, setup in setups.items():
            prepared = setup.prepare(block)
            arrivals = block_arrivals(parameters, setup, prepared)
            clipped = _clipped_share(block, arrivals, setup.window)
            results[name] = np.stack([*arrivals, clipped], axis=1, dtype=np.float32)
            if name in savers:
                savers[name](prepared)
        return results

    results = context.map_blocks(measure, firing)
    scans = {}
    for name, setup in setups.items():
        *fields, clipped = np.moveaxis(results[name], 1, 0)
        scans[name] = Scan(firing, setup, Arrivals(*fields), clipped, results["live"], results["faulty"])
    return scans


def _record(context: Context, name: str, firing: Firing, setup: Setup) -> None:
    low, high = (units.format_quantity(end, "slowness", 4) for end in setup.search.slowness[[0, -1]])
    context.record(f"{name}_firing", firing.name, "Firing searched")
    context.record(f"{name}_frequency", f"{setup.frequency:.0f}Hz", "Dominant frequency found")
    context.record(f"{name}_band", setup.band, "Filter applied after conditioning")
    context.record(f"{name}_window", units.format_quantity(setup.window, "time", 5), "Semblance window")
    context.record(f"{name}_grid", f"{low} to {high} in {len(setup.search.slowness)}", "Slownesses searched")


def _projection_saver(
    parameters: StcParameters, context: Context, name: str, setup: Setup
) -> Callable[[Block], None]:
    grid = setup.search.slowness
    slowness = np.linspace(grid[0], grid[-1], max(len(grid), _PROJECTION_STEPS))
    axis = Axis("slowness", slowness / units.US_PER_FT, "us/ft")
    save_whole = context.array(f"{name}_projection", "", "Greatest semblance at each slowness", axis)
    save_parts = None
    if parameters.panel_filter != "none":
        component = Axis("component", np.arange(1, parameters.panel_rank + 1))
        save_parts = context.array(
            f"{name}_components", "", "The projection of each component", component, axis
        )

    def save(block: Block) -> None:
        whole, by_component = projections(parameters, setup, block, slowness)
        save_whole(block.rows, whole)
        if save_parts:
            save_parts(block.rows, by_component)

    return save


def _clipped_share(block: Block, arrivals: Arrivals, window: float) -> Array:
    share = np.zeros(arrivals.time.shape)
    if block.clipped is None or not (frames := np.flatnonzero(block.clipped.any(axis=(1, 2)))).size:
        return share
    geometry, samples = block.geometry, block.clipped.shape[2]
    counts = np.pad(
        np.cumsum(block.clipped[frames] & block.live[frames, :, None], axis=2), ((0, 0), (0, 0), (1, 0))
    )
    opens = arrivals.time[frames, None] + arrivals.slowness[frames, None] * geometry.positions[:, None]

    def count_before(time: Array) -> Array:
        sample = np.clip(np.nan_to_num((time - geometry.start_time) / geometry.sample_interval), 0, samples)
        total: Array = np.take_along_axis(counts, sample.astype(int), axis=2).sum(axis=1)
        return total

    in_window = np.maximum(block.live[frames].sum(axis=1), 1)[:, None] * window / geometry.sample_interval
    share[frames] = (count_before(opens + window) - count_before(opens)) / in_window
    return share
