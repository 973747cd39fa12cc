import csv
import math
import random
import re
import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

from lpkit import DataError, DataWarning, Problem
from lpkit.io.formats import read
from tests.oracles import EXAMPLES
from tools.fuzz.damage import mutate

pytestmark = pytest.mark.filterwarnings("error::lpkit.DataWarning")

INF = math.inf
CASES = Path(__file__).parents[2] / "models" / "cases"
with open(CASES / "expected.csv") as table:
    READER_CASES = [
        case
        for case in csv.DictReader(table)
        if case["file"].startswith(("mps_", "dialect_", "bad_", "comment_"))
    ]


def model(rows=" G r", columns=" x cost 1 r 2", rest="", head="NAME test"):
    """With one line for each part, ROWS is line 2, the row 4, the column 6 and the rest 7."""
    return f"{head}\nROWS\n N cost\n{rows}\nCOLUMNS\n{columns}\n{rest}\nENDATA\n"


def solve_with_scipy(problem):
    sign = 1 if problem.sense == "min" else -1
    rows = problem.A.toarray()
    scale = np.maximum(abs(rows).max(axis=1), 1)
    result = milp(
        sign * problem.c,
        integrality=problem.integer,
        bounds=Bounds(problem.lower, problem.upper),
        constraints=LinearConstraint(
            rows / scale[:, None], problem.row_lower / scale, problem.row_upper / scale
        ),
    )
    status = {0: "OPTIMAL", 2: "INFEASIBLE", 3: "UNBOUNDED"}[result.status]
    return status, sign * result.fun + problem.offset if result.success else None


@pytest.mark.parametrize("case", READER_CASES, ids=lambda case: case["file"])
def test_cases_mean_what_is_expected(case):
    path = CASES / case["file"]
    if case["status"] == "DATA_ERROR":
        with pytest.raises(DataError, match=rf"{case['file']}, line \d+: "):
            read(path)
        return
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        problem = read(path)
    assert len(caught) == ("; warn" in case["trap"])
    if not problem.var_names:
        assert problem.row_lower.tolist() == [2]
        return
    status, objective = solve_with_scipy(problem)
    assert status == case["status"]
    if status == "OPTIMAL":
        assert objective == pytest.approx(float(case["objective"]))


def test_examples_read_as_highs_reads_them(models, read_with_highs, assert_same):
    paths = sorted(EXAMPLES.glob("*.mps"))
    assert paths
    for path in paths:
        assert_same(read(str(path)), read_with_highs(path))


def test_names_with_spaces():
    problem = read(CASES / "mps_names_with_spaces.mps")
    assert (problem.name, problem.objective_name, problem.rhs_name) == (
        "SPACES",
        "ALL COST",
        "RHS 1",
    )
    assert (problem.var_names, problem.row_names) == (["MIX 1", "MIX 2"], ["NEED A", "NEED B"])


@pytest.mark.parametrize("name", ["MIX 1", "MIX_1", "M\xc9L 1"])
@pytest.mark.parametrize("gap", [2, 15])
def test_fixed_format_with_markers_and_blank_names(read_mps, name, gap):
    columns = [
        f"    MARK 1  {' ' * gap}'MARKER'                 'INTORG'",
        f"    {name}     cost                1.",
        "              r                   2.",
    ]
    if " " not in name:
        columns[0] = columns[0].replace("MARK 1", "MARK_1")
    text = model(" G  r", "\n".join(columns)).replace(" N cost", " N  cost")
    problem = read_mps(text)
    assert (problem.var_names, problem.A.data.tolist()) == ([name], [2])
    assert problem.integer.tolist() == [True]


def test_short_free_lines_are_not_taken_for_spaced_names(read_mps):
    problem = read_mps("ROWS\n N  c\n G  r\nCOLUMNS\n    x c 3\nRHS\n    b r 4\nENDATA")
    assert (problem.var_names, problem.c[0], problem.row_lower[0]) == (["x"], 3, 4)


def test_a_misaligned_line_among_spaced_names_is_named(read_mps):
    text = (CASES / "mps_names_with_spaces.mps").read_text().replace("    MIX 2", "   MIX 2")
    with pytest.raises(DataError, match="need fixed format, which line 10 does not keep to"):
        read_mps(text)


@pytest.mark.parametrize(
    "line, name",
    [
        ("NAME", ""),
        ("NAME my diet (v2)", "my diet (v2)"),
        ("NAME          BLEND    A BLENDING PROBLEM", "BLEND"),
        ("NAME          STANDGUB (STANDATA)", "STANDGUB"),
        ("name\tdiet $ remark", "diet"),
    ],
)
def test_problem_name(read_mps, line, name):
    assert read_mps(model(head=line)).name == name


@pytest.mark.parametrize(
    "head", ["OBJSENSE MAXIMIZE", "OBJSENSE\nMAX", "objsense\n\tmax", " OBJSENSE  Maximise"]
)
def test_objsense(read_mps, head):
    assert read_mps(model(head=head)).sense == "max"


@pytest.mark.parametrize("head", ["OBJNAME RHS", "OBJNAME\n    RHS"])
def test_objname_chooses_the_objective(read_mps, head):
    problem = read_mps(model(" MAX RHS", " x cost 1 RHS 7", "RHS\n b cost 3 RHS 4", head))
    assert (problem.objective_name, problem.sense) == ("RHS", "max")
    assert (problem.c[0], problem.offset, problem.row_names) == (7, -4, [])


def test_no_objective_row(read_mps):
    problem = read_mps("ROWS\n E r\nCOLUMNS\n x r 1\nENDATA")
    assert (problem.c.tolist(), problem.objective_name) == ([0], "")


@pytest.mark.parametrize("name", ["NAME", "RHS", "ENDATA", "SOS", "OBJSENSE", "MARKER", "7", "$x"])
@pytest.mark.parametrize("indent", ["", " "])
def test_names_like_keywords(read_mps, name, indent):
    rest = f"RHS\n{indent}{name} {name} 3"
    problem = read_mps(model(f"{indent}G {name}", f"{indent}{name} {name} 2", rest))
    assert problem.var_names == problem.row_names == [problem.rhs_name] == [name]
    assert (problem.A.data[0], problem.row_lower[0]) == (2, 3)


@pytest.mark.parametrize(
    "bounds, expected",
    [
        ("LO b x -inf", (-INF, INF, False)),
        ("UP b x 10E20", (0, INF, False)),
        ("UP x 4", (0, 4, False)),
        ("UP b x 0", (0, 0, False)),
        ("UP b x -2; LO b x -5", (-5, -2, False)),
        ("LO b x 0; UP b x -2", (0, -2, False)),
        ("UP b x 4; MI b x", (-INF, 4, False)),
        ("UP b x 4; PL b x", (0, INF, False)),
        ("UP b x 4; FR b x 0", (-INF, INF, False)),
        ("FR x", (-INF, INF, False)),
        ("fx b x 3", (3, 3, False)),
        ("BV x 1", (0, 1, True)),
        ("BV b x 1", (0, 1, True)),
        ("UP b x 4; BV b x", (0, 1, True)),
        ("FX b x 1; BV b x", (1, 1, True)),
        ("LI b x 2", (2, INF, True)),
        ("UI b x 9", (0, 9, True)),
    ],
)
def test_bounds(read_mps, bounds, expected):
    problem = read_mps(model(rest="BOUNDS\n " + bounds.replace(";", "\n")))
    assert problem.var_names == ["x"]
    assert (problem.lower[0], problem.upper[0], problem.integer[0]) == expected


def test_fixed_columns_settle_a_blank_bound_set_among_numbers_as_names(read_mps):
    rest = "BOUNDS\n BV           7                  1"
    assert read_mps(model(columns=" 1 r 1\n 7 r 1", rest=rest)).integer.tolist() == [False, True]


def test_numbers_are_correctly_rounded(read_mps):
    generator = random.Random(1)
    words = ["9007199254740993", "2.2250738585072011e-308", "4e-324", "+.5", "5.", "1E+22", "1e23"]
    words += [f"{generator.getrandbits(70)}e{generator.randint(-320, 280)}" for _ in range(500)]
    columns = "\n".join(f" x{at} cost {word}" for at, word in enumerate(words))
    assert read_mps(model(columns=columns)).c.tolist() == [float(word) for word in words]


def test_tiny_entries_stay_and_zeros_go(read_mps):
    problem = read_mps(model(columns=" x r 1e-300\n y r 0"))
    assert (problem.A.shape, problem.A.data.tolist()) == ((1, 2), [1e-300])


@pytest.mark.parametrize(
    "text, line, cause",
    [
        (model(" Q r"), 4, "'Q' is not a row type"),
        (model(" G r\n L r"), 5, "the row 'r' is given twice, here and on line 4"),
        (model(" G"), 4, "needs a type and a name"),
        (model(columns=" x cost 1 r"), 6, "one or two pairs"),
        (model(columns=" x cost 1 r 2 r 3"), 6, "one or two pairs"),
        (model(columns="    x         cost                     r"), 6, "'r', which is not a"),
        (model(columns=" x r 1\n y r 1\n x r 0"), 8, "given twice, here and on line 6"),
        (model(columns=" x r 1e999"), 6, "cannot be '1e999'"),
        (model(columns=" x r 1_0"), 6, "not a number"),
        (model(columns=" x r 1.5x"), 6, "not a number"),
        (model(columns=" x r 1,000.5"), 6, "grouped digits"),
        (model(columns=" m 'MARKER' 'OTHER'"), 6, "'INTORG' or 'INTEND'"),
        (model(columns=" S1 m 'MARKER' 'SOSORG'"), 6, "must come in pairs"),
        (model(rest="RHS\n b s 1"), 8, "the row 's' is not in ROWS"),
        (model(rest="RHS\n b r 1e30"), 8, "counts as infinite"),
        (model(rest="RHS\n b cost inf"), 8, "counts as infinite"),
        (model(rest="RHS\n b r -inf\nRANGES\n b r inf"), 10, "infinite right-hand side"),
        (model(rest="RANGES\n b r 1 r 2"), 8, "the range of 'r' is given twice"),
        (model(rest="BOUNDS\n LO b x inf"), 8, "counts as infinite"),
        (model(rest="BOUNDS\n UP b x"), 8, "the value for 'x' is missing"),
        (model(rest="BOUNDS\n XX b x 1"), 8, "'XX' is not a bound type"),
        (model(rest="BONDS\n UP b x 1"), 7, "'BONDS' is not a section"),
        (model(rest="QUADOBJ\n x x 1"), 7, "QUADOBJ section is not supported"),
        (model(rest="QCMATRIX r\n x x 1"), 7, "quadratic constraints"),
        (model(rest="CSECTION k 0 QUAD\n x"), 7, "cones"),
        (model() + "NAME test\nQMATRIX\n x x 1\nENDATA", 10, "quadratic terms"),
        (model(head="OBJSENSE UP"), 1, "must be MIN or MAX"),
        (model(head="OBJSENSE MAX", rest="OBJSENSE MIN"), 7, "given twice"),
        (model(head="OBJSENSE MIN").replace(" N ", " MAX "), 1, "contradicts"),
        (model(head="OBJNAME r"), 1, "not a row of type N"),
        (model(head="NAME test\nOBJSENS MAX"), 2, "expected a section"),
        (model(head="NAME\nOBJSENS MAX"), 2, "expected a section"),
        (model(rest="RHS\n" * 2000), 1004, "more sections than the limit"),
    ],
    ids=lambda value: "" if "\n" in str(value) else None,
)
def test_errors_name_the_line_and_the_cause(read_mps, text, line, cause):
    with pytest.raises(DataError, match=rf"model\.mps, line {line}: .*{re.escape(cause)}"):
        read_mps(text)


@pytest.mark.parametrize(
    "text, line, cause",
    [
        ("My model\n" + model(), 1, "above the first section"),
        (model() + model(), 9, "after ENDATA"),
        (model(rest="RANGES\n b cost 1"), 8, "free row 'cost'"),
        (model(rest="BOUNDS\n LO a x 0\n UP b x 1"), 9, "first BOUNDS set"),
    ],
    ids=lambda value: "" if "\n" in str(value) else None,
)
def test_ignored_text_is_reported(read_mps, assert_same, text, line, cause):
    with pytest.warns(DataWarning, match=rf"model\.mps, line {line}: .*{cause}"):
        problem = read_mps(text)
    assert_same(problem, read_mps(model()))


def test_one_warning_stands_for_its_kind_and_points_at_the_caller(tmp_path):
    path = tmp_path / "model.mps"
    path.write_text(model(rest="BOUNDS\n" + "".join(f" UP b y{at} 1\n" for at in range(500))))
    with pytest.warns(DataWarning, match="line 8: 'y0' .*499 more") as caught:
        read(path)
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("seed", range(3))
def test_a_damaged_file_gives_a_model_or_a_data_error(read_mps, seed):
    generator = random.Random(seed)
    originals = [path.read_bytes() for path in sorted(CASES.glob("*.mps"))]
    outcomes = []
    for _ in range(1000):
        data = generator.choice(originals)
        for _ in range(generator.randint(1, 3)):
            data = mutate(data, generator)
        try:
            with warnings.catch_warnings(action="ignore", category=DataWarning):
                outcomes.append(type(read_mps(data)))
        except DataError as error:
            assert re.search(r"model\.mps(, line \d+)?: ", str(error)), data
            outcomes.append(DataError)
    assert min(outcomes.count(Problem), outcomes.count(DataError)) > 100


def test_pulps_comment_sets_the_sense_unless_objsense_does(read_mps):
    with pytest.warns(DataWarning, match="line 1: PuLP's comment is read as OBJSENSE MAX"):
        assert read_mps("*SENSE:Maximize\n" + model()).sense == "max"
    assert read_mps("*SENSE:Maximize\nOBJSENSE MIN\n" + model()).sense == "min"


def test_reading_loads_neither_pandas_nor_matplotlib():
    program = (
        "import sys, lpkit; lpkit.read(sys.argv[1]);"
        "assert not {'pandas', 'matplotlib'} & sys.modules.keys()"
    )
    subprocess.run([sys.executable, "-c", program, CASES / "mps_tabs.mps"], check=True)


COMMENTED = """NAME
ROWS
 N cost{0}
 G $need{0}
 L cap{0}
COLUMNS
 m 'MARKER' 'INTORG'{0}
 $x cost 3{0}
 m 'MARKER' 'INTEND'{0}
 $x $need 1 cap 2{0}
 y cap 1 $need 5{0}
RHS
 $set $need 4{0}
 cap 9{0}
RANGES
 cap 6{0}
BOUNDS
 UP $b $x 7{0}
 FR $b y{0}
 UP y 8{0}
ENDATA
"""


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("comment", [" $per tonne", "\t$€", " $$$", " $5 for 2 or 3 of cap 1"])
def test_a_dollar_word_that_is_no_name_starts_a_comment(read_mps, assert_same, comment):
    plain = read_mps(COMMENTED.format(""))
    assert (plain.var_names, plain.A.toarray().tolist()) == (["$x", "y"], [[1, 5], [2, 1]])
    assert_same(read_mps(COMMENTED.format(comment)), plain)


def test_dollar_comments_in_fixed_columns(read_mps):
    rows = " G  IN $US    $ONLY A REMARK"
    columns = (
        "    MY X      IN $US    2              $PER TONNE\n"
        "              $A LINE OF ITS OWN\n"
        "              cost      3"
    )
    problem = read_mps(model(rows, columns).replace(" N cost", " N  cost"))
    assert (problem.var_names, problem.row_names) == (["MY X"], ["IN $US"])
    assert (problem.c[0], problem.A.data[0]) == (3, 2)


def test_a_comment_may_follow_the_name_of_a_column(read_mps):
    assert read_mps(model(columns=" idle $not used\n x r 2")).var_names == ["idle", "x"]


def test_a_dollar_word_in_place_of_data_is_reported(read_mps):
    with pytest.warns(DataWarning, match=r"line 6: '\$s' is no declared name"):
        read_mps(model(columns=" x cost 1 $s 2"))
    for columns, rest in ((" x cost $3", ""), (" x r 1", "RHS\n r $3")):
        with pytest.raises(DataError, match=r"'\$3', which is not a number"):
            read_mps(model(columns=columns, rest=rest))
