"""The checks of one wave's picks against another's."""

from dataclasses import replace

import numpy as np

from sonicproc.methods.picking.picks import Flag, Picks
from sonicproc.methods.picking.shear import cross_check


def picks(slowness, flags):
    slowness = np.array(slowness, float)
    return replace(
        Picks.absent(len(slowness)), slowness=slowness, error=slowness / 100, flags=np.array(flags)
    )


def test_a_faint_dipole_pick_at_ten_times_p_is_noise_but_a_clear_one_is_only_flagged():
    faint = int(Flag.LOW_SIGNAL)
    waves = {"p": picks([60] * 3, [0] * 3), "s": Picks.absent(3)}
    _, shear, _ = cross_check(waves | {"flexural": picks([600, 600, 110], [faint, 0, faint])}, True)
    np.testing.assert_array_equal(shear.slowness, [np.nan, 600, 110])
    assert list(shear.flags) == [Flag.NOT_FOUND | faint, Flag.UNPHYSICAL_VPVS, faint]


def test_an_error_stops_at_the_slowness():
    widened = picks([100, 100], [0, 0]).with_error(np.array([0, 1e6]))
    assert list(widened.error) == [1, 100] and list(widened.flags) == [0, Flag.UNCERTAIN]


def test_an_uncertain_dipole_pick_beats_a_precise_monopole_pick_of_the_wave_behind_shear():
    dipole = replace(picks([130, 130], [Flag.UNCERTAIN] * 2), error=np.array([10.0, 10.0]))
    waves = {"p": picks([76, 76], [0, 0]), "s": picks([160, 124], [0, 0]), "flexural": dipole}
    assert list(cross_check(waves, True)[1].slowness) == [130, 124]
