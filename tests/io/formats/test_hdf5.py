import h5py
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from sonicproc.errors import InputError, UsageError
from tests.io.builders import DEPTH, TRACES, load, own_hdf5


@pytest.fixture
def written(tmp_path):
    def write(items, name="well", **attributes):
        with h5py.File(tmp_path / name, "w") as file:
            for path, value in items.items():
                file[path] = value
            file.attrs.update(attributes)
        return tmp_path / name

    return write


@pytest.mark.parametrize("order", [(0, 1, 2), (0, 2, 1), (1, 0, 2), (1, 2, 0), (2, 0, 1), (2, 1, 0)])
def test_any_axis_order(written, order):
    well, traces = load(written({"Depth (ft)": DEPTH[None], "x": TRACES.transpose(order), "a/GR": DEPTH / 9}))
    assert_array_equal(traces, TRACES)
    assert_allclose(well.depth, DEPTH * 0.3048)
    assert_allclose(well.logs["GR"].values, DEPTH / 9)


def test_axes_of_one_length_are_asked_about(written):
    path = written({"depth_m": DEPTH[:3], "x": TRACES[:3].transpose(1, 0, 2)})
    with pytest.raises(UsageError, match="--axes"):
        load(path)
    assert_array_equal(load(path, axes="receiver,depth,time")[1], TRACES[:3])


def test_two_candidates_are_asked_about(written):
    path = written({"depth_m": DEPTH, "raw/x": TRACES, "filtered/x": -TRACES})
    with pytest.raises(UsageError, match=r"filtered_x, raw_x.*--channel"):
        load(path)
    assert_array_equal(load(path, channel="/filtered/x")[1], -TRACES)


def test_depths_are_asked_about(written):
    path = written({"z": DEPTH, "gr": DEPTH, "x": TRACES})
    with pytest.raises(UsageError, match="--depth-channel"):
        load(path)
    with pytest.raises(UsageError, match="--depth-unit"):
        load(path, depth_channel="z")
    assert_array_equal(load(path, depth_channel="z", depth_unit="m")[0].depth, DEPTH)


def test_a_dataset_a_receiver_with_geometry_beside_it(written):
    items = {f"dipole/rx{r + 1}": TRACES[:, r] for r in range(3)}
    path = written(items | {"depth_m": DEPTH, "time_ms": 1 + 0.04 * np.arange(40)}, offsets_ft=[11, 12, 13])
    well, traces = load(path)
    (firing,) = well.firings
    assert_array_equal(traces, TRACES)
    assert (firing.name, firing.source) == ("dipole", "dipole")
    assert_allclose([firing.sample_interval, firing.start_time, firing.offsets[1]], [40e-6, 1e-3, 3.6576])


def test_compressed_chunks(written):
    path = written({"depth_m": DEPTH})
    with h5py.File(path, "a") as file:
        file.create_dataset("x", data=TRACES.T, chunks=(16, 2, 5), compression="gzip")
    assert_array_equal(load(path, top="1001")[1], TRACES[4:])


def test_each_run_is_a_pass(written):
    path = written({"a/depth_m": DEPTH[:5], "a/x": TRACES[:5], "b/depth_m": DEPTH, "b/x": -TRACES})
    assert_array_equal(load(path)[1], -TRACES)
    assert_array_equal(load(path, **{"pass": 1})[1], TRACES[:5])


@pytest.mark.parametrize("kind", ["link", "virtual", "raw"])
def test_other_files_are_not_read(written, tmp_path, kind):
    other = str(written({"x": TRACES}, name="other"))
    path = written({"depth_m": DEPTH})
    with h5py.File(path, "a") as file:
        if kind == "link":
            file["y"], file["x"] = h5py.ExternalLink(other, "/"), h5py.SoftLink("/y/x")
        elif kind == "virtual":
            layout = h5py.VirtualLayout(TRACES.shape, TRACES.dtype)
            layout[:] = h5py.VirtualSource(other, "x", TRACES.shape)
            file.create_virtual_dataset("x", layout)
        else:
            file.create_dataset("x", TRACES.shape, TRACES.dtype, external=[(other, 0, TRACES.nbytes)])
    with pytest.raises(InputError, match=r"no waveforms.*not followed: x"):
        load(path)


@pytest.mark.parametrize(
    ("frames", "shape"), [(12, (12, 500, 1000)), (12, (12, 8, 10**9)), (10**11, (10**11, 8, 512))]
)
def test_absurd_sizes_are_refused(tmp_path, frames, shape):
    with h5py.File(tmp_path / "well", "w") as file:
        file.create_dataset("depth", (frames,), "f8", chunks=(4,)).attrs["units"] = "m"
        file.create_dataset("monopole/waveforms", shape, "f4", chunks=(1, 1, 64))
        file["monopole"].attrs["source"] = "monopole"
    with pytest.raises(InputError, match="the limit is"):
        load(tmp_path / "well")


def test_a_newer_layout_is_refused(tmp_path):
    with h5py.File(own_hdf5(tmp_path / "well"), "a") as file:
        file.attrs["format_version"] = 2
    with pytest.raises(InputError, match=r"version 2.*Upgrade"):
        load(tmp_path / "well")
