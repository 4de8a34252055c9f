"""The passes of a file that hold waveforms, and the choice of one."""

from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path

from sonicproc.errors import InputError, SonicError, UsageError
from sonicproc.io.depths import Depths, order_depths
from sonicproc.io.firings import ASSUMED, Layout, lay_out
from sonicproc.io.formats.base import MIN_SAMPLES, Contents, NoWaveforms, Pass
from sonicproc.io.formats.registry import naming, scan, seekable
from sonicproc.io.memory import Waveforms, contents_of
from sonicproc.io.options import COMPONENTS, InputOptions
from sonicproc.io.presets import Tool, named_tool
from sonicproc.io.traces import find_traces

WellSource = str | Path | Waveforms
_LISTED = 8


@dataclass(frozen=True)
class Candidate:
    """A pass with arrays. `problem` is why it cannot be processed as it stands."""

    number: int
    table: Pass
    layouts: tuple[Layout, ...]
    depths: Depths | None
    warnings: tuple[str, ...]
    problem: SonicError | None

    @property
    def length(self) -> tuple[float, int]:
        if self.depths is None:
            return (0, 0)
        return round(self.depths.metres[-1] - self.depths.metres[0], 3), len(self.depths.rows)


def _overriding(layouts: list[Layout], options: InputOptions) -> list[str]:
    flags = [name for name in ("sample_interval", "offset", "offsets") if getattr(options, name) is not None]
    if not flags or len({layout.firing.source for layout in layouts}) < 2:
        return []
    return [
        f"{' and '.join('--' + flag.replace('_', '-') for flag in flags)} applied to every firing "
        f"({', '.join(layout.firing.name for layout in layouts)}). Choose one with --channel if they differ."
    ]


def _with_dipole_names(layouts: list[Layout]) -> list[Layout]:
    """A pass's one cross-dipole set is `dipole_xx` to `dipole_yy`, whatever its channel is called."""
    if sum(layout.firing.component is not None for layout in layouts) != len(COMPONENTS):
        return layouts
    return [
        replace(each, firing=replace(each.firing, name=f"dipole_{each.firing.component}"))
        if each.traces.parts > 1
        else each
        for each in layouts
    ]


def _candidate(number: int, table: Pass, options: InputOptions, tool: Tool | None) -> Candidate:
    layouts: list[Layout] = []
    warnings: list[str] = []
    depths = problem = None
    try:
        sets = find_traces(table, options, tool)
        for traces in sets:
            layouts += lay_out(table, traces, len(sets) == 1, tool, options, warnings)
        layouts = _with_dipole_names(layouts)
        depths = order_depths(table, options, options.stack_repeats and bool(layouts))
        unnamed = [
            each.firing.name for each in layouts if each.firing.origins["source"] in (ASSUMED, "--source")
        ]
        if len(unnamed) > 1 and not options.channel:
            raise UsageError(
                f"it is not clear which waveforms to use: {', '.join(unnamed)}. Choose with --channel, "
                "and add --receiver-count if each holds several traces end to end."
            )
    except SonicError as error:
        problem = error
    warnings += _overriding(layouts, options)
    return Candidate(number, table, tuple(layouts), depths, tuple(dict.fromkeys(warnings)), problem)


@dataclass(frozen=True)
class Survey:
    contents: Contents
    candidates: tuple[Candidate, ...]

    def _no_waveforms(self) -> InputError:
        arrays = list(dict.fromkeys(c.name for each in self.candidates for c in each.table.channels.values()))
        if arrays:
            remedy = (
                f"If one of its arrays ({', '.join(arrays[:_LISTED])}) holds them, name it with --channel."
            )
        else:
            remedy = "It has only ordinary logs, which --logs can add to a waveform file."
        notes = (*(f"Also, {loss}." for loss in self.contents.damage), *self.contents.warnings)
        return (InputError if arrays else NoWaveforms)(
            " ".join((f"no waveforms were found in this {self.contents.format} file.", remedy, *notes))
        )

    def default(self) -> Candidate | None:
        """The pass that covers the most depth."""
        with_waveforms = [candidate for candidate in self.candidates if candidate.layouts]
        return max(with_waveforms, key=lambda candidate: candidate.length, default=None)

    def numbered(self, number: int) -> Candidate:
        if not self.candidates:
            raise self._no_waveforms()
        if number > len(self.candidates):
            raise UsageError(
                f"there is no pass {number}; the file has {len(self.candidates)}. See 'sonicproc info'."
            )
        return self.candidates[number - 1]

    def without_arrays(self, options: InputOptions) -> list[Candidate]:
        """The tables of a file that has only ordinary logs, to be shown."""
        return [_candidate(n, table, options, None) for n, table in enumerate(self.contents.passes, 1)]

    def choose(self, number: int | None) -> Candidate:
        """Raises the reason why the pass cannot be processed, if there is one."""
        chosen = self.numbered(number) if number else self.default()
        chosen = chosen or next((each for each in self.candidates if each.problem), None)
        if chosen and chosen.problem:
            raise chosen.problem
        if not chosen or not chosen.layouts:
            raise self._no_waveforms()
        return chosen


def waveform_tables(contents: Contents) -> list[Pass]:
    """The tables that `--pass` counts."""
    return [
        table
        for table in contents.passes
        if any(max(channel.shape) >= MIN_SAMPLES or channel.parameters for channel in table.channels.values())
        or any(name.endswith("_SOURCE") for name in table.parameters)
    ]


def survey(path: WellSource, options: InputOptions, stack: ExitStack) -> Survey:
    tool = named_tool(options)
    with naming(path):
        contents = (
            contents_of(path) if isinstance(path, Waveforms) else scan(seekable(path, stack), options, stack)
        )
        for flag, given, kind in (
            ("--receiver-files", options.receiver_files, ".waf"),
            ("--component-files", options.component_files, "LDEO"),
        ):
            if given and kind not in contents.format:
                raise UsageError(
                    f"{flag} is for {kind} exports, and this is {contents.format}. Leave it out."
                )
    tables = waveform_tables(contents)
    return Survey(contents, tuple(_candidate(n, table, options, tool) for n, table in enumerate(tables, 1)))
