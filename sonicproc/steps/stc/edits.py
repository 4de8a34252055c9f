"""The user's edits and guide curves: checking them, picking again in their boxes, and recording them."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from sonicproc import units
from sonicproc.errors import UsageError, suggest
from sonicproc.io.logs.edits import read_edits
from sonicproc.methods.picking.edits import Changes, best_in_boxes, edited_shear
from sonicproc.methods.picking.picks import Picks
from sonicproc.methods.picking.search import Setup
from sonicproc.methods.picking.waves import WAVES
from sonicproc.model import Array, Edit, Firing, Well
from sonicproc.steps.base import Context
from sonicproc.steps.gains import receiver_gains
from sonicproc.steps.stc.firings import Firings
from sonicproc.steps.stc.parameters import StcParameters
from sonicproc.steps.stc.picked import Picked

_EDITABLE = ("p", "s", "stoneley")
_FRAMES_READ = 64  # at a time, so that memory stays flat


def check_edits(parameters: StcParameters, firings: Firings, well: Well) -> None:
    """Raises UsageError for an edit or a guide that can change nothing."""
    held = {wave.limit for wave in WAVES.values() if firings.holding(wave.sources) and wave.curve}
    for line, edit in (read_edits(parameters.edits, well) if parameters.edits else {}).items():
        if edit.wave not in held:
            raise UsageError(
                f"{parameters.edits}, line {line}: no firing holds the {edit.wave} wave. Delete the line."
            )
        if not edit.covers(well.depth).any():
            asked, held_span = _span(edit.top, edit.bottom, well), _span(well.depth[0], well.depth[-1], well)
            raise UsageError(
                f"{parameters.edits}, line {line}: there is no frame from {asked}; "
                f"those processed run from {held_span}. Correct the depths or their unit."
            )
    for wave in set(_EDITABLE) - held:
        if getattr(parameters, f"{wave}_guide"):
            raise UsageError(f"no firing holds the {wave} wave. Leave out --{wave}-guide.")


def edited(parameters: StcParameters, context: Context, picked: Picked) -> Picked:
    edits = read_edits(parameters.edits, context.well) if parameters.edits else {}
    for line, edit in edits.items():
        context.record(f"edit_{line}", _in_words(edit, context.well), "The edit on this line of the table")
    if parameters.edits and not edits:
        context.assume(f"{parameters.edits.name} has no edit for this well")
    for wave in _EDITABLE:
        own = [edit for edit in edits.values() if edit.wave == wave]
        before = picked.shear if wave == "s" else picked.waves[wave]
        guide = _guide(context, getattr(parameters, f"{wave}_guide"))
        changes = Changes.of(
            own, context.well.depth, before.slowness, guide, parameters.guide_tolerance / 100
        )
        if not changes.rows.any():
            continue
        found = _in_boxes(changes, _panel_picker(context, picked.searches.get(WAVES[wave].panel)))
        if wave == "s":
            guided = {name: _in_boxes(changes, each.in_boxes) for name, each in picked.guided.items()}
            mud = picked.hole.filled("mud_slowness")
            waves, shear, source = edited_shear(
                changes, picked.waves, picked.shear, picked.shear_source, {"s": found, **guided}, mud
            )
            picked = replace(picked, waves=waves, shear=shear, shear_source=source)
        else:
            picked = replace(picked, waves=picked.waves | {wave: changes.applied(before, found)})
        if wave in picked.compensated:
            compensated = picked.compensated[wave].overruled(picked.waves[wave])
            picked = replace(picked, compensated=picked.compensated | {wave: compensated})
    return picked


def _guide(context: Context, name: str | None) -> Array:
    if name is None:
        return np.full(len(context.well.depth), np.nan)
    if (curve := context.curve(name, name.upper())) is None:
        remedy = suggest(name, context.well.logs) if context.well.logs else "Give its file with --logs."
        raise UsageError(f"there is no curve '{name}' to guide the picks. {remedy}")
    slowness = curve.si("slowness")
    return np.where(slowness > 0, slowness, np.nan)


def _panel_picker(
    context: Context, search: tuple[Firing, Setup] | None
) -> Callable[[Array, Array], Picks] | None:
    if search is None:
        return None
    gains = receiver_gains(context, search[0])
    return lambda rows, boxes: best_in_boxes(gains.calibrated(context.read(search[0], rows)), *search, boxes)


def _in_boxes(changes: Changes, pick: Callable[[Array, Array], Picks] | None) -> Picks:
    rows = np.flatnonzero(changes.boxed)
    chunks = (rows[start : start + _FRAMES_READ] for start in range(0, len(rows), _FRAMES_READ))
    return Picks.gathered(
        len(changes.box), ((some, pick(some, changes.box[some])) for some in chunks if pick)
    )


def _span(top: float, bottom: float, well: Well) -> str:
    size = units.size_of(well.depth_unit, "length")
    return f"{round(top / size, 4):.10g} to {round(bottom / size, 4):.10g} {well.depth_unit}"


def _in_words(edit: Edit, well: Well) -> str:
    slownesses = (
        units.format_quantity(each, "slowness", 6) for each in (edit.low, edit.high, edit.value) if each > 0
    )
    return f"{_span(edit.top, edit.bottom, well)} {edit.wave} {edit.action} {' to '.join(slownesses)}".strip()
