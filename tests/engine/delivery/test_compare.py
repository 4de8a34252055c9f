import json
from pathlib import Path

import numpy as np
import pytest

from tests.finished import earth, rows, write_las

DEPTH = rows(1000, 800)


def measured(path, seed, shift=0.0, noise=1.0, stated=1.0, flags=0):
    values = earth(DEPTH + shift) + np.random.default_rng(seed).normal(0, noise, len(DEPTH))
    values = np.where(np.asarray(flags) > 0, 200, values)
    return write_las(path, DEPTH, DTCO=values, DTCO_ERR=stated, DTCO_QC=flags)


@pytest.fixture
def compared(cli):
    def call(*words):
        status, text, messages = cli("compare", *words, "--json")
        assert status == 0, messages
        return json.loads(text)

    return call


@pytest.mark.parametrize(
    ("noise", "shift", "shares"), [(1, 0.4572, (0.68, 0.95)), (1, 0.07, (0.68, 0.95)), (2, 0, (0.38, 0.68))]
)
def test_honest_errors_hold_their_share_and_small_ones_do_not(compared, noise, shift, shares):
    found = compared(measured("a.las", 1, 0, noise), measured("b.las", 2, shift, noise))
    assert found["depth_shift_m"] == pytest.approx(shift, abs=0.02)
    curve = found["curves"]["DTCO"]
    assert (curve["within_1_sigma"], curve["within_2_sigma"]) == pytest.approx(shares, abs=0.045)
    assert (found["format_version"], curve["errors_from"]) == (1, "both")


def test_flagged_and_edited_rows_are_left_out(compared):
    flags = np.r_[[4096] * 50, [2048] * 30, [0] * 720]
    curve = compared(measured("a.las", 1, noise=0), measured("b.las", 2, noise=0, flags=flags))["curves"][
        "DTCO"
    ]
    assert (curve["rows"], curve["rms"]) == (720, 0)


def test_a_vendors_names_units_and_step_are_met(cli, compared):
    feet = rows(3300, 250, 1)
    write_las("vendor.las", feet, "F", "OTHER", DT4P=((earth(feet * 0.3048 - 1) + 2) / 0.3048, "us/m"))
    found = compared(measured("a.las", 1, noise=0), "vendor.las", "--plot", "out.png")
    curve = found["curves"]["DTCO"]
    assert (found["depth_shift_m"], curve["bias"]) == pytest.approx((-1, 2), abs=0.03)
    assert (curve["second"], curve["unit"], curve["errors_from"]) == ("DT4P", "us/ft", "first")
    assert "'OTHER'" in found["warnings"][0]
    assert Path("out.png").read_bytes().startswith(b"\x89PNG")
    assert (
        "-3.281 ft added to the second (as given)"
        in cli("compare", "vendor.las", "a.las", "--shift", "-1m")[1]
    )


def test_even_rock_gives_no_shift_and_says_so(compared):
    found = compared(write_las("a.las", DEPTH, DTCO=80.5), write_las("b.las", DEPTH, DTCO=81.5))
    assert (found["depth_shift_m"], found["curves"]["DTCO"]["bias"]) == (None, 1)
    assert "no clear depth shift" in found["warnings"][0]


@pytest.mark.parametrize(
    ("top", "curves", "flags", "message"),
    [
        (2000, {"DTCO": 80}, [], "do not overlap"),
        (
            1000,
            {"DTCO": (80, "g/cm3")},
            [],
            "b.las: curve DTCO is in 'g/cm3', which cannot be converted to 'us/ft'",
        ),
        (1000, {"GR": 80.5}, [], "no curve in common"),
        (1000, {"DTCO": 80}, ["--curves", "DTCO=DTX"], "b.las: there is no curve 'DTX'"),
        (1000, {"DTCO": 80}, ["--curves", "DTCO_QC"], "flags, codes or angles"),
    ],
)
def test_logs_that_cannot_be_compared(cli, top, curves, flags, message):
    status, text, messages = cli(
        "compare", measured("a.las", 1), write_las("b.las", rows(top, 9), **curves), *flags
    )
    assert (bool(status), text, message in messages) == (True, "", True), messages
