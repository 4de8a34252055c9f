"""The curves of `stoneley`."""

import numpy as np

from sonicproc.methods.stoneley import echoes
from sonicproc.methods.stoneley.measured import Measured
from sonicproc.methods.stoneley.permeability import Flow
from sonicproc.methods.stoneley.quality import Rated
from sonicproc.model import Array, Curve


def echo_curves(well: Measured, fractures: Rated, limit: Array) -> list[Curve]:
    return [
        *_rated("REFLECTION", echoes.reflection(well), "", "Stoneley reflection coefficient", 3),
        _curve("REFLECTION_MODEL", well.found["echo_model"], "", "Reflection from the caliper and beds", 3),
        *_rated("TRANSMISSION", echoes.transmission(well, limit), "", "Stoneley transmission coefficient", 3),
        *_rated("FRACTURE_APERTURE", fractures, "mm", "Aperture of an open fracture", 2),
        _curve("FRACTURE_LIMIT", limit, "mm", "Narrowest fracture that would show", 2),
    ]


def flow_curves(well: Measured, flow: Flow, viscosity: float) -> list[Curve]:
    mobility, frequency = flow.mobility, well.survey.band.weights @ well.survey.band.frequencies
    permeability = Rated(mobility.values * viscosity, mobility.error * viscosity, mobility.flags)
    delay = _curve("FLOW_DELAY", flow.excess.real, "us/ft", "Stoneley slowness beyond a sealed wall's", 2)
    about = f"Stoneley attenuation beyond a sealed wall's, at {frequency:.0f} Hz"
    loss = _curve("FLOW_LOSS", 2 * np.pi * frequency * flow.excess.imag, "dB/m", about, 3)
    return [
        *_rated("MOBILITY", mobility, "mD/cP", "Mobility, a lower bound", 1),
        *_rated("PERM", permeability, "mD", "Permeability, a lower bound", 2),
        delay.rated_by("MOBILITY_QC"),
        loss.rated_by("MOBILITY_QC"),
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
