"""Dispersive waves whose slowness and attenuation are known in closed form."""

from dataclasses import dataclass

import numpy as np

from sonicproc.model import Geometry
from sonicproc.units import US_PER_FT

TOOL = Geometry(20e-6, tuple(3.0 + 0.1524 * np.arange(8)))


@dataclass(frozen=True)
class Wave:
    """Its phase slowness goes from `low` to `high` (us/ft) in a smooth step around `peak` (Hz)."""

    low: float = 200
    high: float = 240
    peak: float = 3000
    q: float = 40
    size: float = 1

    def phase(self, f):
        return (self.low + (self.high - self.low) * (1 + np.tanh(2 * (f / self.peak - 1))) / 2) * US_PER_FT

    def group(self, f):
        slope = (self.high - self.low) / self.peak / np.cosh(2 * (f / self.peak - 1)) ** 2
        return self.phase(f) + f * slope * US_PER_FT

    def attenuation(self, f):
        return np.pi * f * self.phase(f) / self.q

    def spectrum(self, f, offset):
        source = (
            self.size * (f / self.peak) ** 2 * np.exp(-((f / self.peak) ** 2) - 3j * np.pi * f / self.peak)
        )
        return source * np.exp(-(self.attenuation(f) + 2j * np.pi * f * self.phase(f)) * offset) / self.peak

    def traces(self, geometry=TOOL, samples=512):
        f = np.fft.rfftfreq(2 * samples, geometry.sample_interval)
        spectrum = self.spectrum(f, np.array(geometry.offsets)[:, None]) * np.exp(
            2j * np.pi * f * geometry.start_time
        )
        return np.fft.irfft(spectrum)[:, :samples] / geometry.sample_interval


class Chirp(Wave):
    """Its slownesses rise in proportion to frequency: the phase slowness reaches `high` at `peak`."""

    def phase(self, f):
        return (self.low + (self.high - self.low) * f / self.peak) * US_PER_FT

    def group(self, f):
        return 2 * self.phase(f) - self.phase(0)


def noisy(traces, snr, frames=1, seed=0):
    """Copies with white noise `snr` dB below the peak."""
    noise = np.random.default_rng(seed).normal(size=(frames, *traces.shape))
    return traces + abs(traces).max() * 10 ** (-snr / 20) * noise
