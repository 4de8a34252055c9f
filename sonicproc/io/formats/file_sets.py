"""What formats have in common that spread one firing over several files."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np

from sonicproc.errors import InputError, SonicError
from sonicproc.io.formats.base import Channel
from sonicproc.io.text import unreadable
from sonicproc.model import Array

_DEPTH_DECIMALS = 3  # single precision keeps no more of a deep well's depths


@contextmanager
def member_of_set(member: Path, named: Path) -> Iterator[str]:
    """Puts `member` in front of the block's errors, unless it is the file that the user `named`."""
    label = "" if member == named else f"{member}: "
    try:
        yield label
    except SonicError as error:
        raise InputError(f"{label}{error}") from None
    except OSError as error:
        raise InputError(f"{label}{unreadable(error)}") from None


def on_depths(channel: Channel, own: Array, depth: Array) -> Channel:
    """`channel` at the depths of the set's first file, and absent at those that it lacks."""
    if np.array_equal(own, depth):
        return channel
    # Where the tool stood, the frames of a depth are matched in their order.
    places: dict[float, list[int]] = {}
    for row, value in reversed(list(enumerate(own.round(_DEPTH_DECIMALS).tolist()))):
        places.setdefault(value, []).append(row)
    source = np.array([(places.get(value) or [-1]).pop() for value in depth.round(_DEPTH_DECIMALS).tolist()])
    if (source < 0).all():
        raise InputError("it shares no depth with the first file of its set. Export all at the same depths.")

    def read(rows: Array) -> Array:
        wanted, which = np.unique(np.maximum(source[rows], 0), return_inverse=True)
        held = (source[rows] >= 0).reshape(-1, *[1] * len(channel.shape))
        return np.where(held, channel.read(wanted)[which], np.float32(np.nan))

    return replace(channel, read=read)
