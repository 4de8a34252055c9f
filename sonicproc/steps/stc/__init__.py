"""The `stc` step: slowness logs by semblance."""

from sonicproc.errors import UsageError
from sonicproc.model import Curve, Well
from sonicproc.steps.base import Context, Plan, Step
from sonicproc.steps.stc.firings import choose_firings
from sonicproc.steps.stc.parameters import StcParameters


def _plan(parameters: StcParameters, well: Well) -> Plan:
    from sonicproc.steps.stc.curves import curve_names

    if parameters.by_component and parameters.panel_filter == "none":
        raise UsageError("--by-component needs a panel split into components. Add --panel-filter nmf or svd.")
    firings = choose_firings(parameters.firing, well)
    if firings.monopole and (parameters.multishot or 0) > firings.monopole.receivers:
        raise UsageError(
            f"--multishot cannot exceed the {firings.monopole.receivers} receivers of the array."
        )
    return Plan(firings.all, curve_names(parameters, firings, well))


def _run(parameters: StcParameters, context: Context) -> list[Curve]:
    from sonicproc.steps.stc.curves import stc_curves
    from sonicproc.steps.stc.picker import pick_well

    firings = choose_firings(parameters.firing, context.well)
    return stc_curves(parameters, context, firings, pick_well(parameters, context, firings))


STEP = Step(StcParameters, _plan, _run)
