"""A chain before validation, and the `section.key = value` settings that change it.

Flags, `--set`, and the overrides by well and by zone are all settings. Each remembers where it was given.
"""

import copy
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from sonicproc.engine.chain import STANDARD, Link, OutputOptions, parameters_of
from sonicproc.engine.fields import require_flags
from sonicproc.engine.record import stated_values
from sonicproc.errors import UsageError, suggest
from sonicproc.io.options import InputOptions
from sonicproc.io.yaml_file import Document, Location, explain, parse_yaml
from sonicproc.parameters import Parameters, types_in
from sonicproc.steps import base

# Two ways to state the geometry. Setting one takes back what was said the other way before.
_ALTERNATIVES = {"offsets": ("offset", "spacing"), "offset": ("offsets",), "spacing": ("offsets",)}


@dataclass(frozen=True)
class Origin:
    """Where a value was given. Relative paths in it start from `folder`."""

    document: Document
    location: Location = ()
    folder: Path = Path()

    @classmethod
    def flag(cls, name: str) -> "Origin":
        return cls(Document(name, None, {}))

    @property
    def is_flag(self) -> bool:
        return self.document.data is None

    def at(self, *inner: str | int) -> "Origin":
        return Origin(self.document, (*self.location, *inner), self.folder)

    def error(self, message: str) -> UsageError:
        # A flag has said the key's name already.
        key, _, rest = message.partition(": ")
        named = self.document.name == f"--{key.replace('_', '-')}"
        return self.document.error(self.location, rest if named else message)


@dataclass(frozen=True)
class Setting:
    key: str
    """As in `stc.window`, `input.top` or, for the second step of that name, `ifs@2.wave`."""
    value: Any
    origin: Origin

    @classmethod
    def parse(cls, text: str) -> "Setting":
        """From `step.key=value`, as `--set` takes it."""
        key, equals, value = text.partition("=")
        origin = Origin.flag(f"--set {key}")
        if not equals:
            raise origin.error("give a value, as in --set input.top=1500m.")
        return cls(key.strip(), flag_value(value.strip(), origin), origin)


def flag_value(text: str, origin: Origin) -> Any:
    """Lists, mappings and `null` are YAML. Other text is left for its parameter to read."""
    return parse_yaml(text, origin.document.name).data if text == "null" or text[:1] in ("[", "{") else text


@dataclass
class Section:
    """The values given so far for a step, or for `input` or `output`."""

    name: str
    model: type[Parameters]
    origin: Origin
    values: dict[str, Any] = field(default_factory=dict)
    origins: dict[Location, Origin] = field(default_factory=dict)

    @property
    def conditions(self) -> bool:
        return issubclass(self.model, base.ConditionerParameters)

    def fill(self, values: object, origin: Origin) -> None:
        if not isinstance(values, dict | None):
            raise origin.error(f"{self.name}: expected 'key: value' pairs, not {values!r:.60}.")
        self.origin = origin
        for key, value in (values or {}).items():
            self._put([str(key)], value, origin.at(key))

    def set(self, keys: list[str], value: Any, origin: Origin) -> None:
        for other in _ALTERNATIVES.get(keys[0], ()) if self.model is InputOptions else ():
            self.values.pop(other, None)
        self._put(keys, value, origin)

    def validated(self) -> Any:
        if self.origin.is_flag:
            require_flags(self.model, self.values)
        try:
            given = self.model.model_validate(self.values)
        except ValidationError as error:
            location, message = explain(error, self.model)
            raise self._origin_of(location).error(message) from None
        # Taken through the text that is recorded, so that the record gives the same numbers to the last bit.
        return self.model.model_validate(stated_values(given))

    def _put(self, keys: list[str], value: Any, origin: Origin) -> None:
        holder = self.values
        for key in keys[:-1]:
            if not isinstance(holder.get(key), dict):
                holder[key] = {}
            holder = holder[key]
        holder[keys[-1]] = _anchored(self.model, keys[0], copy.deepcopy(value), origin.folder)
        self.origins = {at: old for at, old in self.origins.items() if at[: len(keys)] != tuple(keys)}
        self.origins[tuple(keys)] = origin

    def _origin_of(self, location: Location) -> Origin:
        """The latest setting that has a part in what is at `location`."""
        for at, origin in reversed(self.origins.items()):
            if at[: len(location)] == location[: len(at)]:
                return origin.at(*location[len(at) :])
        return self.origin


@dataclass
class Draft:
    """A chain whose values are not yet checked."""

    input: Section
    output: Section
    steps: list[Section]

    @classmethod
    def empty(cls, origin: Origin) -> "Draft":
        return cls(Section("input", InputOptions, origin), Section("output", OutputOptions, origin), [])

    def changed_by(self, settings: Iterable[Setting]) -> "Draft":
        def copied(old: Section) -> Section:
            return Section(old.name, old.model, old.origin, copy.deepcopy(old.values), dict(old.origins))

        draft = Draft(copied(self.input), copied(self.output), [copied(step) for step in self.steps])
        for setting in settings:
            for section, keys in draft._targets(setting):
                section.set(keys, setting.value, setting.origin)
        return draft

    def has(self, name: str) -> bool:
        names = [step.name for step in self.steps]
        return name in names or (STANDARD in names and name in base.STANDARD_CONDITIONING)

    def links(self) -> tuple[Link, ...]:
        return tuple(Link(step.name, step.validated()) for step in self.steps)

    def _targets(self, setting: Setting) -> list[tuple[Section, list[str]]]:
        address, *keys = setting.key.split(".")
        name, _, number = address.partition("@")
        if not keys:
            raise setting.origin.error(f"'{setting.key}' is not STEP.KEY, as in stc.firing or input.top.")
        sections = [self.input, self.output, *self.steps]
        found = [(section, keys) for section in sections if section.name == name]
        if not found and self.has(name):
            found = [(section, [name, *keys]) for section in sections if section.name == STANDARD]
        if not found:
            known = [*(section.name for section in sections), *filter(self.has, base.STANDARD_CONDITIONING)]
            raise setting.origin.error(
                f"the chain has no step '{name}'. {suggest(name, dict.fromkeys(known))}"
            )
        numbered = {str(count): [target] for count, target in enumerate(found, 1)}
        if number and number not in numbered:
            raise setting.origin.error(f"the chain has no '{address}'. It has {len(found)} of '{name}'.")
        return numbered[number] if number else found


def new_step(name: str, origin: Origin) -> Section:
    try:
        return Section(name, parameters_of(name), origin)
    except UsageError as error:
        raise origin.error(str(error)) from None


def _anchored(model: type[Parameters], key: str, value: Any, folder: Path) -> Any:
    """`value` with any file names in it made absolute, so that the record works from any folder."""

    def absolute(name: Any) -> Any:
        is_name = isinstance(name, str | int | float) and not isinstance(name, bool) and name != ""
        return str((folder / str(name)).absolute()) if is_name else name

    def each(change: Callable[[Any], Any]) -> Any:
        items = [item.strip() for item in value.split(",")] if isinstance(value, str) else value
        return [change(item) for item in items] if isinstance(items, list | tuple) else absolute(items)

    value = str(value) if isinstance(value, Path) else value
    if model is InputOptions and key == "tool" and isinstance(value, str):
        return absolute(value) if InputOptions.model_construct(tool=value).tool_file else value
    if model is InputOptions and key in ("logs", "receiver_files", "component_files"):
        return each(lambda item: absolute(str(item)))
    annotation = model.model_fields[key].annotation if key in model.model_fields else None
    if Path not in types_in(annotation):
        return value
    return each(absolute) if Ellipsis in types_in(annotation) else absolute(value)
