"""A large text file, a line or a stretch of whole lines at a time."""

import codecs
import re
from contextlib import ExitStack
from pathlib import Path

from sonicproc.io import limits
from sonicproc.io.text import current_decoder, decode, wide_encoding

_STRETCH = 2**19
_SAMPLE_BYTES = 2**22  # from which the code page is told: more than a header of 50,000 columns
_SECTION = re.compile(r"^[ \t]*~", re.MULTILINE)


class TextStream:
    """Any encoding that `decode` knows, and any line end."""

    def __init__(self, path: Path, stack: ExitStack) -> None:
        with path.open("rb") as raw:
            head = raw.read(64)
            wide = wide_encoding(head)
            if not wide:
                current_decoder().learn(head + raw.read(_SAMPLE_BYTES) + raw.readline(_STRETCH))
        # Latin-1 passes bytes through unchanged, for `decode` to judge a line at a time.
        self._bytes_as = "utf-8" if wide else "latin-1"
        self._stream = stack.enter_context(path.open(encoding=wide or "latin-1", errors="replace"))
        if head.startswith(codecs.BOM_UTF8):
            self._stream.read(len(codecs.BOM_UTF8))
        self._ahead, self._at = "", 0

    def _fill(self) -> None:
        if self._at < len(self._ahead):
            return
        start = self._stream.read(_STRETCH)
        rest = self._stream.readline(limits.LINE_BYTES + 1)
        limits.check(len(rest), limits.LINE_BYTES, "or more characters in a line")
        self._ahead, self._at = start + rest, 0

    def _take(self, end: int) -> bytes:
        text, self._at = self._ahead[self._at : end], end
        return text.encode(self._bytes_as)

    def line(self) -> str | None:
        """The next line without the space around it, or None at the end."""
        self._fill()
        data = self._take(self._ahead.find("\n", self._at) + 1 or len(self._ahead))
        return decode(data).strip() if data else None

    def stretch(self) -> bytes:
        """The next whole lines. Empty at the end, and at a line that opens a section with a tilde."""
        self._fill()
        section = _SECTION.search(self._ahead, self._at) if self._ahead.find("~", self._at) >= 0 else None
        return self._take(section.start() if section else len(self._ahead))
