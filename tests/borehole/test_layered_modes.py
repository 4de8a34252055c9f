"""The layered solver against closed forms, Bessel functions and symmetries."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import special
from scipy.optimize import brentq

from sonicproc.borehole.layers import STEEL, Alteration, Casing, Layer, Material, Tool
from sonicproc.borehole.medium import Medium
from sonicproc.borehole.modes.solver import dispersion, phase_slowness, solve
from sonicproc.borehole.synthetic.wall import wall_response
from sonicproc.errors import UsageError
from sonicproc.units import INCH
from tests.simulated import tube_slowness

SAND = Medium(1 / 3600, 1 / 2000, 2350)
SHALE = Medium(1 / 2700, 1 / 1400, 2250)
RIGIDITY = SAND.density / SAND.shear**2


def by_bessel_functions(order, frequency, rock, near):
    """The root of the empty hole's period equation next to the slowness `near`."""

    def equation(slowness):
        size = 2 * np.pi * frequency * rock.radius
        axial = (size * slowness) ** 2
        p, s, f = (
            np.emath.sqrt(axial - (size * each) ** 2)
            for each in (rock.compressional, rock.shear, rock.mud_slowness)
        )
        p_slope, s_ratio = (
            p * special.kvp(order, p) / special.kv(order, p),
            special.kv(order - 1, s) / (s * special.kv(order, s)),
        )
        moved, stress = wall_response(order, axial, (size * rock.shear) ** 2, s**2, p_slope, s_ratio)
        mass = rock.mud_density / rock.density * (size * rock.shear) ** 2
        return ((f * special.ivp(order, f) * stress + mass * special.iv(order, f) * moved) / f**order).real

    return brentq(equation, max(0.995 * near, rock.shear * (1 + 1e-9)), 1.005 * near, xtol=1e-14)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("mode", "order"), [("stoneley", 0), ("flexural", 1), ("quadrupole", 2)])
def test_an_empty_hole_agrees_with_bessel_functions(mode, order, seed):
    random = np.random.default_rng(seed)
    vs = random.uniform(1100, 3200)
    rock = Medium(
        1 / (vs * random.uniform(1.5, 2.2)),
        1 / vs,
        *random.uniform([2000, 6e-4, 900, 0.2], [2800, 7.5e-4, 1600, 0.3]),
    )
    found = float(phase_slowness(mode, 9000, rock))
    assert found == pytest.approx(by_bessel_functions(order, 9000, rock, found), rel=2e-4)


@pytest.mark.parametrize(("stiffness", "density"), [(200e9, 7800), (30e9, 3000), (3e9, 6000)])
def test_the_tube_wave_beside_a_rod_is_norris(stiffness, density):
    tool = Tool(3.625 * INCH, stiffness, density)
    area = (tool.diameter / SAND.hole_diameter) ** 2
    norris = tube_slowness(
        SAND.shear, SAND.density, SAND.mud_slowness, SAND.mud_density, area, stiffness, density
    )
    assert phase_slowness("stoneley", 5, replace(SAND, tool=tool)) == pytest.approx(norris, rel=1e-3)


def test_the_tube_wave_in_casing_is_that_of_a_thick_walled_cylinder():
    pipe = Casing(7 * INCH, 0.4 * INCH, SAND.rock)
    steel, share = STEEL.stiffness, 1 - (pipe.bore / pipe.diameter) ** 2
    ratio, more = steel.c44 / steel.c33, steel.c44 - RIGIDITY
    modulus = steel.c44 * (RIGIDITY + more * (1 - ratio) * share) / (steel.c44 - more * ratio * share)
    tube = math.sqrt(SAND.mud_slowness**2 + SAND.mud_density / modulus)
    assert phase_slowness("stoneley", 5, replace(SAND, casing=(pipe,))) == pytest.approx(tube, rel=2e-4)


def test_in_shale_the_tube_wave_feels_c66_and_the_flexural_wave_c44():
    shale = replace(SHALE, epsilon=0.25, gamma=0.3, delta=0.1)
    tube = math.sqrt(shale.mud_slowness**2 + shale.mud_density * shale.shear**2 / shale.density / 1.6)
    assert phase_slowness("stoneley", 3, shale) == pytest.approx(tube, rel=2e-4)
    assert phase_slowness("flexural", 200, shale) == pytest.approx(shale.shear, rel=1e-4)
    assert phase_slowness("flexural", 4000, shale) < phase_slowness("flexural", 4000, SHALE)


def test_altered_rock_is_sound_to_long_waves_and_as_slow_as_its_wall_to_short_ones():
    altered = replace(SHALE, alteration=Alteration(0.2, 0.25))
    at_wall = replace(SHALE, compressional=SHALE.compressional / 0.8, shear=SHALE.shear / 0.8)
    assert phase_slowness("flexural", 150, altered) == pytest.approx(SHALE.shear, rel=1e-4)
    assert phase_slowness("flexural", 1e6, altered) == pytest.approx(
        phase_slowness("flexural", 1e6, at_wall), rel=1e-3
    )


@pytest.mark.parametrize("mode", ["stoneley", "flexural", "quadrupole", "pseudo_rayleigh"])
def test_an_interface_within_one_material_changes_nothing(mode):
    mud, rock = SAND.layers
    split = (mud._replace(radius=0.04), mud, Layer("cement", 0.13, rock.material), rock)
    frequencies = np.array([10e3, 14e3])
    expected = solve(mode, frequencies, SAND.layers).slowness.real
    assert solve(mode, frequencies, split).slowness.real == pytest.approx(expected, rel=2e-4)


def test_the_quadrupole_wave_leaves_shear_at_a_cut_off_that_a_collar_lowers():
    frequencies = np.arange(2000, 9000, 250)

    def cut_off(rock):
        return frequencies[np.argmax(phase_slowness("quadrupole", frequencies, rock) > rock.shear)]

    assert 2000 < cut_off(replace(SAND, tool=Tool.collar(6.75 * INCH, 2.25 * INCH))) < 0.8 * cut_off(SAND)


def test_leaky_p_runs_from_p_towards_the_mud_and_radiates():
    soft = Medium(1 / 1900, 1 / 500, 2000)
    found = dispersion("leaky_p", np.linspace(3e3, 30e3, 10), soft)
    assert (np.diff(found.phase_slowness) > 0).all() and (found.attenuation > 0).all()
    assert found.phase_slowness[[0, -1]] == pytest.approx([soft.compressional, soft.mud_slowness], rel=0.04)


@pytest.mark.parametrize(
    "fixture",
    [
        {"tool": Tool(3.625 * INCH)},
        {"tool": Tool.collar(6.75 * INCH, 2.25 * INCH)},
        {"casing": (Casing(7 * INCH, 0.4 * INCH).freed,)},
    ],
    ids=["sonde", "collar", "free pipe"],
)
def test_the_bending_of_what_is_in_the_hole_is_not_the_rocks_flexural_wave(fixture):
    # A beam's own wave is then several times slower than shear, and so the slowest mode of all.
    assert phase_slowness("flexural", [300, 600], replace(SAND, **fixture)) == pytest.approx(
        SAND.shear, rel=2e-3
    )


def test_a_small_change_follows_from_the_fields():
    before = replace(SAND, tool=Tool(3.625 * INCH), q_shear=50)
    after = replace(before, density=2370, shear=1 / 1990, mud_slowness=1 / 1490, hole_diameter=0.217)
    frequencies = np.array([4e3, 5e3])
    first, second = (solve("flexural", frequencies, each.layers) for each in (before, after))
    change = second.slowness - first.slowness
    assert first.perturbed(after.layers) - first.slowness == pytest.approx(change, rel=0.05)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"tool": Tool(9 * INCH)}, "tool diameter of 9in does not fit in a hole of 8.5in"),
        ({"casing": (Casing(9.625 * INCH, 0.4 * INCH),)}, "casing diameter"),
        ({"tool": Tool(6.5 * INCH), "casing": (Casing(7 * INCH, 0.4 * INCH),)}, "casing bore"),
        ({"gamma": -0.6}, "gamma"),
        ({"delta": -0.5}, "delta"),
        ({"delta": 1.5}, "no solid"),
        ({"gamma": 2.0}, "no solid"),
    ],
)
def test_what_cannot_be_built_is_refused_by_name(change, words):
    with pytest.raises(UsageError, match=words):
        replace(SAND, **change)


def test_thomsens_parameters_come_back_from_the_stiffnesses():
    c11, c13, c33, c44, c66 = Material(
        1 / 3000, 1 / 1500, 2400, epsilon=0.2, gamma=0.3, delta=-0.05
    ).stiffness
    delta = ((c13 + c44) ** 2 - (c33 - c44) ** 2) / (2 * c33 * (c33 - c44))
    assert [(c11 - c33) / (2 * c33), (c66 - c44) / (2 * c44), delta] == pytest.approx([0.2, 0.3, -0.05])
