import io
import sys
from pathlib import Path

import numpy as np
import pytest

import sonicproc
from tests.support import ARRAY, plane_wave
from tests.toys import GEOMETRY, toy_well

pytestmark = pytest.mark.usefixtures("toy_steps")


def test_every_public_name_is_there_and_no_other():
    assert all(getattr(sonicproc, name).__name__ == name for name in sonicproc.__all__)
    assert not hasattr(sonicproc, "run_chain")


def test_open_well_takes_the_input_keys():
    with sonicproc.open_well(toy_well("well.h5"), top="1001m") as recording:
        block = recording.read(recording.well.firing("monopole"), np.array([0]))
    assert block.waveforms[0, 0, :2].tolist() == [108, 92]
    assert block.geometry.offsets == GEOMETRY.offsets
    with pytest.raises(sonicproc.UsageError, match=r"unknown key 'topp'\. Did you mean 'top'"):
        sonicproc.open_well("well.h5", topp=1)


def test_a_chain_is_a_list_a_dict_or_a_file_and_nothing_is_printed(capsys):
    toy_well("well.h5", frames=3)
    Path("chain.yaml").write_text("steps: [level]")
    for chain in (["level"], {"steps": ("level",)}, "chain.yaml", Path("chain.yaml")):
        log = sonicproc.process("well.h5", chain, settings={"level.gain": 2})
        assert log["LEVEL"].tolist() == [2, 4, 6]
    assert capsys.readouterr() == ("", "")


def test_write_log_follows_the_extension_and_spares_the_well():
    log = sonicproc.process(toy_well("well.las", frames=3), ["level"])
    sonicproc.write_log(log, "out.csv")
    sonicproc.write_log(log, stream := io.StringIO(), "csv")
    assert stream.getvalue() == Path("out.csv").read_text()
    assert stream.getvalue().startswith("DEPT,LEVEL,")
    with pytest.raises(sonicproc.UsageError, match="would replace an input"):
        sonicproc.write_log(log, "well.las")
    with pytest.raises(sonicproc.UsageError, match="no format 'xls'"):
        sonicproc.write_log(log, stream, "xls")


def test_a_log_is_a_read_only_mapping():
    log = sonicproc.process(toy_well("well.h5", frames=3), ["level"])
    assert ("LEVEL" in log, "DTCO" in log, log.get("DTCO"), len(log)) == (True, False, None, 3)
    assert list(dict(log)) == ["LEVEL", "LEVEL_QC", "BADRX"]
    assert log in [sonicproc.process("well.h5", ["level"]), log]
    assert repr(log) == "<Log of 'TEST': 3 rows, 1000.00 to 1000.30 m, 3 curves: LEVEL LEVEL_QC BADRX>"
    with pytest.raises(TypeError):
        log["LEVEL"] = log["BADRX"]


def test_pandas_and_xarray_get_copies_with_units_and_arrays(monkeypatch):
    log = sonicproc.process(
        toy_well("well.h5", frames=3), [{"level": {"axis_length": 2}}], arrays="arrays.h5"
    )
    frame, dataset = log.to_pandas(), log.to_xarray()
    assert (frame.loc[1000.0, "LEVEL"], frame.attrs["units"]["LEVEL"]) == (1, "us/ft")
    assert dataset["level_levels"].sel(level_levels_slowness=200).values.tolist() == [1, 2, 3]
    frame.iloc[0, 0] = dataset["LEVEL"][0] = 7
    assert log["LEVEL"][0] == 1
    with pytest.raises(sonicproc.InputError, match="its depths are not the log's"):
        sonicproc.process(toy_well("other.h5", frames=4), ["level"]).to_xarray("arrays.h5")
    with pytest.raises(sonicproc.InputError, match="cannot read the arrays"):
        log.to_xarray("well.h5")
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(sonicproc.UsageError, match=r"pip install 'sonicproc\[pandas\]'"):
        log.to_pandas()


def test_waveforms_in_memory_are_ordered_cut_and_left_unchanged():
    traces = np.array([plane_wave(each * 1e-6 / 0.3048, 10e3) for each in (90, 80, 70, 60)])
    before, depth = traces.copy(), [4000, 3000, 2000, 1000]
    held = sonicproc.Waveforms(depth, "ft", {"monopole": (traces, ARRAY)}, {"GR": ([4, 3, 2, 1], "gAPI")})
    log = sonicproc.process(held, settings={"input.top": "2000ft", "output.keep": "GR"})
    np.testing.assert_allclose(log["DTCO"], [70, 80, 90], rtol=0.01)
    assert (log.depth.round(6).tolist(), log["GR"].tolist()) == ([2000, 3000, 4000], [2, 3, 4])
    np.testing.assert_array_equal(traces, before)


@pytest.mark.parametrize(
    ("name", "shape", "geometry", "message"),
    [
        ("WF1", (2, 8, 64), ARRAY, "no kind of source"),
        ("monopole", (3, 8, 64), ARRAY, "each of the 2 depths"),
        ("monopole", (2, 64, 8), ARRAY, "64 receivers and 8 offsets"),
        ("monopole", (2, 8, 64), sonicproc.Geometry(10, ARRAY.offsets), "seconds and metres"),
    ],
)
def test_waveforms_in_memory_that_make_no_sense(name, shape, geometry, message):
    with pytest.raises(sonicproc.UsageError, match=f"^waveforms in memory: .*{message}"):
        sonicproc.process(sonicproc.Waveforms([1, 2], "m", {name: (np.ones(shape), geometry)}))
