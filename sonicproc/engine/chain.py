"""A validated chain: how to read a well, the steps to run on it, and how to write the result."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any, Literal

from pydantic import Field, create_model

from sonicproc.errors import UsageError, suggest
from sonicproc.io.options import InputOptions
from sonicproc.parameters import DepthMark, Parameters, Several
from sonicproc.steps import base
from sonicproc.steps.registry import STEPS, find_step

STANDARD = "standard"
Format = Literal["las", "csv", "json"]


class OutputOptions(Parameters):
    """What the result holds, and in what form."""

    keep: Several[str] = Field((), description="Ordinary logs to carry to the output, as in GR,CALI.")
    curves: Several[str] = Field(
        (), description="Write only these curves, in this order, as in DTCO,DTSM. * is a wildcard [all]."
    )
    slowness_unit: Literal["us/ft", "us/m"] = Field("us/ft", description="Unit of every slowness written.")
    format: Format | None = Field(None, description="Format of the result [by its extension, or else las].")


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
        found = (*self.input.side_files(), *(path for link in links for path in _paths(link.parameters)))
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
