"""The curves and arrays of both dispersion steps."""

from collections.abc import Sequence
from dataclasses import dataclass

from sonicproc import units
from sonicproc.model import Array, Curve, Firing

QC = "DISP_QC"
AMPLITUDE_QC = "ATTN_QC"
"""Written where gains were not applied, which spoils attenuation and Q but no slowness."""


@dataclass(frozen=True)
class Output:
    """A measure of a mode. `field` names it in Tracks and in the arrays file."""

    field: str
    unit: str
    description: str
    curve: str = ""
    """The start of its curves' names; empty if it goes to the arrays only."""
    decimals: int = 3
    error: str = ""
    """The start of the names of its error curves."""
    needs_gain: bool = False

    def scaled(self, values: Array) -> Array:
        known = units.identify(self.unit)
        return values / known[1] if known else values


COMMON = (
    Output("slowness", "us/ft", "phase slowness", "DTPH", error="DTPH_ERR"),
    Output("slowness_error", "us/ft", "phase slowness error, one sigma,", "DTPH_ERR"),
    Output("attenuation", "dB/m", "attenuation", "ATTN", needs_gain=True),
    Output("quality", "", "quality factor", "Q", 1, needs_gain=True),
    Output("fit", "", "fit", "FIT", 4),
    Output("time", "us", "time of the energy at the middle of the array"),
    Output("amplitude", "", "spectral amplitude, in waveform units times seconds"),
)


def planned_curves(outputs: Sequence[Output], firing: Firing) -> tuple[str, ...]:
    """A `*` stands for the frequency, which may follow from the data."""
    ratings = (QC, AMPLITUDE_QC) if firing.unapplied_gain else (QC,)
    return (*(f"{output.curve}_*" for output in outputs if output.curve), *ratings)


def frequency_curves(
    output: Output, firing: Firing, mode: str, frequencies: Sequence[float], values: Array
) -> list[Curve]:
    """A curve for each column of (frames, frequencies) SI `values`."""
    wave = mode.replace("_", " ").capitalize().replace("rayleigh", "Rayleigh").replace("y p", "y P")
    quality = AMPLITUDE_QC if output.needs_gain and firing.unapplied_gain else QC
    return [
        Curve(
            f"{output.curve}_{at:.0f}",
            column,
            output.unit,
            f"{wave} {output.description} at {at:.0f} Hz",
            output.decimals,
        ).rated_by(quality, f"{output.error}_{at:.0f}" if output.error else None)
        for at, column in zip(frequencies, output.scaled(values).T, strict=True)
    ]
