"""Steps that repair rough recordings: spikes, clipping and bad receivers."""

from dataclasses import replace

import numpy as np

from sonicproc.model import Array, Block, Firing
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


def mender(firing: Firing, sample: Block) -> Transform:
    """`mend` for the blocks of any firing that is laid out like this one."""
    from sonicproc.methods.conditioning.health import diagnose, steering

    plane_waves = steering(sample.geometry, firing.samples)
    return lambda block: _mended(block, *diagnose(block.waveforms, block.live, plane_waves))


def _mended(block: Block, drop: Array, scale: Array) -> Block:
    faulty = drop | (scale != 1)
    if not faulty.any():
        return block
    waveforms = block.waveforms * (scale * ~drop)[..., None]
    return replace(block, waveforms=waveforms, live=block.live & ~drop, faulty=block.faulty | faulty)


def _prepare_mend(parameters: MendParameters, firing: Firing, sample: Block) -> Prepared:
    from sonicproc.methods.conditioning.health import diagnose, steering

    plane_waves = steering(sample.geometry, firing.samples)
    # A frame is judged on its own, so later passes over the firing need look only at the faulty ones.
    healthy: set[int] = set()

    def mend(block: Block) -> Block:
        drop, scale = np.zeros(block.live.shape, bool), np.ones(block.live.shape, np.float32)
        new = np.array([row not in healthy for row in block.rows.tolist()], bool)
        if new.any():
            frames = slice(None) if new.all() else new
            drop[frames], scale[frames] = diagnose(block.waveforms[frames], block.live[frames], plane_waves)
            healthy.update(block.rows[~drop.any(axis=1) & (scale == 1).all(axis=1)].tolist())
        return _mended(block, drop, scale)

    return Prepared(mend, {})


DESPIKE = Conditioner(DespikeParameters, _prepare_despike)
MEND = Conditioner(MendParameters, _prepare_mend)
