"""The table of waves. Searching, naming, limits and curves all follow from its rows."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Literal

from sonicproc.methods.picking import scores
from sonicproc.methods.picking.candidates import Candidates
from sonicproc.methods.picking.search import Family, head_wave_band, leaky_band, stoneley_band
from sonicproc.model import Source
from sonicproc.units import US_PER_FT


def _us_per_ft(fastest: float, slowest: float) -> tuple[float, float]:
    return fastest * US_PER_FT, slowest * US_PER_FT


_LOW_FREQUENCY: tuple[Source, ...] = ("stoneley", "monopole")
# From faster than any rock to as slow as mud. A window of 2.2 periods holds a head wave's onset.
HEAD_WAVES = Family(
    "monopole", ("monopole",), head_wave_band, _us_per_ft(36, 230), 2.2, head_waves=True, keep=7
)
# From faster than any mud to the softest sediment.
TUBE_WAVES = Family(
    "stoneley", _LOW_FREQUENCY, stoneley_band, _us_per_ft(175, 750), 2.0, head_waves=False, keep=3
)
# From where P begins to leak strongly to as slow as mud.
LEAKY_WAVES = Family("leaky", _LOW_FREQUENCY, leaky_band, _us_per_ft(135, 230), 2.0, head_waves=False, keep=2)
FAMILIES = (HEAD_WAVES, TUBE_WAVES)
"""Those that are sought in every well."""


@dataclass(frozen=True)
class Wave:
    family: Family | None
    """None for a wave that is fitted by `methods.guided` and not sought on a panel."""
    rules: Callable[[Candidates, Mapping[str, scores.Named]], scores.Rules] | None
    limit: Literal["p", "s", "stoneley"] | None
    """Which of the user's limits holds for it."""
    curve: str = ""
    """Empty for a wave that has no curve of its own."""
    title: str = ""
    short: str = ""
    """Its name in a figure."""
    behind: str = ""
    """The wave whose tail it rides on, and which adds to its error."""
    source: Source = "dipole"
    """The firing that holds a wave without a family."""

    @property
    def panel(self) -> str:
        return self.family.name if self.family else ""

    @property
    def sources(self) -> tuple[Source, ...]:
        return self.family.sources if self.family else (self.source,)


WAVES = {
    "steel": Wave(HEAD_WAVES, scores.steel_rules, None),
    "p": Wave(HEAD_WAVES, scores.p_rules, "p", "DTCO", "Compressional", "P"),
    "s": Wave(HEAD_WAVES, scores.shear_rules, "s", "DTSM_MONO", "Monopole shear", "S", behind="p"),
    "leaky_p": Wave(LEAKY_WAVES, scores.leaky_rules, "p"),
    "flexural": Wave(None, None, "s", "DTSM_DIP", "Dipole shear", "S"),
    "quadrupole": Wave(None, None, "s", "DTSM_QUAD", "Quadrupole shear", "S", source="quadrupole"),
    "stoneley": Wave(TUBE_WAVES, scores.stoneley_rules, "stoneley", "DTST", "Stoneley", "St"),
}
"""In the order in which they are named: a rule may depend on the waves above it."""
