import numpy as np
import pytest
from numpy.testing import assert_allclose

import sonicproc
from sonicproc.engine.presentation import Source
from sonicproc.engine.run import Contexts, run_chain
from sonicproc.engine.sources import load_config
from sonicproc.io.recording import open_recording
from sonicproc.model import Geometry
from sonicproc.parameters import DepthMark
from sonicproc.plots.canvas import drawing
from sonicproc.plots.frame.figure import frame_figure
from sonicproc.plots.frame.gather import Frames, gather_frame
from sonicproc.plots.logs import opened
from sonicproc.units import US_PER_FT
from tests.plots.figures import line, words
from tests.simulated import bed, simulated_well
from tests.support import ARRAY, plane_wave, write_well
from tests.through_steel import cased_well, drilled_well

P, S, STONELEY = 70, 120, 215
CHAIN = "{output: {slowness_unit: us/m}, steps: [stc: {suffix: _A, mud_slowness: 200us/ft}]}"


@pytest.fixture(scope="module")
def well(tmp_path_factory):
    folder = tmp_path_factory.mktemp("frame")
    waves = ((P, 10e3, 0.3), (S, 9e3, 1), (STONELEY, 2e3, 2))
    frame = sum(size * plane_wave(slowness * US_PER_FT, at) for slowness, at, size in waves)
    frames = frame + np.random.default_rng(0).normal(0, 0.003, (8, *frame.shape))
    frames[3, 4], frames[7] = 0, 0
    (folder / "chain.yaml").write_text(CHAIN)
    return write_well(folder / "well.h5", {"monopole": (frames, ARRAY)}, 100 + np.arange(8.0))


def figure_at(well, depth):
    chain = load_config(well.with_name("chain.yaml")).chain_for(well)
    with open_recording(well, chain.input) as recording, drawing():
        return frame_figure(gather_frame(chain, recording, DepthMark(depth)))


def panel(figure, title):
    return next(axes for axes in figure.axes if axes.get_title().startswith(title))


def test_the_marks_are_the_logs_picks_and_lie_on_the_peaks(well):
    figure, log = figure_at(well, 103.2), sonicproc.process(well, well.with_name("chain.yaml"))
    for title in ("Raw semblance", "Filtered semblance"):
        axes = panel(figure, title)
        semblance, (start, end, low, high) = axes.images[0].get_array(), axes.images[0].get_extent()
        for name, true in (("DTCO", P), ("DTSM_MONO", S)):
            (time,), (slowness,) = line(axes, name)
            assert (time, slowness) == pytest.approx((log[f"{name}_TT_A"][3] / 1e3, log[f"{name}_A"][3]))
            column = semblance[:, int((time - start) / (end - start) * semblance.shape[1])]
            assert low + (column.argmax() + 0.5) / len(column) * (high - low) == pytest.approx(
                true / 0.3048, rel=0.02
            )
    assert np.isclose(line(axes, "candidates")[1], slowness, rtol=1e-5).any()
    opens = line(panel(figure, "Filtered waveforms"), "DTCO")[0]
    assert_allclose(np.diff(opens), P / 2 / 1e3, rtol=0.01)
    assert "unused 5" in words(panel(figure, "Filtered waveforms"))
    for method in ("Prony", "EPRT"):
        kilohertz, slowness = line(panel(figure, "Dispersion"), method)
        assert np.median(slowness[kilohertz < 3]) == pytest.approx(STONELEY / 0.3048, rel=0.01)
    tube_wave = np.sqrt(200**2 + 1.1 / 2.4 * S**2) / 0.3048
    assert line(panel(figure, "Dispersion"), "Stoneley model")[1][0] == pytest.approx(tube_wave, rel=0.01)


def test_a_blank_frame_says_so(cli, well, tmp_path, monkeypatch):
    assert "This frame is blank." in words(figure_at(well, 107))
    monkeypatch.chdir(tmp_path)
    status, _, err = cli("plot", well, "--depth", "351ft")
    assert status == 0
    assert "the frame at 107.000 m\n  DTCO is NULL" in err
    assert (tmp_path / "well_351ft.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--depth", "50"], "Give a --depth from 100.00 to 107.00 m"),
        (["--depth", "deep"], "--depth"),
        (["--depth", "101", "-o", "frame.jpg"], "must end in .png"),
    ],
)
def test_wrong_usage(cli, well, flags, message):
    status, _, err = cli("plot", well, *flags)
    assert status == 2
    assert message in err


def test_each_rejected_peak_is_numbered_and_explained(tmp_path):
    waves = ((70, 0.3, 0), (120, 1, 0), (126, 1, 450e-6), (215, 1, 0))
    frame = sum(size * plane_wave(s * US_PER_FT, 10e3, delay=2e-4 + late) for s, size, late in waves)
    frames = frame + np.random.default_rng(0).normal(0, 0.003, (4, *frame.shape))
    (tmp_path / "chain.yaml").write_text("steps: [stc: {mud_slowness: 200us/ft}]")
    figure = figure_at(write_well(tmp_path / "well.h5", {"monopole": (frames, ARRAY)}), 1000.2)
    lines = [text for row in figure.subfigs for text in row.get_supxlabel().splitlines()]
    assert any(": 126." in text and "not P or S, as an earlier arrival fits" in text for text in lines), lines
    assert any(": 215." in text and "no faster than the mud" in text for text in lines)
    assert not any(": 70." in text or ": 120." in text for text in lines)


def peak_at(axes, time):
    """The slowness and the semblance of the highest peak in a panel, at a `time` in ms."""
    semblance, (start, end, low, high) = axes.images[0].get_array(), axes.images[0].get_extent()
    column = semblance[:, int((time - start) / (end - start) * semblance.shape[1])]
    return low + (column.argmax() + 0.5) / len(column) * (high - low), column.max()


@pytest.mark.parametrize(
    ("steel", "make", "row", "options"),
    [
        ("casing", cased_well, 40, "casing_diameter: 7in, casing_weight: 29lb/ft"),
        ("collar", drilled_well, 9, "collar_diameter: 6.75in"),
    ],
)
def test_behind_steel_the_panel_is_the_one_that_was_picked(tmp_path, steel, make, row, options):
    well, truth = make(tmp_path)
    (tmp_path / "chain.yaml").write_text(f"steps: [stc: {{{options}}}]")
    with open_recording(well, load_config(tmp_path / "chain.yaml").chain_for(well).input) as recording:
        depth = recording.well.depth[row]
    figure = figure_at(well, depth)
    axes = panel(figure, f"Filtered semblance, less {steel}")
    (time,), _ = line(axes, "DTCO")
    slowness, semblance = peak_at(axes, time)
    assert slowness == pytest.approx(truth[row], rel=0.03) and semblance > 0.85
    assert np.isclose(line(axes, "candidates")[0], time).any()
    assert any(f"The {steel} arrival was subtracted" in each.get_supxlabel() for each in figure.subfigs)


def test_a_reports_frame_in_a_zone_is_the_zones(tmp_path, monkeypatch):
    well, _ = cased_well(tmp_path)
    zone = "{top: 1006m, set: {stc.casing_depth: 2000m}}"
    (tmp_path / "chain.yaml").write_text(f"{{steps: [stc: {{casing_depth: 10m}}], zones: [{zone}]}}")
    chain, contexts = load_config(tmp_path / "chain.yaml").chain_for(well), Contexts()
    monkeypatch.setattr("sonicproc.engine.zones.PADDING_FRAMES", 8)
    with open_recording(well, chain.input) as recording:
        log = run_chain(chain, recording, arrays=tmp_path / "arrays.h5", contexts=contexts)
        monkeypatch.setattr("sonicproc.steps.picks.pick_well", lambda *_: pytest.fail("picked again"))
        with opened(log, log.arrays) as (result,):
            frames = Frames(Source(chain, recording, contexts), result)
            above, within = (frames.at(row, "monopole").views[0] for row in (10, 60))
    assert (above.family.steel, within.family.steel) == ("", "casing")
    assert np.isclose(within.family.candidates.time, within.picks[0].time).any()


def test_only_the_frames_nearby_and_the_wells_sample_are_read(tmp_path, monkeypatch):
    monkeypatch.setattr("sonicproc.plots.frame.gather.NEIGHBOURS", 4)
    monkeypatch.setattr("sonicproc.engine.zones.PADDING_FRAMES", 4)
    frame = 0.3 * plane_wave(P * US_PER_FT, 10e3, samples=256) + plane_wave(S * US_PER_FT, 9e3, samples=256)
    frames = frame + np.random.default_rng(0).normal(0, 0.003, (400, *frame.shape))
    well, read = write_well(tmp_path / "well.h5", {"monopole": (frames, ARRAY)}), set()
    (tmp_path / "chain.yaml").write_text("steps: [stc]")
    chain = load_config(tmp_path / "chain.yaml").chain_for(well)
    with open_recording(well, chain.input) as recording:
        recorded = recording.read
        monkeypatch.setattr(recording, "read", lambda at, rows: read.update(rows) or recorded(at, rows))
        found = gather_frame(chain, recording, DepthMark(1030.48))
    assert set(range(192, 209)) < read and len(read) < 80
    whole = sonicproc.process(well)
    for pick in found.views[0].picks:
        assert pick.slowness / US_PER_FT == pytest.approx(whole[pick.curve][200], rel=1e-3)


def test_the_dipoles_fits_are_numbered_and_explained(tmp_path):
    def with_stray_wave(_, waveforms):
        stray = plane_wave(420 * US_PER_FT, 3e3, Geometry(40e-6, ARRAY.offsets), 256, delay=4e-3)
        return waveforms + 0.5 * np.abs(waveforms).max() * stray

    firings = [{"source": "dipole", "samples": 256, "sample_interval": "40us"}]
    simulated_well(tmp_path / "well.h5", with_stray_wave, beds=[bed(100, 200, frames=3)], firings=firings)
    (tmp_path / "chain.yaml").write_text("{output: {slowness_unit: us/m}, steps: [stc]}")
    figure = figure_at(tmp_path / "well.h5", 1000.15)
    semblance, shear = line(panel(figure, "Dispersive fit"), "semblance")
    assert shear[semblance.argmax()] == pytest.approx(200 / 0.3048, rel=0.04)
    assert line(panel(figure, "Dispersive fit"), "fit 1")[1] == pytest.approx(200 / 0.3048, rel=0.02)
    chosen, *others, correction = figure.subfigs[1].get_supxlabel().splitlines()
    assert "us/m was chosen" in chosen and "slower than shear" in correction
    assert any("rejected, as it departs from the modelled curve" in text for text in others), others
