"""Tape images, in which both DLIS and LIS files can come."""

import struct


def tape_image(blocks):
    """Each block behind a mark that points to its neighbours. An empty block ends a file."""
    data, previous = bytearray(), 0
    for block in blocks:
        mark = struct.pack("<III", not block, previous, len(data) + 12 + len(block))
        previous = len(data)
        data += mark + block
    return data
