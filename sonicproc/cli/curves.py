"""`sonicproc curves`: the page that defines every curve and QC bit."""

import click


@click.command("curves")
def command() -> None:
    """Print the meaning of every curve and QC bit, as Markdown.

    The curves are taken from runs of every step on small simulated wells, so this takes some seconds.
    """
    from sonicproc.cli.rehearsal import rehearsal
    from sonicproc.engine.curve_page import markdown
    from sonicproc.io.logs.result import read_log
    from sonicproc.io.options import InputOptions

    with rehearsal() as results:
        page = markdown((path.parent.name, read_log(path, InputOptions())) for path in results)
    click.echo(page, nl=False)
