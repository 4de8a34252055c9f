"""`attenuation` from top to bottom: the rock, each firing's losses, the well's constants, and the ratings."""

from itertools import compress

import numpy as np

from sonicproc.borehole.hole import Hole
from sonicproc.methods.attenuation.compressional import compressional_loss
from sonicproc.methods.attenuation.disturbance import (
    GUIDED_WAVE,
    HEAD_WAVE,
    disturbances,
    has_caliper,
    signs_of,
    undisturbed,
)
from sonicproc.methods.attenuation.gains import receiver_sets
from sonicproc.methods.attenuation.rating import Quality, rated
from sonicproc.methods.attenuation.setting import has_tool
from sonicproc.methods.attenuation.shear import Constants, WellFit, fit_well, set_up, shear_loss
from sonicproc.methods.dispersion.names import MAIN_MODES
from sonicproc.methods.picking.path import Path
from sonicproc.methods.picking.picks import Flag
from sonicproc.model import Array, Firing
from sonicproc.steps.attenuation.parameters import AttenuationParameters
from sonicproc.steps.attenuation.rock import rock_of
from sonicproc.steps.attenuation.waves import Measured, measure_firing
from sonicproc.steps.base import Context
from sonicproc.units import DB_PER_NEPER


def measure_well(
    parameters: AttenuationParameters, context: Context, firings: tuple[Firing, ...]
) -> dict[str, Quality]:
    """QS and, with a monopole, QP. A monopole comes first among `firings`."""
    well, rock = context.well, rock_of(parameters, context, firings[0])
    frames, measured = len(well.depth), list[Measured]()
    for firing in firings:
        head_wave = measured[0].head_wave if measured else None
        p_loss = head_wave.loss if head_wave else np.full(frames, np.nan)
        measured.append(measure_firing(parameters, context, firing, rock, p_loss))

    path = Path(well.depth, firings[0].geometry, well.source_below)
    signs = signs_of(path, rock.hole, rock.p, rock.shear, rock.receiver_mode)
    if signs and not has_caliper(rock.hole):
        context.assume("there is no caliper, so Q is flagged in a cave only as far as that moves the picks")
    disturbed = disturbances(path, signs, GUIDED_WAVE)
    sets, tilt_errors = receiver_sets([each.gains for each in measured])
    waves, prior = set_up(
        [(each.gram, each.count, MAIN_MODES[each.firing.source] == "stoneley") for each in measured],
        sets,
        Constants.prior(parameters.mud_q, bool(rock.hole.tool or rock.hole.cased), tilt_errors),
    )
    fit = fit_well(waves, prior, undisturbed(disturbed, frames))
    _report(parameters, context, firings, sets, fit)

    length = path.geometry.aperture if parameters.average is None else parameters.average
    steel = rock.picked.steel
    cased = rock.hole.is_cased | steel.pipe.suspect
    loss, tube_only = shear_loss(
        list(compress(waves, fit.believed)), fit.constants, frames, has_tool(rock.hole)
    )
    flags = rock.shear.flags | _flags(list(compress(measured, fit.believed)), rock.hole, cased, loss.value)
    flags |= np.where(tube_only & np.isfinite(loss.value), int(Flag.TUBE_WAVE_ONLY), 0)
    results = {"QS": rated(loss, flags, disturbed, rock.shear.slowness, well.depth, length)}
    if head_wave := measured[0].head_wave:
        loss = compressional_loss(head_wave, fit.constants, sets[0], rock.hole, np.isnan(rock.shear.slowness))
        flags = rock.p.flags | _flags(measured[:1], rock.hole, cased | steel.present, loss.value)
        disturbed = disturbances(path, signs, HEAD_WAVE)
        results["QP"] = rated(loss, flags, disturbed, rock.p.slowness, well.depth, length)
    return results


def _flags(used: list[Measured], hole: Hole, steel: Array, loss: Array) -> Array:
    """What the firings, and `steel` or a tool that the models lack, add to the flags of the picks."""
    none = np.zeros(len(loss), bool)
    conditions = {
        Flag.CASING: steel,
        Flag.UNCERTAIN: none | hole.hides_a_tool,
        Flag.CLIPPED: np.any([none, *(each.clipped for each in used)], axis=0) & np.isnan(loss),
        Flag.GAIN_NOT_APPLIED: none | any(each.firing.unapplied_gain for each in used),
    }
    return np.asarray(sum(np.where(condition, int(flag), 0) for flag, condition in conditions.items()))


def _report(
    parameters: AttenuationParameters,
    context: Context,
    firings: tuple[Firing, ...],
    sets: list[int],
    fit: WellFit,
) -> None:
    (mud, _, *tilts), (mud_error, _, *tilt_errors) = fit.constants.values, fit.constants.errors
    if parameters.mud_q is None:
        loss = f"{1000 * mud:.1f} +- {1000 * mud_error:.1f}"
        context.record("mud_loss", loss, "1000/Q of the mud, fitted to the guided waves")
        q = f" (Q near {1 / mud:.0f})" if mud > 2 * mud_error else ""
        context.assume(f"1000/Q of the mud is {loss}{q}, as far as the guided waves tell; --mud-q states it")
    for firing, receivers, believed in zip(firings, sets, fit.believed, strict=True):
        tilt, error = (DB_PER_NEPER * each[receivers] for each in (tilts, tilt_errors))
        context.record(
            f"tilt_{firing.name}", f"{tilt:.3f} +- {error:.3f}", "dB/m left in the gains, taken out"
        )
        if not believed:
            context.assume(
                f"the Stoneley wave of firing '{firing.name}' is left out of QS, since no Q explains its "
                "loss; the tool or permeable rock may take from it"
            )
