from types import SimpleNamespace

import numpy as np

from sonicproc.methods.picking.candidates import Candidates
from sonicproc.methods.picking.components import own_peaks, track_components
from sonicproc.methods.picking.labellings import Labellings
from sonicproc.methods.semblance.arrivals import Arrivals
from sonicproc.units import US_PER_FT
from tests.support import ARRAY

WINDOW, RESOLUTION = 200e-6, 5 * US_PER_FT


def arrivals(slowness, component, support=0.9):
    slowness = np.array(slowness) * US_PER_FT
    one = np.ones_like(slowness)
    return Arrivals(*[one] * len(Arrivals._fields))._replace(
        time=1e-3 * one, slowness=slowness, component=component * one, support=support * one
    )


def test_a_wave_takes_the_highest_free_component_at_its_arrival():
    found = arrivals([[70, 90, 71, 120, 70]] * 4, [1, 1, 2, 2, np.nan], [0.6, 0.5, 0.9, 0.4, 1])
    taken = np.array([[0] * 5, [0, 0, 1, 1, 0], [1, 1, 1, 1, 0], [0] * 5], bool)
    own = own_peaks(found, np.array([4, 4, 4, -1]), taken, RESOLUTION, WINDOW)
    np.testing.assert_array_equal(own, [[0, 0, 1, 1, 0], [1, 1, 0, 0, 0], [0] * 5, [0] * 5])


def test_a_wave_is_tracked_among_the_peaks_of_its_own_component_alone():
    # In the middle frame the naming strayed to 90, and both components have a peak that would mend the log.
    found = arrivals([[70, 150, 120], [90, 71, 70], [70, 150, 120], [70, 150, 120]], [1, 1, 2])
    setup = SimpleNamespace(search=SimpleNamespace(resolution=RESOLUTION), window=WINDOW, geometry=ARRAY)
    scan = SimpleNamespace(
        arrivals=found._replace(rise=50 * found.rise), setup=setup, live=np.full(4, 8), removed=None
    )
    naming = Labellings({"p": np.array([[0], [0], [0], [-1]])}, {"p": np.ones((4, 1))}, np.zeros((4, 1)))
    tracked = track_components(
        naming,
        {"monopole": scan},
        {"monopole": Candidates.of(scan)},
        {"p": np.full((4, 2), np.nan)},
        0.15 * np.arange(4),
    )
    assert tracked.slots["p"][:, 0].tolist() == [0, 1, 0, -1]
