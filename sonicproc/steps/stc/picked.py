"""What the picker leaves for the curves, and for later steps."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from sonicproc.borehole.hole import Hole
from sonicproc.methods.picking.picks import Picks
from sonicproc.methods.picking.scan import Scan
from sonicproc.methods.picking.search import Setup
from sonicproc.methods.picking.steel import Steel
from sonicproc.model import Array, Firing
from sonicproc.steps.stc.compensation import Compensated

if TYPE_CHECKING:
    from sonicproc.steps.stc.dipole import GuidedShear


@dataclass(frozen=True)
class Picked:
    waves: dict[str, Picks]
    """Every wave of the table, with all its flags."""
    shear: Picks
    """The best of the monopole's, the dipole's and the quadrupole's."""
    shear_source: Array
    faulty: Array
    hole: Hole
    searches: dict[str, tuple[Firing, Setup]]
    guided: dict[str, "GuidedShear"]
    """By the name of the wave."""
    compensated: dict[str, Compensated]
    steel: Steel
    cemented: Array
    """(frames,) in casing that does not ring."""
    head_waves: Scan | None
    conditioning: str
    """That of the waveforms which were picked, and from which the steel can be subtracted."""
