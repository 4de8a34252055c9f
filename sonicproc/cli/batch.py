"""`sonicproc run --out-dir`: names the outputs, runs the wells, and reports on each."""

from collections import Counter
from collections.abc import Generator, Mapping, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

import click

from sonicproc.cli.chain_flags import config_from
from sonicproc.cli.dry_run import print_plan
from sonicproc.cli.terminal import say, show_summary, start_run
from sonicproc.engine.batch import exit_status, failure, run_batch, summary_text
from sonicproc.engine.config import Config
from sonicproc.engine.job import Job
from sonicproc.engine.ledger import Ledger
from sonicproc.engine.outputs import PASS, Outputs, refuse_collisions
from sonicproc.engine.summary import BatchEntry
from sonicproc.engine.workers import Progress, available_cores
from sonicproc.errors import OutputError, SonicError, UsageError
from sonicproc.io.atomic import STANDARD_STREAM, check_writable, replacing, writing_to
from sonicproc.plots.outputs import draw_outputs

_STEM = "{stem}"


def process_batch(files: Sequence[Path], flags: Mapping[str, Any]) -> None:
    _check_usage(files, flags)
    config, folder = config_from(flags), flags["out_dir"]
    batch = [_job(file, config, flags) for file in {file.absolute(): file for file in files}.values()]
    summary = flags["summary"] or folder / "summary.json"
    index = folder / "index.html" if flags["report"] else None
    outputs: list[tuple[Path, object]] = [(path, job.input) for job in batch for path in job.outputs.files]
    outputs += [(summary, "the summary")] if summary != STANDARD_STREAM else []
    outputs += [(index, "the index")] if index else []
    refuse_collisions(outputs, [flags["config"], *(path for job in batch for path in job.inputs)])
    if flags["dry_run"]:
        raise click.exceptions.Exit(exit_status([_rehearse(job, flags["force"]) for job in batch]))
    _make_folders([path for path, _ in outputs])
    for path in {summary, index or summary} - {STANDARD_STREAM}:
        check_writable(path)

    ended = {}
    with closing(_entries(batch, flags, start_run(flags["quiet"]))) as running:
        for entry in running:
            ended[entry.input] = entry
            _show(entry, flags["quiet"])
    entries = [ended[job.input] for job in batch]
    if not flags["quiet"]:
        counts = Counter(entry.status for entry in entries)
        tally = ", ".join(f"{count} {status}" for status, count in counts.items())
        say(f"{len(entries)} well{'s' * (len(entries) != 1)}: {tally}")
    _write_summary(entries, summary)
    if index:
        from sonicproc.plots.report import save_index

        save_index(entries, index)
    raise click.exceptions.Exit(exit_status(entries))


def _check_usage(files: Sequence[Path], flags: Mapping[str, Any]) -> None:
    if flags["output"]:
        raise UsageError("-o names one result and --out-dir a folder for many. Give one of them.")
    if STANDARD_STREAM in files:
        raise UsageError("standard input has no name to give its result. Use -o in place of --out-dir.")
    if flags["scheduler"] == "":
        raise UsageError("--scheduler is empty. Give its address, as in tcp://HOST:8786.")
    for name, example in (("arrays", f"arrays/{_STEM}.h5"), ("plot", f"plots/{_STEM}.png")):
        if flags[name] and _STEM not in str(flags[name]):
            raise UsageError(f"--{name} needs a name for each well. Put {_STEM} in it, as in '{example}'.")


def _job(file: Path, config: Config, flags: Mapping[str, Any]) -> Job:
    def named(pattern: Path | None) -> Path | None:
        return pattern and Path(str(pattern).replace(_STEM, file.stem))

    chain, folder = config.chain_for(file), flags["out_dir"]
    log = folder / f"{file.stem}.{chain.output.format or 'las'}"
    report = folder / f"{file.stem}.html" if flags["report"] else None
    outputs = Outputs(log, named(flags["arrays"]), named(flags["plot"]), report)
    outputs.check_names()
    if chain.input.pass_ == "all" and (outputs.arrays or PASS in str(outputs.plot)):
        raise UsageError(
            f"{file}: a batch writes only the splice of all passes. Run it alone for each one's files."
        )
    return Job(file, chain, outputs, draw_outputs)


def _make_folders(outputs: Sequence[Path]) -> None:
    # One output a folder shows whether it can be written. A fault in a single file fails only its well.
    for folder, path in {path.parent: path for path in outputs}.items():
        with writing_to(folder):
            if folder.exists() and not folder.is_dir():
                raise OutputError(f"{folder}: is a file. Give the name of a folder.")
            folder.mkdir(parents=True, exist_ok=True)
        if not path.exists():
            check_writable(path)


def _rehearse(job: Job, force: bool) -> BatchEntry:
    try:
        print_plan(job, current=not force and Ledger(job).current() is not None)
    except SonicError as error:
        say(f"sonicproc: {error}")
        return failure(job, error)
    return BatchEntry(job.input, "skipped", 0.0)


def _entries(
    batch: Sequence[Job], flags: Mapping[str, Any], progress: Progress
) -> Generator[BatchEntry, None, None]:
    if flags["scheduler"]:
        from sonicproc.engine.cluster import run_on_cluster

        # A worker's own threads each take a well, so one thread a well fills it.
        return run_on_cluster(batch, flags["scheduler"], flags["jobs"] or 1, flags["force"])
    return run_batch(batch, flags["jobs"] or available_cores(), flags["force"], progress)


def _show(entry: BatchEntry, quiet: bool) -> None:
    if entry.summary is None:
        say(f"sonicproc: {entry.error}")
    elif entry.status != "skipped":
        show_summary(entry.input, entry.summary, quiet)
    elif entry.summary.damaged:
        say(f"{entry.input}: {entry.output} is current, but the input is damaged and was only partly read")
    elif not quiet:
        say(f"{entry.input}: {entry.output} is current")


def _write_summary(entries: Sequence[BatchEntry], path: Path) -> None:
    if path == STANDARD_STREAM:
        click.echo(summary_text(entries), nl=False)
        return
    with replacing(path) as temporary:
        temporary.write_text(summary_text(entries), encoding="utf-8")
