"""What frequencies a firing holds, as the basis of every default band and window."""

from dataclasses import dataclass

import numpy as np

from sonicproc.model import Array

_BELOW, _ABOVE = 1 / 8, 3.0  # times the dominant frequency; a broad pulse has under 1% of its energy outside
_SIGNIFICANT = 0.02  # share of the peak below which a frequency does not count; tuned on simulated wells
_USABLE = 0.1  # of the peak power: the 10 dB that a bandwidth is commonly quoted at
_GATE_TRACES, _GATE_BANDS = 40, 24  # enough for a steady median, and for bands that overlap
_STEADY_BURST, _CLEAR_BURST = 4.0, 10.0  # peak of an envelope over its lower quartile; noise gives 3 to 4


@dataclass(frozen=True)
class Spectrum:
    """The typical power at `frequencies` (Hz), split into what comes as a burst and what is steady."""

    frequencies: Array
    signal: Array
    noise: Array

    @property
    def dominant(self) -> float:
        """The centroid (Hz) of f * P(f). The factor f keeps a strong tube wave from hiding the rest."""
        weight = (self.signal - 2 * np.quantile(self.signal, 0.25)) * self.frequencies
        if weight.max() <= 0:
            weight = self.signal
        weight = np.where(weight > _SIGNIFICANT * weight.max(), weight, 0)
        return float(weight @ self.frequencies / weight.sum())

    def lowest_usable(self, ceiling: float) -> float:
        """The lowest frequency within 10 dB of the strongest one below `ceiling`."""
        strongest = self.signal[self.frequencies <= ceiling].max()
        return float(self.frequencies[np.argmax(self.signal > _USABLE * strongest)])

    def pass_band(self, nyquist: float) -> tuple[float, float]:
        """The `usual_band` (Hz), with its low corner raised above any road noise that masks the signal."""
        low, high = usual_band(self.dominant, nyquist)
        masked = (self.noise > self.signal) & (self.noise > _USABLE * self.signal.max())
        return float(self.frequencies[masked & (self.frequencies < self.dominant / 2)].max(initial=low)), high


def usual_band(dominant: float, nyquist: float) -> tuple[float, float]:
    """The corners (Hz) that pass a broad pulse of the `dominant` frequency."""
    return _BELOW * dominant, min(_ABOVE * dominant, nyquist)


def typical_spectrum(waveforms: Array, sample_interval: float) -> Spectrum | None:
    """The median of the normalised power spectra of (..., samples). None if all traces are blank."""
    traces = waveforms.reshape(-1, waveforms.shape[-1]).astype(np.float64)
    # Removing the line through the end points stops drift from leaking across the spectrum.
    traces -= np.linspace(traces[:, 0], traces[:, -1], traces.shape[1], axis=1)
    traces = traces[np.ptp(traces, axis=1) > 0]
    if not len(traces):
        return None
    spectra = np.fft.rfft(traces)
    spectra[:, 0] = 0
    spectra /= np.linalg.norm(spectra, axis=1, keepdims=True)
    power = np.median(np.abs(spectra) ** 2, axis=0)
    # An odd stride does not land on the same receiver of every frame.
    gate = _burst_gate(spectra[:: len(spectra) // _GATE_TRACES | 1])
    frequencies = np.fft.rfftfreq(traces.shape[1], sample_interval)
    return Spectrum(frequencies, power * gate, power * (1 - gate)) if (power * gate).any() else None


def _burst_gate(spectra: Array) -> Array:
    """By frequency, 1 where the traces come as a burst, as a firing does, and 0 where they are steady."""
    bins = np.arange(spectra.shape[1])
    centres = np.geomspace(2, max(bins[-1], 3), _GATE_BANDS)
    bands = np.exp(-0.5 * ((bins - centres[:, None]) / (0.25 * centres[:, None])) ** 2)
    banded = (spectra[:, None] * bands).astype(np.complex64)
    envelope = np.sort(np.abs(np.fft.ifft(banded, max(len(bins) - 1, 2))), axis=2)
    burst = np.median(envelope[..., -1] / (envelope[..., len(bins) // 4] + 1e-20), axis=0)
    steady, clear = min(_STEADY_BURST, 0.7 * burst.max()), min(_CLEAR_BURST, burst.max())
    gate: Array = np.interp(bins, centres, np.clip((burst - steady) / (clear - steady + 1e-20), 0, 1) ** 2)
    return gate


def dominant_frequency(waveforms: Array, sample_interval: float) -> float | None:
    """`Spectrum.dominant` (Hz) of (..., samples) traces, or None if they are blank."""
    spectrum = typical_spectrum(waveforms, sample_interval)
    return spectrum.dominant if spectrum else None
