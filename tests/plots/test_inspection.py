"""Which intervals the report lists, and how it packs its images."""

import zlib
from dataclasses import replace

import numpy as np

from sonicproc.model import Curve
from sonicproc.plots.logs import opened
from sonicproc.plots.repeats import compared_repeats
from sonicproc.plots.report.intervals import ranked_intervals
from sonicproc.plots.report.packing import affordable_shades, column_edges, packed_image
from sonicproc.plots.tracks import Image, Scale, Track
from tests.finished import earth, rows
from tests.plots.figures import made_log, picks


def test_intervals_of_each_kind_are_found_joined_and_ranked(tmp_path):
    depth = rows(1000, 400) + 10 * (np.arange(400) >= 302)
    ours, flags = earth(depth), np.zeros(400)
    theirs, again = ours.copy(), earth(depth + 0.4572)
    flags[[10, 11, 14, 18]], flags[11], flags[300:304], flags[50:54] = 512, 513, 2, 4096
    flags[100:104], ours[100:104], ours[50] = 256, np.nan, np.nan
    theirs[200:204] /= [1.1, 1.1, 1.3, 1.1]
    theirs[10] *= 2  # of a flagged value, which says nothing more
    again[147:149] *= 1.25
    repeat, _ = made_log(tmp_path, depth, ["stc"], picks("DTCO", again))
    curves = picks("DTCO", ours, flags) | picks("DTSM_MONO", np.nan * ours, 256)
    curves |= picks("DTSH", np.nan * ours, 256)
    curves |= picks("PERM", np.where(flags == 256, np.nan, 2), 256 * (flags == 256), unit="mD")
    log, arrays = made_log(tmp_path, depth, ["stc"], curves, logs={"DT": Curve("DT", theirs, "us/ft")})
    elsewhere = replace(repeat, well=replace(repeat.well, depth=depth + 500))
    repeats, warnings = compared_repeats(log, {"pass 2": repeat, "pass 3": elsewhere})
    assert [text.partition(":")[0] for text in warnings] == ["pass 3 is not compared"]
    with opened(log, arrays) as results:
        found = ranked_intervals(log, results, repeats)
    assert [(one.kind, one.rows.tolist(), one.why) for one in found] == [
        ("unlike the vendor's", [200, 201, 202, 203], "up to 30% above DT"),
        ("unlike the repeat's", [150, 151], "up to 20% below pass 2"),
        ("NULL", [100, 101, 102, 103], "not found"),
        ("flagged", [10, 11, 14], "uncertain, low coherence"),
        ("flagged", [300, 301], "low signal"),
        ("flagged", [302, 303], "low signal"),
        ("flagged", [18], "uncertain"),
        ("edited", [50, 51, 52, 53], ""),
    ]
    assert [(one.curve, one.also) for one in found if one.also] == [("DTCO", ("PERM",))]
    assert (found[0].worst, found[3].worst) == (202, 11)


def test_an_image_keeps_every_value_within_its_budget_and_half_a_shade():
    random, axis = np.random.default_rng(0), np.geomspace(50, 500, 100)
    values = random.uniform(-1, 1, (3000, 100))
    values[7, 3] = np.nan

    def read(frames, edges):
        assert np.array_equal(np.searchsorted(edges, axis), np.arange(1, 101))
        return values[frames]

    track = Track("", 1, Scale(50, 500), image=Image("", read, "gray", Scale(-1, 1), axis))
    assert len(column_edges(track)) == 101
    for bits, expected in ((9, 63), (5, 15), (3, 5)):
        budget = values.size * bits / 8
        shades = affordable_shades([track], len(values), budget)
        packed = packed_image(track, len(values), shades)
        assert shades == expected and len(packed) <= 1.01 * budget
        codes = np.frombuffer(zlib.decompress(packed), np.uint8).reshape(values.shape).cumsum(1, np.uint8)
        back = np.where(codes, 2 * (codes - 1.0) / (shades - 1) - 1, np.nan)
        np.testing.assert_allclose(back, values, rtol=0, atol=1 / (shades - 1))
