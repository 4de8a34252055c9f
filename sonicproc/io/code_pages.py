"""Text that is not UTF-8: in the code page that the user gave, in one that is clear, or marked as unread."""

import codecs
import re

from sonicproc import units

_WESTERN = "cp1252"
# The code pages of the Windows and DOS programs that write logs, where the script is not Latin-1.
_OTHERS = ("cp1251", "gb18030", "cp866", "koi8_r", "cp932", "big5", "cp949", "cp1250", "cp1253", "cp1256")
_WORDS_JUDGED = 2000  # far more than it takes to tell a language
_ACCENTED = "[À-ÖØ-öø-ÿŒœŠšŽž]"
# In western text an accented letter or two stand by a plain one, and signs stand outside words.
_WESTERN_MARKS = re.compile(
    rf"(?<=[A-Za-z]){_ACCENTED}{{1,2}}(?![^\0-\x7f\xa0\u2019”»])|(?<![^\0-\x7f\xa0\u2019“«]){_ACCENTED}{{1,2}}(?=[A-Za-z])"
    r"|(?<![^\0-\x7f])(?:[àåéèÅØø]|[²³¼½¾ºª©®™](?![a-z])|(?<![A-Za-z])[€£§±\xd7]|µ(?=[A-Za-z]))(?![^\0-\x7f])"
    r"|[\xa0°·«»\u2018\u2019“”„\u2013\u2014…•]"
)
_LEAST_COHERENCE = 0.3  # charset-normalizer's likeness to a language; wrong code pages score under 0.2
_SHOWN = 24


def _as_western(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode(_WESTERN, errors="replace"), error.end


_UTF8_OR_WESTERN = "sonicproc-cp1252"
codecs.register_error(_UTF8_OR_WESTERN, _as_western)


def _is_utf8(data: bytes) -> bool:
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return False
    return True


def _foreign_words(data: bytes) -> list[bytes]:
    """The distinct words that are not UTF-8."""
    words: dict[bytes, None] = {}
    for line in data.splitlines():
        if not line.isascii() and len(words) < _WORDS_JUDGED:
            pieces = re.split(rb"[^\w/\x80-\xff]+", line)
            words |= dict.fromkeys(word for word in pieces if not _is_utf8(word))
    return list(words)[:_WORDS_JUDGED]


def _by_units(words: list[bytes]) -> str | None:
    """The one code page in which some of the words are units, such as metres in Russian or Chinese."""
    dimensions = ("length", "density", "slowness")
    fitting = [
        page
        for page in _OTHERS
        if any(
            units.dimension_of(text := word.decode(page, errors="replace")) in dimensions
            and re.search("[\u0400-\u04ff\u4e00-\u9fff]", text)
            for word in words
        )
    ]
    return fitting[0] if len(fitting) == 1 else None


def _by_language(words: list[bytes]) -> str | None:
    from charset_normalizer import from_bytes

    matches = from_bytes(b" ".join(words), cp_isolation=[*_OTHERS, _WESTERN], enable_fallback=False)
    likely = [match for match in matches if match.coherence >= _LEAST_COHERENCE]
    return likely[0].encoding if len(likely) == 1 and likely[0] is matches.best() else None


def detect(words: list[bytes]) -> str | None:
    """The code page of `words`, or None where it is not clear."""
    if _WESTERN_MARKS.sub("", b" ".join(words).decode(_WESTERN, errors="replace")).isascii():
        return _WESTERN
    return _by_units(words) or _by_language(words)


class Decoder:
    """Decodes the pieces of one file. Valid UTF-8 is taken as such, whatever the code page."""

    def __init__(self, code_page: str | None) -> None:
        # UTF-16 and UTF-32 show themselves, and would make nonsense of another file of the same well.
        self._given = None if code_page and code_page.startswith(("utf-16", "utf-32")) else code_page
        self._code_page = self._given
        self._whole_file_seen = False
        self.unread = ""
        """An example of what could not be decoded."""

    def learn(self, sample: bytes) -> None:
        """Settles the code page from much of a file, before its short pieces are decoded."""
        if not sample.isascii() and (words := _foreign_words(sample)):
            self._code_page, self._whole_file_seen = self._given or detect(words), True

    def decode(self, data: bytes) -> str:
        """A byte that cannot be placed becomes an escape such as \\xde, which nobody takes for a name."""
        # A short piece in a two-byte code page can pass for UTF-8.
        is_other = self._whole_file_seen and self._code_page not in (None, _WESTERN)
        if data.isascii() or (not is_other and _is_utf8(data)):
            return data.decode("utf-8")
        page = self._code_page
        if page in (None, _WESTERN) and not (self._given or self._whole_file_seen or self.unread):
            page = self._code_page = detect(_foreign_words(data))
        if page == _WESTERN:
            return data.decode("utf-8", errors=_UTF8_OR_WESTERN)
        try:
            return data.decode(page or "ascii")
        except UnicodeDecodeError as error:
            start = max(data.rfind(gap, 0, error.start) for gap in b" \t\r\n,;") + 1
            example = data[start : start + _SHOWN].split()[0].decode("ascii", errors="backslashreplace")
            self.unread = self.unread or example[: 2 * _SHOWN]
            return data.decode(page or "ascii", errors="backslashreplace")

    @property
    def warnings(self) -> tuple[str, ...]:
        if not self.unread:
            return ()
        cause = f"is not {self._given}" if self._given else "is not UTF-8, and its code page is not clear"
        return (
            f"text such as '{self.unread}' {cause}. "
            "Give the right one with --encoding, as in cp1251 (Cyrillic), gbk (Chinese) or cp1252 (western).",
        )
