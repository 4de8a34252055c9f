"""`sonicproc synth`."""

from pathlib import Path

import click

from sonicproc.cli.paths import OUTPUT_FILE, PATH
from sonicproc.cli.terminal import say, start_run


@click.command("synth")
@click.argument("model", type=PATH)
@click.option(
    "-o", "--output", type=OUTPUT_FILE, required=True, metavar="FILE", help="The .h5, .las or .dlis file."
)
@click.option(
    "--truth", type=OUTPUT_FILE, metavar="FILE", help="Also write the true logs, as .las, .csv or .json."
)
@click.option(
    "--labels", type=OUTPUT_FILE, metavar="FILE", help="Also write the model's labels, for 'classify'."
)
@click.option(
    "-j", "--jobs", type=click.IntRange(min=1), metavar="N", help="Threads to use [the available cores]."
)
@click.option("-q", "--quiet", is_flag=True, help="Say nothing unless something goes wrong.")
def command(
    model: Path, output: Path, truth: Path | None, labels: Path | None, jobs: int | None, quiet: bool
) -> None:
    """Simulate the waveforms of the well that the YAML file MODEL describes.

    The true logs are stored beside them as TRUE_DTCO, TRUE_DTSM and so on. The least model is one bed:

    \b
      beds:
        - {thickness: 3m, dtco: 90us/ft, dtsm: 160us/ft, density: 2.3g/cm3}

    Each frame sees one rock. Add 'earth: {}' to pull the tool through the beds instead. The keys 'tool',
    'collar', 'casing' and 'alteration' put things in the hole, and a bed with 'gamma' is a shale.
    """
    from sonicproc.engine.synthesis import synthesize
    from sonicproc.engine.workers import available_cores

    well = synthesize(model, output, truth, labels, start_run(quiet), jobs or available_cores())
    for warning in well.warnings:
        say(f"sonicproc: {model}: warning: {warning}")
    if not quiet:
        say(f"{output}: {len(well.depth):,} frames of {', '.join(firing.name for firing in well.firings)}")
