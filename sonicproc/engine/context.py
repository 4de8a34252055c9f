"""Streams one well's waveforms through conditioning to the steps, and collects what they report."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar, cast

import numpy as np

from sonicproc.engine.chain import Link
from sonicproc.io.arrays import ArrayWriter
from sonicproc.io.recording import Recording
from sonicproc.model import Array, Block, Curve, Firing, HeaderItem, Well
from sonicproc.steps.base import STANDARD_CONDITIONING, Axis, Conditioner, Measurements, Transform
from sonicproc.steps.registry import find_step

T = TypeVar("T")
BLOCK_SAMPLES = 2**18
SAMPLE_FRAMES = 48


class WellContext:
    """The engine's side of `steps.base.Context`."""

    def __init__(self, recording: Recording, jobs: int = 1, arrays: ArrayWriter | None = None) -> None:
        self._recording, self._jobs, self._arrays = recording, jobs, arrays
        self._shared: dict[str, Any] = {}
        self._pipelines: dict[tuple[str, tuple[Link, ...]], tuple[list[Transform], Block]] = {}
        self.label = ""
        self.stated_conditioning: tuple[Link, ...] = ()
        self.curves: dict[str, Curve] = {}
        self.recorded: dict[str, HeaderItem] = {}
        self.assumptions: list[str] = []
        self.warnings: list[str] = []

    @property
    def well(self) -> Well:
        return self._recording.well

    @property
    def wants_arrays(self) -> bool:
        return self._arrays is not None

    def _pipeline(self, firing: Firing, standard: Sequence[str]) -> tuple[list[Transform], Block]:
        links = self.stated_conditioning or tuple(
            Link(name, find_step(name).parameters()) for name in standard
        )
        if (firing.name, links) not in self._pipelines:
            rows = np.unique(np.linspace(0, len(self.well.depth) - 1, SAMPLE_FRAMES).round().astype(int))
            sample, transforms = self._recording.read(firing, rows), []
            for link in links:
                only = getattr(link.parameters, "firing", None)
                if only and firing not in self.well.firings_like(only):
                    continue
                prepared = cast(Conditioner[Any], find_step(link.name)).prepare(
                    link.parameters, firing, sample
                )
                for key, value in prepared.chosen.items():
                    name = f"{link.name}_{key}_{firing.name}".upper()
                    self.recorded[name] = HeaderItem(name, value, "", "Chosen from the data")
                transforms.append(prepared.transform)
                sample = prepared.transform(sample)
            self._pipelines[firing.name, links] = transforms, sample
        return self._pipelines[firing.name, links]

    def sample(self, firing: Firing, conditioning: Sequence[str] = STANDARD_CONDITIONING) -> Block:
        return self._pipeline(firing, conditioning)[1]

    def read(self, firing: Firing, rows: Array, conditioning: Sequence[str] = STANDARD_CONDITIONING) -> Block:
        block = self._recording.read(firing, rows)
        for transform in self._pipeline(firing, conditioning)[0]:
            block = transform(block)
        return block

    def map_blocks(
        self,
        function: Callable[..., Measurements],
        *firings: Firing,
        conditioning: Sequence[str] = STANDARD_CONDITIONING,
        margin: int = 0,
    ) -> Measurements:
        frames = len(self.well.depth)
        size = max(
            1, 4 * margin, BLOCK_SAMPLES // sum(firing.receivers * firing.samples for firing in firings)
        )
        for firing in firings:
            self._pipeline(firing, conditioning)

        def measure(start: int) -> Measurements:
            rows = np.arange(max(start - margin, 0), min(start + size + margin, frames))
            results = function(*(self.read(firing, rows, conditioning) for firing in firings))
            return {name: values[start - rows[0] :][:size] for name, values in results.items()}

        joined: Measurements = {}
        starts = range(0, frames, size)
        with ThreadPoolExecutor(self._jobs) as pool:
            for start, results in zip(starts, pool.map(measure, starts), strict=True):
                for name, values in results.items():
                    if name not in joined:
                        joined[name] = np.empty((frames, *values.shape[1:]), values.dtype)
                    joined[name][start : start + size] = values
        return joined

    def array(self, name: str, unit: str, description: str, *axes: Axis) -> Callable[[Array, Array], None]:
        if self._arrays is None:
            return lambda rows, values: None
        described = [(axis.name, axis.values, axis.unit) for axis in axes]
        return self._arrays.declare(f"{self.label}/{name}", unit, description, described)

    def curve(self, *names: str) -> Curve | None:
        return next(
            (held[name] for held in (self.curves, self.well.logs) for name in names if name in held), None
        )

    def shared(self, key: str, compute: Callable[[], T]) -> T:
        if key not in self._shared:
            self._shared[key] = compute()
        return cast(T, self._shared[key])

    def share(self, key: str, value: object) -> None:
        self._shared[key] = value

    def record(self, name: str, value: str, description: str) -> None:
        name = f"{self.label}_{name}".upper()
        self.recorded[name] = HeaderItem(name, value, "", description)

    def assume(self, text: str) -> None:
        if text not in self.assumptions:
            self.assumptions.append(text)

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)
