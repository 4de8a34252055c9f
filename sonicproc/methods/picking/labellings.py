"""The few best ways to name the arrivals of each frame, found wave by wave down the table."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from sonicproc.methods.picking.candidates import Candidates
from sonicproc.methods.picking.scores import ABSENT_SCORE, Named, score_of
from sonicproc.methods.picking.waves import WAVES
from sonicproc.methods.spread import Spread, chunks
from sonicproc.model import Array

_KEPT = 10  # labellings a frame: the rival namings of the first arrival, each with a choice of Stoneley wave
_LEAST_SCORE = 0.05  # so far under ABSENT_SCORE that no neighbours could make up for it
_CHUNK = 2048  # frames; with fewer, two jobs mostly queue for the interpreter


@dataclass(frozen=True)
class Labellings:
    """(frames, labellings) arrays, the best labelling first."""

    slots: dict[str, Array]
    """For each wave that was sought, the arrival that has its name, or -1."""
    scores: dict[str, Array]
    """Of those arrivals; 0 for none."""
    total: Array
    """The sum of the scores, each less ABSENT_SCORE; minus infinity in spare places."""

    def only(self, chosen: Array) -> "Labellings":
        """The (frames,) `chosen` labelling of each frame, alone."""
        at = np.arange(len(chosen))[:, None], chosen[:, None]
        slots, scores = ({name: each[at] for name, each in own.items()} for own in (self.slots, self.scores))
        return Labellings(slots, scores, self.total[at])

    def named(self, candidates: Mapping[str, Candidates]) -> dict[str, Named]:
        """What each wave of the table is in each labelling, given the `candidates` by family."""
        nothing = np.full((*self.total.shape, 1), np.nan, np.float32)
        named = dict.fromkeys(WAVES, Named(nothing, nothing, nothing, np.zeros_like(nothing)))
        for name, slot in self.slots.items():
            found, at = candidates[WAVES[name].panel], slot[..., None]
            places = at + found.slowness.shape[2] * np.arange(len(at))[:, None, None]
            slowness, time, energy = (
                np.where(at >= 0, values.take(places), np.nan)
                for values in (found.slowness, found.time, found.energy)
            )
            named[name] = Named(slowness, time, energy, self.scores[name][..., None])
        return named


def label(candidates: Mapping[str, Candidates], limits: Mapping[str, Array], spread: Spread) -> Labellings:
    """A beam search. `candidates` are by family, and `limits` are (frames, 2) slownesses by wave."""

    def search(rows: slice) -> Labellings:
        some = {family: found[rows] for family, found in candidates.items()}
        part = Labellings({}, {}, np.zeros((len(limits["p"][rows]), 1), np.float32))
        for name, wave in WAVES.items():
            if wave.rules and wave.panel in some:
                rules = wave.rules(some[wave.panel].within(limits[name][rows]), part.named(some))
                part = _extended(part, name, score_of(rules))
        return part

    parts = spread(search, chunks(len(limits["p"]), _CHUNK))
    return Labellings(
        {name: np.concatenate([part.slots[name] for part in parts]) for name in parts[0].slots},
        {name: np.concatenate([part.scores[name] for part in parts]) for name in parts[0].slots},
        np.concatenate([part.total for part in parts]),
    )


def _extended(before: Labellings, name: str, score: Array) -> Labellings:
    """The best of `before` with the wave `name` absent, or given to any one arrival."""
    frames, count = before.total.shape
    options = np.zeros((frames, count, score.shape[2] + 1), np.float32)
    options[..., 1:] = score
    gain = np.where(options > _LEAST_SCORE, options - np.float32(ABSENT_SCORE), -np.inf)
    gain[..., 0] = 0
    totals = (before.total[..., None] + gain).reshape(frames, -1)
    best = np.argsort(-totals, axis=1, kind="stable")[:, :_KEPT]
    rows, (parent, option) = np.arange(frames)[:, None], np.divmod(best, options.shape[2])
    return Labellings(
        {wave: slot[rows, parent] for wave, slot in before.slots.items()}
        | {name: (option - 1).astype(np.int8)},
        {wave: own[rows, parent] for wave, own in before.scores.items()}
        | {name: options[rows, parent, option]},
        totals[rows, best],
    )
