"""The well's one estimate of its hole and mud, from options, curves and the header, shared by all steps."""

from dataclasses import replace
from typing import Annotated, Self

import numpy as np
from pydantic import AfterValidator, Field, model_validator

from sonicproc import units
from sonicproc.borehole import limits
from sonicproc.borehole.hole import TOOL_FIELDS, Estimate, Hole
from sonicproc.borehole.layers import Tool
from sonicproc.borehole.relations import MUD_SPREAD, USUAL_COLLAR_BORE
from sonicproc.errors import UsageError
from sonicproc.model import Array, Log
from sonicproc.parameters import Density, Length, Modulus, Parameters, Slowness
from sonicproc.steps import side_logs
from sonicproc.steps.base import Context
from sonicproc.steps.casing import CasingParameters, with_casing
from sonicproc.steps.sonde import header_tool

Diameter = Annotated[Length, AfterValidator(limits.HOLE_DIAMETER.check)]
MudSlowness = Annotated[Slowness, AfterValidator(limits.MUD_SLOWNESS.check)]
ToolDiameter = Annotated[Length, AfterValidator(limits.TOOL_DIAMETER.check)]
_STATED = "stated"
# What can be estimated: its option, the names of its curves, its limits, and the digits that are shown.
_FIELDS = {
    "diameter": ("hole_diameter", side_logs.CALIPER_NAMES, limits.HOLE_DIAMETER, 1),
    "mud_slowness": ("mud_slowness", side_logs.MUD_SLOWNESS_NAMES, limits.MUD_SLOWNESS, 0),
    "mud_density": ("mud_density", side_logs.MUD_DENSITY_NAMES, limits.MUD_DENSITY, 2),
    "tool_stiffness": ("tool_stiffness", (), limits.TOOL_STIFFNESS, 1),
    "tool_density": ("tool_density", (), limits.TOOL_DENSITY, 1),
    "collar_diameter": ("collar_diameter", (), limits.TOOL_DIAMETER, 2),
}


class HoleParameters(CasingParameters):
    """The hole and its mud, where the file does not give them or is wrong. They hold for a whole chain."""

    hole_diameter: Diameter | None = Field(
        None, description="Diameter of the hole [the CALI curve, else the bit size]."
    )
    mud_slowness: MudSlowness | None = Field(
        None, description="Slowness of the mud [the DTMUD curve, else fitted]."
    )
    mud_density: Annotated[Density, AfterValidator(limits.MUD_DENSITY.check)] | None = Field(
        None, description="Density of the mud [the RHOMUD curve]."
    )
    tool_diameter: ToolDiameter | None = Field(
        None,
        description="Diameter of the sonde [the header's or the preset's, else the hole is taken as empty].",
    )
    tool_stiffness: Annotated[Modulus, AfterValidator(limits.TOOL_STIFFNESS.check)] | None = Field(
        None, description="Young's modulus of the rod that bends as the sonde does [fitted]."
    )
    tool_density: Annotated[Density, AfterValidator(limits.TOOL_DENSITY.check)] | None = Field(
        None, description="Density of that rod [fitted]."
    )
    collar_diameter: ToolDiameter | None = Field(
        None, description="Outer diameter of the drill collar, for a log recorded while drilling."
    )
    collar_bore: Length | None = Field(None, description="Its inner diameter [a third of the outer].")

    @model_validator(mode="after")
    def _has_one_tool(self) -> Self:
        if self.tool_diameter and self.collar_diameter:
            raise ValueError("a log is recorded by a sonde or on a collar; give only one of their diameters")
        if self.collar_bore and not self.collar_diameter:
            raise ValueError("a collar's bore needs its outer diameter; give --collar-diameter too")
        if bool(self.tool_stiffness) != bool(self.tool_density):
            raise ValueError("a rod needs both --tool-stiffness and --tool-density; give both, or neither")
        stated_tool(self)
        return self


def stated_tool(parameters: Parameters) -> Tool | None:
    if collar := getattr(parameters, "collar_diameter", None):
        return Tool.collar(collar, getattr(parameters, "collar_bore", None) or USUAL_COLLAR_BORE * collar)
    diameter = getattr(parameters, "tool_diameter", None)
    return Tool(diameter) if diameter else None


def well_hole(parameters: Parameters, context: Context) -> Hole:
    """The estimate so far, under the step's own options. They come first, then curves, then the header."""
    options = {name: getattr(parameters, option, None) for name, (option, *_) in _FIELDS.items()}

    def known(name: str) -> Array:
        if (option := options[name]) is not None:
            return np.full(len(context.well.depth), option)
        return _logged(context, name)

    density = side_logs.physical_curve(context, side_logs.DENSITY_NAMES, limits.ROCK_DENSITY)
    hole = Hole(known("diameter"), known("mud_slowness"), known("mud_density"), density)
    hole = with_casing(
        replace(hole, tool=stated_tool(parameters) or header_tool(context)), parameters, context
    )
    _check_tool(hole)
    estimates: dict[str, Estimate] = context.shared("hole", lambda: _from_header(context))
    estimates = {name: each for name, each in estimates.items() if not hole.is_stated(name)}
    if options["tool_stiffness"] and not hole.tool:
        raise UsageError("--tool-stiffness needs the sonde's size. Give --tool-diameter too.")
    stated = {name: Estimate(value, 0, _STATED) for name in TOOL_FIELDS[:2] if (value := options[name])}
    return hole.estimated(**estimates | stated)


def _check_tool(hole: Hole) -> None:
    """A caliper may read too little here and there, but not through most of the open hole."""
    sizes = hole.diameter[np.isfinite(hole.diameter) & ~hole.is_cased]
    try:
        if hole.tool and len(sizes):
            hole.tool.check_fits(float(np.median(sizes)))
    except ValueError as error:
        raise UsageError(f"{error}.") from None


def _reported(hole: Hole) -> dict[str, Estimate]:
    return {name: each for name, each in hole.estimates.items() if name in _FIELDS and each.source != _STATED}


def share_hole(context: Context, hole: Hole) -> None:
    """Leave the estimates for later steps, and state those that this one rests on."""
    context.share("hole", dict(hole.estimates))
    for name, estimate in _reported(hole).items():
        option, _, allowed, _ = _FIELDS[name]
        called = name.replace("_", " ") if name in TOOL_FIELDS else allowed.name
        what = (
            f"the {called} is {shown(name, estimate.value)}"
            if estimate.value
            else "the tool does not show in the guided waves, so it is left out of their model"
        )
        context.assume(f"{what} ({estimate.source}); --{option.replace('_', '-')} states it")
    if hole.hides_a_tool:
        context.assume(
            "a tool shows in the guided waves, so their errors are widened; --tool-diameter models it"
        )


def record_estimates(context: Context, hole: Hole) -> None:
    for name, estimate in _reported(hole).items():
        context.record(_header_key(name), shown(name, estimate.value), estimate.source.capitalize())


def recorded_estimates(log: Log, label: str) -> dict[str, Estimate]:
    """What `record_estimates` wrote for the step of that label."""
    items = {item.name: item for item in log.parameters}
    return {
        name: Estimate(
            units.parse_quantity(item.value, allowed.dimension),
            0,
            item.description,
            item.description.startswith("Fitted"),
        )
        for name, (_, _, allowed, _) in _FIELDS.items()
        if (item := items.get(f"{label}_{_header_key(name)}".upper()))
    }


def _header_key(name: str) -> str:
    """Released logs have the hole and mud under the dipole's name, and scripts may read them there."""
    return name if name in TOOL_FIELDS else f"dipole_{_FIELDS[name][0]}"


def shown(name: str, value: float) -> str:
    """A `value` of that field of Hole, in the unit in which users know it."""
    *_, allowed, digits = _FIELDS[name]
    return f"{value / units.size_of(allowed.unit, allowed.dimension):.{digits}f}{allowed.unit}"


def _from_header(context: Context) -> dict[str, Estimate]:
    """A header's mud slowness is often the software's default, so it is only where the fit starts."""
    mud = side_logs.header_value(context, side_logs.HEADER_MUD_SLOWNESS_NAMES, limits.MUD_SLOWNESS)
    source = "from the header; nothing in the waveforms checks it"
    return {"mud_slowness": Estimate(mud, MUD_SPREAD, source, fitted=False)} if mud else {}


def _logged(context: Context, name: str) -> Array:
    _, names, allowed, _ = _FIELDS[name]
    values = side_logs.physical_curve(context, names, allowed)
    if name == "diameter" and np.isnan(values).all():
        values = side_logs.physical_curve(context, side_logs.BIT_SIZE_NAMES, allowed)
        if np.isfinite(values).any():
            context.assume("there is no caliper, so the hole is taken to be at bit size")
    return values
