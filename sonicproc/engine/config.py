"""Chain files, and the chain that one gives for each well."""

import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from pydantic import ConfigDict, Field

from sonicproc.engine.chain import STANDARD, Chain, Zone
from sonicproc.engine.record import CHAIN_VERSION
from sonicproc.engine.settings import Draft, Origin, Section, Setting, new_step
from sonicproc.io.yaml_file import Document
from sonicproc.parameters import Depth, Parameters, Several


class ZoneEntry(Parameters):
    """Other parameters for a range of depth."""

    top: Depth | None = Field(None, description="Shallowest depth of the zone [the top of the well].")
    bottom: Depth | None = Field(None, description="Deepest depth of the zone [the bottom of the well].")
    set: dict[str, Any] = Field(description="Values by STEP.KEY.")


class WellEntry(Parameters):
    """Other settings for some wells."""

    model_config = ConfigDict(coerce_numbers_to_str=True)

    match: Several[str] = Field(description="File names, with or without extension. * and ? are wildcards.")
    set: dict[str, Any] = Field({}, description="Values by STEP.KEY, input.KEY or output.KEY.")
    zones: tuple[ZoneEntry, ...] | None = Field(None, description="Zones in place of the chain's own.")

    def matches(self, path: Path) -> bool:
        # macOS stores a name's accents apart from their letters.
        path = Path(unicodedata.normalize("NFC", str(path.absolute())))
        return any(
            path.match(pattern)
            if "/" in pattern
            else any(name == pattern or fnmatchcase(name, pattern) for name in (path.name, path.stem))
            for pattern in (unicodedata.normalize("NFC", pattern) for pattern in self.match)
        )


class ChainFile(Parameters):
    """A sonicproc chain."""

    version: int = Field(CHAIN_VERSION, ge=1, description="Version of the chain format.")
    input: Any = Field(None, description="Which part of a file to read, and what the file does not say.")
    output: Any = Field(None, description="What the result holds, and in what form.")
    steps: list[Any] = Field([], description="Steps in order, each a name or 'name: {parameters}'.")
    zones: tuple[ZoneEntry, ...] = Field((), description="Other parameters for ranges of depth.")
    wells: tuple[WellEntry, ...] = Field((), description="Other settings for some wells.")


@dataclass(frozen=True)
class Config:
    """A chain file and its flags. Flags beat a zone, which beats a well, which beats the rest."""

    file: ChainFile
    origin: Origin
    draft: Draft
    flags: tuple[Setting, ...] = ()

    @classmethod
    def of(cls, document: Document, folder: Path = Path()) -> "Config":
        origin, data = Origin(document, (), folder), document.data
        if isinstance(data, list):
            raise origin.error("a chain file lists its steps under 'steps:'. Add that line above them.")
        version = data.get("version") if isinstance(data, dict) else None
        if isinstance(version, int) and version > CHAIN_VERSION:
            raise origin.at("version").error(
                f"version {version} is newer than this sonicproc reads ({CHAIN_VERSION}). Upgrade sonicproc."
            )
        file = document.validate(ChainFile, data)
        draft = Draft.empty(origin)
        draft.input.fill(file.input, origin.at("input"))
        draft.output.fill(file.output, origin.at("output"))
        draft.steps += (_step(item, origin.at("steps", number)) for number, item in enumerate(file.steps))
        if not any(step.conditions for step in draft.steps):
            draft.steps.insert(0, new_step(STANDARD, origin))
        return cls(file, origin, draft)

    def with_flags(self, flags: Iterable[Setting]) -> "Config":
        return replace(self, flags=(*self.flags, *flags))

    def with_step(self, name: str, origin: Origin) -> "Config":
        """With the measuring step `name` at the end, unless the chain has it."""
        return self if self.draft.has(name) else self._inserted(len(self.draft.steps), name, origin)

    def with_conditioner(self, name: str, origin: Origin, first: bool) -> "Config":
        """With `name` first, or else last before anything is measured, unless the chain has it."""
        if self.draft.has(name):
            return self
        steps = self.draft.steps
        leading = next((at for at, step in enumerate(steps) if not step.conditions), len(steps))
        # Otherwise the new step would silently take the place of some firing's standard conditioning.
        if all(step.values.get("firing") for step in steps[:leading]):
            raise origin.error(f"the chain does not condition every firing. Put '{name}' into its steps.")
        return self._inserted(0 if first else leading, name, origin)

    def check(self) -> None:
        """Raise UsageError for a fault in the overrides of any well, whether it is in this run or not."""
        for number in range(len(self.file.wells)):
            self._chain([number])

    def chain_for(self, path: str | Path) -> Chain:
        return self._chain(
            [number for number, well in enumerate(self.file.wells) if well.matches(Path(path))]
        )

    def _inserted(self, position: int, name: str, origin: Origin) -> "Config":
        steps = [*self.draft.steps[:position], new_step(name, origin), *self.draft.steps[position:]]
        return replace(self, draft=replace(self.draft, steps=steps))

    def _chain(self, wells: Sequence[int]) -> Chain:
        self._check_order()
        draft, zones, zones_origin = self.draft, self.file.zones, self.origin
        for number in wells:
            well, origin = self.file.wells[number], self.origin.at("wells", number)
            draft = draft.changed_by(_settings(well.set, origin))
            if well.zones is not None:
                zones, zones_origin = well.zones, origin
        whole = draft.changed_by(self.flags)
        return Chain(
            whole.links(),
            whole.input.validated(),
            whole.output.validated(),
            tuple(self._zone(zone, zones_origin.at("zones", at), draft) for at, zone in enumerate(zones)),
        )

    def _zone(self, zone: ZoneEntry, origin: Origin, draft: Draft) -> Zone:
        settings = _settings(zone.set, origin)
        for setting in settings:
            if setting.key.startswith(("input.", "output.")) or setting.key.endswith(".suffix"):
                raise setting.origin.error(
                    f"'{setting.key}' holds for a whole well. Set it outside the zone."
                )
        return Zone(zone.top, zone.bottom, draft.changed_by([*settings, *self.flags]).links())

    def _check_order(self) -> None:
        last = self.draft.steps[-1]
        if all(step.conditions for step in self.draft.steps):
            raise self.origin.at("steps").error(
                "the chain measures nothing. Add a step, as in 'steps: [stc]'."
            )
        if last.conditions:
            raise last.origin.error(
                f"no step comes after '{last.name}'. Put it before those it is meant for."
            )


def _step(item: object, origin: Origin) -> Section:
    if isinstance(item, str):
        return new_step(item, origin)
    if not isinstance(item, dict) or len(item) != 1:
        raise origin.error(
            "a step is a name, or 'name: {key: value}'. Indent its keys further than its name."
        )
    ((name, values),) = item.items()
    step = new_step(str(name), origin)
    step.fill(values, origin.at(name))
    return step


def _settings(values: dict[str, Any], origin: Origin) -> list[Setting]:
    return [Setting(key, value, origin.at("set", key)) for key, value in values.items()]
