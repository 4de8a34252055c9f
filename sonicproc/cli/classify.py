"""`sonicproc classify`: train, apply, evaluate and show."""

import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from sonicproc.cli import chain_flags
from sonicproc.cli.finished import plot_flag
from sonicproc.cli.options import Flag, GroupedCommand, flags_for, from_flags
from sonicproc.cli.paths import OUTPUT_FILE, PATH
from sonicproc.cli.process import step_command
from sonicproc.errors import PARTLY_DONE, UsageError
from sonicproc.io.options import InputOptions
from sonicproc.steps.classify.options import EvaluationOptions, TrainingOptions
from sonicproc.steps.hole import HoleParameters

if TYPE_CHECKING:
    from sonicproc.engine.context import WellContext
    from sonicproc.steps.classify.dataset import Dataset

_TARGET = ("target", "task", "average_labels", "balance_classes")
_HOLE = tuple(HoleParameters.model_fields)
_PREPARATION = ("firing", "receivers", "taper", "taper_slowness", "band")
_METHOD = [name for name in TrainingOptions.model_fields if name not in (*_TARGET, *_PREPARATION, *_HOLE)]


def _learning_flags(*own: click.Parameter) -> list[click.Parameter]:
    labels = "LAS, CSV or DLIS log with the target; one for each FILE, in order [a curve of FILE]."
    return [
        click.Argument(["files"], type=PATH, nargs=-1, required=True, metavar="FILE..."),
        Flag(["--labels"], "Labels", type=PATH, multiple=True, metavar="LOG", help=labels),
        *flags_for(TrainingOptions, "Labels", _TARGET),
        *own,
        *flags_for(TrainingOptions, "Method", _METHOD),
        *flags_for(TrainingOptions, "Preparation", _PREPARATION),
        *flags_for(TrainingOptions, "Hole, for the slownesses and Q of --with-curves", _HOLE),
        *chain_flags.input_flags(),
        *(flag for flag in chain_flags.running_flags() if flag.name in ("jobs", "quiet")),
    ]


def _json_flag() -> Flag:
    return Flag(["--json", "as_json"], "Output", is_flag=True, help="Print JSON, in SI units.")


def _check_outputs(inputs: Sequence[Path], plot: Path | None, model: Path | None = None) -> None:
    from sonicproc.engine.outputs import Outputs, refuse_collisions
    from sonicproc.io.atomic import check_writable

    Outputs(plot=plot).check()
    if model:
        if model.name == "-" or model.suffix.lower() in (".las", ".dlis", ".h5", ".hdf5", ".csv", ".yaml"):
            raise UsageError(f"{model}: the result is a model. Give it a name such as facies.model.")
        check_writable(model)
    refuse_collisions([(path, "classify") for path in (model, plot) if path], inputs)


def _reading(
    reading: InputOptions, number: int, wells: int, labels: Sequence[Path], options: TrainingOptions
) -> InputOptions:
    """How to open one of several wells. Logs are joined by depth, so another's would pass for its own."""
    logs = reading.logs[number : number + 1] if len(reading.logs) == wells else reading.logs
    beside_labels = [str(labels[number])] if labels and options.with_curves else []
    return reading.model_copy(update={"logs": tuple(dict.fromkeys([*beside_labels, *logs]))})


@contextmanager
def _labelled(
    flags: Mapping[str, Any], options: TrainingOptions
) -> Iterator[tuple["Dataset", list["WellContext"], int]]:
    """The labelled frames, their wells' contexts and the number of jobs. Shows warnings at the end."""
    from sonicproc.cli.terminal import say, start_run
    from sonicproc.engine.context import WellContext
    from sonicproc.engine.workers import available_cores
    from sonicproc.io.recording import open_recording
    from sonicproc.steps.classify.dataset import LabelledWell, gather

    files, labels, reading = flags["files"], flags["labels"], from_flags(InputOptions, flags)
    if labels and len(labels) != len(files):
        raise UsageError(
            f"there are {len(files)} FILEs and {len(labels)} --labels. Give it once for each well, in order."
        )
    _check_outputs([*files, *labels, *reading.side_files()], flags["plot"], flags.get("output"))
    readings = [_reading(reading, number, len(files), labels, options) for number in range(len(files))]
    jobs, progress = flags["jobs"] or available_cores(), start_run(flags["quiet"])
    with ExitStack() as stack:
        recordings = [
            stack.enter_context(open_recording(*pair)) for pair in zip(files, readings, strict=True)
        ]
        contexts = [WellContext(recording, jobs, progress=progress) for recording in recordings]
        wells = [LabelledWell(*pair) for pair in zip(contexts, labels or [None] * len(files), strict=True)]
        yield gather(wells, options), contexts, jobs
    for context in contexts:
        if context.well.damaged or not flags["quiet"]:
            for warning in dict.fromkeys((*context.well.warnings, *context.notes.warnings)):
                say(f"{context.well.path}: warning: {warning}")
    if any(context.well.damaged for context in contexts):
        raise click.exceptions.Exit(PARTLY_DONE)


@click.group(name="classify")
def command() -> None:
    """Learn a rock property from waveforms, and predict it in other wells.

    \b
      sonicproc classify train A.dlis --labels A.las --target FACIES -o facies.model
      sonicproc classify apply B.dlis --model facies.model -o B.las
    """


@command.command(
    cls=GroupedCommand,
    params=_learning_flags(
        Flag(
            ["-o", "--output"],
            "Output",
            type=OUTPUT_FILE,
            required=True,
            metavar="MODEL",
            help="The model file.",
        ),
        plot_flag("Draw the basis over the mean waveforms"),
    ),
)
def train(**flags: Any) -> None:
    """Fit a model to wells that have labels.

    What the options leave open is chosen by validation on blocks of depth, or on whole wells if there
    are several. With as many --logs as FILEs, each goes with its own well.
    """
    from sonicproc.cli.terminal import say
    from sonicproc.steps.classify import fitted, reports
    from sonicproc.steps.classify.model_file import save_model

    options = from_flags(TrainingOptions, flags)
    with _labelled(flags, options) as (data, _, jobs):
        model = fitted.train(data, options, jobs)
        save_model(model, flags["output"])
        if not flags["quiet"]:
            say("\n".join(reports.model_lines(model)))
        if flags["plot"]:
            from sonicproc.plots.classify import save_model_plot

            save_model_plot(model, flags["plot"])


@command.command(
    cls=GroupedCommand,
    params=_learning_flags(
        *flags_for(EvaluationOptions, "Folds"), _json_flag(), plot_flag("Draw the results")
    ),
)
def evaluate(**flags: Any) -> None:
    """Cross-validate what 'train' would do with the same options.

    Prints the errors of a constant guess, the curves alone, the waveforms alone and both. Then come those
    from raw samples and from Vp/Vs, the confusion matrix, the error against the number of coordinates, and
    the chosen wavelets.
    """
    from sonicproc.steps.classify import evaluation, reports

    options, testing = from_flags(TrainingOptions, flags), from_flags(EvaluationOptions, flags)
    with _labelled(flags, options) as (data, contexts, jobs):
        found = evaluation.evaluate(data, contexts, options, testing, jobs)
        lines = (
            [json.dumps(reports.evaluation_data(found))]
            if flags["as_json"]
            else reports.evaluation_lines(found)
        )
        click.echo("\n".join(lines))
        if flags["plot"]:
            from sonicproc.plots.classify import save_evaluation_plot

            save_evaluation_plot(found, flags["plot"])


@command.command(
    cls=GroupedCommand,
    params=[
        click.Argument(["file"], type=PATH, metavar="MODEL"),
        Flag(
            ["--wavelets"],
            "Output",
            type=click.IntRange(min=1),
            default=20,
            show_default=True,
            metavar="N",
            help="How many wavelets to list.",
        ),
        _json_flag(),
        plot_flag("Draw the basis over the mean waveforms"),
    ],
)
def show(file: Path, wavelets: int, as_json: bool, plot: Path | None) -> None:
    """Describe a model, and list its wavelets by time and frequency."""
    from sonicproc.steps.classify import reports
    from sonicproc.steps.classify.model_file import load_model

    _check_outputs([file], plot)
    model = load_model(file)
    listed = model.wavelets(wavelets)
    if as_json:
        click.echo(json.dumps(reports.model_data(model, listed)))
    else:
        parts = [lines(model) for lines in (reports.model_lines, reports.column_lines, reports.trial_lines)]
        click.echo(
            "\n\n".join("\n".join(lines) for lines in (*parts, reports.wavelet_lines(listed)) if lines)
        )
    if plot:
        from sonicproc.plots.classify import save_model_plot

        save_model_plot(model, plot)


_apply = step_command("classify", "apply")
_apply.params = [flag for flag in _apply.params if flag.name != "band"]  # the band is the model's
_apply.short_help = "Predict with a model, and write the log."
command.add_command(_apply)
