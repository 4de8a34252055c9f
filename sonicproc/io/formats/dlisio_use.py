"""What reading DLIS and LIS through dlisio have in common: its faults, and its text."""

import logging
import re
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from dlisio import common

from sonicproc.io.text import as_text

logging.getLogger("dlisio").addHandler(logging.NullHandler())

FAULTS = (RuntimeError, ValueError, KeyError, IndexError, TypeError, AttributeError, EOFError, OSError)
"""How dlisio reports objects that make no sense."""
_PROBLEM = re.compile(r"Problem:\s*(.*)")
_WARNINGS_SHOWN = 3
_setting_encodings = threading.Lock()


def _problem(message: str) -> str:
    match = _PROBLEM.search(message)
    return f"{match[1] if match else message:.120}".strip(" .")


class Faults:
    """dlisio parses an object only when it is used, and so reports to its handler long after loading."""

    def __init__(self) -> None:
        self.critical: list[str] = []
        self._major: dict[str, None] = {}
        major = self._major
        self.handler = common.ErrorHandler(
            major=lambda message: major.setdefault(_problem(message)), critical=self.critical.append
        )

    def take(self) -> str:
        """The first of the critical faults since the last call, if any."""
        first = _problem(self.critical[0]) if self.critical else ""
        self.critical.clear()
        return first

    @property
    def warnings(self) -> tuple[str, ...]:
        """Where the file breaks the standard, and dlisio had to assume what was meant."""
        return tuple(
            f"the file breaks its standard ({problem}). Check its geometry with 'sonicproc info'."
            for problem in list(self._major)[:_WARNINGS_SHOWN]
        )


@contextmanager
def undecoded_text() -> Iterator[None]:
    """While this lasts, dlisio gives what is not UTF-8 as bytes. Then a caller's encodings are put back."""
    with _setting_encodings, warnings.catch_warnings():
        warnings.simplefilter("ignore", UnicodeWarning)
        theirs = common.get_encodings()
        common.set_encodings([])
        try:
            yield
        finally:
            common.set_encodings(theirs)


def number_text(value: Any) -> str:
    """A header value as text, without the digits that widening to double precision adds."""
    if (
        isinstance(value, float)
        and abs(value) < float(np.finfo(np.float32).max)
        and float(np.float32(value)) == value
    ):
        return str(np.float32(value))
    return as_text(value)
