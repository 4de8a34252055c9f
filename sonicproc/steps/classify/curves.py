"""The curves that a model takes beside the waveforms: ordinary logs, and what other steps measure."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, cast

import numpy as np

from sonicproc import units
from sonicproc.errors import InputError, UsageError
from sonicproc.methods.classify.stored import Stored
from sonicproc.methods.picking.picks import WRONG_WAVE
from sonicproc.model import Array, Curve
from sonicproc.steps.base import Context, Step
from sonicproc.steps.classify.labels import Text, as_labels
from sonicproc.steps.hole import HoleParameters
from sonicproc.steps.registry import find_step

_MEASURING = ("stc", "attenuation")


class Input(Stored):
    """A curve that a model takes, and the unit in which it knows it."""

    name: Text
    unit: Text = ""


def find_curves(context: Context, names: Sequence[str], hole: HoleParameters) -> dict[str, Curve]:
    """Those of `names` that have values: from an earlier step or the well's logs, or else measured now."""
    found = {name: _usable(curve, context.curve) for name in names if (curve := context.curve(name))}
    found = {name: curve for name, curve in found.items() if np.isfinite(curve.values).any()}
    for step in (cast(Step[Any], find_step(name)) for name in _MEASURING if set(names) - set(found)):
        stated = {key: value for key, value in hole if key in HoleParameters.model_fields}
        parameters = step.parameters().model_copy(update=stated)
        offered: tuple[str, ...] = ()
        with suppress(UsageError):  # the well has no firing for it
            offered = step.plan(parameters, context.well).curves
        if wanted := [name for name in names if name in offered and name not in found]:
            measured = {curve.name: curve for curve in step.run(parameters, context)}
            found |= {name: _usable(measured[name], measured.get) for name in wanted if name in measured}
    return {name: curve for name, curve in found.items() if np.isfinite(curve.values).any()}


def _usable(curve: Curve, named: Callable[[str], Curve | None]) -> Curve:
    """A pick that may be of another wave is absent. One that is only imprecise is better than none."""
    if as_labels(curve).is_text:
        raise UsageError(f"curve {curve.name} holds names, and --with-curves takes numbers. Leave it out.")
    quality = named(curve.quality or "")
    if quality is None or quality.flag_set != "pick":
        return curve
    doubtful = np.nan_to_num(quality.values).astype(int) & int(WRONG_WAVE) > 0
    return replace(curve, values=np.where(doubtful, np.nan, curve.values))


def curve_table(context: Context, inputs: Sequence[Input], found: dict[str, Curve]) -> Array:
    """(frames, inputs) in the inputs' units, with NaN for absent."""
    table = np.full((len(context.well.depth), len(inputs)), np.nan)
    for column, wanted in enumerate(inputs):
        if wanted.name in found:
            table[:, column] = _in_unit(found[wanted.name], wanted.unit)
    if missing := [wanted.name for wanted in inputs if wanted.name not in found]:
        context.warn(
            f"this well has no values of {', '.join(missing)}, which the model takes. "
            "Give a file that holds them with --logs"
        )
    return np.where(np.isfinite(table), table, np.nan)


def _in_unit(curve: Curve, unit: str) -> Array:
    # Of units that we cannot convert, the same letters are the same unit, and API is GAPI.
    spellings = {
        "".join(filter(str.isalnum, each.upper())).replace("GAPI", "API") for each in (curve.unit, unit)
    }
    if len(spellings) == 1 or units.is_missing(curve.unit) or units.is_missing(unit):
        return curve.values
    try:
        return as_labels(curve).in_unit(unit)
    except InputError:
        raise InputError(
            f"{curve.name} is in '{curve.unit}' here, and the model knows it in '{unit}'. "
            f"Convert it or, if the two are the same, give --log-units {curve.name}={unit}."
        ) from None
