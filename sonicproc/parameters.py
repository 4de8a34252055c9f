"""The base class and field types from which YAML keys, flags, help and the LAS header all come.

A field holds SI. It is read from, and written as, text with a unit.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any, TypeVar, get_args

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    GetCoreSchemaHandler,
    PlainSerializer,
    PlainValidator,
    WithJsonSchema,
)
from pydantic_core import CoreSchema, core_schema

from sonicproc import units

T = TypeVar("T")
_TEXT_OR_NUMBER = WithJsonSchema({"type": ["string", "number"]})


class Parameters(BaseModel):
    """Immutable settings that refuse unknown keys. Give every field a description: it is the help text."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)


def types_in(annotation: Any) -> list[Any]:
    """`annotation`, and all that it is made of."""
    return [annotation, *(part for argument in get_args(annotation) for part in types_in(argument))]


@dataclass(frozen=True)
class Quantity:
    """Marks a float field as a physical quantity."""

    dimension: str
    positive: bool = True

    def parse(self, given: object) -> float:
        value = units.parse_quantity(str(given), self.dimension)
        if self.positive and value <= 0:
            raise ValueError(f"'{given}' must be greater than zero")
        return value

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        as_text = core_schema.plain_serializer_function_ser_schema(
            lambda value: units.format_quantity(value, self.dimension)
        )
        return core_schema.no_info_plain_validator_function(self.parse, serialization=as_text)


Length = Annotated[float, Quantity("length"), _TEXT_OR_NUMBER]
SignedLength = Annotated[float, Quantity("length", positive=False), _TEXT_OR_NUMBER]
Duration = Annotated[float, Quantity("time"), _TEXT_OR_NUMBER]
Time = Annotated[float, Quantity("time", positive=False), _TEXT_OR_NUMBER]
Frequency = Annotated[float, Quantity("frequency"), _TEXT_OR_NUMBER]
Slowness = Annotated[float, Quantity("slowness"), _TEXT_OR_NUMBER]
SignedSlowness = Annotated[float, Quantity("slowness", positive=False), _TEXT_OR_NUMBER]
Density = Annotated[float, Quantity("density"), _TEXT_OR_NUMBER]
Weight = Annotated[float, Quantity("weight"), _TEXT_OR_NUMBER]
Modulus = Annotated[float, Quantity("modulus"), _TEXT_OR_NUMBER]
Viscosity = Annotated[float, Quantity("viscosity"), _TEXT_OR_NUMBER]
Angle = Annotated[float, Quantity("angle", positive=False), _TEXT_OR_NUMBER]


@dataclass(frozen=True)
class DepthMark:
    """A depth as a user gave it. Without a unit it is in the well's own depth unit."""

    number: float
    unit: str = ""

    def metres(self, well_unit: str) -> float:
        return self.number * units.size_of(self.unit or well_unit, "length")

    def __str__(self) -> str:
        return f"{self.number:.12g}{self.unit}"


def _parse_depth(given: object) -> DepthMark:
    number, unit = units.split_quantity(str(given))
    if unit:
        units.size_of(unit, "length")
    return DepthMark(number, unit)


Depth = Annotated[DepthMark, PlainValidator(_parse_depth), PlainSerializer(str), _TEXT_OR_NUMBER]


def _split_list(given: object) -> object:
    if isinstance(given, str):
        return [item.strip() for item in given.split(",")]
    return [given] if isinstance(given, int | float) else given


def _split_range(given: object) -> Sequence[object]:
    ends = given.replace(",", ":").split(":") if isinstance(given, str) else given
    if not isinstance(ends, list | tuple) or len(ends) != 2:
        raise ValueError(f"'{given}' is not a range; give both ends, as LOW:HIGH")
    return ends


def _ordered(ends: tuple[float, float]) -> tuple[float, float]:
    if ends[0] >= ends[1]:
        raise ValueError("the low end of the range must come first")
    return ends


def _parse_depths(given: object) -> tuple[DepthMark, DepthMark]:
    top, bottom = _split_range(given)
    return _parse_depth(top), _parse_depth(bottom)


DepthRange = Annotated[
    tuple[DepthMark, DepthMark],
    PlainValidator(_parse_depths),
    PlainSerializer(lambda ends: f"{ends[0]}:{ends[1]}"),
    WithJsonSchema({"type": ["string", "array"]}),
]
"""A YAML pair, or `TOP:BOTTOM`."""

Several = Annotated[tuple[T, ...], BeforeValidator(_split_list)]
"""A YAML list, or items separated by commas."""

Range = Annotated[tuple[T, T], BeforeValidator(_split_range), AfterValidator(_ordered)]
"""A YAML pair, or `LOW:HIGH`."""
