"""The `stoneley` step: reflections, open fractures and permeability."""

from sonicproc.errors import UsageError
from sonicproc.model import AZIMUTHAL_ORDER, Curve, Firing, Well
from sonicproc.steps.base import Context, Plan, Step
from sonicproc.steps.stoneley.parameters import StoneleyParameters

_CURVES = (
    "REFLECTION REFLECTION_ERR REFLECTION_QC REFLECTION_MODEL TRANSMISSION TRANSMISSION_ERR TRANSMISSION_QC "
    "FRACTURE_APERTURE FRACTURE_APERTURE_ERR FRACTURE_APERTURE_QC FRACTURE_LIMIT "
    "MOBILITY MOBILITY_ERR MOBILITY_QC PERM PERM_ERR PERM_QC FLOW_DELAY FLOW_LOSS BADRX"
)


def _firing(parameters: StoneleyParameters, well: Well) -> Firing:
    firing = well.firing(parameters.firing, ("stoneley", "monopole"))
    if AZIMUTHAL_ORDER[firing.source]:
        raise UsageError(
            f"firing '{firing.name}' is a {firing.source}, which makes no Stoneley wave. "
            "Name another with --firing, or state its kind with --source."
        )
    if len(set(firing.geometry.offsets)) < 3:
        raise UsageError(
            f"firing '{firing.name}' has receivers at fewer than three offsets, too few to tell a wave from "
            "its echo. Name another with --firing, or give the other receivers."
        )
    return firing


def _plan(parameters: StoneleyParameters, well: Well) -> Plan:
    return Plan((_firing(parameters, well),), tuple(_CURVES.split()))


def _run(parameters: StoneleyParameters, context: Context) -> list[Curve]:
    from sonicproc.steps.stoneley.run import run_stoneley

    return run_stoneley(parameters, context, _firing(parameters, context.well))


STEP = Step(StoneleyParameters, _plan, _run)
