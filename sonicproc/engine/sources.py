"""Where a chain comes from: a YAML file, an earlier result or report, or an installed example."""

import html
import json
import re
from pathlib import Path

from sonicproc.engine.config import Config
from sonicproc.engine.examples import examples
from sonicproc.errors import InputError, UsageError, suggest
from sonicproc.io.limits import YAML_BYTES
from sonicproc.io.text import glimpse, read_text
from sonicproc.io.writers import json_log
from sonicproc.io.yaml_file import Document, load_yaml, parse_yaml

_HEAD_BYTES = 4096
CHAIN_IN_REPORT = "sonicproc-chain"
"""The name of the meta element that holds it."""


def load_config(source: str | Path | None) -> Config:
    """The chain in the file `source` or, if there is no such file, the example of that name."""
    if source is None:
        return Config.of(Document("the command", None, {}))
    path = Path(source)
    if not path.suffix and path.name == str(source) and (path.is_dir() or not path.exists()):
        if path.name not in examples():
            cause = "a folder, not a chain file" if path.is_dir() else "no such file"
            raise UsageError(f"{source}: {cause} or example chain. {suggest(path.name, examples())}")
        path = examples()[path.name]
    try:
        recorded = _recorded_chain(path)
    except InputError as error:
        raise UsageError(str(error)) from None
    document = load_yaml(path) if recorded is None else parse_yaml(recorded, f"the chain in {path}")
    return Config.of(document, path.parent)


def _recorded_chain(path: Path) -> str | None:
    """The chain that made `path`, if it is a result."""
    try:
        if not path.is_file():  # a pipe can be read only once
            return None
        with path.open("rb") as stream:
            head = glimpse(stream.read(_HEAD_BYTES))
    except OSError:
        return None  # reading it as YAML will say why
    lines = [line.strip() for line in head.splitlines() if line.strip() and not line.lstrip().startswith("#")]
    if lines and lines[0].upper().startswith("~V"):
        from sonicproc.io.writers.las_log import read_recorded_config

        if (recorded := read_recorded_config(path)) is None:
            raise UsageError(
                f"{path}: this LAS file records no chain. Give a YAML chain or a sonicproc result."
            )
        return recorded
    if "".join(lines).replace(" ", "").startswith('{"content":"log"'):
        return _chain_in_json(path)
    if lines and lines[0].lower().startswith("<!doctype html"):
        return _chain_in_report(path)
    return None


def _chain_in_report(path: Path) -> str:
    with path.open(encoding="utf-8", errors="replace") as stream:
        found = re.search(rf'<meta name="{CHAIN_IN_REPORT}" content="([^"]+)">', stream.read(2 * YAML_BYTES))
    if found is None:
        raise UsageError(f"{path}: this page records no chain. Give a YAML chain or a sonicproc result.")
    return html.unescape(found[1])


def _chain_in_json(path: Path) -> str:
    try:
        result = json.loads(read_text(path))
        if result["format_version"] > json_log.FORMAT_VERSION:
            raise UsageError(f"{path}: written by a newer sonicproc. Upgrade to read it.")
        return str(result["config"])
    except (ValueError, KeyError, TypeError, RecursionError):
        raise UsageError(f"{path}: not a whole sonicproc result. Give the chain's YAML file.") from None
