"""The `stc` step: slowness logs by semblance."""

from sonicproc.errors import UsageError
from sonicproc.model import Curve, Well
from sonicproc.steps.base import Context, Plan, Step
from sonicproc.steps.picks import PICK_SUFFIXES
from sonicproc.steps.stc.crossdipole import crossdipole_curves
from sonicproc.steps.stc.dipole import DIPOLE_CURVES
from sonicproc.steps.stc.firings import choose_firings
from sonicproc.steps.stc.parameters import StcParameters


def _plan(parameters: StcParameters, well: Well) -> Plan:
    if parameters.by_component and parameters.panel_filter == "none":
        raise UsageError("--by-component needs a panel split into components. Add --panel-filter nmf or svd.")
    firings = choose_firings(parameters.firing, well)
    if firings.monopole and (parameters.multishot or 0) > firings.monopole.receivers:
        raise UsageError(
            f"--multishot cannot exceed the {firings.monopole.receivers} receivers of the array."
        )
    slownesses = {
        "DTCO": firings.monopole,
        "DTSM": firings.monopole or firings.dipole,
        "DTSM_MONO": firings.monopole,
        "DTSM_DIP": firings.dipole,
        "DTST": firings.stoneley,
    }
    curves = [name + suffix for name, firing in slownesses.items() if firing for suffix in PICK_SUFFIXES]
    curves += ["DTSM_SOURCE"] if slownesses["DTSM"] else []
    curves += ["VPVS", "PR"] if firings.monopole else []
    if firings.dipole:
        curves += crossdipole_curves(parameters, well) if firings.components else DIPOLE_CURVES
    return Plan(firings.all, (*curves, "BADRX"))


def _run(parameters: StcParameters, context: Context) -> list[Curve]:
    from sonicproc.steps.stc.logs import slowness_logs

    return slowness_logs(parameters, context)


STEP = Step(StcParameters, _plan, _run)
