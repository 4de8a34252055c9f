"""The direct wave and the two arms of each chevron, on common-offset gathers.

Once the direct wave is flattened, it is the same from frame to frame. An echo from beyond the receivers
returns to the source, and goes as exp(-2 i w t(x)) with the travel time t to the receiver's place x. One from
behind the source goes as exp(+2 i w t(x)) with the source's place. Each of the three is a running mean along
depth after its own phase is taken out, so the frames need not be evenly spaced.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import fft, sparse

from sonicproc.methods.stoneley.spectra import Band, arrival_times
from sonicproc.methods.stoneley.tube import Tube
from sonicproc.model import Array, Block

# In wavelengths at the centre of the band.
_SMOOTHING = 1.0  # half of a Hann window, which then has no response at 2 k above half that frequency
_ARM = (0.35, 1.5)  # from the reflector: nearer, the echo is part of the direct pulse
_COARSEST = 0.25  # mean step between the frames of an arm, at which the two alias into each other


class Waves(NamedTuple):
    """(frames, receivers, frequencies) spectra. Each direct wave has the size and time of the pulse."""

    direct: Array
    returning: Array
    """Towards the source."""
    following: Array
    """Away from it, behind the direct wave."""
    rest: Array
    restoring: Array
    """The factor that takes each back to the recorded trace."""


@dataclass(frozen=True)
class Separator:
    tube: Tube
    band: Band
    wavelength: float
    frequencies: Array
    """The first of those of a trace's FFT."""
    pulse: Array
    """The usual spectrum of a flattened direct wave."""

    @classmethod
    def of(cls, tube: Tube, band: Band, wavelength: float, sample: Block, position: Array) -> "Separator":
        """For a well of which `sample` has the frames at `position`."""
        frequencies = np.fft.rfftfreq(sample.waveforms.shape[2], sample.geometry.sample_interval)
        frequencies = frequencies[frequencies < 2 * band.frequencies[-1]]
        flat = _spectra(sample, frequencies) / _delay(
            frequencies, arrival_times(tube, position, sample.geometry)
        )
        unit = flat[sample.live] / np.linalg.norm(flat[sample.live], axis=1, keepdims=True)
        return cls(tube, band, wavelength, frequencies, unit.mean(axis=0))

    def narrowed(self) -> "Separator":
        """Without the frequencies above the band, which only `traces` needs."""
        kept = slice(np.flatnonzero(self._in_band)[-1] + 1)
        return replace(self, frequencies=self.frequencies[kept], pulse=self.pulse[kept])

    def reach(self, centre: float) -> float:
        """How far (m) from a frame those lie on which its results depend, at this offset of the array."""
        return centre + (2 * _SMOOTHING + _ARM[1]) * self.wavelength

    def separate(self, block: Block, position: Array) -> Waves:
        """The frames of `block` are at increasing `position`."""
        geometry, frequencies, live = block.geometry, self.frequencies, block.live[..., None]
        spectra, arrival = _spectra(block, frequencies), arrival_times(self.tube, position, geometry)
        matched = self.pulse.conj() * self._in_band
        power = np.abs(matched * self.pulse)
        fit = (spectra / _delay(frequencies, arrival)) @ matched / power.sum()
        late = np.angle(fit) / (2 * np.pi * np.average(frequencies, weights=power))
        restoring = np.where(block.live, np.abs(fit), 1)[..., None] * _delay(frequencies, arrival + late)
        flat = spectra / restoring * live
        near, away = _pairs(position, position, -_SMOOTHING * self.wavelength, _SMOOTHING * self.wavelength)
        near.data = np.cos(np.pi / 2 * away / (_SMOOTHING * self.wavelength)) ** 2
        share = live / np.maximum(near @ block.live, 1e-9)[..., None]

        def steady(values: Array) -> Array:
            return np.asarray(_times(near, values) * share)

        direct = steady(flat)
        turns = self._turns(position[:, None] + geometry.positions, position[:, None] - geometry.centre)
        returning, following = (steady((flat - direct) * turn.conj()) * turn for turn in turns)
        return Waves(direct, returning, following, flat - direct - returning - following, restoring)

    def reflection(self, waves: Waves, block: Block, position: Array) -> tuple[Array, Array]:
        """The size of the reflection coefficient at each frame's own depth, and its error.

        Each arm is stacked back to that depth, by least squares for R in R exp(2 i k d) times the direct wave
        at a distance d. They see the reflector from opposite sides, and their difference adds to the error.
        """
        geometry, band, omega = block.geometry, self._in_band, 2 * np.pi * self.frequencies[self._in_band]
        sources = np.repeat(position[:, None] - geometry.centre, len(geometry.offsets), axis=1)
        places, direct = (position[:, None] + geometry.positions, sources), waves.direct[..., band]
        clock = self.tube.travel_time(np.zeros(1), position)
        power = np.square(np.abs(direct)).sum(axis=2)
        noise = np.square(np.abs(direct * waves.rest[..., band])).sum(axis=2)
        loss = self.tube.slowness[np.searchsorted(self.tube.position, position)].imag.mean(axis=1)
        decay = 4 * np.pi * self.band.centre * np.maximum(loss, 0)  # Np/m, there and back
        sizes, weights, variances = [], [], []
        for echo, place, turn, side in zip(waves[1:3], places, self._turns(*places), (1, -1), strict=True):
            ends = np.sort(-side * self.wavelength * np.array(_ARM))
            arm, away = _pairs(position, place.ravel(), *ends)
            fewest = np.ptp(ends) / (_COARSEST * self.wavelength) * len(geometry.offsets)
            enough = arm @ block.live.ravel().astype(float) > fewest
            arm.data = np.exp(-np.repeat(decay, np.diff(arm.indptr)) * np.abs(away))
            matched = ((echo + waves.rest) * turn.conj())[..., band] * direct.conj()
            stack = _times(arm, matched.reshape(-1, len(omega))) * np.exp(-2j * side * clock[:, None] * omega)
            weight = arm.power(2) @ power.ravel()
            weights.append(weight * enough)
            sizes.append(np.abs(stack.sum(axis=1)) / np.maximum(weight, 1e-30))
            variances.append(arm.power(2) @ noise.ravel() * enough)
        total = np.where(sum(weights) > 0, sum(weights), np.nan)
        size = (weights[0] * sizes[0] + weights[1] * sizes[1]) / total
        apart = np.where(weights[0] * weights[1] > 0, sizes[0] - sizes[1], size / 2)
        return size, np.hypot(np.sqrt(sum(variances)) / total, apart / 2)

    def traces(self, waves: Waves, samples: int, receiver: int) -> tuple[Array, ...]:
        """The direct, returning and following waves of one receiver in time, over the direct wave's peak.

        The running means carry an arm on past its apex, to before the direct wave. That part is muted.
        """
        taper = np.exp(-((self.frequencies / (1.6 * self.band.frequencies[-1])) ** 6))
        restoring = waves.restoring[:, receiver] * taper
        direct, *arms = (np.fft.irfft((part[:, receiver] * restoring).conj(), samples) for part in waves[:3])
        peak = np.abs(direct).max(axis=1, keepdims=True)
        period = samples * self.frequencies[1] / self.band.centre
        after = np.clip(1 + 2 * (np.arange(samples) - np.abs(direct).argmax(axis=1)[:, None]) / period, 0, 1)
        return tuple(
            part / np.where(peak > 0, peak, np.nan) for part in (direct, *(after * arm for arm in arms))
        )

    @property
    def _in_band(self) -> Array:
        low, high = self.band.frequencies[[0, -1]] + self.frequencies[1] / 2 * np.array([-1, 1])
        return np.asarray((self.frequencies >= low) & (self.frequencies <= high))

    def _turns(self, receivers: Array, sources: Array) -> tuple[Array, Array]:
        there, back = (2 * self.tube.travel_time(0 * place, place) for place in (receivers, sources))
        return _delay(self.frequencies, -there), _delay(self.frequencies, back)


def _spectra(block: Block, frequencies: Array) -> Array:
    return np.asarray(fft.rfft(block.waveforms)[..., : len(frequencies)].conj())


def _delay(frequencies: Array, time: Array) -> Array:
    """exp(i w t) on a new last axis. The frequencies are multiples of the second, so products give it."""
    turn = np.repeat(np.exp(2j * np.pi * frequencies[1] * time)[..., None], len(frequencies), axis=-1)
    turn[..., 0] = 1
    return np.cumprod(turn, axis=-1)


def _times(matrix: sparse.csr_array, values: Array) -> Array:
    """A real matrix times complex `values`, along their first axis, without making it complex."""
    parts = np.ascontiguousarray(values).reshape(len(values), -1).view(float)
    return np.asarray((matrix @ parts).view(complex).reshape(-1, *values.shape[1:]))


def _pairs(targets: Array, places: Array, low: float, high: float) -> tuple[sparse.csr_array, Array]:
    """(targets, places) ones where place - target is from `low` to `high`, and those distances."""
    order = np.argsort(places, kind="stable")
    first, last = (np.searchsorted(places[order], targets + end) for end in (low, high))
    starts = np.append(0, np.cumsum(last - first))
    columns = order[np.arange(starts[-1]) + np.repeat(first - starts[:-1], last - first)]
    matrix = sparse.csr_array((np.ones(len(columns)), columns, starts), (len(targets), len(places)))
    return matrix, places[columns] - np.repeat(targets, last - first)
