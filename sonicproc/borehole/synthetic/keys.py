"""The keys of a model file that describe the rock, the hole and what is in it."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from sonicproc.borehole import limits, relations
from sonicproc.borehole.layers import CEMENT, Alteration, Casing, Material, Tool
from sonicproc.borehole.limits import Limits
from sonicproc.parameters import Density, Depth, Length, Parameters, Quantity, SignedLength, Slowness
from sonicproc.units import INCH

SONDE_ISOLATOR_Q = 1.5
"""Near the least that the loss can model; it puts the rod's arrival 40 dB under P."""
COLLAR_ISOLATOR_Q = 8.0
"""A collar must carry the bit's load, so its grooves leave an arrival that may be stronger than P."""
_GAP = Limits("gap", 0.02, 1, "in", "length")  # a thinner one would set the time step
_RUGOSITY = Limits("rugosity", 0, 1, "in", "length")  # more is a cave
_ALTERED_DEPTH = Limits("depth of alteration", 0.5, 60, "in", "length")  # a cell, to more than waves sense
_MOST_TEXTURE = 0.1  # more is bedding

Diameter = Annotated[Length, AfterValidator(limits.HOLE_DIAMETER.check)]
ShearSlowness = Annotated[Slowness, AfterValidator(limits.SHEAR_SLOWNESS.check)]
ToolDiameter = Annotated[Length, AfterValidator(limits.TOOL_DIAMETER.check)]
IsolatorQuality = Annotated[float, Field(ge=SONDE_ISOLATOR_Q)]


class Solid(Parameters):
    """An isotropic solid."""

    dtco: Annotated[Slowness, AfterValidator(limits.COMPRESSIONAL_SLOWNESS.check)] = Field(
        description="Compressional slowness."
    )
    dtsm: ShearSlowness = Field(description="Shear slowness; the fast one, where it splits.")
    density: Annotated[Density, AfterValidator(limits.ROCK_DENSITY.check)] = Field(
        description="Bulk density."
    )

    @model_validator(mode="after")
    def _is_stable(self) -> Self:
        limits.check_vpvs(self.dtsm / self.dtco)
        return self


class AlterationModel(Parameters):
    """Rock that is slower at the wall, and recovers behind it."""

    drop: float = Field(description="Share by which both speeds are lower at the wall.")
    depth: Annotated[Length, AfterValidator(_ALTERED_DEPTH.check)] = Field(
        8 * INCH, description="Distance behind the wall at which the rock is sound."
    )

    @property
    def zone(self) -> Alteration:
        return Alteration(self.drop, self.depth)

    @model_validator(mode="after")
    def _is_physical(self) -> Self:
        _ = self.zone
        return self


class Cave(Parameters):
    """A washout, with a flat back and rounded ends."""

    depth: Depth = Field(description="Depth of its middle.")
    length: Length = Field(description="Length along the hole.")
    diameter: Diameter = Field(description="Its greatest diameter.")


class SondeModel(Parameters):
    """A sonde, as a solid lossy rod. The defaults are a slotted steel housing full of oil and electronics."""

    diameter: ToolDiameter = Field(3.625 * INCH, description="Diameter of the rod.")
    stiffness: Annotated[float, Quantity("modulus"), AfterValidator(limits.TOOL_STIFFNESS.check)] = Field(
        Tool.stiffness, description="Its Young's modulus."
    )
    density: Annotated[Density, AfterValidator(limits.TOOL_DENSITY.check)] = Field(
        Tool.density, description="Its density."
    )
    isolator_q: IsolatorQuality = Field(SONDE_ISOLATOR_Q, description="Its Q between source and receivers.")

    @property
    def body(self) -> Tool:
        return Tool(self.diameter, self.stiffness, self.density)


class CollarModel(Parameters):
    """A steel drill collar, with mud in its bore."""

    diameter: ToolDiameter = Field(6.75 * INCH, description="Outer diameter.")
    bore: Length | None = Field(None, description="Inner diameter [a third of the outer].")
    isolator_q: IsolatorQuality = Field(COLLAR_ISOLATOR_Q, description="Its Q between source and receivers.")

    @property
    def body(self) -> Tool:
        return Tool.collar(self.diameter, self.bore or relations.USUAL_COLLAR_BORE * self.diameter)

    @model_validator(mode="after")
    def _has_a_wall(self) -> Self:
        body, least = self.body, limits.CASING_THICKNESS.clip(0)
        if min(body.bore, body.diameter - body.bore) < 2 * least:
            raise ValueError(f"the bore's radius and the wall must each be {least / INCH:g}in or more")
        return self


class BondZone(Parameters):
    """A stretch of casing and how it is held. Where zones overlap, the later one counts."""

    top: Depth = Field(description="Top of the zone.")
    bottom: Depth = Field(description="Bottom of the zone.")
    state: Literal["cemented", "free_pipe", "cement_on_pipe"] = Field(
        description="Cement from pipe to rock, none, or cement with a gap of mud between it and the rock."
    )


class CasingModel(Parameters):
    """A string of steel pipe. The defaults are 7 in, 29 lb/ft pipe in neat cement."""

    diameter: Diameter = Field(7 * INCH, description="Outer diameter.")
    thickness: Annotated[Length, AfterValidator(limits.CASING_THICKNESS.check)] = Field(
        0.408 * INCH, description="Thickness of its wall."
    )
    top: Depth | None = Field(None, description="Depth at which a liner starts [above the well].")
    shoe: Depth | None = Field(None, description="Depth at which it ends [it does not].")
    hole_diameter: Diameter | None = Field(None, description="Least diameter of the hole around it.")
    cement: Solid = Field(
        Solid.model_construct(dtco=CEMENT.compressional, dtsm=CEMENT.shear, density=CEMENT.density),
        description="The cement.",
    )
    gap: Annotated[Length, AfterValidator(_GAP.check)] = Field(
        0.25 * INCH, description="Mud between the cement and the rock in 'cement_on_pipe' zones."
    )
    bond: tuple[BondZone, ...] = Field((), description="Zones of bond; elsewhere the pipe is cemented.")

    @property
    def string(self) -> Casing:
        """As it is in a `cement_on_pipe` zone."""
        solid = self.cement
        cement = Material(solid.dtco, solid.dtsm, solid.density, CEMENT.q_compressional, CEMENT.q_shear)
        return Casing(self.diameter, self.thickness, cement, self.gap)

    @model_validator(mode="after")
    def _is_a_pipe(self) -> Self:
        _ = self.string
        return self


def _listed(given: object) -> object:
    return () if given is None else given if isinstance(given, list | tuple) else [given]


Strings = Annotated[tuple[CasingModel, ...], BeforeValidator(_listed)]


class Stop(Parameters):
    """A depth at which the tool stands, and goes on firing."""

    depth: Depth = Field(description="The frame nearest this depth is repeated.")
    frames: int = Field(ge=2, le=10_000, description="How many are recorded there in all.")


class EarthModel(Parameters):
    """One continuous earth through which the tool is pulled."""

    texture: float = Field(
        0.0, ge=0, le=_MOST_TEXTURE, description="Rms of random fine layering, as a share of the slowness."
    )
    rugosity: Annotated[SignedLength, AfterValidator(_RUGOSITY.check)] = Field(
        0.0, description="Rms of random enlargement of the hole's diameter."
    )
    caves: tuple[Cave, ...] = Field((), description="Washouts.")
    tool: SondeModel | None = Field(None, description="Another place for the model's 'tool'.")
    casing: Strings = Field((), description="Another place for the model's 'casing'.")
