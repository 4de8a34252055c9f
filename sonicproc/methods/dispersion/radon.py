"""The exponentially projected Radon transform at one scale (Aeron, Bose and Valero, section IV)."""

import math
from typing import NamedTuple

import numpy as np

from sonicproc.compiled import index, kernel, single
from sonicproc.model import Array

SAME_DISTANCE = 1e-4  # m; finer than any tool's offsets are stated
_PHASES = 1024  # fractions of a sample at which a window can open
_TAPS = 8  # of the interpolator; `align` spells out this many
_PASSBAND = 0.2  # cycles a sample, within which it is fitted: two bandwidths of the wavelet


class Gather(NamedTuple):
    """An array of receivers, and room for their windows at one time and moveout."""

    positions: Array
    """From the reference receiver, in m."""
    pairs: Array
    """(pairs, 2): every nearer and farther receiver that are apart, the closest together first."""
    windows: Array
    """(receivers, window), filled by `align`. Those of dead receivers are zero."""
    stack: Array
    """(window,) their projection on the model's unit vector, filled by `project`."""
    factors: Array
    """(receivers,) the conjugate of that vector."""
    energies: Array
    samples: Array

    @classmethod
    def of(cls, positions: Array, reach: int) -> "Gather":
        """For windows with `reach` samples on each side."""
        near, far = np.triu_indices(len(positions), 1)
        distance = positions[far] - positions[near]
        order = np.argsort(distance, kind="stable")
        pairs = np.column_stack([near, far])[order[distance[order] > SAME_DISTANCE]]
        receivers, width = len(positions), 2 * reach + 1
        return cls(
            positions,
            np.ascontiguousarray(pairs, np.uint64),
            np.zeros((receivers, width), np.complex64),
            np.zeros(width, np.complex64),
            np.zeros(receivers, np.complex64),
            np.zeros(receivers, np.float32),
            np.zeros(width + _TAPS, np.complex64),
        )


def _interpolators() -> Array:
    """(phases, taps): the least-squares fractional delays for signals within the passband."""
    taps = np.arange(_TAPS) - (_TAPS // 2 - 1)
    wanted = np.sinc(2 * _PASSBAND * (taps[:, None] - np.arange(_PHASES) / _PHASES))
    return np.ascontiguousarray(
        np.linalg.solve(np.sinc(2 * _PASSBAND * (taps[:, None] - taps)), wanted).T, np.float32
    )


_INTERPOLATORS = _interpolators()


@kernel
def align(series: Array, start: int, count: int, middle: float, slope: float, gather: Gather) -> None:
    """Fill the windows, centred on sample middle + slope * position, with `slope` in samples a metre.

    From `start`, complex `series` holds `count` samples of each receiver, which repeat beyond their ends.
    """
    positions, windows, x = gather.positions, gather.windows, gather.samples
    width = windows.shape[1]
    for receiver in range(len(positions)):
        first = math.floor((middle + slope * positions[receiver] - width // 2) * _PHASES + 0.5)
        at, phase = (first // _PHASES - (_TAPS // 2 - 1)) % count, index(first % _PHASES)
        for n in range(index(len(x))):
            x[n] = series[index(start + receiver * count + at)]
            at = at + 1 if at + 1 < count else 0
        t = _INTERPOLATORS
        t0, t1, t2, t3 = t[phase, 0], t[phase, 1], t[phase, 2], t[phase, 3]
        t4, t5, t6, t7 = t[phase, 4], t[phase, 5], t[phase, 6], t[phase, 7]
        a, b, c, d, e, f, g = x[0], x[1], x[2], x[3], x[4], x[5], x[6]
        for n in range(index(width)):
            h = x[n + index(7)]
            real = t0 * a.real + t1 * b.real + t2 * c.real + t3 * d.real
            imaginary = t0 * a.imag + t1 * b.imag + t2 * c.imag + t3 * d.imag
            real += t4 * e.real + t5 * f.real + t6 * g.real + t7 * h.real
            imaginary += t4 * e.imag + t5 * f.imag + t6 * g.imag + t7 * h.imag
            windows[index(receiver), n] = complex(real, imaginary)
            a, b, c, d, e, f, g = b, c, d, e, f, g, h


@kernel
def project(gather: Gather, guess: float) -> tuple[float, float, float]:
    """The semblance, alpha (Np/m) and k (rad/m) of windows that should vary as exp(-(alpha + i k) position).

    Pairs that are one distance d apart are pooled into R11, R22 and R12 = sum far conj(near), and give

        alpha = -ln[(sqrt((R11 - R22)^2 + 4 |R12|^2) - R11 + R22) / (2 |R12|)] / d,    k = -angle(R12) / d.

    Distances are averaged with weights d^2 |R12|. Each takes its cycle from the shorter ones, and the
    shortest from `guess`.
    """
    positions, pairs, windows, stack, factors, energies, _ = gather
    receivers, width = index(len(windows)), index(len(stack))
    for row in range(receivers):
        energy = single(0)
        for n in range(width):
            energy += windows[row, n].real ** 2 + windows[row, n].imag ** 2
        energies[row] = energy
    alpha, k, weight = 0.0, guess, 0.0
    r11, r22, r12 = 0.0, 0.0, 0j
    for pair in range(len(pairs)):
        near, far = pairs[pair, 0], pairs[pair, 1]
        if energies[near] > 0 and energies[far] > 0:
            product = np.complex64(0)
            for n in range(width):
                product += windows[far, n] * windows[near, n].conjugate()
            r11, r22, r12 = r11 + energies[near], r22 + energies[far], r12 + complex(product)
        d = positions[far] - positions[near]
        if (
            pair + 1 < len(pairs)
            and positions[pairs[pair + 1, 1]] - positions[pairs[pair + 1, 0]] < d + SAME_DISTANCE
        ):
            continue
        size = math.sqrt(r12.real**2 + r12.imag**2)
        if size > 0:
            weight += d * d * size
            share = d * size / weight
            # The same as the logarithm above, without its cancellation.
            difference = abs(r11 - r22) / (2 * size)
            loss = math.copysign(math.log(difference + math.sqrt(1 + difference * difference)), r11 - r22)
            turn = -math.atan2(single(r12.imag), single(r12.real)) - k * d
            alpha += share * (loss - alpha * d)
            k += share * (turn - 2 * math.pi * np.rint(turn / (2 * math.pi)))
        r11, r22, r12 = 0.0, 0.0, 0j
    if not weight > 0:
        return 0.0, alpha, k
    norm, total, coherent = 0.0, 0.0, 0.0
    for row in range(receivers):
        size, turn = math.exp(-alpha * positions[row]) * (energies[row] > 0), single(k * positions[row])
        factors[row] = complex(size * math.cos(turn), size * math.sin(turn))
        norm, total = norm + size * size, total + energies[row]
    for row in range(receivers):
        factors[row] *= single(1 / math.sqrt(norm))
    for n in range(width):
        summed = np.complex64(0)
        for row in range(receivers):
            summed += factors[row] * windows[row, n]
        stack[n] = summed
        coherent += float(summed.real**2 + summed.imag**2)
    return coherent / total, alpha, k


@kernel
def remaining_moveout(gather: Gather) -> tuple[float, complex, float]:
    """One Gauss-Newton step towards the greatest semblance, after `project`.

    With b the stack, a window that is late by tau x holds -tau x b' too. The part of b' along b, c b, has
    passed for alpha + i k, which is too large by tau c. The rest gives tau by least squares.

    Returns tau in samples a metre, c a sample, and the share by which the semblance rises.
    """
    positions, _, windows, stack, factors, _, slope = gather
    receivers, width = len(windows), len(stack)
    energy, along = 1e-30, 0j
    slope[0] = slope[width - 1] = 0  # a one-sided difference would add more noise than signal
    for n in range(1, width - 1):
        change = (stack[n + 1] - stack[n - 1]) * 0.5
        if 1 < n < width - 2:
            change += (change - (stack[n + 2] - stack[n - 2]) * 0.25) * (1 / 3)
        slope[n] = change
        energy += stack[n].real ** 2 + stack[n].imag ** 2
        along += change * stack[n].conjugate()
    along, steepness = along * (1 / energy), 1e-30
    for n in range(1, width - 1):
        slope[n] -= along * stack[n]
        steepness += slope[n].real ** 2 + slope[n].imag ** 2
    middle = spread = moment = 0.0
    for row in range(receivers):
        middle += (factors[row].real ** 2 + factors[row].imag ** 2) * positions[row]
    for row in range(index(receivers)):
        product, lever = np.complex64(0), positions[row] - middle
        for n in range(index(width)):
            product += windows[row, n] * slope[n].conjugate()
        moment += lever * (factors[row] * product).real
        spread += (factors[row].real ** 2 + factors[row].imag ** 2) * lever * lever
    tau = -moment / (spread * steepness + 1e-60)
    return tau, along, -tau * moment / energy
