"""The objective's constant as other programs write and read it, and sections of further rows.

The texts have the form that lp_solve 5.5.2, GLPK 5.0 and Gurobi 13 give to 3 x + 2 y + 5, which
is at most 23 and at least 5 where x + y <= 7 and x <= 4.
"""

import math

import pytest

import lpkit
from lpkit import DataError, DataWarning, Problem
from lpkit.core.conditions import SOS, Indicator

pytestmark = pytest.mark.filterwarnings("error::lpkit.DataWarning")

LP_SOLVE = "*<meta creator='lp_solve v5.5'>\n*<meta rows=1>\n*<meta origsense='{}'>\n*\n"
GLPK = "* Problem:\n* Class:      LP\n* Non-zeros:  2\n* Format:     {} MPS\n*\n"
MAXIMISE = "OBJSENSE\n MAX\n"


def mps(opening, side, sign=1, sense=""):
    return (
        f"{opening}NAME\n{sense}ROWS\n N R0\n L c1\nCOLUMNS\n x R0 {3 * sign} c1 1\n"
        f" y R0 {2 * sign} c1 1\nRHS\n RHS R0 {side} c1 7\nBOUNDS\n UP BND x 4\nENDATA\n"
    )


def lp(objective, rest=""):
    return f"{objective}\nSubject To\n c1: + x + y <= 7\n{rest}Bounds\n 0 <= x <= 4\nEnd\n"


@pytest.fixture
def read_lp(tmp_path):
    def read_text(text):
        (tmp_path / "model.lp").write_text(text)
        return lpkit.read(tmp_path / "model.lp")

    return read_text


@pytest.mark.parametrize(
    "text, optimum",
    [
        (mps("", -5), 5),
        (mps("* made for lp_solve and GLPK\n", -5, sense=MAXIMISE), 23),
        (mps(LP_SOLVE.format("MIN"), 5), 5),
        (mps(LP_SOLVE.format("MAX"), -5, sense=MAXIMISE), 23),
        (mps(LP_SOLVE.format("MIN"), 5, sense=MAXIMISE), 23),
        (mps(GLPK.format("Free"), 5), 5),
        (mps(GLPK.format("Fixed"), 5, sense=MAXIMISE), 23),
    ],
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_the_sign_of_the_constant_is_the_writers(read_mps, text, optimum, line_end):
    assert lpkit.solve(read_mps(text.replace("\n", line_end))).objective == optimum


def test_lp_solve_negates_a_maximisation_in_fixed_format(read_mps):
    with pytest.warns(DataWarning, match="line 3: .* the optimum has the other sign"):
        problem = read_mps(mps(LP_SOLVE.format("MAX"), -5, sign=-1))
    assert lpkit.solve(problem).objective == -23


def test_an_integer_of_lp_solve_is_not_binary(read_mps):
    text = mps(LP_SOLVE.format("MIN"), 0, sign=-1).replace(" y R0", " m 'MARKER' 'INTORG'\n y R0")
    assert lpkit.solve(read_mps(text)).x.tolist() == [4, 3]


@pytest.mark.parametrize(
    "sense, constant, optimum", [("Maximize", "5", 23), ("Minimize", "-1.5e+20", -1.5e20)]
)
def test_the_constant_in_a_comment_of_glpk(read_lp, sense, constant, optimum):
    objective = f"{sense}\n R0: + 3 x + 2 y\n\\* constant term = {constant} *\\\n"
    with pytest.warns(DataWarning, match="line 3: GLPK's comment"):
        assert lpkit.solve(read_lp(lp(objective))).objective == optimum
    assert read_lp(lp(objective.replace("2 y", "2 y + 5"))).offset == 5
    with pytest.raises(DataError, match="constant is not finite"):
        read_lp(lp(objective.replace(constant, "1e999")))


@pytest.mark.parametrize("sense, optimum", [("max", 23), ("min", 5)])
def test_a_written_constant_is_a_fixed_variable(tmp_path, read_with_highs, sense, optimum):
    problem = Problem([3, 2], [[1, 1]], 0, 7, 0, [4, 9], sense, 5, var_names=["x", "Constant"])
    lpkit.write(problem, tmp_path / "model.lp")
    theirs, ours = read_with_highs(tmp_path / "model.lp"), lpkit.read(tmp_path / "model.lp")
    assert (theirs.offset, theirs.c[2], theirs.lower[2], theirs.upper[2]) == (0, 5, 1, 1)
    assert lpkit.solve(theirs).objective == optimum
    assert (ours.var_names, ours.offset) == (["x", "Constant"], 5)


EDITED = """Maximize
 obj: 5 Constant + 3 x + 2 y + z
Subject To
 c1: z = 1 -> x + y <= 7
Bounds
 Constant = 1
Binary
 z
Semi-Continuous
 y
SOS
 S1:: x:1 y:2
\\lpkit constant: Constant
End
"""


def test_the_other_variables_close_the_gap(read_lp):
    problem = read_lp(EDITED)
    assert (problem.var_names, problem.offset, list(problem.c)) == (list("xyz"), 5, [3, 2, 1])
    assert list(problem.indicators) == [Indicator(0, 2, 1)]
    assert (list(problem.sos), list(problem.semicontinuous)) == ([SOS(1, (0, 1), (1, 2))], [1])


@pytest.mark.parametrize(
    "old, new",
    [
        ("Constant = 1", "Constant <= 1"),
        ("x + y <=", "x + Constant <="),
        ("y:2", "y:2 Constant:3"),
        ("\n y\n", "\n Constant\n"),
        ("constant: Constant", "constant: gone"),
    ],
)
def test_a_constant_that_an_edit_has_put_to_use_stays_a_variable(read_lp, old, new):
    problem = read_lp(EDITED.replace(old, new))
    assert (problem.var_names[0], problem.c[0], problem.offset) == ("Constant", 5, 0)


@pytest.mark.parametrize("heading", ["Lazy Constraints", "lazy constraints 2", "User Cuts"])
def test_further_rows_of_an_lp_file(read_lp, heading):
    problem = read_lp(lp("max\n x", f"{heading}\n y <= 2\n{heading}\n cut: 2 x >= 1\n"))
    assert problem.A.toarray().tolist() == [[1, 1], [0, 1], [2, 0]]
    assert (problem.row_names, list(problem.row_upper)) == (["c1", "r2", "cut"], [7, 2, math.inf])


@pytest.mark.parametrize(
    "heading", ["LAZYCONS", "LAZYCONS 3", "USERCUTS", "DELAYEDROWS", "MODELCUTS"]
)
def test_further_rows_of_an_mps_file(read_mps, tmp_path, heading):
    text = mps("", -5, sense=MAXIMISE).replace(
        "COLUMNS\n", f"{heading}\n L cap\nCOLUMNS\n y cap 1\n"
    )
    problem = read_mps(text.replace("RHS\n", "RHS\n RHS cap 2\n"))
    assert (problem.row_names, lpkit.solve(problem).objective) == (["c1", "cap"], 21)
    lpkit.write(problem, path := tmp_path / "model.csv")
    path.write_text(path.read_text().replace("L,cap", f"{heading.split()[0]}\nL,cap"))
    assert heading.split()[0] in path.read_text()
    assert lpkit.solve(lpkit.read(path)).objective == 21


@pytest.mark.parametrize("lower", [-math.inf, -2, 0, 0.5, 1, 3])
@pytest.mark.parametrize("upper", [-1, 0, 1, 4, math.inf])
def test_binary_only_narrows_in_both_formats(read_mps, read_lp, lower, upper):
    bounds = f" LO b x {lower}\n UP b x {upper}\n BV b x\n"
    for problem in (
        read_mps(mps("", 0).replace(" UP BND x 4\n", bounds)),
        read_lp(f"min\n x\nst\nBounds\n {lower} <= x <= {upper}\nBinary\n x\nEnd"),
    ):
        assert (problem.lower[0], problem.upper[0]) == (max(lower, 0), min(upper, 1))
        assert problem.integer[0]
