"""The keys under `earth` in a model file."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from sonicproc.borehole import limits
from sonicproc.borehole.limits import Limits
from sonicproc.parameters import Density, Depth, Length, Parameters, Quantity, SignedLength, Slowness
from sonicproc.units import INCH

_TOOL_DIAMETER = Limits("tool diameter", 0.75, 12, "in", "length")  # mining sondes to drill collars
_TOOL_STIFFNESS = Limits("tool stiffness", 2, 220, "GPa", "modulus")  # plastic to solid steel
_TOOL_DENSITY = Limits("tool density", 1, 8, "g/cm3", "density")  # the same
_PIPE_THICKNESS = Limits("casing thickness", 0.15, 1.5, "in", "length")  # tubing to conductor pipe
_GAP = Limits("gap", 0.02, 1, "in", "length")  # a thinner one would set the time step
_RUGOSITY = Limits("rugosity", 0, 1, "in", "length")  # more is a cave
_MOST_TEXTURE = 0.1  # more is bedding

Diameter = Annotated[Length, AfterValidator(limits.HOLE_DIAMETER.check)]
ShearSlowness = Annotated[Slowness, AfterValidator(limits.SHEAR_SLOWNESS.check)]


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


class Cave(Parameters):
    """A washout, with a flat back and rounded ends."""

    depth: Depth = Field(description="Depth of its middle.")
    length: Length = Field(description="Length along the hole.")
    diameter: Diameter = Field(description="Its greatest diameter.")


class Tool(Parameters):
    """A sonde, as a solid lossy rod. The defaults are a slotted steel housing full of oil and electronics."""

    diameter: Annotated[Length, AfterValidator(_TOOL_DIAMETER.check)] = Field(
        3.625 * INCH, description="Diameter of the rod."
    )
    stiffness: Annotated[float, Quantity("modulus"), AfterValidator(_TOOL_STIFFNESS.check)] = Field(
        60e9, description="Its Young's modulus."
    )
    density: Annotated[Density, AfterValidator(_TOOL_DENSITY.check)] = Field(
        5000.0, description="Its density."
    )


class BondZone(Parameters):
    """A stretch of casing and how it is held. Where zones overlap, the later one counts."""

    top: Depth = Field(description="Top of the zone.")
    bottom: Depth = Field(description="Bottom of the zone.")
    state: Literal["cemented", "free_pipe", "cement_on_pipe"] = Field(
        description="Cement from pipe to rock, none, or cement with a gap of mud between it and the rock."
    )


class Casing(Parameters):
    """A steel pipe from the top of the well. The defaults are 7 in, 29 lb/ft pipe in neat cement."""

    diameter: Diameter = Field(7 * INCH, description="Outer diameter.")
    thickness: Annotated[Length, AfterValidator(_PIPE_THICKNESS.check)] = Field(
        0.408 * INCH, description="Thickness of its wall."
    )
    shoe: Depth | None = Field(None, description="Depth at which it ends [it does not].")
    cement: Solid = Field(
        Solid.model_validate({"dtco": "108us/ft", "dtsm": "176us/ft", "density": "1.92g/cm3"}),
        description="The cement.",
    )
    gap: Annotated[Length, AfterValidator(_GAP.check)] = Field(
        0.25 * INCH, description="Mud between the cement and the rock in 'cement_on_pipe' zones."
    )
    bond: tuple[BondZone, ...] = Field((), description="Zones of bond; elsewhere the pipe is cemented.")

    @property
    def bore(self) -> float:
        """Inner diameter, m."""
        return self.diameter - 2 * self.thickness


class EarthModel(Parameters):
    """One continuous earth through which the tool is pulled."""

    texture: float = Field(
        0.0, ge=0, le=_MOST_TEXTURE, description="Rms of random fine layering, as a share of the slowness."
    )
    rugosity: Annotated[SignedLength, AfterValidator(_RUGOSITY.check)] = Field(
        0.0, description="Rms of random enlargement of the hole's diameter."
    )
    caves: tuple[Cave, ...] = Field((), description="Washouts.")
    tool: Tool | None = Field(None, description="The sonde [none: source and receivers are on the axis].")
    casing: Casing | None = Field(None, description="The casing [none].")
