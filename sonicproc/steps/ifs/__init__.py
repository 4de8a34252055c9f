"""The `ifs` step: instantaneous frequency and slowness between neighbouring receivers."""

from sonicproc.errors import UsageError
from sonicproc.model import Curve, Firing, Well
from sonicproc.steps.base import Context, Plan, Step
from sonicproc.steps.ifs.parameters import IfsParameters

_COMPANIONS = (
    "SD",
    "GOOD",
    "FREQ",
    "COH",
    "TT",
    "ERR",
    "FOLD",
    "QC",
    "DISP",
    "MIX",
    "WIDE",
    "FDROP",
    "SPLIT",
)


def _firing(parameters: IfsParameters, well: Well) -> Firing:
    from sonicproc.methods.picking.waves import WAVES

    firing = well.firing(parameters.firing, WAVES[parameters.wave].sources)
    if firing.receivers < 2 or firing.geometry.spacing == 0:
        raise UsageError(
            f"ifs needs receivers at two offsets or more, and firing '{firing.name}' has one. "
            "Use first-arrival instead."
        )
    return firing


def _plan(parameters: IfsParameters, well: Well) -> Plan:
    firing = _firing(parameters, well)
    pairs = [f"P{near}" for near in range(1, firing.receivers)] if parameters.pair_curves else []
    return Plan((firing,), ("DTIFS", *(f"DTIFS_{name}" for name in (*_COMPANIONS, *pairs)), "BADRX"))


def _run(parameters: IfsParameters, context: Context) -> list[Curve]:
    from sonicproc.methods.compensation.correction import Correction
    from sonicproc.methods.ifs.measure import measure
    from sonicproc.methods.ifs.stacking import stack_pairs
    from sonicproc.steps.ifs.arrays import save_arrays
    from sonicproc.steps.ifs.curves import make_curves
    from sonicproc.steps.ifs.windows import choose_guide
    from sonicproc.steps.picks import cave_correction

    firing = _firing(parameters, context.well)
    guide = choose_guide(parameters, context, firing)
    measured = context.map_blocks(lambda block: measure(guide.without_steel(block), guide.windows), firing)
    stacked = stack_pairs(measured, guide.picked, context.well, firing.geometry)
    if not stacked.stack.fold.any():
        context.warn(f"ifs found no {parameters.wave} wave in firing '{firing.name}', so DTIFS is NULL.")
    if parameters.wave == "flexural":
        context.assume("DTIFS is the flexural wave's slowness at DTIFS_FREQ, which exceeds shear slowness.")
    if context.wants_arrays:
        save_arrays(context, firing, guide, stacked.stack)
    caves = Correction.none(len(context.well.depth))
    if guide.picked.any():
        slowness = stacked.stack.mean(measured["slowness"])
        caves = cave_correction(
            parameters, context, parameters.wave, firing, slowness, firing.geometry.spacing
        )
    elif parameters.compensate and parameters.wave in ("p", "s") and stacked.stack.fold.any():
        context.assume("DTIFS is not compensated for caves, since its window does not follow the picks")
    return make_curves(parameters, measured, stacked, guide, caves)


STEP = Step(IfsParameters, _plan, _run)
