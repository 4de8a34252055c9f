"""The semblance variants of Akhmetsafin and Akhmetsafina (2019). Equation numbers are the paper's.

Panels are (slownesses, samples), and a sample stands for the window that opens there. A frame is
(receivers, samples), `aligned` is from `aligned_traces`, `live` counts receivers, and `window` is in samples.
"""

import numpy as np

from sonicproc.model import Array, Geometry

_TINY = 1e-30  # keeps 0 / 0 at 0, and is within single precision
_NMF_ROUNDS = 15  # few are needed, since each term starts on its own arrival


def aligned_traces(frame: Array, geometry: Geometry, slowness: Array, reach: int, dip_filter: bool) -> Array:
    """The analytic signals y(t + p x_m), as (slownesses, receivers, samples + reach), by Fourier shifts (4).

    The dip filter (10) keeps only f < 1 / (p dx): above that, p cannot be told from a faster wave.
    """
    import scipy.fft

    samples, dt = frame.shape[1], geometry.sample_interval
    longest = int(np.abs(slowness).max() * geometry.aperture / 2 / dt)
    size = scipy.fft.next_fast_len(samples + reach + 2 * longest + 1, real=True)
    frequency = np.fft.rfftfreq(size, dt)
    one_sided = np.where((frequency > 0) & (frequency < geometry.nyquist), 2, 1).astype(np.float32)
    phase = (2 * np.pi * np.outer(slowness, geometry.positions)[..., None] * frequency).astype(np.float32)
    spectra = (
        scipy.fft.rfft(frame.astype(np.float32), size) * one_sided * (np.cos(phase) + 1j * np.sin(phase))
    )
    if dip_filter:
        spectra *= (np.outer(np.abs(slowness), frequency) * geometry.spacing < 1)[:, None, :]
    aligned: Array = scipy.fft.ifft(spectra, size)[..., : samples + reach]
    return aligned


def _window_sums(values: Array, window: int) -> Array:
    running = np.cumsum(values, axis=-1, dtype=np.float64)
    sums: Array = running[..., window - 1 : -1].copy()
    sums[..., 1:] -= running[..., : -window - 1]
    return sums


def _ratio(coherent: Array, total: Array) -> Array:
    # The floor hides the rounding left by the running sums where the traces are zero.
    ratio: Array = np.clip(coherent / (total + 1e-12 * total.max() + _TINY), 0, 1)
    return ratio


def windowed(aligned: Array, live: int, window: int) -> Array:
    """Ordinary semblance (2) of traces aligned with a `reach` of `window`."""
    real = aligned.real
    return _ratio(
        _window_sums(real.sum(axis=1) ** 2, window), live * _window_sums((real**2).sum(axis=1), window)
    )


def windowless(aligned: Array, live: int, window: int) -> Array:
    """Semblance of the analytic signal (8), read half a `window` late so that it lines up with the others."""
    centred = aligned[..., window // 2 : aligned.shape[-1] - window + window // 2]
    return _ratio(np.abs(centred.sum(axis=1)) ** 2, live * (np.abs(centred) ** 2).sum(axis=1))


def window_svd(aligned: Array, live: int, window: int, rank: int) -> Array:
    """Semblance (5) whose numerator uses only the `rank` leading eigenimages of each data window (11).

    The denominator keeps the whole window's energy, or noise would look coherent. Windows are taken every
    quarter of their length, and the panel is interpolated between them.
    """
    hop, samples = max(window // 4, 1), aligned.shape[-1] - window
    windows = np.lib.stride_tricks.sliding_window_view(aligned.real, window, axis=2)[:, :, ::hop]
    data = np.ascontiguousarray(windows.transpose(0, 2, 1, 3))
    power, vectors = np.linalg.eigh(data @ data.transpose(0, 1, 3, 2))
    coherent = (power[..., -rank:] * vectors[..., -rank:].sum(axis=2) ** 2).sum(axis=2)
    coarse = _ratio(coherent, live * power.sum(axis=2))
    return np.array([np.interp(np.arange(samples), hop * np.arange(len(row)), row) for row in coarse])


def svd_components(panel: Array, rank: int) -> Array:
    """The `rank` leading rank-one terms of a panel (12, 13), as (rank, slownesses, samples)."""
    left = np.linalg.eigh(panel.astype(np.float64) @ panel.T)[1][:, : -rank - 1 : -1].T
    components: Array = left[:, :, None] * (left @ panel)[:, None, :]
    return components


def nmf_components(panel: Array, rank: int) -> Array:
    """`rank` non-negative rank-one terms that add up to about the panel (15, 16).

    Alternating least squares (HALS), started from the panel's peaks so that the result is repeatable and
    each term begins on its own arrival.
    """
    left, right = np.zeros((rank, panel.shape[0])), np.zeros((rank, panel.shape[1]))
    rest = panel.astype(np.float64)
    for k in range(rank):
        row = int(np.argmax((rest**4).sum(axis=1)))
        column = int(np.argmax(rest[row]))
        left[k], right[k] = rest[:, column] / (rest[row, column] + _TINY), rest[row]
        rest = np.maximum(rest - np.outer(left[k], right[k]), 0)
    for _ in range(_NMF_ROUNDS):
        for fixed, free, data in ((left, right, panel), (right, left, panel.T)):
            gram, target = fixed @ fixed.T, fixed @ data
            for k in range(rank):
                free[k] = np.maximum(free[k] + (target[k] - gram[k] @ free) / (gram[k, k] + _TINY), 0)
    components: Array = left[:, :, None] * right[:, None, :]
    return components
