"""The `attenuation` step: the rock's Q for P and for shear."""

from sonicproc.model import Curve, Firing, Well
from sonicproc.steps.attenuation.parameters import AttenuationParameters, choose_firings
from sonicproc.steps.base import Context, Plan, Step


def _names(firings: tuple[Firing, ...]) -> tuple[str, ...]:
    return ("QP", "QS") if any(firing.source == "monopole" for firing in firings) else ("QS",)


def _plan(parameters: AttenuationParameters, well: Well) -> Plan:
    from sonicproc.steps.attenuation.curves import SUFFIXES
    from sonicproc.steps.attenuation.waves import check_method, firings_read

    firings = choose_firings(parameters, well)
    for firing in firings:
        check_method(parameters, firing)
    read = tuple(each for firing in firings for each in firings_read(firing, well))
    return Plan(read, tuple(name + suffix for name in _names(firings) for suffix in SUFFIXES))


def _run(parameters: AttenuationParameters, context: Context) -> list[Curve]:
    from sonicproc.steps.attenuation.curves import quality_curves
    from sonicproc.steps.attenuation.measure import measure_well

    firings = choose_firings(parameters, context.well)
    found = measure_well(parameters, context, firings)
    return [curve for name in _names(firings) for curve in quality_curves(name, found[name])]


STEP = Step(AttenuationParameters, _plan, _run)
