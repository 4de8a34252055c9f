"""How the wall of a hole yields to pressure, for fields that vary as cos(n theta) exp(i k z - i omega t)."""

from typing import Any


def wall_response(
    order: int, axial: Any, shear: Any, radial: Any, p_slope: Any, s_ratio: Any
) -> tuple[Any, Any]:
    """Radial displacement, and radial stress over the shear modulus, of a wall free of shear stress.

    Only their ratio has meaning. Lengths are in hole radii. With p and s the radial wavenumbers of P and
    shear in the rock: `axial` is k^2, `shear` is (omega s_shear)^2, `radial` is s^2 = axial - shear,
    `p_slope` is p K_n'(p) / K_n(p), and `s_ratio` is K_(n-1)(s) / (s K_n(s)).

    The three potentials are P, SH and (SH + SV) / s^2. SH and SV themselves become one and the same at the
    shear slowness, which would cancel every digit just where the flexural root lies.
    Plain arithmetic, so that it serves arrays and compiled loops alike.
    """
    n = order
    s_slope = -n - radial * s_ratio
    twist_p = 2 * n * (1 - p_slope)
    twist_sh = 2 * s_slope - radial - 2 * n * n
    twist_mixed = 2 * (n - 1) * s_ratio - 1
    drag_p = 2 * axial * p_slope
    drag_sh = n * axial
    drag_mixed = s_slope - axial * s_ratio
    # The amplitudes that leave both shear stresses zero are the cross product of their rows.
    p = twist_sh * drag_mixed - twist_mixed * drag_sh
    sh = twist_mixed * drag_p - twist_p * drag_mixed
    mixed = twist_p * drag_sh - twist_sh * drag_p
    displacement = p * p_slope + sh * n - mixed * s_ratio
    stress = (
        p * (2 * axial - shear + 2 * (n * n - p_slope))
        + sh * 2 * n * (s_slope - 1)
        + mixed * 2 * (1 - (n - 1) * s_ratio)
    )
    return displacement, stress
