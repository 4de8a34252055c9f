"""A steady arrival is taken out of frames whose other waves are known."""

import numpy as np
import pytest

from sonicproc.borehole.layers import Casing
from sonicproc.borehole.strings import coated_slowness
from sonicproc.methods.picking.subtraction import Steady, Subtraction, Template
from sonicproc.model import Block
from sonicproc.units import INCH, US_PER_FT
from tests.support import ARRAY, plane_wave
from tests.through_steel import pipe

FRAMES = 24


def rock(slownesses):
    return np.array([0.2 * plane_wave(each * US_PER_FT, 10e3, samples=320) for each in slownesses])


def residual(waveforms, leftover=False):
    block, rows = Block.of(waveforms, ARRAY), np.arange(len(waveforms))
    steady = Steady(rows, rows, 57 * US_PER_FT, 57 * US_PER_FT * ARRAY.centre + 90e-6, in_pipe=True)
    return Subtraction.of([Template.of(block, steady, 200e-6)], [steady], len(rows))(
        block, leftover
    ).waveforms


def misfit(found, true):
    return np.linalg.norm(found - true) / np.linalg.norm(true)


@pytest.mark.parametrize("seed", range(3))
def test_the_rock_is_left_whatever_the_gains_of_frames_and_receivers(seed):
    random = np.random.default_rng(seed)
    gain = 10 ** random.uniform(-3, 3, (FRAMES, 1, 1)) * random.uniform(0.9, 1.1, (8, 1))
    waves, live = rock(random.uniform(75, 130, FRAMES)), np.ones((FRAMES, 8, 1))
    live[5, 3] = 0
    found = residual((waves + pipe()) * gain * live) / gain
    assert misfit(waves + pipe(), waves) > 5 and misfit(found, waves * live) < 0.15
    assert not found[5, 3].any()


@pytest.mark.parametrize(
    "change",
    [{"lag": 10e-6}, {"loss": 0.7}, {"slowness": 60.0, "lag": -3 * US_PER_FT * ARRAY.centre}],
    ids=["later", "lossier", "slower"],
)
def test_a_pipe_s_wave_goes_too_where_the_bond_has_changed_it(change):
    waves = rock(np.linspace(95, 130, FRAMES))
    steel = np.array([pipe()] * (FRAMES - 1) + [pipe(**change)])
    left = residual(waves + steel)[-1] - waves[-1]
    assert np.linalg.norm(left) < 0.1 * np.linalg.norm(pipe())


def test_a_bed_that_does_not_change_is_not_subtracted_with_the_pipe():
    waves = rock([135] * FRAMES)
    assert misfit(residual(waves + pipe()), waves) < 0.15


def test_what_the_rock_changes_of_the_pipe_s_wave_goes_as_its_leftover():
    waves, random = rock(np.linspace(95, 130, FRAMES)), np.random.default_rng(0)
    change = random.normal(0, 0.3, (FRAMES, 1, 1)) * plane_wave(
        57 * US_PER_FT, 11e3, samples=320, delay=400e-6
    )
    plain, cleaned = (misfit(residual(waves + pipe() + change, each), waves) for each in (False, True))
    assert plain > 1 and cleaned < plain / 3


@pytest.mark.parametrize(("pipe_size", "hole", "slowness"), [((7, 0.408), 7, 57), ((7, 0.408), 8.25, 64.1)])
def test_cement_slows_a_loose_pipe_as_it_does_in_finite_differences(pipe_size, hole, slowness):
    casing = (Casing(*(INCH * size for size in pipe_size)),)
    assert coated_slowness(casing, np.array(hole * INCH)) / US_PER_FT == pytest.approx(slowness, rel=0.03)
