"""Features of the head waves that the hole and the mud hardly change.

A single trace tells slowness by arrival time, to which the mud adds d sqrt(mud^2 - slowness^2) in a hole of
diameter d, and its guided waves follow the hole's size. The moveout of P and shear along the array
depends on neither, and their amplitudes little. Shear's decay is left out: the pseudo-Rayleigh wave sets it.

The waves are found here and not by the picker, whose rules change between releases: every number that the
features rest on is kept in the model.
"""

from typing import NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from sonicproc.borehole.relations import FASTEST_SEDIMENT
from sonicproc.compiled import kernel
from sonicproc.methods.classify.stored import Stored, require
from sonicproc.methods.conditioning.spectrum import dominant_frequency
from sonicproc.methods.semblance.panel import semblance
from sonicproc.model import Array, Block

FEWEST_RECEIVERS = 4  # among three, noise is often coherent
_SLOWEST = 1e-2  # s/m: beyond any mud, and it bounds what a model file can cost
FEATURES = ("P slowness", "shear slowness", "Vp/Vs", "P decay", "shear over P amplitude")
_SHEAR_LEAD = 0.5  # later, the pseudo-Rayleigh wave slows shear by an amount that follows the hole
_PROPERTIES = 4  # of an arrival: slowness, the time of its window, decay and level


class HeadWaves(NamedTuple):
    features: Array
    """(frames, FEATURES): s/m, s/m, 1, Np/m and Np. NaN without the wave, but see `Moveout.slowest`."""
    times: Array
    """(frames, 2): the middle (s) of the P and the shear window at the offset that was asked for."""


class Moveout(Stored):
    """P is the first coherent arrival above the noise, and shear the best one whose time fits P's."""

    frequency: float = Field(gt=1, lt=1e7)
    """Of the head waves, in Hz."""
    offset: float = Field(gt=0, lt=1e3)
    """Where amplitudes are compared, in metres."""
    fastest: float = Field(FASTEST_SEDIMENT, gt=1e-5)
    slowest: float = Field(lt=_SLOWEST)
    """The end of the search, short of the mud wave. It stands for the slowness of shear that is not seen."""
    trials: int = Field(110, ge=3, le=400)
    """Slownesses, in steps of about 1.5%."""
    low_cut: float = Field(0.4, gt=0, le=0.9)
    """Times that frequency. It keeps the Stoneley wave off the head waves."""
    window: float = Field(2.0, ge=0.5, le=4)
    """Periods."""
    latest: float = Field(6e-4, gt=0, le=1e-2)
    """Seconds that the source's delay and the mud of a large hole can add to slowness times offset."""
    least_coherence: float = Field(0.7, gt=0, lt=1)
    """On a scale where unrelated traces give 0."""
    least_power: float = Field(2.0, gt=0, le=1e3)
    """Of P's window, over that of the noise."""
    toe: float = Field(0.4, ge=0, le=2)
    """Windows from the first that holds any of P to the first that measures it. On the pulse's toe, decay
    passes for delay."""
    shear_lead: float = Field(0.0, ge=0, le=2)
    """Periods by which shear is sought sooner in its pulse than P was found in its own."""
    least_vpvs: float = Field(1.35, gt=1, le=3)

    @model_validator(mode="after")
    def _is_a_range(self) -> Self:
        require(self.fastest < self.slowest, "the range of slowness is empty")
        return self

    @classmethod
    def suiting(cls, sample: Block, slowest: float, highest: float) -> Self | None:
        """For frames like `sample`, with waves up to `highest` Hz. None if nothing comes before `slowest`.

        A strong Stoneley wave would halve the frequency of whole traces, so only their early part counts.
        """
        geometry = sample.geometry
        early = geometry.times(sample.waveforms.shape[2]) < slowest * np.array(geometry.offsets)[:, None]
        frequency = dominant_frequency(sample.waveforms * early, geometry.sample_interval)
        if not frequency or not FASTEST_SEDIMENT < slowest < _SLOWEST:
            return None
        return cls(
            frequency=min(frequency, highest), offset=geometry.centre, slowest=slowest, shear_lead=_SHEAR_LEAD
        )

    def __call__(self, block: Block, noise: Array, at: float) -> HeadWaves:
        """From a block cut at `low_cut`, and each frame's `noise` power. Times are at the offset `at`."""
        geometry, interval = block.geometry, block.geometry.sample_interval
        slowness, period = (
            np.geomspace(self.fastest, self.slowest, self.trials),
            1 / (self.frequency * interval),
        )
        end = (self.slowest * geometry.offsets[-1] + self.latest - geometry.start_time) / interval
        waveforms = np.ascontiguousarray(block.waveforms[..., : max(int(end + 2 * self.window * period), 1)])
        window = int(np.clip(round(self.window * period), 1, waveforms.shape[2]))
        live = block.live.sum(axis=1)
        least = np.where(
            live >= FEWEST_RECEIVERS, self.least_coherence + (1 - self.least_coherence) / live.clip(1), np.inf
        )
        found = np.full((len(live), 2, _PROPERTIES), np.nan)
        _head_waves(
            semblance(waveforms, geometry, slowness, window),
            waveforms,
            slowness / interval,
            geometry.positions,
            _Search(
                geometry.centre,
                geometry.start_time / interval,
                period,
                window,
                self.latest / interval,
                self.toe * window,
                self.shear_lead * period,
            ),
            self.least_vpvs,
            least,
            self.least_power * noise,
            found,
        )
        (p, s), opens, decay, level = found.transpose(2, 1, 0) * np.array([interval, 1, 1, 1])[:, None, None]
        level = level - decay * (self.offset - geometry.centre)
        shear = np.where(np.isnan(s) & np.isfinite(p), self.slowest, s)
        times = (
            geometry.start_time + (opens + window / 2) * interval + np.array([p, s]) * (at - geometry.centre)
        )
        return HeadWaves(np.column_stack([p, shear, s / p, decay[0], level[1] - level[0]]), times.T)


class _Search(NamedTuple):
    """`centre` is in metres, and the times are in samples."""

    centre: float
    start: float
    period: float
    window: int
    latest: float
    toe: float
    shear_lead: float


@kernel
def _head_waves(
    panels: Array,
    waveforms: Array,
    slowness: Array,
    positions: Array,
    search: _Search,
    least_vpvs: float,
    least: Array,
    least_power: Array,
    found: Array,
) -> None:
    """Fill (frames, P and shear, _PROPERTIES) `found`. `slowness` is in samples a metre."""
    spans = np.zeros((len(slowness), 2))
    for frame in range(len(panels)):
        panel, traces, p, s = panels[frame], waveforms[frame], found[frame, 0], found[frame, 1]
        onset = np.inf
        for row in range(len(slowness)):
            straight = slowness[row] * search.centre - search.start
            spans[row, 0], spans[row, 1] = straight - search.window, straight + search.latest
            for n in range(max(int(spans[row, 0]), 0), int(min(spans[row, 1], onset, panel.shape[1]))):
                if panel[row, n] >= least[frame]:
                    level = _decay(traces, positions, slowness[row], float(n), search.window)[1]
                    if np.exp(2 * level) > least_power[frame]:
                        onset = n
                        break
        if onset == np.inf:
            continue
        for row in range(len(slowness)):
            spans[row, 0] = max(spans[row, 0], onset + search.toe)
            spans[row, 1] = min(spans[row, 1], onset) + search.toe + search.period / 2
        p[0], p[1] = _peak(panel, slowness, spans, least[frame])
        if np.isnan(p[0]):
            continue
        p[2], p[3] = _decay(traces, positions, p[0], p[1], search.window)
        # The mud delays both waves nearly alike.
        for row in range(len(slowness)):
            due = p[1] + (slowness[row] - p[0]) * search.centre - search.shear_lead
            spans[row, 0] = due - search.period / 2
            spans[row, 1] = due + search.period / 2 if slowness[row] > least_vpvs * p[0] else 0
        s[0], s[1] = _peak(panel, slowness, spans, least[frame])
        if not np.isnan(s[0]):
            s[1] += search.shear_lead  # amplitudes are compared at the same place in both pulses
            s[2], s[3] = _decay(traces, positions, s[0], s[1], search.window)


@kernel
def _peak(panel: Array, slowness: Array, spans: Array, least: float) -> tuple[float, float]:
    """The slowness and sample of the highest peak across slowness within each row's span, or NaN."""
    at, time = np.nan, np.nan
    for row in range(1, len(slowness) - 1):
        for n in range(max(int(np.ceil(spans[row, 0])), 0), min(int(np.ceil(spans[row, 1])), panel.shape[1])):
            before, here, after = panel[row - 1, n], panel[row, n], panel[row + 1, n]
            if here >= least and here > before and here >= after:
                shift = (before - after) / (2 * (before - 2 * here + after))
                least, at, time = here, slowness[row] * (slowness[1] / slowness[0]) ** shift, float(n)
    return at, time


@kernel
def _decay(
    traces: Array, positions: Array, slowness: float, opens: float, window: int
) -> tuple[float, float]:
    """The line ln(rms) = level - decay * position through the live traces, under a squared-sine window."""
    length = 1.5 * window  # as much weight as the plain window of the semblance has
    count = sum_x = sum_y = sum_xx = sum_xy = 0.0
    for m in range(len(positions)):
        first, energy, x = opens + slowness * positions[m], 0.0, positions[m]
        for n in range(max(int(np.ceil(first)), 0), min(int(np.ceil(first + length)), traces.shape[1])):
            energy += (traces[m, n] * np.sin(np.pi * (n - first) / length) ** 2) ** 2
        if energy > 0:
            y = np.log(energy / (0.375 * length)) / 2  # the mean of sin^4 is 3/8
            count, sum_x, sum_y = count + 1, sum_x + x, sum_y + y
            sum_xx, sum_xy = sum_xx + x * x, sum_xy + x * y
    spread = count * sum_xx - sum_x * sum_x
    if not spread > 0:
        return np.nan, np.nan
    slope = (count * sum_xy - sum_x * sum_y) / spread
    return -slope, (sum_y - slope * sum_x) / count
