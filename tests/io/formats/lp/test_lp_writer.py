"""What lpkit writes, it reads back as the same problem, and HiGHS as an equivalent one."""

import os
import re
import warnings
from pathlib import Path

import numpy as np
import pytest

import lpkit
from lpkit import DataError, DataWarning, Problem
from tests import oracles

INF = np.inf
NETLIB = sorted(Path(os.environ.get("LPKIT_DATA", "data"), "netlib").glob("*.mps*"))
ODD_NAMES = ["", "a b", "a_b", "1", ".5", "e1", "End", "st", "free", "inf", "x[1]", "x(1)", "a+b"]
ODD_NAMES += ["é", "a\nb", 'a"\\', "a:", "a,", "x" * 300, "\ud800", "\xa0", "obj", "x_upper", "x"]
ODD_NAMES += ["e", "E8cats", "eel", "_e1", "_1", "nan", "NaN(1)", "inflow", "Infinity", "nancy"]
ODD_NAMES += ["è", "e\u0301", "中", "文", "x²", "²", "٣", "a|b", "a/b", "/*", "*/", "a;", "$"]
ODD_NAMES += ["x" * 255, "x" * 301, "中" * 255, "ﷺ" * 99, "0x1p3", "1e5", "a\n", "S1", "obj_upper"]
ODD_NAMES += ["\\lpkit range: x obj ", "\\Problem name: other", '\\lpkit name: x "y"', "multi"]
ODD_NAMES += ["\N{LATIN SMALL LETTER LONG S}t"]
KEYWORDS = """min Maximum minimise subject to such that subj s. t. s.t. st. bound bounds general gen
    constraints integer int binaries bin semi semis continuous sos sos1 lazy user cuts pwl end
    unrestricted FREE""".split()  # noqa: SIM905
LEGAL = re.compile(r"(?![0-9.]|[eE]([0-9eE]|$))[A-Za-z0-9!\"#$%&(),.;?@_'`{}~]{1,255}")


def random_problem(rng, names):
    def numbers(*shape):
        return rng.choice([0, 0, 1, -1, 1 / 3, -2.5e-7, 1e12 / 7], shape)

    def bounds(size):
        lower = np.where(rng.random(size) < 0.3, -INF, numbers(size))
        return lower, np.where(rng.random(size) < 0.3, INF, numbers(size))

    rows, columns = rng.integers(12, size=2)
    return Problem(
        *(numbers(columns), numbers(rows, columns), *bounds(rows), *bounds(columns)),
        *(rng.choice(["min", "max"]), numbers(), rng.random(columns) < rng.random()),
        *([names[at] for at in rng.permutation(len(names))[:size]] for size in (columns, rows)),
        name="a model",
        objective_name="net cost",
    )


def assert_equivalent(theirs, problem):
    """Each range's upper side has become a row at the end, and the constant a variable."""
    if problem.offset:
        assert (theirs.c[-1], theirs.lower[-1], theirs.upper[-1]) == (problem.offset, 1, 1)
    lower, upper = problem.row_lower, problem.row_upper
    is_range = np.isfinite(lower) & np.isfinite(upper) & (lower != upper)
    size = len(problem.c)
    assert (len(theirs.c) - size, theirs.offset) == (problem.offset != 0, 0)
    assert (theirs.sense, theirs.A[:, size:].nnz) == (problem.sense, 0)
    for name in ("c", "lower", "upper", "integer"):
        np.testing.assert_array_equal(getattr(theirs, name)[:size], getattr(problem, name))
    assert (problem.A[np.r_[: len(lower), is_range.nonzero()[0]]] != theirs.A[:, :size]).nnz == 0
    assert list(theirs.row_lower) == [*lower, *[-INF] * is_range.sum()]
    assert list(theirs.row_upper) == [*np.where(is_range, INF, upper), *upper[is_range]]


@pytest.mark.parametrize("names", [ODD_NAMES, KEYWORDS], ids=["odd names", "keywords"])
def test_random_problems(tmp_path, assert_same, read_with_highs, names):
    rng, path = np.random.default_rng(0), tmp_path / "model.lp"
    for _ in range(150):
        problem = random_problem(rng, names)
        with pytest.warns(DataWarning, match="cannot hold the name"):
            lpkit.write(problem, path)
        with warnings.catch_warnings(action="error"):
            copy = lpkit.read(path)
        assert_same(copy, problem)
        assert (copy.name, copy.objective_name) == ("a model", "net cost")
        theirs = read_with_highs(path)
        assert_equivalent(theirs, problem)
        assert all(map(LEGAL.fullmatch, theirs.var_names + theirs.row_names))


@pytest.mark.filterwarnings("ignore:.*cannot hold the name")
def test_integer_variables_do_not_join_into_a_keyword(tmp_path, assert_same, read_with_highs):
    path = tmp_path / "model.lp"
    for phrase in ("lazy constraints", "user cuts", "subj to", "subj. to", "s. t.", "such that"):
        problem = Problem([1, 2], [[1, 1]], 1, INF, integer=[1, 1], var_names=phrase.split())
        lpkit.write(problem, path)
        assert_same(lpkit.read(path), problem)
        assert_equivalent(read_with_highs(path), problem)


def test_a_legal_name_is_kept_and_another_stays_similar(tmp_path, read_with_highs):
    names = ["eggs", "x(1,2)", "café", "cafe", "e1", "x[2]"]
    with pytest.warns(DataWarning, match="'café'.*and 2 more"):
        lpkit.write(
            Problem(np.ones(6), np.ones((1, 6)), 1, INF, var_names=names), tmp_path / "m.lp"
        )
    written = read_with_highs(tmp_path / "m.lp").var_names
    assert re.fullmatch(r"eggs x\(1,2\) cafe_\d+ cafe _e1 x\(2\)", " ".join(written))


@pytest.mark.filterwarnings("ignore:.*cannot hold the name")
@pytest.mark.parametrize("source", NETLIB, ids=lambda path: path.name)
@pytest.mark.slow
def test_netlib(source, tmp_path, assert_same, read_with_highs):
    problem, path = lpkit.read(source), tmp_path / "model.lp"
    lpkit.write(problem, path)
    assert_same(lpkit.read(path), problem, bits=False)
    assert_equivalent(read_with_highs(path), problem)
    path.unlink()


def test_a_compressed_file_solves_to_the_same_optimum(models, tmp_path):
    problem = lpkit.example("diet")
    lpkit.write(problem, tmp_path / "diet.lp.xz")
    optimum = lpkit.solve(lpkit.read(tmp_path / "diet.lp.xz")).objective
    assert optimum == pytest.approx(oracles.highs_verdict(problem)[1])


def test_the_sides_of_a_range_stay_apart_once_one_is_edited(tmp_path):
    path = tmp_path / "model.lp"
    lpkit.write(Problem([1], [[2]], 1, 3), path)
    path.write_text(path.read_text().replace("2 x1 <=", "5 x1 <="))
    assert lpkit.read(path).A.toarray().tolist() == [[2], [5]]


def test_a_failed_write_leaves_the_old_file(tmp_path):
    path = tmp_path / "model.lp"
    path.write_text("old")
    with pytest.raises(DataError, match="more than 65,536 characters"):
        lpkit.write(Problem([1], [[2]], 1, 3, var_names=["x" * 70_000]), path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]
