"""The keys of a model file that describe the firings, their noise and their faults."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from sonicproc import units
from sonicproc.model import AZIMUTHAL_ORDER, Geometry, Source
from sonicproc.parameters import (
    Duration,
    Frequency,
    Length,
    Parameters,
    Several,
    Time,
)

Name = Annotated[str, Field(pattern=r"^[A-Za-z][A-Za-z0-9_]*$", max_length=40)]
Share = Annotated[float, Field(ge=0, le=1)]
Kind = Literal["monopole", "dipole", "stoneley", "crossdipole", "quadrupole"]

# A common tool: peak frequency, sample interval and first offset, by kind of source.
_USUAL: dict[Kind, tuple[float, float, float]] = {
    "monopole": (8000, 10e-6, 9 * units.FOOT),
    "stoneley": (1200, 40e-6, 9 * units.FOOT),
    "dipole": (2500, 40e-6, 11 * units.FOOT),
    "crossdipole": (2500, 40e-6, 11 * units.FOOT),
    "quadrupole": (4000, 20e-6, 9 * units.FOOT),
}
_SAMPLES_PER_PERIOD = 4  # fewer would alias the source's own peak
_LONGEST_RECORD = 400  # periods; the work grows as the square of it
_OFFSETS = (0.1, 30.0)  # metres: from a laboratory probe to twice the longest tool


class FiringModel(Parameters):
    """A source and the receivers that record it."""

    source: Kind = Field(description="Kind of source.")
    name: Name | None = Field(None, description="Name in the file [the kind of source].")
    frequency: Frequency | None = Field(None, description="Peak frequency of the Ricker source.")
    sample_interval: Duration | None = Field(None, description="Time between samples.")
    samples: int = Field(512, ge=16, le=8192, description="Samples in a trace.")
    start_time: Time = Field(0.0, description="Time of the first sample.")
    receivers: int = Field(8, ge=1, le=52, description="Number of receivers.")
    offset: Length | None = Field(None, description="From the source to the nearest receiver.")
    spacing: Length = Field(6 * units.INCH, description="Between receivers.")
    offsets: Several[Length] = Field(
        (), max_length=52, description="Every offset, in place of the three keys above."
    )
    snr: float | None = Field(
        None, ge=-40, le=200, description="This firing's own signal-to-noise ratio, dB."
    )

    @property
    def peak_frequency(self) -> float:
        """In Hz."""
        return self.frequency or _USUAL[self.source][0]

    @property
    def recorded_as(self) -> Source:
        """The kind of source that the file states."""
        return "dipole" if self.source == "crossdipole" else self.source

    @property
    def order(self) -> int:
        """The n of the source's pattern around the hole, cos(n theta)."""
        return AZIMUTHAL_ORDER[self.recorded_as]

    @property
    def geometry(self) -> Geometry:
        """As given, and otherwise as is usual for the source."""
        _, interval, first = _USUAL[self.source]
        offsets = self.offsets or [(self.offset or first) + self.spacing * n for n in range(self.receivers)]
        return Geometry(self.sample_interval or interval, tuple(sorted(offsets)), self.start_time)

    @property
    def names(self) -> dict[str, str | None]:
        """The names of the firings that it records, each with its component."""
        if self.source == "crossdipole":
            return {f"{self.name or 'dipole'}_{pair}": pair for pair in ("xx", "xy", "yx", "yy")}
        return {self.name or self.source: None}

    @model_validator(mode="after")
    def _can_be_recorded(self) -> Self:
        geometry = self.geometry
        if self.offsets and self.model_fields_set & {"offset", "spacing", "receivers"}:
            raise ValueError("give either offsets, or offset, spacing and receivers")
        if geometry.offsets[0] < _OFFSETS[0] or geometry.offsets[-1] > _OFFSETS[1]:
            raise ValueError(f"offsets must be from {_OFFSETS[0]:g} to {_OFFSETS[1]:g}m")
        if geometry.sample_interval * self.peak_frequency * _SAMPLES_PER_PERIOD > 1:
            raise ValueError(
                f"the sample_interval is too long for the frequency; "
                f"give {_SAMPLES_PER_PERIOD} or more samples a period"
            )
        if (
            not 1
            <= (abs(self.start_time) + self.samples * geometry.sample_interval) * self.peak_frequency
            <= _LONGEST_RECORD
        ):
            raise ValueError(
                f"a record must last 1 to {_LONGEST_RECORD} periods of the source; "
                "change samples, sample_interval or frequency"
            )
        return self


class Noise(Parameters):
    """What is added to every frame. Levels are against the compressional wave's peak in a monopole firing,
    and against the frame's peak in the others."""

    snr: float | None = Field(
        40.0, ge=-40, le=200, description="Peak over the rms of random noise, dB; null for none."
    )
    road: float = Field(0.0, ge=0, le=1000, description="Rms of low-frequency road noise, over the peak.")
    offset: float = Field(
        0.0, ge=0, le=1000, description="Rms of each trace's constant offset, over the peak."
    )
    gain_mismatch: float = Field(0.0, ge=0, le=1, description="Rms of the receivers' relative gain errors.")


class Faults(Parameters):
    """The share of frames with each fault. The order of the keys gives the codes of TRUE_FAULT, from 1."""

    dead: Share = Field(0.0, description="One receiver records nothing.")
    reversed: Share = Field(0.0, description="One receiver has the wrong sign.")
    noisy: Share = Field(0.0, description="One receiver is swamped by noise.")
    clipped: Share = Field(0.0, description="The gain is too high for the recorder.")
    spikes: Share = Field(0.0, description="A few samples are wild.")
    blank: Share = Field(0.0, description="Nothing is recorded.")
    noise_only: Share = Field(0.0, description="The source does not fire.")

    @model_validator(mode="after")
    def _fit_in_the_well(self) -> Self:
        if sum(self.model_dump().values()) > 1 + 1e-9:
            raise ValueError("the shares add up to more than 1; lower them")
        return self
