"""The picker from top to bottom. Each stage is one call into `methods`."""

from dataclasses import dataclass

import numpy as np

from sonicproc.methods.picking.geometry_checks import flag_casing_waves, geometry_doubt
from sonicproc.methods.picking.naming import name_waves
from sonicproc.methods.picking.picks import Flag, Picks
from sonicproc.methods.picking.quality import flag_missed_fault
from sonicproc.methods.picking.shear import cross_check
from sonicproc.methods.picking.waves import WAVES
from sonicproc.methods.semblance.subarrays import Subarrays
from sonicproc.model import Array, Firing
from sonicproc.steps.base import Context
from sonicproc.steps.hole import stated_hole
from sonicproc.steps.stc.dipole import DipoleShear, dipole_shear
from sonicproc.steps.stc.firings import Firings, choose_firings
from sonicproc.steps.stc.parameters import StcParameters
from sonicproc.steps.stc.scan import scan_firings


@dataclass(frozen=True)
class Picked:
    waves: dict[str, Picks]
    use_monopole: Array
    """Frames whose monopole shear is better than their dipole shear."""
    faulty: Array
    dipole: DipoleShear | None


def pick_well(parameters: StcParameters, context: Context, firings: Firings, report: bool = True) -> Picked:
    well, doubt, warnings = context.well, Flag(0), list[str]()
    limits = {name: parameters.limits(wave.limit, well) for name, wave in WAVES.items()}
    scans = scan_firings(parameters, context, firings, report)
    faulty = np.bitwise_or.reduce(
        [np.zeros(len(well.depth), np.int64), *(scan.faulty for scan in scans.values())]
    )
    hole = stated_hole(parameters, context)
    waves, assumed = name_waves(scans, hole, limits, well)
    shoe = parameters.casing_depth.metres(well.depth_unit) if parameters.casing_depth else None
    waves = flag_casing_waves(waves, well, shoe, warnings)
    if firings.monopole:
        doubt = geometry_doubt(waves, context.sample(firings.monopole), bool(firings.stoneley), warnings)
    for tell, texts in ((context.assume, assumed), (context.warn, warnings)):
        for text in texts:
            tell(text)

    dipole, waves["flexural"] = None, Picks.absent(len(well.depth))
    if firings.dipole:
        p = waves["p"]
        dipole = dipole_shear(context, firings, hole, p, waves["stoneley"], limits["flexural"])
        shear = waves["flexural"] = flag_missed_fault(dipole.shear.picks, dipole.faulty, faulty)
        faulty = faulty | dipole.faulty
        # An arrival as slow as the dipole's shear is shear: noise has drowned the P wave.
        is_shear = shear.trusted & (shear.slowness < 1.15 * p.slowness) & np.isnan(waves["s"].slowness)
        waves["p"] = Picks.absent(len(faulty)).where(is_shear, p).flagged(is_shear, Flag.UNPHYSICAL_VPVS)
    waves = {name: picks.flagged(np.isfinite(picks.slowness), doubt) for name, picks in waves.items()}
    for name, picks in waves.items():
        if firing := firings.holding(WAVES[name].sources):
            context.share(f"picks/{name}/{firing.name}", picks)
    if parameters.multishot and firings.monopole:
        waves |= {
            name: multishot(context, firings.monopole, waves[name], parameters.multishot) for name in "ps"
        }
    waves["p"], waves["s"], waves["flexural"], use_monopole = cross_check(
        waves["p"], waves["s"], waves["flexural"]
    )
    return Picked(waves, use_monopole & bool(firings.monopole), faulty, dipole)


def multishot(context: Context, firing: Firing, picks: Picks, receivers: int) -> Picks:
    subarrays = Subarrays(picks, receivers, firing.geometry, context.well)
    return subarrays.sharpened(context.map_blocks(subarrays.measure, firing, margin=subarrays.margin))


def tracked_arrival(context: Context, wave: str, firing: Firing | None = None) -> Picks:
    """The picks of an earlier `stc` in the chain, or else those that it would make by default."""
    well = context.well
    chosen = firing or well.firing(None, WAVES[wave].sources)
    key = f"picks/{wave}/{chosen.name}"

    def compute() -> Picks:
        tube = next((each for each in well.firings_like("stoneley") if each.geometry.aperture), None)
        firings = choose_firings(None, well) if wave == "flexural" else Firings(chosen, tube, None, {})
        pick_well(StcParameters(), context, firings, report=False)
        return context.shared(key, compute)

    return context.shared(key, compute)
