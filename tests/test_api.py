import io
from pathlib import Path

import numpy as np
import pytest

import sonicproc
from tests.toys import GEOMETRY, toy_well

pytestmark = pytest.mark.usefixtures("toy_steps")


def test_every_public_name_is_there_and_no_other():
    assert all(getattr(sonicproc, name).__name__ == name for name in sonicproc.__all__)
    assert not hasattr(sonicproc, "run_chain")


def test_open_well_takes_the_input_keys():
    with sonicproc.open_well(toy_well("well.h5"), top="1001m") as recording:
        block = recording.read(recording.well.firing("monopole"), np.array([0]))
    assert block.waveforms[0, 0, :2].tolist() == [108, 92]
    assert block.geometry.offsets == GEOMETRY.offsets
    with pytest.raises(sonicproc.UsageError, match=r"unknown key 'topp'\. Did you mean 'top'"):
        sonicproc.open_well("well.h5", topp=1)


def test_a_chain_is_a_list_a_dict_or_a_file_and_nothing_is_printed(capsys):
    toy_well("well.h5", frames=3)
    Path("chain.yaml").write_text("steps: [level]")
    for chain in (["level"], {"steps": ("level",)}, "chain.yaml", Path("chain.yaml")):
        log = sonicproc.process("well.h5", chain, settings={"level.gain": 2})
        assert log["LEVEL"].tolist() == [2, 4, 6]
    assert capsys.readouterr() == ("", "")


def test_write_log_follows_the_extension_and_spares_the_well():
    log = sonicproc.process(toy_well("well.las", frames=3), ["level"])
    sonicproc.write_log(log, "out.csv")
    sonicproc.write_log(log, stream := io.StringIO(), "csv")
    assert stream.getvalue() == Path("out.csv").read_text()
    assert stream.getvalue().startswith("DEPT,LEVEL,")
    with pytest.raises(sonicproc.UsageError, match="would replace an input"):
        sonicproc.write_log(log, "well.las")
    with pytest.raises(sonicproc.UsageError, match="no format 'xls'"):
        sonicproc.write_log(log, stream, "xls")
