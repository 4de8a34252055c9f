"""The report as a user meets it, in the Chromium that is on PATH."""

import shlex
import shutil
from pathlib import Path

import numpy as np
import pytest

import sonicproc
from sonicproc.engine.summary import summarise
from sonicproc.model import Curve
from sonicproc.plots.report import save_report
from sonicproc.units import US_PER_FT
from tests.plots.figures import made_log, picks, ridge
from tests.support import ARRAY, plane_wave, write_well

HOSTILE = '</script><img src=x onerror="document.title=1"><!--'
DEPTH = 1000 + 0.25 * np.arange(4000)
P = 80 + 20 * np.sin(np.arange(4000) / 50)
ODD, FLAGGED, ABSENT = 2500, slice(1000, 1020), slice(3000, 3004)


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if program is None:
        pytest.skip("the report is not tested in a browser, since there is no chromium on PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


class Report:
    def __init__(self, page):
        self.page, self.mouse = page, page.mouse

    def open(self, path):
        self.page.goto(Path(path).absolute().as_uri())
        self.page.wait_for_selector("#viewer[aria-busy=false]")
        return self

    def settle(self):
        self.page.evaluate("new Promise(requestAnimationFrame)")

    @property
    def span(self):
        self.settle()
        return [float(self.page.input_value(end)) for end in ("#top", "#bottom")]

    def canvas(self, title):
        return self.page.get_by_role("img", name=title, exact=True)

    def point(self, title, depth, across=0.5):
        (top, bottom), box = self.span, self.canvas(title).bounding_box()
        return box["x"] + across * box["width"], box["y"] + (depth - top) / (bottom - top) * box["height"]

    def across(self, title, value):
        """Where the labels of the track's heading put `value`."""
        labels = self.canvas(title).locator("xpath=../preceding-sibling::*[1]").locator(".ticks span")
        ticks = sorted(
            labels.evaluate_all("all => all.map(it => [+it.textContent, parseFloat(it.style.left)])")
        )
        return np.polyval(np.polyfit(*np.transpose(ticks), 1), value) / 100

    def hover(self, *place):
        self.mouse.move(*self.point(*place))
        return self.page.inner_text("#readout")

    def drag(self, start, end):
        self.mouse.move(*start)
        self.mouse.down()
        self.mouse.move(*end, steps=2)
        self.mouse.up()

    def draw(self, depths, slownesses, choice, title="Monopole projection"):
        corners = zip(depths, slownesses, strict=True)
        self.drag(*(self.point(title, depth, self.across(title, value)) for depth, value in corners))
        self.page.get_by_role("button", name=choice, exact=True).click()

    def row(self, title, depth):
        """(pixels, RGBA) across a track."""
        top, bottom = self.span
        read = "(it, at) => [...it.getContext('2d').getImageData(0, at * it.height, it.width, 1).data]"
        return np.reshape(self.canvas(title).evaluate(read, (depth - top) / (bottom - top)), (-1, 4))

    def save(self):
        """Returns the words of the command that the page shows."""
        with self.page.expect_download() as download:
            self.page.click("#save")
        download.value.save_as(download.value.suggested_filename)
        return shlex.split(self.page.inner_text("#command"))


@pytest.fixture
def report(browser):
    """Fails the test if the page raises an error, or asks for anything but itself."""
    context, faults = browser.new_context(viewport={"width": 1500, "height": 900}, offline=True), []
    page = context.new_page()
    page.on("pageerror", lambda error: faults.append(error))
    page.on("console", lambda message: faults.extend([message.text] * (message.type == "error")))
    page.on(
        "request", lambda asked: faults.extend([asked.url] * (not asked.url.startswith(("file:", "data:"))))
    )
    yield Report(page)
    context.close()
    assert not faults


@pytest.fixture(scope="module")
def long_report(tmp_path_factory):
    folder, flags, ours = tmp_path_factory.mktemp("long"), np.zeros(4000), P.copy()
    flags[FLAGGED], flags[ABSENT], ours[ABSENT] = 1 + 2048, 256, np.nan
    projection, axis = ridge(P)
    projection[ODD] = axis[1] == 200
    logs = {"GR": Curve("GR", P, HOSTILE)}
    arrays = {"stc/monopole_projection": (projection, axis)}
    log, saved = made_log(folder, DEPTH, ["stc"], picks("DTCO", ours, flags), arrays, name=HOSTILE, logs=logs)
    save_report(log, summarise(log), saved, folder / "long.html")
    return folder / "long.html"


def test_tracks_zoom_and_pan_together_down_to_one_sample_of_one_frame(report, long_report):
    assert report.open(long_report).span == pytest.approx([999.875, 1999.875], abs=0.01)
    # One flagged stretch of twenty frames shows in the whole well.
    assert report.row("Flags", 1252)[10].tolist() != report.row("Flags", 1400)[10].tolist()
    held = report.point("Slowness", 1625)
    report.mouse.move(*held)
    report.mouse.wheel(0, -1500)
    report.page.wait_for_function("() => document.getElementById('top').value > 1000")
    top, bottom = report.span
    assert bottom - top == pytest.approx(1000 / 32, abs=0.02)
    report.drag(report.point("Gamma ray", top + 15), report.point("Gamma ray", top + 10))
    assert report.span == pytest.approx([top + 5, bottom + 5], abs=0.1)

    for frame, peak in ((ODD - 1, P[ODD - 1]), (ODD, 200), (ODD + 1, P[ODD + 1])):
        colours = report.row("Monopole projection", DEPTH[frame]).astype(int)
        yellow = colours[:, 0] + colours[:, 1] - 2 * colours[:, 2]
        place = np.flatnonzero(yellow > 100).mean() / len(yellow)
        assert place == pytest.approx(report.across("Monopole projection", peak), abs=0.015)
    colours = report.row("Slowness", DEPTH[ODD])
    place = np.flatnonzero((colours[:, 3] > 128) & (colours[:, 0] < 100)).mean() / len(colours)
    assert place == pytest.approx((240 - P[ODD]) / 200, abs=0.01)
    report.page.keyboard.press("+")
    assert np.diff(report.span) == pytest.approx(1000 / 64, abs=0.02)
    report.page.click("#whole")
    assert np.diff(report.span) == pytest.approx(1000, abs=0.02)


def test_an_interval_is_a_click_away_and_hovering_gives_its_values_and_flags(report, long_report):
    page = report.open(long_report).page
    assert page.locator("#intervals b").all_inner_texts() == ["DTCO flagged", "DTCO NULL"]
    page.get_by_role("button", name="DTCO flagged").click()
    top, bottom = report.span
    assert top < 1250 < 1254.75 < bottom < top + 30
    assert report.hover("Slowness", 1251).splitlines() == [
        "1251.00 m",
        f"DTCO {P[1004]:.4g} \N{PLUS-MINUS SIGN} {P[1004] / 100:.2g} us/ft, flagged",
        "low coherence: the wave differs from one receiver to the next",
        "doubtful wave: the pick may be another wave",
    ]
    assert report.hover("Flags", 1249).endswith("us/ft, trusted")
    assert "doubtful wave" in report.hover("Flags", 1251)
    assert "us/ft: 0 or less" in report.hover("Monopole projection", 1249, 0.1)
    page.select_option("#kind", "NULL")
    page.locator("#intervals button:visible").click()
    assert "DTCO NULL\nnot found" in report.hover("Slowness", DEPTH[3001])

    assert report.hover("Gamma ray", DEPTH[3001]).endswith(HOSTILE)
    assert page.inner_text("h1").startswith(HOSTILE[:30])
    assert page.title() == page.inner_text("h1") and not page.locator("img").count()


def test_edits_are_drawn_undone_saved_and_run_and_the_log_changes(report, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    frame = 0.3 * plane_wave(70 * US_PER_FT, 10e3) + plane_wave(120 * US_PER_FT, 9e3)
    frames = frame + np.random.default_rng(0).normal(0, 0.003, (12, *frame.shape))
    write_well("a well.h5", {"monopole": (frames, ARRAY)}, 100 + np.arange(12.0), name='=A+1, "ю"')
    words = ("--mud-slowness", "200us/ft", "--slowness-unit", "us/m", "--top", "101m")
    assert cli("report", "a well.h5", *words)[0] == 0
    page = report.open("a well.html").page
    assert not page.is_visible("#save")
    page.click("#zoom-in")
    top, bottom = report.span
    page.keyboard.down("Shift")
    report.drag(report.point("Monopole projection", 106), report.point("Monopole projection", 107))
    page.keyboard.up("Shift")
    assert report.span == pytest.approx([top - 1, bottom - 1], abs=0.05) and not page.is_visible("#menu")
    page.click("#whole")
    report.draw((102, 104), (350, 440), "Pick P")
    report.draw((110, 109), (300, 200), "Null P")
    report.draw((108, 107), (300, 200), "Null shear")
    report.draw((101, 111), (300, 200), "Cancel")
    page.get_by_role("button", name="Undo").nth(1).click()
    assert page.locator("#edits li").count() == 2
    command = report.save()
    assert "=" not in Path("edits.csv").read_text(encoding="utf-8")
    assert command[0] == "sonicproc" and cli(*command[1:])[0] == 0

    log = sonicproc.read_log("a well_edit1.las")
    picked, nulled = np.isin(log.depth, [102, 103, 104]), np.isin(log.depth, [107, 108])
    assert log.depth[0] == 101
    np.testing.assert_allclose(log["DTCO"], np.where(picked, 120, 70) / 0.3048, rtol=0.02)
    np.testing.assert_array_equal(np.isnan(log["DTSM"]), nulled)

    # The next report shows the change, and starts from these edits.
    report.open("a well_edit1.html")
    assert "edited: an edit" in report.hover("Slowness", 103)
    assert "in this log" in page.inner_text("#edits")
    page.get_by_role("button", name="DTCO edited").click()
    assert page.get_by_alt_text("The frame at 103.00 m").evaluate("it => it.naturalWidth * it.width") > 0
    for _ in range(2):
        page.get_by_role("button", name="Undo").first.click()
    assert cli(*report.save()[1:])[0] == 0
    np.testing.assert_allclose(sonicproc.read_log("a well_edit2.las")["DTCO"], 70 / 0.3048, rtol=0.02)
