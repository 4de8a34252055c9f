"""Tool presets: which channels hold a tool's waveforms, where its files state geometry, and what is usual."""

from functools import cache
from pathlib import Path
from typing import Annotated, Self

from pydantic import AfterValidator, Field, field_validator, model_validator

from sonicproc.borehole import limits
from sonicproc.errors import UsageError, suggest
from sonicproc.io.options import InputOptions
from sonicproc.io.yaml_file import load_model
from sonicproc.model import Source
from sonicproc.parameters import Duration, Length, Parameters, Several, Time

PRESET_VERSION = 1
_FOLDER = Path(__file__).with_name("tools")
ToolDiameter = Annotated[Length, AfterValidator(limits.TOOL_DIAMETER.check)]


class ParameterNames(Parameters):
    """The header parameters in which a tool's files state the geometry of one firing."""

    sample_interval: str = Field("", description="Time between samples.")
    start_time: str = Field("", description="Time of the first sample; a parameter or a channel.")
    samples: str = Field("", description="Number of samples that were recorded.")
    transmitter: str = Field("", description="Position of the source along the tool.")
    receiver: str = Field("", description="Position of each receiver, with {n} for its number from 1.")


class FiringPreset(Parameters):
    """One source of a tool."""

    name: str = Field("", description="What to call the firing [its first channel].")
    channels: Several[str] = Field((), description="The channel with every trace, or one for each receiver.")
    source: Source | None = Field(None, description="Kind of source.")
    four_components: bool = Field(False, description="The channel holds a cross-dipole set.")
    sample_interval: Duration | None = Field(None, description="Used only when the tool is named.")
    start_time: Time | None = Field(None, description="Used only when the tool is named.")
    offsets: Several[Length] = Field((), description="Source to each receiver, in the file's order.")
    parameters: ParameterNames = Field(default_factory=lambda: ParameterNames(), description="Header names.")
    gains: Several[str] = Field((), description="Channels that hold gains of this firing.")


class Tool(Parameters):
    """A logging tool."""

    version: int = Field(PRESET_VERSION, description="Version of the preset format.")
    description: str = Field("", description="What the tool is.")
    recognised_by: Several[str] | None = Field(
        None, description="Parameters that, with the channels, identify the tool's files [never recognised]."
    )
    time_unit: str = Field("", description="Unit of time parameters that state none.")
    length_unit: str = Field("", description="Unit of length parameters that state none.")
    diameter: ToolDiameter | None = Field(None, description="Diameter of the sonde.")
    collar_diameter: ToolDiameter | None = Field(
        None, description="Or the outer diameter of its drill collar."
    )
    collar_bore: Length | None = Field(None, description="The collar's inner diameter.")
    firings: tuple[FiringPreset, ...] = Field(min_length=1, description="The tool's sources, the best first.")

    @field_validator("version")
    @classmethod
    def _known(cls, version: int) -> int:
        if version > PRESET_VERSION:
            raise ValueError(f"this sonicproc reads presets up to version {PRESET_VERSION}; upgrade it")
        return version

    @model_validator(mode="after")
    def _has_one_body(self) -> Self:
        if self.diameter and self.collar_diameter:
            raise ValueError("a tool is a sonde or a collar; give only one of their diameters")
        if self.collar_bore and self.collar_bore >= (self.collar_diameter or 0):
            raise ValueError("a collar_bore needs a collar_diameter that is larger")
        return self


@cache
def built_in() -> dict[str, Tool]:
    return {path.stem: load_model(path, Tool) for path in sorted(_FOLDER.glob("*.yaml"))}


def named_tool(options: InputOptions) -> Tool | None:
    if options.tool_file:
        return load_model(options.tool_file, Tool)
    if not options.tool:
        return None
    if options.tool.lower() not in built_in():
        hint = suggest(options.tool, built_in())
        raise UsageError(
            f"there is no tool preset '{options.tool}'. {hint} A .yaml file of your own works too."
        )
    return built_in()[options.tool.lower()]
