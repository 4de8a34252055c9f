"""The finite differences against the exact wavefield, the mode equation and closed forms."""

import numpy as np
import pytest
from scipy import optimize, special

from sonicproc.borehole.simulation import simulate
from sonicproc.borehole.synthetic.earth.shot import shot
from sonicproc.borehole.synthetic.wall import wall_response
from sonicproc.borehole.synthetic.wavenumber import SOURCE_DELAY, waveforms
from sonicproc.model import Geometry
from sonicproc.units import INCH, US_PER_FT
from tests.simulated import bed, tube_slowness

SAND, SHALE, LIMESTONE, COAL = (84, 138, 2.3), (128, 305, 2.2), (52, 95, 2.7), (135, 290, 1.35)
LOSSLESS = {"q_mud": 1e6, "q_compressional": 1e6, "q_shear": 1e6}
MUD = 1 / 1500
ARRAY = (1.5, 1.65, 1.8, 1.95)


def well(*beds, **keys):
    return simulate(**{"earth": {}, **keys}, beds=beds, top="0m")


def slowness_at(frequency, traces, geometry, guess):
    """From the slope of phase along the array."""
    offsets, omega = np.array(geometry.offsets), 2 * np.pi * frequency
    spectrum = traces @ np.exp(1j * omega * geometry.times(traces.shape[1]))
    phase = np.unwrap(np.angle(spectrum * np.exp(-1j * omega * guess * offsets)))
    return guess + np.polyfit(offsets, phase, 1)[0] / omega


def correlation(a, b):
    return np.vdot(a, b) / np.linalg.norm(a) / np.linalg.norm(b)


def moveout(traces, geometry):
    """The slowness, in us/ft, at which the traces stack best."""
    trials, offsets = np.arange(40, 140, 0.05), np.array(geometry.offsets)
    frequencies = np.fft.rfftfreq(2 * traces.shape[1], geometry.sample_interval)
    delays = np.exp(2j * np.pi * US_PER_FT * trials[:, None, None] * offsets[:, None] * frequencies)
    stacks = (np.fft.rfft(traces, 2 * traces.shape[1]) * delays).sum(axis=1)
    return trials[np.linalg.norm(stacks, axis=1).argmax()]


def first_cycles(traces, geometry, slowness, delay, length):
    """The traces under a cosine window that follows an arrival of `slowness` us/ft."""
    late = (
        geometry.times(traces.shape[1]) - delay - slowness * US_PER_FT * np.array(geometry.offsets)[:, None]
    )
    return traces * np.cos(np.pi / 2 * np.clip(late / length, 0, 1)) ** 2


@pytest.mark.parametrize("rock", [LIMESTONE, SAND, SHALE], ids=["limestone", "sand", "shale"])
@pytest.mark.parametrize(("source", "frequency", "samples"), [("monopole", 8000, 280), ("dipole", 2500, 120)])
def test_uniform_rock_gives_the_exact_wavefield(rock, source, frequency, samples):
    simulation, geometry = well(bed(*rock)), Geometry(0.1 / frequency, ARRAY)
    traces = shot(simulation.earth, 0, int(source == "dipole"), geometry, samples, frequency)
    exact = waveforms(simulation.column.rocks[0].medium, source, geometry, samples, frequency)
    assert correlation(traces, exact) > 0.99 and traces.std() == pytest.approx(exact.std(), rel=0.08)
    if source == "dipole":
        found, true = (
            slowness_at(frequency, each, geometry, rock[1] * US_PER_FT) for each in (traces, exact)
        )
    else:
        early = [first_cycles(each, geometry, rock[0], 2e-4, 2e-4) for each in (traces, exact)]
        assert correlation(*early) > 0.99
        found, true = (moveout(each, geometry) for each in early)
    assert found == pytest.approx(true, rel=0.002)


@pytest.mark.parametrize("diameter", [8.65, 8.9])
def test_a_wall_between_the_faces_of_the_grid_is_where_it_should_be(diameter):
    """The grid is made for the 8.5 in hole far above, and has rings 0.35 in wide."""
    simulation = well(bed(*SAND, frames=400), bed(*SAND, frames=100, hole_diameter=f"{diameter}in"))
    geometry, rocks = Geometry(40e-6, ARRAY), simulation.column.rocks
    traces = shot(simulation.earth, 70, 1, geometry, 100, 2500)
    exact, nominal = (waveforms(rocks[at].medium, "dipole", geometry, 100, 2500) for at in (-1, 0))
    assert correlation(traces, exact) > 0.997 and correlation(traces, nominal) < 0.99


def test_the_quadrupole_mode_is_a_root_of_the_mode_equation():
    frequency, radius, (p, shear) = 4000, 4.25 * INCH, np.array(SHALE[:2]) * US_PER_FT

    def equation(slowness):
        axial, *bodies = (2 * np.pi * frequency * radius * np.array([slowness, p, shear, MUD])) ** 2
        a, b, f = np.sqrt(axial - np.array(bodies))
        slope, ratio = a * special.kvp(2, a) / special.kv(2, a), special.kv(1, b) / (b * special.kv(2, b))
        displacement, stress = wall_response(2, axial, bodies[1], b * b, slope, ratio)
        return f * special.ivp(2, f) * stress + bodies[1] / SHALE[2] * special.iv(2, f) * displacement

    root, geometry = optimize.brentq(equation, 1.001 * shear, 1.3 * shear), Geometry(30e-6, ARRAY)
    traces = shot(well(bed(*SHALE), **LOSSLESS).earth, 0, 2, geometry, 140, frequency)
    assert slowness_at(frequency, traces, geometry, 1.05 * shear) == pytest.approx(root, rel=0.004)


def test_a_tool_slows_the_tube_wave_as_norris_says():
    tool, geometry = {"diameter": "4in", "stiffness": "100GPa"}, Geometry(1e-4, (3, 3.5, 4, 4.5))
    earth = well(bed(*SHALE), hole_diameter="6in", earth={"tool": tool}, **LOSSLESS).earth
    found = slowness_at(200, shot(earth, 0, 0, geometry, 130, 400), geometry, MUD)
    with_tool, without = (
        tube_slowness(SHALE[1] * US_PER_FT, 2200, MUD, 1000, filled, 100e9) for filled in ((4 / 6) ** 2, 0)
    )
    assert found == pytest.approx(with_tool, rel=0.004) and with_tool > 1.15 * without


def test_in_shale_the_tube_wave_feels_the_horizontal_shear_and_p_is_vertical():
    """White (1983): the wall's rigidity is C66. This gamma makes its shear 1.25 times as fast."""
    earth = well(bed(100, 200, epsilon=0.25, gamma=0.28125, delta=0.05), **LOSSLESS).earth
    far, near = Geometry(1e-4, (3, 3.5, 4, 4.5)), Geometry(1e-5, (2.4, 2.55, 2.7, 2.85))
    found = slowness_at(200, shot(earth, 0, 0, far, 130, 400), far, MUD)
    assert found == pytest.approx(tube_slowness(160 * US_PER_FT, 2300, MUD, 1000), rel=0.003)
    early = first_cycles(shot(earth, 0, 0, near, 150, 8000), near, 100, 2e-4, 2e-4)
    assert moveout(early, near) == pytest.approx(100, rel=0.02)


@pytest.mark.parametrize(("rock", "diameter"), [(SAND, 6), ((110, 220, 2.2), 4)], ids=["wider", "softer"])
def test_a_boundary_reflects_the_tube_wave_by_its_impedance(rock, diameter):
    """White (1983): R = (Y - Y') / (Y + Y'), where Y is the hole's area times the tube slowness."""
    frequency, geometry, here = 700, Geometry(5e-5, (1.0,)), bed(*SAND, frames=200, hole_diameter="4in")
    earth = well(bed(*rock, frames=200, hole_diameter=f"{diameter}in"), here, **LOSSLESS).earth
    trace = shot(earth, 1200 * INCH + 3.5, 0, geometry, 170, frequency)[0]
    slow, other = (tube_slowness(each[1] * US_PER_FT, 1e3 * each[2], MUD, 1000) for each in (SAND, rock))
    times = geometry.times(170) - SOURCE_DELAY / frequency
    direct, echo = (trace[abs(times - path * slow) < 1 / frequency] for path in (1, 7))
    near, far = 4**2 * slow, diameter**2 * other
    found = (
        np.sign(echo[: len(echo) // 2].sum() * direct[: len(direct) // 2].sum()) * echo.std() / direct.std()
    )
    assert found == pytest.approx((near - far) / (near + far), rel=0.08)


def cased(state, **keys):
    casing = {"bond": [{"top": "-50m", "bottom": "50m", "state": state}], **keys}
    return {"tool": {}, "casing": casing}


@pytest.mark.parametrize(
    ("state", "low", "high"), [("free_pipe", 55.5, 58.5), ("cement_on_pipe", 59, 70), ("cemented", 81, 87)]
)
def test_the_first_arrival_in_casing_depends_on_the_bond(state, low, high):
    """Free pipe rings at 57 us/ft, and at 60 to 70 with cement on it (Tubman, Cheng and Toksoz 1986)."""
    geometry = Geometry(5e-6, (2.0, 2.15, 2.3, 2.45))
    earth = well(bed(*SAND), earth=cased(state)).earth
    traces = shot(earth, 0, 0, geometry, 240, 12000)
    assert low < moveout(first_cycles(traces, geometry, (low + high) / 2, 2e-4, 2e-4), geometry) < high


def test_the_isolator_keeps_the_tool_quiet():
    """In shale the rod, at 88 us/ft, is much the faster."""
    geometry = Geometry(1e-5, (2.7,))
    trace = abs(shot(well(bed(*SHALE), earth={"tool": {}}).earth, 0, 0, geometry, 170, 8000)[0])
    before_p = geometry.times(170) < 2.7 * SHALE[0] * US_PER_FT
    assert 0 < trace[before_p].max() < 0.003 * trace.max()


@pytest.mark.parametrize(("order", "frequency", "periods"), [(0, 4000, 150), (1, 3000, 45), (2, 3000, 24)])
def test_a_long_record_dies_away_among_coals_caves_and_a_thin_gap(order, frequency, periods):
    caves = [{"depth": "1m", "length": "0.5m", "diameter": "13in"}]
    earth = cased("cement_on_pipe", gap="0.02in", shoe="0.5m") | {"caves": caves, "rugosity": "0.2in"}
    beds = [bed(*rock, frames=frames) for rock, frames in [(LIMESTONE, 3), (COAL, 2), (SAND, 1)] * 2]
    geometry = Geometry(0.2 / frequency, (1.0,))
    trace = abs(shot(well(*beds, earth=earth).earth, 1, order, geometry, 5 * periods, frequency)[0])
    first, second, last = trace.reshape(3, -1).max(axis=1)
    assert last < second < first and last < 0.2 * first


def test_a_long_record_dies_away_in_odd_shale():
    """Where delta exceeds epsilon, some shear waves run against their energy, and feed a matched layer."""
    earth = well(bed(*SHALE, epsilon=0.05, gamma=0.1, delta=0.25)).earth
    first, _, last = abs(shot(earth, 0, 1, Geometry(1e-4, (1.0,)), 240, 2000)[0]).reshape(3, -1).max(axis=1)
    assert last < 0.01 * first
