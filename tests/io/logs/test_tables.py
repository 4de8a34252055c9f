"""Each table holds a 9 in caliper and a density of 2.3 g/cm3, among numbers that could pass for them."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from sonicproc.errors import InputError, UsageError
from sonicproc.io.logs import read_logs
from tests.io.builders import load, own_hdf5, saved


def table(headings, row, first=""):
    return f"{headings}\n{first}" + "".join(row.format(999 + step / 2) + "\n" for step in range(10))


def side_las(curves, row, first=""):
    return table(f"~V\nVERS. 2.0 :\n~W\nNULL. -999.25 :\n~C\n{curves}\n~A", row, first)


OTHER_WELL = table("Well,Depth (m),CALI,RHOB", "TEST-2,{},12.25,2.6")
TABLES = {
    "a word among whole numbers": table("DEPT,CALI (in),RHOB (kg/m3)", "{},9,2300", "998.5,bad,ERR\n"),
    "the same in LAS": side_las("DEPT.M :\nCALI.IN :\nRHOB.K/M3 :", "{} 9 2300", "998.5 9 ERR\n"),
    "mostly one word": table("DEPT,CALI,RHOB", "{},9,2300", "".join(f"{n},off,off\n" for n in range(20))),
    "savetxt": table("# depth is in m\n# DEPTH TVD CALI RHOB", "{} 14.5 9 2.3"),
    "a comment under the headings": table("DEPTH TVD CALI RHOB\n# depth in m ok", "{} 14.5 9 2.3"),
    "the data section of a LAS": table("~A DEPTH BS CALI RHOB", "{} 8.5 9 2.3"),
    "matlab": table("% DEPTH BS CALI RHOB", "{}\t8.5\t9\t2.3"),
    "brackets set off": table("DEPTH (m) CALI [mm] RHOB (g / cm3)", "{} 228.6 2.3"),
    "bare units": table("DEPTH m CALI cm RHOB kg/m3", "{} 22.86 2300"),
    "names of two words": table("Depth (m) Bit size (in) Caliper (in) Bulk density (g/cc)", "{} 8.5 9 2.3"),
    "aligned, with a rule": table(
        "Depth   Bit size   Caliper   Density\n-----   ---   ---   ---", "{} 8.5 9 2.3"
    ),
    "units in a comment": table("# DEPTH CALI RHOB\n# m cm kg/m3", "{} 22.86 2300"),
    "a row number": table("#,DEPTH,CALI,RHOB", "7,{},9,2.3"),
    "suffixes": table("DEPTH_m,CALI_mm,RHOB_kg_m3", "{},228.6,2300"),
    "units after commas": table("Depth, m;Caliper, mm;Density, g/cm3", "{};228.6;2.3").replace(".", ","),
    "the same between commas": table("Depth, m,Caliper, cm,Density, SG", "{},22.86,2.3"),
    "full width": table("DEPTH（m）,CAL（cm）,DEN【g/cm³】", "{},22.86,2.3"),
    "russian": table("Глубина, м;ДС, мм;Плотность, г/см3", "{};228.6;2.3"),
    "units in the cells": table("DEPT;CALI;RHOB (g/cm3)", '{} m;9";2300 kg/m3'),
    "full-width digits": table("DEPT,CALI,RHOB", "{},９,２．３"),
    "a fraction": table("DEPT,BS,CALI,RHOB", "{},8 1/2,9,2.3"),
    "dots after units": side_las("DEPT.M. :\nCALI.IN. :\nRHOB.SG :", "{} 9 2.3"),
    "units set off": side_las("DEPT. M :\nCALI. CM :\nRHOB.G/CC :", "{} 22.86 2.3"),
    "tenths of an inch": side_las("DEPT.M :\nHCAL.0.1 in :\nRHOZ._ :", "{} 90 2.3"),
    "no depth unit in LAS": side_las("DEPT. :\nCALI_MM. :\nRHOB.G/C3 :", "{} 228.6 2.3"),
    "two wells": OTHER_WELL + table("", "Test,{},9,2.3"),
    "two wells in merged cells": OTHER_WELL + table("TEST,998.5,9,2.3", ",{},9,2.3"),
    "two wells under any heading": OTHER_WELL.replace("Well", "Site") + table("", "TEST,{},9,2.3"),
}


def with_table(tmp_path, text, **options):
    return load(own_hdf5(tmp_path / "well"), logs=str(saved(tmp_path / "logs", text)), **options)[0]


@pytest.mark.parametrize("name", TABLES)
def test_the_right_columns_and_rows(tmp_path, name):
    logs = with_table(tmp_path, TABLES[name]).logs
    assert_allclose(logs["CALI"].si("length"), np.full(12, 0.2286))
    assert_allclose(logs["RHOB"].si("density"), np.full(12, 2300))


@pytest.mark.parametrize("delimiter", ", ")
def test_rows_that_are_all_short_are_not_padded(tmp_path, delimiter):
    text = table("DEPT,TVD,CALI,RHOB", "{},9,2.3").replace(",", delimiter)
    with pytest.raises(InputError, match="3 values under 4 headings"):
        read_logs(saved(tmp_path / "logs", text))


def test_between_blanks_a_short_row_is_left_out(tmp_path):
    found = read_logs(saved(tmp_path / "logs", table("DEPT CALI RHOB", "{} 9 2.3", "998.5   2.3\n")))
    assert set(found.logs["CALI"].values) == {9} and "from line 2" in found.warnings[0]


def test_names_among_few_numbers_stay_names(tmp_path):
    text = "DEPT,ZONE\n1,1\n2,2a\n3,2b\n4,3\n5,2b\n"
    assert read_logs(saved(tmp_path / "logs", text)).logs["ZONE"].values.tolist() == [
        "1",
        "2a",
        "2b",
        "3",
        "2b",
    ]


def test_one_name_in_several_spellings_is_one_name(tmp_path):
    text = "DEPT,ROCK\n1,shale\n2,SHALE\n3,shale.\n4,ｓｈａｌｅ\n5,shale\n6,2F\n"
    assert read_logs(saved(tmp_path / "logs", text)).logs["ROCK"].values.tolist() == ["shale"] * 5 + ["2F"]


def test_unnamed_wells_one_after_another_are_a_warning(tmp_path):
    text = table("DEPT,CALI", "{},9") + table("", "{}1,12")
    assert "turn back at line 13" in read_logs(saved(tmp_path / "logs", text)).warnings[0]


def test_a_well_that_is_not_in_the_table_is_asked_for(tmp_path):
    text = table("UWI,DEPT,CALI (in)", "15.1,{},12.25") + table("", "15.10,{},9")
    with pytest.raises(UsageError, match=r"2 wells \(15.1, 15.10\), and none is 'TEST'.*--well-name"):
        with_table(tmp_path, text)
    assert set(with_table(tmp_path, text, well_name="15.10").logs["CALI"].values) == {9}


def test_a_table_of_another_well_is_used_with_a_warning(tmp_path):
    well = with_table(tmp_path, table("WELL,DEPT (m),GR", "B-7,{},50"))
    assert "it is of well 'B-7'" in well.warnings[0] and set(well.logs["GR"].values) == {50}


def test_a_side_las_without_a_depth_unit_takes_the_well_s(tmp_path):
    text = side_las("DEPT. :\nGR. :", "{0} {0}")
    well = with_table(tmp_path, text, depth_unit="ft")
    assert_allclose(well.logs["GR"].values, well.depth / 0.3048)
    assert "taken to be in ft" in well.warnings[-1]
    assert "no log in the range" in with_table(tmp_path, text, log_units="DEPT=ft").warnings[0]
