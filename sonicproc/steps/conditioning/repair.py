"""Steps that repair rough recordings: spikes, clipping and bad receivers."""

from dataclasses import replace

import numpy as np

from sonicproc.model import Block, Firing
from sonicproc.steps.base import Conditioner, ConditionerParameters, Prepared, Transform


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


def mender(firing: Firing, sample: Block, remember: bool = False) -> Transform:
    """`mend` for blocks that are laid out like this firing's.

    A frame is judged on its own. So if all blocks are of one firing, it can `remember` the healthy frames,
    and later passes look only at the others.
    """
    from sonicproc.methods.conditioning.health import Diagnosis, diagnose, steering

    plane_waves = steering(sample.geometry, firing.samples)
    healthy: set[int] = set()

    def mend(block: Block) -> Block:
        drop, scale = np.zeros(block.live.shape, bool), np.ones(block.live.shape, np.float32)
        new = np.array([row not in healthy for row in block.rows.tolist()], bool)
        if new.any():
            frames = slice(None) if new.all() else new
            drop[frames], scale[frames] = diagnose(block.waveforms[frames], block.live[frames], plane_waves)
        found = Diagnosis(drop, scale)
        if remember:
            healthy.update(block.rows[~found.faulty.any(axis=1)].tolist())
        return found.mended(block)

    return mend


def _prepare_mend(parameters: MendParameters, firing: Firing, sample: Block) -> Prepared:
    return Prepared(mender(firing, sample, remember=True), {})


DESPIKE = Conditioner(DespikeParameters, _prepare_despike)
MEND = Conditioner(MendParameters, _prepare_mend)
