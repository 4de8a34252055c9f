"""`sonicproc examples`: chains to start from."""

import click

from sonicproc.engine.examples import examples
from sonicproc.errors import UsageError, suggest


@click.command("examples")
@click.argument("name", required=False)
def command(name: str | None) -> None:
    """List the example chains, or print the one called NAME.

    'sonicproc run NAME FILE' runs one as it is, and 'sonicproc examples NAME > chain.yaml' starts your own.
    """
    texts = {known: path.read_text(encoding="utf-8") for known, path in examples().items()}
    if name is None:
        page = click.HelpFormatter(max_width=110)
        page.write_dl([(known, text.splitlines()[0].lstrip("# ")) for known, text in texts.items()])
        click.echo(page.getvalue(), nl=False)
    elif name in texts:
        click.echo(texts[name], nl=False)
    else:
        raise UsageError(f"there is no example '{name}'. {suggest(name, texts)}")
