"""Safe, size-limited YAML that remembers its line numbers, and its validation into parameter models."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import yaml
from pydantic import BaseModel, ValidationError

from sonicproc.errors import InputError, UsageError, suggest
from sonicproc.io import limits
from sonicproc.io.text import decoding, read_text
from sonicproc.parameters import types_in

M = TypeVar("M", bound=BaseModel)
Location = tuple[str | int, ...]
"""The keys and list positions that lead to a value."""

_TAG = "tag:yaml.org,2002:"
# YAML 1.1 would read the range 40:50 as 2450, 010 as 8 and the name NO as false.
_PLAIN_SCALARS = {
    "null": r"~|null|Null|NULL|",
    "bool": r"true|True|TRUE|false|False|FALSE",
    "int": r"[-+]?(?:0|[1-9][0-9]{0,17})",
    "float": r"[-+]?(?:[0-9]+\.[0-9]*|\.[0-9]+|[0-9]+(?=[eE]))(?:[eE][-+]?[0-9]+)?",
    "merge": r"<<",
}
_UNREAD = re.compile(r"^(?:[^#\n]|(?<=\S)#)*?\\x[89a-f][0-9a-f]", re.MULTILINE)


class _Spelt:
    """A number that keeps its spelling, for where it is a name: well 15.10 is not well 15.1."""

    text: str

    def __str__(self) -> str:
        return self.text


class _SpeltFloat(_Spelt, float):
    pass


class _SpeltInt(_Spelt, int):
    pass


class _Loader(yaml.SafeLoader):
    def spelt_number(self, node: yaml.ScalarNode) -> float:
        is_int = node.tag == _TAG + "int"
        value = self.construct_yaml_int(node) if is_int else self.construct_yaml_float(node)
        if str(value) == node.value:
            return value
        number = _SpeltInt(value) if is_int else _SpeltFloat(value)
        number.text = node.value
        return number


_Loader.add_constructor(_TAG + "int", _Loader.spelt_number)
_Loader.add_constructor(_TAG + "float", _Loader.spelt_number)
_Loader.yaml_implicit_resolvers = {
    None: [(_TAG + kind, re.compile(f"(?:{pattern})$")) for kind, pattern in _PLAIN_SCALARS.items()]
}


@dataclass(frozen=True)
class Document:
    """Parsed YAML. `name` is what messages call it."""

    name: str
    data: Any
    lines: Mapping[Location, int]

    def error(self, location: Location, message: str) -> UsageError:
        """An error that names the line of `location`, or of the nearest thing that encloses it."""
        found: Location = ()
        for part in location:
            if (*found, part) in self.lines:
                found = (*found, part)
            elif part != 0:  # one item may stand for a list of it
                break
        line = f", line {self.lines[found]}" if found else ""
        return UsageError(f"{self.name}{line}: {message}")

    def validate(self, model: type[M], data: Any, location: Location = ()) -> M:
        """`data`, which stands at `location`, as a `model`. Nothing at all counts as no keys."""
        try:
            return model.model_validate({} if data is None else data)
        except ValidationError as error:
            inner, message = explain(error, model)
            raise self.error((*location, *inner), message) from None


def _keys_at(model: type[BaseModel], location: Location) -> list[str]:
    fields = {field.alias or name: field for name, field in model.model_fields.items()}
    for part in location:
        if isinstance(part, str) and part in fields:
            kinds = types_in(fields[part].annotation)
            models = [kind for kind in kinds if isinstance(kind, type) and issubclass(kind, BaseModel)]
            fields = {f.alias or name: f for inner in models for name, f in inner.model_fields.items()}
    return list(fields)


def explain(error: ValidationError, model: type[BaseModel]) -> tuple[Location, str]:
    """Where the first fault is, and what it is in a user's words."""
    # A misspelt key also makes the right one missing; the misspelling is the news.
    fault = min(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
    location = fault["loc"]
    key = next((part for part in reversed(location) if isinstance(part, str) and "[" not in part), "")
    if fault["type"] == "extra_forbidden":
        return location, f"unknown key '{key}'. {suggest(key, _keys_at(model, location[:-1]))}"
    if fault["type"] == "missing":
        return location, f"'{key}' is missing. Add it."
    if fault["type"] in ("model_type", "dict_type"):
        message = f"expected 'key: value' pairs, not {fault['input']!r:.60}"
    elif fault["type"] in ("value_error", "assertion_error"):
        message = fault["msg"].partition(", ")[2]
    else:
        message = f"{fault['msg'].removeprefix('Input ')}, not {fault['input']!r:.60}"
    message = f"{key}: {message}" if key else message
    return location, message if message.endswith((".", "?")) else f"{message}."


def _line_numbers(root: yaml.Node) -> dict[Location, int]:
    """Visits every value with aliases expanded, which is also where a bomb or a loop is stopped."""
    lines: dict[Location, int] = {}
    pending: list[tuple[Location, yaml.Node]] = [((), root)]
    while pending:
        location, node = pending.pop()
        children: list[tuple[str | int, yaml.Node, yaml.Node]] = []
        if isinstance(node, yaml.SequenceNode):
            children = [(number, item, item) for number, item in enumerate(node.value)]
        elif isinstance(node, yaml.MappingNode):
            children = [(key.value, key, value) for key, value in node.value]
        for part, start, child in children:
            problem = ""
            if not isinstance(part, str | int):
                problem = "a key must be a plain name"
            elif (*location, part) in lines:
                problem = f"'{part}' is given twice"
            elif len(lines) >= limits.YAML_VALUES:
                problem = f"more than {limits.YAML_VALUES:,} values once aliases are expanded"
            elif len(location) >= limits.YAML_NESTING:
                problem = f"nested more than {limits.YAML_NESTING} deep"
            if problem:
                raise yaml.MarkedYAMLError(problem=problem, problem_mark=start.start_mark)
            lines[(*location, part)] = start.start_mark.line + 1
            pending.append(((*location, part), child))
    return lines


def parse_yaml(text: str, name: str) -> Document:
    """Raises UsageError, naming the line, unless `text` is one well-formed document within the limits."""
    if len(text) > limits.YAML_BYTES:
        raise UsageError(f"{name}: larger than the limit of {limits.YAML_BYTES:,} bytes for YAML.")
    # Text pasted from a web page or a word processor is indented with no-break spaces.
    text = text.replace("\N{NO-BREAK SPACE}", " ")
    try:
        loader = _Loader(re.sub(r"(?m)(?<![ \t])[ \t]+$", "", text))
        root = loader.get_single_node()
        if root is None:
            return Document(name, None, {})
        lines = _line_numbers(root)
        return Document(name, loader.construct_document(root), lines)
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        remedy = (
            "Indent with spaces, not tabs." if "'\\t'" in str(error.problem) else "Correct the YAML there."
        )
        raise UsageError(f"{name}{line}: {error.problem}. {remedy}") from None
    except RecursionError:
        raise UsageError(f"{name}: nested more than {limits.YAML_NESTING} deep. Simplify it.") from None
    except (yaml.YAMLError, ValueError, KeyError, AttributeError) as error:
        # The last three come from explicit tags on values that do not fit them.
        raise UsageError(f"{name}: not valid YAML ({' '.join(str(error).split())}).") from None


def load_yaml(path: str | Path) -> Document:
    """Raises UsageError for any fault, a missing file included: YAML is always configuration."""
    try:
        with decoding(None) as decoder:
            text = read_text(path, limits.YAML_BYTES)
    except InputError as error:
        raise UsageError(str(error)) from None
    # What could not be decoded does no harm in a comment.
    if decoder.unread and (unread := _UNREAD.search(text)):
        line = text.count("\n", 0, unread.end()) + 1
        raise UsageError(f"{path}, line {line}: not UTF-8, and its code page is not clear. Save it as UTF-8.")
    return parse_yaml(text, str(path))


def load_model(path: str | Path, model: type[M]) -> M:
    document = load_yaml(path)
    return document.validate(model, document.data)
