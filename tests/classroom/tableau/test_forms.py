"""The books' forms and their ways of phase I, against exact algebra and HiGHS."""

import functools
import itertools
import re
import shutil
import subprocess
from fractions import Fraction as F

import numpy as np
import pytest

import lpkit
from lpkit.cli import main
from lpkit.typeset.formulas import BigM, written
from tests.classroom.tableau.test_tables import exact
from tests.oracles import assert_proved, highs_verdict, random_problem

M = F(10**30)
"""So large that numbers compare as they do with the letter."""
MIXED = lpkit.Problem(
    [2, 3], [[1, 1], [1, 2], [3, -1]], [-np.inf, 4, 3], [6, np.inf, 3], sense="max"
)


def number(cell):
    return cell.multiple * M + cell.constant if isinstance(cell, BigM) else cell


def parts_of(cell):
    return (cell.multiple, cell.constant) if isinstance(cell, BigM) else (0, cell)


def number_in(text):
    """Reads a coefficient as a student would, such as ``((5/3)M + 3)``."""
    arithmetic = re.sub(r"(?<=[\d)])M", "*M", text.strip() or "1")
    return eval(re.sub(r"\d+", r"F(\g<0>)", arithmetic))


def model_at(problem, method, start, title):
    """The columns, right side and costs by name, built from the definitions of the method."""
    (m, n), A = problem.A.shape, exact(problem.A.toarray())
    is_surplus, unit = np.isinf(problem.row_upper), exact(np.eye(m))
    side = exact(
        np.nan_to_num(np.where(is_surplus, problem.row_lower, problem.row_upper), neginf=0)
    )
    columns = dict(zip(problem.var_names, A.T, strict=True))
    columns |= {f"r{i + 1} (S)": unit[i] * (-1 if is_surplus[i] else 1) for i in range(m)}
    costs = dict(zip(problem.var_names, exact(problem.c), strict=True)) | {"": F(problem.offset)}
    if method is None or "phase II" in title:
        return columns, side, costs
    activity = problem.A @ start[:n]
    lack = exact(np.clip(activity, problem.row_lower, problem.row_upper) - activity)
    sign = 1 if problem.sense == "min" else -1
    if method == "auxiliary":
        has_lower, has_upper = np.isfinite([problem.row_lower, problem.row_upper])
        share = lack / max(abs(lack))
        columns["x0"] = np.where(has_lower & has_upper, share, exact(1 * has_lower - has_upper))
        return columns, side, {"x0": sign}
    needy = np.flatnonzero((lack != 0) | (problem.row_lower == problem.row_upper))
    added = {f"r{i + 1} (A)": unit[i] * (-1 if lack[i] < 0 else 1) for i in needy}
    costs = costs | dict.fromkeys(added, sign * M) if method == "big_m" else dict.fromkeys(added, 1)
    return columns | added, side, costs


def assert_forms(problem, stepper, method, start):
    table = stepper.tableau(fractions=True, limit=99)
    (columns, side, costs), m = model_at(problem, method, start, table.title), problem.A.shape[0]
    names, basic = table.header[1 : table.header.index("value")], [r[0] for r in table.rows[:m]]
    values = {row[0]: row[2] for row in stepper.basis(fractions=True, limit=99).rows}
    B, N = (np.array([columns[name] for name in group]).T for group in (basic, names))
    cost, basic_cost = (
        np.array([costs.get(name, 0) for name in group]) for group in (names, basic)
    )
    goal = costs.get("", 0) + sum(costs.get(name, 0) * value for name, value in values.items())
    assert (sum(columns[name] * value for name, value in values.items()) == side).all()

    entries = np.array([row[1 : 1 + len(names)] for row in table.rows[:m]])
    reduced, part = cost - basic_cost @ entries, slice(1, 2 + len(names))
    assert (B @ entries == N).all()
    assert list(map(number, table.rows[m][part])) == [*reduced, goal]
    for sign, expected in (("plus", [*-reduced, goal]), ("minus", [*reduced, -goal])):
        top = stepper.tableau(fractions=True, limit=99, objective_row="top", sign=sign)
        assert list(map(number, top.rows[0][part])) == expected
        assert top.rows[top.leader :][:m] == table.rows[:m]
        assert top.marked == (table.marked and (table.marked[0] + top.leader, table.marked[1]))

    revised = stepper.revised(fractions=True, limit=99)
    assert (np.array([row[2 : 2 + m] for row in revised.rows[:m]]) @ B == np.eye(m)).all()
    assert (np.array(list(map(number, revised.rows[m][2 : 2 + m]))) @ B == basic_cost).all()
    if revised.header[-1] != "value":
        entering = columns[revised.header[-1].removesuffix(" enters")]
        assert (B @ np.array([row[-1] for row in revised.rows[:m]]) == entering).all()

    rounded = stepper.revised(limit=99)
    for row, exact_row in zip(rounded.rows, revised.rows, strict=True):
        assert list(map(parts_of, row[2:])) == [pytest.approx(parts_of(c)) for c in exact_row[2:]]

    # A dictionary holds wherever the nonbasic variables are put.
    point = {name: F(k + 2, 7) for k, name in enumerate(names) if name not in basic}
    point = {name: at for name, at in point.items() if not is_slack_of_equation(problem, name)}
    for name, _, constant, *terms in stepper.dictionary(fractions=True, limit=99).rows[: m + 1]:
        point[name] = number_in(written(constant))
        for sign, rest in zip(map(written, terms[::2]), map(written, terms[1::2]), strict=True):
            if found := re.fullmatch(r"(.*?)(x\d|r\d \(.\))", rest):
                point[name] += int(f"{sign}1") * number_in(found[1]) * point[found[2]]
    height = point.pop("w" if method and "phase I)" in table.title else "z")
    assert (sum(columns[name] * value for name, value in point.items()) == side).all()
    assert height == costs.get("", 0) + sum(costs.get(name, 0) * at for name, at in point.items())
    return basic, values


def is_slack_of_equation(problem, name):
    row = int(name[1]) - 1
    return name.endswith("(S)") and problem.row_lower[row] == problem.row_upper[row]


@functools.cache
def models():
    """Some of each verdict."""
    wanted, found = {"OPTIMAL": 12, "INFEASIBLE": 4, "UNBOUNDED": 4}, []
    for seed in itertools.count():
        status, objective = highs_verdict(problem := random_problem(seed, 5))
        if wanted[status]:
            wanted[status] -= 1
            found.append((problem, status, objective))
        if not any(wanted.values()):
            return found


@pytest.mark.parametrize("method", [None, "artificial", "auxiliary", "big_m"])
def test_each_form_agrees_with_exact_algebra(method):
    for problem, status, objective in models():
        at = {row[0]: row[2] for row in lpkit.Stepper(problem, algorithm="primal").basis().rows}
        start = np.array([at[name] for name in problem.var_names])
        stepper = lpkit.Stepper(problem, algorithm="primal", phase_one=method)
        basic, _ = assert_forms(problem, stepper, method, start)
        while line := stepper.step():
            before, (basic, _) = basic, assert_forms(problem, stepper, method, start)
            assert line.iteration == stepper.iterations
            if method and not stepper.tableau().preceding:
                assert basic == [line.entering if name == line.leaving else name for name in before]
            if method:
                assert "infeasible" not in str([row[1] for row in stepper.basis().rows])
        assert stepper.status == status
        assert_proved(problem, stepper.solution)
        if status == "OPTIMAL":
            last = stepper.tableau(fractions=True)
            shown = last.rows[problem.A.shape[0]][last.header.index("value")]
            assert shown == pytest.approx(objective)


def test_the_end_of_phase_one_is_shown_and_can_be_undone():
    stepper = lpkit.Stepper(MIXED, phase_one="artificial")
    first = stepper.tableau().text()
    stepper.pivot("x2", "r2 (A)")
    stepper.step()
    table = stepper.tableau(fractions=True)
    assert table.header == ["basic", "x1", "x2", "r1 (S)", "r2 (S)", "value"]
    assert table.preceding.rows[-1] == ["objective", 0, 0, 0, 0, 1, 1, 0]
    for text in (table.text(), table.latex(), table.html()):
        assert text.index("phase I)") < text.index("phase II)")
    stepper.pivot("r2", "r1")
    assert [line.phase for line in stepper.history] == [1, 1, 2]
    for _ in range(3):
        stepper.undo()
    assert stepper.tableau().text() == first


def test_the_auxiliary_variable_enters_first_and_mends_the_worst_row():
    problem = lpkit.Problem([1, 1], [[1, 0], [0, 1], [1, 1]], [1, 3, 3], np.inf)
    stepper = lpkit.Stepper(problem, phase_one="auxiliary")
    with pytest.raises(lpkit.IllegalPivot, match="must enter first"):
        stepper.pivot("x1")
    with pytest.raises(lpkit.IllegalPivot, match=r"r2 \(S\) would stay infeasible"):
        stepper.pivot("x0", "r1")
    assert stepper.pivot("x0", "r3").leaving == "r3 (S)"
    assert stepper.run().objective == 4


def test_an_m_that_is_too_small_is_refused():
    problem = lpkit.Problem([1], [[1e-8]], 1, np.inf)
    with pytest.raises(lpkit.OptionError, match="too far apart"):
        lpkit.Stepper(problem, phase_one="big_m").tableau()


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"phase_one": "big"}, "one of artificial"),
        ({"phase_one": "big_m", "algorithm": "dual"}, "primal"),
        ({"phase_one": "big_m", "start": lpkit.Basis({}, {})}, "no start"),
    ],
)
def test_bad_keywords(keywords, cause):
    with pytest.raises(lpkit.OptionError, match=cause):
        lpkit.Stepper(MIXED, **keywords)


def test_the_command(tmp_path, capsys):
    def steps(problem, *flags):
        lpkit.write(problem, tmp_path / "model.mps")
        main(["steps", str(tmp_path / "model.mps"), "--fractions", *flags])
        return "".join(capsys.readouterr())

    feasible = lpkit.Problem([1, 2], [[1, 1]], -np.inf, 4, sense="max")
    assert "(primal simplex, phase II)" in steps(feasible).splitlines()[0]
    assert "(dual" in steps(feasible, "--algorithm", "dual").splitlines()[0]
    assert "(primal simplex, phase I)" in steps(MIXED).splitlines()[0]
    top = steps(feasible, "--objective-row", "top", "--sign", "plus")
    assert top.splitlines()[3].split() == ["z", "-1", "-2", "0", "0"]
    assert "(4M + 2) x1" in steps(MIXED, "--phase-one", "big_m", "--view", "dictionary")
    assert "no choice of sign" in steps(MIXED, "--view", "revised", "--sign", "plus")


def hostile_tables():
    problem = lpkit.Problem([2, 1 / 3], MIXED.A, MIXED.row_lower, MIXED.row_upper, [1, -np.inf])
    problem.var_names, problem.row_names = ["<b>&$x$", "\\y_%\x1b"], ["<i>#", "[r]", "{"]
    for method in (None, "artificial", "auxiliary", "big_m"):
        stepper = lpkit.Stepper(problem, phase_one=method)
        for fractions in (True, False):
            yield stepper.dictionary(fractions=fractions, objective_row="top")
            yield stepper.revised(fractions=fractions)
            yield stepper.tableau(fractions=fractions, sign="minus")
            stepper.step()


def test_names_stay_text():
    for table in hostile_tables():
        assert "<b>&" not in table.html() and "<i>" not in table.html()
        assert "$x$" not in table.latex()
        assert "\x1b" not in table.text() + table.html() + table.latex()


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_latex_compiles(tmp_path):
    body = "\n".join(table.latex() for table in hostile_tables())
    body += lpkit.exercise("infeasible").worked_solution()
    (tmp_path / "forms.tex").write_text(
        rf"\documentclass{{article}}\begin{{document}}{body}\end{{document}}", encoding="utf-8"
    )
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "forms.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout
