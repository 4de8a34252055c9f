"""The picker from top to bottom. Each stage is a call into `methods`, or a pass over the waveforms."""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from sonicproc.methods.compensation.boundaries import across_boundaries, straight_line_error
from sonicproc.methods.picking.candidates import Candidates
from sonicproc.methods.picking.geometry_checks import geometry_doubt
from sonicproc.methods.picking.naming import name_waves, rough_shear
from sonicproc.methods.picking.path import Path
from sonicproc.methods.picking.picks import Flag, Picks
from sonicproc.methods.picking.quality import confirmed_faults, flag_missed_fault
from sonicproc.methods.picking.setting import soft_p
from sonicproc.methods.picking.shear import ACROSS_BOUNDARY, best_guided, cross_check
from sonicproc.methods.picking.steel import Steel, find_steel
from sonicproc.methods.picking.waves import FAMILIES, HEAD_WAVES, LEAKY_WAVES, WAVES
from sonicproc.steps.base import Context
from sonicproc.steps.hole import share_hole, well_hole
from sonicproc.steps.stc.compensation import compensate
from sonicproc.steps.stc.edits import edited
from sonicproc.steps.stc.firings import Firings
from sonicproc.steps.stc.parameters import StcParameters
from sonicproc.steps.stc.picked import Picked
from sonicproc.steps.stc.scan import scan_firings
from sonicproc.steps.stc.steel import on_collar, without_steel

if TYPE_CHECKING:
    from sonicproc.methods.guided.wave import ShearMode
    from sonicproc.steps.stc.dipole import GuidedShear

# The quadrupole comes first, since it tells whether the dipole is on a collar.
_SHEAR_MODES: tuple["ShearMode", ...] = ("quadrupole", "flexural")


def pick_well(parameters: StcParameters, context: Context, firings: Firings, arrays: bool) -> Picked:
    """With `arrays`, the projections and waveforms are saved on the way."""
    well, depth = context.well, context.well.depth
    limits = {name: parameters.limits(wave.limit, well) for name, wave in WAVES.items()}
    p_time, continuous = np.full(len(depth), np.nan), np.zeros(len(depth), bool)
    guide = Picks.absent(len(depth))
    shear_modes = [mode for mode in _SHEAR_MODES if firings.holding(WAVES[mode].sources)]

    # Scan.
    if shear_modes:
        context.import_meanwhile("sonicproc.steps.stc.dipole")
    scans = scan_firings(parameters, context, firings, FAMILIES, arrays)
    faults = {scan.firing.name: scan.faulty for scan in scans.values()}

    # Subtract the steel, and look for soft sediment behind it.
    hole, steel, raw = well_hole(parameters, context), Steel.none(len(depth)), scans.get(HEAD_WAVES.name)
    if raw:
        found = Candidates.of(raw)
        find = partial(find_steel, raw, found.within(limits["p"]), depth, hole, on_collar(hole, well))
        steel = find(guide.slowness)
        scans[HEAD_WAVES.name] = left = without_steel(parameters, context, raw, steel)
        if (soft := np.isfinite(soft_p(found if left is raw else Candidates.of(left)))).any():
            scans |= scan_firings(parameters, context, firings, [LEAKY_WAVES], False, np.flatnonzero(soft))

    # Estimate the hole, for which a first naming has to do.
    naming = name_waves(scans, hole, limits, depth, guide, p_time, steel, context.spread)
    has_tool = bool(hole.tool or firings.quadrupole) and not hole.is_known("mud_slowness")
    hole, path = (
        naming.hole.without_tube_mud() if has_tool else naming.hole,
        Path(depth, firings.all[0].geometry, well.source_below),
    )
    if firings.monopole:
        continuous = path.continuity(naming.waves["p"])
        p_time = np.where(continuous, path.expected_time(naming.waves["p"]), np.nan)

    # Fit the guided waves.
    guided: dict[str, GuidedShear] = {}
    fitted: dict[str, Picks] = {}
    rings = steel.pipe.suspect
    for mode in shear_modes:
        from sonicproc.steps.stc.dipole import guided_shear

        each = guided_shear(
            mode, context, firings, hole, naming.waves, rings, continuous, limits[mode], arrays
        )
        guided[mode], hole = each, each.hole
        fitted[mode] = flag_missed_fault(each.shear.picks, each.faulty, *faults.values())
        faults[each.firing.name] = each.faulty
    guide = best_guided(fitted, len(depth))[0]

    # Track, with their shear and the path from the source as evidence too.
    if raw and guided and ((again := find(rough_shear(guide))).pipe.rings != steel.pipe.rings).any():
        steel, naming = again, replace(naming, labellings=None)
        scans[HEAD_WAVES.name] = without_steel(parameters, context, raw, steel)
    if guided or continuous.any():
        naming = name_waves(scans, hole, limits, depth, guide, p_time, steel, context.spread, naming)
    waves, compensated = naming.waves | fitted, {}
    if firings.dipole:
        waves |= guided["flexural"].wall.head_waves(waves)
    cemented = naming.cased & ~steel.pipe.suspect
    share_hole(context, hole)

    # Check the well as a whole, and compensate.
    if firings.monopole:
        doubt, warning = geometry_doubt(waves, context.sample(firings.monopole), bool(firings.stoneley))
        for text in filter(None, [warning, "" if hole.shoe is not None else naming.steel.warning]):
            context.warn(text)
        waves["s"] = path.flag_timing(waves["s"], continuous, sooner=waves["p"].time, along=guide)
        waves["p"] = path.flag_timing(waves["p"], continuous)
        waves["flexural"] = waves["flexural"].flagged(naming.steel.suspect, Flag.CASING)
        compensated = compensate(
            parameters, context, scans[HEAD_WAVES.name], waves, path, continuous, hole, cemented
        )
        waves |= {name: each.picks for name, each in compensated.items()}
        waves = {name: picks.flagged(np.isfinite(picks.slowness), doubt) for name, picks in waves.items()}

    # Cross-check, and choose the shear.
    modes = compensated["p"].modes if compensated and not parameters.multishot else None
    waves |= {name: straight_line_error(waves[name], modes) for name in ("s", *guided) if modes}
    waves, shear, source = cross_check(waves, has_guided=bool(guided))
    if modes:
        shear, used = across_boundaries(shear, waves["p"], modes)
        source = np.where(used, ACROSS_BOUNDARY, source)
    head = scans.get(HEAD_WAVES.name)
    faulty = confirmed_faults(list(faults.values()), continuous)
    searches = {name: (scan.firing, scan.setup) for name, scan in scans.items()}

    # Edit.
    picked = Picked(
        waves,
        shear,
        source,
        faulty,
        hole,
        searches,
        guided,
        compensated,
        steel,
        cemented,
        head,
        context.conditioning,
    )
    return edited(parameters, context, picked)
