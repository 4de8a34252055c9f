"""A log as pandas and xarray hold one. Neither library is needed until then."""

import os
from importlib import import_module
from typing import TYPE_CHECKING, Any

import numpy as np

from sonicproc.errors import InputError, UsageError

if TYPE_CHECKING:
    from sonicproc.model import Log

ARRAYS_VERSION = 1
"""Of the file that `io/writers/arrays.py` writes."""
_SAME_DEPTH = 1e-3  # metres; a log that was read back has rounded depths


def _library(name: str) -> Any:
    try:
        return import_module(name)
    except ImportError:
        raise UsageError(f"this needs {name}. Install it with: pip install 'sonicproc[{name}]'") from None


def data_frame(log: "Log") -> Any:
    pandas = _library("pandas")
    frame = pandas.DataFrame(dict(log), index=pandas.Index(log.depth, name="DEPT"), copy=True)
    units = {name: curve.unit for name, curve in log.curves.items()}
    frame.attrs = {"well": log.well.name, "units": {"DEPT": log.well.depth_unit, **units}}
    return frame


def dataset(log: "Log", arrays: str | os.PathLike[str] | None) -> Any:
    xarray = _library("xarray")
    variables: dict[str, Any] = {
        name: ("depth", curve.values.copy(), {"units": curve.unit, "long_name": curve.description})
        for name, curve in log.curves.items()
    }
    axes: dict[str, Any] = {"depth": ("depth", log.depth, {"units": log.well.depth_unit})}
    if arrays is not None:
        try:
            _add_arrays(log, os.fspath(arrays), variables, axes)
        except (OSError, KeyError, ValueError) as error:
            cause = (
                os.strerror(error.errno) if isinstance(error, OSError) and error.errno else "not such a file"
            )
            raise InputError(
                f"{arrays}: cannot read the arrays ({cause}). Name what 'arrays' saved."
            ) from None
    return xarray.Dataset(variables, axes, {"well": log.well.name, "config": log.config})


def _add_arrays(log: "Log", path: str, variables: dict[str, Any], axes: dict[str, Any]) -> None:
    """Each array has axes of its own, since two that are both called `slowness` seldom agree."""
    import h5py

    with h5py.File(path, "r", locking=False) as file:
        if file.attrs["content"] != "arrays":
            raise ValueError
        if file.attrs["format_version"] > ARRAYS_VERSION:
            raise InputError(f"{path}: written by a newer sonicproc. Upgrade to read it.")
        depth = file["depth"][()]
        if depth.shape != log.well.depth.shape or not np.allclose(depth, log.well.depth, 0, _SAME_DEPTH):
            raise InputError(f"{path}: its depths are not the log's. Name the arrays of the same run.")
        paths: list[str] = []
        file.visit(paths.append)
        for group in (path.removesuffix("/values") for path in paths if path.endswith("/values")):
            name, values = group.replace("/", "_"), file[group]["values"]
            own = {f"{name}_{axis}": file[group][axis] for axis in values.attrs["axes"][1:]}
            axes |= {axis: (axis, held[()], {"units": held.attrs["units"]}) for axis, held in own.items()}
            described = {"units": values.attrs["units"], "long_name": values.attrs["description"]}
            variables[name] = (("depth", *own), values[()], described)
