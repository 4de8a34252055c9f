"""Semblance panels as the parameters ask for them, and the arrivals on them."""

import numpy as np

from sonicproc.methods import panel_filters
from sonicproc.methods.arrivals import Arrivals, find_arrivals
from sonicproc.methods.semblance import semblance, unit_peak
from sonicproc.model import Array, Block
from sonicproc.steps.stc.parameters import StcParameters
from sonicproc.steps.stc.search import Setup


def is_plain(parameters: StcParameters) -> bool:
    return (
        parameters.semblance == "windowed" and not parameters.dip_filter and parameters.panel_filter == "none"
    )


def panel_components(parameters: StcParameters, setup: Setup, frame: Array, slowness: Array) -> Array:
    """One prepared frame's panel as (components, slownesses, samples); a single one without a panel filter."""
    window, live = setup.search.window, max(int(frame.any(axis=1).sum()), 1)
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
    components = split(np.maximum(panel - 1 / live, 0), parameters.panel_rank)
    return components + 1 / live / len(components)


def block_arrivals(parameters: StcParameters, setup: Setup, block: Block) -> Arrivals:
    """The arrivals in a prepared block. With `components`, those of each component stand side by side."""
    if is_plain(parameters):
        return find_arrivals(block.waveforms, block.gain, block.geometry, setup.search)
    frames = []
    for frame, gain in zip(block.waveforms, block.gain, strict=True):
        parts = panel_components(parameters, setup, frame, setup.search.slowness)
        search = setup.search
        if parameters.components:
            # Each gets the whole of the chance level back, and yields one arrival.
            parts += (1 - 1 / len(parts)) / max(int(frame.any(axis=1).sum()), 1)
            search = search._replace(keep=1)
        else:
            parts = parts.sum(axis=0, keepdims=True)
        copies = np.repeat(frame[None], len(parts), axis=0), np.repeat(gain[None], len(parts), axis=0)
        frames.append(
            np.reshape(
                find_arrivals(*copies, block.geometry, search, np.clip(parts, 0, 1)),
                (len(Arrivals._fields), -1),
            )
        )
    return Arrivals(*np.stack(frames, axis=1))


def projections(
    parameters: StcParameters, setup: Setup, block: Block, slowness: Array
) -> tuple[Array, Array]:
    """The greatest coherence at each slowness (6), over the times at which the wave could arrive.

    Returns (frames, slownesses), and the same for each component (14) as (frames, components, slownesses).
    """
    search = setup.search
    times = block.geometry.times(block.waveforms.shape[2])
    earliest, latest = (
        np.interp(slowness, search.slowness, edge)[:, None] for edge in (search.earliest, search.latest)
    )
    possible = (times >= earliest) & (times <= latest)
    whole, by_component = [], []
    for frame in block.waveforms:
        parts = panel_components(parameters, setup, frame, slowness) * possible
        whole.append(parts.sum(axis=0).max(axis=1))
        by_component.append(parts.max(axis=2))
    blank = np.where(block.live.sum(axis=1) < 2, np.nan, 1)[:, None]
    return np.clip(whole, 0, 1) * blank, np.clip(by_component, 0, 1) * blank[..., None]
