"""Arrays as the compressed bytes that `page/data.js` unpacks."""

import zlib
from collections.abc import Iterable, Sequence

import numpy as np

from sonicproc.model import Array
from sonicproc.plots.canvas import DPI
from sonicproc.plots.depth import SLAB
from sonicproc.plots.tracks import Track

_SHADES = (63, 47, 31, 23, 15, 11, 7, 5, 3)  # odd, so that a waveform's zero is one of them
_SAMPLED = (16, 32)  # runs of frames, and their length, from which the size of an image is foreseen
_MOST_COLUMNS = 4096  # of a longer record, neighbouring samples are joined


def _deflated(parts: Iterable[Array]) -> bytes:
    # Measurements do not repeat themselves, so a search for matches would only take time.
    packer = zlib.compressobj(strategy=zlib.Z_RLE, memLevel=9)
    return b"".join([*(packer.compress(part.tobytes()) for part in parts), packer.flush()])


def packed_floats(values: Array) -> bytes:
    """With all their first bytes first, and so on: the last ones hardly change."""
    little = values.astype(values.dtype.newbyteorder("<"))
    return _deflated(little.reshape(-1, 1).view(np.uint8).T)


def packed_series(values: Array) -> bytes:
    """As float32. Fractions lose their last byte, which leaves five digits; flags and codes stay whole."""
    with np.errstate(over="ignore"):
        exact = np.array(values, np.float32)
    rounded = ((exact.view(np.uint32) + np.uint32(0x80)) & np.uint32(0xFFFFFF00)).view(np.float32)
    return packed_floats(np.where(np.floor(exact) < exact, rounded, exact))


def packed_codes(codes: Array) -> bytes:
    """A byte each, with 0 for NaN and 1 for code 0."""
    return _deflated([np.clip(np.nan_to_num(codes + 1.0), 0, 255).astype(np.uint8)])


def column_edges(track: Track) -> Array:
    """Between which each value of the track's image has a column of its own."""
    assert track.image
    low, high, axis = track.scale.low, track.scale.high, track.image.axis
    if axis is None or len(axis) < 2:
        return np.linspace(low, high, int(track.width * DPI))
    edges = np.concatenate(
        [[1.5 * axis[0] - axis[1] / 2], (axis[1:] + axis[:-1]) / 2, [1.5 * axis[-1] - axis[-2] / 2]]
    )
    start = min(max(int(np.searchsorted(edges, low, "right")) - 1, 0), len(edges) - 2)
    edges = edges[start : max(int(np.searchsorted(edges, high)) + 1, start + 2)]
    return edges if len(edges) <= _MOST_COLUMNS else np.linspace(edges[0], edges[-1], _MOST_COLUMNS)


def _levels(track: Track, frames: slice) -> Array:
    """From 0 to 1 along its colours."""
    assert track.image and track.image.scale
    low, high = track.image.scale.low, track.image.scale.high
    return np.asarray(np.clip((track.image.read(frames, column_edges(track)) - low) / (high - low), 0, 1))


def _steps(levels: Array, shades: int) -> Array:
    """Each byte less the one before it in its frame. The bytes are 0 for NaN, and 1 to `shades`."""
    codes = np.nan_to_num(np.rint(levels * (shades - 1)) + 1).astype(np.uint8)
    return np.asarray(np.diff(codes, prepend=np.uint8(0)))


def packed_image(track: Track, frames: int, shades: int) -> bytes:
    slabs = (slice(start, min(start + SLAB, frames)) for start in range(0, frames, SLAB))
    return _deflated(_steps(_levels(track, slab), shades) for slab in slabs)


def affordable_shades(tracks: Sequence[Track], frames: int, budget: float) -> int:
    """The most with which the images fit into `budget` bytes. Every frame and sample is kept regardless."""
    if frames * sum(len(column_edges(track)) for track in tracks) <= budget:
        return _SHADES[0]
    runs, length = _SAMPLED
    starts = np.linspace(0, max(frames - length, 0), runs).astype(int)
    samples = [
        np.concatenate([_levels(track, slice(start, min(start + length, frames))) for start in starts])
        for track in tracks
    ]
    for shades in _SHADES:
        if sum(len(_deflated([_steps(each, shades)])) * frames / len(each) for each in samples) <= budget:
            break
    return shades
