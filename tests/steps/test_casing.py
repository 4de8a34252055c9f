"""The strings of casing that options and headers give, and the hole behind them."""

from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from sonicproc.errors import UsageError
from sonicproc.model import HeaderItem
from sonicproc.steps.hole import HoleParameters, well_hole
from tests.io.builders import load
from tests.support import ARRAY, write_well

INCH = 0.0254


@pytest.fixture
def hole_of(tmp_path):
    """The hole of ten frames from 1000 m, 1 m apart, and what was said of it."""

    def build(header=(), curves=None, **options):
        curves = {name: (np.full(10, value), "in") for name, value in (curves or {}).items()}
        firings = {"monopole": (np.ones((10, 8, 16)), ARRAY)}
        well = load(write_well(tmp_path / "well.h5", firings, 1000.0 + np.arange(10), curves))[0]
        well.parameters.update({name: HeaderItem(name, value, unit, "") for name, value, unit in header})
        said = []
        context = SimpleNamespace(well=well, curve=well.logs.get, assume=said.append, warn=said.append)
        context.shared = lambda key, compute: compute()
        return well_hole(HoleParameters(**options), context), " ".join(said)

    return build


def sizes(hole):
    return {
        tuple(np.flatnonzero(frames)): [round(pipe.diameter / INCH, 3) for pipe in casing]
        for casing, frames in hole.cased
    }


@pytest.mark.parametrize(
    ("diameter", "weight", "wall"), [("7in", "29lb/ft", 0.408), ("9 5/8in", "69.9kg/m", 0.472)]
)
def test_the_weight_gives_the_wall_of_the_pipe_tables(hole_of, diameter, weight, wall):
    """A nominal weight includes the couplings, so it reads up to 2% thick."""
    hole, _ = hole_of(casing_diameter=diameter, casing_weight=weight)
    assert hole.cased[0].casing[0].thickness / INCH == pytest.approx(wall, rel=0.025)
    assert hole.cased[0].frames.all() and hole.shoe == np.inf


def test_one_pass_runs_from_open_hole_into_two_strings(hole_of):
    flags = {"casing_diameter": "9.625in,7in", "casing_thickness": "0.47in,0.41in"}
    hole, said = hole_of(curves={"CALI": 6.2}, **flags, casing_depth="1002.5m,1006.5m")
    assert sizes(hole) == {(0, 1, 2): [7, 9.625], (3, 4, 5, 6): [7]} and hole.shoe == 1006.5
    assert_allclose(hole.diameter / INCH, [12.25] * 3 + [8.5] * 4 + [6.2] * 3)
    assert "behind the 7in casing is 8.5in, the usual bit" in said


def test_a_liner_hangs_from_its_top(hole_of):
    liner = {"diameter": "7in", "top": "1001.5m", "shoe": "1007.5m", "bit": "8.75in"}
    hole, said = hole_of(casing=[{"diameter": "9.625in", "weight": "47lb/ft", "shoe": "1003.5m"}, liner])
    assert sizes(hole) == {(0, 1): [9.625], (2, 3): [7, 9.625], (4, 5, 6, 7): [7]}
    assert_allclose(hole.diameter / INCH, [12.25] * 4 + [8.75] * 4 + [6] * 2)
    assert "7in casing is 0.39in thick, as is usual" in said and "the open hole is 6in" in said


@pytest.mark.parametrize(
    ("shoe", "bit", "frames"), [("1004.5", 6.0, 5), ("900", 6.0, 0), ("", 8.5, 10), ("", 6.0, 0)]
)
def test_a_header_s_casing_may_be_the_one_above_an_open_hole(hole_of, shoe, bit, frames):
    header = [("CSIZ", "7", "IN"), ("CWEI", "29", "LB/F"), ("CBLO", shoe, "M")]
    hole, _ = hole_of(header, {"BS": bit})
    assert sum(stretch.frames.sum() for stretch in hole.cased) == frames
    assert_allclose(hole.diameter / INCH, [8.5] * frames + [bit] * (10 - frames))


def test_a_caliper_wider_than_the_pipe_and_a_pipe_above_the_log_are_named(hole_of):
    assert "the caliper reads more than the 7in" in hole_of(curves={"CALI": 8.6}, casing_diameter="7in")[1]
    assert "no frame lies in" in hole_of(casing_diameter="7in", casing_depth="900m")[1]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"casing_diameter": "7m"}, "casing diameter of 275.6in"),
        ({"casing_diameter": "7in", "casing_thickness": "4in"}, "casing thickness of 4in"),
        ({"casing_diameter": "3in", "casing_thickness": "1in"}, "cannot be 1in thick"),
        ({"casing_diameter": "7in", "casing_weight": "200lb/ft"}, "solid bar"),
        ({"casing_diameter": "7in", "hole_diameter": "6in"}, "does not fit in a hole of 6in"),
        ({"casing_diameter": "7in,7.5in"}, "does not fit in a casing bore"),
        ({"casing_diameter": "4in", "tool_diameter": "3.7in"}, "tool diameter of 3.7in"),
        ({"casing_thickness": "0.4in"}, "give --casing-diameter"),
        ({"casing_diameter": "7in,9.625in", "casing_depth": "1m"}, "one value a string"),
        ({"casing_thickness": "0.4in", "casing_weight": "29lb/ft"}, "only one"),
        ({"casing": [{"diameter": "7in", "top": "9m", "shoe": "8m"}]}, "deeper shoe"),
        ({"casing": [{"diameter": "7in"}], "casing_depth": "1m"}, "leave out --casing-depth"),
    ],
)
def test_impossible_casing_is_refused_by_name(hole_of, options, words):
    with pytest.raises((UsageError, ValueError), match=words):
        hole_of(**options)
