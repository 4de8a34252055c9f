"""The picks of a chain, made once and shared by its steps."""

from sonicproc.methods.compensation.correction import Correction, cemented_pull, correction, correction_of
from sonicproc.methods.picking.waves import WAVES
from sonicproc.model import Array, Firing
from sonicproc.steps.base import Context
from sonicproc.steps.hole import HoleParameters
from sonicproc.steps.stc.firings import Firings, firings_around
from sonicproc.steps.stc.parameters import PickerParameters, StcParameters
from sonicproc.steps.stc.picked import Picked
from sonicproc.steps.stc.picker import pick_well


def publish(parameters: StcParameters, context: Context, firings: Firings, arrays: bool = False) -> Picked:
    """Run the picker, unless an earlier step did so in the same way, and leave its picks for later ones."""
    key = f"picker {parameters.model_dump(exclude={'suffix'})} {firings} {context.conditioning}"
    if arrays:
        context.share(key, pick_well(parameters, context, firings, arrays))
    picked = context.shared(key, lambda: pick_well(parameters, context, firings, arrays))
    for name, wave in WAVES.items():
        if firing := firings.holding(wave.sources):
            context.share(_key(parameters, name, firing), picked)
    return picked


def picked_for(
    parameters: PickerParameters, context: Context, wave: str, firing: Firing | None = None
) -> Picked:
    """What an earlier step picked of this `wave` and `firing`, or what `stc` would with these options."""
    sources = WAVES[wave].sources
    chosen = firing or context.well.firing(None, sources)
    options = StcParameters().model_copy(
        update={name: getattr(parameters, name) for name in PickerParameters.model_fields}
    )
    return context.shared(
        _key(options, wave, chosen),
        lambda: publish(options, context, firings_around(chosen, sources, context.well)),
    )


def cave_correction(
    parameters: PickerParameters, context: Context, wave: str, firing: Firing, slowness: Array, length: float
) -> Correction:
    """For a step's own `slowness` of that wave, measured over `length` (m) of the receivers.

    That of P includes the pull of cemented casing.
    """
    picked, caves = picked_for(parameters, context, wave, firing), Correction.none(len(slowness))
    modes = picked.compensated["p"].modes if parameters.compensate and wave in picked.compensated else None
    if wave != "p":
        if not modes:
            return caves
        return correction(modes, picked.hole, length).for_shear(slowness, modes.slowness(length), picked.hole)
    if modes:
        caves = correction_of(slowness, modes, picked.hole, length)
    return caves.plus(cemented_pull(slowness, picked.cemented, firing.geometry.centre))


def _key(parameters: StcParameters, wave: str, firing: Firing) -> str:
    return f"picks {wave} {firing.name} {[getattr(parameters, name) for name in HoleParameters.model_fields]}"
