"""The picks of a chain, made once and shared by its steps."""

from sonicproc.methods.picking.waves import WAVES
from sonicproc.model import Firing
from sonicproc.parameters import Parameters
from sonicproc.steps.base import Context
from sonicproc.steps.hole import HoleParameters
from sonicproc.steps.stc.firings import Firings, firings_around
from sonicproc.steps.stc.parameters import StcParameters
from sonicproc.steps.stc.picker import Picked, pick_well


def publish(parameters: StcParameters, context: Context, firings: Firings, arrays: bool = False) -> Picked:
    """Run the picker, unless an earlier step did so in the very same way, and leave its picks for later ones."""
    key = f"picker {parameters.model_dump(exclude={'suffix'})} {firings} {context.conditioning}"
    if arrays:
        context.share(key, pick_well(parameters, context, firings, arrays))
    picked = context.shared(key, lambda: pick_well(parameters, context, firings, arrays))
    for name, wave in WAVES.items():
        if firing := firings.holding(wave.sources):
            context.share(_key(parameters, name, firing), picked)
    return picked


def picked_for(parameters: Parameters, context: Context, wave: str, firing: Firing | None = None) -> Picked:
    """What an earlier step picked of this `wave` and `firing`, or else what `stc` would with these options."""
    sources = WAVES[wave].sources
    chosen = firing or context.well.firing(None, sources)
    names = (*HoleParameters.model_fields, "compensate")
    options = StcParameters().model_copy(update={name: value for name, value in parameters if name in names})
    return context.shared(
        _key(options, wave, chosen),
        lambda: publish(options, context, firings_around(chosen, sources, context.well)),
    )


def _key(parameters: StcParameters, wave: str, firing: Firing) -> str:
    return f"picks {wave} {firing.name} {[getattr(parameters, name) for name in HoleParameters.model_fields]}"
