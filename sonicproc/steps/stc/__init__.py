"""The `stc` step: slowness logs by semblance."""

from sonicproc.errors import UsageError
from sonicproc.model import Curve, Well
from sonicproc.steps.base import Context, Plan, Step
from sonicproc.steps.stc.firings import choose_firings
from sonicproc.steps.stc.parameters import StcParameters


def _plan(parameters: StcParameters, well: Well) -> Plan:
    from sonicproc.steps.stc.curves import curve_names
    from sonicproc.steps.stc.edits import check_edits

    if parameters.by_component and parameters.panel_filter == "none":
        raise UsageError("--by-component needs a panel split into components. Add --panel-filter nmf or svd.")
    firings = choose_firings(parameters.firing, well)
    if firings.monopole and (parameters.multishot or 0) > firings.monopole.receivers:
        raise UsageError(
            f"--multishot cannot exceed the {firings.monopole.receivers} receivers of the array."
        )
    check_edits(parameters, firings, well)
    return Plan(firings.all, curve_names(parameters, firings, well))


def _run(parameters: StcParameters, context: Context) -> list[Curve]:
    from sonicproc.steps.hole import record_estimates
    from sonicproc.steps.picks import publish
    from sonicproc.steps.stc.curves import stc_curves
    from sonicproc.steps.stc.scan import record_search, save_behind_steel
    from sonicproc.steps.stc.wall import save_profile

    firings = choose_firings(parameters.firing, context.well)
    picked = publish(parameters, context, firings, context.wants_arrays)
    for family, (firing, setup) in picked.searches.items():
        record_search(context, family, firing, setup)
    for guided in picked.guided.values():
        guided.record_band(context)
    if context.wants_arrays and picked.head_waves:
        save_behind_steel(parameters, context, picked.head_waves)
    if context.wants_arrays and firings.dipole:
        save_profile(context, picked.guided["flexural"].wall, picked.waves["flexural"])
    record_estimates(context, picked.hole)
    if ungained := [firing.name for firing in firings.all if firing.unapplied_gain]:
        context.warn(
            f"the receiver gains of {', '.join(ungained)} were not applied, so the _ATT curves may be wrong. "
            "Slownesses are not affected. Name the gain channel with --multiply-by or --divide-by."
        )
    return stc_curves(parameters, context, firings, picked)


STEP = Step(StcParameters, _plan, _run)
