"""`sonicproc steps`: what a chain can hold."""

import click

from sonicproc.errors import UsageError


@click.command("steps")
@click.argument("names", nargs=-1, metavar="[STEP]...")
@click.option("--schema", is_flag=True, help="Print the JSON Schema of chain files, for an editor.")
@click.option("--markdown", is_flag=True, help="Print every step's parameters as Markdown.")
def command(names: tuple[str, ...], schema: bool, markdown: bool) -> None:
    """List the steps of a chain, or describe the parameters of each STEP (or of input or output)."""
    import json

    from sonicproc.engine import reference

    if bool(names) + schema + markdown > 1:
        raise UsageError("give step names, --schema or --markdown, but only one of them.")
    if schema:
        click.echo(json.dumps(reference.json_schema(), indent=2))
    elif markdown:
        click.echo(reference.markdown(), nl=False)
    else:
        page = click.HelpFormatter(max_width=110)
        if names:
            _describe(names, page)
        else:
            _list(page)
        click.echo(page.getvalue(), nl=False)


def _list(page: click.HelpFormatter) -> None:
    from sonicproc.engine.reference import keys_of, purpose, steps_by_kind

    for title, models in steps_by_kind().items():
        with page.section(title):
            rows = []
            for name, model in models.items():
                first_paragraph = purpose(model).partition("\n\n")[0]
                rows.append(
                    (name, f"{first_paragraph} Keys: {', '.join(key.name for key in keys_of(model))}.")
                )
            page.write_dl(rows)
    page.write("\n'sonicproc steps STEP' describes the keys of one.\n")


def _describe(names: tuple[str, ...], page: click.HelpFormatter) -> None:
    from sonicproc.engine.chain import parameters_of
    from sonicproc.engine.reference import SECTIONS, keys_of, purpose

    for name in names:
        model = SECTIONS.get(name) or parameters_of(name)
        with page.section(name):
            page.write_text(purpose(model))
            page.write_paragraph()
            page.write_dl(
                [
                    (f"{key.name}: {key.kind}", key.description + (key.default and f"  [{key.default}]"))
                    for key in keys_of(model)
                ]
            )
