"""Names in other scripts come out right, or visibly unread and with a warning."""

import h5py
import numpy as np
import pytest
from dlisio import common
from pydantic import ValidationError

from sonicproc.errors import UsageError
from sonicproc.io.logs import read_logs
from sonicproc.io.options import InputOptions
from sonicproc.io.writers.las_text import printable
from sonicproc.io.yaml_file import load_yaml
from tests.io.builders import dlis, las_text, load, own_hdf5, saved

NAMES = [
    ("Южный-1", "cp1251"),
    ("Южный-1", "cp866"),
    ("大庆-1", "gbk"),
    ("Łódź-1", "cp1250"),
    ("12Р", "cp1251"),
]


def in_las(path, name):
    text = las_text().replace("Société", "ACME").encode()
    path.write_bytes(text.replace(b"WELL. TEST", b"WELL. " + name))
    return path


def in_dlis(path, name):
    return dlis(path, well=name.decode("cp1252", errors="surrogateescape"))


def in_hdf5(path, name):
    with h5py.File(own_hdf5(path), "r+") as file:
        file.attrs["well"] = np.bytes_(name)
    return path


@pytest.mark.parametrize("build", [in_las, in_dlis, in_hdf5])
@pytest.mark.parametrize(("name", "page"), NAMES)
def test_a_short_name_needs_its_code_page(tmp_path, build, name, page):
    path = build(tmp_path / "well", name.encode(page))
    told, untold = load(path, encoding=page)[0], load(path)[0]
    assert (told.name, told.warnings) == (name, ())
    assert untold.name == name.encode(page).decode("ascii", errors="backslashreplace")
    assert "--encoding" in untold.warnings[0]


@pytest.mark.parametrize("name", ["Ærø Brønn", "Forêt d’Été", "São João nº 2", "58°26' N", "Größe 8½"])
def test_western_names_need_nothing(tmp_path, name):
    well, _ = load(in_las(tmp_path / "well", name.encode("cp1252")))
    assert (well.name, well.warnings) == (name, ())


@pytest.mark.parametrize(
    ("text", "page"),
    [
        ("Глубина, м;ROCK\n1;глина\n", "cp1251"),
        ("Глубина, м;ROCK\n1;глина\n", "koi8_r"),
        ("深度(米),ROCK\n1,泥岩\n", "gbk"),
        ("DEPT,ROCK\n1,песчаник серый мелкозернистый с прослоями аргиллита и известняка\n", "cp1251"),
    ],
)
def test_units_or_enough_words_show_the_code_page(tmp_path, text, page):
    table = read_logs(saved(tmp_path / "logs", text, page))
    assert text.endswith(f"{table.logs['ROCK'].values[0]}\n") and not table.warnings


def test_a_wrong_or_unknown_code_page_is_reported(tmp_path):
    well, _ = load(in_las(tmp_path / "well", "Южный-1".encode("cp1251")), encoding="utf-8")
    assert "is not utf-8" in well.warnings[0]
    for name in ("klingon", "base64", "cp037"):
        with pytest.raises(ValidationError, match="not a code page"):
            InputOptions(encoding=name)


def test_yaml_in_an_unclear_code_page_is_refused_unless_that_is_in_a_comment(tmp_path):
    assert load_yaml(saved(tmp_path / "a", "top: 3  # Южный\n", "cp1251")).data == {"top": 3}
    with pytest.raises(UsageError, match=r"line 2.*Save it as UTF-8"):
        load_yaml(saved(tmp_path / "a", "top: 3\nmatch: Южный\n", "cp1251"))


def test_a_caller_s_dlisio_encodings_are_left_alone(tmp_path):
    theirs = common.get_encodings()
    common.set_encodings(["koi8_r"])
    try:
        assert load(dlis(tmp_path / "well", well="Brønn"))[0].name == "Brønn"
        assert common.get_encodings() == ["koi8_r"]
    finally:
        common.set_encodings(theirs)


@pytest.mark.parametrize("name", ["Южный ёлка", "Ταμείο", "ガス田", "한국", "कुआँ"])
def test_other_scripts_keep_their_marks_in_ascii(name):
    assert printable(name).encode().decode("unicode_escape") == name


def test_latin_letters_lose_theirs():
    assert printable("Gre\u0300s Łódź µs μs g/cm³") == "Gres Lodz us us g/cm3"
