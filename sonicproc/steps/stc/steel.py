"""The pass that subtracts the arrival of a ringing pipe or of a collar, and scans what is left."""

import numpy as np

from sonicproc.borehole.hole import Hole
from sonicproc.methods.picking.behind_steel import pipe_logs, rescanned, scan_behind
from sonicproc.methods.picking.scan import Scan
from sonicproc.methods.picking.steel import Steel
from sonicproc.methods.picking.subtraction import Subtraction, Template
from sonicproc.model import Curve, Well
from sonicproc.steps.base import Context
from sonicproc.steps.gains import receiver_gains
from sonicproc.steps.stc.parameters import StcParameters
from sonicproc.steps.stc.scan import variant_of
from sonicproc.units import DB_PER_NEPER

PIPE_CURVES = ("PIPE_RINGING", "PIPE_AMPLITUDE", "PIPE_ATTENUATION")


def on_collar(hole: Hole, well: Well) -> bool:
    """Whether the tool is a collar or, with no word of it, a quadrupole firing suggests one."""
    return hole.tool.is_collar if hole.tool else any(firing.source == "quadrupole" for firing in well.firings)


def without_steel(parameters: StcParameters, context: Context, scan: Scan, steel: Steel) -> Scan:
    """The head waves' `scan`, made again where there is `steel` to subtract."""
    if not steel.stretches:
        return scan
    firing, variant = scan.firing, variant_of(parameters)
    templates = [
        Template.of(context.read(firing, each.examples), each, scan.setup.window) for each in steel.stretches
    ]
    subtraction = Subtraction.of(templates, steel.stretches, len(context.well.depth))
    gains = receiver_gains(context, firing)
    found = context.map_blocks(
        lambda block: scan_behind(scan, variant, subtraction, gains.calibrated(block)),
        firing,
        only=np.flatnonzero(subtraction.index >= 0),
    )
    return rescanned(scan, subtraction, found)


def pipe_curves(steel: Steel, scan: Scan) -> list[Curve]:
    ringing, amplitude, attenuation = pipe_logs(steel, scan)
    return [
        Curve("PIPE_RINGING", ringing, "", "Indicator of unbonded casing, over 0.5 where it rings", 2),
        Curve(
            "PIPE_AMPLITUDE",
            DB_PER_NEPER * np.log(amplitude),
            "dB",
            "Casing arrival over the frame's peak",
            1,
        ),
        Curve.from_si("PIPE_ATTENUATION", attenuation, "dB/m", "Casing arrival's loss along the array", 2),
    ]
