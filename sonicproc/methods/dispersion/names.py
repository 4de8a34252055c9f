"""The modes that each kind of source can excite. `other` holds whatever is not the rock's, or has no name."""

from typing import Literal

from sonicproc.model import Source

_AXIAL = ("stoneley", "pseudo_rayleigh_1", "pseudo_rayleigh_2", "pseudo_rayleigh_3", "leaky_p", "other")
MODES: dict[Source, tuple[str, ...]] = {
    "dipole": ("flexural", "leaky_p", "other"),
    "quadrupole": ("quadrupole", "leaky_p", "other"),
    "stoneley": _AXIAL,
    "monopole": _AXIAL,
}
"""In the order in which sources are preferred."""
MAIN_MODES: dict[Source, Literal["stoneley", "flexural", "quadrupole"]] = {
    "dipole": "flexural",
    "quadrupole": "quadrupole",
    "stoneley": "stoneley",
    "monopole": "stoneley",
}
"""The first of each source's modes, which has a curve model."""
