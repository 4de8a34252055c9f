"""How a well is to be read: the `input:` section of a chain, and the flags of the same names."""

import codecs
import re
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, ConfigDict, Field, model_validator

from sonicproc import units
from sonicproc.errors import UsageError
from sonicproc.io import limits
from sonicproc.model import Source
from sonicproc.parameters import Depth, Duration, Length, Parameters, Several, SignedLength, Time

Component = Literal["xx", "xy", "yx", "yy"]
COMPONENTS: tuple[Component, ...] = ("xx", "xy", "yx", "yy")
DepthReference = Literal["array", "first-receiver", "midpoint", "source"]
LOG_UNIT = re.compile(r"(?:(?P<file>.+):)?\s*(?P<log>[^:=]+?)\s*=\s*(?P<unit>.+)")


def _log_unit(text: str) -> str:
    match = LOG_UNIT.fullmatch(text)
    if match is None:
        raise ValueError(f"'{text}' is not LOG=UNIT, as in CALI=cm")
    if units.identify(match["unit"]) is None:
        raise ValueError(f"'{match['unit']}' is not a known unit; use one such as in, mm, g/cm3 or us/ft")
    return text


def _encoding(name: str) -> str:
    try:
        usual = codecs.lookup(name).name
        if usual.startswith(("utf-16", "utf-32")) or b"~A 1.5\n".decode(name) == "~A 1.5\n":
            return usual
    except (LookupError, ValueError):
        pass
    raise ValueError(f"'{name}' is not a code page that logs are written in; give one such as cp1251 or gbk")


def _pass(given: object) -> object:
    text = str(given).strip().lower()
    if given is not None and not re.fullmatch(r"all|\+?0*[1-9][0-9]{0,8}(\.0*)?", text):
        raise ValueError(f"'{given}' is not a pass; give its number, from 1, or all")
    return None if given is None else text if text == "all" else int(float(text))


class InputOptions(Parameters):
    """Which part of a file to read, and what the file does not say."""

    model_config = ConfigDict(populate_by_name=True, coerce_numbers_to_str=True)

    pass_: Annotated[int | Literal["all"] | None, BeforeValidator(_pass)] = Field(
        None,
        alias="pass",
        description="Logging pass, by its number in 'info' [the longest]. When processing, all splices them.",
    )
    channel: Several[str] = Field(
        (), description="Channel or dataset that holds the waveforms, or one for each receiver in order."
    )
    depth_channel: str | None = Field(None, description="Channel or dataset that holds the depths.")
    depth_unit: Literal["m", "ft"] | None = Field(None, description="Unit of the file's depths.")
    top: Depth | None = Field(None, description="Shallowest depth to process.")
    bottom: Depth | None = Field(None, description="Deepest depth to process.")
    stack_repeats: bool = Field(True, description="Stack the frames that were recorded while the tool stood.")
    tool: str | None = Field(None, description="Tool preset: a name, as in dsi, or a YAML file.")
    sample_interval: Duration | None = Field(None, description="Time between samples, as in 10us.")
    offset: Length | None = Field(None, description="Source to the first receiver, as in 9ft.")
    spacing: Length | None = Field(None, description="Distance between receivers, as in 6in.")
    offsets: Several[Length] | None = Field(
        None, description="Source to each receiver in the file's order, as in 3ft,5ft."
    )
    start_time: Time | None = Field(None, description="Time of the first sample after firing.")
    start_time_channel: str | None = Field(None, description="Channel that holds each frame's start time.")
    source: Source | None = Field(None, description="Kind of source, where the file does not say.")
    receiver_count: int | None = Field(
        None, ge=1, le=limits.RECEIVERS, description="Number of traces that one channel holds end to end."
    )
    receiver_files: Several[str] = Field((), description="The .waf files of the other receivers, in order.")
    component_files: Several[str] = Field(
        (), description="The other three LDEO files of a cross-dipole set, in the order of the components."
    )
    axes: Several[Literal["depth", "component", "receiver", "time"]] = Field(
        (), description="Order of the axes of an HDF5 dataset, as in depth,time,receiver."
    )
    components: Several[Component] = Field(
        (), description="Order within a four-component channel [xx,xy,yx,yy]."
    )
    multiply_by: Several[str] = Field((), description="Gain channels to multiply the waveforms by.")
    divide_by: Several[str] = Field((), description="Gain channels to divide the waveforms by.")
    depth_reference: DepthReference = Field(
        "array",
        description="Point of the tool whose depth the file records: the centre of the array, the first "
        "receiver, midway between source and array centre, or the source.",
    )
    depth_shift: SignedLength | None = Field(None, description="Add this to the depth of every frame.")
    source_above: bool = Field(False, description="The source is above the receivers.")
    logs: Several[str] = Field(
        (), description="LAS, CSV, DLIS or LIS files with ordinary logs, such as a caliper."
    )
    log_units: Several[Annotated[str, AfterValidator(_log_unit)]] = Field(
        (), description="Units of ordinary logs, as in CALI=cm, or run2.csv:DEPT=ft for one file."
    )
    well_name: str | None = Field(
        None, description="Name of the well, by which its rows are found in a table of several [the file's]."
    )
    encoding: Annotated[str, AfterValidator(_encoding)] | None = Field(
        None, description="Code page of text that is not Unicode, as in cp1251 or gbk [detected]."
    )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.offsets is not None and (self.offset or self.spacing):
            raise ValueError("give either offsets, or offset and spacing, not both")
        if self.components and sorted(self.components) != list(COMPONENTS):
            raise ValueError("components must name each of xx, xy, yx and yy once")
        if len(self.component_files) not in (0, len(COMPONENTS) - 1):
            raise ValueError("component_files must name three files: with the well's own they make four")
        if self.axes and (len(set(self.axes)) < len(self.axes) or not {"depth", "time"} <= set(self.axes)):
            raise ValueError("axes must include depth and time, and name no axis twice")
        return self

    @property
    def one_pass(self) -> int | None:
        """`pass_`, for whatever reads a single pass."""
        if self.pass_ == "all":
            raise UsageError("--pass all is for making a log, and this reads one pass. Give its number.")
        return self.pass_

    @property
    def tool_file(self) -> Path | None:
        """The preset's file, where `tool` is not the name of a built-in one."""
        return Path(self.tool) if self.tool and (Path(self.tool).suffix or "/" in self.tool) else None

    def side_files(self) -> tuple[Path, ...]:
        """Every file that these options have us read, besides the well's own."""
        preset = (self.tool_file,) if self.tool_file else ()
        return (*preset, *map(Path, (*self.receiver_files, *self.component_files, *self.logs)))
