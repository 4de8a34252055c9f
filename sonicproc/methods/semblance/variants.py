"""Semblance panels in each of the paper's variants, and the arrivals on them."""

from typing import NamedTuple

import numpy as np

from sonicproc.methods.semblance import panel_filters
from sonicproc.methods.semblance.arrivals import Arrivals, Search, find_arrivals
from sonicproc.methods.semblance.panel import projection, semblance, unit_peak
from sonicproc.model import Array, Block, Geometry

_COMPONENT_PEAKS = 2  # a component is one wave, so its own peak and one rival will do


class Variant(NamedTuple):
    """How panels are made. The fields are the options of `stc`, and the defaults give plain semblance."""

    semblance: str = "windowed"
    window_rank: int = 1
    dip_filter: bool = False
    panel_filter: str = "none"
    panel_rank: int = 1
    by_component: bool = False

    @property
    def changes(self) -> list[str]:
        """How it differs from plain semblance, in words."""
        return (
            [f"{self.semblance} semblance"] * (self.semblance != "windowed")
            + ["dip filter"] * self.dip_filter
            + [f"{self.panel_filter} panel filter"] * (self.panel_filter != "none")
        )


def panel_components(
    variant: Variant, search: Search, geometry: Geometry, frame: Array, slowness: Array
) -> Array:
    """The (components, slownesses, samples) panel of a (receivers, samples) frame, for `slowness` in s/m.

    Without a panel filter there is one component. The equations are in `panel_filters`.
    """
    window, live = search.window, _live(frame)
    if variant.semblance == "windowed" and not variant.dip_filter:
        panel = semblance(frame, geometry, slowness, window)
    else:
        aligned = panel_filters.aligned_traces(
            unit_peak(frame), geometry, slowness, window, variant.dip_filter
        )
        if variant.semblance == "svd":
            panel = panel_filters.window_svd(aligned, live, window, variant.window_rank)
        elif variant.semblance == "windowless":
            panel = panel_filters.windowless(aligned, live, window)
        else:
            panel = panel_filters.windowed(aligned, live, window)
    if variant.panel_filter == "none":
        return panel[None]
    split = panel_filters.svd_components if variant.panel_filter == "svd" else panel_filters.nmf_components
    # The level that unrelated traces reach would otherwise use up the first component.
    above_chance = np.maximum(panel - 1 / live, 0) * _possible(search, geometry, slowness, frame.shape[1])
    components = split(above_chance, variant.panel_rank)
    return components + 1 / live / len(components)


def block_arrivals(variant: Variant, search: Search, block: Block) -> Arrivals:
    """The (frames, slots) arrivals in a block. With `by_component`, each component fills a few."""
    if not variant.changes:
        return find_arrivals(block.waveforms, block.gain, block.geometry, search)
    frames = zip(block.waveforms, block.gain, strict=True)
    filtered = np.stack(
        [_filtered_arrivals(variant, search, block.geometry, frame, gain) for frame, gain in frames], axis=1
    )
    if variant.panel_filter == "none":
        return Arrivals(*filtered)
    # Low rank can erase a faint P wave, and shear would then be the first arrival. So the arrivals of the
    # plain panel stay on as rivals, without any support.
    plain = find_arrivals(block.waveforms, block.gain, block.geometry, search)
    return Arrivals(*np.concatenate([filtered, plain._replace(support=0 * plain.support)], axis=2))


def _filtered_arrivals(
    variant: Variant, search: Search, geometry: Geometry, frame: Array, gain: Array
) -> Array:
    parts = panel_components(variant, search, geometry, frame, search.slowness)
    if variant.by_component:
        # Each gets the whole of the chance level back.
        parts += (1 - 1 / len(parts)) / _live(frame)
        search = search._replace(keep=_COMPONENT_PEAKS)
    else:
        parts = parts.sum(axis=0, keepdims=True)
    frames, gains = (np.repeat(each[None], len(parts), axis=0) for each in (frame, gain))
    found = find_arrivals(frames, gains, geometry, search, np.clip(parts, 0, 1))
    if variant.by_component:
        found.component[:] = np.arange(1, len(parts) + 1)[:, None]
    return np.reshape(found, (len(Arrivals._fields), -1))


def _live(frame: Array) -> int:
    return max(int(frame.any(axis=1).sum()), 1)


def _spans(search: Search, geometry: Geometry, slowness: Array) -> Array:
    """(slownesses, 2): the samples between which a wave of that slowness could arrive."""
    times = np.column_stack(
        [np.interp(slowness, search.slowness, t) for t in (search.earliest, search.latest)]
    )
    spans: Array = np.rint((times - geometry.start_time) / geometry.sample_interval)
    return spans


def _possible(search: Search, geometry: Geometry, slowness: Array, samples: int) -> Array:
    first, stop = _spans(search, geometry, slowness).T[..., None]
    possible: Array = (np.arange(samples) >= first) & (np.arange(samples) < stop)
    return possible


def projections(variant: Variant, search: Search, block: Block, slowness: Array) -> tuple[Array, Array]:
    """The greatest coherence at each slowness (6), over the times at which the wave could arrive.

    Returns (frames, slownesses), and the same for each component (14) as (frames, components, slownesses).
    """
    blank = np.where(block.live.sum(axis=1) < 2, np.nan, 1)[:, None]
    if not variant.changes:
        plain = projection(
            block.waveforms, block.geometry, slowness, search.window, _spans(search, block.geometry, slowness)
        )
        return plain * blank, (plain * blank)[:, None]
    possible, whole, by_component = (
        _possible(search, block.geometry, slowness, block.waveforms.shape[2]),
        [],
        [],
    )
    for frame in block.waveforms:
        parts = panel_components(variant, search, block.geometry, frame, slowness) * possible
        by_component.append(parts.max(axis=2))
        whole.append(parts.sum(axis=0).max(axis=1))
    return np.clip(whole, 0, 1) * blank, np.clip(by_component, 0, 1) * blank[..., None]
