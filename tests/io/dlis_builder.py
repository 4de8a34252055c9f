"""A small RP66 writer. dliswriter cannot make 2-D channels, odd codes or records of several frames."""

import struct

import numpy as np

from tests.io.tape import tape_image

CODES = {"f4": 2, "f8": 7, "i2": 13, "i4": 14}
IBM_FLOAT, ASCII = 5, 20


def uvari(number):
    return (
        bytes([number])
        if number < 128
        else struct.pack(">H", number | 0x8000)
        if number < 16384
        else struct.pack(">I", number | 0xC0000000)
    )


def ident(text):
    data = text.encode("cp1252", errors="surrogateescape")
    return bytes([len(data)]) + data


def obname(name, copy=0):
    return b"\x01" + bytes([copy]) + ident(name)


def attribute(value):
    """`value` is None, an item or a list, or one of those with a unit."""
    value, unit = value if isinstance(value, tuple) else (value, "")
    if value is None:
        return b"\x00"
    items = value if isinstance(value, list) else [value]
    code, pack = {
        str: (19, ident),
        int: (18, uvari),
        float: (7, struct.Struct(">d").pack),
        bytes: (23, bytes),
    }[type(items[0])]
    return b"\x2f" + uvari(len(items)) + bytes([code]) + ident(unit) + b"".join(map(pack, items))


def object_set(kind, labels, objects):
    body = b"\xf0" + ident(kind) + b"".join(b"\x30" + ident(label) for label in labels)
    return body + b"".join(b"\x70" + name + b"".join(map(attribute, values)) for name, values in objects)


def visible_records(body, kind, explicit, room=1000):
    pieces = [body[at : at + room] for at in range(0, len(body), room)]
    for number, piece in enumerate(pieces):
        pad = max(12 - len(piece), len(piece) % 2)
        flags = 0x80 * explicit | 0x40 * (number > 0) | 0x20 * (number < len(pieces) - 1) | (pad > 0)
        segment = struct.pack(">HBB", len(piece) + pad + 4, flags, kind) + piece + bytes([pad]) * pad
        yield struct.pack(">H", len(segment) + 4) + b"\xff\x01" + segment


def ibm(values):
    """Whole numbers under 65,536 as IBM floats."""
    words = (values < 0).astype(np.uint32) << 31 | np.uint32(68 << 24) | abs(values).astype(np.uint32) << 8
    shifts = sum((abs(values) < 16**digits).astype(np.uint32) for digits in (1, 2, 3))
    normal = (words & 0xFF000000) - (shifts << 24) | (words & 0xFFFFFF) << (4 * shifts)
    return np.where(values == 0, 0, normal).astype(">u4")


def logical_file(
    frames,
    parameters=None,
    well="TEST",
    index_type="BOREHOLE-DEPTH",
    per_record=1,
    unused=(),
    as_ibm=(),
    axis=None,
    shapes=None,
    again=(),
):
    """Visible records of {frame name: [(channel, values, unit), ...]} and {parameter: (value, unit)}.

    Text goes into frames as it is, so it must begin with its length. `again` has second definitions of the
    first channel, as (code, unit).
    """
    channels, frame_objects, data = [], [], []
    for frame, members in frames.items():
        names = []
        for name, values, unit in members:
            names.append(obname(name, len(channels)))
            code = (
                IBM_FLOAT
                if name in as_ibm
                else ASCII
                if values.dtype.kind == "S"
                else CODES[values.dtype.str[1:]]
            )
            shape = (shapes or {}).get(name) or list(values.shape[:0:-1]) or [1]
            channels.append(
                (names[-1], [code, unit, shape, obname("T") if axis and values.ndim > 1 else None])
            )
        _, index, unit = members[0]
        frame_objects.append(
            (obname(frame), [names, index_type, (float(index.min()), unit), (float(index.max()), unit)])
        )
        stored = [
            ibm(values) if name in as_ibm else values.astype(values.dtype.newbyteorder(">"))
            for name, values, _ in members
        ]
        rows = [
            uvari(row + 1) + b"".join(values[row : row + 1].tobytes() for values in stored)
            for row in range(len(index))
        ]
        data += [
            obname(frame) + b"".join(rows[at : at + per_record]) for at in range(0, len(rows), per_record)
        ]
    channels += [(obname(name), [13, None, [512, 8], None]) for name in unused]
    channels += [(channels[0][0], [code, unit, [1], None]) for code, unit in again]
    sets = [
        (0, object_set("FILE-HEADER", ["SEQUENCE-NUMBER", "ID"], [(obname("0"), ["1", "TEST"])])),
        (1, object_set("ORIGIN", ["WELL-NAME", "COMPANY"], [(obname("O"), [well, "ACME"])])),
        (2, object_set("AXIS", ["SPACING"], [(obname("T"), [axis])])),
        (
            5,
            object_set(
                "PARAMETER",
                ["VALUES"],
                [(obname(k), [v]) for k, v in (parameters or {"BHS": "OPEN"}).items()],
            ),
        ),
        (3, object_set("CHANNEL", ["REPRESENTATION-CODE", "UNITS", "DIMENSION", "AXIS"], channels)),
        (4, object_set("FRAME", ["CHANNELS", "INDEX-TYPE", "INDEX-MIN", "INDEX-MAX"], frame_objects)),
    ]
    records = [record for kind, body in sets for record in visible_records(body, kind, True)]
    return records + [record for body in data for record in visible_records(body, 0, False)]


def write_dlis(path, records, tape_marks=False):
    blocks = [b"   1V1.00RECORD 8192" + b"TEST".ljust(60), *records]
    path.write_bytes(tape_image([*blocks, b"", b""]) if tape_marks else b"".join(blocks))
    return path
