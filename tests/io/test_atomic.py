import os
import stat

import pytest

from sonicproc.errors import OutputError
from sonicproc.io.atomic import remove_leftovers, replacing


def write(path, text):
    with replacing(path) as temporary:
        temporary.write_text(text)


def test_a_failed_write_leaves_the_earlier_file_and_nothing_else(tmp_path):
    (out := tmp_path / "out.las").write_text("earlier")
    with pytest.raises(OutputError, match=r"out.las: cannot write \(No space"), replacing(out) as temporary:
        temporary.write_text("half")
        raise OSError(28, "full")
    assert list(tmp_path.iterdir()) == [out] and out.read_text() == "earlier"


def test_a_link_is_followed_and_permissions_are_kept(tmp_path):
    (target := tmp_path / "target.las").write_text("earlier")
    target.chmod(0o640)
    (link := tmp_path / "link.las").symlink_to(target)
    write(link, "new")
    assert link.is_symlink() and target.read_text() == "new"
    assert stat.S_IMODE(target.stat().st_mode) == 0o640


def test_a_named_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    reader = os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)
    write(pipe, "log")
    assert os.read(reader, 10) == b"log" and pipe.is_fifo()
    os.close(reader)


def test_the_longest_name_can_be_written(tmp_path):
    write(longest := tmp_path / ("x" * 251 + ".las"), "log")
    assert longest.read_text() == "log"


def test_only_an_outputs_own_leftovers_are_removed(tmp_path):
    others = {".a[1].las.notes.part", ".a1.las.0123abcd.part", ".a[1].las.csv.0123abcd.part"}
    for name in (".a[1].las.0123abcd.part", *others):
        (tmp_path / name).touch()
    remove_leftovers(tmp_path / "a[1].las")
    assert {path.name for path in tmp_path.iterdir()} == others
