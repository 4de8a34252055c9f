"""The style of every figure, and how one is written."""

import io
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib.style
from matplotlib.figure import Figure

from sonicproc.io.atomic import replacing
from sonicproc.io.text import inert
from sonicproc.model import Well

MILLI, KILO = 1e-3, 1e3
DPI = 130  # chosen by eye, for the small type to be sharp
SMALL = 7.0
"""Points, for scales and legends."""

# After Okabe and Ito, so that they differ for colour-blind readers too.
BLUE, RED, GREEN, PURPLE, ORANGE, SKY = "#0060b0", "#d5350a", "#00825f", "#a8408f", "#e69f00", "#56b4e9"
INK, GREY, PALE = "#1a1a1a", "#777777", "#d4d4d4"
SERIES = (BLUE, RED, GREEN, PURPLE, ORANGE, SKY, INK, GREY)
# All perceptually uniform.
COHERENCE_MAP, WAVEFORM_MAP, QUANTITY_MAP = "viridis", "gray", "plasma"

_STYLE: dict[str, Any] = {
    "font.size": 8,
    "axes.titlesize": 8.5,
    "axes.linewidth": 0.6,
    "axes.formatter.useoffset": False,
    "xtick.labelsize": SMALL,
    "ytick.labelsize": SMALL,
    "legend.fontsize": SMALL,
    "grid.linewidth": 0.4,
    "grid.color": PALE,
    "figure.dpi": DPI,
    "text.parse_math": False,  # a well may be called $1_$2
    "svg.hashsalt": "sonicproc",
}
_NO_DATE: dict[str, dict[str, None]] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
_LOCK = threading.RLock()  # matplotlib's settings and fonts are shared by all threads


@contextmanager
def drawing() -> Iterator[None]:
    """Figures are made and saved inside this, so that the user's own matplotlib settings have no say."""
    with _LOCK, matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def save_figure(figure: Figure, path: Path) -> None:
    """Write whole or not at all, in the format that the extension names."""
    kind = path.suffix.lower().removeprefix(".")
    with replacing(path) as temporary:
        figure.savefig(temporary, format=kind, metadata=_NO_DATE.get(kind))


def png_bytes(figure: Figure) -> bytes:
    stream = io.BytesIO()
    figure.savefig(stream, format="png")
    return stream.getvalue()


def printable(text: str, longest: int = 80) -> str:
    """Text from a user's file as one line of at most `longest` characters."""
    line = inert(" ".join(text.split()))
    return line if len(line) <= longest else f"{line[: longest - 1]}\N{HORIZONTAL ELLIPSIS}"


def well_title(well: Well) -> str:
    file = printable(Path(well.path).name, 40)
    return f"{printable(well.name, 40)} ({file})" if well.name.strip() else file
