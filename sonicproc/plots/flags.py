"""Quality bits in words."""

from enum import IntFlag

from sonicproc.methods.picking.picks import Flag


def flag_words(bits: int, kind: type[IntFlag] = Flag) -> list[str]:
    return [str(flag.name).lower().replace("_", " ").replace("vpvs", "Vp/Vs") for flag in kind if bits & flag]
