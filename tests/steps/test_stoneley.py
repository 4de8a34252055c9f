"""`stoneley` on wells from a finite-element waveguide, whose fractures and flow are known."""

import csv
import io

import h5py
import numpy as np
import pytest

import sonicproc
from sonicproc.engine import context
from sonicproc.errors import UsageError
from sonicproc.methods.stoneley.quality import Doubt
from sonicproc.model import Geometry
from sonicproc.steps.flags import MEANINGS
from tests import waveguide
from tests.support import write_well
from tests.waveguide import ARRAY, FLAGS, Bed, waveguide_well

HOLE = {"tool_diameter": "3.625in", "mud_slowness": "206us/ft", "mud_density": "1.15g/cm3"}
SAND = {"dtco": 80, "dtsm": 135, "density": 2300, "porosity": 0.2}
# A step in the hole, a cave, a slow bed and two sands, with fractures between them.
BEDS = [
    Bed(0, diameter=10.5),
    Bed(1004),
    Bed(1012, diameter=12),
    Bed(1012.6),
    Bed(1019, 105, 205, 2400, porosity=0.12),
    Bed(1023, **SAND, mobility=100),
    Bed(1026),
    Bed(1029, **SAND, mobility=800),
    Bed(1031.5),
]
FRACTURES = [(1008.0, 5e-3), (1016.0, 1.5e-3), (1021.0, 3e-3)]
DEPTH = 1000 + 0.1524 * np.arange(230)
SHORT = {"beds": BEDS, "fractures": FRACTURES, "depth": DEPTH[30:100]}  # one fracture and the cave


def processed(path, settings=None, **options):
    return sonicproc.process(path, [{"stoneley": HOLE | options}], settings=settings, jobs=1)


def at(log, name, depth):
    return log[name][np.abs(log.depth - depth).argmin()]


def between(log, top, bottom):
    return (log.depth > top) & (log.depth < bottom)


def has(log, name, doubt):
    return log[f"{name}_QC"].astype(int) & doubt > 0


def assert_fractures(log, fractures, within=0.2):
    found = log["FRACTURE_APERTURE"] > 0
    np.testing.assert_allclose(log.depth[found], [depth for depth, _ in fractures], atol=0.2)
    np.testing.assert_allclose(log["FRACTURE_APERTURE"][found], [1e3 * h for _, h in fractures], rtol=within)


@pytest.fixture(scope="module")
def well(tmp_path_factory):
    path = tmp_path_factory.mktemp("stoneley") / "well.h5"
    waveguide_well(path, BEDS, FRACTURES, DEPTH)
    return path


@pytest.fixture(scope="module")
def log(well):
    return sonicproc.process(well, [{"stoneley": HOLE}], jobs=1, arrays=well.with_name("arrays.h5"))


def test_fractures_are_found_and_sized_and_caves_and_beds_are_not(log):
    assert_fractures(log, FRACTURES)
    assert (log["FRACTURE_APERTURE_QC"] == 0).all() and np.median(log["FRACTURE_LIMIT"]) < 0.5
    assert np.array_equal(np.isfinite(log["FRACTURE_APERTURE_ERR"]), log["FRACTURE_APERTURE"] > 0)


def test_coefficients_are_those_of_closed_forms(log):
    omega = np.array([2 * np.pi * 850.0])
    wide, usual = (waveguide.area_of(bed) * waveguide.wavenumber(omega, bed)[0] for bed in BEDS[:2])
    step = abs((wide - usual) / (wide + usual))
    y = waveguide.fracture_inflow(omega, BEDS[1], 5e-3)[0] / (-2j * usual)
    assert at(log, "REFLECTION", 1004) == pytest.approx(step, rel=0.12)
    assert at(log, "REFLECTION_MODEL", 1004) == pytest.approx(step, rel=0.15)
    assert at(log, "TRANSMISSION", 1004) == pytest.approx(np.sqrt(1 - step**2), abs=0.02)
    assert at(log, "REFLECTION", 1008) == pytest.approx(abs(y / (1 + y)), rel=0.12)
    assert at(log, "TRANSMISSION", 1008) == pytest.approx(abs(1 / (1 + y)), abs=0.03)
    assert at(log, "REFLECTION_MODEL", 1008) < 0.005 and at(log, "REFLECTION", 1006) < 0.03


def test_each_arm_of_a_chevron_is_in_its_own_array(log):
    """The source is below, so an echo from above the receivers comes down, and one from below it comes up."""
    with h5py.File(log.arrays) as file:
        direct, up, down = (file[f"stoneley/{name}/values"][:] for name in ("direct", "upgoing", "downgoing"))
    slowness = waveguide.wavenumber(np.array([5000.0]), BEDS[1])[0].real / 5000
    for row, arm, other, distance in [
        (97, down, up, DEPTH[97] - ARRAY.positions[0] - 1012.6),
        (44, up, down, 1012 - DEPTH[44] - ARRAY.centre),
    ]:
        echo = np.abs(direct[row]).argmax() + round(2 * distance * slowness / ARRAY.sample_interval)
        window = slice(echo - 10, echo + 20)
        assert np.abs(arm[row, window]).max() > max(0.15, 2 * np.abs(other[row, window]).max())


def test_mobility_is_that_of_the_sands_and_none_elsewhere(log):
    for top, bottom, mobility in [(1023.6, 1025.4, 100), (1029.6, 1030.9, 800)]:
        rows = between(log, top, bottom)
        np.testing.assert_allclose(log["MOBILITY"][rows], mobility, rtol=0.3)
        assert (log["MOBILITY_QC"][rows] == 0).all() and (log["FLOW_LOSS"][rows] > 0.3).all()
    tight = between(log, 1000, 1022.3) & (log["MOBILITY_QC"] == 0)
    assert tight.sum() > 80 and (log["MOBILITY"][tight] < 20).all()
    assert has(log, "MOBILITY", Doubt.ROUGH_HOLE)[between(log, 1012, 1012.6)].all()
    assert has(log, "MOBILITY", Doubt.FRACTURED)[between(log, 1007.7, 1008.3)].all()
    assert any("mudcake" in text for text in log.assumptions)


def test_flow_is_less_certain_within_a_wavelength_of_a_soft_bed(tmp_path, monkeypatch):
    beds = [Bed(0), Bed(1004, **SAND, mobility=300), Bed(1010, 120, 235, 2300, porosity=0.15), Bed(1013)]
    waveguide_well(tmp_path / "well.h5", beds, [], DEPTH[:110])
    log = processed(tmp_path / "well.h5")
    monkeypatch.setattr("sonicproc.methods.stoneley.permeability._spill", lambda well, error: 1)
    alone = processed(tmp_path / "well.h5")
    np.testing.assert_array_equal(log["MOBILITY"], alone["MOBILITY"])
    wider = log["MOBILITY_ERR"] / alone["MOBILITY_ERR"]
    assert (wider[between(log, 1009, 1009.5)] > 1.2).all() and (wider[between(log, 1006, 1007)] < 1.1).all()


def test_results_depend_on_neither_blocks_nor_jobs(well, log, monkeypatch):
    monkeypatch.setattr(context, "BLOCK_SAMPLES", 1)
    monkeypatch.setattr(context, "_FRAMES_PER_MARGIN", 1)
    again = sonicproc.process(well, [{"stoneley": HOLE}], jobs=2)
    for name in log:
        np.testing.assert_allclose(again[name], log[name], rtol=1e-4, atol=1e-6, err_msg=name)


def test_a_zone_has_its_own_fluid_and_the_same_fractures(well, log):
    zone = {"top": "1020m", "bottom": "1025m", "set": {"stoneley.fluid_viscosity": "3cP"}}
    zoned = sonicproc.process(well, {"steps": [{"stoneley": HOLE}], "zones": [zone]}, jobs=1)
    assert_fractures(zoned, FRACTURES)
    assert at(zoned, "PERM", 1024.5) == pytest.approx(3 * at(log, "PERM", 1024.5), rel=0.1)
    assert at(zoned, "PERM", 1030) == at(log, "PERM", 1030) == pytest.approx(at(log, "MOBILITY", 1030))


def test_stated_tight_beds_set_the_zero(well):
    log = processed(well, {"input.top": "1022m"}, tight_beds="1023.6m:1025.4m")
    assert at(log, "MOBILITY", 1024.5) == 0 and 200 < at(log, "MOBILITY", 1030.2) < 700
    log = processed(well, {"input.top": "1030m"}, tight_beds=[["900m", "950m"]])
    assert np.isnan(log["MOBILITY"]).all() and "--tight-beds holds under 5 frames" in log.warnings[0]
    assert has(log, "MOBILITY", Doubt.NO_TIGHT_BED).all()


def test_another_tool_with_its_source_above_and_uneven_frames(tmp_path):
    depth = 1005 + np.cumsum(np.random.default_rng(0).uniform(0.1, 0.26, 50))
    geometry = Geometry(32e-6, (1.8, 2.05, 2.25, 2.6))
    waveguide_well(
        tmp_path / "w.h5", BEDS, FRACTURES, depth, geometry=geometry, frequency=1200, source_below=False
    )
    assert_fractures(processed(tmp_path / "w.h5", {"input.source_above": True}), FRACTURES[:1])


def test_without_a_caliper_every_fracture_is_flagged(tmp_path):
    waveguide_well(tmp_path / "w.h5", **SHORT, leave_out=["CALI"])
    log = processed(tmp_path / "w.h5")
    assert log["FRACTURE_APERTURE"][between(log, 1007.7, 1008.3)].max() == pytest.approx(5, rel=0.3)
    assert has(log, "FRACTURE_APERTURE", Doubt.NO_CALIPER)[log["FRACTURE_APERTURE"] > 0].all()
    assert any("without a caliper" in text for text in log.warnings)


def test_bad_frames_and_gaps_in_logs_are_flagged_and_do_no_harm(tmp_path):
    def spoil(waves, curves):
        waves[:, 2], waves[10], waves[:, 5] = 0, 0, -waves[:, 5]
        waves[30] = np.random.default_rng(0).standard_normal(waves[30].shape)
        curves["DTSM"][0][60:64] = np.nan

    waveguide_well(tmp_path / "w.h5", **SHORT, change=spoil)
    log = processed(tmp_path / "w.h5")
    assert_fractures(log, FRACTURES[:1])
    assert np.flatnonzero(has(log, "MOBILITY", Doubt.LOW_SIGNAL) & np.isnan(log["PERM"])).tolist() == [10, 30]
    assert np.flatnonzero(has(log, "MOBILITY", Doubt.DOUBTFUL_LOGS)).tolist() == [60, 61, 62, 63]
    assert np.median(log["BADRX"]) == 4 + 32


def test_logs_that_are_off_depth_are_reported(tmp_path):
    def shift(waves, curves):
        curves |= {
            name: (np.append(values[4:], values[-4:]), unit) for name, (values, unit) in curves.items()
        }

    waveguide_well(tmp_path / "w.h5", BEDS, (), DEPTH[:150], change=shift)
    (warning,) = processed(tmp_path / "w.h5").warnings
    assert float(warning.split()[3]) == pytest.approx(0.61, abs=0.08) and "m below the logs'" in warning


def test_stations_give_mobility_but_no_echoes(tmp_path):
    beds = [Bed(0), Bed(1040, **SAND, mobility=200)]
    waveguide_well(
        tmp_path / "w.h5", beds, depth=np.array([1000.0, 1004, 1008, 1012, 1016, 1020, 1050, 1054])
    )
    log = processed(tmp_path / "w.h5")
    np.testing.assert_allclose(log["MOBILITY"], [0] * 6 + [200] * 2, rtol=0.3)
    for name in ("REFLECTION", "TRANSMISSION", "FRACTURE_APERTURE"):
        assert np.isnan(log[name]).all() and has(log, name, Doubt.SPARSE_FRAMES).all()


def test_a_short_record_and_soft_rock_are_flagged(tmp_path):
    beds = [Bed(0), Bed(1004, 130, 300, 2200)]
    waveguide_well(tmp_path / "w.h5", beds, depth=DEPTH[:40], samples=108)
    log = processed(tmp_path / "w.h5")
    assert has(log, "FRACTURE_APERTURE", Doubt.SHORT_RECORD).all()
    assert np.array_equal(has(log, "MOBILITY", Doubt.SOFT_ROCK), log.depth > 1004.1)


def test_casing_has_neither_fractures_nor_flow(well):
    log = processed(well, {"input.bottom": "1018m"}, casing_depth="1010m")
    for name in ("FRACTURE_APERTURE", "MOBILITY"):
        assert np.array_equal(np.isnan(log[name]), log.depth < 1010)
        assert np.array_equal(has(log, name, Doubt.CASING), log.depth < 1010)


@pytest.mark.parametrize(
    ("leave_out", "options", "message"),
    [
        (["DTSM"], {}, r"no shear slowness \(DTSM\)\. Give a file of --logs, or put stc before"),
        (["DTCO", "RHOB"], {}, r"no compressional slowness \(DTCO\) and no rock density \(RHOB\).*--density"),
        ([], {"porosity_curve": "PHIX"}, "no curve 'PHIX' for --porosity-curve.*PHIT"),
        ([], {"fluid_viscosity": "1Pa"}, "not a unit of viscosity"),
    ],
)
def test_what_is_missing_is_named(tmp_path, leave_out, options, message):
    waveguide_well(tmp_path / "w.h5", BEDS[:1], depth=DEPTH[:2], leave_out=leave_out, samples=128)
    with pytest.raises(UsageError, match=message):
        processed(tmp_path / "w.h5", **options)


@pytest.mark.parametrize(
    ("firing", "receivers", "level", "message"),
    [
        ("dipole", 8, 1, "makes no Stoneley wave"),
        ("stoneley", 2, 1, "fewer than three offsets"),
        ("stoneley", 8, 1, "shows no Stoneley wave"),
        ("stoneley", 8, 0, "shows no Stoneley wave"),
    ],
)
def test_a_firing_that_cannot_serve_is_refused(tmp_path, firing, receivers, level, message):
    noise = level * np.random.default_rng(0).standard_normal((10, receivers, 128))
    logs = {name: (np.full(10, value), "us/ft") for name, value in (("DTCO", 70), ("DTSM", 120))}
    write_well(tmp_path / "w.h5", {firing: (noise, Geometry(50e-6, ARRAY.offsets[:receivers]))}, curves=logs)
    with pytest.raises(UsageError, match=message):
        processed(tmp_path / "w.h5", firing=firing, density="2.5g/cm3")


def test_the_command_plots_and_its_result_gives_the_table(cli, well, tmp_path):
    result, plot = tmp_path / "w.las", tmp_path / "w.svg"
    words = ("--bottom", "1018m", "--hole-diameter", "8.5in", "--top", "1005m", "-o", result, "--plot", plot)
    assert cli("stoneley", well, *FLAGS, *words)[0] == 0
    assert all(title in plot.read_text() for title in ("Chevrons", "Fractures", "Mobility"))
    rows = list(csv.DictReader(io.StringIO(cli("fractures", result)[1])))
    assert float(rows[0]["DEPTH (m)"]) == pytest.approx(1008, abs=0.2) and rows[0]["FLAGS"] == "no caliper"
    assert float(rows[0]["APERTURE (mm)"]) == pytest.approx(5, rel=0.3)
    assert cli("fractures", result, "--trusted-only", "-o", tmp_path / "t.csv")[0] == 0
    assert (tmp_path / "t.csv").read_text() == ",".join(rows[0]) + "\n"
    assert "there is no FRACTURE_APERTURE_X" in cli("fractures", result, "--suffix", "_X")[2]
    assert cli("fractures", result, "-o", result)[0] == 2
    assert sonicproc.read_log(result).curves["MOBILITY_QC"].flag_set == "stoneley"


def test_every_bit_has_a_meaning():
    assert set(MEANINGS["stoneley"]) == set(Doubt)
