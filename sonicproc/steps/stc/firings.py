"""Which firings `stc` uses for which wave."""

from dataclasses import dataclass

from sonicproc.errors import UsageError
from sonicproc.model import Firing, Well

_COMPONENTS = {"xx", "xy", "yx", "yy"}


@dataclass(frozen=True)
class Firings:
    monopole: Firing | None
    stoneley: Firing | None
    """The low-frequency firing or, where there is none, the monopole one."""
    dipole: Firing | None
    components: dict[str, Firing]
    """All four of a cross-dipole set, or empty."""

    @property
    def all(self) -> tuple[Firing, ...]:
        used = (self.monopole, self.stoneley, self.dipole, *self.components.values())
        return tuple({firing.name: firing for firing in used if firing}.values())


def choose_firings(choice: str | None, well: Well) -> Firings:
    """The first firing of each kind of source, among those that `choice` names."""
    offered = (well.firings_like(choice) or (well.firing(choice),)) if choice else well.firings
    monopole, stoneley, dipole = (
        next((firing for firing in well.firings_like(source) if firing in offered), None)
        or next((firing for firing in offered if firing.source == source), None)
        for source in ("monopole", "stoneley", "dipole")
    )
    components = {firing.component: firing for firing in reversed(offered) if firing.component}
    if set(components) != _COMPONENTS:
        components = {}
    firings = Firings(monopole, stoneley or monopole, components.get("xx", dipole), components)
    for firing in firings.all:
        if firing.geometry.aperture < 1e-3:
            raise UsageError(
                f"firing '{firing.name}' has no two receivers at different offsets, which semblance needs. "
                "Use `sonicproc first-arrival`, or give the other receivers."
            )
    return firings
