"""Tracked picks for other steps."""

import numpy as np

from sonicproc.model import Firing, Source
from sonicproc.steps.base import Context
from sonicproc.steps.picks import Picks, Wave
from sonicproc.steps.stc.firings import Firings
from sonicproc.steps.stc.parameters import StcParameters

SOURCES_OF: dict[Wave, tuple[Source, ...]] = {
    "p": ("monopole",),
    "s": ("monopole",),
    "stoneley": ("stoneley", "monopole"),
    "flexural": ("dipole",),
}


def share_picks(context: Context, wave: Wave, firing: Firing | None, picks: Picks) -> None:
    if firing:
        context.share(f"picks/{wave}/{firing.name}", picks)


def tracked_arrival(context: Context, wave: Wave, firing: Firing | None = None) -> Picks:
    """The picks of an earlier `stc` in the chain, or else those that it would make by default."""
    from sonicproc.steps.stc.monopole import pick_monopole
    from sonicproc.steps.stc.plausibility import checked_picks

    well, parameters = context.well, StcParameters()
    chosen = firing or well.firing(None, SOURCES_OF[wave])

    def compute() -> Picks:
        if wave == "flexural":
            from sonicproc.steps.stc.dipole import dipole_shear

            p, stoneley = (
                tracked_arrival(context, other)
                if well.firings_like(SOURCES_OF[other][0])
                else Picks.absent(len(well.depth))
                for other in ("p", "stoneley")
            )
            return dipole_shear(parameters, context, chosen, p, stoneley, parameters.limits("s", well)).picks
        if wave == "stoneley":
            monopole = chosen if chosen.source == "monopole" else None
            return pick_monopole(parameters, context, monopole, chosen, report=False).stoneley
        # The Stoneley wave tells how slow the mud is, and whether a first arrival is really shear.
        tube = next((each for each in well.firings_like("stoneley") if each.geometry.aperture), chosen)
        picked, doubt = checked_picks(parameters, context, Firings(chosen, tube, None, {}), report=False)
        picks = picked.s if wave == "s" else picked.p
        return picks.flagged(np.isfinite(picks.slowness), doubt)

    return context.shared(f"picks/{wave}/{chosen.name}", compute)
