"""HDF5: our own layout here, and anybody else's in `foreign`."""

from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING

from sonicproc.errors import InputError
from sonicproc.io.formats.base import Channel, Contents, Pass, check_version
from sonicproc.io.options import InputOptions
from sonicproc.io.text import as_text
from sonicproc.model import HeaderItem

if TYPE_CHECKING:
    from sonicproc.io.formats.hdf5.tree import Tree

_SIGNATURE = b"\x89HDF\r\n\x1a\n"
# After a user block, such as MATLAB's.
_SIGNATURE_PLACES = (0, *(2**power for power in range(9, 16)))


def recognises(head: bytes) -> bool:
    return any(head.startswith(_SIGNATURE, place) for place in _SIGNATURE_PLACES)


def _own_layout(tree: "Tree", firings: list[str]) -> Pass:
    frames = tree.datasets["depth"].shape[0]
    channels = {}
    for name in firings:
        path = f"{name}/waveforms"
        shape = tree.datasets[path].shape
        if len(shape) != 3 or shape[0] != frames:
            raise InputError(
                f"/{path} has the shape {shape}, not ({frames} frames, receivers, samples). "
                "Correct the file, or give its order with --axes."
            )
        channels[name.upper()] = Channel(
            name, shape[1:], tree.reader(path, (0, 1, 2)), tree.parameters(name), path, time_last=True
        )
    logs = [path for path in tree.datasets if path.startswith("curves/") and tree.length(path) == frames]
    columns = tree.columns({path.removeprefix("curves/"): path for path in logs} | {"depth": "depth"})
    lines = tree.groups["header"].attrs.items() if "header" in tree.groups else ()
    header = [HeaderItem(as_text(name), *map(as_text, parts[:3])) for name, parts in lines]
    return Pass("", "DEPTH", columns, channels, tree.parameters(""), (tree.well_name(), *header))


def scan(path: Path, options: InputOptions, stack: ExitStack) -> Contents:
    from sonicproc.io.formats.hdf5.foreign import foreign_passes
    from sonicproc.io.formats.hdf5.library import library_errors, open_file
    from sonicproc.io.formats.hdf5.tree import Tree

    with library_errors():
        file = stack.enter_context(open_file(path))
        tree = Tree(file)
        if as_text(file.attrs.get("content")) == "arrays":
            raise InputError("this holds results saved with --arrays, not waveforms. Name the well's file.")
        firings = [name for name in map(as_text, file) if f"{name}/waveforms" in tree.datasets]
        stated = any({"source", "offsets_m"} & set(tree.groups[name].attrs) for name in firings)
        if stated or "depth" in tree.datasets:
            check_version(as_text(file.attrs.get("format_version", 1)))
        if stated and "depth" in tree.datasets and tree.datasets["depth"].ndim == 1 and not options.axes:
            return Contents("HDF5 (sonicproc layout)", (_own_layout(tree, firings),), tree.warnings)
        return Contents("HDF5", foreign_passes(tree, options), tree.warnings)
