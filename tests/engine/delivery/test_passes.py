from pathlib import Path

import h5py
import numpy as np
import pytest

import sonicproc

SAMPLE = Path(__file__).parents[3] / "sample_data" / "well.h5"
ALL = {"input.pass": "all"}


@pytest.fixture(scope="module")
def well(tmp_path_factory):
    """The sample as a short pass, 3 rows too deep and with a slower Stoneley wave, and a long one."""
    path = tmp_path_factory.mktemp("passes") / "well.h5"
    with h5py.File(SAMPLE) as sample, h5py.File(path, "w") as file:
        for name, rows, shift in (("a", slice(50, 120), 3), ("b", slice(0, 100), 0)):
            file[f"{name}/depth_m"] = sample["depth"][rows] + 0.1524 * shift
            for firing in ("monopole", "stoneley"):
                file[f"{name}/{firing}"] = sample[f"{firing}/waveforms"][rows]
                file[f"{name}/{firing}"].attrs.update(sample[firing].attrs)
        file["a/stoneley"].attrs["sample_interval_us"] *= 1.03
    return path


def mud(log):
    return [text for text in log.assumptions if "mud slowness" in text]


def test_each_pass_is_written_with_the_mud_of_the_longest(cli, well):
    alone = [sonicproc.process(well, settings={"input.pass": number}) for number in (1, 2)]
    assert mud(alone[0]) != mud(alone[1])
    status, _, messages = cli(
        "stc", well, "--pass", "all", "-o", "pass{pass}.las", "--arrays", "pass{pass}.h5"
    )
    assert (status, messages.count("well.h5, pass ")) == (0, 2)
    for number, own in enumerate(alone, 1):
        log = sonicproc.read_log(f"pass{number}.las")
        assert mud(log) == mud(alone[1])
        assert log.to_xarray(f"pass{number}.h5").sizes["depth"] == len(own.depth)


def test_passes_are_matched_and_spliced_and_an_edit_may_lie_in_only_one(well):
    Path("edits.csv").write_text("TOP (m),BOTTOM (m),WAVE,ACTION,VALUE (us/ft)\n1500.1,1500.2,p,set,77\n")
    log = sonicproc.process(well, settings=ALL | {"stc.edits": "edits.csv"})
    whole = sonicproc.process(SAMPLE)
    np.testing.assert_allclose(log.depth, whole.depth, atol=1e-3)
    assert np.nanpercentile(abs(log["DTCO"] / whole["DTCO"] - 1), 90) < 0.01
    assert (set(log["RUN"][:50]), set(log["RUN"][100:]), log["DTCO"][1]) == ({2}, {1}, pytest.approx(77))


def test_a_pass_outside_the_range_is_left_out_with_a_warning(cli, well):
    status, plan, _ = cli("stc", well, "--pass", "all", "--bottom", "1503m", "--dry-run")
    assert (status, "pass 1 is left out: no frame lies" in plan, "pass 2: 20 frames" in plan) == (
        0,
        True,
        True,
    )
    assert "no frame lies" in cli("stc", well, "--pass", "all", "--bottom", "10m")[2]
    assert "Put {pass} in their name" in cli("stc", well, "--pass", "all", "--arrays", "out.h5")[2]
    assert "Give its number" in cli("convert", well, "--pass", "all", "-o", "out.h5")[2]
