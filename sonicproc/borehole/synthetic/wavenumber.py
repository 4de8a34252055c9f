"""Waveforms on the axis of a fluid-filled hole, by discrete-wavenumber integration.

The field is the direct wave in the mud plus what the wall returns:

    monopole   exp(i k_mud z) / z                     + (1 / pi) integral A_0(k) exp(i k z) dk
    dipole     exp(i k_mud z) (1 - i k_mud z) / z^3   + (1 / pi) integral A_1(k) f^2 / 2 exp(i k z) dk

with time as exp(-i omega t). The first is pressure. The second is its gradient across the hole, as a pair of
opposed hydrophones records it. The integral becomes a sum by repeating the source along the hole, so far
apart that no copy arrives within the record. A complex frequency moves the poles off the path, and damps
what wraps round in time.
"""

import cmath
import math
from functools import lru_cache

import numpy as np

from sonicproc.borehole.medium import Medium
from sonicproc.borehole.synthetic.wall import wall_response
from sonicproc.compiled import kernel
from sonicproc.model import Array, Geometry, Source

SOURCE_DELAY = 1.2
"""Periods from time zero to the peak of the Ricker source."""
_BANDWIDTH = 4.5  # times the peak frequency; the source is down by 140 dB there
_WRAP_DAMPING = 9.0  # nepers over one period of the transform: what wraps round is down by 78 dB
_EVANESCENT_LIMIT = 11.0  # nepers across the radius, beyond which the wall returns nothing
_SLOWEST_ENERGY = 1.8  # group slowness of the last arrival, over the tube or shear slowness
_RINGING = 2.6  # the same, for the end of its coda
_SILENT = 2e-4  # of the peak: a few bits of a 16-bit word, and under any noise
_SERIES_LIMIT = 9.0  # where Bessel functions' power and asymptotic series are both good to 1e-8
_EULER = 0.5772156649015329
_MARGIN = 1.15  # on a record's length: in lossy rock the highest frequencies are faster

_wall_response = kernel(wall_response)


def solves(medium: Medium, source: Source) -> bool:
    """Whether this is a monopole or a dipole in the ideal hole: empty and open, in sound isotropic rock."""
    extras = (medium.tool, medium.casing, medium.alteration, medium.epsilon, medium.gamma, medium.delta)
    return source != "quadrupole" and not any(extras)


@lru_cache(maxsize=512)
def waveforms(medium: Medium, source: Source, geometry: Geometry, samples: int, frequency: float) -> Array:
    """Read-only (receivers, samples) from a Ricker source that peaks at `frequency` (Hz).

    The medium's slownesses are phase slownesses at that frequency. In boundless mud a monopole would give a
    peak of 1 at 1 m. A `stoneley` source is a monopole. The hole is taken to be ideal; see `solves`.
    """
    # The cost grows as the square of the record's length, and most records end in silence.
    silence = _last_arrival(medium, geometry, frequency, _RINGING)
    active = max(math.ceil((silence - geometry.start_time) / geometry.sample_interval), 1)
    traces = _traces(medium, source, geometry, min(active, samples), frequency)
    if active < samples:
        silent = np.abs(traces[:, -1 - active // 20 :]).max() < _SILENT * np.abs(traces).max()
        traces = (
            np.pad(traces, ((0, 0), (0, samples - active)))
            if silent
            else _traces(medium, source, geometry, samples, frequency)
        )
    traces.flags.writeable = False
    return traces


def _last_arrival(medium: Medium, geometry: Geometry, frequency: float, lag: float) -> float:
    return (
        lag * max(medium.tube_slowness, medium.shear) * max(geometry.offsets) + 2 * SOURCE_DELAY / frequency
    )


def _traces(medium: Medium, source: Source, geometry: Geometry, samples: int, frequency: float) -> Array:
    offsets, interval = np.array(geometry.offsets), geometry.sample_interval
    delay = SOURCE_DELAY / frequency
    end = max(geometry.start_time + samples * interval, 2 * delay)
    last_arrival = _last_arrival(medium, geometry, frequency, _SLOWEST_ENERGY)
    count = math.ceil((max(_MARGIN * end, last_arrival) - min(geometry.start_time, 0)) / interval)
    period = count * interval
    damping = _WRAP_DAMPING / period
    omega = 2 * np.pi / period * np.arange(math.ceil(_BANDWIDTH * frequency * period)) + 1j * damping
    relative = omega / (2 * np.pi * frequency)
    ricker = 2 / (np.sqrt(np.pi) * frequency) * relative**2 * np.exp(-(relative**2) + 1j * omega * delay)
    field = _field(medium, int(source == "dipole"), offsets, omega, frequency, end)
    spectrum = field * ricker * np.exp(-1j * omega * geometry.start_time)
    spectrum[:, 0] /= 2
    # Frequencies beyond the sample rate fold back, as they would in a recorder.
    folded = np.pad(spectrum, ((0, 0), (0, -len(omega) % count))).reshape(len(offsets), -1, count).sum(axis=1)
    traces: Array = (
        2 / period * np.fft.fft(folded).real[:, :samples] * np.exp(damping * interval * np.arange(samples))
    )
    return traces


def _constant_q(slowness: float, quality: float, omega: Array, reference: float) -> Array:
    """Kjartansson's causal complex slowness, whose real part is `slowness` at the `reference` frequency."""
    exponent = math.atan(1 / quality) / math.pi
    return slowness * (-1j * omega / (2 * np.pi * reference)) ** -exponent / math.cos(math.pi * exponent / 2)


def _field(medium: Medium, order: int, offsets: Array, omega: Array, reference: float, end: float) -> Array:
    """The (receivers, frequencies) response to an impulse, right until time `end`."""
    compressional = omega * _constant_q(medium.compressional, medium.q_compressional, omega, reference)
    shear = omega * _constant_q(medium.shear, medium.q_shear, omega, reference)
    mud = omega * _constant_q(medium.mud_slowness, medium.q_mud, omega, reference)
    radius = medium.radius
    source_spacing = _MARGIN * end / min(medium.compressional, medium.mud_slowness) + offsets.max()
    step = 2 * np.pi / source_spacing
    counts = (np.hypot(np.abs(mud), _EVANESCENT_LIMIT / radius) / step).astype(np.int64)
    weights = 2 * step / np.pi * np.cos(np.outer(step * np.arange(counts.max()), offsets))
    weights[0] /= 2
    returned = np.zeros((len(omega), len(offsets)), complex)
    bodies = (radius * np.array([compressional, shear, mud])) ** 2
    _integrate(order, bodies, medium.mud_density / medium.density, step * radius, counts, weights, returned)
    z = offsets[:, None]
    direct = np.exp(1j * mud * z) / z
    field: Array = direct + returned.T
    if order:
        field = direct * (1 - 1j * mud * z) / z**2 + returned.T / radius**2
    return field


@kernel
def _integrate(
    order: int,
    bodies: Array,
    density_ratio: float,
    step: float,
    counts: Array,
    weights: Array,
    returned: Array,
) -> None:
    for row in range(len(counts)):
        shear = bodies[1, row]
        for column in range(counts[row]):
            axial = (column * step) ** 2
            p, s = cmath.sqrt(axial - bodies[0, row]), cmath.sqrt(axial - shear)
            f = cmath.sqrt(axial - bodies[2, row])
            _, _, p0, p1 = bessel(p)
            _, _, s0, s1 = bessel(s)
            i0, i1, k0, k1 = bessel(f)
            if order:
                p_slope, s_ratio = -1 - p * p0 / p1, s0 / (s * s1)
                outgoing, outgoing_slope, standing, standing_slope = k1, -f * k0 - k1, i1, f * i0 - i1
            else:
                p_slope, s_ratio = -p * p1 / p0, s1 / (s * s0)
                outgoing, outgoing_slope, standing, standing_slope = k0, -f * k1, i0, f * i1
            displacement, stress = _wall_response(order, axial, shear, s * s, p_slope, s_ratio)
            load = density_ratio * shear * displacement
            amplitude = -(outgoing_slope * stress + load * outgoing) / (
                standing_slope * stress + load * standing
            )
            amplitude *= cmath.exp(-2 * f) * (f * f / 2 if order else 1.0)
            for receiver in range(weights.shape[1]):
                returned[row, receiver] += amplitude * weights[column, receiver]


@kernel
def bessel(z: complex) -> tuple[complex, complex, complex, complex]:
    """I_0 and I_1 times exp(-z), and K_0 and K_1 times exp(z), for Re z >= 0.

    SciPy's cannot be called from compiled code, and take ten times as long one by one.
    """
    if abs(z) < _SERIES_LIMIT:
        quarter, term, harmonic = z * z / 4, 1 + 0j, 0.0
        i0, i1, k0 = 1 + 0j, 1 + 0j, 0j
        for n in range(1, int(10 + 1.8 * abs(z))):
            term *= quarter * (1 / (n * n))
            harmonic += 1 / n
            i0 += term
            i1 += term * (1 / (n + 1))
            k0 += term * harmonic
        i1 *= z / 2
        k0 -= (cmath.log(z / 2) + _EULER) * i0
        k1 = (1 / z - i1 * k0) / i0  # the Wronskian
        growth = cmath.exp(z)
        decay = 1 / growth
        return i0 * decay, i1 * decay, k0 * growth, k1 * growth
    inverse, term0, term1 = 1 / (8 * z), 1 + 0j, 1 + 0j
    k0, k1, i0, i1, sign = 1 + 0j, 1 + 0j, 1 + 0j, 1 + 0j, 1.0
    for n in range(1, int(5 + 100 / abs(z))):
        odd, sign = (2 * n - 1) ** 2, -sign
        term0 *= inverse * (-odd / n)
        term1 *= inverse * ((4 - odd) / n)
        k0, k1, i0, i1 = k0 + term0, k1 + term1, i0 + sign * term0, i1 + sign * term1
    # Near the imaginary axis I oscillates, so its decaying half counts too.
    decaying = math.copysign(1.0, z.imag) * 1j * cmath.exp(-2 * z)
    scale = cmath.sqrt(inverse * (4 / math.pi))
    return (
        (i0 + decaying * k0) * scale,
        (i1 - decaying * k1) * scale,
        k0 * scale * math.pi,
        k1 * scale * math.pi,
    )
