"""Failures that a user can act on. A message names the file, the cause and the remedy."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches

PARTLY_DONE = 3


class SonicError(Exception):
    """Base of every error that is reported without a traceback."""

    exit_status = 1


class InputError(SonicError):
    """An input cannot be read, or does not hold what is needed."""


class OutputError(SonicError):
    """An output cannot be written."""


class UsageError(SonicError):
    """Options or configuration are wrong or incomplete."""

    exit_status = 2


@contextmanager
def naming(path: object) -> Iterator[None]:
    """Puts the path of an input in front of the errors about it that do not have it yet."""
    try:
        yield
    except (InputError, UsageError) as error:
        if str(error).startswith(f"{path}:"):
            raise
        raise type(error)(f"{path}: {error}") from None


def suggest(wrong: str, choices: Iterable[str]) -> str:
    """The remedy for a misspelt name: the nearest right one, or else all of them."""
    names = list(choices)
    by_lower = {name.lower(): name for name in names}
    if nearest := get_close_matches(wrong.lower(), by_lower, n=1):
        return f"Did you mean '{by_lower[nearest[0]]}'?"
    return f"Choose from: {', '.join(names)}." if names else "There are none to choose from."
