"""Which channels are waveforms, and who has the last word on their geometry."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from sonicproc.errors import InputError, UsageError
from sonicproc.io.presets import built_in
from tests.io.builders import DEPTH, TRACES, dlis, dlis_by_receiver, load, saved
from tests.io.dlis_builder import logical_file, write_dlis

PRESET = (
    "firings:\n  - channels: TFWV01\n    source: stoneley\n    sample_interval: 8us\n    offsets: 1m,2m,3m\n"
)


def with_channels(path, channels, parameters=None):
    members = [("TDEP", DEPTH, "m"), *((name, values, None) for name, values in channels.items())]
    return write_dlis(path, logical_file({"F": members}, parameters))


def test_flags_beat_the_file_which_beats_a_preset(tmp_path):
    tool = str(saved(tmp_path / "mine.yaml", PRESET))

    def geometry(parameters=None, **options):
        firing = load(dlis(tmp_path / "well", parameters=parameters), tool=tool, **options)[0].firings[0]
        return [firing.source, round(firing.sample_interval * 1e6), *firing.offsets]

    stated = {"SAMPLE_INTERVAL": (12.0, "us"), "OFFSETS": ([2.0, 2.5, 4.0], "m")}
    assert geometry() == ["stoneley", 8, 1, 2, 3]
    assert geometry(stated) == ["stoneley", 12, 2, 2.5, 4]
    assert geometry(stated, sample_interval="5us", offset="3m", source="dipole") == ["dipole", 5, 3, 3.5, 5]
    assert geometry(stated, spacing="1m") == ["stoneley", 12, 2, 3, 4]


def test_a_preset_gives_a_sample_interval_only_when_named(tmp_path):
    path = with_channels(tmp_path / "well", {"PWF4": TRACES[:, [0] * 8]})
    assert load(path)[0].firings[0].sample_interval is None
    assert load(path, tool="DSI")[0].firings[0].sample_interval == pytest.approx(10e-6)


@pytest.mark.parametrize(
    ("receivers", "parameter", "feet", "order"),
    [(4, "DSI0", [8, 10, 10, 12], [1, 0, 3, 2]), (2, "DSIN", [3, 5], [1, 0]), (8, "DSI0", None, range(8))],
)
def test_tools_are_recognised_by_channels_and_parameters(tmp_path, receivers, parameter, feet, order):
    traces = TRACES[:, :1] + np.arange(receivers, dtype=np.int16)[:, None]
    well, samples = load(
        dlis_by_receiver(tmp_path / "well", traces=traces, parameters={parameter: (5.0, "us")})
    )
    offsets = well.firings[0].offsets
    assert (offsets and [round(offset / 0.3048, 6) for offset in offsets]) == feet
    assert well.firings[0].sample_interval == pytest.approx(5e-6)
    assert_array_equal(samples, traces[:, order])


@pytest.mark.parametrize(
    ("channel", "names", "interval"),
    [("WF", ["DSI4"], 5e-6), ("WF", ["DSI4", "DSI2"], None), ("PWF2", ["DSI0"], None)],
)
def test_an_interval_that_may_be_another_firing_s_is_not_used(tmp_path, channel, names, interval):
    path = with_channels(tmp_path / "well", {channel: TRACES}, dict.fromkeys(names, (5.0, "us")))
    assert load(path)[0].firings[0].sample_interval == pytest.approx(interval)


def test_a_named_tool_fits_channels_of_any_name(tmp_path):
    path = dlis(tmp_path / "well")
    assert_allclose(load(path, tool="slim-60-20")[0].firings[0].offsets, [0.6, 0.8, 1])
    with pytest.raises(UsageError, match="no monopole firing with the 3 receivers"):
        load(path, tool="dsi")
    with pytest.raises(UsageError, match="Did you mean 'dsi'"):
        load(path, tool="dsii")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PRESET.replace("offsets", "ofsets"), "line 5.*'offsets'"),
        ("version: 2\n" + PRESET, "line 1.*upgrade"),
    ],
)
def test_a_wrong_preset_names_its_line(tmp_path, text, message):
    with pytest.raises(UsageError, match=message):
        load(dlis(tmp_path / "well"), tool=str(saved(tmp_path / "mine.yaml", text)))


def test_the_built_in_presets_load():
    assert list(built_in()) == ["dsi", "dslt", "lss", "slim-60-20"]


def test_two_runs_of_numbers_are_not_one_array(tmp_path):
    channels = {f"WF{mode}{r + 1}": mode * TRACES[:, r] for mode in (1, 2) for r in range(3)}
    path = with_channels(tmp_path / "well", channels)
    with pytest.raises(UsageError, match="WF11-WF13, WF21-WF23"):
        load(path)
    assert_array_equal(load(path, channel="WF21-WF23")[1], 2 * TRACES)
    assert_array_equal(load(path, channel="WF13,WF11")[1], TRACES[:, [2, 0]])


def test_a_missing_receiver_is_not_closed_up(tmp_path):
    path = with_channels(tmp_path / "well", {f"WF{r}": TRACES[:, 0] for r in (1, 2, 4)})
    with pytest.raises(UsageError, match="--channel"):
        load(path)


def test_other_arrays_are_not_waveforms(tmp_path):
    assert [
        f.name for f in load(with_channels(tmp_path / "a", {"IMG": -TRACES, "WF": TRACES}))[0].firings
    ] == ["WF"]
    with pytest.raises(InputError, match=r"no waveforms.*T2DIST.*--channel"):
        load(with_channels(tmp_path / "b", {"T2DIST": TRACES[:, 0]}))


def test_offsets_must_fit_the_receivers(tmp_path):
    with pytest.raises(UsageError, match=r"2 values.*3 receivers"):
        load(dlis(tmp_path / "well"), offsets="1m,2m")


@pytest.mark.parametrize(
    ("channel", "stated", "source"),
    [
        ("WF_QUAD", None, "quadrupole"),
        ("WF_QUADRANT", None, "monopole"),
        ("WF", "Quadrupole", "quadrupole"),
        ("WF_DIP", "hexapole", "dipole"),
    ],
)
def test_the_kind_of_source_is_stated_or_named(tmp_path, channel, stated, source):
    parameters = {f"{channel}_SOURCE": (stated, "")} if stated else None
    well = load(with_channels(tmp_path / "well", {channel: TRACES}, parameters))[0]
    assert well.firings[0].source == source
    assert any("(hexapole) was not used" in warning for warning in well.warnings) == (stated == "hexapole")
