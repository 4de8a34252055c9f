"""What one pass over a well found at each frame, beside the logs that it rests on."""

from dataclasses import dataclass

import numpy as np

from sonicproc.methods.depth.running import running_mean
from sonicproc.methods.stoneley.quality import Doubt
from sonicproc.methods.stoneley.survey import Survey
from sonicproc.methods.stoneley.tube import Tube
from sonicproc.model import Array


@dataclass(frozen=True)
class Measured:
    """All arrays have a row a frame, in the well's order."""

    survey: Survey
    sealed: Tube
    """The tube of the logs."""
    found: dict[str, Array]
    """From `Survey.measure`."""
    depth: Array
    doubts: Array
    """`Doubt` bits of the logs and of the recording."""
    tool_error: Array
    """The share of an aperture or a mobility that may be due to a tool that was not stated."""

    def has(self, doubts: Doubt) -> Array:
        return np.asarray(self.doubts & int(doubts) > 0)

    def flags(self, inherited: Doubt) -> Array:
        """Those of `doubts` that are `inherited`, and the faults of the record, which spoil every log."""
        record = (
            Doubt.CLIPPED.value * self.found["clipped"]
            | Doubt.SHORT_RECORD.value * self.survey.band.cut_short
        )
        return np.asarray(self.doubts & int(inherited) | record)

    def over_array(self, values: Array) -> Array:
        """The mean of the finite `values` along the receivers."""
        return running_mean(values.astype(float), self.depth, float(np.ptp(self.survey.windows.positions)))
