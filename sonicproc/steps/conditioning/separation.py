"""Wave-separation steps."""

from dataclasses import replace
from functools import lru_cache
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from sonicproc.borehole.relations import FASTEST_SEDIMENT
from sonicproc.errors import UsageError
from sonicproc.model import Array, Block, Firing
from sonicproc.parameters import Range, SignedSlowness
from sonicproc.steps.base import Conditioner, ConditionerParameters, Prepared
from sonicproc.units import US_PER_FT


def _require_array(step: str, firing: Firing, sample: Block) -> None:
    from sonicproc.methods.conditioning.separation import FEWEST_OFFSETS

    if len(set(sample.geometry.offsets)) < FEWEST_OFFSETS:
        raise UsageError(
            f"{step} needs {FEWEST_OFFSETS} or more offsets, which firing '{firing.name}' lacks. "
            "Remove the step, or give it a 'firing'."
        )


class FkParameters(ConditionerParameters):
    """Keep or reject a fan of slownesses (an f-k filter). Waves that come back are negative."""

    keep: Range[SignedSlowness] | None = Field(None, description="Keep only these, as in 40us/ft:140us/ft.")
    reject: Range[SignedSlowness] | None = Field(None, description="Remove these.")

    @model_validator(mode="after")
    def _has_one_fan(self) -> Self:
        if (self.keep is None) == (self.reject is None):
            raise ValueError("give either 'keep' or 'reject', as in keep: 40us/ft:140us/ft")
        return self


def _prepare_fk(parameters: FkParameters, firing: Firing, sample: Block) -> Prepared:
    from sonicproc.methods.conditioning.separation import apply_slowness_filter, slowness_filter

    _require_array("fk", firing, sample)
    fan = parameters.keep or parameters.reject
    assert fan

    @lru_cache(maxsize=32)
    def matrices(live: tuple[bool, ...]) -> Array:
        return slowness_filter(sample.geometry, firing.samples, np.array(live), *fan)

    def separate(block: Block) -> Block:
        frames = zip(block.waveforms, block.live, strict=True)
        inside = np.array([apply_slowness_filter(frame, matrices(tuple(live))) for frame, live in frames])
        return replace(block, waveforms=inside if parameters.keep else block.waveforms - inside)

    return Prepared(separate, {})


class RemoveStrongestParameters(ConditionerParameters):
    """Subtract the strongest arrival of each frame, to uncover weaker ones."""

    within: Range[SignedSlowness] = Field(
        (FASTEST_SEDIMENT, 500 * US_PER_FT), description="Slownesses among which to find it."
    )
    count: int = Field(1, ge=1, le=8, description="How many arrivals to remove, one after another.")


def _prepare_removal(parameters: RemoveStrongestParameters, firing: Firing, sample: Block) -> Prepared:
    from sonicproc.methods.conditioning.separation import strongest_arrival

    _require_array("remove_strongest", firing, sample)

    def remove(block: Block) -> Block:
        rest = block.waveforms.copy()
        for frame, live in zip(rest, block.live, strict=True):
            for _ in range(parameters.count):
                frame -= strongest_arrival(frame, block.geometry, *parameters.within) * live[:, None]
        return replace(block, waveforms=rest)

    return Prepared(remove, {})


FK = Conditioner(FkParameters, _prepare_fk)
REMOVE_STRONGEST = Conditioner(RemoveStrongestParameters, _prepare_removal)
