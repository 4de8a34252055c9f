"""The curves of `stoneley`."""

import numpy as np

from sonicproc.methods.picking.picks import bad_receiver_curve
from sonicproc.methods.stoneley.calibration import Calibration
from sonicproc.methods.stoneley.products import Products, Rated
from sonicproc.model import Array, Curve


def stoneley_curves(
    products: Products, calibration: Calibration | None, mobility: Rated, viscosity: float
) -> list[Curve]:
    """In the order of the step's plan."""
    found, band = products.found, products.survey.band
    excess = calibration.excess if calibration else np.zeros(len(mobility.values))
    excess = np.where(np.isnan(mobility.values), np.nan + 1j * np.nan, excess)
    frequency = band.weights @ band.frequencies
    permeability = Rated(mobility.values * viscosity, mobility.error * viscosity, mobility.flags)
    return [
        *_rated("REFLECTION", products.reflection(), "", "Stoneley reflection coefficient", 3),
        _curve("REFLECTION_MODEL", found["echo_model"], "", "Reflection from the caliper and beds", 3),
        *_rated("TRANSMISSION", products.transmission(), "", "Stoneley transmission coefficient", 3),
        *_rated("FRACTURE_APERTURE", products.fractures(), "mm", "Aperture of an open fracture", 2),
        _curve("FRACTURE_LIMIT", products.limit(), "mm", "Narrowest fracture that would show", 2),
        *_rated("MOBILITY", mobility, "mD/cP", "Mobility, a lower bound", 1),
        *_rated("PERM", permeability, "mD", "Permeability, a lower bound", 2),
        _curve("FLOW_DELAY", excess.real, "us/ft", "Stoneley slowness beyond a sealed wall's", 2).rated_by(
            "MOBILITY_QC"
        ),
        _curve(
            "FLOW_LOSS",
            2 * np.pi * frequency * excess.imag,
            "dB/m",
            f"Attenuation beyond it at {frequency:.0f} Hz",
            3,
        ).rated_by("MOBILITY_QC"),
        bad_receiver_curve(found["faulty"]),
    ]


def _curve(name: str, values: Array, unit: str, description: str, decimals: int) -> Curve:
    return (Curve.from_si if unit else Curve)(name, values, unit, description, decimals)


def _rated(name: str, rated: Rated, unit: str, description: str, decimals: int) -> list[Curve]:
    return [
        _curve(name, rated.values, unit, description, decimals).rated_by(f"{name}_QC", f"{name}_ERR"),
        _curve(f"{name}_ERR", rated.error, unit, f"Error of {name}, one sigma", decimals),
        Curve(
            f"{name}_QC",
            rated.flags.astype(float),
            "",
            f"Quality bits of {name}, 0 is trusted",
            0,
            flag_set="stoneley",
        ),
    ]
