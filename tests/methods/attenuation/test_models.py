"""The spreading and the partition coefficients, against whole wavefields and closed forms."""

import numpy as np
import pytest

from sonicproc.borehole.medium import Medium
from sonicproc.borehole.modes.curves import COMPRESSIONAL, SHEAR
from sonicproc.borehole.modes.tables.empty import empty_hole
from sonicproc.borehole.wavefield import waveforms
from sonicproc.methods.attenuation.compressional import head_wave_loss
from sonicproc.methods.attenuation.partition import near_field, partition
from sonicproc.model import Block, Geometry
from sonicproc.units import US_PER_FT
from tests.support import ARRAY

MUD = 205 * US_PER_FT


def rock(dtco, dtsm, diameter=0.216, **q):
    medium = Medium(dtco * US_PER_FT, dtsm * US_PER_FT, 2400, MUD, 1150, diameter, **q)
    return medium, np.log([[medium.shear, medium.compressional, MUD, diameter, 1150 / 2400]])


def p_loss(medium, models, live=True):
    traces = waveforms(medium, "monopole", ARRAY, 256, 8000.0) * np.reshape(live, (-1, 1))
    onset = (
        medium.compressional * ARRAY.centre + medium.hole_diameter * (MUD**2 - medium.compressional**2) ** 0.5
    )
    return head_wave_loss(Block.of(traces[None], ARRAY), models, np.array([onset + 60e-6]), 9000.0, 0.0)


@pytest.mark.parametrize(
    ("dtco", "dtsm", "diameter", "q"), [(60, 110, 0.216, 25), (85, 150, 0.31, 150), (125, 280, 0.16, 40)]
)
def test_p_loss_is_the_rocks_whatever_the_spreading(dtco, dtsm, diameter, q):
    found = p_loss(*rock(dtco, dtsm, diameter, q_compressional=q, q_shear=0.8 * q, q_mud=70))
    assert found.loss == pytest.approx(1 / q, abs=0.0015)


def test_p_loss_mends_a_wrong_pick_and_does_without_a_receiver():
    medium, models = rock(60, 110, q_compressional=25, q_shear=20, q_mud=70)
    found = p_loss(medium, models + 0.015 * (np.arange(5) == COMPRESSIONAL), live=np.arange(8) != 2)
    assert found.loss == pytest.approx(1 / 25, abs=0.003)


def test_p_loss_knows_what_the_muds_loss_adds():
    usual, lossy = (p_loss(*rock(125, 280, 0.16, q_compressional=40, q_shear=32, q_mud=q)) for q in (70, 12))
    assert abs(lossy.loss - usual.loss) > 0.001
    assert lossy.loss - usual.loss == pytest.approx(-usual.by_mud_loss * (1 / 12 - 1 / 70), rel=0.5)


def test_a_long_tube_wave_shares_its_loss_as_it_does_its_compliance():
    medium, models = rock(90, 170)
    shares = partition(empty_hole("stoneley"), models, np.array([100.0]))
    of_mud = (MUD / medium.tube_slowness) ** 2
    assert np.ravel(shares[1:]) == pytest.approx([1 - of_mud, 0, of_mud, 0], abs=0.012)


def test_the_partition_and_the_near_field_give_what_a_dipole_records():
    """From under the flexural wave's knee, where it seems to lose thrice its loss, to over it."""
    medium, models = rock(90, 170, q_compressional=100, q_shear=40, q_mud=100)
    geometry, frequencies = Geometry(40e-6, tuple(3.35 + 0.15 * np.arange(8))), np.arange(1750.0, 4600, 250)
    phasors = np.exp(2j * np.pi * np.outer(geometry.times(300), frequencies))
    level = np.log(np.abs(waveforms(medium, "dipole", geometry, 300, 2500.0) @ phasors))
    recorded = -np.polyfit(geometry.offsets, level, 1)[0]
    shares = partition(empty_hole("flexural"), models, frequencies)
    loss = (
        np.pi
        * frequencies
        * shares.slowness
        * (shares.shear / 40 + (shares.compressional + shares.mud) / 100)
    )
    excess = 2 * np.pi * frequencies * (shares.slowness - np.exp(models[:, SHEAR]))
    spreading = near_field(excess, np.array(geometry.offsets))
    assert np.abs(recorded - loss - spreading).mean() < min(0.015, 0.4 * np.abs(recorded - loss).mean())
