"""Both dispersion steps, on waves known in closed form and on simulated ones."""

from dataclasses import replace

import h5py
import numpy as np
import pytest
from pydantic import ValidationError

from sonicproc import process
from sonicproc.borehole.layers import Tool
from sonicproc.borehole.medium import Medium
from sonicproc.borehole.modes.solver import dispersion
from sonicproc.borehole.modes.tables.empty import empty_hole
from sonicproc.borehole.synthetic.wavenumber import waveforms
from sonicproc.errors import UsageError
from sonicproc.methods.picking.picks import Flag
from sonicproc.model import Block, Geometry
from sonicproc.steps import eprt, prony
from sonicproc.steps.dispersion.analysis import Band, analyse
from sonicproc.units import DB_PER_NEPER, US_PER_FT
from tests.methods.dispersion import literal
from tests.methods.dispersion.waves import TOOL, Chirp, Wave, noisy
from tests.support import ARRAY, plane_wave, write_well

WAVE = Wave()
BAND = np.arange(1500.0, 4501, 500)
UNEVEN = Geometry(20e-6, (3.0, 3.137, 3.35, 3.35, 3.61, 3.83, 4.1))
both = pytest.mark.parametrize("step", [prony, eprt], ids=["prony", "eprt"])


def analysed(step, frames, geometry=TOOL, source="dipole", at=BAND, **given):
    block = frames if isinstance(frames, Block) else Block.of(frames, geometry)
    return step.frame_dispersion(block, source, step.STEP.parameters(frequencies=list(at), **given))


def values(found, field, at=BAND, mode=0):
    return getattr(found.tracks, field)[:, mode, np.searchsorted(found.tracks.frequencies, at)].squeeze()


def assert_is_the_wave(found, wave=WAVE, at=BAND, mode=0):
    np.testing.assert_allclose(values(found, "slowness", at, mode), wave.phase(at), rtol=0.003)
    np.testing.assert_allclose(values(found, "attenuation", at, mode), wave.attenuation(at), atol=0.02)


@both
@pytest.mark.parametrize(
    "geometry",
    [
        TOOL,
        Geometry(25e-6, tuple(3 + 0.3 * np.arange(3)), start_time=1e-3),
        Geometry(16e-6, tuple(2 + 0.2 * np.arange(4))),
        Geometry(40e-6, tuple(3.3 + 0.1524 * np.arange(13))),
    ],
)
def test_slowness_attenuation_q_and_time_on_any_tool(step, geometry):
    found = analysed(step, noisy(WAVE.traces(geometry), 70), geometry)
    assert_is_the_wave(found)
    np.testing.assert_allclose(values(found, "quality"), WAVE.q, rtol=0.08)
    np.testing.assert_allclose(
        values(found, "time"), 1.5 / WAVE.peak + WAVE.group(BAND) * geometry.centre, rtol=0.05
    )
    assert set(found.points()) == {"flexural"}


@both
@pytest.mark.parametrize("dead", [[0], [3], [7], [2, 5], [1, 3, 5, 7]])
def test_dropped_receivers(step, dead):
    frames = noisy(WAVE.traces(), 70)
    frames[:, dead] = 0
    assert_is_the_wave(analysed(step, frames))


@both
@pytest.mark.parametrize("size", [1e-12, 1e12])
def test_gains_and_units_do_not_matter(step, size):
    block, gain = (
        Block.of(size * noisy(WAVE.traces(), 70), TOOL),
        np.linspace(1, 3, 8, dtype=np.float32)[None],
    )
    assert_is_the_wave(analysed(step, replace(block, waveforms=block.waveforms * gain[..., None], gain=gain)))


@both
def test_a_wave_aliased_at_every_frequency(step):
    wave, at = Wave(400, 420, 6000, q=200), np.array([5000.0, 6000, 8000])
    geometry = Geometry(10e-6, tuple(1 + 0.3048 * np.arange(8)))
    # Differencing leaves no low frequencies to count cycles from.
    frames = np.diff(noisy(wave.traces(geometry, 600), 100), 4)
    assert_is_the_wave(analysed(step, frames, geometry, at=at, dynamic_range=25), wave, at)


@both
@pytest.mark.parametrize("receivers", [3, 4, 8])
def test_noise_and_silence_give_nothing(step, receivers):
    frames = np.random.default_rng(0).normal(size=(40, receivers, 512))
    frames[0] = 0
    frames[20:] *= np.exp(-(((np.arange(512) - 200) / 60) ** 2))
    found = analysed(step, frames, replace(TOOL, offsets=TOOL.offsets[:receivers]))
    assert not found.tracks.present[:, 0].any()
    assert found.has_signal.tolist() == [False] * 20 + [True] * 20


@both
def test_nothing_is_reported_outside_the_band_or_from_a_cut_off_wave(step):
    outside = np.array([200.0, 9000, 20000])
    assert np.isnan(values(analysed(step, noisy(WAVE.traces(), 70), at=outside), "slowness", outside)).all()
    assert np.isnan(values(analysed(step, noisy(WAVE.traces(), 70)[..., :165]), "slowness")[2:]).all()


@both
def test_the_stated_error_is_near_the_scatter(step):
    found = analysed(step, noisy(WAVE.traces(), 30, frames=60))
    scatter, stated = (
        np.nanstd(values(found, "slowness"), axis=0),
        np.nanmedian(values(found, "slowness_error"), axis=0),
    )
    allowance = 0.0025 * np.nanmedian(values(found, "slowness"), axis=0)
    assert (stated > allowance).all()
    assert 0.75 < np.median(np.sqrt(stated**2 - allowance**2) / scatter) < 1.33


@both
def test_a_frame_does_not_depend_on_its_neighbours_in_the_block(step):
    frames, parameters = noisy(WAVE.traces(), 30, frames=20), step.STEP.parameters()
    frames[17, 2] = 0
    band = Band.of(Block.of(frames, TOOL))
    whole, part = (
        analyse(
            lambda *given: step._tracks(parameters, *given), Block.of(each, TOOL), "dipole", parameters, band
        )
        for each in (frames, frames[17:19])
    )
    np.testing.assert_allclose(whole.tracks.wavenumber[17:19], part.tracks.wavenumber, rtol=1e-9)


def test_both_agree_with_their_literal_versions():
    frames = noisy(WAVE.traces(), 50)
    unwindowed = analysed(prony, frames, window="-5ms:15ms")
    np.testing.assert_allclose(
        values(unwindowed, "slowness"), literal.prony_frame(frames[0], TOOL, BAND), rtol=1e-6
    )
    at = np.arange(2000.0, 4001, 250)
    uncorrected = analysed(eprt, frames, at=at, correction="none")
    np.testing.assert_allclose(
        values(uncorrected, "slowness", at), literal.eprt_frame(frames[0], TOOL, at, 10), rtol=2e-3
    )


@pytest.mark.parametrize("given", [{"estimator": "prony"}, {"attenuation": "amplitude_ratio"}, {"order": 2}])
def test_prony_variants(given):
    assert_is_the_wave(analysed(prony, noisy(WAVE.traces(), 70), **given))


def test_prony_gives_amplitude_and_phase_at_the_first_receiver_even_if_it_is_dead():
    frames = noisy(WAVE.traces(), 70, frames=2)
    frames[1, 0] = 0
    found = analysed(prony, frames)
    for spectrum in values(found, "amplitude") * np.exp(1j * values(found, "phase")):
        np.testing.assert_allclose(spectrum, WAVE.spectrum(BAND, TOOL.offsets[0]), rtol=0.01)


def test_the_automatic_window_reduces_the_error():
    frames = noisy(WAVE.traces(), 25, frames=20)
    automatic, whole = (
        np.nanmedian(abs(values(analysed(prony, frames, **given), "slowness") - WAVE.phase(BAND)))
        for given in ({}, {"window": "0:11ms"})
    )
    assert automatic < 0.6 * whole


def test_a_given_window_chooses_the_wave():
    early, late = Wave(110, 110, size=0.5), Wave(400, 420)
    frames = noisy(early.traces() + late.traces(), 70)
    assert_is_the_wave(analysed(prony, frames, window="1.2ms:2.4ms", window_moveout="110us/ft"), early)


@both
def test_two_modes_apart_in_time(step):
    early, late, at = Wave(130, 135, 4000), Wave(400, 420, 3000, q=60), np.arange(3000.0, 4501, 500)
    found = analysed(step, noisy(early.traces() + late.traces(), 70), at=at)
    assert_is_the_wave(found, late, at, found.modes.index("flexural"))
    assert_is_the_wave(found, early, at, found.modes.index("leaky_p"))


def test_stoneley_and_pseudo_rayleigh_together_match_the_mode_solver():
    rock = Medium(58 * US_PER_FT, 98 * US_PER_FT, 2550, q_compressional=80, q_shear=50, q_mud=150)
    geometry, at = replace(TOOL, sample_interval=10e-6), np.arange(9500.0, 14001, 500)
    frames = noisy(waveforms(rock, "monopole", geometry, 512, 8000), 60)
    found = analysed(prony, frames, geometry, "monopole", at)
    for name, mode in (("stoneley", "stoneley"), ("pseudo_rayleigh_1", "pseudo_rayleigh")):
        measured = values(found, "slowness", at, found.modes.index(name))
        np.testing.assert_allclose(measured, dispersion(mode, at, rock, 8000).phase_slowness, rtol=0.01)


@both
def test_a_quadrupole_on_a_collar_is_named_and_the_collars_own_wave_is_not(step):
    collar, nodes = Tool.collar(0.172, 0.054), np.arange(1500.0, 7001, 500)
    rock = Medium(110 * US_PER_FT, 240 * US_PER_FT, 2500, 205 * US_PER_FT, 1150, 0.216, tool=collar)
    curve = np.polyfit(nodes, np.fmax(dispersion("quadrupole", nodes, rock).phase_slowness, rock.shear), 3)

    class Quadrupole(Wave):
        def phase(self, f):
            return np.polyval(curve, np.clip(f, 0, 9000))

    wave, at = Quadrupole(), np.arange(2500.0, 5001, 500)
    frames = noisy(wave.traces() + Wave(60, 110, 6000, q=500, size=0.3).traces(), 70)
    given = {"collar_diameter": "0.172m", "collar_bore": "0.054m", "hole_diameter": "0.216m"}
    found = analysed(step, frames, source="quadrupole", at=at, **given)
    assert set(found.points()) == {"quadrupole", "other"}
    np.testing.assert_allclose(values(found, "slowness", at), wave.phase(at), rtol=0.005)


def test_frames_without_a_well_cannot_be_cased():
    with pytest.raises(UsageError, match="needs a well"):
        analysed(prony, noisy(WAVE.traces(), 70), casing_diameter="7in")


@pytest.mark.parametrize("reference", [1, 4, 7])
def test_eprt_on_an_uneven_array_with_any_reference(reference):
    found = analysed(eprt, noisy(WAVE.traces(UNEVEN), 70), UNEVEN, reference=reference)
    assert_is_the_wave(found)
    np.testing.assert_allclose(values(found, "group_slowness"), WAVE.group(BAND), rtol=0.01)


def test_each_bias_correction_reduces_the_error():
    frames, at = noisy(WAVE.traces(), 90), np.arange(1000.0, 5501, 250)

    def errors(**given):
        found = analysed(eprt, frames, at=at, omega0=6, **given)
        truths = {"slowness": WAVE.phase, "group_slowness": WAVE.group, "attenuation": WAVE.attenuation}
        return np.array(
            [np.mean(abs(values(found, name, at) / truth(at) - 1)) for name, truth in truths.items()]
        )

    none, frequency, slowness, together = (
        errors(correction=each) for each in ("none", "frequency", "slowness", "both")
    )
    assert (frequency[1:] < 0.5 * none[1:]).all()
    assert (slowness < 0.5 * none).all()
    assert (slowness < errors(correction="slowness", iterations=1)).all()
    assert (together[:2] < 0.5 * frequency[:2]).all()


def test_the_bias_of_phase_slowness_is_of_second_order_so_the_frequency_correction_leaves_it():
    at, f = np.arange(1500.0, 5501, 500), np.arange(1.0, 12000)
    wave, omega0 = Chirp(q=1e9), 6
    frames, slope = noisy(wave.traces(), 120), wave.group(1.0) - wave.group(0.0)

    def moments(centres):
        power = abs(wave.spectrum(f, 0)) ** 2 * np.exp(-((omega0 * (f / centres[:, None] - 1)) ** 2))
        centroid = power @ f / power.sum(axis=1)
        return centroid, *(
            (power * (f - centroid[:, None]) ** n).sum(axis=1) / power.sum(axis=1) for n in (2, 3)
        )

    def bias(correction):
        found = analysed(eprt, frames, at=at, omega0=omega0, window_spreads=10, correction=correction)
        return values(found, "slowness", at) - wave.phase(at)

    centroid, variance, third = moments(at)
    shift, centres = centroid - at, np.arange(1000.0, 8000, 100)
    uncorrected = slope / 2 * (variance - shift**2 - third * shift / variance) / at
    moved = slope / 2 * np.interp(at, *moments(centres)[:2]) / at
    np.testing.assert_allclose(bias("none"), uncorrected, atol=0.15 * moved.max())
    np.testing.assert_allclose(bias("frequency"), moved, atol=0.15 * moved.max())
    assert abs(bias("both")).max() < 0.15 * moved.max()


def test_the_march_stops_at_the_threshold():
    frames = noisy(WAVE.traces(), 25)
    loose, strict = (analysed(eprt, frames, min_fit=fit).points()["flexural"] for fit in (0.8, 0.99))
    assert strict["fit"].min() >= 0.99 > loose["fit"].min()
    assert np.ptp(strict["frequency"]) < np.ptp(loose["frequency"])


@pytest.fixture
def well(tmp_path):
    frames = noisy(WAVE.traces(), 60, frames=6)
    frames[1], frames[2] = 0, noisy(WAVE.traces(), -40)[0]
    firings = {"dipole": (frames, TOOL), "stoneley": (frames[:, :7], UNEVEN)}
    firings["monopole"] = frames[:, :2], replace(TOOL, offsets=TOOL.offsets[:2])
    return write_well(tmp_path / "well.h5", firings)


@pytest.mark.parametrize("name", ["prony", "eprt"])
def test_a_well_with_defaults(name, well, tmp_path):
    log = process(well, ["dc", name], arrays=tmp_path / "arrays.h5")
    chosen = [float(curve[4:]) for curve in log.curves if curve.startswith("FIT_")]
    assert 3 <= len(chosen) <= 9
    assert min(chosen) < WAVE.peak < max(chosen)
    good = np.array([1, np.nan, np.nan, 1, 1, 1])
    np.testing.assert_allclose(log["DTPH_3000"], good * 220, rtol=0.003)
    np.testing.assert_allclose(log["ATTN_3000"], good * WAVE.attenuation(3000) * DB_PER_NEPER, rtol=0.05)
    np.testing.assert_allclose(log["Q_3000"], good * 40, rtol=0.05)
    assert ("DTGR_3000" in log.curves) == (name == "eprt")
    assert log["DISP_QC"].tolist() == [0, *[Flag.LOW_SIGNAL | Flag.NOT_FOUND] * 2, 0, 0, 0]
    with h5py.File(tmp_path / "arrays.h5") as file:
        curve, projection = file[f"{name}/flexural_slowness"], file[f"{name}/projection"]
        np.testing.assert_allclose(
            curve["values"][:, list(curve["frequency"]).index(3000)], log["DTPH_3000"], rtol=1e-6
        )
        assert projection["slowness"][:][projection["values"][0] > 0.9].min() == pytest.approx(200, rel=0.02)


def test_the_saved_map_peaks_at_the_group_slowness(well, tmp_path):
    process(well, ["dc", {"eprt": {"map_frequency": "2500Hz"}}], arrays=tmp_path / "arrays.h5")
    with h5py.File(tmp_path / "arrays.h5") as file:
        saved, section = file["eprt/group_map"], file["eprt/group_section/values"][:]
        panels, time, slowness = (saved[name][:] for name in ("values", "time", "slowness"))
    arrival = abs(time - 1e6 * (1.5 / WAVE.peak + WAVE.group(2500) * TOOL.offsets[-1])).argmin()
    assert slowness[panels[0, arrival].argmax()] * US_PER_FT == pytest.approx(WAVE.group(2500), rel=0.04)
    np.testing.assert_array_equal(section[0], panels[0, arrival])
    assert np.isnan(panels[1:3]).all() and np.isnan(panels[0, -1]).all()


def test_with_a_sonde_stated_the_picker_tells_its_wave_from_the_stoneley_wave_of_slow_rock(
    tmp_path, monkeypatch
):
    monkeypatch.setattr("sonicproc.borehole.modes.curves.curve_model", lambda mode, *_: empty_hole(mode))
    heads = 0.3 * plane_wave(70 * US_PER_FT, 10e3) + plane_wave(120 * US_PER_FT, 9e3)
    frames = [noisy(heads + plane_wave(slowness * US_PER_FT, 2e3), 55, 4) for slowness in (215, 310)]
    path = write_well(tmp_path / "well.h5", {"monopole": (np.concatenate(frames), ARRAY)})
    given = {"frequencies": [2000], "mud_slowness": "200us/ft"}
    bare, sonde = (process(path, [{"prony": given | more}]) for more in ({}, {"tool_diameter": "3.6in"}))
    np.testing.assert_allclose(bare["DTPH_2000"], np.repeat([215, 310], 4), rtol=0.01)
    np.testing.assert_allclose(sonde["DTPH_2000"], np.repeat([215, np.nan], 4), rtol=0.01)
    assert sonde["DISP_QC"].tolist() == [0] * 4 + [Flag.NOT_FOUND] * 4


def test_frequencies_without_the_wave_get_a_warning(well):
    log = process(well, ["dc", {"prony": {"frequencies": "20kHz"}}])
    assert np.isnan(log["DTPH_20000"]).all()
    assert any("no flexural wave" in warning for warning in log.warnings)


@pytest.mark.parametrize(
    ("steps", "cause"),
    [
        ([{"prony": {"firing": "stoneley"}}], "uneven"),
        ([{"prony": {"firing": "monopole"}}], "too few receivers"),
        ([{"eprt": {"firing": "monopole"}}], "too few receivers"),
        ([{"prony": {"frequencies": "26kHz"}}], "Nyquist"),
        ([{"eprt": {"frequencies": "26kHz"}}], "Nyquist"),
        ([{"eprt": {"map_frequency": "3"}}], "from 98 Hz"),
        ([{"prony": {"order": 5}}], "at most 4"),
        ([{"prony": {"skip": 7}}], "at most 6"),
        ([{"prony": {"window": "20ms:30ms"}}], "misses the record"),
        ([{"eprt": {"reference": 9}}], "no receiver 9"),
        ([{"eprt": {"firing": "dipole", "mode": "stoneley"}}], "does not excite"),
        ([{"prony": {"mode": "quadrupole"}}], "no quadrupole firing"),
        (["prony", "eprt"], "suffix"),
    ],
)
def test_refusals_name_the_cause(well, steps, cause):
    with pytest.raises(UsageError, match=cause):
        process(well, steps)


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ("3kHz,2000,2000.2", (2000, 3000)),
        ("0.5kHz:800:100", (500, 600, 700, 800)),
        (["100:250:100", 50], (50, 100, 200)),
        (2500, (2500,)),
    ],
)
def test_frequency_lists(given, expected):
    parameters = eprt.EprtParameters(frequencies=given)
    assert parameters.frequencies == expected
    assert eprt.EprtParameters(**parameters.model_dump(mode="json")) == parameters


@pytest.mark.parametrize(
    "given", ["500:800", "800:500:100", "500:800:0", "1:1e9:1", "0.2", "-5", "3ms", "nan"]
)
def test_bad_frequency_lists(given):
    with pytest.raises(ValidationError):
        eprt.EprtParameters(frequencies=given)


@pytest.mark.parametrize("name", ["prony", "eprt"])
def test_gains_that_were_not_applied_flag_attenuation_but_no_slowness(tmp_path, name):
    path = write_well(tmp_path / "well.h5", {"dipole": (noisy(WAVE.traces(TOOL), 70), TOOL)})
    chain = [{name: {"frequencies": [3000], "suffix": "_A"}}]
    assert "ATTN_QC_A" not in process(path, chain).curves
    with h5py.File(path, "r+") as file:
        file["dipole"].attrs["unapplied_gain"] = True
    log = process(path, chain)
    bits = [log.quality_of(log.curves[f"{start}_3000_A"]).values[0] for start in ("DTPH", "ATTN", "Q")]
    assert bits == [0, Flag.GAIN_NOT_APPLIED, Flag.GAIN_NOT_APPLIED]
    assert log.curves["DTPH_3000_A"].error == "DTPH_ERR_3000_A"
