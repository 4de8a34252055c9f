"""What `stoneley` can be told."""

from typing import Annotated

from pydantic import AfterValidator, Field

from sonicproc.borehole import limits
from sonicproc.parameters import Density, DepthRange, Modulus, Several, Viscosity
from sonicproc.steps.base import StepParameters
from sonicproc.steps.hole import HoleParameters


class StoneleyParameters(HoleParameters, StepParameters):
    """Reflections, open fractures and permeability from the Stoneley wave.

    It needs DTCO, DTSM and the density, from the file, from --logs, or from `stc` before it in a chain.
    Mudcake makes MOBILITY and PERM lower bounds.
    """

    firing: str | None = Field(
        None, description="Firing or kind of source [the Stoneley, else the monopole]."
    )
    compressional: str | None = Field(
        None, description="Curve with the compressional slowness [DTCO or a usual alias]."
    )
    shear: str | None = Field(None, description="Curve with the shear slowness [DTSM or a usual alias].")
    density_curve: str | None = Field(
        None, description="Curve with the bulk density [RHOB or a usual alias]."
    )
    density: Annotated[Density, AfterValidator(limits.ROCK_DENSITY.check)] | None = Field(
        None, description="Bulk density to use where there is no reading."
    )
    porosity_curve: str | None = Field(
        None, description="Curve with the porosity [PHIT or PHIE, else from the density]."
    )
    fluid_viscosity: Annotated[Viscosity, AfterValidator(limits.VISCOSITY.check)] | None = Field(
        None, description="Viscosity of the fluid behind the wall, which turns MOBILITY into PERM [1cP]."
    )
    fluid_modulus: Annotated[Modulus, AfterValidator(limits.FLUID_MODULUS.check)] | None = Field(
        None, description="Its bulk modulus; that of gas is a hundredth of water's [2.25GPa]."
    )
    tight_beds: Several[DepthRange] = Field(
        (), description="Depths without flow, in which to calibrate, as in 1510m:1514m [porosity under 8%]."
    )
