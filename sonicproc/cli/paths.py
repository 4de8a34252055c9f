"""The types of flags and arguments that name files."""

import os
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
        return super().convert(value, param, ctx)


PATH = _Name()
OUTPUT_FILE = _Name(file_to_write=True)
