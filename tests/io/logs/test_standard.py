"""Which of several logs and headers a well's caliper, bit size and mud come from, and in which unit."""

from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from sonicproc.borehole import limits
from sonicproc.steps.side_logs import HEADER_MUD_SLOWNESS_NAMES, casing_shoe, header_value
from tests.io.builders import DEPTH, FLAGS, las, load, saved
from tests.io.dlis_builder import logical_file, write_dlis

NAN, INCH = np.nan, 0.0254


@pytest.fixture
def side(tmp_path):
    def write(name, curves, parameters="", depth=DEPTH):
        """`curves` are {curve line: values}."""
        columns = [np.broadcast_to(values, len(depth)) for values in (depth, *curves.values())]
        rows = "".join(" ".join(map(str, row)) + "\n" for row in zip(*columns, strict=True))
        lines = "".join(f"{line} :\n" for line in curves)
        return str(
            saved(tmp_path / name, f"~V\nVERS. 2.0 :\n~P\n{parameters}\n~C\nDEPT.M :\n{lines}~A\n{rows}")
        )

    return write


@pytest.fixture
def well(tmp_path):
    return lambda *logs, parameters="", **options: load(
        las(tmp_path / "well", parameters=parameters), logs=logs, **options
    )[0]


def test_a_later_log_wins_only_where_it_has_values(side, well):
    first = side("a", {"CALI.IN": 9.0, "DT.US/F": 60.96, "LITH.": "sand"})
    patchy = [254.0] * 3 + [-999.25] * 3
    second = side("b", {"HCAL.MM": patchy, "DT.US/M": patchy, "LITH.": "coal"}, depth=DEPTH[:6])
    found = well(first, second, side("c", {"CALI.IN": -999.25, "DT.": -999.25}))
    assert_allclose(found.logs["CALI"].si("length"), [0.254] * 3 + [0.2286] * 9)
    assert_allclose(found.logs["DT"].si("slowness"), [254e-6] * 3 + [200e-6] * 9)
    assert (found.logs["LITH"].values.tolist(), found.logs["LITH"].description) == (
        [1] * 6 + [2] * 6,
        "1 coal, 2 sand",
    )
    assert not found.warnings


def test_logs_in_units_that_do_not_convert_are_not_mixed(side, well):
    found = well(side("a", {"NPHI.V/V": 0.25}), side("b", {"NPHI.": 30.5}, depth=DEPTH[:6]))
    assert_array_equal(found.logs["NPHI"].values, [30.5] * 6 + [NAN] * 6)
    assert "cannot be converted" in found.warnings[0]


def test_of_a_side_dlis_the_runs_that_cover_the_frames_are_used(tmp_path, well):
    runs = [(np.arange(500.0, 900), 17.5), (DEPTH[:4], 9.5), (DEPTH[2:], 8.5)]
    files = [
        logical_file({"F": [("TDEP", at, "m"), ("CALI", np.full(len(at), size), "in")]}) for at, size in runs
    ]
    path = write_dlis(tmp_path / "side", [record for file in files for record in file])
    assert well(str(path)).logs["CALI"].values.tolist() == [9.5] * 2 + [8.5] * 10


@pytest.mark.parametrize(
    ("reading", "bit", "inches"),
    [
        (22.86, "8.5", 9),
        (22.86, "22", 22.86),
        (15.6, "6", 15.6 / 2.54),
        (15.6, "12.25", 15.6),
        (228.6, "8.5", 9),
    ],
)
def test_a_guessed_caliper_unit_agrees_with_the_bit_size(side, well, reading, bit, inches):
    found = well(side("a", {"CALIPER.": reading}), parameters=f"BS.IN {bit} :")
    assert_allclose(found.logs["CALI"].si("length"), inches * INCH)
    assert "agrees with the bit size" in found.unit_guesses["CALI"][0] and not found.warnings


def test_a_caliper_that_fits_no_unit_or_two_is_reported(side, well):
    found = well(side("a", {"CAL.": 5.0}), parameters="BS.IN 12.25 :")
    assert "CALI" not in found.logs and "none agrees with the bit size" in found.warnings[0]
    assert (
        "in, though cm is possible too. State it with --log-units CAL=UNIT"
        in well(side("a", {"CAL.": 15.6})).warnings[0]
    )
    assert (
        "2.7 times the bit size" in well(side("a", {"CAL.IN": 22.86}), parameters="BS.IN 8.5 :").warnings[0]
    )


def test_the_user_states_units(side, well):
    logs = side("a", {"CAL.": 15.6}, depth=DEPTH[:6]), side("b", {"CAL.IN": 7.0}, depth=DEPTH[6:])
    found = well(*logs, log_units="a:cal=cm")
    assert_allclose(found.logs["CALI"].si("length"), [0.156] * 6 + [7 * INCH] * 6)
    assert not found.warnings
    assert "gives CAL in IN, but --log-units" in well(*logs, log_units="CAL=cm").warnings[0]
    assert "Did you mean 'CAL'" in well(logs[1], log_units="CALL=cm").warnings[0]


@pytest.mark.parametrize(
    ("line", "values", "cause"),
    [
        ("DEN.XYZ", 2.3, "'XYZ' is not a unit of density"),
        ("DEN.G/CC", 2300, "nowhere 1 to 5.5"),
        ("DEN.", ["a", "b"] * 6, "text"),
    ],
)
def test_a_log_that_is_passed_over_says_why(side, well, line, values, cause):
    found = well(side("a", {"RHOB.G/CC": 2.5}), side("b", {line: values}))
    assert set(found.logs["RHOB"].values) == {2.5}
    assert "b: DEN is not used as RHOB" in found.warnings[0] and cause in found.warnings[0]


@pytest.mark.parametrize(
    "bit", ["BS.IN 8 1/2", "BS. 8-1/2", 'BIT. 8½"', "BS.MM 215,9", "BS. 215.9 mm", "BS.IN 8.5 : Bit"]
)
def test_a_side_log_s_header_holds_over_its_depths(side, well, bit):
    logs = well(side("a", {"GR.": 50}, f"{bit} : size\nDFD.LBS/GAL 10 :", DEPTH[:6])).logs
    assert_allclose(logs["BS"].si("length"), [0.2159] * 6 + [NAN] * 6)
    assert_allclose(logs["RHOMUD"].si("density")[:6], 1198.264, rtol=1e-6)


def test_a_header_that_is_not_used_says_why(side, well):
    found = well(
        side("a", {"GR.": 50}, "DFD.G/CC 1.4 :\nBS.IN 8.5 :\nBS.IN 6 :"), parameters="DFD.G/CC 1.1 :"
    )
    assert set(found.logs["RHOMUD"].values) == {1.1} and "BS" not in found.logs
    assert "BS is not used: '8.5; 6' is not one number" in found.warnings[0]
    assert "DFD (1.4 G/CC) is not used" in found.warnings[1]


def context_of(well):
    said = []
    return SimpleNamespace(well=well, warn=said.append, assume=said.append, said=said)


@pytest.mark.parametrize("line", ["DTF.US/F 203.2", "DTF. 666.67", "FVEL.M/S 1500", "FVEL. 4921.26"])
def test_a_header_s_mud_slowness_is_offered_but_is_no_log(side, well, line):
    found = well(side("a", {"GR.": 50}, f"{line} :"))
    slowness = header_value(context_of(found), HEADER_MUD_SLOWNESS_NAMES, limits.MUD_SLOWNESS)
    assert slowness == pytest.approx(1 / 1500, rel=1e-4) and "DTMUD" not in found.logs


def test_an_unphysical_header_value_is_none(well):
    context = context_of(well(parameters="DTF.US/F 56 :"))
    assert header_value(context, HEADER_MUD_SLOWNESS_NAMES, limits.MUD_SLOWNESS) is None
    assert "DTF was ignored" in context.said[0]


@pytest.mark.parametrize(
    ("lines", "metres"),
    [
        ("CBLO.F 1000 :\nCBDR.F 1002 :", 304.8),
        ("CBLO.M 0 :\nCBDR. 7 :", 7),
        ("CBLO.M -999 :", None),
        ("", None),
    ],
)
def test_the_casing_shoe(well, lines, metres):
    assert casing_shoe(context_of(well(parameters=lines))) == pytest.approx(metres)


@pytest.mark.parametrize("suffix", ["h5", "las", "dlis", "sgy"])
def test_a_copy_keeps_the_header_s_mud_and_shoe(tmp_path, cli, suffix):
    path = las(tmp_path / "well", parameters="CBLO.F 1000 :\nFVEL.M/S 1500 :")
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in FLAGS.items()]
    assert cli("convert", path, "-o", tmp_path / f"copy.{suffix}", *flags)[0] == 0
    context = context_of(load(tmp_path / f"copy.{suffix}")[0])
    assert casing_shoe(context) == pytest.approx(304.8)
    assert header_value(context, HEADER_MUD_SLOWNESS_NAMES, limits.MUD_SLOWNESS) == pytest.approx(1 / 1500)
