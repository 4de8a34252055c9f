"""A small LIS 79 writer, since no library has one."""

import math
import struct

import numpy as np

from tests.io.tape import tape_image

FLOAT, SHORT, BYTE, TEXT = 68, 79, 66, 65


def lis_float(value):
    """Code 68: a sign, an exponent in excess of 128 and a fraction of 23 bits, complemented if negative."""
    fraction, exponent = math.frexp(-999.25 if math.isnan(value) else value)
    bits = round(fraction * 2**23)
    if bits >= 0:
        return struct.pack(">I", (exponent + 128) << 23 | bits)
    return struct.pack(">I", 1 << 31 | (127 - exponent) << 23 | bits + 2**23)


def padded(text, size):
    return text.encode("cp1252").ljust(size)


def coded(value):
    """The code and the bytes."""
    if isinstance(value, str):
        return TEXT, value.encode("cp1252")
    return (BYTE, bytes([value])) if isinstance(value, int) else (FLOAT, lis_float(value))


def entry(kind, value):
    code, data = coded(value)
    return bytes([kind, len(data), code]) + data


def component(kind, name, value, unit=""):
    code, data = coded(value)
    return bytes([kind, code, len(data), 0]) + padded(name, 4) + padded(unit, 4) + data


def stored(values):
    if values.dtype.kind == "i":
        return np.asarray(values, ">i2").tobytes()
    return b"".join(map(lis_float, np.ravel(values).tolist()))


def lis_file(channels, parameters=None, step=None, fast=(), per_record=1):
    """The (type, body) records of [(name, values, unit), ...], the depth first, and {name: (value, unit)}.

    With a `step` (value, unit), each record has one depth. `fast` channels have several samples a frame.
    """
    label = padded("TEST  .001", 56)
    constants = component(73, "TYPE", "CONS")
    for name, (value, unit) in ({"WN": ("TEST", "")} | (parameters or {})).items():
        constants += component(0, "MNEM", name.ljust(4)) + component(69, "VALU", value, unit)
    (_, depth, depth_unit), entries = channels[0], b""
    if step:
        channels = channels[1:]
        entries = (
            entry(4, 255 if depth[-1] > depth[0] else 1) + entry(8, step[0]) + entry(9, step[1].ljust(4))
        )
        entries += entry(13, 1) + entry(14, depth_unit.ljust(4)) + entry(15, FLOAT)
    blocks = b"".join(
        padded(name, 18)
        + padded(unit, 4)
        + bytes(6)
        + struct.pack(">h3x", len(stored(values[0])))
        + bytes([values.shape[1] if name in fast else 1, SHORT if values.dtype.kind == "i" else FLOAT])
        + bytes(5)
        for name, values, unit in channels
    )
    frames = [b"".join(stored(values[row]) for _, values, _ in channels) for row in range(len(depth))]
    data = [
        (0, lis_float(depth[at]) * bool(step) + b"".join(frames[at : at + per_record]))
        for at in range(0, len(frames), per_record)
    ]
    return [(128, label), (34, constants), (64, entries + entry(0, 0) + blocks), *data, (129, label)]


def write_lis(path, records, tape_marks=False, room=1000):
    blocks = []
    for kind, body in records:
        whole = bytes([kind, 0]) + body
        pieces = [whole[at : at + room] for at in range(0, len(whole), room)]
        for number, piece in enumerate(pieces):
            blocks.append(
                struct.pack(">HH", len(piece) + 4, (number < len(pieces) - 1) | 2 * (number > 0)) + piece
            )
        blocks += [b""] * (tape_marks and kind == 129)
    path.write_bytes(tape_image([*blocks, b""]) if tape_marks else b"".join(blocks))
    return path
