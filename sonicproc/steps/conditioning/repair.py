"""Steps that repair rough recordings: spikes, clipping and bad receivers."""

from dataclasses import replace

from sonicproc.model import Block, Firing
from sonicproc.steps.base import Conditioner, ConditionerParameters, Prepared


class DespikeParameters(ConditionerParameters):
    """Interpolate over lone spikes, and mark clipped samples. Put it before any filter."""


def _prepare_despike(parameters: DespikeParameters, firing: Firing, sample: Block) -> Prepared:
    from sonicproc.methods.conditioning.glitches import find_clipping, remove_spikes

    def despike(block: Block) -> Block:
        return replace(
            block, waveforms=remove_spikes(block.waveforms), clipped=find_clipping(block.waveforms)
        )

    return Prepared(despike, {})


class MendParameters(ConditionerParameters):
    """Drop dead and noisy receivers, and correct reversed or wrongly scaled ones, frame by frame."""


def _prepare_mend(parameters: MendParameters, firing: Firing, sample: Block) -> Prepared:
    from sonicproc.methods.conditioning.health import diagnose, steering

    plane_waves = steering(sample.geometry, firing.samples)

    def mend(block: Block) -> Block:
        drop, scale = diagnose(block.waveforms, block.live, plane_waves)
        faulty = drop | (scale != 1)
        if not faulty.any():
            return block
        waveforms = block.waveforms * (scale * ~drop)[..., None]
        return replace(block, waveforms=waveforms, live=block.live & ~drop, faulty=block.faulty | faulty)

    return Prepared(mend, {})


DESPIKE = Conditioner(DespikeParameters, _prepare_despike)
MEND = Conditioner(MendParameters, _prepare_mend)
