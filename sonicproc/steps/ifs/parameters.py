"""The settings of `ifs`."""

from typing import Self

from pydantic import Field, model_validator

from sonicproc.methods.picking.picks import WaveName
from sonicproc.parameters import Duration, Slowness, Time
from sonicproc.steps.base import StepParameters
from sonicproc.steps.stc.parameters import PickerParameters


class IfsParameters(PickerParameters, StepParameters):
    """Slowness over one receiver spacing, from instantaneous phase.

    Resolves thin beds, and reports failing receivers and mixed waves. The window follows the semblance
    picks, unless both its start and a guide slowness are given.
    """

    wave: WaveName = Field("p", description="The arrival to follow.")
    firing: str | None = Field(None, description="Firing or kind of source [the one that suits the wave].")
    window_start: Time | None = Field(
        None, description="When the window opens at the middle of the array [the picked onset]."
    )
    window_curve: str | None = Field(None, description="A curve of times at which the window opens.")
    window_length: Duration | None = Field(
        None, description="Length of the window [that of the picks, or 2.5 periods]."
    )
    guide_slowness: Slowness | None = Field(
        None, description="Rough slowness that moves the window along the array [the picked slowness]."
    )
    guide_curve: str | None = Field(None, description="A curve of rough slownesses to use as the guide.")
    pair_curves: bool = Field(False, description="Also write each pair's slowness, as DTIFS_P1, DTIFS_P2...")

    @model_validator(mode="after")
    def _one_source_each(self) -> Self:
        for constant, curve in (("window_start", "window_curve"), ("guide_slowness", "guide_curve")):
            if getattr(self, constant) is not None and getattr(self, curve) is not None:
                raise ValueError(f"give {constant} or {curve}, not both")
        return self
