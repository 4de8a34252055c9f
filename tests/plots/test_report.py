from dataclasses import replace
from html.parser import HTMLParser
from pathlib import Path

import numpy as np

from sonicproc.engine.summary import BatchEntry, CurveShare, WellSummary, summarise
from sonicproc.model import Curve
from sonicproc.plots.index import trust
from sonicproc.plots.report import save_index, save_report
from tests.plots.figures import made_log, picks
from tests.support import ARRAY, write_well
from tests.toys import ROOT, toy_well

HOSTILE = '<script>alert("x")</script>'


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.addresses, self.rows, self.text, self.in_cell = set(), [], [], "", False
        self.feed(Path(path).read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.addresses += [value for key, value in attributes if key in ("src", "href")]
        if tag == "tr":
            self.rows.append([])
        if tag in ("td", "th"):
            self.rows[-1].append("")
            self.in_cell = True

    def handle_endtag(self, tag):
        self.in_cell &= tag not in ("td", "th")

    def handle_data(self, data):
        self.text += data
        if self.in_cell:
            self.rows[-1][-1] += data


def test_a_report_holds_its_figures_and_keeps_text_as_text(tmp_path):
    ours = np.array([100, 100, 100, 100, 100, 100, 100, 300, np.nan, 100])
    theirs = np.array([99, 99, 99, 99, 99, 99, 80, 100, 100, np.nan])
    log, arrays = made_log(
        tmp_path,
        np.arange(10),
        ["stc"],
        picks("DTCO", ours, [0] * 7 + [513, 256, 0]),
        header={"STC_WINDOW": f"window {HOSTILE}"},
        name=HOSTILE,
        logs={"DTCO": Curve("DTCO", theirs / 0.3048, "us/m")},
        warnings=(f"warned {HOSTILE} \udcff",),
        assumptions=(f"assumed {HOSTILE}",),
    )
    save_report(log, summarise(log), arrays, tmp_path / "well.html")
    page = Page(tmp_path / "well.html")
    assert HOSTILE not in (tmp_path / "well.html").read_text()
    assert all(f"{word} {HOSTILE}" in page.text for word in ("window", "warned", "assumed"))
    assert f"{HOSTILE} (well.h5)" in page.text
    assert page.addresses == ["#summary", "#warnings"]
    assert ["DTCO", "90%", "80%", "100 us/ft", "low coherence 1, not found 1, uncertain 1"] in page.rows
    assert ["DTCO", "DTCO", "7", "1", "2", "+1.00 us/ft", "8.60 us/ft", "86%"] in page.rows


def test_curves_that_a_good_well_may_lack_count_only_where_there_is_no_other():
    def share(**trusted):
        curves = tuple(CurveShare(name, 1, each) for name, each in trusted.items())
        return trust(WellSummary("", 10, 0, 1, "m", curves))

    assert share(DTCO=1, DTSM=0.8, ALTERATION=0, DTSH_A=0, THOMSEN_GAMMA=0, QP=0.1, PERM=0) == 0.9
    assert share(QP=0.25, QS=0.75) == 0.5


def test_the_index_puts_the_least_trustworthy_first(tmp_path):
    def entry(name, *trusted, damaged=False):
        curves = tuple(map(CurveShare, ("DTCO", "DTSM_MONO"), (1, 1), trusted))
        summary = WellSummary(HOSTILE, 10, 0, 1, "m", curves, damaged=damaged)
        return BatchEntry(Path(name), "done", 1, report=tmp_path / f"{name}.html", summary=summary)

    failed = replace(entry("failed"), status="failed", summary=None, error=f"cannot read {HOSTILE}")
    entries = [entry("slow rock", 0.9, 0), entry("unrated"), entry("a:b#1", 0.6, 1), failed]
    save_index([*entries, entry("cut", 1, 1, damaged=True)], tmp_path / "index.html")
    page = Page(tmp_path / "index.html")
    assert [(row[0], row[3]) for row in page.rows[1:]] == [
        *(("failed", ""), ("cut", "100%"), ("a:b#1", "60%")),
        *(("slow rock", "90%"), ("unrated", "not rated")),
    ]
    assert page.addresses == ["cut.html", "a%3Ab%231.html", "slow%20rock.html", "unrated.html"]
    assert "script" not in page.tags


def test_the_command_reports_on_the_chain_that_it_is_given(cli, toy_steps):
    toy_well("well.h5")
    Path("chain.yaml").write_text("steps: [dc, level: {trust_below: 10.5}]")
    status, out, err = cli("report", "well.h5", "-c", "chain.yaml")
    assert (status, out, err.splitlines()[-1]) == (0, "", "wrote well.html")
    page = Page("well.html")
    assert page.rows[1][:3] == ["LEVEL", "100%", "25%"]
    assert "LEVEL under half trusted: the wave differs" in page.text
    assert "DTCO" not in page.text
    assert cli("report", "well.h5", "-c", "chain.yaml", "-o", "well.las")[0] == 2
    assert cli("run", "well.html", "well.h5", "-o", "again.las")[0] == 0
    assert "trust_below: 10.5" in Path("again.las").read_text()
    Path("other.html").write_text("<!DOCTYPE html><p>steps: [level]")
    assert "this page records no chain" in cli("run", "other.html", "well.h5")[2]


def test_every_step_of_the_fullest_example_is_reported(cli, tmp_path):
    """Some of them rate a whole set of curves with one _QC."""
    well, report = ROOT / "sample_data" / "well.h5", tmp_path / "well.html"
    assert cli("report", well, "-c", "everything", "--bottom", "1501m", "-o", report)[0] == 0
    page = Page(report)
    rated = {row[0]: row for row in page.rows if len(row) == 5}
    assert {"DTCO", "MOD", "DTIFS", "DTFA", "DISP_FLEX", "DISP_ST"} <= set(rated)
    assert rated["MOD"][1:4:2] == ["100%", ""]
    assert all(
        f'"title":"{title}"' in page.text for title in ("Dipole waveform", "Goodness", "Dynamic moduli")
    )


def test_a_report_of_some_curves_lists_their_intervals_without_frames(cli, tmp_path):
    frames = np.zeros((3, 8, 256))
    well = write_well(tmp_path / "well.h5", {"monopole": (frames, ARRAY)})
    assert cli("report", well, "--curves", "DTSM", "-o", tmp_path / "well.html")[0] == 0
    page = Page(tmp_path / "well.html")
    assert "DTSM NULL 1000.00 to 1000.30 m" in page.text and "The frame at" not in page.text
