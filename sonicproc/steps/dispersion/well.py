"""Either dispersion method run over a whole well."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from sonicproc.methods.dispersion.analysis import Band, Dispersion, Method, default_frequencies
from sonicproc.methods.dispersion.names import MODES
from sonicproc.methods.dispersion.tracks import projection, projection_axis
from sonicproc.methods.picking.picks import Flag
from sonicproc.model import Array, Block, Curve, Firing
from sonicproc.steps.base import Axis, Context, Measurements
from sonicproc.steps.dispersion.analysis import analyse
from sonicproc.steps.dispersion.output import AMPLITUDE_QC, QC, Output, frequency_curves
from sonicproc.steps.dispersion.parameters import DispersionParameters, choose_firing, conditioning
from sonicproc.steps.dispersion.setting import well_setting
from sonicproc.steps.gains import receiver_gains
from sonicproc.units import US_PER_FT

Saver = Callable[[Array, Dispersion], None]
"""Saves the arrays of some rows."""


def run_well(
    method: Method,
    outputs: Sequence[Output],
    parameters: DispersionParameters,
    context: Context,
    own_arrays: Callable[[Context, Firing, Band], Saver] | None = None,
) -> list[Curve]:
    firing = choose_firing(parameters, context.well)
    mode, setting = parameters.mode_for(firing), well_setting(parameters, firing, context)
    sample, wanted = context.sample(firing, conditioning(firing.source)), parameters.frequencies
    if not wanted:
        survey = analyse(method, sample, firing.source, parameters, None, setting.at(sample.rows))
        wanted = default_frequencies(survey, mode)
        context.record(
            "frequencies", ",".join(f"{each:.0f}" for each in wanted), "Frequencies of the curves, in Hz"
        )
    band, gains = Band.of(sample, wanted), receiver_gains(context, firing)
    context.record("firing", firing.name, "Firing analysed")
    context.record("mode", mode, "Mode that the curves follow")
    context.record("band", f"{band.low:.0f}Hz to {band.high:.0f}Hz", "Where the firing has energy")
    written = [output for output in outputs if output.curve]
    columns, place = np.searchsorted(band.grid, wanted), MODES[firing.source].index(mode)
    makers = (partial(_array_saver, outputs, parameters), own_arrays) if context.wants_arrays else ()
    savers = [make(context, firing, band) for make in makers if make]

    def measure(block: Block) -> Measurements:
        found = analyse(
            method, gains.calibrated(block), firing.source, parameters, band, setting.at(block.rows)
        )
        for save in savers:
            save(block.rows, found)
        values = {output.field: getattr(found.tracks, output.field)[:, place, columns] for output in written}
        return values | {QC: _flags(block, found, place)}

    measured = context.map_blocks(measure, firing, conditioning=conditioning(firing.source))
    if np.isnan(measured["slowness"]).all():
        context.warn(
            f"no {mode} wave was found in firing '{firing.name}' at the frequencies of the curves; "
            f"the firing has energy from about {band.low:.0f} to {band.high:.0f} Hz"
        )
    curves = [
        curve
        for each in written
        for curve in frequency_curves(each, firing, mode, wanted, measured[each.field])
    ]
    curves.append(Curve(QC, measured[QC].astype(float), "", "Dispersion quality bits, 0 is trusted", 0))
    if firing.unapplied_gain:
        bits = (measured[QC] | int(Flag.GAIN_NOT_APPLIED)).astype(float)
        curves.append(Curve(AMPLITUDE_QC, bits, "", "Quality bits of attenuation and Q, 0 is trusted", 0))
    return curves


def _flags(block: Block, found: Dispersion, place: int) -> Array:
    flags = np.where(found.has_signal, 0, Flag.LOW_SIGNAL)
    flags |= np.where(found.tracks.present[:, place].any(axis=1), 0, Flag.NOT_FOUND)
    flags |= np.where(found.doubtful & (place == 0), Flag.DOUBTFUL_WAVE, 0)
    if block.clipped is not None:
        flags |= np.where((block.clipped.any(axis=2) & block.live).any(axis=1), Flag.CLIPPED, 0)
    return np.asarray(flags)


def _array_saver(
    outputs: Sequence[Output], parameters: DispersionParameters, context: Context, firing: Firing, band: Band
) -> Saver:
    frequency = Axis("frequency", band.grid, "Hz")
    savers = [
        (
            place,
            output,
            context.array(
                f"{mode}_{output.field}", output.unit, f"{mode} {output.description}".rstrip(","), frequency
            ),
        )
        for place, mode in enumerate(MODES[firing.source])
        for output in outputs
    ]
    axis = projection_axis(*parameters.slowness)
    slowness = Axis("slowness", axis / US_PER_FT, "us/ft")
    described = "of any dispersion curve at each slowness"
    save_projection = context.array("projection", "", f"Best fit {described}", slowness)
    save_amplitude = context.array("amplitude_projection", "", f"Relative amplitude {described}", slowness)

    def save(rows: Array, found: Dispersion) -> None:
        values = {output: output.scaled(getattr(found.tracks, output.field)) for output in outputs}
        for place, output, save_one in savers:
            save_one(rows, values[output][:, place])
        save_projection(rows, projection(found.tracks, axis))
        save_amplitude(rows, projection(found.tracks, axis, by_amplitude=True))

    return save
