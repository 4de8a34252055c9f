"""The groups and datasets that are really inside an HDF5 file, and how to read them."""

import math
import posixpath
from collections.abc import Mapping
from typing import Any

import h5py
import numpy as np

from sonicproc import units
from sonicproc.errors import InputError
from sonicproc.io import limits
from sonicproc.io.formats.base import Column, Read
from sonicproc.io.formats.hdf5.library import library_errors, require_filters
from sonicproc.io.formats.hdf5.packing import Packing
from sonicproc.io.text import as_text
from sonicproc.model import Array, HeaderItem

_UNIT_KEYS = ("units", "unit", "uom")
_CACHE_SLOTS, _CACHE_BYTES = 10_007, 2**26
_WELL_KEYS = ("well", "well_name", "wellname")


def split_unit(name: str) -> tuple[str, str]:
    """The name and unit in a name such as `sample_interval_us` or `Depth (ft)`."""
    stem, _, last = "_".join(name.replace("(", " ").replace("[", " ").strip(")]").split()).rpartition("_")
    return (stem, last) if stem and units.identify(last) else (name, "")


def _attribute_text(value: Any) -> str:
    return ",".join(as_text(item) for item in np.ravel(value)[: limits.RECEIVERS + 1])


def _is_bare_dimension(dataset: Any) -> bool:
    """netCDF stores an axis without coordinates as a dataset of zeros."""
    return as_text(dataset.attrs.get("NAME")).startswith("This is a netCDF dimension but not")


class Tree:
    """Objects by path, with no leading slash. Whatever is stored in another file is left out."""

    def __init__(self, file: h5py.File) -> None:
        self.groups: dict[str, Any] = {"": file}
        self.datasets: dict[str, Any] = {}
        links: dict[str, Any] = {}

        def note(path: str, link: Any) -> bool | None:
            links[path] = link
            return len(links) > limits.HDF5_OBJECTS or None

        file.visititems_links(note)
        limits.check(len(links), limits.HDF5_OBJECTS, "or more datasets and groups")
        outside = []
        for path, link in links.items():
            target = path
            if isinstance(link, h5py.SoftLink):
                target = posixpath.normpath(posixpath.join("/", posixpath.dirname(path), link.path))[1:]
            item = file[target] if isinstance(links.get(target), h5py.HardLink) else None
            if isinstance(item, h5py.Group):
                self.groups[as_text(path)] = item
            elif item is None or (isinstance(item, h5py.Dataset) and (item.is_virtual or item.external)):
                outside.append(as_text(path))
            elif isinstance(item, h5py.Dataset) and item.shape is not None and not _is_bare_dimension(item):
                self.datasets[as_text(path)] = item
        self.warnings: tuple[str, ...] = ()
        if outside:
            self.warnings = (f"links out of the file are not followed: {', '.join(outside[:5])}.",)

    def length(self, path: str) -> int | None:
        """The length of a vector, which MATLAB stores as a matrix; None for any other shape."""
        shape = self.datasets[path].shape
        return int(max(shape)) if shape and max(shape) == math.prod(shape) else None

    def attribute(self, item: Any, *keys: str) -> str:
        by_lower = {as_text(key).lower(): key for key in item.attrs}
        return next((_attribute_text(item.attrs[by_lower[key]]) for key in keys if key in by_lower), "")

    def unit(self, path: str) -> str:
        return self.attribute(self.datasets[path], *_UNIT_KEYS) or split_unit(posixpath.basename(path))[1]

    def well_name(self, group: str = "") -> HeaderItem:
        names = (self.attribute(self.groups[path], *_WELL_KEYS) for path in (group, ""))
        return HeaderItem("WELL", next(filter(None, names), ""))

    def parameters(self, path: str) -> dict[str, HeaderItem]:
        """An object's attributes by upper-case name, with a unit at the end of a name split off."""
        attributes = (self.groups[path] if path in self.groups else self.datasets[path]).attrs
        found = {}
        for key in attributes:
            name, unit = split_unit(as_text(key))
            origin = f"attribute {as_text(key)} of /{path}"
            found[name.upper()] = HeaderItem(name.upper(), _attribute_text(attributes[key]), unit, origin)
        return found

    def _checked(self, path: str) -> Any:
        dataset = self.datasets[path]
        chunk = math.prod(dataset.chunks or (0,)) * dataset.dtype.itemsize
        limits.check(chunk, limits.HDF5_CHUNK_BYTES, f"bytes in a chunk of /{path}")
        require_filters(dataset, path)
        return dataset

    def numbers(self, path: str) -> Array:
        """All the values of a dataset in a row, as they are meant and not as they are packed."""
        dataset = self._checked(path)
        return Packing.of(dataset, path).unpacked(np.ravel(dataset[()]), np.dtype(np.float64))

    def columns(self, paths: Mapping[str, str]) -> dict[str, Column]:
        """Those of the vectors at `paths` that hold numbers or text."""
        datasets = {name: self._checked(path) for name, path in paths.items()}
        limits.check(max(dataset.size for dataset in datasets.values()), limits.FRAMES, "frames")
        size = sum(dataset.size * dataset.dtype.itemsize for dataset in datasets.values())
        limits.check(size, limits.LOG_BYTES, "bytes of ordinary logs")
        columns = {}
        for name, dataset in datasets.items():
            if dataset.dtype.kind in "biuf":
                values = self.numbers(paths[name])
            elif h5py.check_string_dtype(dataset.dtype):
                values = np.array([as_text(item) for item in dataset[()].ravel()], dtype=str)
            else:
                continue
            description = self.attribute(dataset, "description", "long_name")
            columns[name.upper()] = Column(values, self.unit(paths[name]), description)
        return columns

    def _with_cache(self, path: str, depth_axis: int) -> Any:
        """The dataset, with room for every chunk of two stretches of depth, so that each is unpacked once."""
        dataset = self._checked(path)
        if not dataset.chunks or not dataset.size:
            return dataset
        counts = [-(-length // chunk) for length, chunk in zip(dataset.shape, dataset.chunks, strict=True)]
        chunks = 2 * math.prod(counts) // counts[depth_axis]
        size = chunks * math.prod(dataset.chunks) * dataset.dtype.itemsize
        access = h5py.h5p.create(h5py.h5p.DATASET_ACCESS)
        access.set_chunk_cache(_CACHE_SLOTS, min(size, _CACHE_BYTES), 0)
        name = h5py.h5i.get_name(dataset.id)
        # The cache is set when a dataset is first opened.
        dataset.id.close()
        self.datasets[path] = h5py.Dataset(h5py.h5d.open(self.groups[""].id, name, access), readonly=True)
        return self.datasets[path]

    def reader(self, path: str, order: tuple[int, ...]) -> Read:
        """Reads frames of a dataset with its axes put in `order`, which starts with that of depth."""
        dataset = self._with_cache(path, order[0])
        if dataset.dtype.kind not in "iuf":
            raise InputError(f"/{path} does not hold plain numbers. Save waveforms as integers or floats.")
        packing = Packing.of(dataset, path).for_waveforms()
        # Single precision holds any 16-bit sample.
        floats = np.promote_types(dataset.dtype.newbyteorder("="), np.float32)
        leading = (slice(None),) * order[0]

        def read(rows: Array) -> Array:
            # Slices are much quicker than a list of rows.
            runs = np.split(rows, np.flatnonzero(np.diff(rows) != 1) + 1)
            with library_errors():
                pieces = [dataset[(*leading, slice(run[0], run[-1] + 1))].transpose(order) for run in runs]
            return packing.unpacked(pieces[0] if len(pieces) == 1 else np.concatenate(pieces), floats)

        return read
