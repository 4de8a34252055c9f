"""The papers' equations, one at a time and with no regard for speed."""

import numpy as np
from scipy.linalg import hankel


def prony_poles(x, order):
    """Ellefsen et al., (A-13) and (A-7)."""
    past = [[x[n - m] for m in range(1, order + 1)] for n in range(order, len(x))]
    return np.roots([1, *np.linalg.lstsq(past, -x[order:])[0]])


def pencil_poles(x, order):
    def forward(series):
        rows = len(series) // 2 + 1
        u = np.linalg.svd(hankel(series[:rows], series[rows - 1 :]))[0][:, :order]
        return np.linalg.eigvals(np.linalg.pinv(u[:-1]) @ u[1:])

    twins = 1 / forward(x[::-1].conj()).conj()
    return np.array([z * np.sqrt(min(twins / z, key=lambda r: abs(np.log(r)))) for z in forward(x)])


def amplitudes(x, poles):
    """(A-14), and the energy that is left."""
    vandermonde = np.vander(poles, len(x), increasing=True).T
    h = np.linalg.lstsq(vandermonde, x)[0]
    return h, np.sum(abs(x - vandermonde @ h) ** 2)


def prony_frame(traces, geometry, frequencies):
    """The strongest pole's phase slowness at each frequency, trying every order. No window, no linking."""
    slowness, count = [], len(traces)
    for frequency in frequencies:
        x = traces @ np.exp(-2j * np.pi * frequency * geometry.times(traces.shape[1]))
        to_beat = np.inf
        for order in range(1, (count + 1) // 2):
            poles = pencil_poles(x, order)
            h, residual = amplitudes(x, poles)
            to_beat *= (0.02 / count) ** (1 / (count - 2 * order))
            if residual < to_beat:
                to_beat, pole = residual, poles[abs(h).argmax()]
        slowness.append(-np.angle(pole) % (2 * np.pi) / geometry.spacing / (2 * np.pi * frequency))
    return np.array(slowness)


def coefficients(traces, interval, centre, omega0, delays=0.0):
    """Aeron et al., (5): each trace's Morlet coefficients at one scale, read `delays` seconds later."""
    f = np.fft.fftfreq(2 * traces.shape[1], interval)
    wavelet = (
        np.exp(-0.5 * (omega0 * (f / centre - 1)) ** 2) * (f > 0) * np.sqrt(omega0 / centre / np.pi**0.5)
    )
    return np.fft.ifft(np.fft.fft(traces, len(f)) * wavelet * np.exp(2j * np.pi * np.outer(delays, f)))


def projected_semblance(y, positions):
    """(11), (12) and the semblance of section IV-B, for the aligned windows `y` of an even array."""
    delta = positions[1] - positions[0]
    r11, r22, r12 = np.vdot(y[:-1], y[:-1]).real, np.vdot(y[1:], y[1:]).real, np.vdot(y[:-1], y[1:])
    alpha = -np.log((np.sqrt((r11 - r22) ** 2 + 4 * abs(r12) ** 2) - r11 + r22) / (2 * abs(r12))) / delta
    phi = -np.angle(r12) / delta
    stack = np.exp(-(alpha - 1j * phi) * positions) @ y
    return np.sum(abs(stack) ** 2) / np.exp(-2 * alpha * positions).sum() / np.sum(abs(y) ** 2), alpha, phi


def eprt_frame(traces, geometry, centres, omega0):
    """Section V for one mode, without bias correction: the phase slowness at each of `centres`."""
    interval, positions = geometry.sample_interval, geometry.positions - geometry.positions[-1]
    envelopes = [abs(coefficients(traces[-1:], interval, centre, omega0)[0]) for centre in centres]
    start = int(np.argmax([np.sum(envelope**2) for envelope in envelopes]))
    group, phase = np.empty((2, len(centres)))
    for scale in (*range(start, len(centres)), *range(start - 1, -1, -1)):
        before = scale - np.sign(scale - start)
        moveouts = (
            np.linspace(2e-4, 2e-3, 91) if scale == start else group[before] * np.linspace(0.9, 1.1, 21)
        )
        reach = round(2.5 * omega0 / (2 * np.pi * centres[scale] * interval))
        window = envelopes[scale].argmax() + np.arange(-reach, reach + 1)
        aligned = (coefficients(traces, interval, centres[scale], omega0, p * positions) for p in moveouts)
        fits = [projected_semblance(y.take(window, axis=1, mode="wrap"), positions) for y in aligned]
        best = np.argmax([fit[0] for fit in fits])
        group[scale], phase[scale] = (
            moveouts[best],
            moveouts[best] + fits[best][2] / (2 * np.pi * centres[scale]),
        )
    return phase
