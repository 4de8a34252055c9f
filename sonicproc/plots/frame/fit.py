"""How the dispersive fit of a dipole or a quadrupole came to its shear. Slownesses are in the log's unit."""

from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes

from sonicproc.methods.guided.verdicts import Verdict, in_words
from sonicproc.model import Array
from sonicproc.plots.canvas import GREY, INK, KILO, SMALL
from sonicproc.plots.results import StepResult

_AROUND = (0.6, 1.5)  # times the fastest and the slowest fit
_SAME_FIT = 0.02  # relative; starts from several peaks may settle on one


@dataclass(frozen=True)
class Fit:
    unit: str
    trials: Array
    semblance: Array
    """Of the waveforms against the modelled curve of each trial shear slowness."""
    candidates: tuple[tuple[float, Verdict], ...]
    """The chosen one first."""
    correction: float
    frequency: float

    @classmethod
    def of(cls, result: StepResult, source: str, curve: str, row: int) -> "Fit | None":
        if (projection := result.saved(f"{source}_projection")) is None:
            return None
        saved = [result.saved(f"{source}_{name}") for name in ("candidates", "verdicts")]
        pairs = zip(*(each.profile(row)[1] for each in saved if each), strict=True) if all(saved) else ()
        found = [(float(slowness), Verdict(int(bits))) for slowness, bits in pairs if np.isfinite(slowness)]
        distinct: list[tuple[float, Verdict]] = []
        for slowness, verdict in sorted(found, key=lambda each: Verdict.CHOSEN not in each[1]):
            if all(abs(slowness / other - 1) > _SAME_FIT for other, _ in distinct):
                distinct.append((slowness, verdict))
        correction, frequency = (
            float(own.values[row]) if (own := result.curve(curve + ending)) else np.nan
            for ending in ("_CORR", "_FREQ")
        )
        return cls(projection.extent.unit, *projection.profile(row), tuple(distinct), correction, frequency)

    @property
    def lines(self) -> list[str]:
        lines = [
            f"{number}: the fit at {slowness:.1f} {self.unit} {in_words(verdict)}."
            for number, (slowness, verdict) in enumerate(self.candidates, 1)
        ]
        if np.isfinite(self.correction + self.frequency):
            gap = f"{abs(self.correction):.1f} {self.unit} {'slower' if self.correction > 0 else 'faster'}"
            around = f"Around {self.frequency / KILO:.1f} kHz"
            lines.append(f"{around} the wave is {gap} than shear, which the fit corrects.")
        return lines or ["No peak of dispersive semblance was high enough to be fitted."]

    def draw(self, axes: Axes, picks: dict[float, str]) -> None:
        """`picks` are the log's slownesses, with their colours."""
        axes.plot(self.semblance, self.trials, color=INK, linewidth=0.9, label="semblance")
        for slowness, colour in picks.items():
            axes.axhline(slowness, color=colour, linewidth=0.9, linestyle=":")
        for number, (slowness, verdict) in enumerate(self.candidates, 1):
            at = float(np.interp(slowness, self.trials, self.semblance)), slowness
            face = GREY if Verdict.CHOSEN in verdict else "white"
            axes.plot(*at, "o", mfc=face, mec=INK, markersize=4, markeredgewidth=0.6, label=f"fit {number}")
            axes.annotate(str(number), at, (4, 2), textcoords="offset points", size=SMALL)
        low, high = self.trials[[0, -1]]
        if shown := [*picks, *(slowness for slowness, _ in self.candidates)]:
            low, high = max(low, _AROUND[0] * min(shown)), min(high, _AROUND[1] * max(shown))
        axes.set(xlim=(0, 1), ylim=sorted([low, high]), title="Dispersive fit", xlabel="Dispersive semblance")
        axes.set_ylabel(f"Shear slowness, {self.unit}")
        axes.grid(True)
