"""What `stc` sees in one frame, for a figure that shows why a pick is what it is."""

from dataclasses import dataclass

import numpy as np

from sonicproc.methods.picking.search import Setup, typical_frequency
from sonicproc.methods.picking.waves import FAMILIES
from sonicproc.methods.semblance.arrivals import Arrivals
from sonicproc.methods.semblance.panel import semblance
from sonicproc.methods.semblance.variants import Variant, block_arrivals, panel_components
from sonicproc.model import Array, Block, Firing
from sonicproc.steps.base import Context
from sonicproc.steps.stc.firings import choose_firings
from sonicproc.steps.stc.parameters import StcParameters
from sonicproc.steps.stc.scan import setup_of, variant_of
from sonicproc.units import US_PER_FT

_PANEL_STEPS = 200  # about a pixel each
_FLEXURAL_RANGE = (60 * US_PER_FT, 900 * US_PER_FT)  # dolomite to soft sediment
_FLEXURAL_PERIODS = 2.0  # as for the Stoneley wave


@dataclass(frozen=True)
class Family:
    """One family of waves in one frame, in SI."""

    kind: str
    """`monopole` (the head waves), `dipole` or `stoneley`."""
    firing: Firing
    filtered: Block
    """The frame as it was searched."""
    treatment: str
    slowness: Array
    window: float
    panel: Array
    """Semblance of `filtered`, (slownesses, samples)."""
    candidates: Arrivals | None
    """Among which tracking chose. The dipole fit has none on this panel."""


def frame_families(parameters: StcParameters, context: Context, row: int) -> list[Family]:
    well, rows = context.well, np.array([row])
    firings, families = choose_firings(parameters.firing, well), []
    for family in FAMILIES:
        if firing := firings.holding(family.sources):
            setup = setup_of(family, parameters, context, firing)
            families.append(
                _searched(family.name, variant_of(parameters), firing, setup, context.read(firing, rows))
            )
    if firing := firings.dipole:
        families.insert(
            bool(firings.monopole), _flexural(firing, context.sample(firing), context.read(firing, rows))
        )
    return families


def raw_panel(family: Family, raw: Block) -> Array:
    """Semblance of the frame as it was recorded, less each trace's mean, with the family's window."""
    traces = raw.waveforms[0] - raw.waveforms[0].mean(axis=1, keepdims=True)
    return semblance(
        traces, raw.geometry, family.slowness, round(family.window / raw.geometry.sample_interval)
    )


def _searched(kind: str, variant: Variant, firing: Firing, setup: Setup, block: Block) -> Family:
    prepared, grid = setup.prepare(block), setup.search.slowness
    slowness = np.linspace(grid[0], grid[-1], max(len(grid), _PANEL_STEPS))
    panel = np.clip(
        panel_components(variant, setup.search, setup.geometry, prepared.waveforms[0], slowness).sum(axis=0),
        0,
        1,
    )
    treatment = [str(setup.band), *variant.changes]
    candidates = Arrivals(*(field[0] for field in block_arrivals(variant, setup.search, prepared)))
    return Family(kind, firing, prepared, ", ".join(treatment), slowness, setup.window, panel, candidates)


def _flexural(firing: Firing, sample: Block, block: Block) -> Family:
    geometry = block.geometry
    frequency = typical_frequency(sample)
    window = int(
        np.clip(_FLEXURAL_PERIODS / frequency / geometry.sample_interval, 2, max(firing.samples // 2, 2))
    )
    slowness = np.linspace(*_FLEXURAL_RANGE, 2 * _PANEL_STEPS)
    panel = semblance(block.waveforms[0], geometry, slowness, window)
    return Family(
        "dipole", firing, block, "conditioned", slowness, window * geometry.sample_interval, panel, None
    )
