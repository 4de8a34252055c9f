import numpy as np
import pytest

from benchmarks.ray_tracing import MUD_DELAY, alternating_beds, record
from sonicproc.api import open_well, process
from sonicproc.engine import context
from sonicproc.methods.picking.picks import Flag, Picks
from sonicproc.model import Geometry
from sonicproc.steps.stc.compensation import multishot
from sonicproc.units import US_PER_FT
from tests.support import ARRAY, write_well

DEPTH = 1000 + 0.1524 * np.arange(48)
BEDS = alternating_beds(DEPTH[0], DEPTH[-1], 0.3)


def whole_array_picks(geometry, source_above):
    ray = BEDS.mean_slowness(DEPTH + geometry.centre / (-2 if source_above else 2), geometry.centre)
    each = np.ones(len(DEPTH))
    time, slowness = MUD_DELAY + ray * geometry.centre, BEDS.mean_slowness(DEPTH, geometry.aperture)
    flags = np.full(len(DEPTH), int(Flag.LOW_COHERENCE | Flag.CASING))
    return Picks(
        slowness, time, 250e-6 * each, 12e3 * each, 0.6 * each, 0.6 * each, each, 0.01 * slowness, flags
    )


@pytest.fixture
def sharpen(tmp_path):
    def run(receivers, geometry=ARRAY, noise=0.02, source_above=False, dead=(), blank=(), keep=True, jobs=1):
        waveforms = record(BEDS, DEPTH, geometry, noise=noise, source_below=not source_above)
        waveforms[:, list(dead)] = waveforms[list(blank)] = 0
        picks = whole_array_picks(geometry, source_above).where(keep, Picks.absent(len(DEPTH)))
        path = write_well(tmp_path / "well.h5", {"monopole": (waveforms, geometry)})
        with open_well(path, source_above=source_above) as recording:
            return multishot(
                context.WellContext(recording, jobs), recording.well.firings[0], picks, receivers
            )

    return run


@pytest.mark.parametrize("source_above", [False, True])
@pytest.mark.parametrize("receivers", [2, 3])
def test_sub_arrays_read_the_mean_slowness_of_their_own_length(sharpen, receivers, source_above):
    geometry = Geometry(10e-6, ARRAY.offsets[: 6 + receivers % 2])
    picks = sharpen(receivers, geometry, source_above=source_above)
    truth = BEDS.mean_slowness(DEPTH, (receivers - 1) * 0.1524)
    np.testing.assert_allclose(picks.slowness / US_PER_FT, truth / US_PER_FT, atol=1.5)


def test_doubts_about_the_wave_stay_and_those_about_blurring_go(sharpen):
    assert (sharpen(2).flags == Flag.CASING).all()


def test_the_stated_error_is_the_scatter_that_noise_causes(sharpen):
    picks = sharpen(2, noise=0.2)
    assert 0.5 < np.std((picks.slowness - BEDS.mean_slowness(DEPTH, 0.1524)) / picks.error) < 1.4


def test_only_a_short_gap_with_signal_is_filled_and_a_dead_receiver_does_no_harm(sharpen):
    short, blank, long = [10, 11], [18], list(range(28, 38))
    picks = sharpen(2, dead=[1], blank=blank, keep=~np.isin(np.arange(len(DEPTH)), short + blank + long))
    truth = BEDS.mean_slowness(DEPTH, 0.1524)
    truth[blank + long] = np.nan
    np.testing.assert_allclose(picks.slowness / US_PER_FT, truth / US_PER_FT, atol=1.5)
    assert (picks.flags[short] == Flag.UNCERTAIN).all()
    assert (picks.flags[blank + long] == Flag.NOT_FOUND).all()
    assert np.isnan(sharpen(3, keep=np.zeros(len(DEPTH), bool)).slowness).all()


def test_block_edges_do_not_show(sharpen, monkeypatch):
    whole = sharpen(3)
    monkeypatch.setattr(context, "BLOCK_SAMPLES", 1)
    pieces = sharpen(3, jobs=2)
    for name in ("slowness", "coherence", "error", "flags"):
        np.testing.assert_array_equal(getattr(pieces, name), getattr(whole, name))


def test_stc_resolves_beds_only_with_the_option(tmp_path):
    path = write_well(tmp_path / "well.h5", {"monopole": (record(BEDS, DEPTH, ARRAY, noise=0.02), ARRAY)})
    truth = BEDS.mean_slowness(DEPTH, 0.1524) / US_PER_FT
    plain, sharp = (process(path, [{"stc": given}])["DTCO"] - truth for given in ({}, {"multishot": 2}))
    assert np.sqrt(np.nanmean(plain**2)) > 10
    assert np.sqrt(np.mean(sharp**2)) < 1
