"""When the first wave reaches a receiver. All in SI."""

import math

import numpy as np

from sonicproc.borehole.relations import FASTEST_P
from sonicproc.compiled import kernel
from sonicproc.model import Array, Geometry

LEAST_QUIET = 12
"""Samples that must precede an arrival for its noise to be known."""

_EARLIER_LOBE = 0.6  # of the threshold: a lobe that leads into a detected one needs less proof
_PRECURSOR = 0.04  # of the next period's peak; weaker lobes come and go with the noise
_FAINT_LOBE = 0.2  # of the same; a wrong-signed lobe this small comes before the first, a larger one after
_P_SHARE = 0.55  # of the S wave's time, at which P arrives for a usual Vp/Vs
_FAINTEST_P = 0.01  # rms, of the next arrival's peak; less is the leakage that precedes any wave
_DYNAMIC_RANGE = 2e-4  # of the trace's peak: the least noise that any recording has


def first_breaks(
    waveforms: Array, geometry: Geometry, period: float, threshold: float, polarity: Array | None = None
) -> tuple[Array, Array]:
    """Each trace's onset time, and the ratio of its first period's peak to the noise before it.

    The first lobe to exceed `threshold` times the rms of all that came a period earlier marks the arrival.
    Its onset is a quarter `period` before its crest, which does not move with the wave's amplitude as a
    threshold crossing does. Both are NaN where nothing rises out of the noise.

    `polarity` is the sign of each receiver's first motion, or 0. A lobe of the other sign gives way to its
    neighbour, so that a fading wave does not lose half a cycle.
    """
    interval = geometry.sample_interval
    earliest = (np.array(geometry.offsets) * FASTEST_P - geometry.start_time) / interval
    crest, strength = np.full((2, *waveforms.shape[:2]), np.nan)
    begin = np.maximum(earliest, LEAST_QUIET).astype(np.int64)
    energy = np.cumsum(np.square(waveforms, dtype=np.float64), axis=2)
    floor = _DYNAMIC_RANGE * np.abs(waveforms).max(axis=2).astype(np.float64)
    signs = np.zeros(len(begin)) if polarity is None else polarity.astype(np.float64)
    _detect(
        waveforms, energy, floor, begin, signs, max(round(period / interval), 2), threshold, crest, strength
    )
    return geometry.start_time + crest * interval - period / 4, strength


@kernel
def _detect(
    traces: Array,
    energy: Array,
    floor: Array,
    begin: Array,
    polarity: Array,
    period: int,
    threshold: float,
    crest: Array,
    strength: Array,
) -> None:
    samples = traces.shape[2]
    for frame in range(traces.shape[0]):
        for receiver in range(traces.shape[1]):
            trace = traces[frame, receiver]
            for n in range(begin[receiver], samples - 1):
                quiet = max(n - period, LEAST_QUIET - 2)
                # Few samples can be small by chance, so their rms is taken at the top of its likely range.
                noise = math.sqrt(energy[frame, receiver, quiet - 1] / quiet) * (1 + 2 / math.sqrt(quiet))
                noise = max(noise, floor[frame, receiver])
                size = abs(trace[n])
                if size <= threshold * noise or size < abs(trace[n - 1]) or size < abs(trace[n + 1]):
                    continue
                ahead = 0.0
                for k in range(n, min(n + period + 1, samples)):
                    ahead = max(ahead, abs(trace[k]))
                if size < _PRECURSOR * ahead:
                    continue
                at, least = n, max(_EARLIER_LOBE * threshold * noise, _PRECURSOR * ahead)
                for k in range(n - 1, max(n - 2 * period, begin[receiver]), -1):
                    if at - k > period * 3 // 4:
                        break
                    is_crest = abs(trace[k]) > abs(trace[k - 1]) and abs(trace[k]) >= abs(trace[k + 1])
                    if is_crest and abs(trace[k]) > least and trace[k] * trace[at] < 0:
                        at = k
                sign = polarity[receiver]
                if sign * trace[at] < 0:
                    step, wrong = (1 if abs(trace[at]) < _FAINT_LOBE * ahead else -1), at
                    while 1 < at < samples - 2 and abs(at - wrong) < period * 3 // 4:
                        if at != wrong and sign * trace[at + step] <= sign * trace[at]:
                            break
                        at += step
                bend = 2 * trace[at] - trace[at - 1] - trace[at + 1]
                vertex = (trace[at + 1] - trace[at - 1]) / (2 * bend) if bend else 0.0
                crest[frame, receiver] = at + min(max(vertex, -0.5), 0.5)
                strength[frame, receiver] = ahead / noise
                break


def onset_period(waveforms: Array, geometry: Geometry, onsets: Array, guess: float) -> float:
    """The median period of the lobes that follow `onsets`, from their zero crossings; else `guess`."""
    frames, receivers = np.nonzero(np.isfinite(onsets))
    crests = (onsets[frames, receivers] + guess / 4 - geometry.start_time) / geometry.sample_interval
    periods = []
    for trace, crest in zip(waveforms[frames, receivers], np.rint(crests).astype(int), strict=True):
        at = crest + np.flatnonzero(np.diff(trace[crest:] > 0))[:3]
        if len(at) == 3:
            crossings = at + trace[at] / (trace[at] - trace[at + 1])
            periods.append((crossings[2] - crossings[0]) * geometry.sample_interval)
    return float(np.median(periods)) if periods else guess


def first_motion(waveforms: Array, geometry: Geometry, onsets: Array, period: float) -> Array:
    """For each receiver, the sign that most of its first lobes have."""
    crests = np.nan_to_num((onsets + period / 4 - geometry.start_time) / geometry.sample_interval)
    lobes = np.take_along_axis(waveforms, np.rint(crests).astype(int)[..., None], axis=2)[..., 0]
    signs: Array = np.sign((np.sign(lobes) * np.isfinite(onsets)).sum(axis=0))
    return signs


def lead_in(waveforms: Array, geometry: Geometry, onsets: Array, period: float) -> Array:
    """Power in the time in which P would have come, were each onset that of S, over the power still earlier.

    It is near 1 before a true first arrival, and more where a P wave stayed under the threshold.
    """
    times = geometry.times(waveforms.shape[2])
    power, share = np.square(waveforms), times / onsets[..., None]
    quiet, lead = share < _P_SHARE, (share >= _P_SHARE) & (times < onsets[..., None] - period)
    faintest = _FAINTEST_P**2 * np.max(power, axis=2, where=times < onsets[..., None] + period, initial=0)
    with np.errstate(invalid="ignore", divide="ignore"):
        noise = np.maximum((power * quiet).sum(axis=2) / quiet.sum(axis=2), faintest)
        ratio: Array = (power * lead).sum(axis=2) / lead.sum(axis=2) / noise
    return ratio


def on_one_cycle(onsets: Array, partner: Array, delay: Array) -> Array:
    """`onsets` moved to follow the `delay` between each receiver and its `partner`, keeping their median.

    A wave fades along the array, so far receivers trigger on a later lobe. A frame is left as it is unless
    known delays link all of its onsets.
    """
    found = np.isfinite(onsets)
    relative = np.where(found & (found.cumsum(axis=1) == 1), 0.0, np.nan)
    for near in range(partner.shape[1]):
        frames = np.flatnonzero(partner[:, near] >= 0)
        relative[frames, partner[frames, near]] = relative[frames, near] + delay[frames, near]
    lower_middle = np.maximum(found.sum(axis=1, keepdims=True) - 1, 0) // 2
    first = np.take_along_axis(np.sort(onsets - relative, axis=1), lower_middle, axis=1)
    return np.where((np.isfinite(relative) == found).all(axis=1, keepdims=True), first + relative, onsets)
