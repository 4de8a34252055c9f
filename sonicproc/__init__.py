"""Slowness, attenuation and QC logs from borehole array-sonic waveforms.

    log = sonicproc.process("well.dlis")
    log.depth, log["DTCO"]

The names in `__all__` are the public API. Each is imported when first used, so that commands start quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from sonicproc.version import VERSION

if TYPE_CHECKING:
    from sonicproc.api import open_well, process, read_log, write_log
    from sonicproc.engine.summary import WellSummary, summarise
    from sonicproc.errors import InputError, OutputError, SonicError, UsageError
    from sonicproc.io.memory import Waveforms
    from sonicproc.io.recording import Recording
    from sonicproc.methods.semblance.panel import semblance
    from sonicproc.model import Block, Curve, Firing, Geometry, Log, Well

__version__ = VERSION
__all__ = [
    "Block",
    "Curve",
    "Firing",
    "Geometry",
    "InputError",
    "Log",
    "OutputError",
    "Recording",
    "SonicError",
    "UsageError",
    "Waveforms",
    "Well",
    "WellSummary",
    "open_well",
    "process",
    "read_log",
    "semblance",
    "summarise",
    "write_log",
]
# Searched in this order, the quickest to import first.
_MODULES = ("errors", "model", "engine.summary", "api", "methods.semblance.panel")

if not TYPE_CHECKING:  # so that a type checker still reports a misspelt name

    def __getattr__(name):
        if name in __all__:
            for module in _MODULES:
                if name in (held := vars(import_module(f"sonicproc.{module}"))):
                    return held[name]
        raise AttributeError(f"module 'sonicproc' has no attribute '{name}'")

    def __dir__():
        return [*__all__, "__version__"]
