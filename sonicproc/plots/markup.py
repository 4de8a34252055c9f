"""Builds a page that needs no other file. A plain `str` is always escaped; only `Markup` is not."""

import json
from base64 import b64encode
from collections.abc import Iterable, Sequence
from hashlib import sha256
from html import escape
from itertools import chain
from pathlib import Path

from sonicproc.engine.summary import percent
from sonicproc.io.atomic import replacing
from sonicproc.io.text import inert_lines
from sonicproc.version import VERSION

# A second line of defence: the browser itself refuses other scripts, and anything from the network.
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #1a1a1a; background: white; margin: 1.5em 2em; }
h1 { margin-bottom: 0.1em; } h1, p, li { overflow-wrap: anywhere; } td ul { margin: 0; }
h2 { margin-top: 1.4em; border-bottom: 1px solid #ccc; font-size: 1.2em; }
table { border-collapse: collapse; margin: 0.5em 0; }
th, td { padding: 0.2em 0.8em; border-bottom: 1px solid #e4e4e4; text-align: left; vertical-align: top; }
.number { text-align: right; white-space: nowrap; font-variant-numeric: tabular-nums; }
.quiet, footer { color: #666; } footer { margin-top: 2em; font-size: 0.85em; }
.alert { background: #fdf0d5; border-left: 4px solid #e69f00; padding: 0.5em 1em; }
ul.alert { padding-left: 2em; } meter { width: 7em; margin-right: 0.5em; } span { white-space: nowrap; }
figure { margin: 1em 0; overflow-x: auto; } img { max-width: 100%; }
pre { background: #f5f5f5; padding: 1em; overflow-x: auto; } summary { cursor: pointer; }
"""


class Markup(str):
    """Text that is HTML already."""


def _text(content: str) -> str:
    if isinstance(content, Markup):
        return content
    return escape(inert_lines(content))


def _opening(name: str, attributes: dict[str, str]) -> Markup:
    pairs = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{_text(value)}"' for key, value in attributes.items()
    )
    return Markup(f"<{name}{pairs}>")


def tag(name: str, /, *content: str, **attributes: str) -> Markup:
    return Markup(f"{_opening(name, attributes)}{''.join(map(_text, content))}</{name}>")


def table(headings: Sequence[str], rows: Iterable[Sequence[str]], numbers: Sequence[int] = ()) -> Markup:
    """The columns at the places in `numbers` are aligned right."""

    def line(kind: str, cells: Sequence[str]) -> Markup:
        return tag(
            "tr",
            *(
                tag(kind, cell, **({"class_": "number"} if at in numbers else {}))
                for at, cell in enumerate(cells)
            ),
        )

    return tag("table", tag("thead", line("th", headings)), tag("tbody", *(line("td", row) for row in rows)))


def bullets(items: Iterable[str], **attributes: str) -> Markup:
    return tag("ul", *(tag("li", item) for item in items), **attributes)


def picture(png: bytes, description: str) -> Markup:
    source = Markup(f"data:image/png;base64,{b64encode(png).decode()}")
    return tag("figure", _opening("img", {"alt": description, "src": source}))


def save_page(
    title: str, body: Iterable[str], path: Path, head: Iterable[str] = (), script: str = ""
) -> None:
    """Only this `script` may run, and it does so when the `body` has been read."""
    digest = b64encode(sha256(script.encode()).digest()).decode()
    policy = _POLICY + f"; script-src 'sha256-{digest}'" * bool(script)
    top = tag(
        "head",
        _opening("meta", {"charset": "utf-8"}),
        meta("Content-Security-Policy", policy, "http_equiv"),
        meta("viewport", "width=device-width, initial-scale=1"),
        tag("title", title),
        tag("style", Markup(_STYLE)),
        *head,
    )
    end = [tag("footer", f"Made by sonicproc {VERSION}."), *[tag("script", Markup(script))] * bool(script)]
    with replacing(path) as temporary, temporary.open("w", encoding="utf-8", newline="") as file:
        file.write(f'<!DOCTYPE html>\n<html lang="en">{top}<body>')
        file.writelines(f"{_text(part)}\n" for part in chain([tag("h1", title)], body, end))
        file.write("</body></html>\n")


def meta(name: str, content: str, kind: str = "name") -> Markup:
    return _opening("meta", {kind: name, "content": content})


def data_block(name: str, content: object) -> Markup:
    """For a script to read: bytes in base64, and anything else as JSON, in which no tag can open or close."""
    if isinstance(content, bytes):
        return tag("script", Markup(b64encode(content).decode()), type="application/octet-stream", id=name)
    text = json.dumps(content, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
    return tag("script", Markup(text), type="application/json", id=name)


def gauge(share: float) -> Markup:
    meter = tag("meter", value=f"{share:.3f}", low="0.5", high="0.9", optimum="1")
    return tag("span", meter, percent(share))
