"""Units at the edges of the program. Inside, everything is SI (attenuation in Np/m, angles in radians)."""

import math
import re
import unicodedata
from functools import lru_cache

FOOT = 0.3048
INCH = 0.0254
MICROSECOND = 1e-6
US_PER_FT = MICROSECOND / FOOT
MILLIDARCY = 9.869233e-16
DB_PER_NEPER = 20 / math.log(10)

# Size of each unit in SI, by dimension. The first of a dimension is the one used in messages.
_UNITS: dict[str, dict[str, float]] = {
    "length": {"m": 1, "cm": 0.01, "mm": 1e-3, "ft": FOOT, "in": INCH, "0.1in": INCH / 10},
    "time": {"us": MICROSECOND, "ms": 1e-3, "s": 1},
    "frequency": {"Hz": 1, "kHz": 1e3},
    "slowness": {"us/ft": US_PER_FT, "us/m": MICROSECOND, "s/m": 1},
    "velocity": {"m/s": 1, "km/s": 1e3, "ft/s": FOOT},
    "density": {"g/cm3": 1e3, "kg/m3": 1, "lb/gal": 119.826427, "lb/ft3": 16.0184634},
    "weight": {"lb/ft": 0.45359237 / FOOT, "kg/m": 1},
    "attenuation": {"dB/m": 1 / DB_PER_NEPER, "dB/ft": 1 / DB_PER_NEPER / FOOT},
    "angle": {"deg": math.pi / 180, "rad": 1},
    "modulus": {"GPa": 1e9, "MPa": 1e6, "Pa": 1},
    "viscosity": {"cP": 1e-3, "mPa.s": 1e-3, "Pa.s": 1},
    "permeability": {"mD": MILLIDARCY},
    "mobility": {"mD/cP": MILLIDARCY / 1e-3},
    "ratio": {"%": 0.01, "v/v": 1},
}
# Other spellings of a unit, or of one side of its stroke.
_SPELLINGS = {
    "m": "meter meters metre metres metro metros mtr mtrs mt м метр метры метров 米 公尺",
    "cm": "centimeter centimeters centimetre centimetres cms см 厘米 公分",
    "mm": "millimeter millimeters millimetre millimetres мм 毫米",
    "ft": "f feet foot fts ' фут футы фт 英尺",
    "in": "inch inches ins inchs \" '' zoll pulg дюйм дюймы 英寸",
    "us": "usec usecs microsec microsecond microseconds мкс мксек 微秒",
    "ms": "msec msecs millisecond milliseconds мс мсек 毫秒",
    "s": "sec secs second seconds с сек 秒",
    "km": "км 千米",
    "hz": "гц",
    "khz": "кгц",
    "g": "gm gr gms grm gram grams г гр 克",
    "kg": "k кг 千克",
    "lb": "lbs lbm pound pounds",
    "gal": "gallon galus usgal",
    "cm3": "c3 cc ccm ml см3 куб.см см.куб 厘米3 立方厘米",
    "m3": "м3 куб.м м.куб 米3 立方米",
    "ft3": "f3 cuft",
    "us/ft": "uspf usft usf",
    "us/m": "uspm",
    "g/cm3": "sg s.g gcc gcm3 gpcc kg/l kg/dm3 t/m3 т/м3",
    "kg/m3": "kgm3 g/l",
    "lb/gal": "ppg lb/g #/gal",
    "lb/ft3": "pcf",
    "lb/ft": "ppf #/ft #",
    "%": "pu p.u percent pct",
    "v/v": "frac fraction dec decp cfcf m3/m3 ft3/ft3",
    "deg": "degree degrees dega ° град 度",
}  # fmt: skip
_USUAL = {other: unit for unit, others in _SPELLINGS.items() for other in others.split()}
_KNOWN = {
    unit.lower(): (unit, dimension, size)
    for dimension, sizes in _UNITS.items()
    for unit, size in sizes.items()
}
_NO_UNIT = re.compile(r"[-_.?]*|none|null|n/?a|unitless|unkn?(own)?|undef(ined)?", re.IGNORECASE)
_DATUM = re.compile(r"(m|ft)[_,]?(?:md|r?kb|b?rt|bsf|brf|bgl|[dw][sr]f)")  # as in mbsf or "ft MD"
_PART_OF = re.compile(r"(0?\.\d+|1/10+)\*?([^\d.].*)")  # DLIS and LIS count in "0.1 in" or "0.5 ms"
_EXAMPLES = {
    "length": "6in",
    "time": "10us",
    "frequency": "3kHz",
    "slowness": "200us/ft",
    "density": "1.2g/cm3",
}
_QUANTITY = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*?)\s*")
# Bit and casing sizes go in halves to sixty-fourths of an inch.
_MIXED_NUMBER = re.compile(
    r"\s*(\d{1,3})[ _+-]+(\d\d?)[/\N{FRACTION SLASH}](2|4|8|16|32|64)(?![\d.])\s*(.*?)\s*"
)
_FRACTION_SIGN = re.compile("[¼½¾⅛⅜⅝⅞]")


@lru_cache(maxsize=1024)
def _look_up(unit: str) -> tuple[str, str, float] | None:
    """The usual spelling, the dimension and the size."""
    # NFKC undoes superscripts and full-width letters, and makes the micro sign a mu.
    text = unicodedata.normalize("NFKC", unit).lower().translate(str.maketrans("μ\u2032\u2212”", "u'-\""))
    text = re.sub(r"[ .*·]*(cm|m|ft|s)\^?-(?:1|(3))$", r"/\1\2", text.strip("()[]{}<> "))
    text = re.sub(r"\s|\^|\*\*", "", re.sub(r"[ _]per[ _]", "/", text)).rstrip(".")
    if datum := _DATUM.fullmatch(text):
        text = datum[1]
    if (part := _PART_OF.fullmatch(text)) and (whole := _look_up(part[2])):
        share = 1 / int(part[1][2:]) if "/" in part[1] else float(part[1])
        return (f"{share:g}{whole[0]}", whole[1], whole[2] * share) if share else None
    text = "/".join(_USUAL.get(side.rstrip("."), side) for side in re.split(r"[/_\\]", text))
    return _KNOWN.get(_USUAL.get(text, text))


def identify(unit: str) -> tuple[str, float] | None:
    """The dimension of a unit and its size in SI, or None for a unit that is not known."""
    known = _look_up(unit)
    return known and known[1:]


def dimension_of(unit: str) -> str | None:
    known = _look_up(unit)
    return known and known[1]


def is_missing(unit: str) -> bool:
    """Whether `unit` is blank, or what a program writes in place of a blank."""
    return _NO_UNIT.fullmatch(unit.strip()) is not None


def usual(unit: str) -> str:
    """Our spelling of `unit`, or `unit` itself if it is not known."""
    known = _look_up(unit)
    return known[0] if known else unit


def writable(unit: str) -> str:
    """`unit` as it is, unless only its usual spelling can be read back from an ASCII header."""
    return unit if re.fullmatch(r"[!-~]+", unit) else usual(unit)


def size_of(unit: str, dimension: str) -> float:
    """The size of `unit` in SI. Raises ValueError unless it measures `dimension`."""
    known = identify(unit)
    if known is None or known[0] != dimension:
        raise ValueError(f"'{unit}' is not a unit of {dimension}; use {', '.join(_UNITS[dimension])}")
    return known[1]


def split_quantity(text: str) -> tuple[float, str]:
    """The number and the unit (perhaps empty) of text such as `8.5in` or `8 1/2 in`."""
    spelt = _FRACTION_SIGN.sub(lambda sign: " " + unicodedata.normalize("NFKC", sign[0]), text)
    if (mixed := _MIXED_NUMBER.fullmatch(spelt)) and int(mixed[2]) < int(mixed[3]):
        return int(mixed[1]) + int(mixed[2]) / int(mixed[3]), mixed[4]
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
