"""A validated chain: how to read a well, and the steps to run on it."""

from dataclasses import dataclass, field

from sonicproc.io.options import InputOptions
from sonicproc.parameters import Parameters


@dataclass(frozen=True)
class Link:
    """A step of a chain with its parameters."""

    name: str
    parameters: Parameters


@dataclass(frozen=True)
class Chain:
    steps: tuple[Link, ...]
    input: InputOptions = field(default_factory=InputOptions)
