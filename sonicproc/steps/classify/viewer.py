"""Brings one well's raw frames to the form in which a model knows them."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from sonicproc.methods.classify.moveout import FEATURES, FEWEST_RECEIVERS
from sonicproc.methods.classify.portrait import WAVES, stoneley_time
from sonicproc.methods.classify.preparation import (
    earliest_sample,
    fade_out,
    has_signal,
    noise_power,
    resampler,
    unit_power,
)
from sonicproc.model import Array, Block, Firing
from sonicproc.steps.base import Context
from sonicproc.steps.classify.layout import SAME, Layout, View


@dataclass(frozen=True)
class Viewed:
    """Frames as a model sees them."""

    traces: list[Array]
    """For each view, (frames, samples) of unit power."""
    live: Array
    """Bool, (frames, views)."""
    clipped: Array
    """Bool, (frames,)."""
    moveout: Array
    """(frames, FEATURES)."""
    times: Array
    """(frames, 2): when P and shear pass the offset of the layout's whole trace."""
    block: Block
    """The conditioned frames."""


class Viewer:
    """Turns one well's raw blocks into a layout's views. Nothing in it depends on that well's data."""

    def __init__(self, layout: Layout, firing: Firing, context: Context) -> None:
        geometry, self._layout, self._firing = firing.geometry, layout, firing
        self._receivers = layout.receivers_of(firing)
        self._lead_in = earliest_sample(geometry, geometry.offsets[0], layout.conditioning.earliest)
        self._condition = layout.conditioning.prepare(layout.band, geometry, firing.samples)
        self._cutters = {
            number: self._cutter(layout.views[number], receiver)
            for number, receiver in self._receivers.items()
        }
        if any(
            abs(geometry.offsets[m] / layout.views[n].offset - 1) > SAME for n, m in self._receivers.items()
        ):
            context.assume("arrival times grow in proportion to offset, where the model's offsets differ")
        if len(self._cutters) < len(layout.views):
            context.warn(
                f"only {len(self._cutters)} of the model's {len(layout.views)} views fit this well's "
                "offsets and record length, so errors will be larger than in training"
            )

    def _cutter(self, view: View, receiver: int) -> Callable[[Block], Array]:
        geometry, fade = self._firing.geometry, fade_out(view.samples, view.ramp)
        stretch = geometry.offsets[receiver] / view.offset
        first = (view.start * stretch - geometry.start_time) / geometry.sample_interval
        step = self._layout.sample_interval * stretch / geometry.sample_interval
        resample = resampler(first, step, view.samples, self._firing.samples)
        return lambda block: unit_power(resample(block.waveforms[:, receiver]) * fade).astype(np.float32)

    def __call__(self, block: Block) -> Viewed:
        block = self._condition(block)
        signal = has_signal(block.waveforms, block.live, self._lead_in, self._layout.conditioning.above_noise)
        traces = [np.zeros((len(signal), view.samples), np.float32) for view in self._layout.views]
        live, clipped = np.zeros((len(signal), len(traces)), bool), np.zeros(len(signal), bool)
        for number, receiver in self._receivers.items():
            traces[number] = self._cutters[number](block)
            live[:, number] = signal & block.live[:, receiver] & traces[number].any(axis=1)
            if block.clipped is not None:
                clipped |= live[:, number] & block.clipped[:, receiver].any(axis=1)
        moveout, times = self._head_waves(block)
        moveout[~signal] = np.nan
        return Viewed(traces, live, clipped, moveout, times, block)

    def _head_waves(self, block: Block) -> tuple[Array, Array]:
        layout, moveout, frames = self._layout, self._layout.moveout, len(block.live)
        if not moveout or self._firing.receivers < FEWEST_RECEIVERS:
            return np.full((frames, len(FEATURES)), np.nan), np.full((frames, 2), np.nan)
        cut = layout.conditioning.filter(moveout.low_cut * moveout.frequency, None, block.geometry)(block)
        noise = noise_power(cut.waveforms, self._lead_in).sum(axis=1) / np.maximum(cut.live.sum(axis=1), 1)
        return moveout(cut, noise, (layout.whole or layout.views[0]).offset)

    def whole(self, seen: Viewed) -> tuple[Array, Array]:
        """The layout's whole trace of each frame, and its (frames, WAVES) arrival times or NaN."""
        layout, frames = self._layout, len(seen.live)
        arrivals = np.full((frames, len(WAVES)), np.nan)
        if not (view := layout.whole) or layout.view_beside_whole not in self._receivers:
            return np.zeros((frames, view.samples if view else 0), np.float32), arrivals
        traces = self._cutter(view, self._receivers[layout.view_beside_whole])(seen.block)
        arrivals[:, :2] = seen.times
        if layout.source != "dipole":
            arrivals[:, 2] = stoneley_time(
                traces, view.start, layout.sample_interval, layout.dominant, view.offset
            )
        return traces, arrivals
