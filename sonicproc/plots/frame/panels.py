"""The panels of the frame figure. Times are drawn in ms, and frequencies in kHz."""

from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.image import AxesImage
from matplotlib.patheffects import withStroke

from sonicproc import units
from sonicproc.methods.semblance.panel import unit_peak
from sonicproc.model import Array, Block
from sonicproc.plots.canvas import COHERENCE_MAP, GREY, INK, KILO, MILLI, ORANGE, RED, SKY, SMALL
from sonicproc.plots.frame.families import raw_panel
from sonicproc.plots.frame.fit import Fit
from sonicproc.plots.frame.gather import Pick, View
from sonicproc.plots.frame.modes import UNNAMED, Modes
from sonicproc.plots.results import compressed
from sonicproc.plots.steps.stc import COLOURS
from sonicproc.plots.tracks import PAST_LAST_ARRIVAL

_SPECTRUM_DB = 60  # below the peak: about the range of a recording
_SHOWN_DB = 35  # the spectrum is drawn a little past the last frequency that is this close to its peak
_AROUND_PICKS = (0.55, 1.7)  # times the least and greatest pick: room for a guided wave's dispersion
_ROOM_FOR_LABEL = 0.9  # of the slowness axis
_TRACE_HEIGHT = 0.62  # of the distance between traces
_MARKS = {
    "Prony": {"marker": "o", "mfc": "none", "color": SKY},
    "EPRT": {"marker": "+", "color": ORANGE},
    UNNAMED: {"marker": "x", "color": GREY},
}
_MODE_NAMES = {"stoneley": "Stoneley", "pseudo_rayleigh": "pseudo-Rayleigh", "leaky_p": "leaky P"}


@dataclass(frozen=True)
class Panels:
    """Draws one family of waves."""

    view: View
    unit: str

    @property
    def size(self) -> float:
        return units.size_of(self.unit, "slowness")

    @property
    def picks(self) -> list[Pick]:
        return [pick for pick in self.view.picks if np.isfinite(pick.slowness)]

    @property
    def _less(self) -> str:
        return f", less {steel}" if (steel := self.view.family.steel) else ""

    def waveforms(self, axes: Axes) -> None:
        """Each pick's window lies across the traces, at its moveout."""
        raw, block, window = self.view.raw, self.view.family.filtered, self.view.family.window
        numbers, head_waves = np.arange(1, raw.live.shape[1] + 1), self.view.family.kind == "monopole"
        for number, live, faulty in zip(numbers, block.live[0], block.faulty[0], strict=True):
            shown = block if live else raw
            trace = shown.waveforms[0, number - 1]
            trace = np.nan_to_num(compressed(trace[None])[0]) if head_waves else unit_peak(trace[None])[0]
            colour = RED if faulty else INK if live else GREY
            axes.plot(_times(shown), number + _TRACE_HEIGHT * trace, color=colour, linewidth=0.55)
        for pick in self.picks:
            opens = (pick.time + pick.slowness * block.geometry.positions) / MILLI
            colour = COLOURS[pick.curve]
            if self.view.family.candidates:  # the dipole fit has no window
                axes.fill_betweenx(
                    numbers, opens, opens + window / MILLI, color=colour, alpha=0.18, linewidth=0
                )
            axes.plot(opens, numbers, color=colour, linewidth=1, label=pick.curve)
        states = np.where(block.live[0], np.where(block.faulty[0], "mended ", ""), "unused ")
        ticked = [n for n in numbers if states[n - 1] or (n - 1) % -(-len(numbers) // 16) == 0]
        axes.set_yticks(ticked, [f"{states[number - 1]}{number}" for number in ticked])
        axes.set(
            xlim=self._time_limits(), ylim=(0.2, len(numbers) + 0.8), xlabel="Time, ms", ylabel="Receiver"
        )
        axes.set_title(f"Filtered waveforms{self._less}" + " (root of amplitude)" * head_waves)

    def spectrum(self, axes: Axes) -> None:
        highest = 0.0
        for name, block, colour in (
            ("raw", self.view.raw, GREY),
            ("filtered", self.view.family.filtered, INK),
        ):
            traces = block.waveforms[0].astype(float)
            power = np.square(np.abs(np.fft.rfft(traces - traces.mean(axis=1, keepdims=True)))).sum(axis=0)
            if power.any():
                frequency = np.fft.rfftfreq(traces.shape[1], block.geometry.sample_interval) / KILO
                level = 10 * np.log10(np.maximum(power / power.max(), 1e-12))
                axes.plot(frequency, level, color=colour, linewidth=0.8, label=name)
                highest = min(
                    1.5 * frequency[level > -_SHOWN_DB].max(), self.view.raw.geometry.nyquist / KILO
                )
        axes.set(
            xlim=(0, highest), ylim=(-_SPECTRUM_DB, 12), xlabel="Frequency, kHz", ylabel="dB from the peak"
        )
        axes.set(title="Spectrum", yticks=range(-_SPECTRUM_DB, 1, 10))
        axes.grid(True)
        axes.legend(loc="upper center", ncols=2, frameon=False, borderaxespad=0, handlelength=1.2)

    def semblance(self, axes: Axes, raw: bool) -> AxesImage:
        family = self.view.family
        panel, block = (
            (raw_panel(family, self.view.raw), self.view.raw) if raw else (family.panel, family.filtered)
        )
        times, slowness = _times(block), family.slowness / self.size
        extent = (*_edges(times), *_edges(slowness))
        image = axes.imshow(
            panel, COHERENCE_MAP, vmin=0, vmax=1, extent=extent, origin="lower", aspect="auto"
        )
        if not raw and family.candidates:
            at = family.candidates.time / MILLI, family.candidates.slowness / self.size
            axes.plot(*at, "o", mfc="white", mec=INK, markersize=3.5, markeredgewidth=0.5, label="candidates")
            for number, slot in enumerate(family.rejected, 1):
                halo, place = [withStroke(linewidth=2, foreground="white")], (at[0][slot], at[1][slot])
                offset = (3, -9 if place[1] > _ROOM_FOR_LABEL * slowness[-1] else 3)
                axes.annotate(
                    str(number), place, offset, textcoords="offset points", size=SMALL, path_effects=halo
                )
        low, high = slowness[[0, -1]]
        if self.picks and family.kind != "monopole":
            picked = [pick.slowness / self.size for pick in self.picks]
            low, high = max(low, _AROUND_PICKS[0] * min(picked)), min(high, _AROUND_PICKS[1] * max(picked))
        for pick in self.picks:
            near_top = pick.slowness / self.size > low + _ROOM_FOR_LABEL * (high - low)
            self._mark(axes, pick, below=near_top or pick.curve == "DTSF")
        axes.set(xlim=self._time_limits(), ylim=(low, high), ylabel=f"Slowness, {self.unit}")
        axes.set(xlabel="Window opens at the array centre, ms")
        axes.set_title("Raw semblance" if raw else f"Filtered semblance{self._less}")
        return image

    def fit(self, axes: Axes, fit: Fit) -> None:
        fit.draw(axes, {pick.slowness / self.size: COLOURS[pick.curve] for pick in self.picks})

    def dispersion(self, axes: Axes, modes: Modes) -> None:
        for name, (frequency, slowness) in modes.measured.items():
            style = {"linestyle": "", "markersize": 4, "markeredgewidth": 0.8, **_MARKS[name]}
            axes.plot(frequency / KILO, slowness / self.size, label=name, **style)  # type: ignore[arg-type]
        for dashes, (name, (frequency, slowness)) in zip(("-", "-."), modes.modelled.items(), strict=False):
            label = f"{_MODE_NAMES.get(name, name)} model"
            axes.plot(frequency / KILO, slowness / self.size, dashes, color=INK, linewidth=0.9, label=label)
        for pick in self.picks:
            style = {"color": COLOURS[pick.curve], "linewidth": 0.9, "linestyle": ":"}
            axes.axhline(pick.slowness / self.size, label=pick.curve, **style)  # type: ignore[arg-type]
        low, high = axes.get_ylim()
        spare = max(0.1 * high - (high - low), 0) / 2  # so that a flat curve's scatter is not magnified
        axes.set(xlim=(0, None), ylim=(low - spare, high + spare), xlabel="Frequency, kHz")
        axes.set(
            ylabel=f"Phase slowness, {self.unit}",
            title="Dispersion" if modes.measured else "Dispersion: none measured",
        )
        axes.grid(True)
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, handlelength=1.6)

    def _mark(self, axes: Axes, pick: Pick, below: bool) -> None:
        at, colour = (pick.time / MILLI, pick.slowness / self.size), COLOURS[pick.curve]
        halo = [withStroke(linewidth=2.8, foreground="white")]
        mark = "x" if pick.flags else "o"
        axes.plot(*at, mark, color=colour, mfc="none", ms=8, mew=1.4, path_effects=halo, label=pick.curve)
        axes.axhline(at[1], color="white", linewidth=0.6, linestyle=":")
        axes.annotate(
            f"{pick.wave} {at[1]:.1f}",
            (1, at[1]),
            (-4, -3 if below else 3),
            xycoords=("axes fraction", "data"),
            textcoords="offset points",
            ha="right",
            va="top" if below else "bottom",
            size=SMALL + 0.5,
            weight="bold",
            color=colour,
            bbox={"facecolor": "white", "linewidth": 0, "pad": 1, "alpha": 0.85},
            in_layout=False,
        )

    def _time_limits(self) -> tuple[float, float]:
        """Up to a little after the last pick or candidate, or the peak of a dispersive wave."""
        family, times = self.view.family, _times(self.view.raw)
        peak = _times(family.filtered)[np.square(family.filtered.waveforms[0]).sum(axis=0).argmax()] * MILLI
        found = np.append(
            family.candidates.time if family.candidates else peak, [pick.time for pick in self.picks]
        )
        if not self.picks or np.isnan(found).all():
            return times[0], times[-1]
        end = times[0] + PAST_LAST_ARRIVAL * ((np.nanmax(found) + family.window) / MILLI - times[0])
        return times[0], min(times[-1], end)


def _times(block: Block) -> Array:
    return block.geometry.times(block.waveforms.shape[2]) / MILLI


def _edges(centres: Array) -> tuple[float, float]:
    half = (centres[1] - centres[0]) / 2
    return centres[0] - half, centres[-1] + half
