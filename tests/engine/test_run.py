from dataclasses import replace
from pathlib import Path

import h5py
import numpy as np
import pytest

from sonicproc import Curve, InputError, UsageError, open_well, process, summarise
from sonicproc.engine.conditioning import conditioning_for
from sonicproc.engine.config import Config
from sonicproc.engine.finishing import add_curves
from sonicproc.engine.summary import BadReceiver, CurveShare
from sonicproc.io.yaml_file import parse_yaml
from sonicproc.version import VERSION
from tests import toys
from tests.toys import toy_well

pytestmark = pytest.mark.usefixtures("toy_steps")
RAMP = np.arange(1.0, 41)


@pytest.fixture
def well():
    logs = {"GR": (RAMP + 50, "gAPI"), "LEVEL": (RAMP * 3, "us/ft")}
    return toy_well(Path("well.h5"), firings=("monopole", "dipole"), depth=1000 + RAMP, curves=logs)


def header(log):
    return {item.name: item.value for item in log.parameters}


@pytest.mark.parametrize(
    ("steps", "expected"),
    [
        (["level"], RAMP),
        (["amplify", "level"], 2 * (100 + RAMP)),
        (["standard", "amplify", "level"], 2 * RAMP),
        ([{"amplify": {"firing": "monopole"}}, "level"], 2 * (100 + RAMP)),
        ([{"amplify": {"firing": "dipole"}}, "level"], RAMP),
        (["level", "amplify", {"level": {"suffix": "_B"}}], RAMP),
    ],
)
def test_stated_conditioning_replaces_the_standard_where_it_applies(well, steps, expected):
    np.testing.assert_array_equal(process(well, steps)["LEVEL"], expected)


@pytest.mark.parametrize(
    ("member", "firing", "expected"),
    [
        ("{}", "monopole", ["dc", "mend"]),
        ("{band: 2kHz:9kHz}", "monopole", ["dc", "bandpass", "mend"]),
        ("{band: 2kHz:9kHz, firing: monopole}", "dipole", ["dc", "mend"]),
    ],
)
def test_standard_is_the_steps_own_plus_the_members_that_were_set(well, member, firing, expected):
    text = f"steps: [{{standard: {{bandpass: {member}}}}}, level]"
    chain = Config.of(parse_yaml(text, "chain")).chain_for(well)
    with open_well(well) as recording:
        links = conditioning_for(
            recording.well.firing(firing), recording.well, chain.steps[:1], ("dc", "mend")
        )
    assert [link.name for link in links] == expected


def test_conditioning_for_a_misspelt_firing_is_not_passed_over_in_silence(well):
    (warning,) = process(well, [{"amplify": {"firing": "dipol"}}, "level"]).warnings
    assert "amplify was not applied" in warning and "'dipole'" in warning


def test_steps_share_results_and_merge_their_bad_receivers(well):
    log = process(well, [{"level": {"bad": 5, "gain": 3}}, "double"])
    np.testing.assert_array_equal(log["DOUBLE"], 6 * RAMP)
    log = process(well, [{"level": {"bad": 5}}, {"level": {"suffix": "_B", "bad": 2}}])
    assert summarise(log).bad_receivers == (BadReceiver(1, 40), BadReceiver(2, 40), BadReceiver(3, 40))


def test_badrx_is_merged_by_or():
    curves = {"BADRX": Curve("BADRX", np.array([1, 3, np.nan, np.nan]))}
    add_curves(curves, {"BADRX": Curve("BADRX", np.array([4, 1, 2, np.nan]))})
    np.testing.assert_array_equal(curves["BADRX"].values, [5, 3, 2, np.nan])


def test_two_steps_with_one_curve_are_refused_before_any_work():
    sour = toy_well(Path("sour.h5"), name="SOUR")
    with pytest.raises(UsageError, match=r"^sour.h5: .*both write the curve LEVEL.*suffix"):
        process(sour, ["level", "level"])
    with pytest.raises(InputError, match=r"^sour.h5: the frames are sour"):
        process(sour, ["level"], arrays="arrays.h5")
    assert [path.name for path in Path().iterdir()] == ["sour.h5"]


def test_missing_geometry_names_the_well(well):
    with h5py.File(well, "r+") as file:
        del file["monopole"].attrs["sample_interval_us"]
    with pytest.raises(UsageError, match=r"^well.h5: .*--sample-interval"):
        process(well, ["level"])


def test_the_header_has_what_was_given_defaulted_and_chosen(well):
    log = process(well, ["amplify", {"level": {"gain": 2}}], settings={"input.top": 1011})
    expected = {
        "VERSION": VERSION,
        "INPUT": str(well.resolve()),
        "INPUT_TOP": "1011",
        "MONOPOLE_OFFSETS": "3m,3.5m,4m",
        "AMPLIFY_BY_MONOPOLE": "2.0",
        "LEVEL_CONDITIONING_MONOPOLE": "amplify",
        "LEVEL_GAIN": "2.0",
        "LEVEL_WINDOW": "300us",
        "LEVEL_HIGHEST": "560",
    }
    assert expected.items() <= header(log).items()


def test_kept_logs_and_slowness_units(well):
    settings = {"output.keep": "gr,LEVEL", "output.slowness_unit": "us/m"}
    log = process(well, ["level"], settings=settings, arrays="arrays.h5")
    np.testing.assert_allclose(log["GR"], RAMP + 50)
    np.testing.assert_allclose(log["LEVEL"], RAMP / 0.3048)
    np.testing.assert_allclose(log["LEVEL_IN"], 3 * RAMP / 0.3048)
    assert [log.curves[name].unit for name in ("GR", "LEVEL", "LEVEL_IN")] == ["gAPI", "us/m", "us/m"]
    with h5py.File("arrays.h5") as arrays:
        np.testing.assert_allclose(arrays["level/levels/slowness"], [100 / 0.3048, 200 / 0.3048])
        np.testing.assert_allclose(arrays["level/levels/values"][:, 0], RAMP / 0.3048, rtol=1e-6)
        assert arrays["level/levels/slowness"].attrs["units"] == "us/m"
    with pytest.raises(UsageError, match=r"no log 'GRR' to keep\. Did you mean 'GR'"):
        process(well, ["level"], settings={"output.keep": "GRR"})


def test_the_summary_counts_picks_that_are_present_and_unflagged(well):
    Path("offset.txt").write_text("-10")
    level = {"offset_file": "offset.txt", "trust_below": 21, "suffix": "_B"}
    summary = summarise(process(well, [{"level": level}, "double"]))
    assert summary.curves == (CurveShare("LEVEL_B", 30 / 40, 20 / 40),)
    assert (summary.frames, summary.top, summary.bottom) == (40, 1001, 1040)
    assert summary.assumptions == ("a gain of 1",)


@pytest.mark.parametrize("padding", [2, 64])
def test_zones_change_their_own_frames_for_every_step_from_there_on(well, monkeypatch, padding):
    monkeypatch.setattr("sonicproc.engine.zones.PADDING_FRAMES", padding)
    monkeypatch.setattr("sonicproc.engine.conditioning.SAMPLE_FRAMES", 4)
    zones = [
        {"top": 1011, "bottom": "1020m", "set": {"level.gain": 10}},
        {"top": f"{1031 / 0.3048}ft", "set": {"amplify.by": 3}},
        {"top": 1020, "bottom": 1022, "set": {"level.gain": 7, "level.axis_length": 3}},
    ]
    chain = {"steps": ["standard", {"amplify": {"by": 1}}, "level", "double"], "zones": zones}
    log = process(well, chain, arrays="arrays.h5")
    gain = np.repeat([1, 10, 7, 1, 3], [10, 9, 3, 8, 10])
    np.testing.assert_array_equal(log["LEVEL"], gain * RAMP)
    np.testing.assert_array_equal(log["DOUBLE"], 2 * gain * RAMP)
    assert {"ZONE1": "1011 to 1020m", "ZONE1_LEVEL_GAIN": "10.0", "LEVEL_GAIN": "1.0"}.items() <= header(
        log
    ).items()
    assert "from 1011 to 1020m: a gain of 10" in log.assumptions
    with h5py.File("arrays.h5") as arrays:
        np.testing.assert_array_equal(arrays["level/levels/values"][gain != 7, 0], (gain * RAMP)[gain != 7])
        np.testing.assert_array_equal(
            arrays["zone3/level/levels/values"][:, 2], np.where(gain == 7, 7 * RAMP, np.nan)
        )


@pytest.mark.parametrize(
    ("limits", "message"), [([(1001, 1020), (1019, 1030)], "overlap"), ([(1020, 1010)], "is empty")]
)
def test_zones_that_make_no_sense_are_refused(well, limits, message):
    zones = [{"top": top, "bottom": bottom, "set": {"level.gain": 2}} for top, bottom in limits]
    with pytest.raises(UsageError, match=message):
        process(well, {"steps": ["level"], "zones": zones})


def test_a_zone_outside_the_well_is_a_warning(well):
    log = process(well, {"steps": ["level"], "zones": [{"top": 3000, "set": {"level.gain": 2}}]})
    np.testing.assert_array_equal(log["LEVEL"], RAMP)
    assert log.warnings == ("the zone from 3000 to the bottom holds no frame of this well",)


def test_curves_that_are_named_from_the_data_keep_their_names_in_a_zone(well, monkeypatch):
    def run(parameters, context):
        return [Curve(f"OF_{len(context.well.depth)}", np.full(len(context.well.depth), parameters.gain))]

    monkeypatch.setattr("tests.toys.LEVEL", replace(toys.LEVEL, run=run))
    monkeypatch.setattr("sonicproc.engine.zones.PADDING_FRAMES", 2)
    monkeypatch.setattr("sonicproc.engine.conditioning.SAMPLE_FRAMES", 4)
    log = process(well, {"steps": ["level"], "zones": [{"top": 1031, "set": {"level.gain": 2}}]})
    assert {name: log[name].tolist() for name in log.curves} == {"OF_40": [1] * 30 + [2] * 10}


def test_a_zone_takes_its_defaults_from_the_whole_wells_sample(monkeypatch):
    def run(parameters, context):
        sample = context.sample(context.well.firings[0], ("dc",))
        levels, depth = sample.waveforms.max(axis=(1, 2)), context.well.depth
        np.testing.assert_array_equal(depth[sample.rows], levels)
        return [Curve("LEVEL", np.full(len(depth), parameters.gain * levels.mean()))]

    monkeypatch.setattr("tests.toys.LEVEL", replace(toys.LEVEL, run=run))
    long_well = toy_well("long.h5", frames=471, depth=np.arange(1.0, 472))
    log = process(long_well, {"steps": ["level"], "zones": [{"top": 462, "set": {"level.gain": 2}}]})
    assert log["LEVEL"].tolist() == [236] * 461 + [2 * 236] * 10


def test_a_sum_along_the_well_runs_through_the_zones_results(well, monkeypatch):
    monkeypatch.setattr("sonicproc.engine.zones.PADDING_FRAMES", 2)
    monkeypatch.setattr("sonicproc.engine.conditioning.SAMPLE_FRAMES", 4)
    zones = [
        {"top": 1011, "bottom": 1020, "set": {"level.gain": 2}},
        {"top": 1031, "set": {"total.plus": 0.5}},
    ]
    log = process(well, {"steps": ["level", "total"], "zones": zones})
    expected = np.cumsum(RAMP * np.repeat([1, 2, 1], [10, 10, 20])) + np.repeat([0, 0.5], [30, 10])
    np.testing.assert_array_equal(log["TOTAL"], expected)


def test_a_curve_keeps_its_qc_and_error_through_suffixes_zones_units_and_keeping():
    logs = dict.fromkeys(("LEVEL_B", "LEVEL_QC_B", "LEVEL_ERR_B", "DT", "DT_QC"), (RAMP, ""))
    chain = {
        "steps": [{"level": {"suffix": "_B"}}],
        "zones": [{"top": 1003, "set": {"level.gain": 2}}],
        "output": {"slowness_unit": "us/m", "keep": ["LEVEL_B", "LEVEL_QC_B", "LEVEL_ERR_B", "DT"]},
    }
    log = process(toy_well(Path("well.h5"), curves=logs), chain)
    links = {name: (curve.quality, curve.error) for name, curve in log.curves.items() if curve.quality}
    assert links == {"LEVEL_B": ("LEVEL_QC_B", None), "LEVEL_B_IN": ("LEVEL_QC_B_IN", "LEVEL_ERR_B")}
    assert [share.name for share in summarise(log).curves] == ["LEVEL_B", "LEVEL_B_IN"]
