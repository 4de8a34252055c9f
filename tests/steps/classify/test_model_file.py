import json

import numpy as np
import pytest

from sonicproc.errors import InputError
from sonicproc.methods.classify.stored import Packed
from sonicproc.steps.classify.model_file import checksum, load_model, save_model

TREES = ("learners", 0, "predictors", 0)


@pytest.fixture
def document(taught):
    return json.loads((taught / "VOLUME").read_text())


def signed(document, path):
    path.write_text(json.dumps({**document, "sha256": checksum(document["model"])}))
    return path


def holder(content, keys):
    for key in keys[:-1]:
        content = content[key]
    return content


def test_a_model_is_written_back_as_it_was_read(taught, tmp_path):
    save_model(load_model(taught / "FACIES"), tmp_path / "again")
    assert (tmp_path / "again").read_bytes() == (taught / "FACIES").read_bytes()


@pytest.mark.parametrize(
    ("damage", "reason"),
    [
        (lambda text: "", "not a model file"),
        (lambda text: "~Version", "not a model file"),
        (lambda text: text[: len(text) // 2], "cut short"),
        (lambda text: text.replace('"frames": 80', '"frames": 81'), "checksum"),
        (lambda text: text.replace('"format_version": 2', '"format_version": 3'), "version 3.*Upgrade"),
        (lambda text: text.replace('"format_version": 2', '"format_version": "2"'), "not stated properly"),
        (lambda text: '["sonicproc classify model"]', "garbled"),
        (lambda text: '["sonicproc classify model",' + "[" * 100000, "garbled"),
    ],
)
def test_damage_is_named(taught, tmp_path, damage, reason):
    (tmp_path / "bad").write_text(damage((taught / "VOLUME").read_text()))
    with pytest.raises(InputError, match=f"bad: .*{reason}"):
        load_model(tmp_path / "bad")


def test_folders_and_missing_files_are_refused(tmp_path):
    for path, reason in ((tmp_path, "not a model file"), (tmp_path / "none", "cannot read")):
        with pytest.raises(InputError, match=reason):
            load_model(path)


@pytest.mark.parametrize(
    ("keys", "dtype", "value", "reason"),
    [
        ((*TREES, "left"), "<i4", 1, "does not end"),
        ((*TREES, "right"), "<i4", 10**9, "leads nowhere"),
        ((*TREES, "feature"), "<i4", 10**6, "does not fit"),
        ((*TREES, "threshold"), "<f8", np.nan, "not finite"),
        (("learners", 0, "extractor", "columns"), "<i4", -1, "no such coordinate"),
    ],
)
def test_arrays_that_would_hang_or_crash_are_refused(document, tmp_path, keys, dtype, value, reason):
    part = holder(document["model"], keys)
    part[keys[-1]] = Packed(dtype, 1).pack(np.full(part[keys[-1]]["shape"], value, dtype))
    with pytest.raises(InputError, match=reason):
        load_model(signed(document, tmp_path / "bad"))


def test_any_value_changed_is_refused_or_harmless(taught, document, tmp_path, cli):
    def places(content, keys=()):
        items = content.items() if isinstance(content, dict) else enumerate(content[:1])
        for key, value in items:
            yield (*keys, key)
            if isinstance(value, dict | list):
                yield from places(value, (*keys, key))

    model, random = document["model"], np.random.default_rng(0)
    for keys in (("learners",), ("familiar",), ("layout", "views")):
        del holder(model, keys)[keys[-1]][1:]
    every, values = list(places(model)), [None, -1, 0, 1e-300, 1e300, 10**30, "\x1b", [], {}]
    outcomes = set()
    for at in random.permutation(len(every))[:25]:
        part, key = holder(model, every[at]), every[at][-1]
        kept, part[key] = part[key], values[random.integers(len(values))]
        path = signed(document, tmp_path / "changed")
        status, _, said = cli("classify", "apply", taught / "a.h5", "--model", path, "--bottom", "1001")
        assert "\x1b" not in said and (status == 0 or "damaged" in said or "model needs" in said)
        outcomes.add(status)
        part[key] = kept
    assert {0, 1} <= outcomes
