"""What `attenuation` can be told, and which firings it reads."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from sonicproc.borehole.limits import LEAST_Q
from sonicproc.errors import UsageError
from sonicproc.methods.dispersion.tracks import LEAST_RECEIVERS
from sonicproc.model import SOURCES, Firing, Well
from sonicproc.parameters import SignedLength
from sonicproc.steps.base import StepParameters
from sonicproc.steps.stc.parameters import PickerParameters


def _not_negative(length: float) -> float:
    if length < 0:
        raise ValueError("a length to average over cannot be negative; give 0m for none")
    return length


class AttenuationParameters(PickerParameters, StepParameters):
    """The rock's Q: QP from the P head wave, and QS from the flexural, quadrupole and Stoneley waves."""

    firing: str | None = Field(
        None, description="Use only this firing, or kind of source [one of each kind]."
    )
    mud_q: float | None = Field(None, ge=LEAST_Q, description="Q of the mud [fitted to the guided waves].")
    method: Literal["prony", "eprt"] | None = Field(
        None,
        description="What measures the guided waves [eprt, but prony for a Stoneley wave on even spacing].",
    )
    average: Annotated[SignedLength, AfterValidator(_not_negative)] | None = Field(
        None, description="Length over which frames of one bed are averaged; 0m for none [the array's]."
    )


def choose_firings(parameters: AttenuationParameters, well: Well) -> tuple[Firing, ...]:
    """The first firing of each kind of source, among those that the `firing` option names."""
    choice = parameters.firing
    offered = (well.firings_like(choice) or (well.firing(choice),)) if choice else well.firings
    firsts = (next((each for each in well.firings_like(kind) if each in offered), None) for kind in SOURCES)
    chosen = tuple(filter(None, firsts)) or offered[:1]
    usable = tuple(each for each in chosen if len(set(each.geometry.offsets)) >= LEAST_RECEIVERS)
    if not usable:
        raise UsageError(
            f"too few receivers: attenuation needs {LEAST_RECEIVERS} at different offsets, and firing "
            f"'{chosen[0].name}' has {len(set(chosen[0].geometry.offsets))}. Give the file's others."
        )
    return usable
