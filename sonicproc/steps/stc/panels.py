"""Semblance panels as the parameters ask for them, and the arrivals on them."""

import numpy as np

from sonicproc.methods.semblance import panel_filters
from sonicproc.methods.semblance.arrivals import Arrivals, find_arrivals
from sonicproc.methods.semblance.panel import projection, semblance, unit_peak
from sonicproc.model import Array, Block
from sonicproc.steps.stc.parameters import StcParameters
from sonicproc.steps.stc.search import Setup


def is_plain(parameters: StcParameters) -> bool:
    return (
        parameters.semblance == "windowed" and not parameters.dip_filter and parameters.panel_filter == "none"
    )


def panel_components(parameters: StcParameters, setup: Setup, frame: Array, slowness: Array) -> Array:
    """One prepared frame's panel as (components, slownesses, samples); only one without a panel filter."""
    window, live = setup.search.window, _live(frame)
    if parameters.semblance == "windowed" and not parameters.dip_filter:
        panel = semblance(frame, setup.geometry, slowness, window)
    else:
        aligned = panel_filters.aligned_traces(
            unit_peak(frame), setup.geometry, slowness, window, parameters.dip_filter
        )
        if parameters.semblance == "svd":
            panel = panel_filters.window_svd(aligned, live, window, parameters.window_rank)
        elif parameters.semblance == "windowless":
            panel = panel_filters.windowless(aligned, live, window)
        else:
            panel = panel_filters.windowed(aligned, live, window)
    if parameters.panel_filter == "none":
        return panel[None]
    split = panel_filters.svd_components if parameters.panel_filter == "svd" else panel_filters.nmf_components
    # The level that unrelated traces reach would otherwise use up the first component.
    above_chance = np.maximum(panel - 1 / live, 0) * _possible(setup, slowness, frame.shape[1])
    components = split(above_chance, parameters.panel_rank)
    return components + 1 / live / len(components)


def block_arrivals(parameters: StcParameters, setup: Setup, block: Block) -> Arrivals:
    """The arrivals in a prepared block. With `by_component`, those of each component stand side by side."""
    if is_plain(parameters):
        return find_arrivals(block.waveforms, block.gain, block.geometry, setup.search)
    frames = zip(block.waveforms, block.gain, strict=True)
    filtered = np.stack(
        [_filtered_arrivals(parameters, setup, frame, gain) for frame, gain in frames], axis=1
    )
    if parameters.panel_filter == "none":
        return Arrivals(*filtered)
    # Low rank can erase a faint P wave, and shear would then be the first arrival. So the arrivals of the
    # plain panel stay on as rivals, without any support.
    plain = find_arrivals(block.waveforms, block.gain, block.geometry, setup.search)
    return Arrivals(*np.concatenate([filtered, plain._replace(support=0 * plain.support)], axis=2))


def _filtered_arrivals(parameters: StcParameters, setup: Setup, frame: Array, gain: Array) -> Array:
    search = setup.search
    parts = panel_components(parameters, setup, frame, search.slowness)
    if parameters.by_component:
        # Each gets the whole of the chance level back, and yields one arrival.
        parts += (1 - 1 / len(parts)) / _live(frame)
        search = search._replace(keep=1)
    else:
        parts = parts.sum(axis=0, keepdims=True)
    frames, gains = (np.repeat(each[None], len(parts), axis=0) for each in (frame, gain))
    found = find_arrivals(frames, gains, setup.geometry, search, np.clip(parts, 0, 1))
    return np.reshape(found, (len(Arrivals._fields), -1))


def _live(frame: Array) -> int:
    return max(int(frame.any(axis=1).sum()), 1)


def _spans(setup: Setup, slowness: Array) -> Array:
    """(slownesses, 2): the samples between which a wave of that slowness could arrive."""
    search, geometry = setup.search, setup.geometry
    times = np.column_stack(
        [np.interp(slowness, search.slowness, t) for t in (search.earliest, search.latest)]
    )
    spans: Array = np.rint((times - geometry.start_time) / geometry.sample_interval)
    return spans


def _possible(setup: Setup, slowness: Array, samples: int) -> Array:
    first, stop = _spans(setup, slowness).T[..., None]
    possible: Array = (np.arange(samples) >= first) & (np.arange(samples) < stop)
    return possible


def projections(
    parameters: StcParameters, setup: Setup, block: Block, slowness: Array
) -> tuple[Array, Array]:
    """The greatest coherence at each slowness (6), over the times at which the wave could arrive.

    Returns (frames, slownesses), and the same for each component (14) as (frames, components, slownesses).
    """
    blank = np.where(block.live.sum(axis=1) < 2, np.nan, 1)[:, None]
    if is_plain(parameters):
        plain = projection(
            block.waveforms, block.geometry, slowness, setup.search.window, _spans(setup, slowness)
        )
        return plain * blank, (plain * blank)[:, None]
    possible, whole, by_component = _possible(setup, slowness, block.waveforms.shape[2]), [], []
    for frame in block.waveforms:
        parts = panel_components(parameters, setup, frame, slowness) * possible
        by_component.append(parts.max(axis=2))
        whole.append(parts.sum(axis=0).max(axis=1))
    return np.clip(whole, 0, 1) * blank, np.clip(by_component, 0, 1) * blank[..., None]
