import dlisio
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from sonicproc.errors import InputError, UsageError
from tests.io.builders import DEPTH, FLAGS, TRACES, dlis, load, load_block
from tests.io.dlis_builder import logical_file, write_dlis
from tests.support import ricker

WIDE = np.random.default_rng(4).integers(-900, 900, (6, 8, 128)).astype(np.int16)
TDEP = ("TDEP", (600_000 - 60 * np.arange(6)).astype(np.float32), "0.1 in")
DSI = {
    "DSI4": (10.0, "us"),
    "DSI2": (40.0, "us"),
    "DDE4": (200.0, "us"),
    "MTXG": (186.0, "in"),
    "UTXG": (162.0, "in"),
}
DSI |= {f"RX{n + 1}G": (294.0 + 6 * n, "in") for n in range(8)}


@pytest.fixture
def dsi(tmp_path):
    def build(*channels, parameters=DSI, **style):
        return write_dlis(tmp_path / "well", logical_file({"60B": [TDEP, *channels]}, parameters, **style))

    return build


def test_dsi_names_and_geometry(dsi):
    projection = ("SPR4", WIDE[:, 0], None)
    well, traces = load(dsi(("PWF2", -WIDE, None), ("PWF4", WIDE, None), projection, unused=["PWF1", "PWFX"]))
    monopole, dipole = well.firings
    assert (monopole.name, monopole.source, dipole.name, dipole.source) == (
        "PWF4",
        "monopole",
        "PWF2",
        "dipole",
    )
    assert_allclose(monopole.offsets, 0.3048 * (9 + np.arange(8) / 2))
    assert_allclose([dipole.offsets[0], dipole.sample_interval, monopole.start_time], [3.3528, 40e-6, 200e-6])
    assert monopole.origins["sample_interval"] == "parameter DSI4"
    assert_allclose(well.depth, 0.3048 * np.linspace(4997.5, 5000, 6))
    assert (well.depth_unit, well.name, well.warnings) == ("ft", "TEST", ())
    assert_array_equal(traces, WIDE[::-1])


@pytest.mark.parametrize("style", [{}, {"per_record": 5}, {"as_ibm": ["TFWV01"]}])
def test_streaming_agrees_with_the_public_interface(tmp_path, style):
    path = dlis(tmp_path / "well", **style)
    with dlisio.dlis.load(path) as (file,):
        expected = file.frames[0].curves()["TFWV01"]
    assert_array_equal(expected, TRACES)
    assert_array_equal(load(path, top="1000.75")[1], expected[3:])


def test_flattened_array_and_word_count(dsi):
    _, traces = load(dsi(("PWF4", WIDE.reshape(6, -1), None), parameters=DSI | {"DWC4": 100}))
    assert_array_equal(traces, WIDE[::-1, :, :100])


def test_unknown_flattened_array_needs_its_receiver_count(dsi):
    path = dsi(("WAVE", WIDE.reshape(6, -1), None))
    assert load(path)[0].firings[0].receivers == 1
    with pytest.raises(UsageError, match="--receiver-count"):
        load(path, **FLAGS)
    assert_array_equal(load(path, receiver_count=8)[1], WIDE[::-1])


def test_a_channel_twice(dsi):
    path = dsi(("PWF4", WIDE, None), ("PWF4", -WIDE, None), TDEP)
    assert_array_equal(load(path)[1], WIDE[::-1])
    assert_array_equal(load(path, channel="pwf4#2")[1], -WIDE[::-1])


@pytest.mark.parametrize("shape", [(6, 4, 8, 128), (6, 32, 128), (6, 4096)])
def test_four_components(dsi, shape):
    four = np.stack([WIDE + n for n in range(4)], axis=1)
    path = dsi(("PWFX", four.reshape(shape), None), parameters=DSI | {"DSIX": (40.0, "us")})
    well, traces = load(path, "dipole_xy")
    assert [(f.source, f.component) for f in well.firings] == [
        ("dipole", c) for c in ("xx", "xy", "yx", "yy")
    ]
    assert "--components" in well.warnings[0]
    assert_array_equal(traces, four[::-1, 1])
    well, traces = load(path, "dipole_xy", components="xx,yy,yx,xy")
    assert_array_equal(traces, four[::-1, 3])
    assert not well.warnings


def test_gains_are_flagged_until_they_are_applied(dsi):
    factors = np.arange(48, dtype=np.float32).reshape(6, 8)
    gains = ("PWN4", factors, None), ("WFG4", np.full(6, 3.0), None)
    path = dsi(("PWF4", WIDE, None), ("PWF2", WIDE, None), *gains)
    assert [firing.unapplied_gain for firing in load(path)[0].firings] == [True, False]
    options = {"divide_by": "PWN4", "multiply_by": "WFG4"}
    assert not load(path, **options)[0].firings[0].unapplied_gain
    block = load_block(path, **options)
    assert_allclose(block.waveforms[:5], (3 * WIDE[1:] / factors[1:, :, None])[::-1], rtol=1e-6)
    assert block.live[5].tolist() == [False] + [True] * 7
    assert_array_equal(load(path, "dipole", **options)[1], WIDE[::-1])
    with pytest.raises(UsageError, match="Did you mean 'PWN4'"):
        load(path, divide_by="PWN44")


def test_start_times_by_frame_share_one_time_axis(dsi):
    starts = np.array([100.0, 100, 150, 134, -999.25, 300])
    times = 1e-6 * (starts[:, None, None] + 10 * np.arange(128) - 20 * np.arange(8)[:, None])
    block = load_block(dsi(("PWF4", ricker(times - 700e-6, 8e3), None), ("DDE4", starts, "us")))
    assert block.geometry.start_time == pytest.approx(100e-6)
    expected = ricker(block.geometry.times(148) - 20e-6 * np.arange(8)[:, None] - 700e-6, 8e3)
    assert block.live.all(axis=1).tolist() == [True, False, True, True, True, True]
    assert abs(block.waveforms[block.live.all(axis=1)] - expected).max() < 1e-4


def test_the_longest_pass_is_the_default(tmp_path):
    def one_pass(rows, samples):
        return logical_file({"F": [("TDEP", DEPTH[rows], "m"), ("WF", TRACES[rows, :, :samples], None)]})

    path = write_dlis(
        tmp_path / "well", one_pass(slice(4), 36) + one_pass(slice(12), 40) + one_pass(slice(6, 12), 40)
    )
    well, traces = load(path)
    assert "3 passes; the longest, pass 2" in well.warnings[0]
    assert_array_equal(traces, TRACES)
    assert_array_equal(load(path, **{"pass": 1})[1], TRACES[:4, :, :36])
    with pytest.raises(UsageError, match="no pass 4"):
        load(path, **{"pass": 4})


def test_other_frame_sets_give_firings_and_logs(tmp_path):
    fine = np.arange(4996, 5001, 0.1)
    frames = {
        "A": [TDEP, ("PWF4", WIDE, None)],
        "B": [TDEP, ("PWF2", WIDE, None)],
        "C": [("DEPT", fine, "ft"), ("HCAL", fine / 20, "mm")],
    }
    well, _ = load(write_dlis(tmp_path / "well", logical_file(frames, DSI | {"DFD": (10.0, "lbm/gal")})))
    assert [firing.name for firing in well.firings] == ["PWF4", "PWF2"]
    assert_allclose(well.logs["CALI"].si("length"), np.linspace(4997.5, 5000, 6) / 20e3)
    assert_allclose(well.logs["RHOMUD"].si("density"), 1198.264, rtol=1e-6)


def test_time_index_is_explained(tmp_path):
    channels = [("TIME", np.arange(12.0), "s"), ("TDEP", DEPTH, "m"), ("WF", TRACES, None)]
    path = write_dlis(tmp_path / "well", logical_file({"F": channels}, index_type="TIME"))
    with pytest.raises(InputError, match=r"indexed by time.*--depth-channel TDEP"):
        load(path)
    assert_array_equal(load(path, depth_channel="tdep")[0].depth, DEPTH)


def test_text_that_is_not_utf8_and_a_time_axis(tmp_path):
    well, _ = load(dlis(tmp_path / "well", well="Ærø 7", axis=(0.02, "ms")))
    assert well.name == "Ærø 7"
    assert well.firings[0].sample_interval == pytest.approx(20e-6)


def test_a_parameter_with_two_values_is_not_used(dsi):
    well, _ = load(dsi(("PWF4", WIDE, None), parameters=DSI | {"DSI4": ([10.0, 20.0], "us")}))
    assert well.firings[0].sample_interval is None
    assert "DSI4" in well.warnings[0]


def test_frames_after_a_broken_record_are_saved(tmp_path):
    records = logical_file({"F": [("TDEP", DEPTH, "m"), ("WF", TRACES, None)]})
    records[-6] = b"\x07" * 9 + records[-6][9:]
    well, traces = load(write_dlis(tmp_path / "well", records))
    assert well.damaged
    assert_array_equal(traces, np.delete(TRACES, [5, 6], axis=0))


@pytest.mark.parametrize(("lost", "padding"), [(0, 5000), (1, 0), (3, 5000)])
def test_cut_between_records_and_zero_padding(tmp_path, lost, padding):
    records = logical_file({"F": [("TDEP", DEPTH, "m"), ("WF", TRACES, None)]})
    well, traces = load(
        write_dlis(tmp_path / "well", [*records[: len(records) - lost], bytes(padding)]), **FLAGS
    )
    assert well.damaged == (lost > 0)
    assert_array_equal(traces, TRACES[: 12 - lost])


def test_a_count_that_runs_out_of_its_record_is_damage(tmp_path):
    """dlisio would crash on it."""
    path = dlis(tmp_path / "well", parameters={"BS": (8.5, "in")})
    path.write_bytes(path.read_bytes().replace(b"BS\x2f\x01\x07\x02in", b"BS\x2f\xcf\xff\xff\xff\x07"))
    well, traces = load(path)
    assert well.damaged
    assert_array_equal(traces, TRACES)


def test_an_absurd_dimension_is_refused(tmp_path):
    with pytest.raises(InputError, match="the limit is"):
        load(dlis(tmp_path / "well", shapes={"TFWV01": [10**8, 10**6]}))
