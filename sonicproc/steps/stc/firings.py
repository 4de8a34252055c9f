"""Which firings `stc` uses for which wave."""

from dataclasses import dataclass, replace
from typing import Any

from sonicproc.errors import UsageError
from sonicproc.model import Firing, Source, Well

_COMPONENTS = {"xx", "xy", "yx", "yy"}
_LEAST_APERTURE = 1e-3  # metres; less is the rounding of equal offsets


@dataclass(frozen=True)
class Firings:
    monopole: Firing | None
    stoneley: Firing | None
    dipole: Firing | None
    quadrupole: Firing | None
    components: dict[str, Firing]
    """All four of a cross-dipole set, or empty."""

    def holding(self, sources: tuple[Source, ...]) -> Firing | None:
        """The firing of the first of these kinds that there is."""
        return next(filter(None, (getattr(self, source) for source in sources)), None)

    @property
    def has_shear(self) -> bool:
        return bool(self.monopole or self.dipole or self.quadrupole)

    @property
    def all(self) -> tuple[Firing, ...]:
        used = (self.monopole, self.stoneley, self.dipole, self.quadrupole, *self.components.values())
        return tuple({firing.name: firing for firing in used if firing}.values())


def firings_around(firing: Firing, sources: tuple[Source, ...], well: Well) -> Firings:
    """`firing` as the one of these `sources`, with the others that semblance can use as evidence."""
    if firing.geometry.aperture < _LEAST_APERTURE:
        raise _no_aperture(firing)
    usable = tuple(
        other
        for other in well.firings
        if other.sample_interval and other.offsets and other.geometry.aperture >= _LEAST_APERTURE
    )
    usual = choose_firings(None, replace(well, firings=usable))
    if usual.holding(sources) == firing:
        return usual
    kind = firing.source if firing.source in sources else sources[0]
    chosen: dict[str, Any] = {**dict.fromkeys(sources[: sources.index(kind)]), kind: firing}
    return replace(usual, **chosen, components={})


def _no_aperture(firing: Firing) -> UsageError:
    return UsageError(
        f"firing '{firing.name}' has no two receivers at different offsets, which semblance needs. "
        "Use `sonicproc first-arrival`, or give the other receivers."
    )


def choose_firings(choice: str | None, well: Well) -> Firings:
    """The first firing of each kind of source, among those that `choice` names."""
    offered = (well.firings_like(choice) or (well.firing(choice),)) if choice else well.firings
    monopole, stoneley, dipole, quadrupole = (
        next((firing for firing in well.firings_like(source) if firing in offered), None)
        or next((firing for firing in offered if firing.source == source), None)
        for source in ("monopole", "stoneley", "dipole", "quadrupole")
    )
    components = {firing.component: firing for firing in reversed(offered) if firing.component}
    if set(components) != _COMPONENTS:
        components = {}
    firings = Firings(monopole, stoneley, components.get("xx", dipole), quadrupole, components)
    for firing in firings.all:
        if firing.geometry.aperture < _LEAST_APERTURE:
            raise _no_aperture(firing)
    return firings
