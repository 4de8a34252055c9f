"""The keys of a model file for `sonicproc synth`."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, NonNegativeInt, model_validator

from sonicproc import units
from sonicproc.borehole import limits, relations
from sonicproc.borehole.layers import Alteration, Material
from sonicproc.borehole.synthetic.acquisition import Faults, FiringModel, Name, Noise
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
from sonicproc.parameters import (
    Angle,
    Density,
    Depth,
    DepthMark,
    Length,
    Parameters,
    Several,
    Slowness,
)

VERSION = 1
_MOST_STRINGS = 2

Quality = Annotated[float, Field(ge=limits.LEAST_Q)]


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
