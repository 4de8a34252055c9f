"""The keys of a model file for `sonicproc synth`."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, NonNegativeInt, model_validator

from sonicproc import units
from sonicproc.borehole import limits, relations
from sonicproc.borehole.layers import Alteration, Material
from sonicproc.borehole.synthetic.keys import (
    AlterationModel,
    CasingModel,
    CollarModel,
    Diameter,
    EarthModel,
    ShearSlowness,
    Solid,
    SondeModel,
    Stop,
    Strings,
)
from sonicproc.model import AZIMUTHAL_ORDER, Geometry, Source
from sonicproc.parameters import (
    Angle,
    Density,
    Depth,
    DepthMark,
    Duration,
    Frequency,
    Length,
    Parameters,
    Several,
    Slowness,
    Time,
)

VERSION = 1
_MOST_STRINGS = 2

Name = Annotated[str, Field(pattern=r"^[A-Za-z][A-Za-z0-9_]*$", max_length=40)]
Share = Annotated[float, Field(ge=0, le=1)]
Quality = Annotated[float, Field(ge=limits.LEAST_Q)]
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


class Bed(Solid):
    """A bed."""

    thickness: Length = Field(description="Thickness along the hole.")
    grades_to: Solid | None = Field(None, description="In an earth, the rock at its base [as at its top].")
    dtss: ShearSlowness | None = Field(None, description="Slow shear slowness, seen by dipoles only.")
    fast_angle: Angle = Field(0.0, description="Direction of the fast shear, from the tool's x towards y.")
    epsilon: float = Field(0.0, description="Thomsen's epsilon. With these three, slownesses are vertical.")
    gamma: float = Field(0.0, description="Thomsen's gamma.")
    delta: float = Field(0.0, description="Thomsen's delta.")
    alteration: AlterationModel | None = Field(None, description="This bed's own altered zone.")
    hole_diameter: Diameter | None = Field(None, description="This bed's own hole diameter.")
    q_compressional: Quality | None = Field(None, description="This bed's own compressional Q.")
    q_shear: Quality | None = Field(None, description="This bed's own shear Q.")
    labels: dict[Name, float] = Field({}, description="Numbers to carry along, such as a facies code.")

    @model_validator(mode="after")
    def _is_a_solid(self) -> Self:
        thomsen = {"epsilon": self.epsilon, "gamma": self.gamma, "delta": self.delta}
        for solid in (self, self.grades_to or self):
            Material(solid.dtco, solid.dtsm, solid.density, **thomsen)
        if self.dtss is not None and any(thomsen.values()):
            raise ValueError("rock with a vertical axis does not split shear; leave out 'dtss' or Thomsen's")
        if self.dtss is not None and self.dtss < self.dtsm:
            raise ValueError("dtss is the slow shear, so it cannot be less than dtsm")
        return self


class LogSource(Parameters):
    """Rock from the curves of a log file."""

    file: str = Field(description="A LAS, DLIS, HDF5 or CSV file, relative to the model file.")
    dtco: str = Field("DTCO", description="Its compressional slowness curve.")
    dtsm: str = Field("DTSM", description="Its shear slowness curve.")
    density: str = Field("RHOB", description="Its density curve.")
    caliper: str | None = Field(None, description="Its hole diameter curve [none: use hole_diameter].")
    epsilon: str | None = Field(None, description="Its curve of Thomsen's epsilon [none: 0].")
    gamma: str | None = Field(None, description="Its curve of Thomsen's gamma [none: 0].")
    delta: str | None = Field(None, description="Its curve of Thomsen's delta [none: 0].")
    labels: Several[Name] = Field((), description="Curves to carry along as labels.")
    rounding: float = Field(
        0.005,
        ge=0,
        le=0.1,
        description="Relative step to which the rock is rounded, so that frames share work.",
    )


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


class WellModel(Parameters):
    """A well to simulate."""

    version: int = Field(VERSION, ge=1, le=VERSION, description="Version of this format.")
    well: str = Field("SYNTHETIC", description="Name of the well.")
    top: Depth | None = Field(None, description="Depth of the first frame [1000m, or the top of the logs].")
    bottom: Depth | None = Field(None, description="Stop at this depth [the end of the beds or the logs].")
    step: Length = Field(6 * units.INCH, description="Depth between frames.")
    step_spread: float = Field(
        0.0, ge=0, le=0.9, description="Each step differs at random by up to this share."
    )
    stops: tuple[Stop, ...] = Field((), description="Depths at which the tool stands.")
    seed: NonNegativeInt = Field(0, description="Seed of the noise and the faults.")
    hole_diameter: Diameter = Field(relations.USUAL_DIAMETER, description="Diameter of the hole.")
    mud_slowness: Annotated[Slowness, AfterValidator(limits.MUD_SLOWNESS.check)] = Field(
        relations.WATER, description="Slowness of the mud."
    )
    mud_density: Annotated[Density, AfterValidator(limits.MUD_DENSITY.check)] = Field(
        relations.WATER_DENSITY, description="Density of the mud."
    )
    q_mud: Quality = Field(100.0, description="Quality factor of the mud.")
    q_compressional: Quality = Field(80.0, description="Compressional quality factor of the rock.")
    q_shear: Quality = Field(60.0, description="Shear quality factor of the rock.")
    alteration: AlterationModel | None = Field(None, description="An altered zone in all the rock [none].")
    tool: SondeModel | None = Field(None, description="A sonde [none: source and receivers are on the axis].")
    collar: CollarModel | None = Field(None, description="A drill collar, in place of a sonde.")
    casing: Strings = Field((), description="A string of casing, or a list of two.")
    bearing: Angle | None = Field(
        None, description="Azimuth of the tool's x axis, written as the curve P1AZ."
    )
    firings: tuple[FiringModel, ...] = Field(
        tuple(FiringModel(source=kind) for kind in ("monopole", "dipole", "stoneley")),
        min_length=1,
        description="What is recorded.",
    )
    beds: tuple[Bed, ...] = Field((), description="The rock, from the top down.")
    logs: LogSource | None = Field(None, description="The rock, from a log file.")
    earth: EarthModel | None = Field(
        None, description="Pull the tool through the rock [none: each frame sees one rock]."
    )
    noise: Noise = Field(Noise(), description="Noise in every frame.")
    faults: Faults = Field(Faults(), description="Faults in some frames.")
    curves: Several[Literal["CALI", "RHOB", "DTMUD", "RHOMUD"]] = Field(
        ("CALI", "RHOB", "DTMUD", "RHOMUD"), description="The ordinary logs to write."
    )

    @property
    def depth_unit(self) -> Literal["m", "ft"]:
        """That of `top`."""
        in_feet = self.top and self.top.unit and units.size_of(self.top.unit, "length") == units.FOOT
        return "ft" if in_feet else "m"

    @property
    def sonde(self) -> SondeModel | CollarModel | None:
        """What carries the source and the receivers."""
        return self.tool or self.collar or (self.earth.tool if self.earth else None)

    @property
    def strings(self) -> list[CasingModel]:
        """The casing, innermost first."""
        return sorted(self.casing or (self.earth.casing if self.earth else ()), key=lambda one: one.diameter)

    @property
    def is_cut_short(self) -> bool:
        """Whether part of the rock is left out, in which a cave or a stop may well lie."""
        return bool(self.bottom or (self.logs and self.top))

    def for_bed(self, bed: Bed | None) -> tuple[float, float, Alteration | None]:
        """The compressional and the shear Q, and the altered zone: the bed's own, or else the well's."""
        own = bed or self
        altered = own.alteration or self.alteration
        qualities = own.q_compressional or self.q_compressional, own.q_shear or self.q_shear
        return *qualities, altered.zone if altered and altered.drop else None

    def metres(self, depth: DepthMark | None, otherwise: float) -> float:
        """`depth` in m, or `otherwise` if it is not given. Without a unit it is in `depth_unit`."""
        return otherwise if depth is None else depth.metres(self.depth_unit)

    @model_validator(mode="before")
    @classmethod
    def _is_not_newer(cls, keys: Any) -> Any:
        version = keys.get("version") if isinstance(keys, dict) else None
        if isinstance(version, int) and version > VERSION:
            raise ValueError(
                f"the model is version {version}, but only {VERSION} is known; upgrade sonicproc"
            )
        return keys

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if bool(self.beds) == bool(self.logs):
            raise ValueError("give the rock either as 'beds' or as 'logs'")
        if "earth" in self.model_fields_set and not self.earth:
            raise ValueError("'earth' is empty; write 'earth: {}' for an earth with no caves")
        if self.earth and any(bed.dtss for bed in self.beds):
            raise ValueError("an earth is the same all round the hole; leave out 'dtss' or 'earth'")
        if not self.earth and any(bed.grades_to for bed in self.beds):
            raise ValueError("only the beds of an earth can be graded; add 'earth: {}'")
        inner = self.earth or EarthModel()
        if sum(each is not None for each in (self.tool, self.collar, inner.tool)) > 1:
            raise ValueError("give one 'tool' or one 'collar'")
        if (self.casing and inner.casing) or len(self.strings) > _MOST_STRINGS:
            raise ValueError(f"give 'casing' once, with at most {_MOST_STRINGS} strings")
        names = [name.lower() for firing in self.firings for name in firing.names]
        for name in names:
            if names.count(name) > 1 or name in ("depth", "curves"):
                raise ValueError(f"the firing name '{name}' is taken; give the firing another 'name'")
        return self
