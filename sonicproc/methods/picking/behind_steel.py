"""The arrivals that are left once the steel's is subtracted, and how far picks among them may be trusted."""

from dataclasses import replace

import numpy as np

from sonicproc.borehole.relations import CEMENTED_STEEL, FAST_MUD, STEEL, shear_range
from sonicproc.methods.depth.pooling import pooled_slowness
from sonicproc.methods.picking.candidates import evidence
from sonicproc.methods.picking.picks import Flag, Picks
from sonicproc.methods.picking.scan import Removed, Scan, clipped_share, window_sums
from sonicproc.methods.picking.scores import MUD_PATH
from sonicproc.methods.picking.search import Setup
from sonicproc.methods.picking.steel import Steel, is_steely
from sonicproc.methods.picking.subtraction import Subtraction
from sonicproc.methods.picking.tracking import choose
from sonicproc.methods.semblance.arrivals import Arrivals
from sonicproc.methods.semblance.variants import Variant, block_arrivals
from sonicproc.model import Array, Block

_APART = 0.5  # cycles across the array, from which a wave outlasts the removal of all that moves as steel
_RESOLVED = 1.25  # the same, from which that removal leaves it alone
_AS_STEEL = 0.25  # the same, within which a wave may be what is left of the steel's
_LEFT = 0.13  # of the steel's amplitude: what the rock changes of it, and so what a template leaves
_ABSORBED = 0.35  # of a wave that comes within the steel's: what the template's scale takes up of it
_DISPERSION = 0.05  # of the steel's slowness: how far its later cycles lag
_OUTWEIGHED = 10.0  # steel over a wave, in energy, beyond which that wave may be what is left of it
_UNDER_STEEL = 0.5  # the same, beyond which it must be clear
_CLEAR = 0.85  # coherence; the leftovers of simulated collars in hard rock have less, or are outweighed
_GHOST = 0.62  # coherence. A wave that is nearly removed leaves two on either side, of at most 0.57
_TAIL = (1, 0.25, 0.25)
_LEAKY = 0.007  # of the slowness: P reads that much slower in an annulus, on simulated wells
_PIPE_GUIDED = 0.96 * FAST_MUD  # simulated pipes guide waves of 0.89 to 0.91 of a usual mud's slowness
_RINGS, _MAY_RING = 0.55, 0.3
_AGREEMENT = 0.05  # between two measures of shear


def scan_behind(scan: Scan, variant: Variant, subtraction: Subtraction, block: Block) -> dict[str, Array]:
    """The head waves of a conditioned `block` without its steel, sought as in the first `scan`.

    `arrivals` is (frames, fields, slots): those of `Arrivals`, the share that is clipped, and `steel_over`.
    """
    setup, steel = scan.setup, subtraction.slowness[block.rows]
    residuals = subtraction(block), subtraction(block, leftover=True)
    plain, cleaned = (block_arrivals(variant, setup.search, setup.prepare(each)) for each in residuals)
    slots = best_of(plain, cleaned, steel, scan.live[block.rows], setup)
    both = np.concatenate([plain, cleaned], axis=2)
    arrivals = Arrivals(*np.where(slots >= 0, np.take_along_axis(both, slots[None], axis=2), np.nan))
    share = steel_over(arrivals, block, residuals[0], setup.window)
    arrivals = with_leftover_error(arrivals, steel, share, block.geometry.aperture)
    fields = [*arrivals, clipped_share(block, arrivals, setup.window), share]
    return {
        "arrivals": np.stack(fields, axis=1, dtype=np.float32),
        "explained": subtraction.explained(block, residuals[0]),
    }


def rescanned(scan: Scan, subtraction: Subtraction, found: dict[str, Array]) -> Scan:
    """`scan` with what `scan_behind` `found` through the well. Its setup then subtracts the steel too."""
    *fields, clipped, share = np.moveaxis(found["arrivals"], 1, 0)
    done, prepare = subtraction.index[:, None] >= 0, scan.setup.prepare
    return replace(
        scan,
        setup=replace(scan.setup, prepare=lambda block: prepare(subtraction(block))),
        arrivals=Arrivals(*np.where(done, fields, scan.arrivals)),
        clipped=np.where(done, clipped, scan.clipped),
        removed=Removed(subtraction, np.nan_to_num(share), found["explained"]),
    )


def steel_over(arrivals: Arrivals, before: Block, after: Block, window: float) -> Array:
    """(frames, slots): the energy that subtraction took out of each arrival's window, over what it left.

    A part of the steel in the windows before counts too, since a template misses its faint tail.
    """
    geometry, steel = after.geometry, np.square(before.waveforms - after.waveforms, dtype=float)
    taken = sum(
        weight * window_sums(steel, geometry, arrivals._replace(time=arrivals.time - back * window), window)
        for back, weight in enumerate(_TAIL)
    )
    left = window_sums(np.square(after.waveforms, dtype=float), geometry, arrivals, window)
    ratio: Array = taken / np.where(left > 0, left, np.inf)
    return ratio


def cycles_from(steel: Array, arrivals: Arrivals, aperture: float) -> Array:
    """(frames, slots): by how many cycles across the array each arrival leaves the (frames,) `steel`."""
    cycles: Array = np.abs(arrivals.slowness - steel[:, None]) * arrivals.frequency * aperture
    return cycles


def best_of(plain: Arrivals, cleaned: Arrivals, steel: Array, live: Array, setup: Setup) -> Array:
    """(frames, slots) indices into both sets side by side: the clearest arrivals, each once; -1 for none.

    `plain` were found without the steel's template, and `cleaned` without all that moves at the (frames,)
    slowness `steel`. The latter distorts whatever is near that slowness.
    """
    both, slots = Arrivals(*np.concatenate([plain, cleaned], axis=2)), plain.time.shape[1]
    usable = np.isfinite(both.time)
    cycles = cycles_from(steel, cleaned, setup.geometry.aperture)
    usable[:, slots:] &= (cycles > _APART) & ((cleaned.coherence > _GHOST) | (cycles > _RESOLVED))
    same = np.abs(plain.slowness[..., None] - cleaned.slowness[:, None]) < setup.search.resolution
    same &= (np.abs(plain.time[..., None] - cleaned.time[:, None]) < setup.window) & usable[:, None, slots:]
    clearer = 1 - cleaned.coherence[:, None] < (1 - plain.coherence[..., None]) / 1.5
    usable[:, :slots] &= ~(same & clearer).any(axis=2)
    usable[:, slots:] &= ~(same & ~clearer).any(axis=1)
    merit = np.where(usable, evidence(both, live, setup.window) + both.coherence, -np.inf)
    order = np.argsort(-merit, axis=1, kind="stable")[:, :slots]
    return np.where(np.take_along_axis(usable, order, axis=1), order, -1)


def leftovers(scan: Scan, in_pipe: Array) -> tuple[Array, Array]:
    """(frames, slots): the arrivals that are what is left of the steel's, and those that may be.

    A pipe's wave changes so much with the rock behind it that nothing of its slowness can be told from it.
    A collar's changes less, and a P wave as fast as it shows by being clear, and by outweighing that change.
    """
    if not scan.removed:
        return np.zeros(scan.clipped.shape, bool), np.zeros(scan.clipped.shape, bool)
    arrivals, share = scan.arrivals, scan.removed.share
    steel = scan.removed.subtraction.slowness * (1 + _DISPERSION / 2)
    near = cycles_from(steel, arrivals, scan.setup.geometry.aperture) < _AS_STEEL
    faint = (share > _OUTWEIGHED) | ((share > _UNDER_STEEL) & (arrivals.coherence < _CLEAR))
    near |= np.abs(arrivals.slowness / steel[:, None] - 1) < 2 * _DISPERSION
    # A pipe rings on in slower modes, which come far too late for a P wave of their slowness.
    late = arrivals.time > arrivals.slowness * scan.setup.geometry.centre + MUD_PATH + scan.setup.window
    near |= in_pipe[:, None] & late & is_steely(arrivals.slowness, slack=_DISPERSION * STEEL)
    first = np.where(near, arrivals.time, np.inf).argmin(axis=1)
    is_left = (in_pipe | choose(faint, first).astype(bool))[:, None]
    return near & is_left, near & ~is_left


def with_leftover_error(arrivals: Arrivals, steel: Array, share: Array, aperture: float) -> Arrivals:
    """A leftover of relative amplitude e pulls a slowness by up to e times their difference.

    Once they are a cycle apart across the array, the pull falls as `quality._interference_error` does.
    """
    apart = np.abs(arrivals.slowness - steel[:, None]) + _DISPERSION * steel[:, None]
    beam = 1 / (2 * np.pi * arrivals.frequency * aperture)
    pull = np.minimum(apart, beam * np.minimum(2.6, 12 * beam / apart)) / 2
    absorbed = _ABSORBED * np.minimum(share / _UNDER_STEEL, 1) * (arrivals.slowness > steel[:, None])
    error = np.hypot(
        np.minimum(np.hypot(_LEFT * np.sqrt(share), absorbed), 1) * pull, _LEAKY * arrivals.slowness
    )
    return arrivals._replace(error=np.hypot(arrivals.error, error))


def flag_steel(
    waves: dict[str, Picks], steel: Steel, cased: Array, dipole: Array, scan: Scan, disputed: Array
) -> dict[str, Picks]:
    """Flag P and shear where a pipe may ring, unless its arrival is gone and the other waves bear them out.

    P is often lost behind a pipe, and one head wave alone may be either. So each needs the other at a usual
    ratio, or else the `dipole`'s (frames,) shear slowness. P is no witness where shear is `disputed`:
    a nearby frame names that wave P, so this P may be what is left of the steel's.
    """
    p, shear = waves["p"], waves["s"]
    fastest, slowest = shear_range(p.slowness)
    paired = (shear.slowness > fastest) & (shear.slowness < slowest)
    by_dipole = {
        "p": (dipole > fastest) & (dipole < slowest),
        "s": np.abs(shear.slowness / dipole - 1) < _AGREEMENT,
    }
    # Bonded or not, a pipe guides waves of its own that are a little faster than the mud.
    shear = shear.flagged(cased & (shear.slowness > _PIPE_GUIDED) & ~by_dipole["s"], Flag.DOUBTFUL_WAVE)
    by_other = {
        "p": paired & shear.trusted,
        "s": paired
        & (p.flags & ~int(Flag.UNCERTAIN | Flag.CLIPPED) == 0)
        & ~is_steely(p.slowness)
        & ~disputed,
    }
    # Noise and leftovers are then likelier than the rock.
    p = Picks.absent(len(dipole)).where(
        steel.pipe.rings & _is_buried(scan, p) & ~(paired | by_dipole["p"]), p
    )
    loud = steel.pipe.suspect & ~(steel.faint & (p.slowness > CEMENTED_STEEL) & ~steel.pipe.rings)
    flagged = {
        name: picks.flagged(
            (loud & ~(steel.pipe.rings & (by_other[name] | by_dipole[name])))
            | (steel.in_doubt & ~(by_dipole[name] & (name == "s"))),
            Flag.CASING,
        )
        for name, picks in (("p", p), ("s", shear))
    }
    return waves | flagged


def steadied_p(p: Picks, rings: Array, shears: Array, depth: Array, aperture: float) -> Picks:
    """`p`, averaged where a pipe `rings` with nearby frames whose (frames, waves) `shears` show the same bed.

    Its error stays, since those frames share much of what is left of the pipe's wave.
    """
    behind = np.where(rings, p.slowness, np.nan)
    pooled = pooled_slowness(behind, p.error / behind, shears, depth, aperture / 2)[0]
    return replace(p, slowness=np.where(rings, pooled, p.slowness))


def _is_buried(scan: Scan, picks: Picks) -> Array:
    """(frames,): whether the `picks` are both far weaker than the steel and nearly as fast."""
    if not scan.removed:
        return np.zeros(len(picks.slowness), bool)
    cycles = (
        np.abs(picks.slowness - scan.removed.subtraction.slowness)
        * picks.frequency
        * scan.setup.geometry.aperture
    )
    buried: Array = (cycles < _RESOLVED) & (scan.steel_over(picks) > _OUTWEIGHED)
    return buried


def pipe_logs(steel: Steel, scan: Scan) -> tuple[Array, Array, Array]:
    """(frames,) indicator of ringing, and the pipe arrival's amplitude over the frame's peak and loss (Np/m).

    Where the pipe rings, the indicator runs from 0.55 to 1 with the share of the first arrival that its
    stretch of frames has in common. It is 0.3 where that arrival may be the rock's, or is faint.
    """
    rings = steel.pipe.rings
    shared = np.nan_to_num(scan.removed.explained) if scan.removed else 0
    indicator = np.where(rings & ~steel.faint, _RINGS + (1 - _RINGS) * shared, _MAY_RING * steel.pipe.suspect)
    amplitude, attenuation = (np.where(rings, each, np.nan) for each in (steel.amplitude, steel.attenuation))
    return np.where(steel.on_collar | (scan.live < 2), np.nan, indicator), amplitude, attenuation
