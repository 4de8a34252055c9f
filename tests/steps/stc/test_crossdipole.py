import numpy as np
import pytest

from sonicproc.api import process
from sonicproc.errors import UsageError
from tests.simulated import bed, simulated_well

FIRINGS = [{"source": "crossdipole", "samples": 300, "frequency": 2200}]
ISOTROPIC = [bed(85, 150, frames=6), bed(110, 225, frames=6)]
SPLIT = [
    bed(85, 150, dtss="153us/ft", fast_angle="30deg"),
    bed(85, 150, dtss="165us/ft", fast_angle="-70deg"),
    bed(110, 225, dtss="240us/ft", fast_angle="0deg"),
    bed(110, 225, dtss="240us/ft", fast_angle="45deg"),
    bed(110, 225, dtss="240us/ft", fast_angle="90deg"),
]


def run(tmp_path, beds, options=None, change=None, **model):
    truth = simulated_well(tmp_path / "well.h5", change, beds=beds, firings=FIRINGS, **model)
    return process(tmp_path / "well.h5", [{"stc": options or {}}]), truth


def apart(first, second):
    return np.abs((first - second + 90) % 180 - 90)


def test_angle_slownesses_and_azimuth(tmp_path):
    log, truth = run(tmp_path, SPLIT, {"bearing_offset": "5deg"}, bearing="140deg")
    assert apart(log["FAST_ANGLE"], truth["FAST_ANGLE"]).max() < 1
    assert apart(log["FAST_AZIMUTH"], truth["FAST_ANGLE"] + 145).max() < 1
    assert log["DTSF"] == pytest.approx(truth["DTSM"], rel=0.01) and (log["DTSM_DIP"] == log["DTSF"]).all()
    assert log["DTSS"] == pytest.approx(truth["DTSS"], rel=0.01)
    expected = 200 * (truth["DTSS"] - truth["DTSM"]) / (truth["DTSS"] + truth["DTSM"])
    assert log["ANISO"] == pytest.approx(expected, abs=0.7)
    assert (log["XENE_MIN"] < 1).all() and (log["XENE_MAX"] > 10).all()


@pytest.mark.parametrize("snr", [None, 30])
def test_isotropic_rock_has_no_angle_and_no_bad_receivers(tmp_path, snr):
    log, truth = run(tmp_path, ISOTROPIC, noise={"snr": snr})
    assert np.isnan(log["FAST_ANGLE"]).all() and not log["BADRX"].any() and "FAST_AZIMUTH" not in log.curves
    assert log["DTSF"] == pytest.approx(truth["DTSM"], rel=0.02)


def test_unequal_sources_are_not_anisotropy(tmp_path):
    log, _ = run(tmp_path, ISOTROPIC, change=lambda name, traces: traces * (0.6 if "_y" in name else 1))
    assert (log["XENE_MAX"] > 5 * log["XENE_MIN"]).all() and np.isnan(log["FAST_ANGLE"]).all()


def test_one_reversed_element_is_mended_in_both_its_components(tmp_path):
    def reverse(name, traces):
        traces[:, 2] *= -1 if name.endswith("y") else 1
        return traces

    log, truth = run(tmp_path, SPLIT[:3], change=reverse)
    assert (log["BADRX"] == 4).all() and apart(log["FAST_ANGLE"], truth["FAST_ANGLE"]).max() < 1


def test_frames_without_signal_are_null_in_every_curve(tmp_path):
    log, truth = run(tmp_path, SPLIT, faults={"blank": 0.2, "noise_only": 0.2})
    for name in ("DTSF", "DTSS", "ANISO", "FAST_ANGLE", "XENE_MIN"):
        assert (np.isnan(log[name]) == (truth["FAULT"] > 0)).all()


def test_a_missing_bearing_curve_is_refused(tmp_path):
    with pytest.raises(UsageError, match="no bearing curve 'HAZI'"):
        run(tmp_path, ISOTROPIC, {"bearing_curve": "HAZI"})
