"""The MPS-format data set, PRIMALIN and DUALIN, as frames and as people save them."""

import csv
import gzip
import random
import re
import warnings

import numpy as np
import pandas as pd
import pytest

import lpkit
from lpkit import DataError, DataWarning, Problem
from lpkit.io.formats import read_statuses, table
from tests.oracles import MODELS
from tests.study.sandbox import CASES, EXAMPLES
from tools.fuzz.damage import mutate

pytestmark = pytest.mark.filterwarnings("error::lpkit.DataWarning")

TABLES = MODELS / "tables"
MODEL = """field1,field2,field3,field4,field5,field6
NAME,,caf\xe9,,,
ROWS,,,,,
MAX,NA,,,,
L,001,,,,
COLUMNS,,,,,
,1E5,NA,2.5,001,0.125
,nan,NA,1,,
,,001,4,,
RHS,,,,,
,,001,8,,
ENDATA,,,,,
"""
SEMICOLONS = MODEL.replace(",", ";").replace(".", ",")
SAVED = {
    "clean": MODEL,
    "mark": MODEL.encode("utf-8-sig"),
    "utf-16 with tabs": MODEL.replace(",", "\t").encode("utf-16"),
    "compressed": gzip.compress(MODEL.encode(), mtime=0),
    "old mac": MODEL.replace("\n", "\r"),
    "semicolons": SEMICOLONS,
    "separator line": "sep=;\n" + SEMICOLONS,
    "quoted decimal commas": re.sub(r"(\d)\.(\d+)", r'"\1,\2"', MODEL),
    "title": 'The 5" model, field1 first\n\n' + MODEL,
    "letter case": MODEL.replace("field", "FIELD").replace("ROWS", "Rows").replace("MAX", "max"),
    "spaces": MODEL.replace(",", " , "),
    "empty rows": MODEL.replace("\n", "\n,,,,,\n\n"),
    "short rows": re.sub(",+\n", "\n", MODEL),
    "dots": re.sub(r"(?<=,)(?=[,\n])", ".", MODEL),
    "R": MODEL.replace(",\n", ",NA\n"),
    "index": "," + "0,".join(MODEL.splitlines(keepends=True)),
}


@pytest.fixture
def saved(tmp_path):
    def save(content, name="model.csv"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return save


@pytest.mark.parametrize("name", ["model.csv", "model.txt"])
@pytest.mark.parametrize("way", SAVED)
def test_ways_to_save_a_table(saved, way, name):
    problem = lpkit.read(saved(SAVED[way], name))
    assert (problem.name, problem.sense, problem.objective_name) == ("caf\xe9", "max", "NA")
    assert (problem.var_names, problem.row_names) == (["1E5", "nan"], ["001"])
    numbers = [*problem.c, *problem.A.data, *problem.row_upper]
    assert numbers == [2.5, 1, 0.125, 4, 8]


def test_the_manuals_data_set(assert_same):
    path, expected = EXAMPLES / "start_dataset.csv", lpkit.read(EXAMPLES / "start.mps")
    frames = pd.read_csv(path), pd.read_csv(path, na_values=".").convert_dtypes()
    for data in (path, *frames, TABLES / "start.sas7bdat.gz"):  # the last was saved by ReadStat
        assert_same(lpkit.read(data), expected)


@pytest.mark.parametrize(
    "data",
    [TABLES / "sasoptpy.csv", TABLES / "sasoptpy.xpt", pd.read_csv(TABLES / "sasoptpy.csv")],
    ids=["csv", "transport", "frame"],
)
def test_a_model_from_sasoptpy(data, assert_same):
    """Made by sasoptpy 1.0.5's to_mps; the transport file was saved by pyreadstat."""
    expected = Problem(
        [3, 2, 1, 1, 0, 0],
        [[1, 1, 0, 0, 1, 0], [1, -1, 0, 2, 0, 0], [0, 1, 1, 0, 0, 0]],
        [-np.inf, 1, -2],
        [10, 3, np.inf],
        [0, -np.inf, 1, 0, 0, 1],
        [4, np.inf, 1, 7, 7, np.inf],
        "max",
        integer=[0, 0, 1, 1, 1, 0],
        var_names=["x", "y", "z", "k[0]", "k[1]", "u"],
        row_names=["cap", "band", "low"],
    )
    assert_same(lpkit.read(data), expected)


def test_names_that_pandas_took_for_numbers():
    frame = lpkit.to_frame(Problem([1], [[1]], 1, 2, var_names=["7"], row_names=["8"]))
    frame["field2"] = [float(name) if name.isdigit() else name for name in frame.field2]
    assert lpkit.read(frame).var_names == ["7"]


def test_every_case_survives_a_round_trip(tmp_path, assert_same):
    for path in [*EXAMPLES.glob("*.mps"), *CASES.glob("mps_*.mps"), CASES / "empty_model.mps"]:
        with warnings.catch_warnings(action="ignore"):
            problem = lpkit.read(path)
        lpkit.write(problem, tmp_path / "copy.CSV.gz")
        assert_same(lpkit.read(tmp_path / "copy.CSV.gz"), problem)
        assert_same(lpkit.read(lpkit.to_frame(problem)), problem)


def test_formulas_stay_text_and_come_back_unchanged(tmp_path, assert_same):
    names = ["=1+1", "+a", "-b", "@c", "'=1+1", "''-d", "'e", 'a "long", odd; name', "ROWS"]
    problem = Problem(-np.ones(9), np.eye(9), 0, 1, var_names=names, row_names=names, name="=x")
    lpkit.write(problem, tmp_path / "model.csv")
    assert_same(lpkit.read(tmp_path / "model.csv"), problem)
    solution = lpkit.solve(problem, primalout=tmp_path / "out.csv")
    assert read_statuses(tmp_path / "out.csv", "_VAR_") == solution.basis().var_status
    for path in tmp_path.iterdir():
        cells = {cell for row in csv.reader(path.read_text().splitlines()) for cell in row}
        assert {cell for cell in cells if cell.startswith(tuple("=+-@"))} == {"-1"}


@pytest.mark.parametrize("name", ["", ".", " x", "a\nb"])
def test_names_that_a_data_set_cannot_hold(tmp_path, name):
    with pytest.raises(DataError, match="cannot hold the name"):
        lpkit.write(Problem([1], [[1]], 0, 1, var_names=[name]), tmp_path / "model.csv")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "content, cause",
    [
        (MODEL.replace("field6", "other"), "line 1: there is no column field6"),
        (MODEL.replace("field6", "field6,Field6"), "line 1: there are two columns field6"),
        (MODEL.replace("2.5", "2,5"), "line 7: the row has more cells"),
        (MODEL.replace("2.5", '"2.5'), "line 7: a quotation mark is never closed"),
        (MODEL.replace("2.5", "two"), "line 7: .* not a number"),
        (MODEL.replace("2.5", '"2,500"').replace("0.125", "1"), "line 7: .* grouped digits"),
        (SEMICOLONS.replace(";8", ";8.000"), "line 7: .* one decimal mark"),
        (MODEL.replace("RHS", "RSH"), "line 10: 'RSH' is not a section"),
        (MODEL.replace("RHS", "QUADOBJ"), "line 11: .* not supported"),
        (MODEL.replace("ROWS", "ROW"), "no ROWS section"),
        (MODEL.replace("L,001,,", "L,001,,8"), "line 5: in ROWS, field3"),
        (MODEL[:-12], "line 11: no ENDATA"),
        (b"HEADER RECORD*******LIBRARY", "cannot read this SAS file"),
        (b"PK\x03\x04[Content_Types].xml", "save the table as CSV"),
    ],
)
def test_bad_tables(saved, content, cause):
    with pytest.raises(DataError, match=rf"model\.csv.*{cause}"):
        lpkit.read(saved(content))


def test_a_pair_without_a_value_is_skipped(saved):
    with pytest.warns(DataWarning, match="line 7: the value for 'NA' is missing"):
        assert lpkit.read(saved(MODEL.replace("2.5", "."))).c.tolist() == [0, 1]


def test_a_point_that_may_group_digits_gets_a_warning(saved):
    with pytest.warns(DataWarning, match="'1.250' is read as a decimal point"):
        lpkit.read(saved(SEMICOLONS.replace("2,5", "1.250").replace("0,125", "1")))


def test_the_limit_on_rows(saved, monkeypatch):
    monkeypatch.setattr(table, "MAX_ROWS", 9)
    for data in (saved(MODEL), pd.read_csv(saved(MODEL)), TABLES / "sasoptpy.xpt"):
        with pytest.raises(DataError, match="the limit of 9"):
            lpkit.read(data)


def test_statuses(saved):
    path = saved("Rows\n _status_ ;_Row_\nb;001\n;NA\n\n u ;1E5\n".encode("utf-16"))
    assert read_statuses(path, "_ROW_") == {"001": "B", "NA": "", "1E5": "U"}
    letters = {"calories": "U", "protein": "L", "fat": "U", "carbs": "B"}
    assert read_statuses(TABLES / "dualin.xpt", "_ROW_") == letters


@pytest.mark.parametrize(
    "data, cause",
    [
        (7, "a path or a pandas frame"),
        (pd.DataFrame({"_ROW_": ["a"], "_STATUS_": ["B"]}), "no column _VAR_"),
        (pd.DataFrame({"_VAR_": ["a"], "_STATUS_": ["Z"]}), "row 1: 'Z' is not a status"),
        (pd.DataFrame({"_VAR_": [None], "_STATUS_": ["B"]}), "row 1: .* no name"),
        (pd.DataFrame({"_VAR_": ["a", "a"], "_STATUS_": ["B", "L"]}), "row 2: .* two statuses"),
    ],
)
def test_bad_statuses(data, cause):
    with pytest.raises(DataError, match=cause):
        read_statuses(data, "_VAR_")


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize(
    "original, reader",
    [
        (SEMICOLONS.encode(), lpkit.read),
        ((TABLES / "sasoptpy.csv").read_bytes(), lpkit.read),
        ((TABLES / "sasoptpy.xpt").read_bytes(), lpkit.read),
        (b"_VAR_,_STATUS_\nx,B\n'=y,U\nz,\n", lambda path: read_statuses(path, "_VAR_")),
        (b"NAME\n XU x r\n XL y s\n UL z\nENDATA\n", lpkit.read_basis),
    ],
    ids=["semicolons", "csv", "transport", "statuses", "basis"],
)
def test_damage_gives_a_result_or_a_data_error(saved, original, reader):
    generator, refused = random.Random(5), 0
    for _ in range(400):
        data = original
        for _ in range(generator.randint(1, 3)):
            data = mutate(data, generator)
        try:
            with warnings.catch_warnings(action="ignore", category=DataWarning):
                reader(saved(data))
        except DataError as error:
            assert re.search(r"model\.csv(, (line|row) \d+)?: ", str(error)), data
            refused += 1
    assert 10 < refused < 390


def test_a_damaged_sas7bdat_gives_a_model_or_a_data_error(saved):
    """It is mostly padding, so the damage is aimed at the bytes that are in use."""
    original = gzip.decompress((TABLES / "start.sas7bdat.gz").read_bytes())
    generator, used, refused = random.Random(5), np.flatnonzero(bytearray(original)[:-8]), 0
    for _ in range(200):
        data = bytearray(original)
        data[generator.choice(used.tolist()) + generator.randrange(4)] = generator.randrange(256)
        try:
            with warnings.catch_warnings(action="ignore", category=DataWarning):
                lpkit.read(saved(bytes(data)))
        except DataError:
            refused += 1
    assert 10 < refused < 190
