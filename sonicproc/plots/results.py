"""One step's share of a log and of its arrays file, and the tracks that several steps have."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import yaml

from sonicproc.engine.chain import STANDARD
from sonicproc.model import Array, Curve, Log
from sonicproc.plots.canvas import RED, WAVEFORM_MAP
from sonicproc.plots.flags import GOOD, flag_columns
from sonicproc.plots.header import text_width
from sonicproc.plots.saved import Saved
from sonicproc.plots.tracks import PAST_LAST_ARRIVAL, Columns, Line, Scale, Track, present
from sonicproc.steps.base import Step
from sonicproc.steps.registry import find_step

COLUMN_WIDTH, NARROWEST_COLUMNS = 0.15, 0.8  # inches, to fit a name on end and a title
_KEY_SAMPLE = 0.3  # inches, for the patch of colour beside a name
_NAMED_RECEIVERS = 52  # the bits that BADRX can hold


@dataclass(frozen=True)
class StepResult:
    log: Log
    file: Any
    name: str
    label: str
    """Its name in the header and the arrays file."""
    given: Mapping[str, Any]
    """Its parameters, as a chain file has them."""
    repeat: int
    """How many steps before it have the same name and suffix."""

    @property
    def suffix(self) -> str:
        return str(self.given.get("suffix", ""))

    def curve(self, name: str) -> Curve | None:
        return self.log.curves.get(name + self.suffix)

    def unit(self, *names: str) -> str:
        return next((curve.unit for name in names if (curve := self.curve(name))), "")

    def recorded(self, name: str) -> str:
        """A value from the log's header; empty if there is none."""
        wanted = f"{self.label}_{name}".upper()
        return next((item.value for item in self.log.parameters if item.name == wanted), "")

    def saved(self, name: str) -> Saved | None:
        return Saved.find(self.file, f"{self.label}/{name}")

    def line(self, name: str, colour: str, band: bool = False, style: Any = "solid") -> Line | None:
        """The curve `name`, flagged by its QC curve and, with `band`, between its errors."""
        if (curve := self.curve(name)) is None:
            return None
        flags, error = self.log.quality_of(curve), self.log.error_of(curve) if band else None
        flagged = flags.values != 0 if flags else None
        return Line(curve.name, curve.values, colour, flagged, error.values if error else None, style, flags)


def step_results(log: Log, file: Any) -> Iterator[StepResult]:
    """The measuring steps of the chain that the log records."""
    seen: list[str] = []
    for item in (yaml.safe_load(log.config) or {}).get("steps", ()):
        entry: dict[str, Any] = {item: {}} if isinstance(item, str) else item
        ((name, given),) = entry.items()
        if name != STANDARD and isinstance(find_step(name), Step):
            plain = name + given.get("suffix", "")
            label = f"{plain}_{len(seen) + 1}" if plain in seen else plain
            yield StepResult(log, file, name, label, given, seen.count(plain))
            seen.append(plain)


def columns_track(title: str, columns: Columns) -> Track:
    for_key = max(text_width(meaning) for meaning, _ in columns.key) + _KEY_SAMPLE
    width = float(np.clip(max(COLUMN_WIDTH * len(columns.names), for_key), NARROWEST_COLUMNS, 2.0))
    return Track(title, width, columns=columns)


def flag_track(lines: Iterable[Line | None]) -> Track | None:
    """Whether each line's value is trusted or NULL, or else which flag it has."""
    rated = [line for line in lines if line and line.flagged is not None]
    return columns_track("Flags", flag_columns(rated)) if rated else None


def receiver_track(result: StepResult, even_if_good: bool = False) -> Track | None:
    if (curve := result.curve("BADRX")) is None:
        return None
    mask = np.nan_to_num(curve.values).astype(np.int64)
    count = min(max(firing.receivers for firing in result.log.well.firings), _NAMED_RECEIVERS)
    codes = np.where(np.isnan(curve.values)[:, None], np.nan, mask[:, None] >> np.arange(count) & 1)
    names = tuple(str(number) for number in range(1, count + 1))
    track = columns_track("Receivers", Columns(names, codes, (("no fault", GOOD), ("bad", RED))))
    return track if even_if_good or mask.any() else None


def compressed(traces: Array) -> Array:
    """Each trace over its peak, and the square root of that, so that a weak P wave shows beside the rest."""
    peak = np.abs(traces).max(axis=1, keepdims=True)
    return np.asarray(np.sign(traces) * np.sqrt(np.abs(traces) / np.where(peak > 0, peak, np.nan)))


def waveform_track(
    title: str, saved: Saved | None, times: Iterable[Line | None] = (), width: float = 2.1
) -> Track | None:
    """Variable density, up to a little after the last of the arrival `times`."""
    if saved is None:
        return None
    lines, record = present(times), saved.extent
    latest = max((float(line.telling.max()) for line in lines), default=np.inf)
    end = min(record.high, record.low + PAST_LAST_ARRIVAL * (latest - record.low))
    scale = Scale(record.low, end if end > record.low else record.high, record.unit)
    image = saved.image("Root of amplitude", WAVEFORM_MAP, Scale(-1, 1), compressed, peaks=False)
    return Track(title, width, scale, lines, image)
