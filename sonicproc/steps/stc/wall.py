"""The curves of the wall's state: its alteration, and the anisotropy of shale."""

import numpy as np

from sonicproc import units
from sonicproc.methods.guided.wall import PROFILE_RADII, Rated, WallState, horizontal_shear
from sonicproc.methods.picking.picks import Picks
from sonicproc.model import Curve
from sonicproc.steps.base import Axis, Context
from sonicproc.steps.stc.firings import Firings

# Name: unit, digits and description.
_CURVES = {
    "ALTERATION": ("%", 1, "How much slower shear is at the wall"),
    "DTSH": ("us/ft", 3, "Horizontal shear slowness, from the Stoneley wave"),
    "THOMSEN_GAMMA": ("", 3, "Shear anisotropy, (C66 - C44) / 2 C44"),
}


def wall_names(firings: Firings) -> list[str]:
    """Alteration needs a dipole, and anisotropy a Stoneley wave too."""
    names = list(_CURVES)[: 3 if firings.stoneley or firings.monopole else 1] if firings.dipole else []
    return [name + suffix for name in names for suffix in ("", "_ERR", "_QC")]


def wall_curves(firings: Firings, wall: WallState, shear: Picks, stoneley: Picks) -> list[Curve]:
    """`shear` is the dipole's."""
    gamma = wall.anisotropy(shear, stoneley)
    found = zip(_CURVES, (wall.alteration(shear), horizontal_shear(shear, gamma), gamma), strict=True)
    return [curve for name, rated in found if name in wall_names(firings) for curve in _curves(name, rated)]


def _curves(name: str, rated: Rated) -> list[Curve]:
    unit, digits, description = _CURVES[name]

    def written(name: str, values: np.ndarray, description: str) -> Curve:
        return (Curve.from_si if unit else Curve)(name, values, unit, description, digits)

    return [
        written(name, rated.values, description).rated_by(f"{name}_QC", f"{name}_ERR"),
        written(f"{name}_ERR", rated.error, f"Error of {name}, one sigma"),
        Curve(f"{name}_QC", rated.flags.astype(float), "", f"Quality bits of {name}, 0 is trusted", 0),
    ]


def save_profile(context: Context, wall: WallState, shear: Picks) -> None:
    axis = Axis("radius", PROFILE_RADII, "hole radii")
    save = context.array("shear_profile", "us/ft", "Shear slowness against distance from the axis", axis)
    save(np.arange(len(shear.slowness)), wall.profile(shear.slowness) / units.US_PER_FT)
