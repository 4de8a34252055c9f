"""The `classify` step, which applies a trained model, and the training and evaluation of such models."""

from pathlib import Path

from pydantic import Field

from sonicproc.model import Curve, Well
from sonicproc.parameters import Length
from sonicproc.steps.base import Context, Plan, Step, StepParameters
from sonicproc.steps.classify.options import SMOOTH
from sonicproc.steps.hole import HoleParameters


class ClassifyParameters(HoleParameters, StepParameters):
    """Predict a class or a quantity from the waveforms, with a model from 'classify train'.

    Writes the target's curve with its probability (_PROB) or spread (_ERR), how unlike the training
    waveforms each frame is (_NOVELTY), and quality bits (_QC). The model brings its own conditioning.
    The hole and the mud matter only to a model that takes slownesses or Q as curves.
    """

    model: Path = Field(description="The model file.")
    firing: str | None = Field(None, description="Firing or kind of source [as in training].")
    labels: Path | None = Field(None, description="Log of known values, to write beside the prediction.")
    smooth: Length | None = Field(None, description=SMOOTH)


def _plan(parameters: ClassifyParameters, well: Well) -> Plan:
    from sonicproc.steps.classify.prediction import plan

    return plan(parameters, well)


def _run(parameters: ClassifyParameters, context: Context) -> list[Curve]:
    from sonicproc.steps.classify.prediction import run

    return run(parameters, context)


# A model knows waveforms only as it conditioned them in training.
STEP = Step(ClassifyParameters, _plan, _run, only_conditioning=("receivers",))
