"""The example chains, and the chains and Python in the manual, against wells whose truth is known."""

import re
import runpy
from pathlib import Path

import numpy as np
import pytest

import sonicproc
from sonicproc.engine.examples import examples
from sonicproc.units import US_PER_FT
from tests.simulated import tube_slowness
from tests.through_steel import cased_well, drilled_well
from tests.toys import ROOT

WELL = ROOT / "sample_data" / "well.h5"
# Sand, and slow shale from 1502.2 m.
SHORT = {"input.bottom": "1504m"}
SLIM_HOLE = """
hole_diameter: 10cm
firings:
  - {source: monopole, frequency: 20kHz, sample_interval: 4us, samples: 256, offsets: [60cm, 80cm, 100cm]}
beds: [{thickness: 1m, dtco: 60us/ft, dtsm: 105us/ft, density: 2.65g/cm3}]
"""
SEA_FLOOR = """
hole_diameter: 11in
mud_slowness: 200us/ft
mud_density: 1.03g/cm3
firings: [{source: monopole}]
curves: [CALI]
beds: [{thickness: 1m, dtco: 170us/ft, dtsm: 600us/ft, density: 1.8g/cm3}]
"""
SPLIT_SHEAR = """
firings: [{source: crossdipole, samples: 256}]
beds: [{thickness: 1m, dtco: 112us/ft, dtsm: 236us/ft, dtss: 250us/ft, fast_angle: 30deg, density: 2.36g/cm3}]
"""


def agreement(log, name, truth, where=True, within=0.03):
    """The share of the frames, of those in `where`, in which a slowness is near the truth."""
    error = log.curves[name].si("slowness") / log.well.logs[f"TRUE_{truth}"].si("slowness") - 1
    return np.mean(abs(error) < within, where=where)


def true(log, name):
    return log.well.logs[f"TRUE_{name}"].values


def even(log):
    """The frames of the sample with one slowness to find: under 12% of range in and around the array."""
    return true(log, "DTSM_HIGH") < 1.12 * true(log, "DTSM_LOW")


def simulated(cli, folder, model):
    (folder / "model.yaml").write_text(model)
    assert cli("synth", folder / "model.yaml", "-o", folder / "well.h5")[0] == 0
    return folder / "well.h5"


def test_every_example_is_installed_listed_and_tested(cli):
    names = sorted(path.stem for path in (ROOT / "configs").glob("*.yaml"))
    assert list(examples()) == names and all(f"test_{name}" in globals() for name in names)
    assert all(name in cli("examples")[1] for name in names)
    assert cli("examples", names[0])[1] == (ROOT / "configs" / f"{names[0]}.yaml").read_text()


def test_fractures():
    """The sample has caves, boundaries and bad receivers, but no fracture and no flow."""
    log = sonicproc.process(WELL, "fractures")
    assert np.nanmax(log["FRACTURE_APERTURE"]) < 1 and np.mean(log["FRACTURE_APERTURE_QC"] == 0) > 0.7
    assert np.corrcoef(log["REFLECTION"], log["REFLECTION_MODEL"])[0, 1] > 0.7
    assert np.mean(log["MOBILITY"][log["MOBILITY_QC"] == 0] < 20) > 0.95


def test_fast_rock():
    log = sonicproc.process(WELL, "fast_rock")
    fast = true(log, "DTCO") < 100
    assert agreement(log, "DTCO", "DTCO", fast) > 0.9
    assert agreement(log, "DTSM", "DTSM", fast & even(log)) > 0.9


def test_cased_hole(tmp_path):
    path, truth = cased_well(tmp_path)
    log = sonicproc.process(path, "cased_hole")
    assert (log["PIPE_RINGING"] > 0.5).all() and np.mean(abs(log["DTCO"] / truth - 1) < 0.03) > 0.9


def test_while_drilling(tmp_path):
    path, truth = drilled_well(tmp_path)
    assert np.mean(abs(sonicproc.process(path, "while_drilling")["DTCO"] / truth - 1) < 0.03) > 0.9


def test_slow_rock():
    log = sonicproc.process(WELL, "slow_rock", settings=SHORT)
    slow = true(log, "DTSM") > 200
    assert agreement(log, "DTCO", "DTCO", slow) > 0.8 and agreement(log, "DTSM", "DTSM", slow) > 0.8


def test_cross_dipole(cli, tmp_path):
    log = sonicproc.process(simulated(cli, tmp_path, SPLIT_SHEAR), "cross_dipole")
    assert np.median(log["FAST_ANGLE"]) == pytest.approx(30, abs=3)
    assert np.median(log["DTSS"] / log["DTSF"]) == pytest.approx(250 / 236, abs=0.015)


def test_slim_hole(cli, tmp_path):
    log = sonicproc.process(simulated(cli, tmp_path, SLIM_HOLE), "slim_hole")
    assert log.curves["DTCO"].unit == "us/m"
    assert agreement(log, "DTCO", "DTCO") == agreement(log, "DTFA", "DTCO") == 1


def test_ocean_drilling(cli, tmp_path):
    log = sonicproc.process(simulated(cli, tmp_path, SEA_FLOOR), "ocean_drilling")
    assert agreement(log, "DTCO", "DTCO") == 1 and np.isnan(log["DTSM"]).all()


def test_dispersion():
    log = sonicproc.process(WELL, "dispersion", settings=SHORT)
    shear, filled = true(log, "DTSM") * US_PER_FT, (3.625 / log.well.logs["CALI"].values) ** 2
    tube = tube_slowness(shear, log.well.logs["RHOB"].si("density"), 200 * US_PER_FT, 1150, filled)
    error = log.curves["DTPH_1000_ST"].si("slowness") / tube - 1
    assert np.mean(abs(error) < 0.03, where=even(log)) > 0.9
    flexural = log["DTPH_3000_FLEX"] / true(log, "DTSM")
    assert np.mean((flexural > 0.99) & (flexural < 1.3)) > 0.6  # never faster than shear


def test_rock_q():
    log = sonicproc.process(WELL, "rock_q", settings=SHORT)
    uneven = ~even(log)
    assert uneven.any() and np.isfinite(log["QP_INV"]).mean() > 0.8
    assert np.nanmax(log["QP_INV"][uneven]) > 100  # which the boundary fakes, in rock of 12 and 22
    assert (log["QP_INV"][log["QP_QC"] == 0] < 35).all() and (log["QS_INV"][log["QS_QC"] == 0] < 45).all()


def test_thin_beds():
    log = sonicproc.process(WELL, "thin_beds", settings=SHORT)
    assert agreement(log, "DTIFS", "DTCO_6IN") > 0.6
    # In the last sand the source too is in fast rock, as a shear head wave needs.
    log = sonicproc.process(WELL, "thin_beds", settings={"input.top": "1516.4m"})
    assert agreement(log, "DTIFS_S", "DTSM_6IN") > 0.6


def test_everything(tmp_path):
    (north := tmp_path / "north-1.h5").symlink_to(WELL)
    log = sonicproc.process(north, "everything", settings={"input.bottom": "1505m"})
    assert log.depth[0] >= 1502 and "ZONE1_STC_WINDOW" in [item.name for item in log.parameters]
    assert {"DTIFS", "DTFA", "DTGR_2000_FLEX", "DTPH_1000_ST", "CALI", "RHOB"} <= set(log.curves)
    assert agreement(log, "DTCO", "DTCO", even(log)) > 0.9 and agreement(log, "DTSM", "DTSM", even(log)) > 0.8


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL)


@pytest.mark.parametrize("chain", blocks("chains.md", "yaml"), ids=lambda text: text.split(":")[0])
def test_the_manuals_chains_suit_the_sample_well(cli, tmp_path, chain):
    (tmp_path / "chain.yaml").write_text(chain)
    status, plan, _ = cli("run", tmp_path / "chain.yaml", WELL, "--dry-run")
    assert status == 0 and "DTIFS" in plan


def test_the_manuals_python_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("sample_data").symlink_to(WELL.parent)
    Path("manual.py").write_text("\n".join(blocks("python.md", "python")))
    left = runpy.run_path("manual.py")
    assert left["p_wave"] == pytest.approx(84, rel=0.03)  # the first bed of sample_data/well.yaml
    assert Path("well.las").read_text().startswith("~V")
