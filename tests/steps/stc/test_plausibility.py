"""Wells whose geometry or labels are wrong, or that hold no signal, must not give trusted picks."""

from dataclasses import replace

import h5py
import numpy as np
import pytest

import sonicproc
from benchmarks.ray_tracing import alternating_beds, record
from sonicproc.borehole.simulation import simulate
from sonicproc.methods.picking.picks import Flag
from sonicproc.units import US_PER_FT
from tests.simulated import bed
from tests.support import ARRAY, plane_wave, write_well

BEDS = [bed(52, 96, 2.7, 6), bed(76, 130, 2.4, 6), bed(95, 170, 2.3, 6)]
SLOWNESSES = ("DTCO", "DTSM", "DTSM_MONO", "DTSM_DIP", "DTST")


@pytest.fixture(scope="module")
def firings():
    simulation = simulate(beds=BEDS, firings=[{"source": "monopole"}, {"source": "dipole", "samples": 256}])
    return {each.name: (simulation.waveforms(each.name), each.geometry) for each in simulation.well.firings}


def stc(folder, firings, **parameters):
    return sonicproc.process(write_well(folder / "well.h5", firings), [{"stc": parameters}], jobs=1)


def trusted(log):
    return sum(int((log[f"{name}_QC"] == 0).sum()) for name in SLOWNESSES if name in log.curves)


def spaced(geometry, factor):
    offsets = np.array(geometry.offsets)
    return replace(geometry, offsets=tuple(offsets[0] + factor * (offsets - offsets[0])))


def sampled(geometry, factor):
    return replace(geometry, sample_interval=factor * geometry.sample_interval)


def test_the_right_geometry_draws_no_warning(tmp_path, firings):
    log = stc(tmp_path, firings)
    assert not log.warnings and (log["DTCO_QC"] == 0).all()


@pytest.mark.parametrize(
    ("wrong", "factor", "symptom"),
    [
        (spaced, 2, "later than DTCO"),
        (spaced, 0.5, "sooner than DTCO"),
        (sampled, 0.5, "faster than dolomite"),
        (sampled, 2, "Stoneley wave is"),
    ],
)
def test_a_geometry_that_is_out_by_two_is_named(tmp_path, firings, wrong, factor, symptom):
    waveforms, geometry = firings["monopole"]
    log = stc(tmp_path, {"monopole": (waveforms, wrong(geometry, factor))})
    assert [symptom in warning for warning in log.warnings] == [True] and not trusted(log)


def test_receivers_in_the_wrong_order(tmp_path, firings):
    waveforms, geometry = firings["monopole"]
    log = stc(tmp_path, {"monopole": (waveforms[:, ::-1], geometry)})
    assert "last receiver first" in log.warnings[0] and not trusted(log)


def test_a_wrong_start_time_is_named_but_spoils_no_slowness(tmp_path, firings):
    waveforms, geometry = firings["monopole"]
    log = stc(tmp_path, {"monopole": (waveforms, replace(geometry, start_time=5e-4))})
    assert "start time" in log.warnings[0] and (log["DTCO_QC"] == 0).all()
    assert log["DTCO"] == pytest.approx(np.repeat([52, 76, 95], 6), rel=0.02)


@pytest.mark.parametrize(("fired", "label"), [("dipole", "monopole"), ("monopole", "dipole")])
def test_a_firing_under_the_wrong_label(tmp_path, firings, fired, label):
    log = stc(tmp_path, {label: firings[fired]}, hole_diameter="8.5in")
    assert "kind of source" in log.warnings[0] and not trusted(log)


def test_a_log_of_steel_is_flagged_unless_the_hole_is_said_to_be_open(tmp_path):
    waves = 0.2 * plane_wave(57 * US_PER_FT, 10e3) + plane_wave(105 * US_PER_FT, 10e3)
    well = {"monopole": (waves + np.random.default_rng(0).normal(0, 1e-3, (24, *waves.shape)), ARRAY)}
    log = stc(tmp_path, well)
    assert "--casing-depth" in log.warnings[0]
    assert (log["DTCO_QC"] == Flag.CASING).all() and (log["DTSM_QC"] == Flag.CASING).all()
    assert (stc(tmp_path, well, casing_depth="0m")["DTCO_QC"] == 0).all()


def test_noise_gives_no_trusted_stoneley_wave(tmp_path):
    noise = np.random.default_rng(0).normal(size=(600, 8, 512))
    log = stc(tmp_path, {"stoneley": (noise, sampled(ARRAY, 4))})
    assert np.isfinite(log["DTST"]).any() and not trusted(log)


def test_a_stoneley_error_that_is_small_by_chance_earns_no_trust(tmp_path):
    geometry = replace(sampled(ARRAY, 4), offsets=ARRAY.offsets[:4])
    wave = plane_wave(230 * US_PER_FT, 1200, geometry, 256)
    noisy = wave + np.random.default_rng(0).normal(0, 0.2, (300, *wave.shape))
    log = stc(tmp_path, {"stoneley": (noisy, geometry)})
    wrong = np.abs(log["DTST"] / 230 - 1) > 0.05
    assert wrong.sum() > 30 and (wrong & (log["DTST_QC"] == 0)).sum() <= 3


def test_ifs_on_its_own_checks_the_geometry_too(tmp_path, firings):
    waveforms, geometry = firings["monopole"]
    path = write_well(tmp_path / "well.h5", {"monopole": (waveforms, sampled(geometry, 0.5))})
    log = sonicproc.process(path, ["ifs"], jobs=1)
    found = np.isfinite(log["DTIFS"])
    assert "faster than dolomite" in log.warnings[0] and found.sum() > 10
    assert (log["DTIFS_QC"][found].astype(int) & Flag.DOUBTFUL_WAVE).all()


@pytest.mark.parametrize("snr", [20, 12])
@pytest.mark.parametrize(
    ("step", "curve"), [("stc", "DTCO"), ({"stc": {"multishot": 2}}, "DTCO"), ("ifs", "DTIFS")]
)
def test_shear_is_not_trusted_as_p_where_noise_drowns_p(tmp_path, step, curve, snr):
    beds = [bed(48, 76, 2.8, 12), bed(50, 90, 2.8, 12), bed(102, 187, 2.4, 12)]
    simulation = simulate(beds=beds, firings=[{"source": "monopole", "receivers": 2}], noise={"snr": snr})
    well = {"monopole": (simulation.waveforms("monopole"), simulation.well.firings[0].geometry)}
    log = sonicproc.process(write_well(tmp_path / "well.h5", well), [step], jobs=1)
    is_shear = log[curve] > 1.3 * np.repeat([48, 50, 102], 12)
    assert log[f"{curve}_QC"][is_shear].all() and not (log[f"{curve}_QC"][:12] == 0).any()


def test_shear_is_not_trusted_as_p_where_p_is_faint_and_no_stoneley_wave_checks_it(tmp_path):
    depth, pair = 1000 + 0.1524 * np.arange(200), replace(ARRAY, offsets=ARRAY.offsets[:2])
    beds = alternating_beds(depth[0], depth[-1], 0.6)
    log = stc(tmp_path, {"monopole": (record(beds, depth, pair, noise=0.15), pair)})
    is_shear = log["DTCO"] > 1.4 * beds.mean_slowness(depth, pair.spacing) / US_PER_FT
    assert log["DTCO_QC"][is_shear].all() and np.isfinite(log["DTCO"]).sum() > 20


def test_shear_and_the_wave_behind_it_do_not_pass_for_p_and_shear(tmp_path):
    # By the tube-wave relation, shear of 76 us/ft gives this Stoneley wave, and shear of 180 one of 234.
    noise = np.random.default_rng(0).normal(0, 1e-3, (2, 12, 8, 512))
    head_waves = 0.2 * plane_wave(76 * US_PER_FT, 10e3) + plane_wave(180 * US_PER_FT, 10e3)
    tube = sampled(ARRAY, 4)
    well = {
        "monopole": (head_waves + noise[0], ARRAY),
        "stoneley": (plane_wave(206 * US_PER_FT, 1200, tube) + noise[1], tube),
    }
    log = stc(tmp_path, well, mud_slowness="200us/ft")
    assert log["DTCO_QC"].all() and log["DTSM_QC"].all()
    assert np.median(log["DTCO_QC"]) == np.median(log["DTSM_QC"]) == Flag.DOUBTFUL_WAVE
    well["stoneley"] = (plane_wave(234 * US_PER_FT, 1200, tube) + noise[1], tube)
    log = stc(tmp_path, well, mud_slowness="200us/ft")
    assert not log["DTCO_QC"].any() and log["DTSM"] == pytest.approx(180, rel=0.01)


def test_a_gain_that_was_not_applied_spoils_no_slowness_and_draws_a_warning(tmp_path, firings):
    plain = stc(tmp_path, {"monopole": firings["monopole"]})
    with h5py.File(tmp_path / "well.h5", "r+") as file:
        file["monopole"].attrs["unapplied_gain"] = True
    log = sonicproc.process(tmp_path / "well.h5", jobs=1)
    assert (log["DTCO_QC"] == 0).all() and "_ATT" in log.warnings[0]
    assert log.assumptions == plain.assumptions and "fitted to the Stoneley wave" in " ".join(log.assumptions)
