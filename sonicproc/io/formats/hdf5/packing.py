"""The CF conventions by which netCDF and HDF5 datasets pack their numbers and mark absent ones."""

import math
from dataclasses import dataclass, replace
from typing import Any, Self

import h5py
import numpy as np

from sonicproc.errors import InputError
from sonicproc.io.text import as_text
from sonicproc.model import Array

_FILL_KEYS = ("_fillvalue", "missing_value", "fill_value", "fillvalue", "nodata", "null_value")


@dataclass(frozen=True)
class Packing:
    """value = stored * scale + offset, unless what is stored is a fill value or out of the valid range."""

    scale: float
    offset: float
    fills: tuple[float, ...]
    low: float
    high: float
    unsigned: bool
    """Signed integers stand for unsigned ones, which classic netCDF lacks."""
    unwritten: tuple[float, ...]
    """What the library gives where nothing was written, if that was set and is not 0."""

    @classmethod
    def of(cls, dataset: Any, path: str) -> Self:
        keys = {as_text(key).lower(): key for key in dataset.attrs}

        def numbers(key: str, count: int | None = None) -> list[float]:
            held = np.ravel(dataset.attrs[keys[key]]) if key in keys else ()
            try:
                # By way of text, a single-precision 0.1524 stays 0.1524.
                found = [float(as_text(value)) for value in held]
            except ValueError:
                if count is None:
                    return []
                found = [math.nan]
            if found and count and (len(found) != count or math.isnan(sum(found))):
                raise InputError(
                    f"the attribute {key} of /{path} is not {count} number{'s' * (count > 1)}. Correct it."
                )
            return found

        (scale,), (offset,) = numbers("scale_factor", 1) or [1.0], numbers("add_offset", 1) or [0.0]
        ends = [*(numbers("valid_min", 1) or [-math.inf]), *(numbers("valid_max", 1) or [math.inf])]
        low, high = numbers("valid_range", 2) or ends
        # A range in floats on packed integers is that of the unpacked values.
        ranges = [
            dataset.attrs[keys[key]] for key in ("valid_range", "valid_min", "valid_max") if key in keys
        ]
        if scale and dataset.dtype.kind in "iu" and any(np.asarray(end).dtype.kind == "f" for end in ranges):
            low, high = sorted((end - offset) / scale for end in (low, high))
            low, high = low - 0.5, high + 0.5
        is_set = dataset.id.get_create_plist().fill_value_defined() == h5py.h5d.FILL_VALUE_USER_DEFINED
        return cls(
            scale,
            offset,
            tuple(fill for key in _FILL_KEYS for fill in numbers(key) if not math.isnan(fill)),
            low,
            high,
            "_unsigned" in keys and as_text(dataset.attrs[keys["_unsigned"]]).lower() == "true",
            (float(dataset.fillvalue),) if is_set and abs(float(dataset.fillvalue)) > 0 else (),
        )

    def for_waveforms(self) -> Self:
        """Signal passes through 0, and through any 16-bit number that only the library takes for a fill."""
        beyond = tuple(value for value in self.unwritten if abs(value) > np.iinfo(np.uint16).max)
        return replace(self, fills=tuple(fill for fill in self.fills if fill), unwritten=beyond)

    def unpacked(self, stored: Array, floats: np.dtype[Any]) -> Array:
        """`stored` itself where it is not packed; otherwise as `floats`, with NaN for absent."""
        fills = (*self.fills, *self.unwritten)
        is_scaled, is_bounded = (
            (self.scale, self.offset) != (1, 0),
            (self.low, self.high) != (-math.inf, math.inf),
        )
        signed = stored
        if self.unsigned and stored.dtype.kind == "i":
            stored = stored.view(stored.dtype.str.replace("i", "u"))
        if not (fills or is_scaled or is_bounded):
            return stored
        with np.errstate(over="ignore", invalid="ignore"):
            absent = (stored < self.low) | (stored > self.high)
            for fill in fills:
                absent |= (stored == fill) | (signed == fill)
            # Single precision that is only masked stays so, since its rounding can be taken out of depths.
            values = (
                (stored.astype(np.float64) * self.scale + self.offset).astype(floats)
                if is_scaled or stored.dtype.kind != "f"
                else stored
            )
        return np.where(absent, np.nan, values)
