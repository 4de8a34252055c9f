"""What a chain step is, and what the engine offers it.

A step's module is imported to build `--help`, so it imports numba and scipy only inside its functions.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Generic, Protocol, TypeVar

from pydantic import Field

from sonicproc.model import Array, Block, Curve, Firing, Well
from sonicproc.parameters import Parameters

STANDARD_CONDITIONING = ("despike", "dc", "bandpass", "mend")

Measurements = dict[str, Array]
"""Small results by name, each with one row a frame."""

Transform = Callable[[Block], Block]


class StepParameters(Parameters):
    """What every measuring step takes."""

    suffix: str = Field("", pattern=r"^[A-Za-z0-9_]*$", description="Text to append to every curve name.")


class ConditionerParameters(Parameters):
    """What every conditioning step takes."""

    firing: str | None = Field(None, description="Apply to this firing or kind of source only.")


P = TypeVar("P", bound=StepParameters)
C = TypeVar("C", bound=ConditionerParameters)
T = TypeVar("T")
R = TypeVar("R")


@dataclass(frozen=True)
class Axis:
    """A dimension of a saved array, other than depth. `values` are in `unit`."""

    name: str
    values: Array
    unit: str = ""


class Context(Protocol):
    """A step's view of the well that is being processed."""

    @property
    def well(self) -> Well: ...

    @property
    def wants_arrays(self) -> bool:
        """Whether anybody will see what `array` is given. If not, skip the work."""

    @property
    def conditioning(self) -> str:
        """Differs between two steps if the chain conditions their waveforms differently."""

    def sample(self, firing: Firing, conditioning: Sequence[str] = STANDARD_CONDITIONING) -> Block:
        """A few dozen conditioned frames spread over the well, from which to choose defaults."""

    def read(self, firing: Firing, rows: Array, conditioning: Sequence[str] = STANDARD_CONDITIONING) -> Block:
        """The conditioned frames at `rows`, which increase."""

    def map_blocks(
        self,
        function: Callable[..., Measurements],
        *firings: Firing,
        conditioning: Sequence[str] = STANDARD_CONDITIONING,
        margin: int = 0,
        only: Array | None = None,
    ) -> Measurements:
        """Stream the well through `function`, on several threads, and join its results along depth.

        `function` takes one Block a firing. `conditioning` applies unless the chain states its own.
        With a `margin`, blocks come with that many more frames on each side, whose results are dropped.
        With `only` some sorted rows, at least one, the others are not read, and get NaN or 0.
        """

    def spread(self, function: Callable[[T], R], parts: Sequence[T], /) -> list[R]:
        """`function` of each part, in order. The jobs share the parts, as they do the blocks of a pass."""

    def import_meanwhile(self, module: str) -> None:
        """Have one job import a slow `module` during the next pass, while the others measure blocks."""

    def array(self, name: str, unit: str, description: str, *axes: Axis) -> Callable[[Array, Array], None]:
        """Declare a (depth, *axes) result for `--arrays`. Returns a thread-safe `save(rows, values)`."""

    def curve(self, *names: str) -> Curve | None:
        """The first of `names` that an earlier step wrote or, failing that, that the well's logs hold.

        Case does not count.
        """

    def shared(self, key: str, compute: Callable[[], T]) -> T:
        """What an earlier step left under `key`; otherwise `compute()`, which is kept for later steps."""

    def share(self, key: str, value: object) -> None:
        """Leave `value` for later steps, in place of anything under `key`."""

    def record(self, name: str, value: str, description: str) -> None:
        """Put a value that was chosen automatically into the log's header."""

    def assume(self, text: str) -> None:
        """State an assumption, in the header and the summary."""

    def warn(self, text: str) -> None: ...


@dataclass(frozen=True)
class Plan:
    """What a step will read and write on one well."""

    firings: tuple[Firing, ...]
    """Empty for a step that works from curves. It sees the whole well, with the zones' results."""
    curves: tuple[str, ...]
    """Without the suffix, which the engine appends."""


@dataclass(frozen=True)
class Step(Generic[P]):
    """A step that measures. `plan` reads no waveforms, and raises UsageError if the well does not suit."""

    parameters: type[P]
    plan: Callable[[P, Well], Plan]
    run: Callable[[P, Context], list[Curve]]
    only_conditioning: tuple[str, ...] | None = None
    """For a step that conditions waveforms itself: the chain's conditioning steps that still apply."""


@dataclass(frozen=True)
class Prepared:
    """A conditioning step fitted to one firing."""

    transform: Transform
    """Treats each frame on its own, and leaves its argument unchanged."""
    chosen: Mapping[str, str]
    """Parameters that were chosen automatically, for the header."""


@dataclass(frozen=True)
class Conditioner(Generic[C]):
    """A step that changes waveforms. `prepare` sees sample frames as the steps before it left them."""

    parameters: type[C]
    prepare: Callable[[C, Firing, Block], Prepared]
