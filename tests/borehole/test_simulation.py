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


def true(simulation):
    return {name.removeprefix("TRUE_"): curve.values for name, curve in simulation.well.logs.items()}


@pytest.mark.parametrize("earth", [{}, {"earth": {}}], ids=["one rock", "earth"])
def test_the_truth_of_shale_altered_rock_and_two_strings(earth):
    """From the top: the outer string alone, both, the liner alone, and open hole."""
    outer = {"diameter": "9.625in", "thickness": "0.5in", "shoe": "30ft", "hole_diameter": "12.25in"}
    free = [{"top": "15ft", "bottom": "60ft", "state": "free_pipe"}]
    beds = [
        bed(100, 220, frames=60, epsilon=0.2, gamma=0.22, delta=0.1),
        bed(80, 140, frames=90, alteration={"drop": 0}),
    ]
    logs = true(
        simulate(
            **earth,
            top="0ft",
            beds=beds,
            firings=[{"source": "quadrupole", "offsets": "2ft,3ft"}],
            alteration={"drop": 0.15, "depth": "5in"},
            casing=[outer, {"thickness": "0.4in", "top": "15ft", "shoe": "60ft", "bond": free}],
        )
    )
    at = [10, 45, 90, 140]
    assert logs["DTSH"][at] == pytest.approx([220 / 1.2, 220 / 1.2, 140, 140])
    assert logs["GAMMA"][at] == pytest.approx([0.22, 0.22, 0, 0])
    assert logs["WALL_DROP"][at] == pytest.approx([15, 15, 0, 0])
    assert logs["ALTERED_DEPTH"][at] == pytest.approx([5, 5, 0, 0])
    assert logs["CALI"][at] == pytest.approx([8.625, 6.2, 6.2, 8.5])
    assert (list(logs["BOND"][at]), list(logs["BOND_OUTER"][at])) == ([1, 2, 2, -1], [-1, 1, -1, -1])


def test_a_plain_well_may_label_its_gamma_ray_gamma():
    logs = true(simulate(beds=[bed(80, 140, labels={"GAMMA": 75})], firings=DIPOLE))
    assert list(logs["GAMMA"]) == [75, 75] and not {"DTSH", "WALL_DROP", "BOND"} & set(logs)


def test_steps_spread_and_a_stop_repeats_the_signal_but_not_the_noise():
    stops = [{"depth": "1010m", "frames": 5}]
    simulation = simulate(beds=[bed(110, 230, frames=400)], firings=DIPOLE, step_spread=0.5, stops=stops)
    depth = simulation.well.depth
    steps, (stop,) = np.diff(np.unique(depth)) / 0.1524, np.unique(depth[1:][np.diff(depth) == 0])
    assert (
        0.5 <= steps.min() < 0.55
        and 1.45 < steps.max() <= 1.5
        and depth[-1] == pytest.approx(1060.9, abs=0.2)
    )
    frames = simulation.waveforms("dipole", np.flatnonzero(depth == stop)).reshape(5, -1)
    assert abs(stop - 1010) < 0.12 and 0.98 < np.corrcoef(frames)[0, 1:].min() < 0.9999


def test_one_rock_with_a_collar_gives_what_an_earth_of_that_rock_gives():
    keys = {
        "beds": [bed(100, 220, frames=1, epsilon=0.1, gamma=0.1, alteration={"drop": 0.1, "depth": "3in"})],
        "firings": [{"source": "quadrupole", "frequency": "3kHz", "samples": 80, "offsets": "1m"}],
        "collar": {"isolator_q": 3},
        "noise": {"snr": None},
        "top": "0m",
    }
    alone, in_earth = (simulate(**keys, **earth).waveforms("quadrupole") for earth in ({}, {"earth": {}}))
    assert np.abs(alone - in_earth).max() <= 3 and np.abs(alone).max() == FULL_SCALE
