"""What the steps of a chain share: one hole, and one tracking of each firing."""

import h5py
import pytest

import sonicproc
from sonicproc.borehole.simulation import simulate
from sonicproc.methods.picking.picks import Flag
from sonicproc.steps.stc import picker
from tests.simulated import bed, simulated_well

FIRINGS = [{"source": "monopole", "samples": 400}, {"source": "dipole", "samples": 256}]
BEDS = [bed(60, 105, 2.5, 6), bed(85, 140, 2.35, 6)]


@pytest.fixture
def well(tmp_path):
    simulated_well(tmp_path / "well.h5", beds=BEDS, firings=FIRINGS, curves=["CALI", "RHOB"])
    return tmp_path / "well.h5"


def muds(log):
    return [text for text in log.assumptions if text.startswith("the mud slowness")]


@pytest.mark.parametrize(
    "chain",
    [["ifs", {"ifs": {"wave": "s", "suffix": "_S"}}, "first_arrival"], ["ifs", "stc"], ["stc", "ifs"]],
)
def test_a_firing_is_tracked_once_with_one_mud(well, chain, monkeypatch):
    passes, scan = [], picker.scan_firings
    monkeypatch.setattr(picker, "scan_firings", lambda *given: passes.append(1) or scan(*given))
    log = sonicproc.process(well, chain)
    assert len(passes) == 1 and len(muds(log)) == 1 and "20" in muds(log)[0]


def test_other_conditioning_is_tracked_afresh(well):
    chain = ["stc", {"mute": {"after": "100us"}}, {"stc": {"suffix": "_B", "firing": None}}]
    log = sonicproc.process(well, chain)
    assert (log["DTCO_QC"] == 0).all() and not (log["DTCO_QC_B"] == 0).any()


def test_an_option_of_one_step_is_the_hole_of_all(well):
    log = sonicproc.process(well, ["stc", {"ifs": {"mud_slowness": "199us/ft"}}])
    header = {item.name: item.value for item in log.parameters}
    assert header["STC_MUD_SLOWNESS"] == "199us/ft" and not muds(log)


def test_a_header_s_mud_gives_way_to_the_waveforms(well):
    with h5py.File(well, "r+") as file:
        file.attrs["DTF"] = "189 us/ft"
    (mud,) = muds(sonicproc.process(well))
    assert "fitted" in mud and float(mud.split()[4].removesuffix("us/ft")) == pytest.approx(203, abs=4)


def test_ifs_inherits_a_mismatch_of_the_two_shears(well):
    other = simulate(beds=[bed(60, 119, 2.5, 6), bed(85, 160, 2.35, 6)], firings=FIRINGS[1:])
    with h5py.File(well, "r+") as file:
        file["dipole/waveforms"][:] = other.waveforms("dipole")
    log = sonicproc.process(well, ["stc", {"ifs": {"wave": "s"}}])
    assert (log["DTIFS_QC"].astype(int) & Flag.SHEAR_MISMATCH).all()
