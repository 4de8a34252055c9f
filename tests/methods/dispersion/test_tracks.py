from dataclasses import replace

import numpy as np
import pytest

from sonicproc.borehole.hole import Hole
from sonicproc.borehole.layers import Tool
from sonicproc.borehole.medium import Medium
from sonicproc.borehole.modes import phase_slowness
from sonicproc.borehole.modes.tables.empty import empty_hole
from sonicproc.methods.dispersion.labels import in_doubt, label_modes
from sonicproc.methods.dispersion.linking import link_poles
from sonicproc.methods.dispersion.modelled import model_misfit
from sonicproc.methods.dispersion.names import MODES
from sonicproc.methods.dispersion.setting import Setting
from sonicproc.methods.dispersion.tracks import Tracks, lattice_spacing, projection, unwrap_aliases
from sonicproc.units import US_PER_FT
from tests.methods.dispersion.waves import TOOL
from tests.simulated import tube_slowness

F = np.arange(250.0, 20001, 250)
PERIOD = 2 * np.pi / 0.1524
MUD = 200 * US_PER_FT


def tracks_of(*curves):
    """From ((first Hz, last Hz), (first us/ft, last us/ft)) for each track, the strongest first."""
    tracks = Tracks.absent((len(curves),), F)
    for place, (band, slowness) in enumerate(curves):
        line = np.interp(F, band, slowness, np.nan, np.nan) * US_PER_FT
        tracks.wavenumber[place] = 2 * np.pi * F * line
        tracks.amplitude[place] = 0.1**place
        tracks.time[place] = np.nanmax(line) * 1.2 * TOOL.centre
    tracks.fit[:], tracks.error[:] = 0.9, 0.01
    return tracks.where(tracks.present)


def labels(curves, source, diameter=np.nan, compressional=np.nan, shear=np.nan, **changes):
    """The first frequency of each mode that is named. `changes` replace fields of the setting."""
    hole, rock = Hole(*np.array([[diameter], [MUD], [1100], [2400]])), np.array([[compressional], [shear]])
    setting = Setting.of(hole, source, *rock * US_PER_FT)
    setting = replace(setting, **{name: np.array([value]) for name, value in changes.items()})
    present = label_modes(tracks_of(*curves), np.zeros(len(curves), int), source, setting, TOOL).present[0]
    return {name: F[found][0] for name, found in zip(MODES[source], present, strict=True) if found.any()}


@pytest.mark.parametrize(
    ("offsets", "spacing"),
    [((3, 3.2, 3.4), 0.2), ((3, 3, 3.4, 4), 0.2), ((3, 3.137, 3.5, 3.71), 0), ((3,), 0)],
)
def test_lattice_spacing(offsets, spacing):
    assert lattice_spacing(np.array(offsets)) == pytest.approx(spacing)


@pytest.mark.parametrize("turns", [-2, 0, 1])
@pytest.mark.parametrize(
    "curve", [((12000, 18000), (210, 206)), ((13000, 19000), (110, 160)), ((9000, 14000), (420, 430))]
)
def test_the_true_alias_is_recovered(curve, turns):
    true, shifted = tracks_of(curve), tracks_of(curve)
    shifted.wavenumber[:] += turns * PERIOD
    found = unwrap_aliases(shifted, np.array([0.1524]), (1e-4, 3e-3), np.array([MUD]), False, TOOL.centre)
    np.testing.assert_allclose(found.wavenumber, true.wavenumber)


def test_a_wave_that_travels_towards_the_source_is_dropped():
    backward = tracks_of(((5000, 9000), (-210, -210)))
    backward.time[:] = 3e-3
    assert not unwrap_aliases(
        backward, np.array([0.1524]), (1e-4, 3e-3), np.array([MUD]), False, TOOL.centre
    ).present.any()


def test_an_alias_is_not_guessed_from_an_uncertain_slope():
    aliased, plain = tracks_of(((12000, 13000), (205, 205))), tracks_of(((2000, 3000), (205, 205)))
    for tracks, kept in ((aliased, False), (plain, True)):
        tracks.error[:] = 0.5
        found = unwrap_aliases(tracks, np.array([0.1524]), (1e-4, 3e-3), np.array([MUD]), False, TOOL.centre)
        assert found.present.any() == kept


def test_a_strong_high_frequency_alias_is_not_called_flexural():
    curves = ((11000, 12500), (380, 380)), ((3500, 5000), (90, 150))
    assert labels(curves, "dipole") == {"flexural": 3500, "other": 11000}


def test_a_high_frequency_alias_is_not_called_stoneley():
    assert "stoneley" not in labels((((2000, 11000), (150, 185)), ((14000, 17000), (220, 220))), "monopole")
    assert "stoneley" not in labels((((18000, 20000), (260, 260)),), "monopole")


def test_linking_follows_a_mode_through_wraps_and_gaps_and_ignores_strays():
    true = 2 * np.pi * F * 210 * US_PER_FT
    stray = np.random.default_rng(0).uniform(-PERIOD / 2, PERIOD / 2, len(F))
    wavenumber = np.stack([stray, (true + PERIOD / 2) % PERIOD - PERIOD / 2], axis=1)[None]
    strength = np.ones_like(wavenumber) * [0.5, 1]
    strength[0, 40:42] = 0
    same = np.full_like(wavenumber, 0.01)
    frames, _, unwrapped = link_poles(wavenumber, same, same, strength, F, 0.1524, 1.07, 2000.0, 3)
    np.testing.assert_allclose(unwrapped[0], np.where(strength[0, :, 1] > 0, true, np.nan))
    assert frames.tolist() == [0]


def test_monopole_modes_in_fast_rock():
    curves = (
        ((8000, 16000), (120, 180)),
        ((500, 12000), (215, 205)),
        ((14000, 19000), (120, 150)),
        ((6000, 9000), (70, 71)),
    )
    expected = {"stoneley": 500, "pseudo_rayleigh_1": 8000, "pseudo_rayleigh_2": 14000, "leaky_p": 6000}
    assert labels(curves, "monopole") == expected


def test_a_caliper_gives_the_order_when_the_first_is_missing():
    curves = ((14000, 19000), (120, 150)), ((500, 12000), (215, 205))
    assert labels(curves, "monopole", diameter=0.216) == {"stoneley": 500, "pseudo_rayleigh_2": 14000}


def test_slow_rock_has_leaky_p_and_no_pseudo_rayleigh_wave():
    leaky = (3000, 10000), (150, 185)
    assert labels((leaky, ((500, 3000), (310, 340))), "monopole") == {"stoneley": 500, "leaky_p": 3000}
    assert labels((leaky,), "monopole", compressional=150) == {"leaky_p": 3000}
    assert labels((leaky,), "monopole") == {"other": 3000}


def test_a_strong_leaky_p_wave_is_not_called_flexural():
    leaky = (6500, 9000), (146, 152)
    assert labels((leaky, ((1000, 3500), (420, 460))), "dipole") == {"flexural": 1000, "leaky_p": 6500}
    assert labels((leaky,), "dipole", compressional=146) == {"leaky_p": 6500}
    assert labels((leaky,), "dipole", diameter=0.216) == {"other": 6500}


def test_leaky_p_that_closes_on_the_mud_is_not_called_stoneley():
    assert labels((((3000, 18000), (184, 204)),), "monopole") == {"other": 3000}


def test_the_stoneley_wave_of_soft_sediment_keeps_its_name_though_it_disperses():
    assert labels((((250, 1250), (480, 610)),), "stoneley") == {"stoneley": 250}


def test_a_curve_that_the_known_rock_cannot_give_is_not_its_mode():
    slow = ((1000, 3500), (400, 430)), ((3500, 5000), (100, 135))
    assert labels(slow, "dipole", 0.216, compressional=55) == {"flexural": 3500, "other": 1000}
    assert labels((((1000, 4000), (300, 300)),), "monopole", shear=120) == {"other": 1000}


def test_the_bending_of_a_tool_or_a_pipe_is_not_called_flexural():
    rock, rod, pipe = ((3500, 5000), (100, 135)), ((1000, 3000), (500, 330)), ((1000, 4000), (400, 395))
    assert labels((rod, rock), "dipole") == {"flexural": 3500, "other": 1000}
    assert labels((pipe, rock), "dipole", has_steel=True) == {"flexural": 3500, "other": 1000}
    assert labels((pipe,), "dipole") == {"flexural": 1000}


def test_the_fast_waves_of_steel_are_not_called_leaky_p():
    curves = ((500, 3000), (310, 340)), ((5000, 9000), (62, 62))
    for compressional in (np.nan, 60, 140):
        found = labels(curves, "monopole", compressional=compressional, has_steel=True)
        assert "leaky_p" not in found and "other" in found
    leaky = curves[0], ((5000, 9000), (142, 150))
    assert labels(leaky, "monopole", compressional=140, has_steel=True) == {"stoneley": 500, "leaky_p": 5000}


def test_a_wave_slower_than_any_rigid_sonde_allows_is_the_sondes(monkeypatch):
    monkeypatch.setattr("sonicproc.borehole.modes.curves.curve_model", lambda mode, *_: empty_hole(mode))
    hole = Hole(*np.array([[0.1524], [MUD], [1100], [2400]]).repeat(2, axis=1), tool=Tool(0.09))
    setting = Setting.of(hole, "monopole", np.full(2, np.nan), np.array([150 * US_PER_FT, np.nan]))
    rigid = tube_slowness(150 * US_PER_FT, 2400, MUD, 1100, (0.09 / 0.1524) ** 2, 1e15)
    assert setting.slowest_stoneley[0] == pytest.approx(1.12 * rigid, rel=1e-3)
    wave = ((1000, 4000), (290, 290))
    named = label_modes(tracks_of(wave, wave), np.arange(2), "monopole", setting, TOOL)
    assert named.present[:, 0].any(axis=1).tolist() == [False, True]
    assert in_doubt(named, "monopole", setting).tolist() == [False, True]


@pytest.mark.parametrize("shear", [90, 150, 320])
@pytest.mark.parametrize(("source", "mode"), [("dipole", "flexural"), ("stoneley", "stoneley")])
def test_a_solved_curve_fits_its_model_in_its_own_rock(source, mode, shear):
    rock = Medium(shear / 1.9 * US_PER_FT, shear * US_PER_FT, 2400, MUD, 1100, 0.2)
    tracks, band = tracks_of(((2000, 6000), (1, 1))), (F >= 2000) & (F <= 6000)
    tracks.wavenumber[0, band] = 2 * np.pi * F[band] * phase_slowness(mode, F[band], rock)
    setting = Setting.of(
        Hole(*np.array([[0.2], [MUD], [1100], [2400]])),
        source,
        np.array([rock.compressional]),
        np.array([np.nan]),
    )
    misfit, implied = model_misfit(tracks, setting)
    assert misfit[0] < 0.1 and implied[0] == pytest.approx(rock.shear, rel=0.01)


def test_the_projection_covers_the_slownesses_of_a_curve_and_no_others():
    axis = np.arange(80.0, 260)
    projected = projection(
        tracks_of(((4000, 5000), (100, 200))).map(lambda each: each[None]), axis * US_PER_FT
    )[0]
    np.testing.assert_allclose(projected[(axis >= 100) & (axis <= 200)], 0.9)
    assert projected[(axis < 96) | (axis > 208)].max() < 0.01
    two = tracks_of(((4000, 5000), (100, 120)), ((4000, 5000), (200, 220)))
    by_amplitude = projection(
        two.map(lambda each: each[None]), np.array([110, 160, 210]) * US_PER_FT, by_amplitude=True
    )
    np.testing.assert_allclose(by_amplitude, [[1, 0, 0.1]], atol=1e-6)
