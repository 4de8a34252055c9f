import numpy as np
import pytest

from sonicproc.borehole.simulation import simulate
from sonicproc.borehole.synthetic.recorder import FULL_SCALE, Fault
from tests.simulated import bed

DIPOLE = [{"source": "dipole", "samples": 200}]


def test_beds_own_the_frames_from_their_top():
    logs = simulate(beds=[bed(80, 140, frames=3, labels={"facies": 1}), bed(110, 230)], top="5000ft").well
    assert logs.depth == pytest.approx(1524 + 0.1524 * np.arange(5)) and logs.depth_unit == "ft"
    assert logs.logs["TRUE_DTSM"].values == pytest.approx([140, 140, 140, 230, 230])
    np.testing.assert_array_equal(logs.logs["TRUE_FACIES"].values, [1, 1, 1, np.nan, np.nan])
    assert {name for name in logs.logs if not name.startswith("TRUE_")} == {"CALI", "RHOB", "DTMUD", "RHOMUD"}


def test_a_frame_depends_on_the_seed_but_not_on_the_order_of_reading():
    model = {"beds": [bed(110, 230, frames=4)], "firings": DIPOLE}
    whole = simulate(**model).waveforms("dipole")
    assert (simulate(**model).waveforms("dipole", np.array([2])) == whole[2]).all()
    assert (whole[0] != whole[1]).any() and (simulate(**model, seed=1).waveforms("dipole") != whole).any()


def test_noise_is_at_the_stated_level():
    traces = simulate(beds=[bed(110, 230, frames=20)], firings=DIPOLE, noise={"snr": 30}).waveforms("dipole")
    assert traces[..., :40].std() / FULL_SCALE == pytest.approx(10**-1.5, rel=0.08)


def test_each_fault_is_where_the_truth_says():
    shares = dict.fromkeys(["dead", "reversed", "noisy", "clipped", "spikes", "blank", "noise_only"], 0.125)
    simulation = simulate(beds=[bed(110, 230, frames=8)], firings=DIPOLE, faults=shares, noise={"snr": None})
    order = np.argsort(simulation.well.logs["TRUE_FAULT"].values)
    assert list(simulation.faults[order]) == list(Fault)
    frames = simulation.waveforms("dipole")[order] / FULL_SCALE
    receivers = simulation.well.logs["TRUE_BAD_RECEIVER"].values[order].astype(int) - 1
    likeness = (frames * frames[0]).sum(axis=2) / (
        np.linalg.norm(frames, axis=2) * np.linalg.norm(frames[0], axis=1) + 1e-9
    )
    for fault, low, high in ((Fault.DEAD, 0, 0), (Fault.REVERSED, -1, -0.99), (Fault.NOISY, 0.05, 0.7)):
        assert list(np.flatnonzero(likeness[fault] < 0.99)) == [receivers[fault]]
        assert low <= likeness[fault, receivers[fault]] <= high
    assert (np.abs(frames[Fault.CLIPPED]) == 1).sum() > 20
    assert (np.abs(frames[Fault.SPIKES] - frames[0]) > 0.45).sum() == 3
    assert not frames[Fault.BLANK].any() and np.abs(likeness[Fault.NOISE_ONLY]).max() < 0.4
