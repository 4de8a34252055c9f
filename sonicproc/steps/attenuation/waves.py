"""One pass over each firing, which leaves what its waves lose at each frame."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from sonicproc.borehole.modes.curves import WellCurves
from sonicproc.errors import UsageError
from sonicproc.methods.attenuation.compressional import HeadWaveLoss, head_wave_loss
from sonicproc.methods.attenuation.following import Follower
from sonicproc.methods.attenuation.gains import Gains
from sonicproc.methods.attenuation.guided import MEASURED, ROCK, TILT, Equations, equations
from sonicproc.methods.dispersion.names import MAIN_MODES
from sonicproc.methods.dispersion.tracks import LATTICE_TOLERANCE
from sonicproc.methods.guided.alford import rotate
from sonicproc.methods.picking.search import typical_frequency
from sonicproc.model import Array, Block, Firing, Well
from sonicproc.steps.attenuation.parameters import AttenuationParameters
from sonicproc.steps.attenuation.rock import Rock
from sonicproc.steps.base import Axis, Context, Measurements
from sonicproc.steps.dispersion.parameters import conditioning as usual_conditioning
from sonicproc.steps.gains import receiver_gains
from sonicproc.steps.stc.firings import choose_firings
from sonicproc.units import DB_PER_NEPER

_BY_TRACE = ("despike", "dc")  # in isotropic rock the cross components are noise, which nothing can mend


@dataclass(frozen=True)
class Measured:
    """Of one firing through the well. Arrays have one row a frame."""

    firing: Firing
    gains: Gains
    gram: Array
    count: Array
    """The guided wave's equations, and how many independent ones there are."""
    clipped: Array
    head_wave: HeadWaveLoss | None


def firings_read(firing: Firing, well: Well) -> tuple[Firing, ...]:
    """All four of a cross-dipole set, if `firing` is its first."""
    components = choose_firings("dipole", well).components if firing.component == "xx" else {}
    return (
        tuple(components[pair] for pair in sorted(components)) if firing in components.values() else (firing,)
    )


def check_method(parameters: AttenuationParameters, firing: Firing) -> Literal["prony", "eprt"]:
    """The method for that firing. Raises UsageError if the one asked for does not suit it."""
    gaps = np.diff(firing.geometry.offsets)
    even = np.abs(np.cumsum(gaps - gaps.mean())).max() < LATTICE_TOLERANCE * gaps.mean()
    if parameters.method == "prony" and not even:
        raise UsageError(
            f"prony needs even spacing, and that of firing '{firing.name}' is uneven. Use --method eprt."
        )
    return parameters.method or ("prony" if even and MAIN_MODES[firing.source] == "stoneley" else "eprt")


def measure_firing(
    parameters: AttenuationParameters, context: Context, firing: Firing, rock: Rock, p_loss: Array
) -> Measured:
    """`p_loss` is the (frames,) 1/Q of P as far as it is known. A monopole measures its own."""
    dipole = rock.picked.guided.get("flexural")
    splitting = dipole.splitting if dipole else None
    read = firings_read(firing, context.well) if splitting else (firing,)
    conditioning = _BY_TRACE if len(read) > 1 else usual_conditioning(firing.source)
    gains, mode = receiver_gains(context, firing), MAIN_MODES[firing.source]
    search = rock.picked.searches.get("monopole") if firing.source == "monopole" else None
    frequency = (
        search[1].band.frequency if search else typical_frequency(context.sample(firing, conditioning))
    )
    follower = Follower.of(
        check_method(parameters, firing), firing.source, frequency, firing.geometry.nyquist
    )
    band = f"{follower.frequencies[0]:.0f}Hz to {follower.frequencies[-1]:.0f}Hz"
    context.record(f"band_{firing.name}", band, f"Where {follower.method} measured the {mode} wave")
    curves, save = WellCurves.of(mode, rock.hole), _saver(context, firing, follower.frequencies)
    tool = rock.hole.tool.diameter if rock.hole.tool else 0.0

    def measure(*blocks: Block) -> Measurements:
        block, results = gains.calibrated(blocks[0]), {}
        rows, own_p_loss = block.rows, p_loss[block.rows]
        if splitting and len(blocks) > 1:
            block = _fast_wave(block, blocks, splitting.angle[rows], rock.picked.faulty[rows])
        if search:
            head = head_wave_loss(block, rock.models[rows], rock.p.time[rows], frequency, tool)
            results["head wave"], own_p_loss = np.column_stack(head), head.loss
        clipped = block.live & (block.clipped is not None and block.clipped.any(axis=2))
        models = np.where(np.isnan(rock.shear.slowness[rows, None]), np.nan, rock.models[rows])
        found = equations(
            replace(block, live=block.live & ~clipped), follower, mode, curves[rows], models, own_p_loss
        )
        save(rows, found)
        return results | {
            "gram": found.gram,
            "count": found.share.sum(axis=1),
            "clipped": clipped.any(axis=1),
        }

    found = context.map_blocks(measure, *read, conditioning=conditioning)
    head_wave = HeadWaveLoss(*found["head wave"].T) if search else None
    return Measured(firing, gains, found["gram"], found["count"], found["clipped"], head_wave)


def _fast_wave(block: Block, components: tuple[Block, ...], angle: Array, faulty: Array) -> Block:
    """`block` with the wave along the fast direction, and without the receivers that BADRX names."""
    traces = np.array([each.waveforms / each.gain[..., None] for each in components])
    named = np.arange(block.live.shape[1]) < np.iinfo(faulty.dtype).bits - 1
    live = block.live & ~(named & (faulty[:, None] >> np.arange(len(named)) & 1 > 0))
    fast = rotate(traces, np.nan_to_num(angle))[0] * components[0].gain[..., None]
    return replace(block, waveforms=fast * live[..., None], live=live)


def _saver(context: Context, firing: Firing, frequencies: Array) -> Callable[[Array, Equations], None]:
    if not context.wants_arrays:
        return lambda rows, found: None
    wave, axis = f"the {MAIN_MODES[firing.source]} wave", Axis("frequency", frequencies, "Hz")
    save_loss = context.array(
        f"{firing.source}_attenuation", "dB/m", f"What {wave} loses to shear and mud", axis
    )
    save_share = context.array(f"{firing.source}_partition", "", f"The share of shear in {wave}", axis)

    def save(rows: Array, found: Equations) -> None:
        terms = np.where(found.weight[..., None] > 0, found.terms, np.nan)
        save_loss(rows, DB_PER_NEPER * terms[..., MEASURED])
        save_share(rows, terms[..., ROCK] / terms[..., :TILT].sum(axis=2))

    return save
