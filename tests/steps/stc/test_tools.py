"""Shear with a sonde or a collar in the hole, from finite differences."""

import numpy as np
import pytest

from sonicproc.api import process
from sonicproc.errors import UsageError
from sonicproc.methods.picking.picks import Flag
from tests.simulated import bed, simulated_well

BEDS = [bed(72, 125, 2.5), bed(92, 165, 2.35), bed(112, 235, 2.3)]
DIPOLE = {"source": "dipole", "frequency": "2.8kHz", "samples": 200, "offset": "8ft"}
STONELEY = {"source": "stoneley", "frequency": "1.2kHz", "samples": 200, "offset": "8ft"}
QUADRUPOLE = {
    "source": "quadrupole",
    "frequency": "3.5kHz",
    "samples": 260,
    "sample_interval": "24us",
    "offset": "6ft",
}


def header(log, name, unit):
    return float(next(item.value for item in log.parameters if item.name == name).removesuffix(unit))


@pytest.fixture(scope="module")
def sonde(tmp_path_factory):
    path = tmp_path_factory.mktemp("sonde") / "well.h5"
    tool = {"diameter": "3.625in", "stiffness": "30GPa", "density": "4g/cm3"}
    keys = {"tool": tool, "hole_diameter": "6in", "curves": ["CALI", "RHOB"]}
    return path, simulated_well(path, beds=BEDS, firings=[DIPOLE, STONELEY], **keys)


@pytest.fixture(scope="module")
def drilling(tmp_path_factory):
    path = tmp_path_factory.mktemp("collar") / "well.h5"
    collar = {"diameter": "6.5in", "bore": "2.2in"}
    truth = simulated_well(path, beds=BEDS[1:], firings=[QUADRUPOLE, DIPOLE], collar=collar)
    return truth, process(path)


def test_a_sonde_of_known_diameter_is_fitted(sonde):
    path, truth = sonde
    log = process(path, [{"stc": {"tool_diameter": "3.625in"}}])
    assert log["DTSM_DIP"] == pytest.approx(truth["DTSM"], rel=0.012) and not log["DTSM_DIP_QC"].any()
    bar_speed = np.sqrt(header(log, "STC_TOOL_STIFFNESS", "GPa") / header(log, "STC_TOOL_DENSITY", "g/cm3"))
    assert bar_speed == pytest.approx(np.sqrt(30 / 4), rel=0.2)
    # The array's centre is over 8 ft from the source, and a window opens about a period before the wave.
    assert (log["DTSM_DIP_TT"] > 8 * truth["DTSM"] - 500).all()


def test_a_sonde_of_unknown_diameter_widens_the_errors_and_is_not_taken_for_the_mud(sonde):
    path, truth = sonde
    log = process(path)
    assert any("--tool-diameter models it" in text for text in log.assumptions)
    assert header(log, "STC_DIPOLE_MUD_DENSITY", "g/cm3") == 1.15
    assert (np.abs(log["DTSM_DIP"] - truth["DTSM"]) < 2.5 * log["DTSM_DIP_ERR"]).all()
    assert log["ALTERATION_QC"].all() and log["THOMSEN_GAMMA_QC"].all()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"tool_diameter": "6.5in"}, "tool diameter of 6.5in does not fit in a hole of 6in"),
        ({"collar_diameter": "6.75in"}, "collar diameter of 6.75in does not fit"),
        ({"tool_stiffness": "30GPa", "tool_density": "4g/cm3"}, "--tool-diameter"),
        ({"tool_diameter": "3in", "tool_stiffness": "30GPa"}, "--tool-density"),
        ({"tool_diameter": "3in", "tool_stiffness": "900GPa", "tool_density": "4g/cm3"}, "tool stiffness"),
    ],
)
def test_a_tool_that_cannot_be_is_refused_by_name(sonde, options, words):
    with pytest.raises(UsageError, match=words):
        process(sonde[0], [{"stc": options}])


def test_a_quadrupole_gives_shear_and_the_collars_size_with_no_options(drilling):
    truth, log = drilling
    assert log["DTSM_QUAD"] == pytest.approx(truth["DTSM"], rel=0.015)
    assert (log["DTSM_SOURCE"] == 3).all() and not log["DTSM_QC"].any()
    assert header(log, "STC_COLLAR_DIAMETER", "in") == pytest.approx(6.5, abs=0.2)


def test_a_dipole_on_a_collar_is_flagged(drilling):
    log = drilling[1]
    picked = np.isfinite(log["DTSM_DIP"])
    assert picked.any() and (log["DTSM_DIP_QC"][picked].astype(int) & Flag.DOUBTFUL_WAVE).all()
