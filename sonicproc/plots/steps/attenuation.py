"""The tracks of `attenuation`: Q, the losses behind it, and the receivers' gains."""

from dataclasses import replace
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from sonicproc.model import SOURCES
from sonicproc.plots.canvas import BLUE, KILO, QUANTITY_MAP, RED, SERIES
from sonicproc.plots.results import StepResult, flag_track
from sonicproc.plots.tracks import Group, Scale, Track, line_track, present

_Q = Scale(5, 500, "", logarithmic=True)
_WAVES = {
    "monopole": "Monopole Stoneley",
    "stoneley": "Stoneley",
    "dipole": "Flexural",
    "quadrupole": "Quadrupole",
}
_LEAST_LOSS_RANGE = np.array([0.0, 40.0])  # 1000/Q
_LEGEND_ROW = 0.09  # of the range of the gains


def attenuation_groups(result: StepResult) -> list[Group]:
    waves = (("QP", BLUE), ("QS", RED))
    qs = [result.line(name, colour) for name, colour in waves]
    losses = present(result.line(f"{name}_INV", colour, band=True) for name, colour in waves)
    scale = Scale.around([_LEAST_LOSS_RANGE, *(line.telling for line in losses)], result.unit("QS_INV"))
    group = Group.of(
        f"{result.label}: the rock's Q",
        line_track("Quality factor", 2.0, qs, _Q),
        *(line_track(f"{line.name[1]} loss", 1.6, [line], scale) for line in losses),
        flag_track(losses or qs),
        *(_by_frequency(result, source) for source in SOURCES),
    )
    gains = {firing.name: result.recorded(f"gains_{firing.name}") for firing in result.log.well.firings}
    return [replace(group, charts=(partial(_gains, {name: text for name, text in gains.items() if text}),))]


def _by_frequency(result: StepResult, source: str) -> Track | None:
    if (saved := result.saved(f"{source}_attenuation")) is None:
        return None
    scale = Scale(saved.extent.low / KILO, saved.extent.high / KILO, "kHz")
    image = saved.image(saved.unit, QUANTITY_MAP, axis_unit=KILO)
    return Track(f"{_WAVES[source]} loss", 1.5, scale, image=image)


def _gains(recorded: dict[str, str], axes: Axes) -> None:
    """Firings that have the same gains share a line."""
    for text, colour in zip(dict.fromkeys(recorded.values()), SERIES, strict=False):
        name = ", ".join(firing for firing, own in recorded.items() if own == text)
        percent = 100 * (np.array(text.split(","), float) - 1)
        axes.plot(np.arange(1, len(percent) + 1), percent, "o-", color=colour, markersize=3, label=name)
    axes.set(title="Receiver gains", xlabel="Receiver", ylabel="% from the mean")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    low, high = axes.get_ylim()
    axes.set_ylim(low, high + _LEGEND_ROW * len(axes.lines) * (high - low))
    axes.legend(loc="upper left")
