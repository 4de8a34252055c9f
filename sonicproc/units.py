"""Units at the edges of the program. Inside, everything is SI (attenuation in Np/m, angles in radians)."""

import math
import re

FOOT = 0.3048
INCH = 0.0254
MICROSECOND = 1e-6
US_PER_FT = MICROSECOND / FOOT
DB_PER_NEPER = 20 / math.log(10)

# Size of each unit in SI, by dimension. The first of a dimension is the one used in messages.
_UNITS: dict[str, dict[str, float]] = {
    "length": {"m": 1, "cm": 0.01, "mm": 1e-3, "ft": FOOT, "in": INCH, "0.1in": INCH / 10},
    "time": {"us": MICROSECOND, "ms": 1e-3, "s": 1},
    "frequency": {"Hz": 1, "kHz": 1e3},
    "slowness": {"us/ft": US_PER_FT, "us/m": MICROSECOND, "s/m": 1},
    "velocity": {"m/s": 1, "km/s": 1e3, "ft/s": FOOT},
    "density": {"g/cm3": 1e3, "kg/m3": 1, "lb/gal": 119.826427},
    "attenuation": {"dB/m": 1 / DB_PER_NEPER, "dB/ft": 1 / DB_PER_NEPER / FOOT},
    "angle": {"deg": math.pi / 180, "rad": 1},
    "modulus": {"GPa": 1e9, "MPa": 1e6, "Pa": 1},
    "ratio": {"%": 0.01, "v/v": 1},
}
_SPELLINGS = {
    "m": "meter meters metre metres",
    "ft": "f feet foot",
    "in": "inch inches ins",
    "0.1in": ".1in",
    "us": "usec usecs microsecond microseconds",
    "ms": "msec",
    "s": "sec",
    "us/ft": "us/f usec/ft usec/f uspf",
    "us/m": "usec/m uspm",
    "ft/s": "f/s",
    "g/cm3": "g/c3 g/cc gm/cc g/cm^3 gr/cc",
    "kg/m3": "k/m3 kg/m^3",
    "lb/gal": "ppg lbm/gal lb/g",
    "deg": "degree degrees dega",
}
_KNOWN = {
    unit.lower(): (dimension, size) for dimension, sizes in _UNITS.items() for unit, size in sizes.items()
}
_KNOWN |= {other: _KNOWN[unit] for unit, others in _SPELLINGS.items() for other in others.split()}
_EXAMPLES = {
    "length": "6in",
    "time": "10us",
    "frequency": "3kHz",
    "slowness": "200us/ft",
    "density": "1.2g/cm3",
}
_QUANTITY = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*?)\s*")


def identify(unit: str) -> tuple[str, float] | None:
    """The dimension of a unit and its size in SI, or None for a unit that is not known."""
    plain = unit.replace("\N{MICRO SIGN}", "u").replace("\N{GREEK SMALL LETTER MU}", "u")
    return _KNOWN.get("".join(plain.lower().split()))


def size_of(unit: str, dimension: str) -> float:
    """The size of `unit` in SI. Raises ValueError unless it measures `dimension`."""
    known = identify(unit)
    if known is None or known[0] != dimension:
        raise ValueError(f"'{unit}' is not a unit of {dimension}; use {', '.join(_UNITS[dimension])}")
    return known[1]


def split_quantity(text: str) -> tuple[float, str]:
    """The number and the unit (perhaps empty) of text such as `8.5in`."""
    match = _QUANTITY.fullmatch(text)
    if not match or not math.isfinite(float(match[1])):
        raise ValueError(f"'{text}' is not a number with a unit")
    return float(match[1]), match[2]


def parse_quantity(text: str, dimension: str) -> float:
    """The SI value of text such as `8.5in`. Only zero and frequencies (Hz) may come without a unit."""
    number, unit = split_quantity(text)
    if unit:
        return number * size_of(unit, dimension)
    if number == 0 or dimension == "frequency":
        return number
    example = _EXAMPLES.get(dimension, f"{number:g}{next(iter(_UNITS[dimension]))}")
    raise ValueError(f"'{text}' needs a unit of {dimension}, as in {example}")


def format_quantity(value: float, dimension: str, digits: int = 12) -> str:
    """Text that `parse_quantity` reads back."""
    unit, size = next(iter(_UNITS[dimension].items()))
    return f"{value / size:.{digits}g}{unit}"
