"""The files that a run writes, the checks made on them beforehand, and writing the log in each format."""

import os
import sys
from collections.abc import Iterable
from dataclasses import astuple, dataclass
from pathlib import Path
from typing import TextIO, get_args

from sonicproc.engine.chain import Format
from sonicproc.errors import OutputError, UsageError
from sonicproc.io.atomic import STANDARD_STREAM, cannot_write, check_writable, replacing
from sonicproc.io.writers.csv_log import write_csv
from sonicproc.io.writers.json_log import write_json
from sonicproc.io.writers.las_log import write_las
from sonicproc.model import Log

PASS = "{pass}"
_WRITERS = {"las": write_las, "csv": write_csv, "json": write_json}
_EXTENSIONS = {"arrays": (".h5", ".hdf5"), "plot": (".png", ".pdf", ".svg"), "report": (".html", ".htm")}
# A log under such a name is a slip, and could destroy a well or a chain.
_NOT_FOR_LOGS = {".dlis", ".bin", ".waf", ".yaml", ".yml", ".xlsx"}.union(*_EXTENSIONS.values())


@dataclass(frozen=True)
class Outputs:
    """What to write for one well. `log` may be STANDARD_STREAM."""

    log: Path | None = None
    arrays: Path | None = None
    plot: Path | None = None
    report: Path | None = None

    @property
    def files(self) -> tuple[Path, ...]:
        return tuple(path for path in astuple(self) if path not in (None, STANDARD_STREAM))

    def of_pass(self, number: int) -> "Outputs":
        """Those that have {pass} in their names, for that pass."""
        names = (str(path) for path in astuple(self))
        return Outputs(*(Path(name.replace(PASS, str(number))) if PASS in name else None for name in names))

    def of_splice(self) -> "Outputs":
        """The others, which are for the splice of all passes."""
        if self.arrays and PASS not in str(self.arrays):
            raise UsageError(f"arrays are not spliced. Put {PASS} in their name, as in 'pass{PASS}.h5'.")
        return Outputs(*(None if PASS in str(path) else path for path in astuple(self)))

    def check(self) -> None:
        """Raise now what writing would raise after the work."""
        self.check_names()
        for path in self.files:
            check_writable(path)

    def check_names(self) -> None:
        if self.log and self.log.suffix.lower() in _NOT_FOR_LOGS:
            raise UsageError(f"{self.log}: the result is a log. End its name in .las, .csv or .json.")
        for kind, allowed in _EXTENSIONS.items():
            if (path := getattr(self, kind)) and path.suffix.lower() not in allowed:
                raise UsageError(f"{path}: the name of the {kind} file must end in {' or '.join(allowed)}.")


def refuse_collisions(outputs: Iterable[tuple[Path, object]], inputs: Iterable[Path]) -> None:
    """Raise UsageError if two of (output, what it is for) are one file, or if one is an input."""
    taken = {_identity(path) for path in inputs} - {None}
    owners: dict[str, object] = {}
    for path, owner in outputs:
        if _identity(path) in taken:
            raise UsageError(f"{path}: the output would replace an input. Give it another name or folder.")
        # Case is ignored because some file systems ignore it.
        name = os.path.realpath(path).casefold()
        if name in owners:
            both = f"for both {owners[name]} and {owner}" if owners[name] != owner else "twice"
            raise UsageError(f"{path}: would be written {both}. Rename one, or give it a run of its own.")
        owners[name] = owner


def format_of(path: Path | None) -> Format | None:
    """The format that a file's extension names."""
    return next((name for name in get_args(Format) if path and path.suffix.lower() == f".{name}"), None)


def write_log(log: Log, target: Path | TextIO, format: Format | None = None) -> None:
    """Write to a stream, or whole or not at all to a path. The format follows the extension, or is LAS."""
    if not isinstance(target, Path):
        _WRITERS[format or "las"](log, target)
    elif target != STANDARD_STREAM:
        with replacing(target) as temporary, temporary.open("w", encoding="utf-8", newline="") as stream:
            write_log(log, stream, format or format_of(target))
    elif sys.stdout is None:
        raise OutputError("standard output is closed. Name a file with -o.")
    else:
        try:
            write_log(log, sys.stdout, format)
            sys.stdout.flush()
        except BrokenPipeError:
            raise
        except OSError as error:
            raise cannot_write("standard output", error) from None


def _identity(path: Path) -> tuple[int, int] | None:
    try:
        return (path.stat().st_dev, path.stat().st_ino) if path.is_file() else None
    except OSError:
        return None
