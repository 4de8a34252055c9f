"""A model's own conditioning, with every number that it rests on, so that later defaults do not move it."""

from collections.abc import Callable
from dataclasses import replace
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from sonicproc.borehole.relations import FASTEST_SEDIMENT
from sonicproc.methods.classify.preparation import ABOVE_NOISE
from sonicproc.methods.classify.stored import Stored, require
from sonicproc.methods.conditioning import blocks, glitches, health
from sonicproc.model import Array, Block, Geometry

Slowness = Annotated[float, Field(gt=0, lt=1e-2)]
Ratio = Annotated[float, Field(gt=0, lt=1e6)]
STEPS = ("despike", "dc", "bandpass", "mend")


class Conditioning(Stored):
    """The numbers of STEPS, and of the test for a signal."""

    spike: Ratio
    filter_order: int = Field(ge=2, le=16, multiple_of=2)
    highest_corner: float = Field(gt=0, lt=1)
    filter_lead_in: Slowness
    receivers: dict[str, Ratio]
    """The fields of `health.Thresholds`."""
    earliest: Slowness
    """What comes before this slowness (s/m) times the offset is noise."""
    above_noise: Ratio

    @model_validator(mode="after")
    def _known(self) -> Self:
        require(set(self.receivers) <= set(health.Thresholds._fields), "a threshold is unknown")
        return self

    @classmethod
    def usual(cls) -> Self:
        """As this release conditions waveforms."""
        return cls(
            spike=glitches.OUTSTANDING,
            filter_order=blocks.USUAL_DESIGN.order,
            highest_corner=blocks.USUAL_DESIGN.highest_corner,
            filter_lead_in=blocks.USUAL_DESIGN.lead_in,
            receivers=health.USUAL_THRESHOLDS._asdict(),
            earliest=FASTEST_SEDIMENT,
            above_noise=ABOVE_NOISE,
        )

    def filter(self, low: float, high: float | None, geometry: Geometry) -> Callable[[Block], Block]:
        """A causal band-pass between these corners (Hz)."""
        design = blocks.FilterDesign(self.filter_order, self.highest_corner, self.filter_lead_in)
        return blocks.band_filter(low, high, geometry, design=design)

    def prepare(
        self, band: tuple[float, float], geometry: Geometry, samples: int
    ) -> Callable[[Block], Block]:
        """STEPS, for raw blocks of that geometry and length."""
        band_pass, plane_waves = self.filter(*band, geometry), health.steering(geometry, samples)
        thresholds = health.Thresholds(**self.receivers)

        def condition(block: Block) -> Block:
            waveforms: Array = glitches.remove_spikes(block.waveforms, self.spike)
            waveforms -= np.mean(waveforms, axis=2, keepdims=True)
            block = band_pass(
                replace(block, waveforms=waveforms, clipped=glitches.find_clipping(block.waveforms))
            )
            return health.diagnose(block.waveforms, block.live, plane_waves, thresholds).mended(block)

        return condition
