"""The sonde or the collar that a well's header or its tool preset gives."""

from sonicproc.borehole import limits
from sonicproc.borehole.layers import Tool
from sonicproc.borehole.relations import USUAL_COLLAR_BORE
from sonicproc.io.logs.mnemonics import COLLAR_BORE_NAMES, COLLAR_DIAMETER_NAMES, TOOL_DIAMETER_NAMES
from sonicproc.steps.base import Context
from sonicproc.steps.side_logs import header_value
from sonicproc.units import INCH


def header_tool(context: Context) -> Tool | None:
    """A wireline log's header may list the rig's collars too, so a sonde's diameter comes first."""
    if diameter := header_value(context, TOOL_DIAMETER_NAMES, limits.TOOL_DIAMETER):
        _assume(context, "tool", diameter, TOOL_DIAMETER_NAMES)
        return Tool(diameter)
    if not (diameter := header_value(context, COLLAR_DIAMETER_NAMES, limits.TOOL_DIAMETER)):
        return None
    bore = header_value(context, COLLAR_BORE_NAMES, limits.TOOL_DIAMETER) or USUAL_COLLAR_BORE * diameter
    try:
        collar = Tool.collar(diameter, bore)
    except ValueError as error:
        context.warn(f"the header's collar was ignored: {error}")
        return None
    _assume(context, "collar", diameter, COLLAR_DIAMETER_NAMES)
    return collar


def _assume(context: Context, what: str, diameter: float, names: tuple[str, ...]) -> None:
    origin = next(item for item in map(context.well.parameters.get, names) if item).description
    source = origin if origin.startswith("preset") else "the header"
    context.assume(f"the {what} is {diameter / INCH:.4g}in wide, from {source}; --{what}-diameter states it")
