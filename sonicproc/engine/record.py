"""The record of how a result was made: its header lines, and its chain as YAML."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import yaml

from sonicproc import units
from sonicproc.engine.chain import Chain, Link, Zone
from sonicproc.engine.notes import Notes
from sonicproc.engine.plan import WellPlan
from sonicproc.parameters import Parameters
from sonicproc.version import VERSION

CHAIN_VERSION = 1
_NO_WRAPPING = 10**6  # a line width that YAML never reaches


def record_setup(notes: Notes, chain: Chain, plan: WellPlan) -> None:
    """The version, the input, the options and the geometry of each firing that is used."""
    path = Path(plan.well.path)
    notes.record("program", "sonicproc", "Program that made this log")
    notes.record("version", VERSION, "Version of the program")
    notes.record(
        "input",
        str(path.resolve()) if path.exists() else plan.well.path,
        "Waveform file" if plan.well.firings else "Input log",
    )
    notes.record_all("input", chain.input)
    notes.record_all("output", chain.output)
    steps = (*plan.steps, *(step for zone in plan.zones for step in zone.steps))
    for firing in (firing for step in steps for firing in step.firings):
        geometry = firing.geometry
        for key, value in {
            "source": firing.source,
            "sample_interval": units.format_quantity(geometry.sample_interval, "time", 6),
            "start_time": units.format_quantity(geometry.start_time, "time", 6),
            "offsets": ",".join(units.format_quantity(offset, "length", 6) for offset in geometry.offsets),
        }.items():
            origin = f" ({firing.origins[key]})" if key in firing.origins else ""
            notes.record(f"{firing.name}_{key}", value, f"{key.replace('_', ' ').capitalize()}{origin}")


def chain_text(chain: Chain) -> str:
    """YAML that loads as `chain` again, with the defaults spelt out."""
    document: dict[str, Any] = {
        "version": CHAIN_VERSION,
        "input": stated_values(chain.input),
        "output": stated_values(chain.output),
        "steps": [
            {link.name: given} if (given := stated_values(link.parameters)) else link.name
            for link in chain.steps
        ],
    }
    if chain.zones:
        document["zones"] = [_zone(zone, chain.steps) for zone in chain.zones]
    return yaml.safe_dump(document, sort_keys=False, default_flow_style=False, width=_NO_WRAPPING)


def zone_settings(zone: Zone, steps: Sequence[Link]) -> Iterator[tuple[str, Any]]:
    """The settings that turn `steps` into the zone's."""
    names = [link.name for link in steps]
    for position, (usual, special) in enumerate(zip(steps, zone.steps, strict=True)):
        number = f"@{names[: position + 1].count(usual.name)}" if names.count(usual.name) > 1 else ""
        before = _dumped(usual.parameters)
        for key, value in _dumped(special.parameters).items():
            if value != before[key]:
                yield f"{usual.name}{number}.{key}", value


def _zone(zone: Zone, steps: Sequence[Link]) -> dict[str, Any]:
    ends = {key: str(end) for key, end in (("top", zone.top), ("bottom", zone.bottom)) if end}
    return {**ends, "set": dict(zone_settings(zone, steps))}


def _dumped(parameters: Parameters) -> dict[str, Any]:
    return parameters.model_dump(mode="json", by_alias=True)


def stated_values(parameters: Parameters) -> dict[str, Any]:
    """Every value, except for those that are empty and would be empty if they were left out."""
    values, stated = _dumped(parameters), {}
    for name, field in type(parameters).model_fields.items():
        key, held = field.alias or name, getattr(parameters, name)
        value = stated_values(held) if isinstance(held, Parameters) else values[key]
        if value not in (None, "", [], {}) or held != field.get_default(call_default_factory=True):
            stated[key] = value
    return stated
