"""A user's edits, applied to the picks. Slownesses are in s/m, and arrays have one row a frame."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from sonicproc.methods.picking.candidates import Candidates
from sonicproc.methods.picking.consistency import BELOW_MUD
from sonicproc.methods.picking.picks import Flag, Picks
from sonicproc.methods.picking.quality import picks_of
from sonicproc.methods.picking.scan import Scan
from sonicproc.methods.picking.search import Setup
from sonicproc.methods.picking.shear import FROM_MONOPOLE, SET_BY_EDIT, best_guided, prefers_monopole
from sonicproc.methods.semblance.arrivals import Arrivals, find_arrivals
from sonicproc.model import Array, Block, Edit, Firing

_AS_CLEAR = 0.85  # of the best quality in a box; among such peaks a head wave is the first
_FEWEST_STEPS = 5  # across a box, so that a peak has neighbours


@dataclass(frozen=True)
class Changes:
    """What the edits ask of one wave."""

    null: Array
    value: Array
    """NaN where it is not set."""
    box: Array
    """(frames, 2) slownesses between which to pick again; NaN elsewhere."""

    @classmethod
    def of(
        cls, edits: Sequence[Edit], depth: Array, picked: Array, guide: Array, tolerance: float
    ) -> "Changes":
        """Later `edits` win. Elsewhere, what is `picked` off the `guide`'s `tolerance` is sought again."""
        null, value = np.zeros(len(depth), bool), np.full(len(depth), np.nan)
        box = np.where(
            (np.abs(picked / guide - 1) <= tolerance)[:, None],
            np.nan,
            guide[:, None] * (1 + tolerance * np.array([-1, 1])),
        )
        for edit in edits:
            rows = edit.covers(depth)
            null[rows], value[rows], box[rows] = edit.action == "null", edit.value, (edit.low, edit.high)
        return cls(null, value, box)

    @property
    def boxed(self) -> Array:
        boxed: Array = np.isfinite(self.box[:, 0])
        return boxed

    @property
    def rows(self) -> Array:
        """Bools: the frames that change."""
        rows: Array = self.null | self.boxed | np.isfinite(self.value)
        return rows

    def applied(self, picks: Picks, in_boxes: Picks) -> Picks:
        """`picks` with the changes, given what was found `in_boxes`. A value that is set has no error."""
        none = Picks.absent(len(self.null))
        given = replace(none, slowness=self.value, flags=0 * none.flags).where(np.isfinite(self.value), none)
        return in_boxes.where(self.boxed, given).flagged(self.rows, Flag.EDITED).where(self.rows, picks)


def edited_shear(
    changes: Changes,
    waves: dict[str, Picks],
    shear: Picks,
    source: Array,
    found: Mapping[str, Picks],
    mud: Array,
) -> tuple[dict[str, Picks], Picks, Array]:
    """The `waves`, the final `shear` and its `source`, given what each firing `found` in the boxes, by wave.

    A value that is set belongs to no firing, so their own curves are NULL there. A monopole peak as slow as
    the `mud` is no head wave, and stands only where the others have nothing.
    """
    guided, code = best_guided(found, len(mud))
    no_head_wave = (found["s"].slowness > BELOW_MUD * mud) & np.isfinite(guided.slowness)
    found = {**found, "s": Picks.absent(len(mud)).where(no_head_wave, found["s"])}
    use_monopole = prefers_monopole(found["s"], guided, has_guided=True)
    shear = changes.applied(shear, found["s"].where(use_monopole, guided))
    new = np.where(changes.boxed, np.where(use_monopole, FROM_MONOPOLE, code), SET_BY_EDIT)
    measured = replace(changes, value=np.nan * changes.value)
    waves = waves | {name: measured.applied(waves[name], picks) for name, picks in found.items()}
    return waves, shear, np.where(changes.rows, new + 0 * shear.slowness, source)


def best_in_boxes(block: Block, firing: Firing, setup: Setup, boxes: Array) -> Picks:
    """The best peak of each conditioned frame between its (frames, 2) `boxes`, at any time and by no rule.

    Of the clearest peaks, a head wave is the first, and a guided wave the strongest.
    """
    prepared, search = setup.prepare(block), setup.search
    step = search.slowness[1] - search.slowness[0]
    start, end = block.geometry.times(firing.samples)[[0, -1]]
    found = []
    for frame, (low, high) in enumerate(boxes):
        grid = np.linspace(low, high, max(int((high - low) / step) + 1, _FEWEST_STEPS))
        anywhere = search._replace(slowness=grid, earliest=0 * grid + start, latest=0 * grid + end)
        found.append(
            find_arrivals(
                prepared.waveforms[frame, None], prepared.gain[frame, None], prepared.geometry, anywhere
            )
        )
    arrivals = Arrivals(*np.concatenate(found, axis=1))
    scan = Scan.of(firing, setup, block, prepared, arrivals)
    quality = Candidates.of(scan).within(boxes).quality[:, 0]
    clear = (quality > 0) & (quality >= _AS_CLEAR * quality.max(axis=1, keepdims=True))
    merit = np.where(clear, -arrivals.time if search.by_onset else arrivals.energy, -np.inf)
    return picks_of(
        scan, np.where(clear.any(axis=1), merit.argmax(axis=1), -1), np.ones(len(boxes)), boxes, None
    )
