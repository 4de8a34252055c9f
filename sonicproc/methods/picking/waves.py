"""The table of waves. Searching, naming, limits and curves all follow from its rows."""

from dataclasses import dataclass
from typing import Literal

from sonicproc.methods.picking.search import Family, head_wave_band, stoneley_band
from sonicproc.model import Source
from sonicproc.units import US_PER_FT

# From faster than any rock to as slow as mud. A window of 2.2 periods holds a head wave's onset.
HEAD_WAVES = Family(
    "monopole", ("monopole",), head_wave_band, (36 * US_PER_FT, 230 * US_PER_FT), 2.2, True, 7
)
# From faster than any mud to the softest sediment.
TUBE_WAVES = Family(
    "stoneley", ("stoneley", "monopole"), stoneley_band, (175 * US_PER_FT, 750 * US_PER_FT), 2.0, False, 3
)
FAMILIES = (HEAD_WAVES, TUBE_WAVES)


@dataclass(frozen=True)
class Wave:
    name: str
    family: Family | None
    """None for the flexural wave, which is fitted by `methods.guided` and not sought on a panel."""
    limit: Literal["p", "s", "stoneley"]
    """Which of the user's limits holds for it."""
    curve: str
    title: str

    @property
    def sources(self) -> tuple[Source, ...]:
        return self.family.sources if self.family else ("dipole",)


WAVES = {
    wave.name: wave
    for wave in (
        Wave("p", HEAD_WAVES, "p", "DTCO", "Compressional"),
        Wave("s", HEAD_WAVES, "s", "DTSM_MONO", "Monopole shear"),
        Wave("flexural", None, "s", "DTSM_DIP", "Dipole shear"),
        Wave("stoneley", TUBE_WAVES, "stoneley", "DTST", "Stoneley"),
    )
}
