"""What nearby frames say of a pick behind ringing pipe."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
from numpy.testing import assert_allclose, assert_array_equal

from sonicproc.methods.picking.behind_steel import flag_steel, steadied_p
from sonicproc.methods.picking.picks import Flag, Picks
from sonicproc.methods.picking.steel import Ringing, Steel
from sonicproc.units import US_PER_FT
from tests.support import ARRAY


def picks(slowness, error=0.04):
    slowness = np.asarray(slowness) * US_PER_FT
    found = {"slowness": slowness, "error": error * slowness, "flags": np.zeros(len(slowness), int)}
    return replace(Picks.absent(len(slowness)), **found)


def test_p_is_steadied_behind_ringing_pipe_and_within_its_own_bed():
    frames = np.arange(300)
    truth, behind = np.where(frames // 20 % 2, 80.0, 86.0), frames < 240
    noisy = picks(truth * (1 + 0.04 * np.random.default_rng(0).standard_normal(len(frames))))
    shears, depth = 1.7 * truth[:, None], 0.1524 * frames
    steadied = steadied_p(noisy, behind, shears, depth, ARRAY.aperture)
    before, after = (np.std(each.slowness[behind] / US_PER_FT / truth[behind]) for each in (noisy, steadied))
    assert after < 0.55 * before
    assert_array_equal(steadied.slowness[~behind], noisy.slowness[~behind])
    assert_array_equal(steadied.error, noisy.error)
    exact = picks(truth, error=0.02)
    assert_allclose(steadied_p(exact, behind, shears, depth, ARRAY.aperture).slowness, exact.slowness)


def test_p_does_not_vouch_for_shear_that_a_neighbour_names_p():
    everywhere = np.ones(2, bool)
    steel = Steel.none(2)._replace(pipe=Ringing(everywhere, everywhere, True))
    waves, no_dipole = {"p": picks([91.0, 91.0]), "s": picks([134.0, 134.0])}, np.full(2, np.nan)
    scan, disputed = SimpleNamespace(removed=None), np.array([False, True])
    assert flag_steel(waves, steel, everywhere, no_dipole, scan, disputed)["s"].flags.tolist() == [
        0,
        Flag.CASING,
    ]
    assert flag_steel(waves, steel, everywhere, waves["s"].slowness, scan, disputed)["s"].trusted.all()
