import io
import json

import numpy as np

from sonicproc.io.writers.csv_log import write_csv
from sonicproc.io.writers.json_log import write_json
from sonicproc.model import Curve, HeaderItem, Log, Well

CURVES = (
    Curve("DTCO", np.array([61.23449, np.nan, np.inf]), "us/ft", "P slowness", 3),
    Curve("DTCO_QC", np.array([0.0, 256, 3]), decimals=0),
    Curve('=SUM(A1,"x")', np.array([-1, 2, 3]), decimals=1),
)
LOG = Log(
    Well("well.h5", 'Brønn "7"', 0.3048 * np.array([100, 100.5, 101]), "ft", ()),
    {curve.name: curve for curve in CURVES},
    (HeaderItem("VERSION", "1"),),
    "steps: [stc]\n",
)


def written(writer, log=LOG):
    writer(log, stream := io.StringIO())
    return stream.getvalue()


def test_csv_has_empty_fields_for_null_and_no_formulas():
    assert written(write_csv).splitlines() == [
        'DEPT,DTCO,DTCO_QC,"\'=SUM(A1,""x"")"',
        "100.0000,61.234,0,-1.0",
        "100.5000,,256,2.0",
        "101.0000,,3,3.0",
    ]


def test_csv_has_every_row_of_a_long_log():
    depth = np.arange(2500.0)
    log = Log(Well("well.h5", "", depth, "m", ()), {"A": Curve("A", -depth)})
    np.testing.assert_array_equal(
        np.loadtxt(written(write_csv, log).splitlines()[1:], delimiter=",").T, [depth, -depth]
    )


def test_json_has_null_units_and_the_record():
    document = json.loads(written(write_json))
    assert (document["format_version"], document["well"], document["config"]) == (
        1,
        'Brønn "7"',
        "steps: [stc]\n",
    )
    assert document["curves"]["DEPT"] == {"unit": "ft", "description": "Depth", "values": [100, 100.5, 101]}
    assert document["curves"]["DTCO"]["values"] == [61.234, None, None]
    assert [type(value) for value in document["curves"]["DTCO_QC"]["values"]] == [int] * 3
    assert document["parameters"][0]["name"] == "VERSION"
