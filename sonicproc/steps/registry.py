"""Every chain step by name. A step is imported when it is first asked for."""

from importlib import import_module
from typing import Any

from sonicproc.errors import UsageError, suggest
from sonicproc.steps.base import Conditioner, Step

STEPS = {
    "despike": "conditioning.repair:DESPIKE",
    "dc": "conditioning.basic:DC",
    "bandpass": "conditioning.bandpass:BANDPASS",
    "mend": "conditioning.repair:MEND",
    "mute": "conditioning.basic:MUTE",
    "balance": "conditioning.basic:BALANCE",
    "receivers": "conditioning.basic:RECEIVERS",
    "fk": "conditioning.separation:FK",
    "remove_strongest": "conditioning.separation:REMOVE_STRONGEST",
    "stc": "stc:STEP",
    "moduli": "moduli:STEP",
    "prony": "prony:STEP",
    "eprt": "eprt:STEP",
    "attenuation": "attenuation:STEP",
    "ifs": "ifs:STEP",
    "first_arrival": "first_arrival:STEP",
    "stoneley": "stoneley:STEP",
    "classify": "classify:STEP",
}


def find_step(name: str) -> Step[Any] | Conditioner[Any]:
    if name not in STEPS:
        raise UsageError(f"there is no step '{name}'. {suggest(name, STEPS)}")
    module, attribute = STEPS[name].split(":")
    step: Step[Any] | Conditioner[Any] = getattr(import_module(f"sonicproc.steps.{module}"), attribute)
    return step
