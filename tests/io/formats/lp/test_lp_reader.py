"""LP files as people type them."""

import gzip
import random
import re
import warnings

import numpy as np
import pytest

import lpkit
from lpkit import DataError, DataWarning, Problem
from lpkit.cli import main
from lpkit.study.collections.models import load_source
from tools.fuzz.damage import mutate

pytestmark = pytest.mark.filterwarnings("error")
INF = np.inf
PLAIN = """Maximize
 profit: 3 x + 2 y + 1
Subject To
 r1: x + y <= 7
 r2: x - 2 y >= -4
Bounds
 -1 <= x <= 4
General
 y
End
"""
EXPECTED = Problem(
    [3, 2], [[1, 1], [1, -2]], [-INF, -4], [7, INF], [-1, 0], [4, INF], "max", 1, [0, 1], "xy"
)


@pytest.fixture
def read_lp(tmp_path):
    def read(content, name="model.lp"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return lpkit.read(tmp_path / name)

    return read


def changed(old, new):
    assert old in PLAIN
    return PLAIN.replace(old, new)


@pytest.mark.parametrize(
    "old, new",
    [("Maximize", word) for word in ("MAX", "maximise", "Maximum", "max:", "\\* a\n b *\\\nmax")]
    + [("Subject To", word) for word in ("st", "S.T.", "such  that", "subject to:", "ST.", "st:")]
    + [("General", word) for word in ("gen", "GENERALS", "Integers:", "bin\nsemi\nsos\nint")]
    + [("Maximize\n profit:", start) for start in ("max", "max: ", "Max profit =")]
    + [
        ("3 x + 2 y + 1", terms)
        for terms in ("3x+2y+1;", "1 + 3*x + 2.y", "+x - -2x\n+ 2\n y\n+ 1", ".3e1x + 20E-1 y + 1")
    ]
    + [
        ("r1: x + y <= 7", row)
        for row in (
            *("x+y<7", "x + y =< 7;", "r1 : x + y ≤ 7,", "7 >= x + y", "x + y - 3 <= 5 - 1"),
            *("x <= 7 - y", "r1:\n+1 x\n+1 y\n<=\n7", "7 >= x\n + y", "-inf <= x + y <= 7"),
            *("x + y <= 7 \\ wood", "-1e30 <= x + y + 1 <= 8", "x + y⩽7"),
        )
    ]
    + [("r2: x - 2 y >= -4", row) for row in ("-2y + x => -4", "-4 <= x \N{MINUS SIGN} 2y")]
    + [
        ("-1 <= x <= 4", bounds)
        for bounds in (
            *("4 >= x >= -1", "x <= 4\n-1 <= x", "x >= -1, x <= 4", "x FREE\nx<=4\nx>=-1"),
            *("-1<=x<=+INF\n4>=x\n0 <= y <= Infinity", "x = 2\n- 1 <= x <= 4"),
        )
    ]
    + [
        ("7\n r2", "7 r2"),
        ("\nGeneral\n y\n", " gen y "),
        ("\n ", "\n"),
        ("\n", "\r\n\r\n"),
        (" ", "\t"),
    ]
    + [("\n r1", " r1"), ("x - 2 y", "x\N{EM DASH}2y")],
)
def test_spellings(read_lp, assert_same, old, new):
    assert_same(read_lp(changed(old, new)), EXPECTED, bits=False)


@pytest.mark.parametrize(
    "content, name",
    [
        (gzip.compress(PLAIN.encode()), "model.LP.gz"),
        (PLAIN.encode("utf-16"), "model.lp"),
        (PLAIN.encode("utf-8-sig"), "model.txt"),
        ("\\ a comment\n" + PLAIN, "model"),
    ],
    ids=range(4),
)
def test_files(read_lp, assert_same, content, name):
    assert_same(read_lp(content, name), EXPECTED, bits=False)


@pytest.mark.parametrize(
    "name", ["e1", "E", "inflow", "nancy", "free", "bin", "end", "st", "max", "x[1,2]", "é(a,b).c"]
)
def test_names_that_look_like_something_else(read_lp, name):
    problem = read_lp(
        f"min\n {name}: {name} + 2 y\nst\n {name}: 3 {name} >= 1\n {name} - y <= 2\n"
        f"bounds\n {name} free\n {name} <= 5\ngen\n {name}\nbin\n y\nend"
    )
    assert (problem.var_names, problem.row_names) == ([name, "y"], [name, "r2"])
    assert problem.A.toarray().tolist() == [[3, 0], [1, -1]]
    assert (list(problem.lower), list(problem.upper)) == ([-INF, 0], [5, 1])
    assert problem.integer.all()


@pytest.mark.parametrize("comma", [",", ", ", " , "])
@pytest.mark.parametrize("names", [("x", "y"), ("x(1,2)", "x[2,1]")])
def test_a_list_stands_for_each_of_its_variables(read_lp, comma, names):
    both = comma.join(names)
    problem = read_lp(
        f"max {' + '.join(names)}\nst\n top: {both} <= 4.5\nbounds\n {both} free\n {both} >= -1\n"
        f"int {both}\nend"
    )
    assert (problem.var_names, problem.row_names) == (list(names), ["top", "r2"])
    assert problem.A.toarray().tolist() == [[1, 0], [0, 1]]
    assert (list(problem.row_upper), list(problem.lower)) == ([4.5, 4.5], [-1, -1])
    assert problem.integer.all()


def test_a_known_name_with_a_comma_is_no_list(read_lp):
    problem = read_lp("max x + x,y + y\nst\n x,y <= 4\n x + y <= 1\nint x,y\nend")
    assert problem.A.toarray().tolist() == [[0, 1, 0], [1, 0, 1]]
    assert list(problem.integer) == [False, True, False]


def test_order_default_names_and_empty_parts(read_lp):
    problem = read_lp("min\nst\n b + 0 a = 1\n r1: >= -2\n 1 <= c + a <= 3\nend")
    assert (problem.var_names, problem.row_names) == (["b", "a", "c"], ["r1_2", "r1", "r3"])
    assert (list(problem.row_lower), list(problem.row_upper)) == ([1, -2, 1], [1, INF, 3])


@pytest.mark.parametrize(
    "old, new, place, cause",
    [
        ("3 x + 2 y", "3 x 2 y", (2, 14), "expected +, - or Subject To"),
        ("+ 1", "+ [ x^2 ] / 2", (2, 22), "quadratic"),
        ("x + y <= 7", "x * y <= 7", (4, 8), "quadratic"),
        ("x + y <= 7", "y = 1 -> x <= 7", (4, 6), "must be a binary"),
        ("Bounds", "General Constraints\n x <= 1\nBounds", (6, 1), "general constraints"),
        ("End", "min\n x\nEnd", (10, 1), "several objectives"),
        ("<= 7", "<= 7,5", (4, 16), "comma"),
        ("<= 7", "<= 7 000", (4, 17), "the end of the line"),
        ("<= 7", "<= 7/x", (4, 16), "division"),
        ("<= 7", "<= 7/2/3", (4, 18), "division"),
        ("<= 7", "<= 7/0", (4, 15), "denominator"),
        ("<= 7", "<= 1e999/1e999", (4, 15), "denominator"),
        ("<= 7", "<= nan", (4, 15), "'nan'"),
        ("<= 7", "<=", (5, 2), "a right-hand side"),
        (">= -4", ">=", (6, 1), "a right-hand side"),
        ("x + y <= 7", "2 (x + y) <= 7", (4, 8), "parentheses"),
        ("x + y <= 7", "1e999 x <= 7", (4, 6), "too large"),
        ("x + y <= 7", "1 <= x >= 7", (4, 6), "a range"),
        ("x + y <= 7", "x >= inf", (4, 6), "infinite bound"),
        ("r2", "r1", (5, 2), "also on line 4"),
        ("-1 <= x <= 4", "x + y <= 4", (7, 2), "one variable"),
        ("General\n y", "General\n 2", (9, 2), "the name of a variable"),
        ("x + y <= 7", "x + y!=7", (4, 11), "'not equal'"),
        ("x + y <= 7", "x + y != 7", (4, 12), "'not equal'"),
        ("x + y <= 7", "x + y <> 7", (4, 12), "'not equal'"),
        ("x + y <= 7", "x*2 <= 7", (4, 7), "comes before its variable"),
        ("<= 7", "<= 7 # wood", (4, 17), "backslash"),
        ("<= 7", "<= 7 // wood", (4, 17), "backslash"),
        ("x + y <= 7", "x free", (4, 8), "in the section Bounds"),
        ("x + y <= 7", "x, y <= x", (4, 2), "compared with a number"),
        ("-1 <= x <= 4", "-1 <= x, y <= 4", (7, 2), "each side its own line"),
        ("-1 <= x <= 4", "0<=x,y<=4", (7, 2), "each side its own line"),
        ("Maximize", "Maximze", (1, 1), "Minimize or Maximize"),
    ],
)
def test_errors_point_at_line_and_column(read_lp, old, new, place, cause):
    with pytest.raises(DataError, match=re.escape(cause)) as error:
        read_lp(changed(old, new))
    assert "model.lp, line {}, column {}: ".format(*place) in str(error.value)


@pytest.mark.parametrize(
    "old, new, line, cause",
    [
        ("End\n", "", 9, "End is missing"),
        ("End\n", "End\nmore", 11, "after End"),
        ("Maximize", "My model\nMaximize", 1, "above the first section"),
        ("-1 <= x <= 4", "x <= -4", 7, "'x' has a negative upper bound"),
        ("-1 <= x <= 4", "X <= 4", 7, "'X' is in neither"),
        ("r1: x + y <= 7", "1 <= x\n-y <= 2", 4, "read as one range"),
        ("x + y <= 7", "x/2 <= 7", 4, "no division"),
        ("x + y <= 7", "e1 + x + 2e1 <= 7", 4, "'2e1' is read as one number"),
        ("<= 7", "<= 7 hours", 4, "'hours' is read as a variable"),
        ("<= 7", "<= 7_000", 4, "'_000' is read as a variable"),
        ("3 x", "$3x", 2, "the name of one variable"),
        ("x + y <= 7", "x² + y <= 7", 4, "the name of one variable"),
        ("x + y <= 7", "2(x) + y <= 7", 4, "the name of one variable"),
        ("x + y <= 7", "x + x,y <= 7", 4, "the name of one variable"),
        ("r2: x", "2. x", 5, "'2.' is read as a coefficient"),
        ("3 x", "3 X", 2, "'x' in the rows is not the objective's"),
        ("profit:", "y =", 2, "has the objective's name"),
    ],
)
def test_doubts_are_reported(read_lp, old, new, line, cause):
    with pytest.warns(DataWarning, match=f"line {line}: .*{cause}"):
        assert read_lp(changed(old, new)).sense == "max"


def test_a_damaged_file_gives_a_model_or_a_data_error(read_lp):
    remarks = b'\\lpkit range: r1 r2\n\\lpkit name: x "a b"\nBinary\n x\nEnd'
    generator, refused = random.Random(0), 0
    for _ in range(2000):
        data = PLAIN.encode().replace(b"End", remarks)
        for _ in range(generator.randint(1, 3)):
            data = mutate(data, generator)
        try:
            with warnings.catch_warnings(action="ignore", category=DataWarning):
                read_lp(data)
        except DataError as error:
            assert re.search(r"model\.lp(, line \d+(, column \d+)?)?: ", str(error)), data
            refused += 1
    assert 200 < refused < 1800


def test_convert_and_a_folder_of_models(tmp_path, assert_same):
    folder = tmp_path / "models"
    folder.mkdir()
    lpkit.write(EXPECTED, tmp_path / "shop.mps")
    assert main(["convert", str(tmp_path / "shop.mps"), str(folder / "shop.lp.gz")]) == 0
    assert gzip.decompress((folder / "shop.lp.gz").read_bytes()).startswith(b"Maximize")
    (model,) = load_source(folder, None)
    assert model.name == "shop"
    assert_same(model.problem, EXPECTED)


@pytest.mark.parametrize(
    "old, new",
    [
        ("Maximize", "/* Minimize\n z\nEnd */ Maximize"),
        ("x + y <= 7", "x/* oats */+ /* a\n b */ y <= /**/ 7 /* \\ */"),
        ("<= 7", "<= 7 \\ /* opens nothing here"),
        ("General\n y", "General /*/ x */\n y /* x */"),
        ("End", "End /* done */"),
    ],
)
@pytest.mark.parametrize("name", ["model.lp", "model.txt"])
def test_block_comments(read_lp, assert_same, old, new, name):
    assert_same(read_lp(changed(old, new), name), EXPECTED, bits=False)


def test_places_after_and_in_a_block_comment(read_lp):
    with pytest.raises(DataError, match="line 5, column 14: the format has no division"):
        read_lp(changed("x + y <= 7", "/* a\n b */ x <= 7 /x"))
    with pytest.raises(DataError, match=r"line 4: no \*/ closes"):
        read_lp(changed("<= 7", "<= 7 /* wood"))


@pytest.mark.parametrize("above", ["Bounds", "General", "End"])
@pytest.mark.parametrize(
    "line, cause",
    [("sos2\n SOS1: x:5, y:9 <= 2", "expected a special ordered set")]
    + [(line, "<-> or <- are not supported") for line in ("y = 1 <-> x = 2", "y = 1 <- x >= 2")],
)
def test_a_line_of_an_unsupported_kind_is_named(read_lp, above, line, cause):
    text = changed(above, f" {line}\n{above}")
    number = PLAIN.splitlines().index(above) + 1 + line.count("\n")
    with pytest.raises(DataError, match=f"line {number}, .*{cause}"):
        read_lp(text)


@pytest.mark.parametrize(
    "text",
    [
        "min: 2 x;\nc1: x >= 1;",
        "/* Objective */\nmax: 3x + 2y;\n\n/* Rows */\nx + y <= 4;\nint y;",
        "// shop\nmax: 3 x 2 y;\nx + y <= 4; // wood",
        "min: ;\nR1: 2 x > 3;\nsec x;",
        "/* no keyword */ 2 x + 3 y;\nx + y >= 1;",
    ],
)
@pytest.mark.parametrize("name", ["model.lp", "model.txt"])
def test_the_dialect_of_lp_solve_is_named(read_lp, text, name):
    with pytest.raises(DataError, match=r"line \d.*lp_solve's dialect"):
        read_lp(text, name)


def test_a_file_that_both_dialects_share_is_read(read_lp):
    with pytest.warns(DataWarning, match="lp_solve's dialect"):
        assert list(read_lp("min: 2 x;").c) == [2]
    with pytest.raises(DataError, match="no division"):
        read_lp("min: 2 x;\nst\n x >= 1/x;")


def test_the_limits_on_lines(read_lp, monkeypatch):
    with pytest.raises(DataError, match="line 4: the line is longer than the limit"):
        read_lp(changed("r1", "r" * 2**20))
    monkeypatch.setattr("lpkit.io.formats.text.MAX_LINES", 10)
    assert read_lp(changed("\n", "\n \n")).row_names == ["r1", "r2"]
    with pytest.raises(DataError, match="more lines than the limit of 10"):
        read_lp(changed("End", " x\nEnd"))


@pytest.mark.parametrize(
    "rest, variables",
    [
        ("a," * 100_000 + "b >= 1", 2),
        ("a" + "," * 200_000 + "b >= 1", 2),
        ("bounds\n" + "x, " * 60_000 + "x >= 1", 1),
        ("st: " * 100_000, 1),
        (" " * 400_000 + "st " * 50_000, 1),
        ("\\" + "lpkit name:\\" * 80_000, 1),
    ],
    ids=range(6),
)
def test_a_long_line_is_read_in_one_pass(read_lp, rest, variables):
    """Each would take minutes, or hours, if the line were searched again at every word."""
    assert len(read_lp(f"min x\nst\n{rest}\nend").var_names) == variables
