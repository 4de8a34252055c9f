"""HDF5 that others wrote: finds the depths, the waveforms and the order of their axes."""

import posixpath
from pathlib import PurePosixPath

from sonicproc.errors import InputError, UsageError, suggest
from sonicproc.io import limits
from sonicproc.io.formats.base import DEPTH_NAME, MIN_SAMPLES, Channel, Pass
from sonicproc.io.formats.hdf5.tree import Tree, split_unit
from sonicproc.io.formats.time_axis import time_parameters
from sonicproc.io.options import InputOptions
from sonicproc.model import HeaderItem

_TIME_NAMES = ("time", "times", "t")
_MAX_AXES = 4


def _stem(path: str) -> str:
    return split_unit(posixpath.basename(path))[0]


def _is_named(path: str, wanted: str) -> bool:
    return f"/{path}".upper().endswith("/" + wanted.upper().lstrip("/"))


def _depth_datasets(tree: Tree, options: InputOptions) -> list[str]:
    vectors = [
        path for path in tree.datasets if tree.length(path) and tree.datasets[path].dtype.kind in "iuf"
    ]
    if options.depth_channel:
        if named := [path for path in vectors if _is_named(path, options.depth_channel)]:
            return named
        raise UsageError(
            f"there is no vector '{options.depth_channel}'. {suggest(options.depth_channel, vectors)}"
        )
    found = [path for path in vectors if DEPTH_NAME.fullmatch(_stem(path))]
    found = found or [path for path in vectors if "DEPT" in _stem(path).upper()]
    folders = [posixpath.dirname(path) for path in found]
    if found and len(set(folders)) == len(folders):
        return found
    if not vectors:
        raise InputError(" ".join(("it holds no depths, so it is not a waveform log.", *tree.warnings)))
    raise UsageError(
        f"it is not clear which dataset holds the depths ({', '.join((found or vectors)[:10])}). "
        "Name it with --depth-channel."
    )


def _nearest_depths(tree: Tree, path: str, depths: list[str]) -> list[str]:
    """Of the depth vectors as long as an axis of `path`, those closest to it in the tree."""
    fitting = [depth for depth in depths if tree.length(depth) in tree.datasets[path].shape]
    shared = {depth: len(posixpath.commonpath([f"/{path}", f"/{depth}"])) for depth in fitting}
    return [depth for depth in fitting if shared[depth] == max(shared.values())]


def _axis_order(path: str, shape: tuple[int, ...], frames: int, options: InputOptions) -> tuple[int, ...]:
    """The axes as depth, component, receiver and time."""
    if len(options.axes) == len(shape):
        roles = ("depth", "component", "receiver", "time")
        order = tuple(options.axes.index(role) for role in roles if role in options.axes)
        if shape[order[0]] != frames:
            raise UsageError(f"/{path} has the shape {shape} and there are {frames} depths. Correct --axes.")
        return order
    others = list(range(len(shape)))
    others.remove(shape.index(frames))
    others.sort(key=lambda axis: shape[axis])
    if len(others) == 3 and shape[others[0]] != 4:
        others[:2] = others[1::-1]
    if shape.count(frames) > 1 or len({shape[axis] for axis in others}) < len(others):
        example = ("depth,time", "depth,receiver,time", "depth,component,receiver,time")[len(shape) - 2]
        raise UsageError(
            f"the axes of /{path}, {shape}, cannot be told apart. Give their order, as in --axes {example}."
        )
    return (shape.index(frames), *others)


def _parameters(tree: Tree, path: str, samples: int) -> dict[str, HeaderItem]:
    """Attributes and small datasets from the root down to `path`, the nearest winning."""
    found: dict[str, HeaderItem] = {}
    for folder in (str(parent)[1:] for parent in reversed(PurePosixPath("/", path).parents)):
        for other, dataset in tree.datasets.items():
            if posixpath.dirname(other) != folder or dataset.dtype.kind not in "iuf":
                continue
            name, origin = _stem(other), f"dataset /{other}"
            if name.lower() in _TIME_NAMES and tree.length(other) == samples <= limits.SAMPLES:
                found |= time_parameters(tree.numbers(other), tree.unit(other), origin)
            elif dataset.size <= limits.RECEIVERS:
                text = ",".join(map(str, tree.numbers(other)))
                found[name.upper()] = HeaderItem(name.upper(), text, tree.unit(other), origin)
        found |= tree.parameters(folder)
    return found | tree.parameters(path)


def _pass(tree: Tree, depth: str, members: list[str], run: int, options: InputOptions) -> Pass:
    frames, folder = tree.length(depth) or 0, posixpath.dirname(depth)
    vectors, channels = {}, {}
    for path in members:
        name = path.removeprefix(f"{folder}/").removesuffix("/waveforms").replace("/", "_")
        dataset = tree.datasets[path]
        if tree.length(path) == frames:
            vectors[posixpath.basename(path)] = path
        elif 2 <= dataset.ndim <= _MAX_AXES and dataset.dtype.kind in "iuf":
            try:
                order = _axis_order(path, dataset.shape, frames, options)
            except UsageError:
                chosen = any(_is_named(path, wanted) or wanted == name for wanted in options.channel)
                if chosen or (not options.channel and max(dataset.shape) >= MIN_SAMPLES):
                    raise
                continue
            shape = tuple(dataset.shape[axis] for axis in order[1:])
            stated = _parameters(tree, path, shape[-1])
            channels[name.upper()] = Channel(
                name, shape, tree.reader(path, order), stated, path, time_last=True
            )
    index = posixpath.basename(depth)
    columns = tree.columns(vectors | {index: depth})
    return Pass(
        folder,
        index.upper(),
        columns,
        channels,
        tree.parameters("") | tree.parameters(folder),
        (tree.well_name(folder),),
        run=run,
    )


def foreign_passes(tree: Tree, options: InputOptions) -> tuple[Pass, ...]:
    """A pass for each depth vector, with the datasets that belong to it."""
    depths = _depth_datasets(tree, options)
    members: dict[str, list[str]] = {depth: [] for depth in depths}
    for path, dataset in tree.datasets.items():
        nearest = _nearest_depths(tree, path, depths)
        if len(nearest) == 1:
            members[nearest[0]].append(path)
        elif nearest and dataset.ndim > 1:
            raise UsageError(
                f"/{path} fits the depths in {' and '.join(nearest)}. Name one with --depth-channel."
            )
    return tuple(_pass(tree, depth, members[depth], run, options) for run, depth in enumerate(depths))
