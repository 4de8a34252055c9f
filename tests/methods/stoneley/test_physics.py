"""The waveguide, a fracture and a permeable wall, against closed forms and finite differences."""

import tracemalloc

import numpy as np
import pytest
from scipy import special

from sonicproc.borehole.simulation import simulate
from sonicproc.borehole.synthetic.earth.shot import checked_grid, shot
from sonicproc.methods.stoneley.calibration import calibrated
from sonicproc.methods.stoneley.flow import Pores, flow_term
from sonicproc.methods.stoneley.fracture import aperture_of, crack_wavenumber, shunt_in
from sonicproc.methods.stoneley.pursuit import DETECTION, pursue
from sonicproc.methods.stoneley.tube import Tube, slab_response
from sonicproc.model import Geometry
from sonicproc.units import DB_PER_NEPER, INCH, MILLIDARCY, US_PER_FT
from tests.fractures import with_fractures
from tests.simulated import bed

RADIUS, MUD = 4.25 * INCH, 1 / 1500


def tube(rows=1, modulus=np.inf, slowness=MUD):
    values = (slowness, RADIUS, np.pi * RADIUS**2, 0, modulus, MUD, 1000, True)
    slownesses, *logs = (np.full(rows, value) for value in values)
    return Tube(0.1 * np.arange(rows), slownesses[:, None], *logs)


def test_a_step_in_area_reflects_by_its_ratio():
    reflection, transmission = slab_response(np.full((2, 1), 4.0), np.array([[1.0], [3.0]]), 0.2)
    assert reflection == pytest.approx(-0.5 * np.exp(2j * 4 * 0.2))
    assert abs(transmission) == pytest.approx(0.75**0.5)


def test_any_lossless_slab_keeps_power_and_is_reciprocal():
    wavenumber, area = np.random.default_rng(0).uniform(1, 6, (2, 12, 50))
    reflection, transmission = slab_response(wavenumber, area, 0.15)
    np.testing.assert_allclose(abs(reflection) ** 2 + abs(transmission) ** 2, 1)
    np.testing.assert_allclose(slab_response(wavenumber[::-1], area[::-1], 0.15)[1], transmission)


def test_cells_keep_the_volume_and_the_travel_time_of_uneven_logs():
    position = np.cumsum(np.random.default_rng(1).uniform(0.05, 0.3, 30))
    slowness = np.where(position < 2, 7e-4, 9e-4)
    logs = tube(30, 1e10)
    logs = Tube(position, slowness[:, None], *list(vars(logs).values())[2:])
    boundary = position[position < 2][-1] / 2 + position[position >= 2][0] / 2
    assert logs.travel_time(-1.0, 9.0) == pytest.approx((boundary + 1) * 7e-4 + (9 - boundary) * 9e-4)
    cells = logs.in_cells(np.linspace(-1, 9, 41))
    assert 0.25 * (cells.slowness**2).sum() == pytest.approx((boundary + 1) * 49e-8 + (9 - boundary) * 81e-8)
    assert not cells.gauged[[0, -1]].any() and cells.gauged[8:20].all()


def test_the_crack_wave_runs_from_the_muds_speed_to_that_of_krauklis():
    omega, aperture = np.array([[2e3], [1e4]]), np.geomspace(1e-5, 1e-2, 7)
    np.testing.assert_allclose(
        crack_wavenumber(omega, aperture, MUD, 1000, np.inf), omega * MUD + 0 * aperture
    )
    speed = (omega * aperture * 2e10 / (2 * 1000)) ** (1 / 3)
    np.testing.assert_allclose(crack_wavenumber(omega, aperture, 1e-9, 1000, 2e10), omega / speed)
    root = crack_wavenumber(omega, aperture, MUD, 1000, 2e10)
    np.testing.assert_allclose(root**2, (omega * MUD) ** 2 + (omega / speed) ** 3 / root)


def test_rigid_walls_give_the_reflection_of_hornby():
    omega, aperture = 2 * np.pi * np.array([300.0, 1000, 3000]), 2e-3
    k, thin = omega * MUD, 1e-6
    y = 1j * aperture / RADIUS * special.hankel1(1, k * RADIUS) / special.hankel1(0, k * RADIUS)
    crack = np.sqrt(
        k**2 + aperture * shunt_in(tube(), omega, np.array([aperture]))[0] / (np.pi * RADIUS**2 * thin)
    )
    reflection, transmission = slab_response(np.array([k, crack, k]), np.ones((3, 1)), thin)
    np.testing.assert_allclose([reflection, transmission], [-y / (1 + y), 1 / (1 + y)], rtol=1e-3)


@pytest.mark.parametrize("modulus", [2e9, 3e10, np.inf])
def test_an_aperture_comes_back_from_its_loss(modulus):
    aperture, logs = np.geomspace(1e-4, 5e-2, 9), tube(9, modulus)
    loss = aperture * shunt_in(logs, np.array([2 * np.pi * 700]), aperture)[:, 0].imag
    np.testing.assert_allclose(aperture_of(loss, logs, 700), aperture, rtol=0.02)


def test_a_layer_of_mud_in_elastic_rock_reflects_as_modelled():
    """Rigid walls would be wrong by a factor of over two."""
    earth = simulate(beds=[bed(60, 105, 2.6)], earth={}, firings=[{"source": "stoneley"}]).earth
    geometry, omega = Geometry(40e-6, (2.0, 4.0)), 2 * np.pi * np.array([500, 800]) + 300j
    rows = checked_grid(earth, 1000.0, 0, geometry, 1000.0).depths
    depth, waves = rows[np.abs(rows - 1000).argmin()], np.exp(1j * np.outer(geometry.times(200), omega))
    sound = shot(earth, 1000.0, 0, geometry, 200, 1000.0) @ waves
    with with_fractures(earth, [(depth, 3e-3)]):
        ratio = shot(earth, 1000.0, 0, geometry, 200, 1000.0) @ waves / sound
    rigidity = 2600 / (105 * US_PER_FT) ** 2
    k = omega * np.sqrt(MUD**2 + 1000 / rigidity)
    echo = (ratio[0] - 1) * np.exp(-2j * k * (1001 - depth))
    elastic, rigid = (
        -1j * 3e-3 * shunt_in(tube(1, modulus), omega, np.array([3e-3]))[0] / (2 * np.pi * RADIUS**2 * k)
        for modulus in (2 * rigidity * (1 - (60 / 105) ** 2), np.inf)
    )
    np.testing.assert_allclose(echo, -elastic / (1 + elastic), rtol=0.3)
    np.testing.assert_allclose(ratio[1], 1 / (1 + elastic), atol=0.025)
    assert (abs(echo) > 2 * abs(rigid / (1 + rigid))).all()


def test_slow_flow_is_diffusion_into_a_flat_wall():
    """Darcy's law: the inflow is m p / L, with L = sqrt(i m K / (w porosity)) far under the radius."""
    omega, mobility = np.array([2 * np.pi * 1000]), 0.01 * MILLIDARCY / 1e-3
    depth = np.sqrt(1j * mobility * 2.25e9 / (omega * 0.2))
    term = flow_term(tube(), omega * MUD, omega, mobility, Pores(np.array(0.2), 2.25e9))
    assert term[0] == pytest.approx(1j * omega * 1000 * 2 / RADIUS * mobility / depth, rel=0.01)


def test_a_hundred_millidarcies_slow_and_damp_the_wave_by_the_usual_amounts():
    omega, sealed = np.array([2 * np.pi * 1000]), 2 * np.pi * 1000 * 225 * US_PER_FT
    k = np.sqrt(
        sealed**2 + flow_term(tube(), sealed, omega, 100 * MILLIDARCY / 1e-3, Pores(np.array(0.2), 2.25e9))
    )
    assert 0.01 < k.real / sealed - 1 < 0.02 and 0.45 < DB_PER_NEPER * k.imag < 0.75


def test_the_pursuit_tells_fractures_from_beds_and_noise_from_both():
    random, cells = np.random.default_rng(2), 60
    blur = np.exp(-0.5 * (np.subtract.outer(np.arange(cells), np.arange(cells)) / 0.8) ** 2)
    design, truth = np.hstack([blur, blur]), np.zeros(2 * cells)
    assert not pursue(design.T @ design, design.T @ random.standard_normal(cells)).strength.size
    truth[10], truth[15:17], truth[cells + 30 : cells + 39] = 40, 15, 6
    finds = pursue(design.T @ design, design.T @ (design @ truth + random.standard_normal(cells)))
    assert len(finds.strength) == 3 and (finds.strength > DETECTION * finds.error).all()
    np.testing.assert_allclose(finds.shapes @ finds.strength, truth, atol=2)


def test_the_least_lossy_frames_calibrate_a_long_well_in_little_memory():
    random, frames = np.random.default_rng(3), 6000
    wall = MUD**2 * random.uniform(0.1, 0.4, frames)
    slowness, flow = np.sqrt(MUD**2 + wall), (random.random(frames) < 0.6) * (1 + 1j) * 0.02 * MUD
    sealed = ((0.06 + 0.02j) * MUD**2 + (0.05 + 0.018j) * wall) / (2 * slowness)
    noise = np.full(frames, (1 + 1j) * 0.001 * MUD)
    excess = flow + sealed + 0.001 * MUD * random.standard_normal((frames, 2)) @ [1, 1j]
    tracemalloc.start()
    found = calibrated(excess, noise, slowness, wall, np.ones(frames, bool), named=False)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert not flow[found.tight].any() and peak < 1000 * frames
    assert np.abs(found.excess - flow).mean() < 0.002 * MUD
