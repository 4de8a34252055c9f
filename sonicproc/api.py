"""The functions behind `import sonicproc`. They take what flags and chain files take, and print nothing."""

import os
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any, TextIO, get_args

from threadpoolctl import threadpool_limits

from sonicproc.engine import outputs
from sonicproc.engine.chain import Chain, Format
from sonicproc.engine.config import Config
from sonicproc.engine.finishing import with_curves
from sonicproc.engine.opening import open_input
from sonicproc.engine.run import run_chain
from sonicproc.engine.settings import Origin, Setting
from sonicproc.engine.sources import load_config
from sonicproc.engine.workers import available_cores, no_progress
from sonicproc.errors import UsageError, suggest
from sonicproc.io.memory import Waveforms
from sonicproc.io.options import InputOptions
from sonicproc.io.recording import Recording, open_recording
from sonicproc.io.yaml_file import Document
from sonicproc.model import Log

FilePath = str | os.PathLike[str]


def open_well(path: FilePath | Waveforms, **options: Any) -> AbstractContextManager[Recording]:
    """Open a waveform file, to be used in a `with` statement.

    `options` are the keys of a chain's `input:`, as in `top="1500m"`. Write `pass_` for `pass`.
    """
    return open_recording(_source(path), _input_options("open_well", options))


def read_log(path: FilePath, **options: Any) -> Log:
    """Read a finished log: a result, or anybody's LAS, DLIS, LIS, HDF5 or CSV file.

    `options` are as for `open_well`, such as `top="1500m"` or `log_units="DEPT=m,DT=us/ft"`.
    """
    from sonicproc.io.logs import result

    return result.read_log(Path(path), _input_options("read_log", options))


def process(
    path: FilePath | Waveforms,
    chain: FilePath | Sequence[Any] | Mapping[str, Any] = ("stc",),
    *,
    settings: Mapping[str, Any] | None = None,
    jobs: int | None = None,
    arrays: FilePath | None = None,
) -> Log:
    """Run a chain on the well at `path`, or on `Waveforms` in memory, and return its curves.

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
    source, jobs = _source(path), jobs or available_cores()
    resolved = config.chain_for(source.name or str(source) if isinstance(source, Waveforms) else source)
    saved = outputs.Outputs(arrays=Path(arrays) if arrays else None)
    saved.check()
    with threadpool_limits(1):
        run = _all_passes if resolved.input.pass_ == "all" else _one_pass
        return with_curves(run(source, resolved, saved, jobs), resolved.output.curves)


def _one_pass(source: Path | Waveforms, chain: Chain, saved: outputs.Outputs, jobs: int) -> Log:
    with open_input(source, chain) as recording:
        inputs = (*recording.files, *chain.side_files())
        outputs.refuse_collisions([(file, source) for file in saved.files], inputs)
        return run_chain(chain, recording, jobs, saved.arrays)


def _all_passes(source: Path | Waveforms, chain: Chain, saved: outputs.Outputs, jobs: int) -> Log:
    from sonicproc.engine.passes import open_passes, run_passes, spliced_passes

    saved.of_splice()  # raises unless each pass has a name for its arrays
    with open_passes(source, chain) as passes:
        files = [(file, source) for number in passes.recordings for file in saved.of_pass(number).files]
        outputs.refuse_collisions(files, (*passes.files, *chain.side_files()))
        return spliced_passes(run_passes(chain, passes, jobs, lambda n: saved.of_pass(n).arrays, no_progress))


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


def _source(path: FilePath | Waveforms) -> Path | Waveforms:
    if not isinstance(path, str | os.PathLike | Waveforms):
        raise UsageError(
            f"a {type(path).__name__} is not a well. Give a file's name, or sonicproc.Waveforms."
        )
    return path if isinstance(path, Waveforms) else Path(path)


def _input_options(caller: str, options: Mapping[str, Any]) -> InputOptions:
    return Document(caller, None, {}).validate(InputOptions, _plain(options))


def _plain(value: Any) -> Any:
    """`value` as YAML would have given it."""
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return os.fspath(value) if isinstance(value, os.PathLike) else value
