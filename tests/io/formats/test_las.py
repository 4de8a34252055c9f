import re

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from sonicproc.errors import InputError, UsageError
from sonicproc.io.formats import text_stream
from sonicproc.io.formats.tokens import BLANKS, tokenise
from tests.io.builders import DEPTH, TRACES, las, las_text, load, load_block, saved

HALVES = TRACES / 2


def in_data(change, **style):
    header, title, data = las_text(traces=HALVES, **style).partition("~ASCII\n")
    return header + title + change(data)


TEXTS = {
    "version 1.2": las_text(traces=HALVES, version="1.2"),
    "zero-based": las_text(traces=HALVES, base=0),
    "two indices": las_text(traces=HALVES, name="WF[{r}][{s}]"),
    "indices with a comma": las_text(traces=HALVES, name="WF[{r},{s}]"),
    "numbered columns": las_text(traces=HALVES, name="WF{r}_{s:03}"),
    "repeated names": las_text(traces=HALVES, name="WF{r}"),
    "tabs": las_text(traces=HALVES, gap="\t"),
    "commas and spaces": las_text(traces=HALVES, gap=", "),
    "wrapped, one value on the last line": las_text(traces=HALVES, wrap=17),
    "wrapped with the depth": las_text(traces=HALVES, wrap=11, alone=False),
    "wrapped with commas": las_text(traces=HALVES, wrap=9, gap=","),
    "wrapped without saying so": las_text(traces=HALVES, wrap=9).replace("YES", "NO"),
    "says it is wrapped": las_text(traces=HALVES).replace("WRAP. NO", "WRAP. YES"),
    "windows": las_text(traces=HALVES).replace("\n", "\r\n") + "\x1a",
    "old mac": las_text(traces=HALVES).replace("\n", "\r"),
    "no last line end": las_text(traces=HALVES).rstrip(),
    "title, comments and blank lines": "Export\n" + las_text(traces=HALVES).replace("\n", "\n\n # note\n"),
    "decimal commas": in_data(lambda data: data.replace(".", ",")),
    "decimal commas and semicolons": in_data(
        lambda data: data.replace(".", ",").replace("\n", ";\n"), gap=";"
    ),
    "numbers run together": in_data(lambda data: data.replace(" -", "-")),
    "wrapped and run together": in_data(lambda data: data.replace(" -", "-"), wrap=9),
    "exponents": in_data(lambda data: re.sub(r"\S+", lambda cell: f"{float(cell[0]):.6E}", data)),
}


@pytest.mark.parametrize("style", TEXTS)
@pytest.mark.parametrize("stretch", [2**19, 1500])
def test_styles(tmp_path, monkeypatch, style, stretch):
    monkeypatch.setattr(text_stream, "_STRETCH", stretch)
    well, traces = load(saved(tmp_path / "well", TEXTS[style]))
    assert_array_equal(traces, HALVES)
    assert_array_equal(well.depth, DEPTH)
    assert (well.name, well.warnings) == ("TEST", ())


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_encodings_and_lower_case(tmp_path, encoding):
    well, traces = load(saved(tmp_path / "well", las_text().lower(), encoding))
    assert_array_equal(traces, TRACES)
    assert {item.name: item.value for item in well.header}["COMP"] == "société"


def test_numbers_are_read_as_python_reads_them():
    rng = np.random.default_rng(5)
    numbers = rng.normal(size=3000) * 10.0 ** rng.integers(-6, 7, 3000)
    texts = [format(number, rng.choice([".0f", ".4f", "+.9g", ".14e"])) for number in numbers]
    assert tokenise(" ".join(texts).encode(), BLANKS, 0).values.tolist() == list(map(float, texts))
    assert np.isnan(tokenise(b"- . 1e 1.2.3 1e999 12x e5 1e+", BLANKS, 0).values).all()


@pytest.mark.parametrize("null", ["-999.25", "-999.2500", "****", "(null)", "--", "NaN", "-1.#IND"])
def test_null_spellings(tmp_path, null):
    traces, log = TRACES.astype(object), [8.5] * 12
    traces[2, 1, 9] = log[3] = null
    path = las(tmp_path / "well", traces=traces, logs=[("CALI.IN :", log)])
    assert np.argwhere(~load_block(path, sample_interval="1us", offsets="1m,2m,3m").live).tolist() == [[2, 1]]
    well, _ = load(path)
    assert np.flatnonzero(np.isnan(well.logs["CALI"].values)).tolist() == [3]
    assert not well.warnings


def test_garbled_samples_are_damage(tmp_path):
    traces = TRACES.astype(object)
    traces[2, 1, 9] = "1x7"
    well, samples = load(las(tmp_path / "well", traces=traces))
    assert well.damaged
    assert np.argwhere(np.isnan(samples)).tolist() == [[2, 1, 9]]


def test_null_padding_shortens_the_traces(tmp_path):
    padded = np.pad(HALVES, ((0, 0), (0, 0), (0, 8)), constant_values=-999.25)
    assert_array_equal(load(las(tmp_path / "well", traces=padded))[1], HALVES)


def test_text_columns(tmp_path):
    logs = [("LITH. :", ['"fine sand"'] * 5 + ["shale"] * 7), ("DAY. :", ["2020-01-05;a,b"] * 12)]
    well, traces = load(las(tmp_path / "well", logs=logs))
    assert_array_equal(traces, TRACES)
    assert well.logs["LITH"].values.tolist() == [1] * 5 + [2] * 7
    assert well.logs["LITH"].description == "1 fine sand, 2 shale"


def test_geometry_from_the_header(tmp_path):
    parameters = "SAMPLE_INTERVAL.MS 0,02 :\nOFFSET.FT 10 : at 12:30\nSPACING. 6 in :"
    firing = load(las(tmp_path / "well", parameters=parameters))[0].firings[0]
    assert_allclose([firing.sample_interval, *firing.offsets], [20e-6, 3.048, 3.2004, 3.3528])
    firing = load(las(tmp_path / "well", version="3.0"))[0].firings[0]
    assert (firing.sample_interval, firing.offsets) == (pytest.approx(10e-6), None)


def test_a_number_without_a_unit_is_not_a_geometry(tmp_path):
    well, _ = load(las(tmp_path / "well", parameters="SAMPLE_INTERVAL. 10 :"))
    assert "needs a unit" in well.warnings[0]
    with pytest.raises(UsageError, match=r"--sample-interval.*--spacing"):
        _ = well.firings[0].geometry


def test_las3_with_several_tables(tmp_path):
    tops = "~Tops_Definition\nTOPN. :\nTOPT.M :\n~Tops_Data | Tops_Definition\nViking,1001\n"
    core = "~Core_Definition\nDEPT.M :\nRHOB.G/C3 :\n~Core_Data | Core_Definition\n999,2.1\n1004,2.6\n"
    well, traces = load(saved(tmp_path / "well", las_text(version="3.0", gap=",") + tops + core))
    assert_array_equal(traces, TRACES)
    assert_allclose(well.logs["RHOB"].values, 2.1 + (DEPTH - 999) / 10)


@pytest.mark.parametrize(
    ("old", "new", "error", "message"),
    [
        ("DEPT.M : Depth\n", "DEPT.M : Depth\nGR. :\n", InputError, "122 columns.*first line has 121"),
        ("WF2[7]", "WF2[77]", InputError, "WF2 are not numbered in an unbroken run"),
        ("DEPT.M", "DEPT.FT", UsageError, "--depth-unit"),
        ("DEPT.M", "TIME.S", InputError, "indexed by time"),
        ("~Parameter", "~Parameter\nSONICPROC_FORMAT. 2 :", InputError, "version 2.*Upgrade"),
    ],
)
def test_what_cannot_be_known_is_refused(tmp_path, old, new, error, message):
    with pytest.raises(error, match=message):
        load(saved(tmp_path / "well", las_text().replace(old, new)))


def test_a_stop_within_a_step_of_the_last_row_is_no_cut(tmp_path):
    text = las_text().replace("STOP.M 1002.75", "STOP.M 1002.95")
    assert not load(saved(tmp_path / "well", text))[0].damaged
