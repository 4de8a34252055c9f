"""The passes that compensate the head waves, and that sharpen them with sub-arrays."""

from dataclasses import dataclass, replace

import numpy as np

from sonicproc.borehole.hole import Hole
from sonicproc.methods.compensation.correction import (
    Correction,
    by_delays,
    cemented_pull,
    compensated_shear,
    corrected,
    correction,
    correction_of,
)
from sonicproc.methods.compensation.delays import measure_delays
from sonicproc.methods.compensation.modes import MASKING_STEEL, Modes, guide_of, modes_of
from sonicproc.methods.picking.path import Path
from sonicproc.methods.picking.picks import Flag, Picks
from sonicproc.methods.picking.scan import Scan
from sonicproc.methods.semblance.subarrays import Subarrays
from sonicproc.model import Array, Block, Firing
from sonicproc.steps.base import Context, Measurements, Transform
from sonicproc.steps.stc.parameters import StcParameters


@dataclass(frozen=True)
class Compensated:
    """One head wave."""

    picks: Picks
    receiver: Array
    transmitter: Array
    """The two modes of which `picks` are the mean. The second is NaN where they are the first."""
    moveout: Array
    """The slowness across the whole array, along which another step's windows should move."""
    modes: Modes | None

    def corrected(self, by: Correction) -> "Compensated":
        """With a correction that holds for both modes."""
        receiver, transmitter = (
            each + np.nan_to_num(by.change) for each in (self.receiver, self.transmitter)
        )
        return replace(self, picks=corrected(self.picks, by), receiver=receiver, transmitter=transmitter)

    def overruled(self, picks: Picks) -> "Compensated":
        """For the same wave after its edits, which are not compensated."""
        edited = picks.flags & int(Flag.EDITED) != 0
        receiver, moveout = (np.where(edited, picks.slowness, each) for each in (self.receiver, self.moveout))
        return Compensated(picks, receiver, np.where(edited, np.nan, self.transmitter), moveout, self.modes)


def compensate(
    parameters: StcParameters,
    context: Context,
    scan: Scan,
    waves: dict[str, Picks],
    path: Path,
    continuous: Array,
    hole: Hole,
    cemented: Array,
) -> dict[str, Compensated]:
    """P and monopole shear. Where the earth is not `continuous` they keep the receiver mode."""
    geometry, results = scan.firing.geometry, {}
    modes = (
        _modes(context, scan, waves, path, continuous, hole)
        if parameters.compensate and continuous.any()
        else {}
    )
    count = parameters.multishot or len(geometry.offsets)
    length = geometry.aperture * (count - 1) / (len(geometry.offsets) - 1)
    for name in ("p", "s"):
        picks = by_delays(waves[name], modes[name]) if modes and name == "p" else waves[name]
        moveout = picks.slowness
        if parameters.multishot:
            picks = multishot(context, scan.firing, picks, parameters.multishot, scan.without_steel)
        receiver, change = picks.slowness, np.nan * moveout
        if modes and name == "p":
            by = (
                correction_of(receiver, modes["p"], hole, length)
                if parameters.multishot
                else correction(modes["p"], hole, length, receiver)
            )
            picks, change = corrected(picks, by), by.change
        elif modes:
            picks = compensated_shear(picks, modes["s"], modes["p"], hole, length)
        results[name] = Compensated(picks, receiver, receiver + 2 * change, moveout, modes.get(name))
        if name == "p" and cemented.any():
            pull = cemented_pull(picks.slowness, cemented, geometry.centre)
            results[name] = results[name].corrected(pull)
    if parameters.compensate:
        _state_coverage(context, results["p"], bool(continuous.any()))
    return results


def multishot(
    context: Context, firing: Firing, picks: Picks, receivers: int, cleaned: Transform = lambda block: block
) -> Picks:
    subarrays = Subarrays(picks, receivers, firing.geometry, context.well)
    measured = context.map_blocks(
        lambda block: subarrays.measure(cleaned(block)), firing, margin=subarrays.margin
    )
    return subarrays.sharpened(measured)


def _modes(
    context: Context, scan: Scan, waves: dict[str, Picks], path: Path, continuous: Array, hole: Hole
) -> dict[str, Modes]:
    # Semblance can lose P across a sharp contrast. A gap in shear may be real, so it is left alone.
    gaps = {"p": 2 * path.geometry.aperture, "s": 0.0}
    # Leaky P that was read at low frequency has other delays in this band.
    continuous = continuous & (waves["p"].slowness != waves["leaky_p"].slowness)
    guides = {name: guide_of(waves[name], path, continuous, gap) for name, gap in gaps.items()}

    def measure(block: Block) -> Measurements:
        prepared = scan.setup.prepare(block)
        return {name: measure_delays(prepared, guide) for name, guide in guides.items()}

    delays = context.map_blocks(measure, scan.firing, margin=1)
    for name in guides if scan.removed else ():
        delays[name][scan.steel_over(waves[name]) > MASKING_STEEL] = np.nan
    modes = context.spread(lambda name: modes_of(delays[name], guides[name], path, hole), list(guides))
    return dict(zip(guides, modes, strict=True))


def _state_coverage(context: Context, p: Compensated, continuous: bool) -> None:
    picked, done = int(np.isfinite(p.receiver).sum()), int(np.isfinite(p.transmitter).sum())
    if picked and not continuous:
        context.assume(
            "the frames are stations, or their times do not show one continuous earth, "
            "so caves are not compensated"
        )
    elif done < picked:
        context.assume(
            f"caves are not compensated in {picked - done} of {picked} frames, "
            "where the source did not pass or left a gap"
        )
