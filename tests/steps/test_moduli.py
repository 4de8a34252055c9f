import numpy as np
import pytest

from sonicproc.api import process, write_log
from sonicproc.borehole.elastic import travel_time
from sonicproc.errors import UsageError
from sonicproc.methods.picking.picks import Flag
from sonicproc.units import US_PER_FT
from tests.support import ARRAY, plane_wave, write_well

# Lame's constants are both 22.5 GPa: Vs is 3000 m/s and Poisson's ratio a quarter.
DTSM = 304800 / 3000
DTCO = DTSM / np.sqrt(3)
SLOWNESSES = {"DTCO": ([DTCO] * 4, "us/ft"), "DTSM": ([DTSM, np.nan, DTSM, DTCO], "us/ft")}


def run(tmp_path, curves, **keys):
    path = write_well(tmp_path / "well.h5", {"monopole": (np.zeros((4, 8, 16)), ARRAY)}, curves=curves)
    return process(path, [{"moduli": keys}])


def test_a_poisson_solid(tmp_path):
    log = run(tmp_path, SLOWNESSES | {"RHOZ": ([2500] * 4, "kg/m3"), "DTCO_QC": ([0, 0, 64, 0], "")})
    for name, value in (("GMOD", 22.5), ("KMOD", 37.5), ("EMOD", 56.25)):
        assert log[name] == pytest.approx([value, np.nan, value, np.nan], nan_ok=True)
    assert list(log["MOD_QC"]) == [0, Flag.NOT_FOUND, 64, Flag.NOT_FOUND | Flag.UNPHYSICAL_VPVS]
    assert log["ITT"] == pytest.approx(DTCO * 0.5e-3 * np.arange(4))
    assert any("gaps in DTSM" in text for text in log.assumptions)


def test_density_is_never_guessed(tmp_path):
    log = run(tmp_path, SLOWNESSES)
    assert np.isnan(log["GMOD"]).all() and any("no density" in text for text in log.warnings)
    assert run(tmp_path, SLOWNESSES, density="2.5g/cm3")["GMOD"][0] == pytest.approx(22.5)


def test_odd_density_curves(tmp_path):
    log = run(tmp_path, SLOWNESSES | {"RHOB": ([2.5, 2.5, 0, 2.5], "")})
    assert log["GMOD"][[0, 2]] == pytest.approx([22.5, np.nan], nan_ok=True)
    assert any("RHOB has no unit" in text for text in log.assumptions)
    assert any("RHOB was ignored in 1 frames" in text for text in log.warnings)
    assert any(
        "not a unit of density" in text
        for text in run(tmp_path, SLOWNESSES | {"RHOB": ([2.5] * 4, "in")}).warnings
    )


@pytest.mark.parametrize(
    ("curves", "keys", "words"), [({}, {}, "Put stc before"), (SLOWNESSES, {"shear": "DTS"}, "'DTS'")]
)
def test_missing_curves_are_named(tmp_path, curves, keys, words):
    with pytest.raises(UsageError, match=words):
        run(tmp_path, curves, **keys)


def test_travel_time_is_exact_for_a_gradient_with_gaps():
    depth = np.array([0, 1, 1.5, 4, 7, 8, 9.0])
    slowness = np.where([0, 1, 1, 0, 1, 1, 0], 2 + depth, np.nan)
    expected = 2 * (depth - 1) + (depth**2 - 1) / 2 + 0 * slowness
    assert travel_time(depth, slowness) == pytest.approx(expected, nan_ok=True)


@pytest.mark.parametrize("suffix", ["", "_A", "2", "_qc"])
def test_flags_are_inherited_whatever_the_suffix(tmp_path, suffix):
    waves = plane_wave(80 * US_PER_FT, 12e3) + 3 * plane_wave(110 * US_PER_FT, 8e3)
    waves = np.clip(waves, -0.6, 0.6) + np.random.default_rng(0).normal(0, 0.003, (4, *waves.shape))
    path = write_well(tmp_path / "well.h5", {"monopole": (waves, ARRAY)})
    moduli = {"compressional": f"dtco{suffix}", "shear": f"DTSM{suffix}", "density": "2.5g/cm3"}
    chain = [{"stc": {"suffix": suffix}}, {"moduli": moduli}]
    log = process(path, chain)
    picks = log[f"DTCO_QC{suffix}"].astype(int) | log[f"DTSM_QC{suffix}"].astype(int)
    assert (picks & ~int(Flag.NOT_FOUND)).all()
    assert list(log["MOD_QC"].astype(int) & picks) == list(picks)

    write_log(log, tmp_path / "picks.las")
    again = process(path, chain[1:], settings={"input.logs": [tmp_path / "picks.las"]})
    assert list(again["MOD_QC"]) == list(log["MOD_QC"])


def test_a_log_from_a_later_file_does_not_take_the_flags_of_the_one_that_it_replaces(tmp_path):
    curves = SLOWNESSES | {"DTCO_QC": ([64] * 4, "")}
    path = write_well(tmp_path / "well.h5", {"monopole": (np.zeros((4, 8, 16)), ARRAY)}, curves=curves)
    (tmp_path / "edited.csv").write_text("DEPTH (m),DTCO (us/ft)\n1000,60\n1000.1524,60\n")
    chain = {"input": {"logs": [tmp_path / "edited.csv"]}, "steps": [{"moduli": {"density": "2.5g/cm3"}}]}
    assert process(path, chain)["MOD_QC"][0] == 0


def test_only_bits_that_bear_on_a_slowness_are_inherited(tmp_path):
    curves = {"DTCO": ([DTCO] * 4, "us/ft"), "DTCO_QC": ([1024, 1024 + 64, 0, 0], "")}
    curves |= {"DTSM": ([DTSM] * 4, "us/ft"), "DTSM_QC": ([0, 0, 1, 0], ""), "DTSM_NOVELTY": ([1] * 4, "")}
    assert list(run(tmp_path, curves, density="2.5g/cm3")["MOD_QC"]) == [0, 64, Flag.UNCERTAIN, 0]
