"""`attenuation` on simulated wells, as a user runs it."""

import h5py
import numpy as np
import pytest

import sonicproc
from sonicproc.engine import context
from sonicproc.methods.picking.picks import Flag
from tests.simulated import bed, simulated_well, tiny_earth
from tests.support import ARRAY, plane_wave, write_well

FRAMES = 12
ROCKS = {(92, 165): (30, 22), (70, 125): (90, 60), (112, 235): (50, 35), (80, 140): (5000, 5000)}
QP, QS = np.repeat(list(ROCKS.values()), FRAMES, axis=0).T
LOSSY = QP < 1000
GAINS = np.exp(np.array([0.05, -0.01, 0.06, 0.0, -0.05, 0.03, -0.07, -0.01]))
MODEL = {
    "q_mud": 45,
    "firings": [{"source": "monopole", "samples": 400}, {"source": "dipole", "samples": 220}],
    "beds": [bed(*rock, frames=FRAMES, q_compressional=p, q_shear=s) for rock, (p, s) in ROCKS.items()],
}


@pytest.fixture(scope="module")
def well(tmp_path_factory):
    path = tmp_path_factory.mktemp("lossy") / "well.h5"
    simulated_well(path, lambda name, traces: traces * GAINS[:, None], **MODEL)
    return path


@pytest.fixture(scope="module")
def log(well):
    return sonicproc.process(well, ["stc", "attenuation"])


def header(log, name):
    return next(item.value for item in log.parameters if item.name == name)


def miss(log, name, truth):
    return np.abs(log[f"{name}_INV"] - 1000 / truth)


@pytest.mark.parametrize(("name", "truth"), [("QP", QP), ("QS", QS)])
def test_q_is_the_rocks_and_a_high_one_is_a_bound(log, name, truth):
    assert (log[f"{name}_QC"][LOSSY] == 0).all() and miss(log, name, truth).max() < 4
    assert np.mean(miss(log, name, truth) < 2 * log[f"{name}_ERR"]) > 0.9
    assert log[name][LOSSY] == pytest.approx(1000 / log[f"{name}_INV"][LOSSY])
    assert (log[f"{name}_QC"][~LOSSY] == Flag.BOUND).all() and (log[name][~LOSSY] > 70).all()


def test_the_mud_and_the_gains_are_reported(log):
    assert float(header(log, "ATTENUATION_MUD_LOSS").split()[0]) == pytest.approx(1000 / 45, abs=2)
    assert any("--mud-q" in text for text in log.assumptions)
    for name in ("ATTENUATION_GAINS_MONOPOLE", "ATTENUATION_GAINS_DIPOLE", "STC_GAINS_DIPOLE"):
        assert np.array(header(log, name).split(","), float) == pytest.approx(GAINS, abs=0.008)


def test_the_gains_leave_every_amplitude_product_as_matched_receivers_would(well, tmp_path):
    """Uncorrected, these gains add 0.7 dB/m."""
    simulated_well(tmp_path / "matched.h5", **MODEL)
    chain = ["stc", {"prony": {"frequencies": 3500}}]
    unequal, matched = (sonicproc.process(path, chain) for path in (well, tmp_path / "matched.h5"))
    for name in ("DTCO_ATT", "DTSM_DIP_ATT", "DTST_ATT", "ATTN_3500"):
        assert abs(np.nanmedian(unequal[name] - matched[name])) < 0.15, name


@pytest.mark.parametrize("method", ["prony", "eprt"])
def test_either_method_gives_qs_from_a_dipole_alone(well, method):
    log = sonicproc.process(well, [{"attenuation": {"firing": "dipole", "method": method, "mud_q": 45}}])
    assert "QP" not in log and np.median(miss(log, "QS", QS)) < 2.5
    assert not any("--mud-q" in text for text in log.assumptions)


def test_a_stoneley_wave_alone_is_not_trusted(well):
    log = sonicproc.process(well, [{"attenuation": {"firing": "monopole"}}])
    measured = np.isfinite(log["QS_INV"])
    assert measured.any() and (log["QS_QC"][measured].astype(int) & Flag.TUBE_WAVE_ONLY).all()


def test_blocks_and_jobs_change_nothing(well, log, monkeypatch):
    monkeypatch.setattr(context, "BLOCK_SAMPLES", 16000)
    again = sonicproc.process(well, ["attenuation"], jobs=2)
    for name in again:
        assert again[name] == pytest.approx(log[name], rel=1e-3, abs=1e-3, nan_ok=True)


def test_a_zone_has_its_own_mud(well, log):
    zone = {"bottom": "1001.7m", "set": {"attenuation.mud_q": 10, "attenuation.firing": "dipole"}}
    zoned = sonicproc.process(well, {"steps": ["attenuation"], "zones": [zone]})
    assert (zoned["QS_INV"][:FRAMES] < log["QS_INV"][:FRAMES] - 5).all()
    assert zoned["QS_INV"][FRAMES:] == pytest.approx(log["QS_INV"][FRAMES:])


def test_split_shear_is_rotated_before_its_loss_is_measured(tmp_path):
    rock = bed(112, 235, frames=8, dtss="262us/ft", fast_angle="40deg", q_shear=35, q_compressional=50)
    simulated_well(
        tmp_path / "w.h5", q_mud=45, firings=[{"source": "crossdipole", "samples": 220}], beds=[rock]
    )
    log = sonicproc.process(tmp_path / "w.h5", [{"attenuation": {"mud_q": 45}}])
    assert miss(log, "QS", 35).max() < 4


@pytest.mark.parametrize("options", [{}, {"hole_diameter": "8.5in"}], ids=["caliper", "none"])
def test_a_cave_and_a_boundary_are_not_trusted_as_low_q(tmp_path, options):
    truth = tiny_earth(tmp_path / "earth.h5")
    log = sonicproc.process(tmp_path / "earth.h5", [{"attenuation": options}])
    bits = log["QP_QC"].astype(int)
    assert np.nanmax(log["QP_INV"]) > 1000 / 25  # the rock's Q is 80
    assert np.mean(bits[truth["CAVED"] > 2] & Flag.CAVE > 0) > 0.9 and (bits[28:32] & Flag.BOUNDARY).all()
    assert not (log["QP"][bits == 0] < 45).any()


def test_the_command_writes_a_log_that_reads_back_and_a_plot(cli, well, tmp_path):
    outputs = [tmp_path / name for name in ("q.las", "q.png", "q.h5")]
    status, _, summary = cli(
        "attenuation", well, "-o", outputs[0], "--plot", outputs[1], "--arrays", outputs[2]
    )
    assert status == 0 and "QS" in summary and outputs[1].stat().st_size > 20000
    curves = sonicproc.read_log(outputs[0]).curves
    assert (curves["QP"].error, curves["QP_INV"].error, curves["QP_INV"].quality) == (None, "QP_ERR", "QP_QC")
    with h5py.File(outputs[2]) as arrays:
        shares = arrays["attenuation/dipole_partition/values"][0]
    assert (np.diff(shares[np.isfinite(shares)]) < 0.01).all() and np.nanmax(shares) > 0.9


def test_frames_without_a_wave_are_null(tmp_path):
    noise = np.random.default_rng(0).standard_normal((6, 8, 256)) * np.array([0, 1] * 3)[:, None, None]
    well = write_well(tmp_path / "w.h5", {"monopole": (noise, ARRAY), "dipole": (noise, ARRAY)})
    log = sonicproc.process(well, ["attenuation"])
    for name in ("QP", "QS"):
        assert np.isnan(log[name]).all() and (log[f"{name}_QC"].astype(int) & Flag.NOT_FOUND).all()


@pytest.mark.parametrize(
    ("offsets", "words", "message"),
    [
        ("3ft,5ft", [], "too few receivers"),
        ("3ft,4ft,6ft", ["--method", "prony"], "Use --method eprt"),
        ("3ft,4ft,5ft", ["--mud-q", "1"], "mud-q"),
        ("3ft,4ft,5ft", ["--average", "-1m"], "cannot be negative"),
    ],
)
def test_what_cannot_be_done_is_refused(cli, tmp_path, offsets, words, message):
    count = offsets.count(",") + 1
    geometry = sonicproc.Geometry(1e-5, ARRAY.offsets[:count])
    well = write_well(tmp_path / "w.h5", {"monopole": (plane_wave(3e-4, 8000, geometry)[None], geometry)})
    status, _, error = cli("attenuation", well, "--offsets", offsets, *words)
    assert status == 2 and message in error
