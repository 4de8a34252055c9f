"""Either dispersion method on a block of frames, as a step's parameters ask."""

from sonicproc.methods.dispersion.analysis import Band, Dispersion, Method, find_modes
from sonicproc.methods.dispersion.labels import Setting
from sonicproc.model import Block, Source
from sonicproc.steps.dispersion.parameters import DispersionParameters


def analyse(
    method: Method,
    block: Block,
    source: Source,
    parameters: DispersionParameters,
    band: Band | None = None,
    setting: Setting | None = None,
) -> Dispersion:
    """Without a `band`, that of the block itself is used."""
    band = band or Band.of(block, parameters.frequencies)
    setting = setting or Setting.unknown(len(block.rows), parameters.mud_slowness, parameters.hole_diameter)
    criteria = parameters.slowness, parameters.dynamic_range, parameters.max_error / 100
    return find_modes(method, block, source, band, setting, *criteria)
