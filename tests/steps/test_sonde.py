"""The tool's size, from a flag, the header or a preset, as it reaches the hole."""

import pytest

from sonicproc.errors import UsageError
from sonicproc.io.options import InputOptions
from sonicproc.io.recording import open_recording
from sonicproc.steps.sonde import header_tool
from sonicproc.units import INCH
from tests.io.builders import dlis, las, saved

COLLAR = "collar_diameter: 8.25in\ncollar_bore: 3in\nfirings: [{source: quadrupole}]"


class Notes:
    def __init__(self, well):
        self.well, self.said = well, []
        self.assume = self.warn = self.said.append


def sizes(path, **options):
    with open_recording(path, InputOptions(**options)) as recording:
        notes = Notes(recording.well)
    tool = header_tool(notes)
    return tool and (round(tool.diameter / INCH, 3), round(tool.bore / INCH, 3)), " ".join(notes.said)


@pytest.mark.parametrize(
    ("header", "preset", "expected", "words"),
    [
        ({}, None, None, ""),
        ({"TOOL_OD": (50.8, "mm")}, None, (2, 0), "the tool is 2in wide, from the header"),
        ({"COLLAR_OD": (6.75, "in")}, None, (6.75, 2.25), "--collar-diameter states it"),
        ({"COLLAR_OD": (4.75, "in"), "COLLAR_ID": (5.0, "in")}, None, None, "collar was ignored"),
        ({}, COLLAR, (8.25, 3), "from preset"),
        ({"COLLAR_ID": (2.5, "in")}, COLLAR, (8.25, 2.5), "from preset"),
        ({"COLLAR_OD": (6.75, "in")}, COLLAR, (6.75, 2.25), "from the header"),
    ],
)
def test_the_header_beats_the_preset(tmp_path, header, preset, expected, words):
    tool = preset and str(saved(tmp_path / "mine.yaml", preset))
    found, said = sizes(dlis(tmp_path / "well", parameters=header), tool=tool)
    assert found == expected and words in said


def test_a_side_log_speaks_of_another_tool(tmp_path):
    side = las(tmp_path / "lwd.las", parameters="COLLAR_OD.IN 6.75 :")
    assert sizes(side)[0] == (6.75, 2.25) and sizes(dlis(tmp_path / "well"), logs=str(side))[0] is None


@pytest.mark.parametrize(
    "keys", ["diameter: 3in\n" + COLLAR, COLLAR.replace("3in", "9in"), "diameter: 3m\n" + COLLAR]
)
def test_a_preset_that_no_tool_fits_is_refused(tmp_path, keys):
    with pytest.raises(UsageError, match=r"mine.yaml.*diameter"):
        sizes(dlis(tmp_path / "well"), tool=str(saved(tmp_path / "mine.yaml", keys)))
