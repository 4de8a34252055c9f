"""Ending on a signal: promptly, without temporary files, and so that the parent sees which signal it was."""

import os
import signal
import sys
from types import FrameType
from typing import NoReturn

_GRACE_SECONDS = 1.5  # long enough to clean up, and short enough for Ctrl-C to feel prompt


class Stopped(BaseException):
    """Unwinds the stack after a signal. It is no Exception, so that nothing takes it for a well's failure."""

    def __init__(self, number: int) -> None:
        self.number = number


def stop_on_signals() -> None:
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"):
        number = getattr(signal, name, None)
        if number and signal.getsignal(number) is not signal.SIG_IGN:  # as nohup leaves it
            signal.signal(number, _unwind)


def die_of(number: int) -> NoReturn:
    if atomic := sys.modules.get("sonicproc.io.atomic"):
        atomic.discard_unfinished()
    if sys.platform != "win32":  # where a signal gives status 3, which we use for "partly done"
        signal.signal(number, signal.SIG_DFL)
        signal.raise_signal(number)
    os._exit(128 + number)  # process 1 of a container survives its own signal


def _unwind(number: int, frame: FrameType | None) -> None:
    # Unwinding waits for the other threads, which may be compiling, and a C callback can swallow Stopped.
    if hasattr(signal, "setitimer"):
        signal.signal(signal.SIGALRM, lambda *_: die_of(number))
        signal.setitimer(signal.ITIMER_REAL, _GRACE_SECONDS)
    signal.signal(number, lambda *_: die_of(number))
    raise Stopped(number)
