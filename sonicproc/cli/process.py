"""Commands that run a chain on one well. The engine is imported only to run, so that `--help` is quick."""

import inspect
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import click

from sonicproc.cli import chain_flags
from sonicproc.cli.options import GroupedCommand, flags_for
from sonicproc.cli.paths import PATH
from sonicproc.engine.chain import Chain, parameters_of
from sonicproc.errors import PARTLY_DONE
from sonicproc.io.atomic import STANDARD_STREAM


def step_command(step: str, name: str | None = None) -> click.Command:
    """The command `name`, whose flags are the parameters of `step`."""
    model = parameters_of(step)

    def process(file: Path, **flags: Any) -> None:
        log = flags["output"] or STANDARD_STREAM
        process_one(file, flags, step, log=log, arrays=flags["arrays"], plot=flags["plot"])

    parameters = [
        click.Argument(["file"], type=PATH),
        *chain_flags.output_flags(),
        *flags_for(model, "Method"),
        *(flag for flag in chain_flags.conditioning_flags() if flag.name not in model.model_fields),
        *chain_flags.input_flags(model.model_fields),
        chain_flags.config_flag(),
        *chain_flags.running_flags(),
    ]
    text = f"{inspect.getdoc(model)}\n\nFILE holds the waveforms; - is standard input."
    return GroupedCommand(name or step, callback=process, params=parameters, help=text)


def process_one(
    file: Path, flags: Mapping[str, Any], step: str | None = None, **outputs: Path | None
) -> None:
    """Run the chain that `flags` make on `file`, write `outputs` and show the summary.

    `flags` may hold any of those in `chain_flags`; `step` is added to the chain unless it is there.
    `outputs` are `log`, `arrays`, `plot` and `report`. Ends the command with status 3 for a damaged file.
    """
    process_chain(file, chain_flags.config_from(flags, step).chain_for(file), flags, **outputs)


def process_chain(file: Path, chain: Chain, flags: Mapping[str, Any], **outputs: Path | None) -> None:
    from sonicproc.cli.terminal import show_summary, start_run
    from sonicproc.engine.job import Job, presentation_of, run_job
    from sonicproc.engine.outputs import Outputs, refuse_collisions
    from sonicproc.engine.workers import available_cores
    from sonicproc.plots.outputs import draw_outputs

    job = Job(file, chain, Outputs(**outputs), draw_outputs)
    job.outputs.check()
    inputs = (*job.inputs, *filter(None, [flags.get("config")]))
    refuse_collisions([(path, file) for path in job.outputs.files], inputs)
    if flags.get("dry_run"):
        from sonicproc.cli.dry_run import print_plan

        presentation_of(job)
        print_plan(job)
        return
    quiet, jobs = bool(flags.get("quiet")), flags.get("jobs") or available_cores()
    with ExitStack() as stack:
        if jobs > 1 and any(link.name == "stc" for link in chain.steps):
            from sonicproc.cli.head_start import head_start

            stack.enter_context(head_start())
        finished = run_job(job, jobs, start_run(quiet))
    name = "standard input" if file == STANDARD_STREAM else file
    by_pass = {f"{name}, pass {number}": summary for number, summary in finished.by_pass.items()}
    for title, summary in (by_pass or {str(name): finished.summary}).items():
        show_summary(title, summary, quiet)
    if finished.summary.damaged:
        raise click.exceptions.Exit(PARTLY_DONE)
