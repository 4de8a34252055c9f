"""Where `ifs` looks in each frame: at the semblance picks, or where the user says."""

from dataclasses import replace

import numpy as np

from sonicproc import units
from sonicproc.errors import UsageError, suggest
from sonicproc.methods.depth.common_depth import bridge
from sonicproc.methods.ifs.guide import WINDOW_PERIODS, Guide, typical_period
from sonicproc.methods.ifs.instantaneous import Windows
from sonicproc.methods.picking.picks import Flag, Picks
from sonicproc.model import Array, Firing
from sonicproc.steps.base import Context
from sonicproc.steps.ifs.parameters import IfsParameters
from sonicproc.steps.picks import picked_for


def _given(context: Context, constant: float | None, name: str | None, dimension: str) -> Array | None:
    if name is None:
        return None if constant is None else np.full(len(context.well.depth), constant)
    curve = context.curve(name)
    if curve is None:
        raise UsageError(f"there is no curve '{name}' for ifs to follow. {suggest(name, context.well.logs)}")
    values = curve.si(dimension)
    return np.where(np.isfinite(values) & (values > 0), values, np.nan)


def _check_in_record(firing: Firing, time: Array, length: float | None) -> None:
    first, last = firing.geometry.times(firing.samples)[[0, -1]]
    record = f"firing '{firing.name}' is recorded from {units.format_quantity(first, 'time', 6)} to "
    record += units.format_quantity(last, "time", 6)
    if length is not None and length > last - first:
        raise UsageError(f"the window is longer than the record: {record}. Shorten --window-length.")
    if np.isfinite(time).any() and not ((time < last) & (time + (length or 0) >= first)).any():
        raise UsageError(f"the window lies outside the record: {record}. Move its start.")


def choose_guide(parameters: IfsParameters, context: Context, firing: Firing) -> Guide:
    """What the parameters do not give comes from the tracked picks."""
    geometry, depth, length = firing.geometry, context.well.depth, parameters.window_length
    time = _given(context, parameters.window_start, parameters.window_curve, "time")
    slowness = _given(context, parameters.guide_slowness, parameters.guide_curve, "slowness")
    _check_in_record(firing, np.zeros(0) if time is None else time, length)
    picks, own_start = Picks.absent(len(depth)), time is not None
    cleaning = None
    if time is None or slowness is None:
        picked = picked_for(parameters, context, parameters.wave, firing)
        picks = picked.waves[parameters.wave]
        if compensated := picked.compensated.get(parameters.wave):
            picks = replace(picks, slowness=compensated.moveout)
            cleaning = picked.head_waves if picked.conditioning == context.conditioning else None
            # A pair of receivers cannot tell what is left of the steel from the rock, as the array can.
            doubted = picked.steel.present & (~picks.trusted | (cleaning is None))
            picks = picks.flagged(doubted, Flag.CASING)

    def bridged(values: Array) -> Array:
        # Semblance can lose P across a sharp contrast. A gap in shear may be real, so it is left alone.
        return bridge(values, depth, geometry.aperture) if parameters.wave == "p" else values

    time = bridged(picks.time) if time is None else time
    slowness = bridged(picks.slowness) if slowness is None else slowness
    opens = time[:, None] + slowness[:, None] * geometry.positions
    if own_start:
        sample = context.sample(firing)
        period = np.full(len(depth), typical_period(sample, opens[sample.rows], length))
        duration = WINDOW_PERIODS * period
        if length is None:
            context.record("window_length", units.format_quantity(duration[0], "time", 4), "2.5 periods")
    else:
        period, duration = 1 / bridged(picks.frequency), bridged(picks.duration)
    duration = duration if length is None else np.full(len(depth), length)
    windows = Windows.of(opens, duration, period, geometry.sample_interval)
    if parameters.wave == "stoneley" and firing.source == "monopole" and not own_start:
        # At a monopole's own frequencies the pseudo-Rayleigh wave arrives with the Stoneley wave.
        windows = replace(windows, low_pass=True)
    found, followed = np.isfinite(picks.slowness), not own_start
    flags = picks.flags if followed else np.zeros(len(depth), int)
    guide = Guide(windows, time, slowness, found & followed, ~found & followed, flags)
    return replace(guide, without_steel=cleaning.without_steel) if cleaning and followed else guide
