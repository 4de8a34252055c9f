"""Outputs appear whole or not at all."""

import os
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from sonicproc.errors import OutputError, UsageError


def refuse_overwriting(output: Path, inputs: Iterable[str | Path]) -> None:
    for source in inputs:
        if output.exists() and Path(source).exists() and output.samefile(source):
            raise UsageError(f"{output}: the output would replace an input. Give it another name.")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A temporary path beside `path`, renamed to it if the block ends well and removed if not."""
    temporary = path.with_name(f".{path.name}.{secrets.token_hex(4)}.part")
    try:
        temporary.touch()
        yield temporary
        with temporary.open("rb") as written:
            os.fsync(written.fileno())
        temporary.replace(path)
    except OSError as error:
        raise OutputError(
            f"{path}: cannot write ({error.strerror or error}). Check the folder, its permissions and free space."
        ) from None
    finally:
        temporary.unlink(missing_ok=True)
