"""The base of everything that goes into a model file, and its arrays."""

import base64
import math
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from pydantic import BaseModel, ConfigDict, GetCoreSchemaHandler
from pydantic_core import CoreSchema, core_schema

from sonicproc.model import Array

MOST_SAMPLES = 4096  # of a view: longer than usual records, and it bounds what a model file can cost


class Stored(BaseModel):
    """Data only, checked in the same way whether it was just fitted or read from a file."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)


def require(holds: object, problem: str) -> None:
    """Raises ValueError(`problem`) unless `holds`, for pydantic to report."""
    if not holds:
        raise ValueError(problem)


@dataclass(frozen=True)
class Packed:
    """Marks a finite array, which is written as its shape and its little-endian bytes in base64."""

    dtype: str
    dimensions: int

    def unpack(self, given: object) -> Array:
        """An array, or what `pack` wrote, as a checked array."""
        if isinstance(given, np.ndarray):
            array = np.ascontiguousarray(given, self.dtype)
        else:
            if not isinstance(given, dict) or given.keys() != {"dtype", "shape", "data"}:
                raise ValueError("an array needs dtype, shape and data")
            shape = given["shape"]
            require(given["dtype"] == self.dtype, f"the dtype must be {self.dtype}")
            require(isinstance(given["data"], str), "the data must be text")
            require(isinstance(shape, list) and len(shape) == self.dimensions, "wrong number of dimensions")
            require(all(type(size) is int and size > 0 for size in shape), "a size is not a positive integer")
            array = np.frombuffer(base64.b64decode(given["data"], validate=True), self.dtype)
            require(array.size == math.prod(shape), "the data do not fill the shape")
            array = array.reshape(shape)
        require(array.ndim == self.dimensions and array.size, "wrong number of dimensions")
        require(np.isfinite(array).all(), "a value is not finite")
        # Half precision is for the file alone: it is slow to compute with. The copy can go to a kernel.
        return array.astype(float if self.dtype == "<f2" else self.dtype)

    def pack(self, array: Array) -> dict[str, Any]:
        """The array as JSON values."""
        data = base64.b64encode(array.astype(self.dtype).tobytes()).decode()
        return {"dtype": self.dtype, "shape": list(array.shape), "data": data}

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        packed = core_schema.plain_serializer_function_ser_schema(self.pack)
        return core_schema.no_info_plain_validator_function(self.unpack, serialization=packed)


Indices = Annotated[Array, Packed("<i4", 1)]
Vector = Annotated[Array, Packed("<f8", 1)]
Matrix = Annotated[Array, Packed("<f8", 2)]
Examples = Annotated[Array, Packed("<f2", 2)]
"""Rows of features. Three digits are plenty, and they are most of a model's size."""
