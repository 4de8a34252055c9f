"""The one place where users' text files are decoded."""

import codecs
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from sonicproc.errors import InputError
from sonicproc.io import limits
from sonicproc.io.code_pages import Decoder

# UTF-32 comes first because its little-endian mark begins like that of UTF-16.
_WIDE_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DOS_END_OF_FILE = "\x1a"
# Text is decoded deep inside every reader, and all of one file's must be decoded alike.
_decoder: ContextVar[Decoder | None] = ContextVar("decoder", default=None)


@contextmanager
def decoding(code_page: str | None) -> Iterator[Decoder]:
    """The block reads one file. Its text that is not Unicode is in `code_page`, or in one to be detected."""
    token = _decoder.set(decoder := Decoder(code_page))
    try:
        yield decoder
    finally:
        _decoder.reset(token)


def current_decoder() -> Decoder:
    return _decoder.get() or Decoder(None)


def wide_encoding(head: bytes) -> str | None:
    """The codec of UTF-16 or UTF-32 text that starts with `head`; None where ASCII is a byte a letter."""
    for mark, codec in _WIDE_MARKS:
        if head.startswith(mark):
            return codec
    # Without a mark, Latin text in UTF-16 shows as a zero in every other byte.
    even, odd = head[0:64:2], head[1:64:2]
    if odd and all(even) and not any(odd):
        return "utf-16-le"
    if odd and all(odd) and not any(even):
        return "utf-16-be"
    return None


def _with_plain_line_ends(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip(_DOS_END_OF_FILE)


def decode(data: bytes) -> str:
    """Text with plain line ends, from UTF-8, UTF-16, UTF-32 or the file's code page."""
    if codec := wide_encoding(data):
        return _with_plain_line_ends(data.decode(codec, errors="replace"))
    return _with_plain_line_ends(current_decoder().decode(data.removeprefix(codecs.BOM_UTF8)))


def glimpse(head: bytes) -> str:
    """The start of what may not be text at all, right in its ASCII at least: enough to tell its format."""
    return _with_plain_line_ends(head.decode(wide_encoding(head) or "utf-8-sig", errors="replace"))


def as_text(value: object) -> str:
    """A header value of a binary file, which may come as undecoded bytes, without its padding."""
    if value is None:
        return ""
    text = decode(value) if isinstance(value, bytes) else str(value)
    if not text.isascii() and not isinstance(value, bytes):
        # h5py hands over bytes that are not UTF-8 as surrogates.
        text = decode(text.encode("utf-8", errors="surrogateescape"))
    return text.strip(" \t\n\0")


def unreadable(error: OSError) -> str:
    """The cause and the remedy, for a file that cannot be opened or read."""
    if isinstance(error, FileNotFoundError):
        return "no such file. Check the name and the folder."
    if isinstance(error, IsADirectoryError):
        return "this is a folder. Name a file in it."
    return f"cannot read ({error.strerror or error}). Check the file and its permissions."


def read_text(path: str | Path, limit: int = limits.TABLE_BYTES) -> str:
    """The text of a file of at most `limit` bytes. Raises InputError, naming the file."""
    data = bytearray()
    try:
        with Path(path).open("rb") as stream:
            while len(data) <= limit and (piece := stream.read(2**20)):
                data += piece
    except OSError as error:
        raise InputError(f"{path}: {unreadable(error)}") from None
    if len(data) > limit:
        raise InputError(
            f"{path}: larger than the limit of {limit:,} bytes. Check that it is the right file."
        )
    text = decode(bytes(data))
    if "\0" in text:
        raise InputError(f"{path}: not a text file. Check that it is the right file.")
    return text


def inert(text: str) -> str:
    """One line with ? for what cannot be printed, so that text from a file cannot drive a terminal."""
    return "".join(mark if mark.isprintable() else "?" for mark in text)


def inert_lines(text: str) -> str:
    return "\n".join(map(inert, text.split("\n")))
