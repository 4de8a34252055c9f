"""Packed numbers, fill values, compression filters and locks."""

import errno
import subprocess
import sys

import h5py
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from sonicproc.errors import InputError
from tests.io.builders import DEPTH, FLAGS, TRACES, load, load_block, own_hdf5


def written(path, **datasets):
    """Each dataset is (values, attributes) or (values, attributes, options)."""
    with h5py.File(path, "w") as file:
        for name, (values, attributes, *options) in ({"depth": (DEPTH, {"units": "m"})} | datasets).items():
            file.create_dataset(name, data=values, **dict(*options)).attrs.update(attributes)
    return path


def test_packed_depths_times_logs_and_samples(tmp_path):
    density = np.array([300] * 11 + [-32767], np.int16)
    path = written(
        tmp_path / "well",
        depth=(
            np.arange(12, dtype=np.int16),
            {"units": "m", "scale_factor": np.float32([0.1524]), "add_offset": 4000},
        ),
        time=(np.arange(40, dtype=np.int8), {"units": "us", "scale_factor": 12.0, "add_offset": 100.0}),
        waveforms=(TRACES, {"scale_factor": 0.5, "add_offset": 3.0}),
        rhob=(
            density,
            {"units": "g cm-3", "scale_factor": 0.001, "add_offset": 2.0, "_FillValue": np.int16(-32767)},
        ),
        gr=(np.full(12, -56, np.int8), {"_Unsigned": "true"}),
    )
    well, traces = load(path)
    assert_allclose(well.depth, 4000 + 0.1524 * np.arange(12), rtol=0, atol=1e-9)
    assert_array_equal(traces, TRACES / 2 + 3)
    assert_allclose([well.firings[0].sample_interval, well.firings[0].start_time], [12e-6, 100e-6])
    assert_allclose(well.logs["RHOB"].si("density"), [2300] * 11 + [np.nan])
    assert set(well.logs["GR"].values) == {200}


@pytest.mark.parametrize(
    ("fill", "attributes", "options"),
    [
        (np.int16(32767), {"_FillValue": np.int16(32767)}, {}),
        (np.float32(1e20), {"missing_value": 1e20}, {}),
        (np.int16(-5000), {"valid_range": np.int16([-1000, 1000])}, {}),
        (np.float32(9.96921e36), {}, {"fillvalue": 9.96921e36}),
    ],
)
def test_fill_values_are_not_signal(tmp_path, fill, attributes, options):
    traces = TRACES.astype(fill.dtype)
    traces[3, 1, 20:] = fill
    block = load_block(written(tmp_path / "well", waveforms=(traces, attributes, options)), **FLAGS)
    assert np.argwhere(~block.live).tolist() == [[3, 1]]


def test_signal_may_pass_through_a_fill_of_zero(tmp_path):
    path = written(tmp_path / "well", waveforms=(TRACES // 100, {"_FillValue": 0}, {"fillvalue": 0}))
    assert_array_equal(load(path)[1], TRACES // 100)


def test_a_scale_that_is_no_number_is_refused(tmp_path):
    with pytest.raises(InputError, match="scale_factor of /waveforms is not 1 number"):
        load(written(tmp_path / "well", waveforms=(TRACES, {"scale_factor": [1.0, 2.0]})))


@pytest.mark.parametrize(
    ("hide", "said"), [("", str(TRACES.sum())), ("sys.modules['hdf5plugin'] = None", "Install hdf5plugin")]
)
def test_a_filter_comes_from_hdf5plugin_or_is_named(tmp_path, hide, said):
    plugins = pytest.importorskip("hdf5plugin")
    path = written(tmp_path / "well", waveforms=(TRACES, {}, plugins.Zstd()))
    script = f"import sys\n{hide}\nfrom tests.io.builders import load\nprint(load(sys.argv[1])[1].sum())"
    root = __file__.rpartition("tests")[0]
    done = subprocess.run([sys.executable, "-c", script, path], capture_output=True, text=True, cwd=root)
    assert said in done.stdout + done.stderr


@pytest.mark.parametrize("number", [errno.ENOLCK, errno.EAGAIN])
def test_only_another_program_s_lock_stops_reading(tmp_path, monkeypatch, number):
    path, real = own_hdf5(tmp_path / "well"), h5py.File

    def failing_to_lock(name, mode, locking=True):
        if locking:
            raise OSError(
                f"Unable to synchronously open file (unable to lock file, errno = {number}, error ...)"
            )
        return real(name, mode, locking=False)

    monkeypatch.setattr(h5py, "File", failing_to_lock)
    if number == errno.ENOLCK:
        assert_array_equal(load(path)[1], TRACES)
    else:
        with pytest.raises(InputError, match="another program"):
            load(path)
