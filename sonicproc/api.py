"""The functions behind `import sonicproc`. They take what flags and chain files take, and print nothing."""

import os
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any, TextIO, get_args

from threadpoolctl import threadpool_limits

from sonicproc.engine import outputs
from sonicproc.engine.chain import Format
from sonicproc.engine.config import Config
from sonicproc.engine.run import run_chain
from sonicproc.engine.settings import Origin, Setting
from sonicproc.engine.sources import load_config
from sonicproc.engine.workers import available_cores
from sonicproc.errors import UsageError, suggest
from sonicproc.io.options import InputOptions
from sonicproc.io.recording import Recording, open_recording
from sonicproc.io.yaml_file import Document
from sonicproc.model import Log

FilePath = str | os.PathLike[str]


def open_well(path: FilePath, **options: Any) -> AbstractContextManager[Recording]:
    """Open a waveform file, to be used in a `with` statement.

    `options` are the keys of a chain's `input:`, as in `top="1500m"`. Write `pass_` for `pass`.
    """
    return open_recording(Path(path), Document("open_well", None, {}).validate(InputOptions, _plain(options)))


def process(
    path: FilePath,
    chain: FilePath | Sequence[Any] | Mapping[str, Any] = ("stc",),
    *,
    settings: Mapping[str, Any] | None = None,
    jobs: int | None = None,
    arrays: FilePath | None = None,
) -> Log:
    """Run a chain on the well at `path`, and return its curves.

    `chain` is a list of steps, a whole chain as a dict, or what `sonicproc run` takes as its CONFIG.
    `settings` are as for `--set`. `jobs` defaults to the available cores. `arrays` names an HDF5 file
    for the 2-D results.
    """
    if jobs is not None and jobs < 1:
        raise UsageError(f"jobs must be at least 1, not {jobs}.")
    if isinstance(chain, str | os.PathLike):
        config = load_config(Path(chain))
    else:
        config = Config.of(
            Document("chain", _plain(chain if isinstance(chain, Mapping) else {"steps": chain}), {})
        )
    flags = [Setting(key, _plain(value), Origin.flag(key)) for key, value in (settings or {}).items()]
    config = config.with_flags(flags)
    config.check()
    resolved, saved = config.chain_for(Path(path)), outputs.Outputs(arrays=Path(arrays) if arrays else None)
    saved.check()
    with open_recording(Path(path), resolved.input) as recording, threadpool_limits(1):
        inputs = (*recording.files, *resolved.side_files())
        outputs.refuse_collisions([(file, path) for file in saved.files], inputs)
        return run_chain(resolved, recording, jobs or available_cores(), saved.arrays)


def write_log(log: Log, target: FilePath | TextIO, format: Format | None = None) -> None:
    """Write `log` to a text stream, or whole or not at all to a file.

    `format` is "las", "csv" or "json". Without it the file's extension decides, or else it is LAS.
    """
    if format not in (None, *get_args(Format)):
        raise UsageError(f"there is no format '{format}'. {suggest(str(format), get_args(Format))}")
    if isinstance(target, str | os.PathLike):
        target = Path(target)
        outputs.Outputs(log=target).check()
        outputs.refuse_collisions([(target, log.well.path)], [Path(log.well.path)])
    outputs.write_log(log, target, format)


def _plain(value: Any) -> Any:
    """`value` as YAML would have given it."""
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return os.fspath(value) if isinstance(value, os.PathLike) else value
