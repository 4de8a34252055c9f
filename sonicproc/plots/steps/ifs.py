"""The tracks of `ifs` and `first_arrival`."""

from dataclasses import replace

import numpy as np

from sonicproc.model import Array
from sonicproc.plots.canvas import BLUE, COHERENCE_MAP, GREEN, GREY, INK, KILO, ORANGE, QUANTITY_MAP, RED
from sonicproc.plots.flags import GOOD
from sonicproc.plots.results import StepResult, columns_track, flag_track, receiver_track
from sonicproc.plots.tracks import (
    Columns,
    Group,
    Scale,
    Track,
    line_track,
    present,
    quality_track,
    slowness_track,
)

_SEMBLANCE_CURVE = {"p": "DTCO", "s": "DTSM_MONO", "stoneley": "DTST", "flexural": "DTSM_DIP"}
_SIGNS = ("MIX", "WIDE", "FDROP", "SPLIT")
_PAIR_RANGE = 20.0  # percent, at the top of the colours: what a failing receiver does


def ifs_groups(result: StepResult) -> list[Group]:
    wave, unit = result.given.get("wave", "p"), result.unit("DTIFS")
    slowness, frequency = result.line("DTIFS", RED, band=True), result.line("DTIFS_FREQ", INK)
    beside = replace(result, given={}).line(_SEMBLANCE_CURVE.get(wave, ""), INK, style="dashed")
    quality = [result.line("DTIFS_GOOD", GREEN), result.line("DTIFS_COH", BLUE)]
    group = Group.of(
        f"{result.label}: instantaneous frequency and slowness, {wave} wave",
        _frequency_image(result),
        line_track(
            "Frequency", 1.1, [frequency and replace(frequency, values=frequency.values / KILO)], "kHz"
        ),
        _distribution(result),
        slowness_track("Slowness", 1.9, [slowness, beside], unit) if present([slowness]) else None,
        quality_track("Goodness", 1.3, quality),
        _pair_image(result),
        receiver_track(result, even_if_good=True),
        flag_track([slowness]),
        _signs(result),
    )
    return [group]


def _mean(values: Array, axis: int) -> Array:
    count = np.isfinite(values).sum(axis=axis)
    return np.asarray(np.nansum(values, axis=axis) / np.where(count > 0, count, np.nan))


def _frequency_image(result: StepResult) -> Track | None:
    if (saved := result.saved("frequency")) is None:
        return None
    image = saved.image("kHz, mean of the pairs", QUANTITY_MAP, None, lambda slab: _mean(slab, 1) / KILO)
    return Track("Instantaneous frequency", 1.8, replace(saved.extent, unit="share of the window"), (), image)


def _distribution(result: StepResult) -> Track | None:
    def of_peak(shares: Array) -> Array:
        peak = shares.max(axis=1, keepdims=True)
        return np.asarray(shares / np.where(peak > 0, peak, np.nan))

    if (saved := result.saved("distribution")) is None:
        return None
    image = saved.image("Share of the peak", COHERENCE_MAP, Scale(0, 1), of_peak)
    return Track("Slowness distribution", 2.2, saved.extent, (), image)


def _pair_image(result: StepResult) -> Track | None:
    """A failing receiver spoils the two pairs that it belongs to, at every depth."""

    def departure(slowness: Array) -> Array:
        measured = np.isfinite(slowness).any(axis=1, keepdims=True)
        middle = np.nanmedian(np.where(measured, slowness, 1), axis=1, keepdims=True)
        return np.asarray(100 * np.abs(slowness / middle - 1))

    if (saved := result.saved("pair_slowness")) is None or saved.frame(0).size < 3:
        return None
    image = saved.image("% off the median", QUANTITY_MAP, Scale(0, _PAIR_RANGE), departure)
    return Track("Pair slowness", 1.3, Scale(0.5, saved.extent.high + 0.5, "pair"), (), image)


def _signs(result: StepResult) -> Track | None:
    raised = [
        line for name in _SIGNS if (line := result.line(f"DTIFS_{name}", INK)) and (line.values > 0).any()
    ]
    if not raised:
        return None
    names, codes = tuple(line.name for line in raised), np.column_stack([line.values for line in raised])
    return columns_track("Window", Columns(names, codes, (("clear", GOOD), ("raised", ORANGE))))


def first_arrival_groups(result: StepResult) -> list[Group]:
    most = max(firing.receivers for firing in result.log.well.firings)
    names = [name for number in range(1, most + 1) if result.curve(name := f"TT{number}")]
    ends = dict(zip(dict.fromkeys(names[:1] + names[-1:]), (BLUE, RED), strict=False))
    slowness = result.line("DTFA", BLUE)
    group = Group.of(
        f"{result.label}: first breaks",
        line_track("Arrival time", 1.6, [result.line(name, colour) for name, colour in ends.items()], "us"),
        slowness_track(
            "Slowness", 1.8, [slowness, result.line("DTFA_MAX", GREY, style="dashed")], result.unit("DTFA")
        ),
        flag_track([slowness]),
    )
    return [group]
