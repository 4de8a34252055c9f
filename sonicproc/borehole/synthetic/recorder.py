"""What a real tool does to exact waveforms: noise, faults, automatic gain and 16-bit words."""

from enum import IntEnum

import numpy as np

from sonicproc.borehole.synthetic.acquisition import Noise
from sonicproc.model import Array

FULL_SCALE = 30000  # a round number just inside a 16-bit word
_NOISE_BAND = (0.1, 2.5)  # in peak frequencies: a recorder's filter passes the source's band
_ROAD_BAND = (50.0, 500.0)  # Hz: centralisers scraping the wall
_NOISY_LEVEL = 0.4  # rms of a noisy receiver, over the frame's peak: enough to hide every arrival
_CLIP_LEVEL = 0.3  # of the frame's peak: a gain set 10 dB too high
_SPIKES = 3  # a frame: a few words lost in telemetry


class Fault(IntEnum):
    """The codes of TRUE_FAULT."""

    NONE = 0
    DEAD = 1
    REVERSED = 2
    NOISY = 3
    CLIPPED = 4
    SPIKES = 5
    BLANK = 6
    NOISE_ONLY = 7


RECEIVER_FAULTS = (Fault.DEAD, Fault.REVERSED, Fault.NOISY)


def band_noise(
    random: np.random.Generator, shape: tuple[int, ...], interval: float, low: float, high: float
) -> Array:
    """Gaussian noise of unit rms and of `shape`, with samples `interval` (s) apart on the last axis.

    Its spectrum is Butterworth: of order 2 below `low` and 4 above `high` (Hz). It is cut from a longer run,
    so it does not repeat.
    """
    length = 2 * shape[-1]
    frequencies = np.fft.rfftfreq(length, interval)
    response = (frequencies / low) ** 2 / np.sqrt(
        (1 + (frequencies / low) ** 4) * (1 + (frequencies / high) ** 8)
    )
    white = np.fft.rfft(random.standard_normal((*shape[:-1], length)))
    return np.fft.irfft(white * response / np.sqrt(np.mean(response**2)))[..., : shape[-1]]


def record(
    exact: Array,
    level: float,
    interval: float,
    frequency: float,
    noise: Noise,
    gains: Array,
    fault: Fault,
    receiver: int,
    random: np.random.Generator,
) -> Array:
    """One frame of (components, receivers, samples) as int16, all at one gain.

    `level` is the amplitude to which `noise` refers. A receiver's fault goes to `receiver`, from 0.
    """
    peak, low, high = np.abs(exact).max(), _NOISE_BAND[0] * frequency, _NOISE_BAND[1] * frequency
    random_noise = band_noise(random, exact.shape, interval, low, high)
    frame = exact * gains[:, None] + level * noise.offset * random.standard_normal((*exact.shape[:2], 1))
    if noise.snr is not None:
        frame += level * 10 ** (-noise.snr / 20) * random_noise
    if noise.road:
        frame += level * noise.road * band_noise(random, exact.shape, interval, *_ROAD_BAND)
    match fault:
        case Fault.DEAD:
            frame[:, receiver] = 0
        case Fault.REVERSED:
            frame[:, receiver] *= -1
        case Fault.NOISY:
            frame[:, receiver] += _NOISY_LEVEL * peak * random_noise[:, receiver]
        case Fault.CLIPPED:
            frame = np.clip(frame, -_CLIP_LEVEL * peak, _CLIP_LEVEL * peak)
        case Fault.SPIKES:
            for traces in frame:
                traces.flat[random.integers(traces.size, size=_SPIKES)] += peak * random.choice(
                    [-1, 1], _SPIKES
                )
        case Fault.BLANK:
            frame[:] = 0
        case Fault.NOISE_ONLY:
            frame = random_noise
    words: Array = np.rint(frame * (FULL_SCALE / (np.abs(frame).max() or 1))).astype(np.int16)
    return words
