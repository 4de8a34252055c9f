"""The curves of `attenuation`."""

from sonicproc.methods.attenuation.rating import Quality
from sonicproc.model import Curve

SUFFIXES = ("", "_INV", "_ERR", "_QC")
LOSS_UNIT = "1000/Q"
_WAVES = {"QP": "Compressional", "QS": "Shear"}


def quality_curves(name: str, found: Quality) -> list[Curve]:
    """In the order of SUFFIXES. The error is that of 1000/Q, which is what is measured."""
    wave = _WAVES[name]
    bits = Curve(f"{name}_QC", found.flags.astype(float), "", f"{wave} Q quality bits, 0 is trusted", 0)
    error = Curve(f"{name}_ERR", 1000 * found.error, LOSS_UNIT, f"Error of {name}_INV, one sigma", 2)
    loss = Curve(f"{name}_INV", 1000 * found.loss, LOSS_UNIT, f"{wave} loss of the rock, 1000/{name}", 2)
    q = Curve(name, found.q, "", f"{wave} quality factor of the rock", 1)
    return [q.rated_by(bits.name), loss.rated_by(bits.name, error.name), error, bits]
