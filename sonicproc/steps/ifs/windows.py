"""Where `ifs` looks in each frame: at the semblance picks, or where the user says."""

from dataclasses import dataclass, replace

import numpy as np

from sonicproc import units
from sonicproc.errors import UsageError, suggest
from sonicproc.methods.depth.common_depth import bridge
from sonicproc.methods.ifs.instantaneous import Windows, measure_pairs
from sonicproc.methods.picking.picks import Picks
from sonicproc.model import Array, Block, Firing
from sonicproc.steps.base import Context
from sonicproc.steps.ifs.parameters import IfsParameters
from sonicproc.steps.stc.sharing import picked_for

_WINDOW_PERIODS = 2.5
_FIRST_GUESS_SAMPLES = 12  # a period; tools sample their source's band about this finely


@dataclass(frozen=True)
class Guide:
    """The windows of a well, and what is known of the wave in them."""

    windows: Windows
    time: Array
    slowness: Array
    vouched: Array
    """Frames in which semblance found the wave in this window."""
    bridged: Array
    """Frames without a pick, whose window was interpolated from their neighbours'."""
    flags: Array
    """Those of the picks."""


def _given(context: Context, constant: float | None, name: str | None, dimension: str) -> Array | None:
    if name is None:
        return None if constant is None else np.full(len(context.well.depth), constant)
    curve = context.curve(name, name.upper())
    if curve is None:
        raise UsageError(f"there is no curve '{name}' for ifs to follow. {suggest(name, context.well.logs)}")
    values = curve.si(dimension)
    return np.where(np.isfinite(values) & (values > 0), values, np.nan)


def _typical_period(sample: Block, opens: Array, length: float | None) -> float:
    """The median period in the windows of some frames. The window's length may itself depend on it."""
    interval = sample.geometry.sample_interval
    period = _FIRST_GUESS_SAMPLES * interval
    for _ in range(3):
        each = np.ones(len(opens))
        windows = Windows.of(opens, each * (length or _WINDOW_PERIODS * period), each * period, interval)
        pairs = measure_pairs(sample.waveforms, sample.live, sample.geometry, windows)
        frequency = pairs.mean(pairs.frequency)
        if (frequency > 0).any():
            period = min(1 / float(np.median(frequency[frequency > 0])), interval * sample.waveforms.shape[2])
    return period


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
    if time is None or slowness is None:
        picks = picked_for(parameters, context, parameters.wave, firing).waves[parameters.wave]

    def picked(values: Array) -> Array:
        # Semblance can lose P across a sharp contrast. A gap in shear may be real, so it is left alone.
        return bridge(values, depth, geometry.aperture) if parameters.wave == "p" else values

    time = picked(picks.time) if time is None else time
    slowness = picked(picks.slowness) if slowness is None else slowness
    opens = time[:, None] + slowness[:, None] * geometry.positions
    if own_start:
        sample = context.sample(firing)
        period = np.full(len(depth), _typical_period(sample, opens[sample.rows], length))
        duration = _WINDOW_PERIODS * period
        if length is None:
            context.record("window_length", units.format_quantity(duration[0], "time", 4), "2.5 periods")
    else:
        period, duration = 1 / picked(picks.frequency), picked(picks.duration)
    duration = duration if length is None else np.full(len(depth), length)
    windows = Windows.of(opens, duration, period, geometry.sample_interval)
    if parameters.wave == "stoneley" and firing.source == "monopole" and not own_start:
        # At a monopole's own frequencies the pseudo-Rayleigh wave arrives with the Stoneley wave.
        windows = replace(windows, low_pass=True)
    found, followed = np.isfinite(picks.slowness), not own_start
    flags = picks.flags if followed else np.zeros(len(depth), int)
    return Guide(windows, time, slowness, found & followed, ~found & followed, flags)
