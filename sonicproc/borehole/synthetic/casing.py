"""The casing along depth, and whether it and the tool fit in the hole."""

import math
from collections.abc import Iterable
from dataclasses import replace
from enum import IntEnum

import numpy as np

from sonicproc.borehole.layers import Casing
from sonicproc.borehole.specification import WellModel
from sonicproc.errors import UsageError
from sonicproc.model import Array, Curve
from sonicproc.units import INCH

_CLEARANCE = 0.1 * INCH  # of diameter; a narrower annulus would set the time step


class Bond(IntEnum):
    OPEN_HOLE = -1
    CHANGING = 0
    CEMENTED = 1
    FREE_PIPE = 2
    CEMENT_ON_PIPE = 3

    @classmethod
    def of(cls, string: Casing) -> "Bond":
        return {0: cls.CEMENTED, math.inf: cls.FREE_PIPE}.get(string.gap, cls.CEMENT_ON_PIPE)


def bonds_at(model: WellModel, depth: Array) -> Array:
    """The (strings, depths) `Bond` of each string, innermost first, at `depth` (m)."""
    bonds = np.full((len(model.strings), len(depth)), Bond.CEMENTED)
    for casing, bond in zip(model.strings, bonds, strict=True):
        for zone in casing.bond:
            top, bottom = model.metres(zone.top, 0), model.metres(zone.bottom, 0)
            if top >= bottom:
                raise UsageError(
                    f"the bond zone from {zone.top} ends at {zone.bottom}. Give a deeper 'bottom'."
                )
            bond[(depth >= top) & (depth < bottom)] = Bond[zone.state.upper()]
        top, shoe = model.metres(casing.top, -math.inf), model.metres(casing.shoe, math.inf)
        if top >= shoe:
            raise UsageError(f"the casing from {casing.top} ends at {casing.shoe}. Give a deeper 'shoe'.")
        bond[(depth < top) | (depth > shoe)] = Bond.OPEN_HOLE
    return bonds


def gaps(string: Casing, bond: Array) -> Array:
    """The mud (m) outside the cement for each `bond`, as `Casing.gap` has it."""
    return np.select([bond == Bond.FREE_PIPE, bond == Bond.CEMENT_ON_PIPE], [np.inf, string.gap])


def strings_with(model: WellModel, bonds: Iterable[int]) -> tuple[Casing, ...]:
    """The strings that are present at a depth where each has this bond."""
    return tuple(
        replace(casing.string, gap=float(gaps(casing.string, np.array(bond))))
        for casing, bond in zip(model.strings, bonds, strict=True)
        if bond != Bond.OPEN_HOLE
    )


def drilled(model: WellModel, bonds: Array, diameter: Array) -> Array:
    """The (depths,) `diameter`, widened to the hole of each string that is present."""
    for casing, bond in zip(model.strings, bonds, strict=True):
        diameter = np.maximum(diameter, (bond != Bond.OPEN_HOLE) * (casing.hole_diameter or 0))
    return diameter


def check_fit(model: WellModel, depth: Array, diameter: Array, bonds: Array) -> None:
    """Raises UsageError, naming the depth, unless each string and the tool leave room for mud around them."""
    room, in_pipe = diameter, np.zeros(len(depth), bool)

    def check(name: str, needed: Array) -> None:
        for at in np.flatnonzero(room < needed + _CLEARANCE)[:1]:
            around = "casing" if in_pipe[at] else "hole"
            raise UsageError(
                f"at {depth[at]:.2f} m the {around} is {room[at] / INCH:.3g}in wide inside, which leaves no "
                f"room for the {name}; it needs {(needed[at] + _CLEARANCE) / INCH:.3g}in. "
                f"Give a wider {around} or a thinner {'string in it' if name == around else name}."
            )

    for casing, bond in zip(model.strings[::-1], bonds[::-1], strict=True):
        present = bond != Bond.OPEN_HOLE
        check("casing", present * casing.diameter + 2 * casing.gap * (bond == Bond.CEMENT_ON_PIPE))
        room, in_pipe = np.where(present, casing.string.bore, room), in_pipe | present
    if sonde := model.sonde:
        check("collar" if sonde.body.is_collar else "tool", np.full(len(depth), sonde.diameter))


def by_rank(bonds: Array) -> Array:
    """(strings, depths) `bonds` with the strings that are present first, so that row 0 faces the mud."""
    return np.take_along_axis(bonds, np.argsort(bonds == Bond.OPEN_HOLE, axis=0, kind="stable"), axis=0)


def bond_curves(ranked: Iterable[Array]) -> list[Curve]:
    """BOND for the string that faces the mud, and BOND_OUTER for one behind it."""
    key = ", ".join(f"{bond.value} {bond.name.lower().replace('_', ' ')}" for bond in Bond)
    return [
        Curve(name, bond.astype(float), "", key, 0)
        for name, bond in zip(("BOND", "BOND_OUTER"), ranked, strict=False)
    ]
