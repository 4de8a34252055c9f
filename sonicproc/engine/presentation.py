"""How a log is to be shown: the file of tracks, and what else a plot or a report draws on."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Annotated, Any, NamedTuple, Self

from pydantic import BeforeValidator, ConfigDict, Field, model_validator

from sonicproc import units
from sonicproc.engine.chain import Chain, OutputOptions
from sonicproc.engine.outputs import Outputs
from sonicproc.engine.run import Contexts
from sonicproc.errors import UsageError
from sonicproc.io.logs.result import read_log
from sonicproc.io.options import InputOptions
from sonicproc.io.recording import Recording
from sonicproc.io.yaml_file import load_yaml
from sonicproc.model import Log
from sonicproc.parameters import Length, Parameters, Several

TRACKS_VERSION = 1
_WIDTHS = (1e-2, 0.15)  # metres: what holds a heading, and what fits the smallest paper

End = tuple[float, str]
"""A number, and its unit if it is not the track's."""


def _sides(given: Any) -> tuple[End, End]:
    ends = given.split(":") if isinstance(given, str) else given
    if not isinstance(ends, list) or len(ends) != 2:
        raise ValueError(f"'{given}' is not a range; give its left and right ends, as in [240, 40]")
    (left, left_unit), (right, right_unit) = (units.split_quantity(str(end)) for end in ends)
    if left_unit and right_unit and units.usual(left_unit) != units.usual(right_unit):
        raise ValueError("give both ends in the same unit")
    if left == right:
        raise ValueError("the two ends must differ")
    return (left, left_unit or right_unit), (right, left_unit or right_unit)


class TrackEntry(Parameters):
    """One of the usual tracks, by its title, or a new one of some curves."""

    model_config = ConfigDict(coerce_numbers_to_str=True)

    title: str = Field("", description="That of a usual track, in which * is a wildcard, or of the new one.")
    curves: Several[str] = Field((), description="The curves of a new track. * is a wildcard.")
    range: Annotated[tuple[End, End], BeforeValidator(_sides)] | None = Field(
        None, description="The values at its left and right."
    )
    logarithmic: bool | None = Field(None, description="Whether its scale is logarithmic.")
    width: Length | None = Field(None, description="Its width, as in 5cm.")

    @model_validator(mode="before")
    @classmethod
    def _from_title(cls, given: Any) -> Any:
        return {"title": given} if isinstance(given, str) else given

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not self.title and not self.curves:
            raise ValueError("a track needs a title or curves")
        if self.logarithmic and self.range and min(self.range)[0] <= 0:
            raise ValueError("both ends of a logarithmic range must be above zero")
        if self.width and not _WIDTHS[0] <= self.width <= _WIDTHS[1]:
            raise ValueError("give a width from 1cm to 15cm")
        return self


class TracksFile(Parameters):
    version: int = Field(TRACKS_VERSION, ge=1, description="Version of this format.")
    tracks: list[TrackEntry] = Field(min_length=1, description="From left to right.")


def load_tracks(path: Path) -> tuple[TrackEntry, ...]:
    document = load_yaml(path)
    version = document.data.get("version") if isinstance(document.data, dict) else None
    if isinstance(version, int) and version > TRACKS_VERSION:
        newer = f"version {version} is newer than this sonicproc reads ({TRACKS_VERSION}). Upgrade sonicproc."
        raise document.error(("version",), newer)
    if isinstance(document.data, list):
        raise document.error((), "the file lists its tracks under 'tracks:'. Add that line above them.")
    return tuple(document.validate(TracksFile, document.data).tracks)


class Source(NamedTuple):
    """What made a log, and the waveforms, which are still open."""

    chain: Chain
    recording: Recording
    contexts: Contexts


@dataclass(frozen=True)
class Presentation:
    options: OutputOptions = field(default_factory=OutputOptions)
    tracks: tuple[TrackEntry, ...] = ()
    """Without any, each step's usual ones are drawn."""
    repeats: dict[str, Log] = field(default_factory=dict)
    """Other logs of the same depths, by what to call them."""
    source: Source | None = None

    def made_by(self, chain: Chain, recording: Recording, contexts: Contexts | None) -> "Presentation":
        """`contexts` hold on to a run's picks, so they are kept only for a report, which draws frames."""
        return replace(self, source=Source(chain, recording, contexts) if contexts else None)

    @classmethod
    def checked(cls, options: OutputOptions, outputs: Outputs) -> "Presentation":
        """Raises now what drawing would raise after the work."""
        if options.scale and outputs.plot and outputs.plot.suffix.lower() != ".pdf":
            raise UsageError(f"{outputs.plot}: a plot to --scale has pages. End its name in .pdf.")
        if options.paper and not options.scale:
            raise UsageError("--paper is for a plot to scale. Give --scale as well, as in 1:200.")
        repeats = {path.name: read_log(path, InputOptions()) for path in filter(None, [options.repeat_log])}
        return cls(options, load_tracks(options.tracks) if options.tracks else (), repeats)
