"""The exponentially projected Radon transform at one scale (Aeron, Bose and Valero, section IV)."""

import cmath
import math

import numpy as np

from sonicproc.compiled import kernel
from sonicproc.model import Array

SAME_DISTANCE = 1e-4  # m; finer than any tool's offsets are stated


def receiver_pairs(positions: Array) -> Array:
    """(pairs, 2): every nearer and farther receiver that are apart, the closest together first."""
    near, far = np.triu_indices(len(positions), 1)
    distance = positions[far] - positions[near]
    order = np.argsort(distance, kind="stable")
    return np.ascontiguousarray(np.column_stack([near, far])[order[distance[order] > SAME_DISTANCE]])


@kernel
def align(
    series: Array, low: int, count: int, positions: Array, middle: float, slope: float, aligned: Array
) -> None:
    """Fill `aligned` with windows centred on sample middle + slope * position, by cubic interpolation.

    `series` is complex (receivers, samples), of which `count` from `low` are this scale's. `positions` are
    in m, `slope` is in samples a metre, and `aligned` is (receivers, window).
    """
    width = aligned.shape[1]
    for receiver in range(len(positions)):
        first = middle + slope * positions[receiver] - width // 2
        whole = math.floor(first)
        u = first - whole
        w0, w1 = -u * (u - 1) * (u - 2) / 6, (u + 1) * (u - 1) * (u - 2) / 2
        w2, w3 = -(u + 1) * u * (u - 2) / 2, (u + 1) * u * (u - 1) / 6
        at = (whole - 1) % count
        a = b = c = 0j
        for n in range(-3, width):
            d = complex(series[receiver, low + at])
            if n >= 0:
                real = w0 * a.real + w1 * b.real + w2 * c.real + w3 * d.real
                aligned[receiver, n] = complex(real, w0 * a.imag + w1 * b.imag + w2 * c.imag + w3 * d.imag)
            a, b, c = b, c, d
            at = at + 1 if at + 1 < count else 0


@kernel
def project(
    aligned: Array, positions: Array, pairs: Array, guess: float, stack: Array
) -> tuple[float, float, float]:
    """The semblance, alpha (Np/m) and k (rad/m) of rows that should vary as exp(-(alpha + i k) position).

    Pairs that are one distance d apart are pooled into R11, R22 and R12 = sum far conj(near), and give

        alpha = -ln[(sqrt((R11 - R22)^2 + 4 |R12|^2) - R11 + R22) / (2 |R12|)] / d,    k = -angle(R12) / d.

    Distances are averaged with weights d^2 |R12|. Each takes its cycle from the shorter ones, and the
    shortest from `guess`. `stack` receives the projection on the model's unit vector. Dead rows are zero.
    """
    receivers, width = aligned.shape
    energies = np.zeros(receivers)
    for row in range(receivers):
        for n in range(width):
            energies[row] += aligned[row, n].real ** 2 + aligned[row, n].imag ** 2
    alpha, k, weight = 0.0, guess, 0.0
    r11, r22, r12 = 0.0, 0.0, 0j
    for pair in range(len(pairs)):
        near, far = pairs[pair, 0], pairs[pair, 1]
        if energies[near] > 0 and energies[far] > 0:
            r11, r22 = r11 + energies[near], r22 + energies[far]
            for n in range(width):
                r12 += aligned[far, n] * aligned[near, n].conjugate()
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
            alpha += share * (math.asinh((r11 - r22) / (2 * size)) - alpha * d)
            k += share * ((math.pi - math.atan2(r12.imag, r12.real) - k * d) % (2 * math.pi) - math.pi)
        r11, r22, r12 = 0.0, 0.0, 0j
    norm, total, coherent = 0.0, 0.0, 0.0
    for n in range(width):
        stack[n] = 0
    for row in range(receivers):
        if energies[row] > 0:
            factor = cmath.exp(complex(-alpha, k) * positions[row])
            norm, total = norm + factor.real**2 + factor.imag**2, total + energies[row]
            for n in range(width):
                stack[n] += factor * aligned[row, n]
    for n in range(width):
        stack[n] *= 1 / math.sqrt(norm)
        coherent += stack[n].real ** 2 + stack[n].imag ** 2
    return (coherent / total if weight > 0 else 0.0), alpha, k
