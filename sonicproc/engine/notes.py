"""What a run has to say besides its curves: header lines, assumptions and warnings."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from sonicproc.engine.fields import as_text
from sonicproc.model import HeaderItem
from sonicproc.parameters import Parameters


@dataclass
class Notes:
    """Each is kept once, in the order in which it first came."""

    items: dict[str, HeaderItem] = field(default_factory=dict)
    assumptions: dict[str, None] = field(default_factory=dict)
    warnings: dict[str, None] = field(default_factory=dict)

    def record(self, name: str, value: str, description: str) -> None:
        """Set a header line, in place of any of the same name."""
        name = _mnemonic(name)
        self.items[name] = HeaderItem(name, value, "", description)

    def record_beside(self, name: str, value: str, description: str) -> None:
        """Add a header line. If its name stands for another value already, it gets a number."""
        name = numbered = _mnemonic(name)
        number = 1
        while numbered in self.items and self.items[numbered].value != value:
            number += 1
            numbered = f"{name}_{number}"
        self.record(numbered, value, description)

    def record_all(self, prefix: str, parameters: Parameters) -> None:
        for key, value, description in described(parameters):
            self.record(f"{prefix}_{key}", value, description)


def described(parameters: Parameters) -> Iterator[tuple[str, str, str]]:
    """The key, the value as text and the description of each parameter that has a value."""
    values = parameters.model_dump(mode="json")
    for name, declared in type(parameters).model_fields.items():
        if text := as_text(values[name]):
            yield declared.alias or name, text, declared.description or ""


def _mnemonic(name: str) -> str:
    return re.sub(r"[^A-Z0-9_]+", "_", name.upper())
