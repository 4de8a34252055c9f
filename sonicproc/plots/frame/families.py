"""What `stc` sees in one frame, for a figure that shows why a pick is what it is."""

from dataclasses import dataclass, replace

import numpy as np

from sonicproc.methods.picking.behind_steel import leftovers
from sonicproc.methods.picking.candidates import Candidates
from sonicproc.methods.picking.picks import Picks
from sonicproc.methods.picking.rejections import rejections
from sonicproc.methods.picking.scan import Scan
from sonicproc.methods.picking.search import Setup, typical_frequency
from sonicproc.methods.picking.waves import FAMILIES, HEAD_WAVES, WAVES
from sonicproc.methods.semblance.arrivals import Arrivals
from sonicproc.methods.semblance.panel import semblance
from sonicproc.methods.semblance.variants import Variant, block_arrivals, panel_components
from sonicproc.model import Array, Block, Firing
from sonicproc.steps.base import Context
from sonicproc.steps.gains import receiver_gains
from sonicproc.steps.stc.firings import choose_firings
from sonicproc.steps.stc.parameters import StcParameters
from sonicproc.steps.stc.picked import Picked
from sonicproc.steps.stc.scan import setup_of, variant_of
from sonicproc.units import US_PER_FT

_PANEL_STEPS = 200  # about a pixel each
_FLEXURAL_RANGE = (60 * US_PER_FT, 900 * US_PER_FT)  # dolomite to soft sediment
_FLEXURAL_PERIODS = 2.0  # as for the Stoneley wave


@dataclass(frozen=True)
class Family:
    """One family of waves in one frame, in SI."""

    kind: str
    """`monopole` (the head waves), `dipole`, `quadrupole` or `stoneley`."""
    firing: Firing
    filtered: Block
    """The frame as it was searched."""
    treatment: str
    slowness: Array
    window: float
    panel: Array
    """Semblance of `filtered`, (slownesses, samples)."""
    candidates: Arrivals | None
    """Among which tracking chose. A dispersive fit has none on this panel."""
    rejections: tuple[str, ...] = ()
    """For each candidate, why it was not picked; empty if it was."""
    steel: str = ""
    """`casing` or `collar`, if that arrival has been subtracted from `filtered`."""

    @property
    def rejected(self) -> list[int]:
        """Their slots, in order of time."""
        order = np.argsort(self.candidates.time) if self.candidates else ()
        return [int(slot) for slot in order if self.rejections[slot]]


def frame_families(
    parameters: StcParameters,
    context: Context,
    picked: Picked,
    row: int,
    picks: dict[str, Picks],
    mud: float,
    only: str | None = None,
) -> list[Family]:
    """At a `row` of the `context` in which the well was `picked`.

    `picks` are the log's there by wave, and `mud` (s/m) is what head waves had to outrun.
    """
    well, rows = context.well, np.array([row])
    firings, families = choose_firings(parameters.firing, well), []
    variant, limits = (
        variant_of(parameters),
        {name: parameters.limits(wave.limit, well)[rows] for name, wave in WAVES.items()},
    )
    for family in FAMILIES:
        if only in (None, family.name) and (firing := firings.holding(family.sources)):
            setup = setup_of(family, parameters, context, firing)
            block = receiver_gains(context, firing).calibrated(context.read(firing, rows))
            head = picked.head_waves if family is HEAD_WAVES else None
            if head and head.removed and head.removed.subtraction.index[row] >= 0:
                searched, found = _behind_steel(variant, head, picked.steel.pipe.rings, block)
            else:
                searched, found = _searched(family.name, variant, firing, setup, block)
            why = rejections(found, family, picks, limits, mud)
            families.append(replace(searched, rejections=tuple(why)))
    for firing in filter(None, [firings.quadrupole, firings.dipole]):
        if only in (None, firing.source):
            guided = _guided(firing, context.sample(firing), context.read(firing, rows))
            families.insert(bool(firings.monopole), guided)
    return families


def raw_panel(family: Family, raw: Block) -> Array:
    """Semblance of the frame as it was recorded, less each trace's mean, with the family's window."""
    traces = raw.waveforms[0] - raw.waveforms[0].mean(axis=1, keepdims=True)
    return semblance(
        traces, raw.geometry, family.slowness, round(family.window / raw.geometry.sample_interval)
    )


def _searched(
    kind: str, variant: Variant, firing: Firing, setup: Setup, block: Block
) -> tuple[Family, Candidates]:
    prepared, grid = setup.prepare(block), setup.search.slowness
    slowness = np.linspace(grid[0], grid[-1], max(len(grid), _PANEL_STEPS))
    panel = np.clip(
        panel_components(variant, setup.search, setup.geometry, prepared.waveforms[0], slowness).sum(axis=0),
        0,
        1,
    )
    treatment = [str(setup.band), *variant.changes]
    scan = Scan.of(firing, setup, block, prepared, block_arrivals(variant, setup.search, prepared))
    candidates = Arrivals(*(field[0] for field in scan.arrivals))
    family = Family(kind, firing, prepared, ", ".join(treatment), slowness, setup.window, panel, candidates)
    return family, Candidates.of(scan)


def _behind_steel(variant: Variant, scan: Scan, in_pipe: Array, block: Block) -> tuple[Family, Candidates]:
    """The well's `scan` has a setup that subtracts the steel, and the candidates that were then left."""
    family, rows = _searched(HEAD_WAVES.name, variant, scan.firing, scan.setup, block)[0], block.rows
    left, maybe = (each[:, None] for each in leftovers(scan, in_pipe))
    arrivals = Arrivals(*(field[rows[0]] for field in scan.arrivals))
    family = replace(family, candidates=arrivals, steel="casing" if in_pipe[rows[0]] else "collar")
    return family, replace(Candidates.of(scan), steel=left, steely=maybe)[rows]


def _guided(firing: Firing, sample: Block, block: Block) -> Family:
    geometry = block.geometry
    frequency = typical_frequency(sample)
    window = int(
        np.clip(_FLEXURAL_PERIODS / frequency / geometry.sample_interval, 2, max(firing.samples // 2, 2))
    )
    slowness = np.linspace(*_FLEXURAL_RANGE, 2 * _PANEL_STEPS)
    panel = semblance(block.waveforms[0], geometry, slowness, window)
    return Family(
        firing.source, firing, block, "conditioned", slowness, window * geometry.sample_interval, panel, None
    )
