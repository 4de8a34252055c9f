"""Finds the logs that steps need among those of a well's files, and says why it passes any over."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from sonicproc import units
from sonicproc.borehole.limits import Limits
from sonicproc.io.logs.mnemonics import BIT_SIZE, CALIPER, STANDARD_LOGS, Standard
from sonicproc.io.logs.ordinary import LogRun, LogTable, OrdinaryLog, spliced
from sonicproc.io.logs.quantities import fitting_units, header_number, in_si, over_bit_size
from sonicproc.methods.logs.sampling import SAME_DEPTH
from sonicproc.model import Array, Well

# A caliper's median over the bit size: inside a liner, and beyond any washout but short of 2.54.
_CREDIBLE_GAUGE = (0.45, 2.3)
_AGREEMENT = 0.02  # headers round a bit size or a mud weight by less


class _Unusable(Exception):
    """Holds the cause and the remedy."""


class _Search:
    """Gathers the pieces of one standard log, the best first, until every frame has a value."""

    def __init__(self, standard: Standard, well: Well, bit_size: Array | None, warnings: list[str]) -> None:
        self._standard, self._well, self._bit_size, self._warnings = standard, well, bit_size, warnings
        self.pieces: list[OrdinaryLog] = []
        self.guesses: list[str] = []
        self.si = np.full(len(well.depth), np.nan)

    def _at_frames(self, log: OrdinaryLog) -> Array:
        return log.resample(self._well.depth, self._well.depth_unit)

    def _guessed(self, log: OrdinaryLog, label: str, allowed: Limits, remedy: str) -> str:
        values = self._at_frames(log)
        checked = self._bit_size is not None and np.isfinite(over_bit_size(values, self._bit_size))
        fitting = fitting_units(values, allowed, self._bit_size)
        if not fitting:
            test = "agrees with the bit size" if checked else f"makes it {allowed}"
            raise _Unusable(f"it has no unit, and none {test}. {remedy}")
        basis = ", which agrees with the bit size" if checked else ""
        guess = f"{label} has no unit, and is taken to be in {fitting[0]}{basis}"
        if fitting[1:]:
            self._warnings.append(f"{guess}, though {fitting[1]} is possible too. {remedy}")
        else:
            self.guesses.append(guess)
        return fitting[0]

    def _physical(self, log: OrdinaryLog, label: str) -> tuple[OrdinaryLog, Array]:
        """The log with a unit of the right kind, and its values at the frames in SI."""
        allowed = self._standard.allowed
        if log.is_text:
            raise _Unusable("it holds more text than numbers. Blank the text out.")
        if allowed is None:
            return log, self._at_frames(log)
        remedy = f"State it with --log-units {log.name}=UNIT."
        if units.is_missing(log.unit):
            log = replace(log, unit=self._guessed(log, label, allowed, remedy))
        values = in_si(log.values, log.unit, allowed.dimension)
        if values is None:
            raise _Unusable(f"'{log.unit}' is not a unit of {allowed.dimension} that we know. {remedy}")
        if units.dimension_of(log.unit) != allowed.dimension:
            size = units.size_of(allowed.unit, allowed.dimension)
            log = replace(log, values=values / size, unit=allowed.unit)
        si = self._at_frames(log) * units.size_of(log.unit, allowed.dimension)
        if not allowed.hold(si).any():
            raise _Unusable(f"in {log.unit} it is nowhere {allowed}. Is that its unit? {remedy}")
        return log, si

    def offer(self, log: OrdinaryLog, label: str, description: str) -> bool:
        """Takes `log` for the frames that have no value yet. Returns whether it was of use."""
        values = self._at_frames(log)
        if not ((values != "" if log.is_text else np.isfinite(values)) & np.isnan(self.si)).any():
            return False
        try:
            guessed = self._standard.allowed is not None and units.is_missing(log.unit)
            log, si = self._physical(log, label)
        except _Unusable as reason:
            self._warnings.append(f"{label} is not used as {self._standard.name}: {reason}")
            return False
        self.si = np.where(np.isnan(self.si), si, self.si)
        description = f"{description} (unit guessed)".strip() if guessed else description
        self.pieces.append(replace(log, name=self._standard.name, description=description))
        return True

    def in_curves(self, table: LogTable) -> None:
        """One curve of each run, since two curves of a run are two measurements and must not be mixed."""
        found = [
            (rank, number, name, unit)
            for number, run in enumerate(table.runs)
            for rank, name, unit in self._standard.among(run.logs)
        ]
        used = set()
        for _, number, name, unit in sorted(found):
            log = table.runs[number].logs[name]
            log = replace(log, unit=unit) if units.is_missing(log.unit) else log
            origin = "" if name == self._standard.name else f" (from {name})"
            label = f"{table.path}: {name}" if table.path else f"curve {name}"
            if number not in used and self.offer(log, label, f"{log.description}{origin}".strip()):
                used.add(number)

    def _constants(self, run: LogRun, where: str, everywhere: bool) -> Iterator[tuple[OrdinaryLog, str]]:
        top, bottom = (-np.inf, np.inf) if everywhere else run.extent(self._well.depth_unit)
        for _, name, unit in self._standard.among(run.parameters):
            label = f"{where}header parameter {name}"
            try:
                if stated := header_number(run.parameters[name]):
                    ends = np.array([[top], [bottom + 2 * SAME_DEPTH]])
                    yield (
                        OrdinaryLog(name, ends[0], np.array(stated[:1]), stated[1] or unit, "", ends[1]),
                        label,
                    )
            except ValueError as error:
                if np.isnan(self.si).any():
                    self._warnings.append(f"{label} is not used: {error}. Correct it, or give its flag.")

    def in_header(self, table: LogTable) -> None:
        """A side log's header holds only over its own depths: another section has another bit and mud."""
        for run in table.runs:
            for log, label in self._constants(run, table.path and f"{table.path}: ", not table.path):
                if self.offer(log, label, f"From parameter {log.name}"):
                    break
                if table.path and self._differs(log):
                    self._warnings.append(
                        f"{label} ({log.values[0]:g} {log.unit}) is not used: a curve or a header that ranks "
                        "higher gives another value. Give the flag if this one is right."
                    )

    def _differs(self, log: OrdinaryLog) -> bool:
        allowed = self._standard.allowed
        si = in_si(self._at_frames(log), log.unit, allowed.dimension) if allowed else None
        if si is None:
            return False
        both = np.isfinite(si) & (self.si > 0)
        return bool(both.any() and abs(np.median(si[both] / self.si[both]) - 1) > _AGREEMENT)


def with_standard_logs(well: Well, own: LogTable, side: Sequence[LogTable], warnings: list[str]) -> Well:
    """Curves beat headers, and a later file an earlier one; but the well's own header is that of its run."""
    curves, guesses, bit_size = {}, {}, None
    for standard in STANDARD_LOGS.values():
        search = _Search(standard, well, bit_size if standard is CALIPER else None, warnings)
        for table in (*reversed(side), own):
            search.in_curves(table)
        for table in (own, *reversed(side)) if standard.in_headers else ():
            search.in_header(table)
        if search.pieces:
            curves[standard.name] = spliced(search.pieces, well.depth, well.depth_unit)
        if search.guesses:
            guesses[standard.name] = tuple(search.guesses)
        if standard is BIT_SIZE:
            bit_size = search.si
        elif standard is CALIPER and bit_size is not None:
            ratio = over_bit_size(search.si, bit_size)
            if ratio < _CREDIBLE_GAUGE[0] or ratio > _CREDIBLE_GAUGE[1]:
                warnings.append(
                    f"the caliper reads {ratio:.2g} times the bit size. "
                    "Check their units, and correct a wrong one with --log-units."
                )
    return replace(well, logs=curves, unit_guesses=guesses)
