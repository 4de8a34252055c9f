"""Cut and corrupted files end in a clear error or a flagged partial result."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from sonicproc.errors import SonicError
from tests.io.builders import BUILDERS, DEPTH, FLAGS, TRACES, las, load, load_block, styled

OURS = {name: BUILDERS[name] for name in BUILDERS if "hdf5" not in name}
OURS["las, wrapped with the depth"] = styled(las, wrap=11, alone=False)


@pytest.mark.parametrize("name", OURS)
def test_cut_anywhere(name, tmp_path):
    path = OURS[name](tmp_path / "well")
    data, salvaged = path.read_bytes(), 0
    # A cut within the last number of a text file leaves a file that nothing can tell from a whole one.
    for size in np.random.default_rng(0).integers(0, len(data) - 30, 25):
        path.write_bytes(data[:size])
        try:
            well, traces = load(path)
        except SonicError as error:
            assert str(path) in str(error)
            continue
        count = len(well.depth)
        assert_array_equal(well.depth, DEPTH[:count])
        assert_array_equal(traces, TRACES[:count])
        assert well.damaged
        assert f"reached {DEPTH[count - 1]:.10g} m" in well.warnings[0]
        salvaged += 1
    assert salvaged >= 8


def corrupt(data, rng):
    at = rng.integers(len(data) if rng.random() < 0.6 else 300)
    size = rng.choice([1, 3, 40, 700])
    filling = rng.choice([rng.bytes(size), bytes(size), b"", data[at : at + size] * 2, b"9" * size, b"\n~"])
    return data[:at] + bytes(filling) + data[at + size :]


@pytest.mark.parametrize("name", [name for name in OURS if "dlis" not in name or name == "dlis"])
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_corrupted_anywhere(name, tmp_path):
    path = OURS[name](tmp_path / "well")
    data, rng, outcomes = path.read_bytes(), np.random.default_rng(2), set()
    for _ in range(40):
        path.write_bytes(corrupt(data, rng))
        try:
            well, _ = load(path, **FLAGS)
            block = load_block(path, **FLAGS)
        except SonicError as error:
            assert str(path) in str(error)
            outcomes.add("refused")
            continue
        assert np.isfinite(block.waveforms).all()
        assert (np.diff(well.depth) > 0).all()
        assert len(well.depth) == len(DEPTH) or well.warnings
        outcomes.add("read")
    assert outcomes == {"refused", "read"}


@pytest.mark.parametrize("name", ["las", "las 3", "las, wrapped", "las, wrapped with the depth"])
def test_a_lost_line_never_shifts_samples(name, tmp_path):
    path = OURS[name](tmp_path / "well")
    lines = path.read_bytes().splitlines(keepends=True)
    first = max(number for number, line in enumerate(lines) if line.startswith(b"~")) + 1
    for lost in np.random.default_rng(3).integers(first + 2 * (len(lines) - first) // 12, len(lines), 15):
        path.write_bytes(b"".join(lines[:lost] + lines[lost + 1 :]))
        well, traces = load(path)
        assert np.isin(well.depth, DEPTH).all()
        assert_array_equal(traces, TRACES[np.searchsorted(DEPTH, well.depth)])
        assert well.damaged or "wrapped" not in name
        assert len(well.depth) >= 9 or "with the depth" in name
