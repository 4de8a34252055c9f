"""Spectra at a few chosen frequencies, which need not be those of an FFT.

A BLAS product would round each row by its place in the block, and could not skip what a window has zeroed.
"""

from functools import lru_cache

import numpy as np

from sonicproc.compiled import index, kernel, single
from sonicproc.model import Array

_RUN = 32  # samples: the span that is summed is rounded out to whole runs, which fill the vector registers


def spectra(waveforms: Array, start: float, interval: float, frequencies: Array) -> Array:
    """(frames, receivers, frequencies): sum x(t) exp(-i 2 pi f t) dt, in single precision.

    `waveforms` are (frames, receivers, samples), whose first is at time `start` (s).
    """
    frames, receivers, samples = waveforms.shape
    cosines, sines = _phasors(samples, start, interval, np.asarray(frequencies, float).tobytes())
    held = (waveforms != 0).any(axis=1)
    first, after = held.argmax(axis=1), held[:, ::-1].argmax(axis=1)
    spans = np.column_stack([first - first % _RUN, samples - after + after % _RUN]).astype(index)
    summed = np.empty((frames, receivers, len(frequencies)), np.complex64)
    _sum(np.ascontiguousarray(waveforms, np.float32), spans, cosines, sines, summed)
    return summed


@lru_cache(maxsize=4)
def _phasors(samples: int, start: float, interval: float, frequencies: bytes) -> Array:
    phase = -2 * np.pi * np.outer(np.frombuffer(frequencies), start + interval * np.arange(samples))
    return np.array([interval * np.cos(phase), interval * np.sin(phase)], np.float32)


@kernel
def _sum(waveforms: Array, spans: Array, cosines: Array, sines: Array, summed: Array) -> None:
    """Four traces share each sweep over a frequency's phasors."""
    last = waveforms.shape[1] - 1
    for frame in range(len(waveforms)):
        x = waveforms[frame]
        for at in range(len(cosines)):
            for a in range(0, last + 1, 4):
                b, c, d = min(a + 1, last), min(a + 2, last), min(a + 3, last)
                ar = ai = br = bi = cr = ci = dr = di = single(0)
                for n in range(spans[frame, 0], spans[frame, 1]):
                    cosine, sine = cosines[at, n], sines[at, n]
                    ar, ai = ar + x[a, n] * cosine, ai + x[a, n] * sine
                    br, bi = br + x[b, n] * cosine, bi + x[b, n] * sine
                    cr, ci = cr + x[c, n] * cosine, ci + x[c, n] * sine
                    dr, di = dr + x[d, n] * cosine, di + x[d, n] * sine
                summed[frame, a, at], summed[frame, b, at] = complex(ar, ai), complex(br, bi)
                summed[frame, c, at], summed[frame, d, at] = complex(cr, ci), complex(dr, di)
