"""Prints to scale, and tracks that are chosen in YAML."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pypdf import PdfReader

from sonicproc.engine.chain import OutputOptions
from sonicproc.engine.outputs import Outputs
from sonicproc.engine.presentation import Presentation
from sonicproc.model import Curve, HeaderItem
from sonicproc.plots.logs import contents_of, log_figure, opened
from sonicproc.plots.pages import page_figures
from sonicproc.plots.tracks import Group, Line, Scale, line_track
from tests.finished import rows, write_las
from tests.plots.figures import at_depths, collisions, line, made_log, picks, ridge, track, tracks, words

DEPTH = np.concatenate([np.arange(1003, 1060, 0.5), np.arange(1300, 1305, 0.5)])
P = 80 + 20 * np.sin(DEPTH)


@pytest.fixture
def made(tmp_path):
    curves = picks("DTCO", P) | picks("DTSM", 1.8 * P) | {"PERM": (10 ** (P / 20 - 3), "mD")}
    logs = {"DT4P": Curve("DT4P", (P + 1) / 0.3048, "us/m")}
    log, arrays = made_log(tmp_path, DEPTH, ["stc"], curves, {"stc/monopole_projection": ridge(P)}, logs=logs)
    return replace(log, well=replace(log.well, header=(HeaderItem("COMP", "ACME"),))), arrays


def test_pages_are_to_scale_and_hold_every_frame_under_their_headings(made):
    with opened(*made) as results:
        groups = contents_of(made[0], results, Presentation()).groups
        notes, *pages, charts = page_figures(made[0], groups, 200, "a4")
    assert "100% picked, 100% trusted." in words(notes)
    assert tracks(charts) == ["chart"]
    assert len(pages) == 3  # none for the gap
    seen = set()
    for number, page in enumerate(pages, 2):
        assert {"TEST (well.h5)", "ACME", "1:200", f"{number} of 5", "Slowness", "DTCO", "240", "40"} <= set(
            words(page)
        )
        axes = track(page, "Slowness")
        (bottom, top), inches = axes.get_ylim(), axes.get_position().height * page.get_figheight()
        assert (bottom - top) / (inches * 0.0254) == pytest.approx(200)
        assert top % 5 == 0 and axes.get_xlim() == (240, 40)
        values, depth = line(axes, "DTCO")
        assert_allclose(values, 80 + 20 * np.sin(depth))
        image, columns = at_depths(track(page, "Monopole projection"), depth)
        assert_allclose(columns[image.argmax(axis=1)], values, atol=2)
        seen |= set(depth[(depth >= top) & (depth <= bottom)])
    assert seen == set(DEPTH)
    assert not collisions(pages[0])


def test_tracks_that_do_not_fit_follow_on_other_pages(tmp_path):
    log, _ = made_log(tmp_path, [10, 11], [], {})
    many = [line_track(str(n), 5, [Line("X", np.array([1.0, 2]), "black")], Scale(0, 3)) for n in range(4)]
    _, *pages = page_figures(log, [Group.of("wide", *many[:3]), Group.of("last", many[3])], 100, "a4")
    assert [tracks(page) for page in pages] == [["0", "1"], ["2", "3"]]
    assert all(axes.get_position().x1 < 1 for page in pages for axes in page.axes)


def test_the_command_writes_a_pdf_of_a_log_in_feet(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_las("log.las", rows(5000, 400, 0.5), "FT", DTCO=80)
    assert cli("plot", "log.las", "--scale", "240")[0] == 0
    _, *pages = PdfReader("log.pdf").pages
    assert [(page.mediabox.width, page.mediabox.height) for page in pages] == [(612, 792)] * 2
    heights = {}

    def note(text, matrix, within, *_):
        heights[text.strip()] = matrix[5] + within[5]

    assert "1:240" in pages[0].extract_text(visitor_text=note)
    assert heights["5000"] - heights["5100"] == pytest.approx(5 * 72)  # 5 in to 100 ft


def chosen(made, folder, text):
    (folder / "tracks.yaml").write_text(text)
    shown = Presentation.checked(OutputOptions(tracks=folder / "tracks.yaml"), Outputs())
    with opened(*made) as results:
        return log_figure(made[0], results, shown), contents_of(made[0], results, shown).warnings


def test_a_file_chooses_the_tracks_their_order_and_their_ranges(made, tmp_path):
    text = """
    tracks:
      - {title: slowness, range: [140, 40], width: 5.08cm}
      - {title: "* projection", range: 200us/m:500us/m}
      - {title: Both, curves: [DTCO, DT4P, PERM, DTXX]}
      - {curves: PERM, logarithmic: true}
      - Dipole waveform
      - {title: Flags, range: [0, 1]}
    """
    figure, warnings = chosen(made, tmp_path, text)
    assert tracks(figure) == ["Slowness", "Monopole projection", "Both", "PERM", "Flags", "chart"]
    assert track(figure, "Slowness").get_xlim() == (140, 40)
    assert track(figure, "Slowness").get_position().width * figure.get_figwidth() == pytest.approx(2)
    assert_allclose(track(figure, "Monopole projection").get_xlim(), [60.96, 152.4])
    assert_allclose(line(track(figure, "Both"), "DT4P")[0], P + 1)
    assert (track(figure, "PERM").get_xscale(), track(figure, "PERM").get_xlim()) == ("log", (1, 100))
    assert {"1", "10", "100"} <= set(words(track(figure, "PERM header")))
    told = (
        "no curve 'DTXX'",
        "leaves out PERM",
        "no track 'Dipole waveform'",
        "'Flags' keeps its usual scale",
    )
    assert all(part in warning for part, warning in zip(told, warnings, strict=True))


@pytest.mark.parametrize(
    ("text", "flags", "message"),
    [
        ("", ["--scale", "big"], "such as 1:200"),
        ("", ["--scale", "1:200", "-o", "log.png"], "End its name in .pdf"),
        ("", ["--scale", "1:1"], "Give a smaller scale"),
        ("", ["--paper", "a4"], "Give --scale as well"),
        ("", ["--scale", "1:200", "--depth", "1001"], "--scale is for a log"),
        ("- Slowness", [], "under 'tracks:'"),
        ("version: 2\ntracks: [Slowness]", [], "tracks.yaml, line 1: version 2 is newer"),
        ("tracks:\n- title: A\n  rnage: [1, 2]", [], "line 3: unknown key 'rnage'. Did you mean 'range'?"),
        ("tracks: [{title: A, range: [1, 1]}]", [], "the two ends must differ"),
        ("tracks: [{title: A, range: [0, 1], logarithmic: true}]", [], "above zero"),
        ("tracks: [{width: 3cm}]", [], "needs a title or curves"),
    ],
)
def test_wrong_usage(cli, tmp_path, monkeypatch, text, flags, message):
    monkeypatch.chdir(tmp_path)
    write_las("log.las", rows(1000, 2000), DTCO=80)
    Path("tracks.yaml").write_text(text)
    status, _, err = cli("plot", "log.las", *flags, *["--tracks", "tracks.yaml"] * bool(text))
    assert (status, message in err) == (2, True), err
    assert {path.name for path in Path().iterdir()} == {"log.las", "tracks.yaml"}
