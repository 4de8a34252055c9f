"""From a model's keys to an earth, its truth and its frames."""

import numpy as np
import pytest

from sonicproc.api import open_well
from sonicproc.borehole.simulation import simulate
from sonicproc.units import FOOT, INCH, US_PER_FT
from tests.simulated import TINY_EARTH, bed, tiny_earth

QUICK = {"source": "stoneley", "frequency": "2kHz", "samples": 48, "offsets": "2ft,3ft,4ft"}


def logs(**keys):
    well = simulate(**{"earth": {}, "top": "0ft", "firings": [QUICK], **keys}).well
    return {name.removeprefix("TRUE_"): curve.values for name, curve in well.logs.items()}


def test_the_truth_is_the_mean_and_the_range_around_the_array():
    """The array is 2 ft long, and the boundary is at 4.25 ft, between frames 8 and 9."""
    true = logs(beds=[bed(80, 140, frames=8.5), bed(120, 260, frames=10)])
    assert true["DTCO"][6:12] == pytest.approx([80, 85, 95, 105, 115, 120])
    assert true["DTSM_6IN"][7:11] == pytest.approx([140, 140, 260, 260])
    assert true["DTCO_HIGH"][4:6] == pytest.approx([80, 120])
    assert true["DTCO_LOW"][12:14] == pytest.approx([80, 120])


def test_a_graded_bed_changes_evenly():
    base = {"dtco": "100us/ft", "dtsm": "180us/ft", "density": "2.1g/cm3"}
    true = logs(beds=[bed(80, 140, 2.3, frames=20, grades_to=base)])
    assert true["DTCO"][[5, 10, 15]] == pytest.approx([85, 90, 95]) and true["RHOB"][10] == pytest.approx(2.2)


def test_texture_and_rugosity_have_the_size_asked_for():
    earth = simulate(beds=[bed(80, 140, frames=2000)], earth={"texture": 0.03, "rugosity": "0.2in"}).earth
    assert np.log(earth.shear).std() == pytest.approx(0.03, rel=0.1)
    assert earth.shear / earth.compressional == pytest.approx(140 / 80)
    extra = earth.diameter / INCH - 8.5
    assert extra.min() >= 0 and np.sqrt(np.mean(extra**2)) == pytest.approx(0.2, rel=0.1)


def test_the_caliper_and_the_bond_follow_the_casing_and_the_caves():
    free = {"top": "10ft", "bottom": "20ft", "state": "free_pipe"}
    casing = {"thickness": "0.5in", "shoe": "30ft", "bond": [free]}
    caves = [{"depth": "35ft", "length": "4ft", "diameter": "13in"}]
    true = logs(beds=[bed(80, 140, frames=90)], earth={"casing": casing, "caves": caves})
    assert true["CALI"][[0, 58, 62, 70, 80]] == pytest.approx([6, 6, 8.5, 13, 8.5], abs=0.01)
    # The source is 3 ft below the frame, and the array reaches 1 ft above it; each with 1 ft to spare.
    assert list(true["BOND"][[11, 13, 23, 25, 45, 53, 65]]) == [1, 0, 0, 2, 1, 0, -1]
    assert true["CAVED"][[50, 68]] == pytest.approx([0, 4.5], abs=0.2)


def test_frames_do_not_depend_on_their_order():
    keys = {"firings": [QUICK], "beds": [bed(80, 140), bed(120, 260)], "earth": {"texture": 0.02, "tool": {}}}
    forwards = simulate(**keys).waveforms("stoneley", np.array([0, 3]))
    backwards = simulate(**keys).waveforms("stoneley", np.array([3, 0]))
    assert np.array_equal(forwards, backwards[::-1]) and not np.array_equal(*forwards)


def test_the_source_is_below_and_a_cave_delays_p_by_its_extra_mud(tmp_path):
    """A ray crosses 1.75 in more mud wherever the source or the receiver is in the cave."""
    tiny_earth(tmp_path / "well.h5")
    with open_well(tmp_path / "well.h5") as recording:
        firing, depth = recording.well.firings[0], recording.well.depth
        traces = abs(recording.read(firing, np.arange(len(depth))).waveforms[:, 0, :70])
    onsets = (traces > 0.1 * traces.max(axis=1, keepdims=True)).argmax(axis=1) * firing.sample_interval
    cave = float(TINY_EARTH["earth"]["caves"][0]["depth"].removesuffix("m"))
    source_in, neither, receiver_in = (
        onsets[abs(depth + at * FOOT - cave).argmin()] for at in (6, 3.6, 1.25)
    )
    delay = 1.75 * INCH * np.sqrt(1 / 1500**2 - (76 * US_PER_FT) ** 2)
    assert [source_in - neither, receiver_in - neither] == pytest.approx([delay, delay], abs=15e-6)
