"""A validated chain: how to read a well, the steps to run on it, and how to write the result."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, WithJsonSchema, create_model

from sonicproc.errors import UsageError, suggest
from sonicproc.io.options import InputOptions
from sonicproc.parameters import DepthMark, Parameters, Several
from sonicproc.steps import base
from sonicproc.steps.registry import STEPS, find_step

STANDARD = "standard"
Format = Literal["las", "csv", "json"]
Paper = Literal["a4", "a3", "letter", "tabloid"]


def _depth_scale(given: object) -> object:
    ratio = re.fullmatch(r"(?:1\s*[:/]\s*)?([1-9][0-9]{0,5})", str(given).strip())
    if ratio is None:
        raise ValueError(f"'{given}' is not a depth scale; give one such as 1:200")
    return f"1:{ratio[1]}"


DepthScale = Annotated[str, BeforeValidator(_depth_scale), WithJsonSchema({"type": ["string", "integer"]})]


class OutputOptions(Parameters):
    """What the result holds, and in what form."""

    keep: Several[str] = Field((), description="Ordinary logs to carry to the output, as in GR,CALI.")
    curves: Several[str] = Field(
        (), description="Write only these curves, in this order, as in DTCO,DTSM. * is a wildcard [all]."
    )
    slowness_unit: Literal["us/ft", "us/m"] = Field("us/ft", description="Unit of every slowness written.")
    format: Format | None = Field(None, description="Format of the result [by its extension, or else las].")
    scale: DepthScale | None = Field(
        None, description="Draw the plot to this depth scale, as in 1:200, on the pages of a PDF."
    )
    paper: Paper | None = Field(None, description="Size of those pages [the smallest that holds the tracks].")
    tracks: Path | None = Field(None, description="A YAML file that chooses the tracks and their ranges.")
    repeat_log: Path | None = Field(
        None, description="The log of a repeat pass, with which the plot and the report compare this one."
    )


@dataclass(frozen=True)
class Link:
    """A step of a chain with its parameters."""

    name: str
    parameters: Parameters

    @property
    def conditions(self) -> bool:
        """Whether the step changes waveforms, as opposed to measuring them."""
        return isinstance(self.parameters, base.ConditionerParameters)

    @property
    def suffix(self) -> str:
        return str(getattr(self.parameters, "suffix", ""))


@dataclass(frozen=True)
class Zone:
    """A range of depth, open where an end is None, in which the chain's steps take other parameters."""

    top: DepthMark | None
    bottom: DepthMark | None
    steps: tuple[Link, ...]

    def __str__(self) -> str:
        return f"{self.top or 'the top'} to {self.bottom or 'the bottom'}"


@dataclass(frozen=True)
class Chain:
    steps: tuple[Link, ...]
    input: InputOptions = field(default_factory=InputOptions)
    output: OutputOptions = field(default_factory=OutputOptions)
    zones: tuple[Zone, ...] = ()

    def side_files(self) -> tuple[Path, ...]:
        """The files, other than the well's own, on which the result depends."""
        links = (*self.steps, *(link for zone in self.zones for link in zone.steps))
        found = (*self.input.side_files(), *_paths([self.output, *(link.parameters for link in links)]))
        return tuple(dict.fromkeys(found))


def step_names() -> tuple[str, ...]:
    return (STANDARD, *STEPS)


def parameters_of(name: str) -> type[Parameters]:
    """The model of the parameters of the step `name`."""
    if name not in step_names():
        raise UsageError(f"there is no step '{name}'. {suggest(name, step_names())}")
    return _standard_parameters() if name == STANDARD else find_step(name).parameters


@cache
def _standard_parameters() -> type[Parameters]:
    members: dict[str, Any] = {}
    for name in base.STANDARD_CONDITIONING:
        model = find_step(name).parameters
        members[name] = (model, Field(default_factory=model, description=f"Parameters of its `{name}`."))
    return create_model(
        "StandardParameters",
        __base__=base.ConditionerParameters,
        __doc__="The conditioning that a step gets when the chain states none.",
        **members,
    )


def _paths(value: object) -> Iterator[Path]:
    if isinstance(value, Path):
        yield value
    elif isinstance(value, Parameters | tuple | list):  # a model yields (name, value) pairs
        for item in value:
            yield from _paths(item)
