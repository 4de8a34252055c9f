"""The projected semblance rho(t, p) of one scale, over time and group slowness (Aeron and others, IV-B)."""

import math
from dataclasses import dataclass

import numpy as np

from sonicproc.compiled import kernel
from sonicproc.methods.dispersion.eprt import EprtOptions, unit_frames
from sonicproc.methods.dispersion.morlet import SAMPLES_PER_SPREAD, Scalogram, morlet_transform, time_spread
from sonicproc.methods.dispersion.radon import Gather, align, project
from sonicproc.model import Array, Geometry

_SLOWNESSES = 64  # in equal ratios: 5% apart over the default range, where a peak is far broader


@dataclass(frozen=True)
class GroupMap:
    frequency: float
    """The wavelet's centre, in Hz."""
    times: Array
    """Of the window's middle at the reference receiver, in s."""
    slowness: Array
    geometry: Geometry
    options: EprtOptions

    @classmethod
    def of(cls, geometry: Geometry, samples: int, frequency: float, options: EprtOptions) -> "GroupMap":
        """Across the record, at the scale's own step in time, and across the limits of the moveout."""
        step = time_spread(np.array(frequency), options.omega0) / SAMPLES_PER_SPREAD
        count = max(math.ceil(samples * geometry.sample_interval / step), 2)
        times = np.linspace(geometry.start_time, geometry.times(samples)[-1], count)
        return cls(frequency, times, np.geomspace(*options.limits, _SLOWNESSES), geometry, options)

    def semblance(self, waveforms: Array, live: Array) -> tuple[Array, Array]:
        """(frames, times, slownesses) from 0 to 1, of (frames, receivers, samples) with dead traces zero.

        It is NaN at times when the power is under the floor at which a march would stop, since a faint tail
        is as coherent as the wave itself, and in frames with no `live` receiver.

        The second result is each frame's row at the time of greatest power, as (frames, slownesses).
        """
        geometry, options = self.geometry, self.options
        scalogram = morlet_transform(
            unit_frames(waveforms)[0], geometry.sample_interval, np.array([self.frequency]), options.omega0
        )
        gather, found = options.gather(geometry), np.full((len(live), len(self.times), _SLOWNESSES), np.nan)
        nearest = np.where(live, np.abs(gather.positions), np.inf).argmin(axis=1)
        times, peaks = self.times - geometry.start_time, np.zeros(len(live), np.int64)
        for frame in np.flatnonzero(live.any(axis=1)).tolist():
            first, count = (
                scalogram.starts[frame, 0] + nearest[frame] * scalogram.counts[0],
                scalogram.counts[0],
            )
            power = np.abs(scalogram.series[first : first + count]) ** 2
            power = np.interp(times, scalogram.steps * np.arange(count), power)
            strong, peaks[frame] = power > options.floor * power.max(), power.argmax()
            _fill(scalogram, frame, np.flatnonzero(strong), times, self.slowness, gather, found[frame])
        return found, found[np.arange(len(live)), peaks]


@kernel
def _fill(
    scalogram: Scalogram, frame: int, rows: Array, times: Array, slowness: Array, gather: Gather, found: Array
) -> None:
    start, count, step = scalogram.starts[frame, 0], scalogram.counts[0], scalogram.steps[0]
    for row in rows:
        for column in range(len(slowness)):
            align(scalogram.series, start, count, times[row] / step, slowness[column] / step, gather)
            guess = 2 * math.pi * scalogram.carriers[0] * slowness[column]
            found[row, column] = min(project(gather, guess)[0], 1.0)
