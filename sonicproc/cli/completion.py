"""`sonicproc completion`: the script that makes a shell complete commands, flags and their choices."""

import click
from click.shell_completion import BashComplete, FishComplete, ShellComplete, ZshComplete

_SHELLS: dict[str, type[ShellComplete]] = {"bash": BashComplete, "zsh": ZshComplete, "fish": FishComplete}


@click.command("completion")
@click.argument("shell", type=click.Choice(list(_SHELLS)))
@click.pass_context
def command(context: click.Context, shell: str) -> None:
    """Print the completion script for a shell.

    \b
    bash, in ~/.bashrc:   eval "$(sonicproc completion bash)"
    zsh, in ~/.zshrc:     eval "$(sonicproc completion zsh)"
    fish:                 sonicproc completion fish > ~/.config/fish/completions/sonicproc.fish
    """
    click.echo(_SHELLS[shell](context.find_root().command, {}, "sonicproc", "_SONICPROC_COMPLETE").source())
