"""Streams one well's waveforms through conditioning to the steps, and collects what they report."""

import copy
import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from importlib import import_module
from typing import Any, TypeVar, cast

import numpy as np

from sonicproc.engine.chain import Link
from sonicproc.engine.conditioning import Pipeline, Waveforms, conditioning_for
from sonicproc.engine.finishing import in_slowness_unit
from sonicproc.engine.notes import Notes
from sonicproc.engine.workers import Progress, for_each, no_progress
from sonicproc.engine.zones import Stretch, part_of
from sonicproc.io.recording import Recording
from sonicproc.io.writers.arrays import ArrayWriter
from sonicproc.model import Array, Block, Curve, Firing, Well
from sonicproc.steps.base import STANDARD_CONDITIONING, Axis, Measurements

T = TypeVar("T")
R = TypeVar("R")
BLOCK_SAMPLES = 2**18
"""A megabyte of waveforms: small enough for the processor's cache, large enough to hide Python's overhead."""
_MANY_BLOCKS = 64  # with more, blocks are doubled, so that threads queue for the interpreter half as often
_FRAMES_PER_MARGIN = 4  # keeps the frames that are processed twice to a third of the work


class WellContext:
    """The engine's side of `steps.base.Context`."""

    def __init__(
        self,
        recording: Recording,
        jobs: int = 1,
        arrays: ArrayWriter | None = None,
        progress: Progress = no_progress,
        slowness_unit: str = "us/ft",
        inherited: Mapping[str, Any] | None = None,
    ) -> None:
        """`inherited` is shared from the start, in zones too."""
        self.notes = Notes()
        self.label = ""
        self.stated_conditioning: tuple[Link, ...] = ()
        self.curves: dict[str, Curve] = {}
        self.wants_arrays = arrays is not None
        self._jobs, self._arrays, self._progress, self._slowness_unit = jobs, arrays, progress, slowness_unit
        self._waveforms = Waveforms(recording, self.notes)
        self._well = recording.well
        self._stretch = Stretch("", range(len(self._well.depth)), np.arange(len(self._well.depth)))
        self._inherited = dict(inherited or {})
        self._shared = dict(self._inherited)
        self._this_thread = threading.local()
        self._to_import: list[str] = []

    def within(self, stretch: Stretch, notes: Notes) -> "WellContext":
        """A fresh context in which steps see only a zone and its surroundings, as if they were the well."""
        zone = copy.copy(self)
        zone._stretch, zone._well = stretch, part_of(self._well, stretch.seen)
        zone.notes, zone.stated_conditioning, zone.curves = notes, (), {}
        zone._shared = dict(self._inherited)
        return zone

    def own_row(self, row: int) -> int | None:
        """Where the steps find the well's frame `row`; None if it lies outside this context's zone."""
        return int(np.searchsorted(self._stretch.seen, row)) if row in self._stretch.rows else None

    @property
    def well(self) -> Well:
        return self._well

    @property
    def conditioning(self) -> str:
        return repr(self.stated_conditioning)

    def sample(self, firing: Firing, conditioning: Sequence[str] = STANDARD_CONDITIONING) -> Block:
        sample = self._pipeline(firing, conditioning).sample
        return replace(sample, rows=np.searchsorted(self._stretch.seen, sample.rows))

    def read(self, firing: Firing, rows: Array, conditioning: Sequence[str] = STANDARD_CONDITIONING) -> Block:
        block = self._waveforms.read(self._pipeline(firing, conditioning), self._stretch.seen[rows])
        return replace(block, rows=rows)

    def map_blocks(
        self,
        function: Callable[..., Measurements],
        *firings: Firing,
        conditioning: Sequence[str] = STANDARD_CONDITIONING,
        margin: int = 0,
        only: Array | None = None,
    ) -> Measurements:
        frames, seen = len(self.well.depth), self._stretch.seen
        wanted = np.arange(frames) if only is None else only
        frame_samples = sum(firing.receivers * firing.samples for firing in firings)
        size = max(1, _FRAMES_PER_MARGIN * margin, BLOCK_SAMPLES // frame_samples)
        if frames > _MANY_BLOCKS * size:
            size *= 2
        pipelines = [self._pipeline(firing, conditioning) for firing in firings]
        names = ",".join(firing.name for firing in firings)
        for firing in firings:
            used = ",".join(link.name for link in self._links(firing, conditioning)) or "none"
            self.notes.record_beside(f"{self.label}_conditioning_{firing.name}", used, "Conditioning applied")
        self._waveforms.cache.begin_pass(pipelines)
        joined: Measurements = {}
        lock = threading.Lock()

        def measure(start: int) -> None:
            own, first = wanted[start : start + size], max(start - margin, 0)
            rows = wanted[first : start + size + margin]
            blocks = [self._waveforms.read(pipeline, seen[rows]) for pipeline in pipelines]
            for pipeline, block in zip(pipelines, blocks, strict=True):
                self._waveforms.cache.keep(pipeline, block, seen[own])
            self._this_thread.rows = range(own[0], own[-1] + 1)
            try:
                results = function(*(replace(block, rows=rows) for block in blocks))
            finally:
                del self._this_thread.rows
            with lock:
                for name, values in results.items():
                    if name not in joined:
                        absent = np.nan if values.dtype.kind == "f" else 0
                        joined[name] = np.full((frames, *values.shape[1:]), absent, values.dtype)
                    kept = values[start - first : start - first + len(own)]
                    joined[name][own] = kept.astype(joined[name].dtype, casting="same_kind", copy=False)
                advance(len(own))

        with self._progress(f"{self._stretch.name} {self.label} {names}".strip(), len(wanted)) as advance:
            # The first block goes alone: it loads the compiled code, and fixes the results' order and types.
            measure(0)
            tasks: list[Callable[[], None]] = [self._import_waiting]
            tasks += [partial(measure, start) for start in range(size, len(wanted), size)]
            self.spread(lambda task: task(), tasks)
        return joined

    def spread(self, function: Callable[[T], R], parts: Sequence[T], /) -> list[R]:
        return for_each(function, parts, self._jobs)

    def import_meanwhile(self, module: str) -> None:
        self._to_import.append(module)

    def _import_waiting(self) -> None:
        """On one thread, once numba is loaded: two that import at once can see half of a package."""
        while self._to_import:
            import_module(self._to_import.pop())

    def array(self, name: str, unit: str, description: str, *axes: Axis) -> Callable[[Array, Array], None]:
        if self._arrays is None or not self.wants_arrays:
            return lambda rows, values: None
        stretch, name = self._stretch, f"{self.label}/{name}"
        described = [
            (axis.name, *in_slowness_unit(axis.values, axis.unit, self._slowness_unit)) for axis in axes
        ]
        if stretch.name and self._arrays.has_other_axes(name, described):
            name = f"{stretch.name}/{name}"
        scale, unit = in_slowness_unit(np.ones(()), unit, self._slowness_unit)
        write = self._arrays.declare(name, unit, description, described)

        def save(rows: Array, values: Array) -> None:
            # Frames in the margin of a block or of a zone belong to its neighbour.
            own = getattr(self._this_thread, "rows", range(len(self.well.depth)))
            in_well = stretch.seen[rows]
            keep = _among(np.asarray(rows), own) & _among(in_well, stretch.rows)
            write(in_well[keep], np.asarray(values)[keep] * scale)

        return save

    def curve(self, *names: str) -> Curve | None:
        # A step's suffix may be in lower case, while a file's names are read in upper case.
        written = {name.upper(): curve for name, curve in self.curves.items()}
        wanted = [name.upper() for name in names]
        return next(
            (held[name] for held in (written, self.well.logs) for name in wanted if name in held), None
        )

    def shared(self, key: str, compute: Callable[[], T]) -> T:
        if key not in self._shared:
            self._shared[key] = compute()
        return cast(T, self._shared[key])

    def share(self, key: str, value: object) -> None:
        self._shared[key] = value

    def record(self, name: str, value: str, description: str) -> None:
        self.notes.record(f"{self.label}_{name}", value, description)

    def assume(self, text: str) -> None:
        self.notes.assumptions[text] = None

    def warn(self, text: str) -> None:
        self.notes.warnings[text] = None

    def _links(self, firing: Firing, standard: Sequence[str]) -> tuple[Link, ...]:
        return conditioning_for(firing, self.well, self.stated_conditioning, standard)

    def _pipeline(self, firing: Firing, standard: Sequence[str]) -> Pipeline:
        return self._waveforms.pipeline(firing, self._links(firing, standard))


def _among(rows: Array, span: range) -> Array:
    return (rows >= span.start) & (rows < span.stop)
