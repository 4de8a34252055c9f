"""Tables against the solver, at rocks that lie between their points."""

from dataclasses import replace

import numpy as np
import pytest

from sonicproc.borehole.hole import Hole, Stretch
from sonicproc.borehole.layers import Casing, Tool
from sonicproc.borehole.medium import Medium
from sonicproc.borehole.modes import phase_slowness
from sonicproc.borehole.modes.curves import WellCurves, curve_model
from sonicproc.borehole.modes.tables import tabulation
from sonicproc.borehole.modes.tables.walls import WALLS, wall_terms
from sonicproc.units import INCH, US_PER_FT

COLLAR, PIPE = Tool.collar(6.75 * INCH, 2.25 * INCH), (Casing(7 * INCH, 0.408 * INCH),)
HOLE = Hole(*(np.full(2, each) for each in (8.5 * INCH, 205 * US_PER_FT, 1150.0, 2400.0)))


def rocks(count, slowest=330, **keys):
    random = np.random.default_rng(count)
    for shear in np.geomspace(88, slowest, count) * US_PER_FT:
        vpvs, density, mud, mud_density, size = random.uniform(
            [1.55, 2150, 199, 1080, 8.4], [2.1, 2700, 212, 1250, 8.7]
        )
        yield Medium(shear / vpvs, shear, density, mud * US_PER_FT, mud_density, size * INCH, **keys)


def model_of(rock):
    return np.log(
        [
            rock.shear,
            rock.compressional,
            rock.mud_slowness,
            rock.hole_diameter,
            rock.mud_density / rock.density,
        ]
    )


def errors(mode, model, frequencies, media):
    return np.abs(
        [
            model.slowness(model_of(rock), frequencies) / phase_slowness(mode, frequencies, rock) - 1
            for rock in media
        ]
    )


def test_the_shipped_stoneley_table():
    off = errors("stoneley", curve_model("stoneley", HOLE), np.array([300, 1500, 8000]), rocks(9, 280))
    assert np.median(off) < 5e-4 and off.max() < 4e-3


@pytest.mark.parametrize("wall", WALLS)
@pytest.mark.parametrize("mode", ["flexural", "stoneley"])
def test_the_shipped_walls(mode, wall):
    frequencies, amount = np.array([1500.0, 3000, 5000]), 0.35 * wall.greatest
    for rock in rocks(3, 260):
        material, alteration = wall.made(amount, rock.rock, rock.radius)
        changed = replace(
            rock, gamma=material.gamma, epsilon=material.epsilon, delta=material.delta, alteration=alteration
        )
        effect = np.log(phase_slowness(mode, frequencies, changed) / phase_slowness(mode, frequencies, rock))
        a, b = wall_terms(mode, wall, model_of(rock), frequencies)
        assert a * amount + b * amount**2 == pytest.approx(effect, abs=0.15 * np.abs(effect).max())


def test_a_table_for_a_collar():
    model = curve_model("quadrupole", replace(HOLE, tool=COLLAR))
    off = errors("quadrupole", model, np.array([5500, 7000, 9000]), rocks(6, tool=COLLAR))
    assert np.median(off) < 2e-3 and off.max() < 6e-3
    below_cut_off, sand = np.array([1000.0]), next(rocks(6))
    assert model.slowness(model_of(sand), below_cut_off) == pytest.approx(sand.shear)
    assert model.doubt(model_of(sand), below_cut_off) > 10 * model.doubt(model_of(sand), np.array([7000.0]))


def test_each_frame_gets_the_curve_of_its_own_casing():
    curves = WellCurves.of("stoneley", replace(HOLE, cased=(Stretch(PIPE, np.array([True, False])),)))
    rock, frequencies = list(rocks(2, 220))[1], np.array([800.0, 3000])
    expected = [phase_slowness("stoneley", frequencies, replace(rock, casing=each)) for each in (PIPE, ())]
    assert curves.slowness(np.array([model_of(rock)] * 2), frequencies) == pytest.approx(
        np.array(expected), rel=3e-3
    )


def test_a_table_is_solved_once_and_again_if_its_file_is_damaged(tmp_path, monkeypatch):
    solved, terms = [], tabulation._terms
    monkeypatch.setattr(tabulation, "cache_folder", lambda: tmp_path)
    monkeypatch.setattr(tabulation, "_terms", lambda *given: solved.append(1) or terms(*given))
    site = tabulation.Site(COLLAR, (), 1 / 1500, 1100.0, (0.21, 0.23))
    first, count = tabulation.tabulated.__wrapped__("stoneley", site), len(solved)
    assert (
        np.array_equal(tabulation.tabulated.__wrapped__("stoneley", site).table, first.table)
        and len(solved) == count
    )
    (path,) = tmp_path.iterdir()
    path.write_bytes(path.read_bytes()[:200])
    assert (
        np.array_equal(tabulation.tabulated.__wrapped__("stoneley", site).table, first.table)
        and len(solved) == 2 * count
    )
