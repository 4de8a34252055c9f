"""The immutable values that pass between readers, steps and writers."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from sonicproc import interop, units
from sonicproc.errors import UsageError, suggest

Array = NDArray[Any]
Source = Literal["monopole", "dipole", "stoneley", "quadrupole"]
SOURCES: tuple[Source, ...] = ("monopole", "dipole", "stoneley", "quadrupole")
AZIMUTHAL_ORDER: dict[Source, int] = {"monopole": 0, "stoneley": 0, "dipole": 1, "quadrupole": 2}
"""The n of each source's pattern around the hole, cos(n theta)."""
FlagSet = Literal["pick", "prediction", "stoneley"]
_NAMES_SHOWN = 50  # by the repr of a log: all those of `stc`, in a few lines


@dataclass(frozen=True)
class Geometry:
    """When and where a firing was sampled, in seconds and metres.

    `offsets` run from the source to each receiver, nearest first; they may be uneven or repeated.
    `start_time` is the time of the first sample after the source fired.
    """

    sample_interval: float
    offsets: tuple[float, ...]
    start_time: float = 0.0

    @property
    def centre(self) -> float:
        """Offset of the middle of the array, to which depths and arrival times refer."""
        return (self.offsets[0] + self.offsets[-1]) / 2

    @property
    def aperture(self) -> float:
        return self.offsets[-1] - self.offsets[0]

    @property
    def positions(self) -> Array:
        """Each receiver's distance from the middle of the array, positive away from the source."""
        return np.array([offset - self.centre for offset in self.offsets])

    @property
    def spacing(self) -> float:
        """The typical distance between distinct neighbours; 0 where there are none."""
        gaps = np.diff(self.offsets)
        return float(np.median(gaps[gaps > 1e-6])) if self.aperture > 1e-6 else 0.0

    @property
    def nyquist(self) -> float:
        return 0.5 / self.sample_interval

    def times(self, samples: int) -> Array:
        return self.start_time + self.sample_interval * np.arange(samples)


@dataclass(frozen=True)
class Firing:
    """One source recorded on the array. What neither the file nor the user stated is None."""

    name: str
    source: Source
    receivers: int
    samples: int
    sample_interval: float | None = None
    offsets: tuple[float, ...] | None = None
    start_time: float = 0.0
    component: str | None = None
    """`xx`, `xy`, `yx` or `yy` (source axis, then receiver axis) in a cross-dipole set."""
    unapplied_gain: bool = False
    """The file holds receiver gains that were not applied, so attenuation is suspect."""
    origins: Mapping[str, str] = field(default_factory=dict)
    """Where each of the numbers above came from, by field name."""

    @property
    def geometry(self) -> Geometry:
        """Raises UsageError, naming the flags to give, where part of the geometry is unknown."""
        if self.sample_interval is not None and self.offsets is not None:
            return Geometry(self.sample_interval, self.offsets, self.start_time)
        flags = ["--sample-interval (as in 10us)"] if self.sample_interval is None else []
        if self.offsets is None:
            several = "--offset and --spacing (as in 9ft and 6in) or --offsets"
            flags.append(several if self.receivers > 1 else "--offset (as in 3ft)")
        raise UsageError(
            f"the geometry of firing '{self.name}' is not stated. Give {', '.join(flags)}, or a --tool."
        )


@dataclass(frozen=True)
class Block:
    """Some frames of one firing, in order of depth, with receivers in order of offset."""

    rows: Array
    """Each frame's index in the well."""
    waveforms: Array
    """Finite float32, (frames, receivers, samples). A trace that is not live is all zeros."""
    geometry: Geometry
    live: Array
    """Bool, (frames, receivers): the traces that may be used."""
    faulty: Array
    """Bool, (frames, receivers): receivers found bad. One that was mended stays live."""
    gain: Array
    """(frames, receivers): what conditioning multiplied each trace by. Divide by it to compare amplitudes."""
    clipped: Array | None = None
    """Bool like `waveforms`: samples at the recorder's limit. None where nobody has looked."""

    @classmethod
    def of(cls, waveforms: Array, geometry: Geometry, rows: Array | None = None) -> "Block":
        """A block of raw traces. Those that are blank or have absent (NaN) samples are not live."""
        traces = np.array(waveforms, dtype=np.float32, order="C")
        highest, lowest = traces.max(axis=2), traces.min(axis=2)
        live = np.isfinite(highest) & np.isfinite(lowest) & (highest > lowest)
        traces[~live] = 0
        faulty = ~live & live.any(axis=1, keepdims=True)
        rows = np.arange(len(traces)) if rows is None else rows
        return cls(rows, traces, geometry, live, faulty, np.ones(live.shape, np.float32))


@dataclass(frozen=True)
class Curve:
    """One value a frame, in `unit`. NaN is NULL."""

    name: str
    values: Array
    unit: str = ""
    description: str = ""
    decimals: int = 4
    """Digits after the point in text output; 0 for flags and codes."""
    quality: str | None = None
    """Name of the curve of QC bits that rates this one."""
    error: str | None = None
    """Name of the curve that holds its one-sigma error."""
    flag_set: FlagSet = "pick"
    """For a QC curve, the table of `steps/flags.py` that explains its bits."""

    @classmethod
    def from_si(cls, name: str, values: Array, unit: str, description: str, decimals: int = 4) -> "Curve":
        known = units.identify(unit)
        if known is None:
            raise ValueError(f"unknown unit '{unit}'")
        return cls(name, np.asarray(values, dtype=np.float64) / known[1], unit, description, decimals)

    def rated_by(self, quality: str | None, error: str | None = None) -> "Curve":
        """This curve, knowing the names of its QC and error curves."""
        return replace(self, quality=quality, error=error)

    def renamed(self, names: Mapping[str, str]) -> "Curve":
        """This curve among others that all take new `names`. A link to one that is not among them is cut."""
        quality, error = (names.get(link or "") for link in (self.quality, self.error))
        return replace(self, name=names[self.name], quality=quality, error=error)

    def si(self, dimension: str) -> Array:
        """The values in SI. Raises UsageError unless the unit measures `dimension`."""
        try:
            return self.values * units.size_of(self.unit, dimension)
        except ValueError as error:
            raise UsageError(f"curve {self.name}: {error}. Correct its unit in the file.") from None


@dataclass(frozen=True)
class HeaderItem:
    """A line of a log's header."""

    name: str
    value: str
    unit: str = ""
    description: str = ""


@dataclass(frozen=True)
class Edit:
    """What a user wants of one wave from `top` to `bottom` (m). Slownesses are s/m, NaN if not used."""

    top: float
    bottom: float
    wave: str
    action: str
    """`null`, `set` to `value`, or `pick` between `low` and `high`."""
    low: float
    high: float
    value: float

    def covers(self, depth: Array) -> Array:
        """Both ends are included, to the rounding of a depth as it is written."""
        inside: Array = (depth >= self.top - 5e-4) & (depth <= self.bottom + 5e-4)
        return inside


@dataclass(frozen=True)
class Well:
    """All that is known of one pass of a well, short of its waveforms."""

    path: str
    name: str
    depth: Array
    """Metres, increasing, at the middle of the array; one a frame."""
    depth_unit: Literal["m", "ft"]
    """The unit in which depths are shown and written."""
    firings: tuple[Firing, ...]
    logs: Mapping[str, Curve] = field(default_factory=dict)
    """Ordinary logs resampled to the frames, by upper-case name."""
    header: tuple[HeaderItem, ...] = ()
    source_below: bool = True
    warnings: tuple[str, ...] = ()
    damaged: bool = False
    """Part of the file could not be read."""
    parameters: Mapping[str, HeaderItem] = field(default_factory=dict)
    """Header parameters by upper-case name: the file's own, and those that only its side logs state."""
    unit_guesses: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """By log, the assumptions to state if it is used."""
    encoding: str | None = None
    """The code page that the user gave for this well's text files."""

    def firings_like(self, choice: str) -> tuple[Firing, ...]:
        """The firing named `choice`, or else those of that kind of source, the best first."""
        named = tuple(firing for firing in self.firings if firing.name.lower() == choice.lower())
        of_kind = (firing for firing in self.firings if firing.source == choice.lower())
        return named or tuple(sorted(of_kind, key=lambda firing: firing.component in ("xy", "yx")))

    def firing(self, choice: str | None, prefer: tuple[Source, ...] = SOURCES) -> Firing:
        """The firing that the user chose or, without a choice, the first of the preferred kinds."""
        for wanted in (choice,) if choice else prefer:
            if found := self.firings_like(wanted):
                return found[0]
        names = [firing.name for firing in self.firings]
        if choice:
            raise UsageError(f"there is no firing '{choice}'. {suggest(choice, names)}")
        raise UsageError(
            f"there is no {' or '.join(prefer)} firing, only {', '.join(names)}. "
            "Name one with --firing, or state its kind with --source."
        )


@dataclass(frozen=True, eq=False, repr=False)
class Log(Mapping[str, Array]):
    """Curves by depth, and how they were made. It maps each curve's name to its values."""

    well: Well
    curves: Mapping[str, Curve]
    parameters: tuple[HeaderItem, ...] = ()
    """Every effective parameter, the automatic ones as they came out."""
    config: str = ""
    """The chain as YAML, enough to run it again."""
    assumptions: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    arrays: Path | None = None
    """The file that holds its 2-D results, if they were saved."""

    # A mapping compares its values, and arrays do not say yes or no.
    __eq__, __hash__ = object.__eq__, object.__hash__

    @property
    def depth(self) -> Array:
        """Depths in the well's own unit."""
        return self.well.depth / units.size_of(self.well.depth_unit, "length")

    def __getitem__(self, name: str) -> Array:
        return self.curves[name].values

    def __iter__(self) -> Iterator[str]:
        return iter(self.curves)

    def __len__(self) -> int:
        return len(self.curves)

    def __repr__(self) -> str:
        names = [*list(self)[:_NAMES_SHOWN], *["..."] * (len(self) > _NAMES_SHOWN)]
        span = (
            f", {self.depth[0]:.2f} to {self.depth[-1]:.2f} {self.well.depth_unit}" if self.depth.size else ""
        )
        rows = f"{len(self.depth):,} rows{span}"
        return (
            f"<Log of {(self.well.name or self.well.path)!r}: {rows}, {len(self)} curves: {' '.join(names)}>"
        )

    def to_pandas(self) -> Any:
        """A `pandas.DataFrame` with a column a curve, indexed by depth. `attrs["units"]` holds the units."""
        return interop.data_frame(self)

    def to_xarray(self, arrays: str | os.PathLike[str] | None = None) -> Any:
        """An `xarray.Dataset` of the curves and the 2-D results: those that were saved, or else `arrays`."""
        return interop.dataset(self, arrays or self.arrays)

    def quality_of(self, curve: Curve) -> Curve | None:
        return self.curves.get(curve.quality or "")

    def error_of(self, curve: Curve) -> Curve | None:
        return self.curves.get(curve.error or "")
