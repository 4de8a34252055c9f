"""The size of the sonde or the collar, from the waveform file's header or else from its tool's preset."""

from collections.abc import Mapping, Sequence

from sonicproc.io.firings import Layout
from sonicproc.io.formats.base import Pass
from sonicproc.io.logs.mnemonics import (
    COLLAR_BORE_NAMES,
    COLLAR_DIAMETER_NAMES,
    TOOL_DIAMETER_NAMES,
    TOOL_NAMES,
)
from sonicproc.model import HeaderItem
from sonicproc.units import INCH


def with_tool(
    parameters: Mapping[str, HeaderItem], table: Pass, layouts: Sequence[Layout]
) -> dict[str, HeaderItem]:
    """A well's `parameters`, with those of its own tool. A side log's header speaks of another tool."""
    kept = {name: item for name, item in parameters.items() if name not in TOOL_NAMES}
    own = {name: parameters[name] for name in TOOL_NAMES if name in table.parameters}
    traces = next((layout.traces for layout in layouts if layout.traces.tool), None)
    if set(own) - set(COLLAR_BORE_NAMES) or not traces or not (tool := traces.tool):
        return kept | own
    sizes = {
        TOOL_DIAMETER_NAMES[0]: tool.diameter,
        COLLAR_DIAMETER_NAMES[0]: tool.collar_diameter,
        COLLAR_BORE_NAMES[0]: None if own else tool.collar_bore,
    }
    preset = {
        name: HeaderItem(name, f"{size / INCH:.6g}", "in", f"preset {traces.tool_name}")
        for name, size in sizes.items()
        if size
    }
    return kept | preset | own
