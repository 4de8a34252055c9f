import pytest

from sonicproc import units

SPELLINGS = {
    ("length", 1): ["м", "М", "米", "M.", "(m)", "（ｍ）", "Metres", "mbsf", "m MD"],
    ("length", 1e-3): ["мм", "毫米", "㎜", "MM."],
    ("length", 0.0254): ["IN.", '"', "″", "inches", "дюйм"],
    ("length", 0.00254): ["0.1 in", ".1IN", "1/10 in"],
    ("length", 0.3048): ["F", "ft.", "ftKB", "英尺"],
    ("time", 5e-4): ["0.5 ms"],
    ("density", 1000): [
        "g/cm³",
        "SG",
        "s.g.",
        "г/см3",
        "G/CC",
        "g cm-3",
        "g.cm⁻³",
        "g_cm3",
        "克/立方厘米",
        "t/m3",
    ],
    ("density", 1): ["K/M3", "kg/m^3", "kg m-3", "кг/м³"],
    ("density", 0.45359237 / 3.785411784e-3): ["LBS/GAL", "ppg", "lbm/galUS", "LB/G"],
    ("slowness", 1e-6): ["мкс/м", "µs/m", "usec per metre"],
    ("slowness", 1e-6 / 0.3048): ["US/F", "μs/ft", "uSec/Ft"],
    ("velocity", 1): ["M/SEC", "m s-1"],
}


@pytest.mark.parametrize(("dimension", "size"), SPELLINGS)
def test_spellings(dimension, size):
    for spelling in SPELLINGS[dimension, size]:
        assert units.size_of(spelling, dimension) == pytest.approx(size), spelling


@pytest.mark.parametrize("unit", ["", "PPM", "ohm.m", "m/h", "5ft", "0.0m", "m TVD", "m3/m3", "1/m"])
def test_what_is_no_length(unit):
    assert units.dimension_of(unit) != "length"


@pytest.mark.parametrize("text", ["8 1/2 in", "8-1/2in", '8½"', "8 ½ in", "85 0.1in"])
def test_fractions_of_an_inch(text):
    assert units.parse_quantity(text, "length") == pytest.approx(0.2159)
