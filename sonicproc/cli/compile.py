"""`sonicproc compile`: the wait of a first run, taken ahead of it."""

import click

from sonicproc.errors import OutputError


@click.command("compile")
@click.option("-q", "--quiet", is_flag=True, help="Say nothing unless something goes wrong.")
def command(quiet: bool) -> None:
    """Compile all the numerical code now, so that no later run has to.

    Use it when building a container, or once on each kind of machine in a cluster. It runs every command on
    small simulated wells, which takes a minute or two. Set NUMBA_CACHE_DIR to choose where the code is kept.
    """
    from sonicproc.cli.rehearsal import rehearsal
    from sonicproc.cli.terminal import say
    from sonicproc.compiled import cache_folder

    if not (folder := cache_folder()):
        raise OutputError(
            "there is nowhere to keep compiled code. Set NUMBA_CACHE_DIR to a folder of your own."
        )
    if not quiet:
        say("compiling; this takes a minute or two the first time")
    with rehearsal():
        if not any(folder.rglob("*.nbc")):
            raise OutputError(f"{folder}: the compiled code could not be kept. Check the free space.")
    if not quiet:
        say(f"the compiled code is in {folder}")
