"""Decides which conditioning a firing gets, fits it to the well, and reads frames through it."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, cast

import numpy as np

from sonicproc.engine.cache import BlockCache
from sonicproc.engine.chain import STANDARD, Link, parameters_of
from sonicproc.engine.fields import is_default
from sonicproc.engine.notes import Notes, described
from sonicproc.io.recording import Recording
from sonicproc.model import Array, Block, Firing, Well
from sonicproc.parameters import Parameters
from sonicproc.steps import base
from sonicproc.steps.registry import find_step

SAMPLE_FRAMES = 48  # from which defaults are chosen: enough for a steady median, and quick to read


def applies_to(parameters: Parameters, firing: Firing, well: Well) -> bool:
    only = getattr(parameters, "firing", None)
    return not only or firing.name in [other.name for other in well.firings_like(only)]


def conditioning_for(
    firing: Firing, well: Well, stated: Sequence[Link], standard: Sequence[str]
) -> tuple[Link, ...]:
    """The `stated` steps that apply to `firing` or, if none does, the measuring step's `standard` ones."""

    def expand(changes: Parameters | None) -> list[Link]:
        changed = {
            name: given
            for name, given in changes or ()
            if isinstance(given, Parameters) and applies_to(given, firing, well) and not is_default(given)
        }
        names = list(standard)
        # A member that the user has set is wanted, even by a step that would have done without it.
        for name in (name for name in changed if name not in standard):
            later = base.STANDARD_CONDITIONING[base.STANDARD_CONDITIONING.index(name) :]
            names.insert(next((at for at, other in enumerate(names) if other in later), len(names)), name)
        return [Link(name, changed.get(name) or parameters_of(name)()) for name in names]

    links = [link for link in stated if applies_to(link.parameters, firing, well)]
    if not links:
        return tuple(expand(None))
    parts = (expand(link.parameters) if link.name == STANDARD else [link] for link in links)
    return tuple(link for part in parts for link in part)


def spread_rows(frames: int) -> Array:
    return np.unique(np.linspace(0, frames - 1, SAMPLE_FRAMES).round().astype(int))


@dataclass(frozen=True, eq=False)
class Pipeline:
    """Conditioning fitted to one firing, and the sample frames as it leaves them."""

    firing: Firing
    transforms: tuple[base.Transform, ...]
    sample: Block


class Waveforms:
    """A recording's conditioned frames, shared by all steps and zones of a chain."""

    def __init__(self, recording: Recording, notes: Notes) -> None:
        self.well = recording.well
        self.cache = BlockCache(len(self.well.depth))
        self._recording, self._notes = recording, notes
        self._pipelines: dict[tuple[str, str], Pipeline] = {}
        self._lock = threading.RLock()

    def pipeline(self, firing: Firing, links: tuple[Link, ...]) -> Pipeline:
        key = firing.name, repr(links)
        with self._lock:
            if key not in self._pipelines:
                if links:
                    self._pipelines[key] = self._extended(self.pipeline(firing, links[:-1]), links[-1])
                else:
                    sample = self._recording.read(firing, spread_rows(len(self.well.depth)))
                    self._pipelines[key] = Pipeline(firing, (), sample)
            return self._pipelines[key]

    def read(self, pipeline: Pipeline, rows: Array) -> Block:
        if (block := self.cache.fetch(pipeline, rows)) is None:
            block = self._recording.read(pipeline.firing, rows)
            for transform in pipeline.transforms:
                block = transform(block)
        return block

    def _extended(self, before: Pipeline, link: Link) -> Pipeline:
        firing, conditioner = before.firing, cast(base.Conditioner[Any], find_step(link.name))
        prepared = conditioner.prepare(link.parameters, firing, before.sample)
        used = {key: (value, text) for key, value, text in described(link.parameters) if key != "firing"}
        used |= {key: (value, "Chosen from the data") for key, value in prepared.chosen.items()}
        for key, (value, description) in used.items():
            self._notes.record_beside(f"{link.name}_{key}_{firing.name}", value, description)
        return Pipeline(firing, (*before.transforms, prepared.transform), prepared.transform(before.sample))
