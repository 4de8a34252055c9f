from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import cumulative_trapezoid
from scipy.optimize import brentq

from sonicproc.borehole.medium import Medium
from sonicproc.borehole.modes.solver import dispersion, group_slowness, phase_slowness
from sonicproc.borehole.modes.tables.empty import empty_hole
from sonicproc.errors import UsageError

SPEEDS = [(1800, 400), (2400, 1100), (3000, 1500), (3500, 1950), (4900, 2700), (7000, 3900)]
ROCKS = [Medium(1 / vp, 1 / vs, 2300) for vp, vs in SPEEDS]
FAST = ROCKS[4]


def scholte_slowness(rock):
    """The interface wave of a flat wall."""

    def equation(slowness):
        p, s, mud = (
            np.sqrt(slowness**2 - body**2) for body in (rock.compressional, rock.shear, rock.mud_slowness)
        )
        rayleigh = (2 * slowness**2 - rock.shear**2) ** 2 - 4 * slowness**2 * p * s
        return rayleigh + rock.mud_density / rock.density * rock.shear**4 * p / mud

    slowest = max(rock.shear, rock.mud_slowness)
    return brentq(equation, slowest * (1 + 1e-12), 2 * slowest, xtol=1e-16)


@pytest.mark.parametrize("rock", ROCKS)
def test_low_frequency_limits_are_the_tube_wave_and_shear(rock):
    tube = np.sqrt(rock.mud_slowness**2 + rock.mud_density * rock.shear**2 / rock.density)
    assert phase_slowness("stoneley", 2, rock) == pytest.approx(tube, rel=1e-4)
    assert phase_slowness("flexural", [2, 50], rock) == pytest.approx(rock.shear, rel=1e-6)


@pytest.mark.parametrize("rock", [*ROCKS, Medium(1 / 2000, 1 / 1500, 1400, mud_density=2400)])
@pytest.mark.parametrize("mode", ["stoneley", "flexural"])
def test_high_frequency_limit_is_the_scholte_wave(rock, mode):
    assert phase_slowness(mode, 5e6, rock) == pytest.approx(scholte_slowness(rock), rel=2e-4)


def test_the_flexural_curve_never_jumps_to_another_root():
    frequencies = np.geomspace(200, 60e3, 150)
    for vs in (500, 1400, 1800, 1950, 2100, 3000, 4500):
        slowness = phase_slowness(
            "flexural", frequencies, Medium(1 / max(1.7 * vs, 1600), 1 / vs, 2400, hole_diameter=0.4)
        )
        steps = np.diff(np.log(slowness))
        assert steps.min() > -1e-3 and steps.max() < 0.25


def test_pseudo_rayleigh_runs_from_shear_at_its_cut_off_towards_the_mud():
    slowness = phase_slowness("pseudo_rayleigh", np.geomspace(1e3, 400e3, 200), FAST)
    exists = np.isfinite(slowness)
    assert not exists[0] and (np.diff(slowness[exists]) > 0).all()
    assert slowness[exists][[0, -1]] == pytest.approx([FAST.shear, FAST.mud_slowness], rel=0.01)
    assert np.isnan(phase_slowness("pseudo_rayleigh", [5e3, 50e3], ROCKS[1])).all()


def test_group_slowness_integrates_to_the_wavenumber():
    frequencies = np.linspace(2000, 9000, 200)
    cycles = frequencies * phase_slowness("flexural", frequencies, FAST)
    integral = cumulative_trapezoid(group_slowness("flexural", frequencies, FAST), frequencies)
    assert cycles[0] + integral == pytest.approx(cycles[1:], rel=1e-4)


def test_one_q_everywhere_attenuates_by_the_group_delay():
    found = dispersion("flexural", [3e3, 6e3], replace(FAST, q_compressional=40, q_shear=40, q_mud=40))
    assert found.attenuation == pytest.approx(
        np.pi * np.array([3e3, 6e3]) * found.group_slowness / 40, rel=1e-3
    )


def test_a_stoneley_wave_faster_than_shear_radiates():
    assert dispersion("stoneley", 100, ROCKS[0]).attenuation > 0
    assert dispersion("stoneley", 100, FAST).attenuation == 0


def test_the_shipped_table_agrees_with_the_solver():
    random, frequencies = np.random.default_rng(0), np.linspace(200, 12e3, 30)
    errors = []
    for _ in range(25):
        vs = np.exp(random.uniform(np.log(300), np.log(4000)))
        vp = max(vs * random.uniform(1.4, 2.4), 1600)
        rock = Medium(
            1 / vp, 1 / vs, *random.uniform([1700, 1 / 1800, 800, 0.08], [3000, 1 / 1150, 2200, 0.5])
        )
        model = [
            rock.shear,
            rock.compressional,
            rock.mud_slowness,
            rock.hole_diameter,
            rock.mud_density / rock.density,
        ]
        errors.append(
            empty_hole("flexural").slowness(np.log(model), frequencies)
            / phase_slowness("flexural", frequencies, rock)
            - 1
        )
    assert np.median(np.abs(errors)) < 1e-3 and np.abs(errors).max() < 0.01


@pytest.mark.parametrize(
    ("change", "name"),
    [
        ({"shear": FAST.compressional}, "Vp/Vs"),
        ({"density": 2.3}, "rock density"),
        ({"mud_slowness": 1 / 340}, "mud slowness"),
        ({"mud_density": np.nan}, "mud density"),
        ({"hole_diameter": 8.5}, "hole diameter"),
        ({"q_shear": 0}, "q_shear"),
    ],
)
def test_unphysical_values_are_refused_by_name(change, name):
    with pytest.raises(UsageError, match=name):
        replace(FAST, **change)


@pytest.mark.parametrize("shear", [860, 725, 600])
def test_the_stoneley_curve_has_no_gap_where_it_has_just_become_slower_than_shear(shear):
    rock = Medium(1 / 2070, 1 / shear, 2070)
    slowness = phase_slowness("stoneley", np.arange(200, 3000, 50.0), rock)
    trapped = slowness[np.argmax(slowness > 1.001 * rock.shear) :]
    assert len(trapped) > 30 and (np.diff(trapped) > 0).all()
    assert trapped[-1] < scholte_slowness(rock)


def test_the_stoneley_wave_of_slow_rock_is_found_far_above_the_sonic_band():
    rock = Medium(1 / 1000, 1 / 600, 1670)
    slowness = phase_slowness("stoneley", np.geomspace(2.4e3, 19e3, 11), rock)
    assert (np.diff(slowness) > 0).all() and slowness[-1] == pytest.approx(scholte_slowness(rock), rel=0.02)
