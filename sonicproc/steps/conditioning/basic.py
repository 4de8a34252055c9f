"""DC removal, time mute, trace balancing and receiver selection."""

from dataclasses import replace

import numpy as np
from pydantic import Field, PositiveInt

from sonicproc.errors import UsageError
from sonicproc.model import Array, Block, Firing
from sonicproc.parameters import Duration, Several, Slowness, Time
from sonicproc.steps.base import Conditioner, ConditionerParameters, Prepared


class DcParameters(ConditionerParameters):
    """Subtract each trace's mean."""


def _prepare_dc(parameters: DcParameters, firing: Firing, sample: Block) -> Prepared:
    def remove_mean(block: Block) -> Block:
        return replace(block, waveforms=block.waveforms - block.waveforms.mean(axis=2, keepdims=True))

    return Prepared(remove_mean, {})


class MuteParameters(ConditionerParameters):
    """Silence the traces outside a time window."""

    before: Time | None = Field(None, description="Silence what comes before this time.")
    after: Time | None = Field(None, description="Silence what comes after this time.")
    moveout: Slowness | None = Field(None, description="Delay both times by this slowness times the offset.")
    taper: Duration | None = Field(None, description="Length of the ramps outside the window [8 samples].")


def _prepare_mute(parameters: MuteParameters, firing: Firing, sample: Block) -> Prepared:
    from sonicproc.methods.conditioning.blocks import mute_weights

    window = parameters.before, parameters.after, parameters.moveout or 0, parameters.taper
    weights = mute_weights(sample.geometry, firing.samples, *window)
    if weights is None:
        raise UsageError(f"mute silences all of firing '{firing.name}'. Widen 'before' and 'after'.")
    return Prepared(lambda block: replace(block, waveforms=block.waveforms * weights), {})


class BalanceParameters(ConditionerParameters):
    """Scale the traces of a frame to the same rms amplitude. Attenuation is still measured without it."""


def _prepare_balance(parameters: BalanceParameters, firing: Firing, sample: Block) -> Prepared:
    from sonicproc.methods.conditioning.blocks import balanced

    weights = np.ones(sample.waveforms.shape[1:], np.float32)
    return Prepared(lambda block: balanced(block, weights), {})


class ReceiversParameters(ConditionerParameters):
    """Choose the receivers to use, numbered from 1 at the nearest."""

    use: Several[PositiveInt] = Field((), description="Use only these [all].")
    drop: Several[PositiveInt] = Field((), description="Leave these out.")


def _keep_receivers(block: Block, keep: Array) -> Block:
    """The block with only the traces in `keep` live. The others are not called faulty."""
    live = block.live & keep
    return replace(block, waveforms=block.waveforms * live[..., None], live=live)


def _prepare_receivers(parameters: ReceiversParameters, firing: Firing, sample: Block) -> Prepared:
    numbers = np.arange(1, firing.receivers + 1)
    if (highest := max((*parameters.use, *parameters.drop), default=0)) > firing.receivers:
        raise UsageError(f"firing '{firing.name}' has no receiver {highest}. Use 1 to {firing.receivers}.")
    keep = np.isin(numbers, parameters.use or numbers) & ~np.isin(numbers, parameters.drop)
    if not keep.any():
        raise UsageError(f"no receiver of firing '{firing.name}' is left. Drop fewer.")
    return Prepared(lambda block: _keep_receivers(block, keep), {})


DC = Conditioner(DcParameters, _prepare_dc)
MUTE = Conditioner(MuteParameters, _prepare_mute)
BALANCE = Conditioner(BalanceParameters, _prepare_balance)
RECEIVERS = Conditioner(ReceiversParameters, _prepare_receivers)
