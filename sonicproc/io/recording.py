"""An open waveform file."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np

from sonicproc.errors import UsageError
from sonicproc.io.absent import absent_traces
from sonicproc.io.depths import Depths
from sonicproc.io.firings import Layout
from sonicproc.io.formats.registry import STANDARD_INPUT, display_name, naming
from sonicproc.io.logs.files import own_logs
from sonicproc.io.logs.well_logs import with_logs
from sonicproc.io.memory import Waveforms
from sonicproc.io.options import InputOptions
from sonicproc.io.sonde import with_tool
from sonicproc.io.stated import says_yes
from sonicproc.io.survey import Candidate, Survey, WellSource, survey
from sonicproc.methods.depth.repeats import stacked
from sonicproc.methods.logs.sampling import SAME_DEPTH
from sonicproc.model import Array, Block, Curve, Firing, Log, Well

_WHOLE_SAMPLE = 1e-3
_BATCH = 8  # frames of a stop in memory at once, among the first of which its model is found


def _delayed(traces: Array, delays: Array, samples: int) -> Array:
    """Each frame moved later by its delay (in samples), in a longer record filled with each trace's mean."""
    level = traces.mean(axis=2, keepdims=True)
    moved = np.broadcast_to(level, (*traces.shape[:2], samples)).copy()
    for frame, delay in enumerate(delays):
        if np.isnan(delay):
            continue
        whole, trace = round(delay), traces[frame]
        if abs(delay - whole) > _WHOLE_SAMPLE:
            size = 2 * trace.shape[1]
            ramp = np.exp(-2j * np.pi * (delay - whole) * np.fft.rfftfreq(size))
            trace = (
                level[frame] + np.fft.irfft(np.fft.rfft(trace - level[frame], size) * ramp)[:, : size // 2]
            )
        moved[frame, :, whole : whole + trace.shape[1]] = trace
    return moved


def _recorded_alike(one: Firing, other: Firing) -> bool:
    return replace(other, name=one.name, component=one.component, origins=one.origins) == one


class Recording:
    """A well's description, and its waveforms on demand. Reading is safe from several threads."""

    def __init__(
        self,
        well: Well,
        layouts: Sequence[Layout],
        rows: Array,
        files: tuple[Path, ...],
        repeats: Array | None = None,
    ) -> None:
        self.well = well
        self.files = files
        """Every file that was read, the well's own first unless it came through standard input."""
        self._layouts = {layout.firing.name: layout for layout in layouts}
        self._rows = rows
        self._repeats = np.ones(len(rows), int) if repeats is None else repeats

    def recorded(self, firing: Firing, rows: Array) -> Array:
        """(frames, receivers, samples) in the file's own type, changed only by gains that were asked for.

        Where the tool stood, this is the first frame at that depth.
        """
        return self._recorded(firing, self._rows[rows])

    def _recorded(self, firing: Firing, wanted: Array) -> Array:
        layout = self._layouts[firing.name]
        if not len(wanted):
            return np.empty((0, firing.receivers, layout.recorded_samples), np.float32)
        in_file, back = np.unique(wanted, return_inverse=True)
        with naming(self.well.path):
            traces = layout.traces.read(in_file)[:, layout.part, :, : layout.recorded_samples]
            if layout.gains:
                factor = np.where(absent_traces(traces), np.nan, 1.0)
                with np.errstate(all="ignore"):
                    for read, power in layout.gains:
                        factor = factor * read(in_file) ** power
                    traces = (traces * factor[..., None]).astype(np.float32)
        if (np.diff(layout.order) < 0).any():
            traces = traces[:, layout.order]
        return traces if np.array_equal(in_file, wanted) else traces[back]

    def read(self, firing: Firing, rows: Array) -> Block:
        """The frames at `rows`, which increase, on one time axis. Traces with absent samples are not live.

        Frames that were recorded at one stop are stacked.
        """
        geometry = firing.geometry
        with np.errstate(over="ignore", invalid="ignore"):
            traces = self._on_one_axis(firing, self._rows[rows])
            if len(stops := np.flatnonzero(self._repeats[rows] > 1)):
                traces = traces.astype(np.float32)
                traces[stops] = [self._stack(firing, row) for row in np.asarray(rows)[stops]]
            return Block.of(traces, geometry, rows)

    def _on_one_axis(self, firing: Firing, wanted: Array) -> Array:
        """The file's rows `wanted`, with NaN in absent traces."""
        traces, start_times = self._recorded(firing, wanted), self._layouts[firing.name].start_times
        if (absent := absent_traces(traces)).any():
            traces = np.where(absent[..., None], np.float32(np.nan), traces)
        if start_times is None:
            return traces
        delays = (start_times[wanted] - firing.start_time) / firing.geometry.sample_interval
        return _delayed(traces.astype(np.float64), delays, firing.samples)

    def _stack(self, firing: Firing, row: int) -> Array:
        """The components of a cross-dipole set are stacked as one, so that they keep one gain."""
        together = [
            other
            for other in (layout.firing for layout in self._layouts.values())
            if other.name == firing.name
            or (firing.component and other.component and _recorded_alike(firing, other))
        ]
        wanted = self._rows[row] + np.arange(self._repeats[row])
        frame = stacked(
            np.hstack([self._on_one_axis(each, wanted[at : at + _BATCH]) for each in together])
            for at in range(0, len(wanted), _BATCH)
        )
        own: Array = np.split(frame, len(together))[[each.name for each in together].index(firing.name)]
        return own

    def unstacked(self) -> "Recording":
        """With a row for every frame of a stop, so that its depths repeat."""
        if (self._repeats == 1).all():
            return self
        each = np.repeat(np.arange(len(self._rows)), self._repeats)
        rows = self._rows[each] + np.arange(len(each)) - np.searchsorted(each, each)
        logs = {name: replace(log, values=log.values[each]) for name, log in self.well.logs.items()}
        well = replace(self.well, depth=self.well.depth[each], logs=logs)
        return Recording(well, list(self._layouts.values()), rows, self.files)

    def as_recorded(self) -> Well:
        """The well that `recorded` reads. Start times that vary by frame are logs, `<FIRING>_START_TIME`."""
        firings, logs = [], dict(self.well.logs)
        for layout in self._layouts.values():
            firings.append(replace(layout.firing, samples=layout.recorded_samples))
            if layout.start_times is not None:
                name = f"{layout.firing.name}_START_TIME".upper()
                logs[name] = Curve.from_si(
                    name, layout.start_times[self._rows], "us", "Time of the first sample"
                )
        return replace(self.well, firings=tuple(firings), logs=logs)


class FinishedLog(Recording):
    """A log without waveforms, for steps that work on curves."""

    def __init__(self, log: Log, files: tuple[Path, ...]) -> None:
        super().__init__(log.well, (), np.arange(len(log.well.depth)), files)
        self.log = log


def _to_array_centre(firings: Sequence[Firing], source_below: bool, options: InputOptions) -> float:
    """What to add to a recorded depth to get that of the middle of the array."""
    if options.depth_reference == "array":
        return 0.0
    geometry = min(firings, key=lambda firing: firing.source != "monopole").geometry
    towards_source = {
        "first-receiver": geometry.aperture / 2,
        "midpoint": geometry.centre / 2,
        "source": geometry.centre,
    }[options.depth_reference]
    return -towards_source if source_below else towards_source


def in_range(depths: Depths, options: InputOptions) -> Array:
    top = options.top.metres(depths.unit) if options.top else -np.inf
    bottom = options.bottom.metres(depths.unit) if options.bottom else np.inf
    if top > bottom:
        raise UsageError(
            f"the depth range is empty: --top {options.top} is below --bottom {options.bottom}. Swap them."
        )
    inside: Array = (depths.metres >= top - SAME_DEPTH) & (depths.metres <= bottom + SAME_DEPTH)
    if not inside.any():
        asked = " ".join(
            f"--{name} {mark}" for name, mark in (("top", options.top), ("bottom", options.bottom)) if mark
        )
        raise UsageError(
            f"no frame lies in the depth range {asked}; the pass covers {depths.extent}. "
            f"Change the range, or give its unit, as in 1500m."
        )
    return inside


def _file_warnings(found: Survey, chosen: Candidate, depths: Depths) -> list[str]:
    warnings = []
    if damage := found.contents.damage:
        reached = depths.text(depths.metres[0 if depths.logged_upwards else -1])
        warnings.append(
            f"damaged file: {'; '.join(damage)}. Reading reached {reached} {depths.unit}, and saved "
            f"{len(depths.rows)} frames from {depths.extent}."
        )
    return [*warnings, *found.contents.warnings, *chosen.warnings, *depths.warnings]


@contextmanager
def open_recording(path: WellSource, options: InputOptions) -> Iterator[Recording]:
    """One pass of a file in any known format, or of standard input for "-". Errors name the file."""
    with ExitStack() as stack:
        yield recording_of(path, survey(path, options, stack), options)


def recording_of(path: WellSource, found: Survey, options: InputOptions) -> Recording:
    """It can be read for as long as what was `found` stays open."""
    with naming(path):
        chosen = found.choose(options.one_pass)
        assert chosen.depths is not None
        table, firings = chosen.table, tuple(layout.firing for layout in chosen.layouts)
        source_below = not (options.source_above or says_yes(table.parameters.get("SOURCE_ABOVE")))
        shift = _to_array_centre(firings, source_below, options) + (options.depth_shift or 0)
        depths = replace(chosen.depths, metres=chosen.depths.metres + shift)
        inside = in_range(depths, options)
    warnings = _file_warnings(found, chosen, chosen.depths)
    if options.pass_ is None and (count := sum(bool(each.layouts) for each in found.candidates)) > 1:
        warnings.append(
            f"the file has {count} passes; the longest, pass {chosen.number} ({depths.extent}), is used. "
            "Choose another with --pass."
        )
    name = options.well_name or next((item.value for item in table.header if item.name == "WELL"), "")
    well = Well(
        display_name(path),
        name,
        depths.metres[inside],
        depths.unit,
        firings,
        header=table.header,
        source_below=source_below,
        warnings=tuple(warnings),
        damaged=bool(found.contents.damage),
        encoding=options.encoding,
    )
    well = with_logs(well, own_logs(found.contents, table, chosen.depths), options)
    well = replace(well, parameters=with_tool(well.parameters, table, chosen.layouts))
    own = () if isinstance(path, Waveforms) or str(path) == STANDARD_INPUT else (Path(path),)
    files = tuple(dict.fromkeys((*own, *found.contents.other_files, *options.side_files())))
    return Recording(well, chosen.layouts, depths.rows[inside], files, depths.repeats[inside])
