import os
import subprocess
import sys

import h5py
import matplotlib
import numpy as np
import pytest
from matplotlib.image import imread
from numpy.testing import assert_allclose, assert_array_equal

from sonicproc.model import Curve
from sonicproc.plots.header import scale_ticks
from sonicproc.plots.logs import save_log_plot
from sonicproc.plots.tracks import Scale
from tests.plots import figures
from tests.plots.figures import at_depths, collisions, figure_of, line, made_log, picks, ridge, track, tracks
from tests.toys import ROOT

DEPTH = 1000 + 0.5 * np.arange(20)
P = np.linspace(60, 98, 20)
FLAGS = np.where(np.arange(20) == 7, 512, 0)
TIME = np.arange(0, 2000.0, 10)


@pytest.fixture(scope="module")
def stc(tmp_path_factory):
    shear = np.where(np.arange(20) < 15, 1.8 * P, np.nan)
    curves = picks("DTCO", P, FLAGS) | picks("DTSM", shear) | picks("DTSM_MONO", shear)
    curves |= picks("DTST", np.nan * P, 256) | {"VPVS": (shear / P,), "BADRX": (5 * (np.arange(20) == 3),)}
    arrays = {
        "stc/monopole_projection": ridge(P),
        "stc/stoneley_projection": ridge(np.nan * P),
        "stc/monopole_waveform": (7 * np.exp(-(((TIME - 10 * P[:, None]) / 20) ** 2)), ("time", TIME, "us")),
    }
    logs = {"DT4P": Curve("DT4P", (P - 1) / 0.3048, "us/m")}
    return figure_of(*made_log(tmp_path_factory.mktemp("stc"), DEPTH, ["stc"], curves, arrays, logs=logs))


def test_tracks_without_data_are_left_out_and_depth_runs_down_in_the_rest(stc):
    assert tracks(stc) == [
        *("Monopole waveform", "Monopole projection", "Slowness", "Less the input's"),
        *("Vp/Vs", "Coherence", "Flags", "Receivers", "chart"),
    ]
    assert {track(stc, title).get_ylim() for title in tracks(stc)[:-1]} == {(1009.75, 999.75)}
    assert {"us/ft", "DTCO", "DTSM"} <= set(figures.words(track(stc, "Slowness header")))
    assert not collisions(stc)


@pytest.mark.parametrize(
    ("title", "curve", "values"),
    [("Monopole projection", "DTCO", P), ("Monopole waveform", "DTCO_TT", 10 * P)],
)
def test_picks_lie_on_their_image_and_flagged_ones_are_crosses(stc, title, curve, values):
    axes = track(stc, title)
    image, columns = at_depths(axes, DEPTH)
    assert_allclose(columns[image.argmax(axis=1)], values, rtol=0.02)
    assert_allclose(line(axes, curve), np.delete([values, DEPTH], 7, axis=1))
    assert_allclose(line(axes, f"{curve} flagged"), [[values[7]], [DEPTH[7]]])


def test_the_band_is_two_sigma_and_the_ratio_inherits_flags(stc):
    outline = np.concatenate([path.vertices for path in track(stc, "Slowness").collections[0].get_paths()])
    assert_allclose(np.unique(outline[outline[:, 1] == DEPTH[2], 0]), [0.98 * P[2], 1.02 * P[2]])
    assert_allclose(line(track(stc, "Vp/Vs"), "VPVS flagged"), [[1.8], [DEPTH[7]]])


def test_the_vendors_pick_is_drawn_in_our_unit(stc):
    assert_allclose(line(track(stc, "Slowness"), "DT4P of the input")[0], P - 1)
    assert_allclose(line(track(stc, "Less the input's"), "DTCO")[0], 1)


def test_flags_and_bad_receivers(stc):
    flags = at_depths(track(stc, "Flags"), DEPTH[[0, 7, 16]])[0]
    assert_array_equal(flags, [[0, 0, 0, 1], [2, 0, 0, 1], [0, 1, 1, 1]])
    assert {"trusted", "NULL", "uncertain"} <= set(figures.words(track(stc, "Flags header")))
    assert np.argwhere(at_depths(track(stc, "Receivers"), DEPTH)[0]).tolist() == [[3, 0], [3, 2]]


def test_a_flag_shows_by_its_kind_and_the_gravest_of_several(tmp_path):
    flags = np.array([0, 512, 513, 2048 + 513, 4096 + 1, 256, 2**20])
    curves = picks("DTCO", np.where(flags == 256, np.nan, 80), flags)
    figure = figure_of(*made_log(tmp_path, DEPTH[:7], ["stc"], curves))
    key = figures.words(track(figure, "Flags header"))[1:]
    shown = [key[int(code)] for (code,) in at_depths(track(figure, "Flags"), DEPTH[:7])[0]]
    assert shown == [
        "trusted",
        "uncertain",
        "low coherence",
        "doubtful wave",
        "edited",
        "NULL",
        "bit 1048576",
    ]


@pytest.mark.parametrize(
    ("unit", "size", "sides"), [("us/ft", 1, (240, 40)), ("us/m", 1 / 0.3048, (800, 100))]
)
def test_scales_are_the_industrys_and_flagged_values_do_not_stretch_them(tmp_path, unit, size, sides):
    ratio = np.where(FLAGS, 14, 1.8)
    curves = picks("DTCO", size * P, unit=unit) | picks("DTSM", size * ratio * P, FLAGS, unit=unit)
    figure = figure_of(*made_log(tmp_path, DEPTH, ["stc"], curves | {"VPVS": (ratio,)}))
    assert track(figure, "Slowness").get_xlim() == sides
    low, high = track(figure, "Vp/Vs").get_xlim()
    assert 1.4 < low < 1.8 < high < 2.2
    chart = track(figure, "chart")
    assert_allclose(chart.collections[0].get_offsets(), np.column_stack([size * P, ratio])[FLAGS == 0])
    # Pickett's ratios for tight rock.
    for rock, slowness, usual in (("limestone", 50, 1.9), ("dolomite", 45, 1.8), ("sandstone", 62, 1.6)):
        assert np.interp(size * slowness, *line(chart, rock)) == pytest.approx(usual, abs=0.06)


def test_each_step_has_its_own_tracks_whatever_its_suffix_unit_or_zone(tmp_path):
    metric, wider = figures.SLOWNESS * 3, np.linspace(20, 300, 141)
    inside = np.arange(20) >= 10
    curves = picks("DTCO", P) | picks("DTCO", 3 * P, suffix="_B", unit="us/m")
    arrays = {
        "stc/monopole_projection": ridge(P),
        "zone1/stc/monopole_projection": ridge(np.where(inside, 280, np.nan), wider),
        "stc_B/monopole_projection": ridge(3 * P, metric, "us/m"),
    }
    figure = figure_of(*made_log(tmp_path, DEPTH, ["dc", "stc", {"stc": {"suffix": "_B"}}], curves, arrays))
    for number, expected in enumerate([np.where(inside, 280, P), 3 * P]):
        image, columns = at_depths(track(figure, "Monopole projection", number), DEPTH)
        assert_allclose(columns[np.nanargmax(image, axis=1)], expected, rtol=0.03)
    assert_allclose(line(track(figure, "Slowness", 1), "DTCO_B")[0], 3 * P)
    assert "us/m" in figures.words(track(figure, "Monopole projection header", 1))


def test_dispersion_ifs_and_cross_dipole_tracks(tmp_path):
    frequency, fraction = np.arange(1000.0, 5001, 500), np.linspace(0, 1, 5)
    curves = {
        f"DTPH_{at}": (P + at / 100, "us/ft", f"Phase slowness at {at} Hz", 3, "DISP_QC")
        for at in (2000, 3000)
    }
    curves |= {"ATTN_2000": (P / 50, "dB/m"), "DISP_QC": (FLAGS,), "BADRX": (0,), "DTIFS_GOOD": (0.8,)}
    curves |= picks("DTIFS", P) | picks("DTSF", 2 * P) | picks("DTSS", 2.2 * P)
    curves |= picks("DTSM", P + 15)
    curves |= {"ANISO": (9.5, "%"), "FAST_ANGLE": (P - 80, "deg"), "XENE_MAX": (P / 2, "%")}
    pairs = np.broadcast_to(np.array([7e3, np.nan, 9e3])[:, None], (20, 3, 5))
    arrays = {
        "prony/amplitude_projection": ridge(P + 25),
        "prony/flexural_attenuation": (np.tile(frequency / 500, (20, 1)), ("frequency", frequency, "Hz")),
        "ifs/frequency": (pairs, ("pair", np.arange(1, 4), ""), ("window_fraction", fraction, "")),
        "ifs/distribution": ridge(P),
    }
    steps, header = ["stc", "ifs", "prony"], {"PRONY_MODE": "flexural"}
    figure = figure_of(*made_log(tmp_path, DEPTH, steps, curves, arrays, header))
    assert_allclose(line(track(figure, "Slowness-frequency projection"), "DTSM")[0], P + 15)
    image, kilohertz = at_depths(track(figure, "Attenuation by frequency"), DEPTH[:1])
    assert image[0, np.abs(kilohertz - 3).argmin()] == 6
    assert_allclose(line(track(figure, "Phase slowness"), "DTPH_3000 flagged"), [[P[7] + 30], [DEPTH[7]]])
    assert_allclose(at_depths(track(figure, "Instantaneous frequency"), DEPTH)[0], 8)
    assert_allclose(line(track(figure, "Fast angle"), "FAST_ANGLE points"), [P - 80, DEPTH])
    assert_allclose(line(track(figure, "Anisotropy"), "ANISO")[0], 9.5)
    wanted = {
        "Slowness-frequency projection",
        "Slowness distribution",
        "Goodness",
        "Receivers",
        "Cross energy",
    }
    assert wanted <= set(tracks(figure))
    assert not collisions(figure)


def test_a_step_without_a_layout_gets_a_track_for_each_unit(tmp_path, toy_steps):
    figure = figure_of(*made_log(tmp_path, DEPTH, ["level"], picks("LEVEL", P, FLAGS)))
    assert tracks(figure) == ["LEVEL", "Flags"]
    assert_allclose(line(track(figure, "LEVEL"), "LEVEL flagged"), [[P[7]], [DEPTH[7]]])


def test_one_blank_frame_in_twenty_thousand_reaches_the_pixels(tmp_path):
    depth, pictures = 0.1524 * np.arange(20_000), []
    projection = np.ones((len(depth), 2))
    log, arrays = made_log(
        tmp_path,
        depth,
        ["stc"],
        {},
        {"stc/monopole_projection": (projection, ("slowness", [40.0, 240.0], "us/ft"))},
    )
    for value in (1, np.nan):
        with h5py.File(arrays, "r+") as file:
            file["stc/monopole_projection/values"][13_579] = value
        save_log_plot(log, arrays, tmp_path / "log.png")
        pictures.append(imread(tmp_path / "log.png"))
    changed = (pictures[0] != pictures[1]).any(axis=2).sum(axis=1)
    assert changed.max() > 200
    assert np.count_nonzero(changed) <= 2


@pytest.mark.parametrize(("kind", "start"), [("png", b"\x89PNG"), ("PDF", b"%PDF"), ("svg", b"<?xml")])
def test_formats_with_a_name_that_is_no_formula(tmp_path, kind, start):
    log, arrays = made_log(tmp_path, [5.0], ["stc"], {"VPVS": (1.8,)}, name="$\\nonsense{$ <b> \0 \udcff 井")
    with matplotlib.rc_context({"text.usetex": True}):
        save_log_plot(log, arrays, tmp_path / f"log.{kind}")
    assert (tmp_path / f"log.{kind}").read_bytes().startswith(start)


def test_no_home_no_display_and_no_pyplot(tmp_path):
    (tmp_path / "file").touch()
    unset = ("DISPLAY", "MPLCONFIGDIR", "XDG_CACHE_HOME", "XDG_CONFIG_HOME")
    environment = {key: value for key, value in os.environ.items() if key not in unset}
    script = (
        "import sys, pathlib, sonicproc.plots.logs as logs; from tests.plots.figures import made_log;"
        "folder = pathlib.Path(sys.argv[1]);"
        "logs.save_log_plot(*made_log(folder, [1, 2], ['stc'], {'VPVS': (2,)}), folder / 'log.png');"
        "assert 'matplotlib.pyplot' not in sys.modules"
    )
    home = {"HOME": str(tmp_path / "file" / "home")}
    command = [sys.executable, "-c", script, tmp_path]
    done = subprocess.run(command, env=environment | home, cwd=ROOT, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    assert np.ptp(imread(tmp_path / "log.png")) > 0.5


def test_tracks_of_a_quadrupole_of_casing_and_of_the_wall(tmp_path):
    radius = np.array([1.0, 2, 3])
    curves = picks("DTSM_QUAD", 2 * P) | picks("DTSH", 1.8 * P) | picks("ALTERATION", P / 5, FLAGS, unit="%")
    curves |= {"THOMSEN_GAMMA": (0.1,), "PIPE_RINGING": (0.9,), "PIPE_AMPLITUDE": (-P / 5, "dB")}
    arrays = {
        "stc/quadrupole_projection": ridge(2 * P),
        "stc/monopole_waveform": (np.tile(TIME == 700, (20, 1)), ("time", TIME, "us")),
        "stc/shear_profile": (P[:, None] * [1.2, 1.05, 1], ("radius", radius, "hole radii")),
    }
    figure = figure_of(*made_log(tmp_path, DEPTH, ["stc"], curves, arrays))
    for title, name, values in (
        ("Quadrupole projection", "DTSM_QUAD", 2 * P),
        ("Horizontal shear", "DTSH", 1.8 * P),
        ("Alteration", "ALTERATION flagged", P[7] / 5),
        ("Thomsen gamma", "THOMSEN_GAMMA", 0.1),
        ("Pipe ringing", "PIPE_RINGING", 0.9),
        ("Pipe amplitude", "PIPE_AMPLITUDE", -P / 5),
        ("Variable density", "Steel, without the mud", 57 * 10.75),
    ):
        assert_allclose(line(track(figure, title), name)[0], values, rtol=1e-3)
    assert_allclose(
        at_depths(track(figure, "Shear profile"), DEPTH)[0][:, [0, -1]], [[20, 0]] * 20, atol=1e-3
    )
    image, time = at_depths(track(figure, "Variable density"), DEPTH)
    assert_allclose(time[image.argmax(axis=1)], 700, atol=10)


def test_a_scale_keeps_its_least_span_and_marks_its_zero():
    assert Scale.around([np.array([0.0, 1.0])], least_span=20).high >= 20
    assert 0 in [value for value, *_ in scale_ticks(Scale(-0.1, 0.5), 1.35)]
    assert [value for value, *_ in scale_ticks(Scale(5, 500, logarithmic=True), 2)] == [
        5,
        10,
        20,
        50,
        100,
        200,
        500,
    ]
