"""Either dispersion method on a block of frames, as a step's parameters ask."""

from sonicproc.methods.dispersion.analysis import Band, Dispersion, Method, find_modes
from sonicproc.methods.dispersion.setting import Setting
from sonicproc.model import Block, Source
from sonicproc.steps.dispersion.parameters import DispersionParameters
from sonicproc.steps.dispersion.setting import stated_setting


def analyse(
    method: Method,
    block: Block,
    source: Source,
    parameters: DispersionParameters,
    band: Band | None = None,
    setting: Setting | None = None,
) -> Dispersion:
    """The default `band` is that of the block itself, and the default `setting` what the parameters state."""
    band = band or Band.of(block, parameters.frequencies)
    setting = setting or stated_setting(parameters, source, len(block.rows))
    criteria = parameters.slowness, parameters.dynamic_range, parameters.max_error / 100
    return find_modes(method, block, source, band, setting, *criteria)
