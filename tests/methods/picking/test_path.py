"""Whether the times of some picks show one earth, against ray times in closed form."""

from dataclasses import replace

import numpy as np
import pytest

from sonicproc.methods.picking.path import Path
from sonicproc.methods.picking.picks import Flag, Picks
from sonicproc.units import US_PER_FT
from tests.support import ARRAY

DEPTH = 0.1524 * np.arange(200)


def picks(as_stations, in_pipe):
    """Slowness that varies as a sine, with the times of one earth except in the frames `as_stations`."""
    mean, swing, turn = 80 * US_PER_FT, 20 * US_PER_FT, 2 * np.pi / 5
    slowness = mean + swing * np.sin(turn * DEPTH)
    along = mean * ARRAY.centre + swing / turn * (
        np.cos(turn * DEPTH) - np.cos(turn * (DEPTH + ARRAY.centre))
    )
    return replace(
        Picks.absent(len(DEPTH)),
        slowness=slowness,
        time=100e-6 + np.where(as_stations, slowness * ARRAY.centre, along),
        duration=np.full(len(DEPTH), 200e-6),
        flags=np.where(in_pipe, int(Flag.CASING), np.zeros(len(DEPTH), int)),
    )


@pytest.mark.parametrize(
    ("as_stations", "in_pipe", "continuous"),
    [
        (False, False, True),
        (True, False, False),
        (True, DEPTH < 5, False),
        (DEPTH < 22, False, False),
        (DEPTH < 22, (DEPTH < 22) & (np.arange(200) % 3 > 0), True),
        (True, True, True),
    ],
    ids=[
        "one earth",
        "stations",
        "stations below a pipe",
        "mostly stations",
        "stray picks in pipe",
        "all in pipe",
    ],
)
def test_picks_behind_ringing_pipe_do_not_make_a_log_pass_for_stations(as_stations, in_pipe, continuous):
    assert (Path(DEPTH, ARRAY, True).continuity(picks(as_stations, in_pipe)) == continuous).all()


def test_frames_that_do_not_overlap_are_stations_in_any_pipe():
    assert not Path(10 * DEPTH, ARRAY, True).continuity(picks(False, True)).any()
