"""Phase-matched filtering: undoing a modelled wave's travel from the source gathers it into one pulse.

A short window around that pulse shuts out the leaky P wave, higher modes and most of the noise. The phase
that is left across the array then says, at each frequency, how far the model's wavenumber is out.
Every array here has one row a candidate.
"""

from dataclasses import dataclass

import numpy as np
import scipy.fft

from sonicproc.compiled import kernel
from sonicproc.methods.guided.spectra import Band, power, smooth
from sonicproc.model import Array

# Where the pulse may lie, in travel times: the beds back to the source can be faster or slower.
_EARLIEST, LATEST = -0.5, 0.8
SOURCE_PERIODS = 3.0  # the longest that a source and the recorder's filters delay the pulse
_HALF_WINDOW = 1.0  # periods: the gathered pulse is about two long
_PULSE_EDGE = 0.1  # of the pulse's peak power, where it is taken to end; tuned on simulated wells
_LEAST_POWER = 0.03  # of the wave's strongest whitened power; weaker may be the window's leakage
_DETECTION = 4.0  # signal over noise power of the stack at which a frequency begins to count: two sigmas
# semblance at which a frequency begins to count, and counts in full; tuned on simulated wells
_COHERENT = (0.5, 0.85)
_FEW_RECEIVERS = 5  # under this, phase alone leaves too few residuals to tell the noise


@dataclass(frozen=True)
class Pulse:
    """Times are (rows,) in s."""

    spectra: Array
    """(rows, receivers, frequencies), aligned and windowed."""
    time: Array
    travel: Array
    """The model's time to the middle of the array."""
    period: Array
    oversampling: Array
    """Neighbouring frequencies that the window makes into one."""
    prominence: Array
    """Peak power of the stack over that of incoherent background."""


@dataclass(frozen=True)
class Misfit:
    """(rows, frequencies) arrays."""

    wavenumber: Array
    """Measured less modelled, rad/m."""
    variance: Array
    """Of that, from noise."""
    presence: Array
    """From 0 to 1: how surely the modelled wave, and nothing else, is at this frequency."""
    coherent: Array
    total: Array
    """Whitened power of the stack, and of the traces; their ratio is semblance."""


def isolate(whitened: Array, band: Band, slowness: Array, latest: Array | float = LATEST) -> Pulse:
    """X(f) exp(i 2 pi f s(f) offset), windowed in time about the pulse that this gathers.

    `whitened` is X as (rows, receivers, frequencies), and `slowness` is s as (rows, frequencies) in s/m.
    The pulse is sought up to `latest` travel times after the model's time.
    """
    wavenumber = slowness * band.omega
    phase = wavenumber[:, None] * np.array(band.geometry.offsets, np.float32)[:, None]
    bins = len(band.frequencies)
    points = scipy.fft.next_fast_len(bins + bins // 8, real=True)
    aligned = np.zeros((*whitened.shape[:2], points), np.complex64)
    _turn(_parts(whitened), np.cos(phase), np.sin(phase), _parts(aligned))
    # The stack's fourth power weighs what is coherent, and so looks past noise and other waves.
    weight = power(_sums(aligned)[0])[:, :bins] ** 2 + np.float32(1e-30)
    weight /= weight.sum(axis=1, keepdims=True)
    period = 1 / np.maximum((weight * band.frequencies).sum(axis=1), band.frequencies[1])
    travel = (weight * slowness).sum(axis=1) * band.geometry.centre
    traces, interval = scipy.fft.ifft(aligned, overwrite_x=True), band.period / points
    summed, total = _sums(traces)
    stack = power(summed)
    earliest = _EARLIEST * travel[:, None]
    times = (interval * np.arange(points, dtype=np.float32) - earliest) % band.period + earliest
    possible = times < (latest * travel + SOURCE_PERIODS * period)[:, None]
    focus = stack**2 / (total + np.float32(1e-30))
    peak, rows = np.where(possible, focus, -1).argmax(axis=1), np.arange(len(stack))
    window = np.zeros_like(focus)
    _window(focus, peak, _HALF_WINDOW * period / interval, window)
    background = np.partition(total, points // 2, axis=1)[:, points // 2]
    np.multiply(_parts(traces), np.repeat(window, 2, axis=1)[:, None], out=_parts(traces))
    return Pulse(
        np.ascontiguousarray(scipy.fft.fft(traces, overwrite_x=True)[..., :bins]),
        times[rows, peak],
        travel,
        period,
        points / np.square(window).sum(axis=1),
        stack[rows, peak] / (background + 1e-30),
    )


def _parts(values: Array) -> Array:
    """Complex64 `values` as real and imaginary parts by turns, over which a kernel's loops vectorise."""
    return np.ascontiguousarray(values, np.complex64).view(np.float32)


@kernel
def _turn(spectra: Array, cosine: Array, sine: Array, turned: Array) -> None:
    for row in range(len(spectra)):
        for m in range(spectra.shape[1]):
            given, c, s, out = spectra[row, m], cosine[row, m], sine[row, m], turned[row, m]
            for n in range(len(c)):
                out[2 * n] = given[2 * n] * c[n] - given[2 * n + 1] * s[n]
                out[2 * n + 1] = given[2 * n] * s[n] + given[2 * n + 1] * c[n]


def _sums(values: Array) -> tuple[Array, Array]:
    """The sums of complex (rows, receivers, places) `values`, and of their powers, over the receivers."""
    stack, total = np.zeros(values.shape[::2], np.complex64), np.zeros(values.shape[::2], np.float32)
    _add_up(_parts(values), _parts(stack), total)
    return stack, total


@kernel
def _add_up(values: Array, stacks: Array, totals: Array) -> None:
    for row in range(len(values)):
        stack, total = stacks[row], totals[row]
        for m in range(values.shape[1]):
            given = values[row, m]
            for n in range(len(stack)):
                stack[n] += given[n]
            for n in range(len(total)):
                total[n] += given[2 * n] * given[2 * n] + given[2 * n + 1] * given[2 * n + 1]


@kernel
def _window(focus: Array, peaks: Array, halves: Array, window: Array) -> None:
    """Flat over the pulse or `half` points on each side, whichever is wider, then tapered over `half`."""
    points = focus.shape[1]
    for row in range(len(focus)):
        peak, half = peaks[row], halves[row]
        for side, longest in ((-1, points // 2), (1, (points - 1) // 2)):
            flat = float(points)
            for lag in range(longest + 1):
                at = (peak + side * lag + points) % points
                if flat == points and lag and focus[row, at] < _PULSE_EDGE * focus[row, peak]:
                    flat = max(float(lag), half)
                if lag >= flat + half:
                    break
                window[row, at] = 0.5 + 0.5 * np.cos(np.pi * (lag - flat) / half) if lag > flat else 1.0


@kernel
def _quadrature(spectra: Array, phasors: Array, positions: Array, moments: Array, squares: Array) -> None:
    """Sums over the receivers of x q and of q^2, with q the part of a trace out of phase with the stack."""
    for row in range(len(spectra)):
        phasor, moment, square = phasors[row], moments[row], squares[row]
        for m in range(spectra.shape[1]):
            given, x = spectra[row, m], positions[row, m]
            for n in range(len(moment)):
                q = given[2 * n + 1] * phasor[2 * n] - given[2 * n] * phasor[2 * n + 1]
                moment[n] += x * q
                square[n] += q * q


def misfit(pulse: Pulse, band: Band, live: Array) -> Misfit:
    """A straight line through the phases across the array, at each frequency.

    Its slope is sum x phase / sum x^2 over the positions x (m) of the (rows, receivers) that are `live`.
    """
    tiny = np.float32(1e-30)
    count = live.sum(axis=1, keepdims=True, dtype=np.float32)
    positions = band.geometry.positions.astype(np.float32) * live
    positions = (positions - positions.sum(axis=1, keepdims=True) / count) * live
    spread = np.square(positions).sum(axis=1, keepdims=True) + tiny
    stack, total = _sums(pulse.spectra)
    size = np.sqrt(power(stack)) + tiny
    moment, quadrature = np.zeros((2, *size.shape), np.float32)
    _quadrature(_parts(pulse.spectra), _parts(stack * (1 / size)), positions, moment, quadrature)
    slope, coherent = moment / spread, size**2 / count
    # Attenuation and gain mismatch leave the phases alone, so noise is judged from them where possible.
    few = count < _FEW_RECEIVERS
    residual = np.where(few, total - coherent, quadrature) - slope**2 * spread
    cell = np.rint(pulse.oversampling).astype(np.int64)
    noise = np.maximum(smooth(residual, cell) / np.where(few, 2 * count - 3, count - 2), tiny)
    near_coherent, near_total = smooth(coherent, cell // 2), smooth(total, cell // 2) + tiny
    semblance = (near_coherent / near_total - 1 / count) / (1 - 1 / count)
    presence = (
        ramp(semblance, *_COHERENT)
        * ramp(near_coherent / (2 * noise), _DETECTION, 2 * _DETECTION)
        * ramp(coherent / (coherent.max(axis=1, keepdims=True) + tiny), _LEAST_POWER, 2 * _LEAST_POWER)
        * (band.octaves > 0)
    )
    signal = np.maximum(coherent - 2 * noise, coherent / 4) / count + tiny
    return Misfit(-slope * count / size, noise / signal / spread, presence, coherent, total)


def ramp(values: Array, low: float, high: float) -> Array:
    """0 up to `low` and 1 from `high`."""
    return np.clip((values - low) / (high - low), 0, 1)
