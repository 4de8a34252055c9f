"""A maximum that vectorises."""

import numpy as np

from sonicproc.compiled import index, single, subroutine
from sonicproc.model import Array


@subroutine
def largest_magnitude(values: Array) -> float:
    """The largest absolute value of contiguous float32 `values`.

    Magnitudes order as their bits do, and only the integer maximum vectorises while NaN keeps its meaning.
    """
    bits, most = values.view(np.int32), np.int32(0)
    for n in range(index(len(bits))):
        most = max(most, np.int32(bits[n] & 0x7FFFFFFF))
    largest: float = np.int32(most).view(single)
    return largest
