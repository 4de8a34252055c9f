"""The rock and hole at each frame, as `attenuation` takes them from the picker and the logs."""

from dataclasses import dataclass, replace

import numpy as np

from sonicproc.borehole import limits
from sonicproc.borehole.hole import Hole
from sonicproc.methods.attenuation.setting import models_of
from sonicproc.methods.picking.picks import Picks
from sonicproc.methods.picking.waves import WAVES
from sonicproc.model import Array, Firing
from sonicproc.steps.attenuation.parameters import AttenuationParameters
from sonicproc.steps.base import Context
from sonicproc.steps.picks import picked_for
from sonicproc.steps.side_logs import physical_curve
from sonicproc.steps.stc.picked import Picked


@dataclass(frozen=True)
class Rock:
    picked: Picked
    shear: Picks
    """The picker's or, where it has none, the well's own log."""
    models: Array
    """(frames, 5) as in `borehole.modes.curves`. A missing P or shear follows from the other."""

    @property
    def p(self) -> Picks:
        return self.picked.waves["p"]

    @property
    def receiver_mode(self) -> Array:
        """P's slowness with the caves still in it."""
        compensated = self.picked.compensated.get("p")
        return compensated.receiver if compensated else self.p.slowness

    @property
    def hole(self) -> Hole:
        return self.picked.hole


def rock_of(parameters: AttenuationParameters, context: Context, firing: Firing) -> Rock:
    """From the picks of an earlier `stc` on that `firing`, or else from those that it would make."""
    wave = next(name for name, wave in WAVES.items() if wave.curve and wave.sources[0] == firing.source)
    picked = picked_for(parameters, context, wave, firing)
    p, shear = picked.waves["p"].slowness, picked.shear
    if "DTSM" not in context.well.logs or np.isfinite(shear.slowness).all():
        return Rock(picked, shear, models_of(picked.hole, p, shear.slowness))
    logged = physical_curve(context, ("DTSM",), limits.SHEAR_SLOWNESS)
    if (filled := np.isnan(shear.slowness) & np.isfinite(logged)).any():
        context.assume("where no shear was picked, attenuation uses the well's own DTSM")
        shear = replace(shear, slowness=logged, flags=0 * shear.flags).where(filled, shear)
    return Rock(picked, shear, models_of(picked.hole, p, shear.slowness))
