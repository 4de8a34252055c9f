"""One small well, written by hand in every format that we read."""

import struct

import h5py
import numpy as np

from sonicproc.io.options import InputOptions
from sonicproc.io.recording import open_recording
from sonicproc.model import Geometry
from tests.io.dlis_builder import logical_file, write_dlis
from tests.io.lis_builder import lis_file, write_lis
from tests.support import write_well

FRAMES, RECEIVERS, SAMPLES = 12, 3, 40
TRACES = np.random.default_rng(1).integers(-900, 900, (FRAMES, RECEIVERS, SAMPLES)).astype(np.int16)
DEPTH = 1000 + 0.25 * np.arange(FRAMES)
GEOMETRY = Geometry(10e-6, (1.0, 1.25, 1.5))
FLAGS = {"sample_interval": "10us", "offset": "1m", "spacing": "25cm"}


def load(path, firing=None, **options):
    """The well, and the samples of one firing as the file has them."""
    with open_recording(path, InputOptions.model_validate(options)) as recording:
        well = recording.well
        return well, recording.recorded(well.firing(firing), np.arange(len(well.depth)))


def load_block(path, firing=None, **options):
    with open_recording(path, InputOptions.model_validate(options)) as recording:
        return recording.read(recording.well.firing(firing), np.arange(len(recording.well.depth)))


def saved(path, text, encoding="utf-8"):
    path.write_bytes(text.encode(encoding))
    return path


def las_text(
    depth=DEPTH,
    traces=TRACES,
    name="WF{r}[{s}]",
    base=1,
    gap=" ",
    wrap=0,
    alone=True,
    version="2.0",
    parameters="",
    logs=(),
):
    """`logs` are (curve line, values). `wrap` is the number of values a line."""
    curves = [
        f"{name.format(r=r + 1, s=s + base)}. : Waveform"
        + (f" {{AF;{10 * s}us}}" if version == "3.0" else "")
        for r, s in np.ndindex(traces.shape[1:])
    ]
    lines = ["~Version", f"VERS. {version} :", f"WRAP. {'YES' if wrap else 'NO'} :", "~Well"]
    lines += [f"STRT.M {depth[0]} :", f"STOP.M {depth[-1]} :", "NULL. -999.25 :", "COMP. Société :"]
    lines += ["WELL. WELL : TEST" if version == "1.2" else "WELL. TEST : WELL"]
    lines += ["~Log_Definition" if version == "3.0" else "~Curve", "DEPT.M : Depth"]
    lines += [*(line for line, _ in logs), *curves, "~Parameter", parameters]
    lines += ["~Log_Data | Log_Definition" if version == "3.0" else "~ASCII"]
    for row, frame in enumerate(traces):
        cells = [str(depth[row]), *(str(values[row]) for _, values in logs), *map(str, frame.ravel())]
        if wrap and alone:
            lines.append(cells.pop(0))
        size = wrap or len(cells)
        lines += [gap.join(cells[at : at + size]) for at in range(0, len(cells), size)]
    return "\n".join(lines) + "\n"


def las(path, depth=DEPTH, traces=TRACES, **style):
    return saved(path, las_text(depth, traces, **style))


def ldeo(
    path, depth=DEPTH, traces=TRACES, order=">", tool=6, mode=4, step=0.25, scale=1.0, extra=(), kind="f4"
):
    frames, receivers, samples = traces.shape
    header = struct.pack(f"{order}5i3f", frames, samples, receivers, tool, mode, step, scale, 10)
    rows = np.column_stack([depth, *extra, traces.reshape(frames, -1)]).astype(order + kind)
    path.write_bytes(header.ljust(rows[0].nbytes, b"\0") + rows.tobytes())
    return path


def waf_text(depth, traces):
    lines = [
        "Depth," + ",".join(f"{10 * s:.2f} us" for s in range(traces.shape[1])),
        "m" + ", " * traces.shape[1],
    ]
    return (
        "\n".join(
            [*lines, *(",".join(map(str, [at, *trace])) for at, trace in zip(depth, traces, strict=True))]
        )
        + "\n"
    )


def waf(path, depth=DEPTH, traces=TRACES):
    receivers = range(traces.shape[1])
    paths = [
        saved(path.with_name(f"{path.name}_rx{r + 1}"), waf_text(depth, traces[:, r])) for r in receivers
    ]
    return paths[0]


def own_hdf5(path, depth=DEPTH, traces=TRACES):
    return write_well(path, {"monopole": (traces, GEOMETRY)}, depth)


def foreign_hdf5(path, depth=DEPTH, traces=TRACES):
    with h5py.File(path, "w") as file:
        file["log/MD_m"] = depth
        file["log/Data"] = traces.transpose(2, 0, 1)
    return path


def dlis(path, depth=DEPTH, traces=TRACES, tape_marks=False, **style):
    records = logical_file({"MAIN": [("TDEP", depth, "m"), ("TFWV01", traces, None)]}, **style)
    return write_dlis(path, records, tape_marks)


def dlis_by_receiver(path, depth=DEPTH, traces=TRACES, **style):
    channels = [(f"WF{r + 1}", traces[:, r], None) for r in range(traces.shape[1])]
    return write_dlis(path, logical_file({"MAIN": [("TDEP", depth, "m"), *channels[::-1]]}, **style))


def lis(path, depth=DEPTH, traces=TRACES, tape_marks=False, **style):
    channels = [(f"WF{r + 1}", traces[:, r], "") for r in range(traces.shape[1])]
    return write_lis(path, lis_file([("DEPT", depth, "M"), *channels], **style), tape_marks)


def segy(path, depth=DEPTH, traces=TRACES, order=">", interval=10, fields=None, text="cp037"):
    """`fields` gives the trace headers of a frame and a receiver, as {first byte: (struct code, value)}."""
    frames, receivers, samples = traces.shape

    def usual(frame, receiver):
        place = round(1000 * (depth[frame] + 0.25 - 0.25 * receiver))
        return {9: ("i", frame + 1), 13: ("i", receiver + 1), 41: ("i", -place), 69: ("h", -1000)}

    data = bytearray("C 1 SONIC".ljust(3200).encode(text) + bytes(400))
    struct.pack_into(f"{order}5h", data, 3216, interval, 0, samples, 0, {"i": 3, "f": 5}[traces.dtype.kind])
    struct.pack_into(f"{order}h", data, 3254, 1)
    for frame, receiver in np.ndindex(frames, receivers):
        header = bytearray(240)
        for byte, (code, value) in (
            usual(frame, receiver) | (fields(frame, receiver) if fields else {})
        ).items():
            struct.pack_into(order + code, header, byte - 1, value)
        data += (
            header
            + traces[frame, receiver].astype(order + {"i": "i2", "f": "f4"}[traces.dtype.kind]).tobytes()
        )
    path.write_bytes(data)
    return path


def styled(builder, **style):
    return lambda *given: builder(*given, **style)


BUILDERS = {
    "own hdf5": own_hdf5,
    "foreign hdf5": foreign_hdf5,
    "dlis": dlis,
    "dlis, a channel a receiver": dlis_by_receiver,
    "dlis, five frames a record": styled(dlis, per_record=5),
    "dlis with tape marks": styled(dlis, tape_marks=True),
    "las": las,
    "las 3": styled(las, version="3.0", gap=","),
    "las, wrapped": styled(las, wrap=7),
    "ldeo": ldeo,
    "ldeo, little-endian": styled(ldeo, order="<"),
    "waf": waf,
    "lis": lis,
    "lis with tape marks": styled(lis, tape_marks=True),
    "segy": segy,
    "segy, little-endian": styled(segy, order="<", text="ascii"),
    "ldeo with one more column": lambda path, depth=DEPTH, traces=TRACES: ldeo(
        path, depth, traces, extra=[depth % 7]
    ),
}
