"""Shear slowness from a dipole firing. The heavy work is imported only when it is asked for."""

from dataclasses import dataclass

from pydantic import Field

from sonicproc.model import Array, Block, Curve, Firing
from sonicproc.parameters import Angle
from sonicproc.steps.base import Context, Measurements
from sonicproc.steps.hole import HoleParameters
from sonicproc.steps.picks import Picks, receiver_mask
from sonicproc.steps.stc.waveform_track import waveform_saver

DIPOLE_CURVES = ("DTSM_DIP_CORR", "DTSM_DIP_FREQ")


class DipoleParameters(HoleParameters):
    """What dipole and cross-dipole processing can be told."""

    bearing_curve: str | None = Field(None, description="Curve with the azimuth of the x dipole [P1AZ].")
    bearing_offset: Angle | None = Field(
        None, description="Angle to add to that curve, such as a declination."
    )


@dataclass(frozen=True)
class DipoleShear:
    picks: Picks
    faulty: Array
    """BADRX of each frame."""
    curves: list[Curve]


def dipole_shear(
    parameters: DipoleParameters,
    context: Context,
    firing: Firing,
    compressional: Picks,
    stoneley: Picks,
    bounds: Array,
) -> DipoleShear:
    """`compressional` and `stoneley` may be absent. `bounds` are (frames, 2) limits, NaN for none."""
    from sonicproc.steps.stc.dipole_picks import choose_shear
    from sonicproc.steps.stc.dipole_scan import FlexuralScan

    scan = FlexuralScan(parameters, context, context.sample(firing), compressional, stoneley, bounds)
    save_waveform = waveform_saver(context, firing)

    def measure(block: Block) -> Measurements:
        found, semblance = scan.measure(block)
        scan.save_projection(block, semblance)
        save_waveform(block)
        return found | {"faulty": receiver_mask(block.faulty)}

    found = context.map_blocks(measure, firing)
    faulty = found.pop("faulty")
    shear = choose_shear(found, scan, context, stoneley, firing.unapplied_gain).pooled(
        scan, context.well.depth
    )
    return DipoleShear(shear.picks, faulty, shear.curves())
