"""The types of flags and arguments that name files."""

import glob
import os
import sys
from pathlib import Path
from typing import Any

import click

from sonicproc.errors import OutputError

EMPTY = "it is empty. If it comes from a variable, check that the variable is set."


class _Name(click.Path):
    """Readers and writers judge the file. This catches only what is lost when the text becomes a Path."""

    def __init__(self, file_to_write: bool = False) -> None:
        super().__init__(path_type=Path, readable=False, allow_dash=True)
        self._file_to_write = file_to_write

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if value == "":
            self.fail(EMPTY, param, ctx)
        if self._file_to_write and str(value).endswith(("/", os.sep)):
            raise OutputError(f"{value}: names a folder. Give the name of a file.")
        if sys.platform == "win32":  # whose shells leave this to the program
            value = Path(value).expanduser()
        if not self._file_to_write and param and param.nargs == 1:
            value, *others = expanded(Path(value))
            if others:
                self.fail(f"it matches {len(others) + 1} files, such as {value}. Name one.", param, ctx)
        return super().convert(value, param, ctx)


def expanded(name: Path) -> list[Path]:
    """The files that match the * and ? which a shell left in `name`, in order; without any, `name` itself."""
    if not {"*", "?"} & set(str(name)) or os.path.lexists(name):
        return [name]
    pattern = str(name).replace("[", "[[]")  # brackets are common in the names of files on Windows
    return [Path(match) for match in sorted(glob.glob(pattern))] or [name]  # noqa: PTH207


PATH = _Name()
OUTPUT_FILE = _Name(file_to_write=True)
