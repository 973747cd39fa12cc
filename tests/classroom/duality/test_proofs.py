"""What is printed is read back, and checked in fractions against the model."""

import re
import shutil
import subprocess
from collections import Counter
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import lpkit
from lpkit.typeset.formulas import as_text
from tests.oracles import highs_verdict, random_problem

INF = np.inf


def displays(document):
    """Each as (label, formula) in text, with the lines of a long sum joined."""
    lists = [part for part in document.parts if isinstance(part, list)]
    return [[(label.rstrip(":"), as_text(f)) for label, f in part] for part in lists]


def parsed(text):
    """A sum as its coefficients by name; the constant's name is empty."""
    terms = Counter()
    for sign, size, name in re.findall(r"(-?) ?([\d/.]*) ?([a-z]\w*|)", text):
        if size or name:
            terms[name] += Fraction(sign + (size or "1"))
    return {name: size for name, size in terms.items() if size}


def exact(number):
    return Fraction(str(number)) if np.isfinite(number) else number


def conditions(problem):
    matrix = np.vstack([problem.A.toarray(), np.eye(len(problem.c))])
    names = problem.row_names + [f"bound of {name}" for name in problem.var_names]
    ends = np.r_[problem.row_lower, problem.lower], np.r_[problem.row_upper, problem.upper]
    return {
        name: (np.array(list(map(exact, row))), exact(lower), exact(upper))
        for name, row, lower, upper in zip(names, matrix, *ends, strict=True)
    }


def check_farkas(problem, document):
    (given, multiplied, [(_, conclusion)]), left, right = displays(document), 0, 0
    for (name, fact), (label, product) in zip(given, multiplied, strict=True):
        row, lower, upper = conditions(problem)[name]
        factor = Fraction(label.removesuffix(f" times {name}"))
        relation, side = (" <= ", upper) if factor > 0 else (" >= ", lower)
        for text, sign, times in ((fact, relation, 1), (product, " <= ", factor)):
            terms, bound = text.split(sign)
            assert [parsed(terms).get(n, 0) for n in problem.var_names] == list(times * row)
            assert Fraction(bound) == times * side
        left, right = left + factor * row, right + factor * side
    assert not left.any() and right < 0 and conclusion == f"0 <= {right}"


def check_ray(problem, document):
    point, checks, [(_, objective)] = displays(document)
    lines = [parsed(text.split(" = ")[1]) for _, text in point]
    x, ray = (np.array([line.get(key, 0) for line in lines], object) for key in ("", "t"))
    for (_, text), (row, lower, upper) in zip(checks, conditions(problem).values(), strict=True):
        start, rate = row @ x, row @ ray
        assert lower <= start <= upper and (not rate or abs(upper if rate > 0 else lower) == INF)
        sides = [parsed(side) for side in re.split(" [<>]?= ", text.removesuffix(" free"))]
        assert {key: size for key, size in (("", start), ("t", rate)) if size} in sides
    c, shown = np.array(list(map(exact, problem.c))), parsed(objective)
    assert (shown.get("", 0), shown["t"]) == (c @ x + exact(problem.offset), c @ ray)
    assert (c @ ray > 0) == (problem.sense == "max")


def check_slackness(problem, document):
    rows, variables = document.parts[1].rows, document.parts[2].rows
    x, c = np.array([line[1] for line in variables]), np.array(list(map(exact, problem.c)))
    priced, worth = 0, exact(problem.offset)
    for line, (row, lower, upper) in zip(
        rows + variables, conditions(problem).values(), strict=True
    ):
        _, value, relation, bound, slack, price, product = line
        assert lower <= value == row @ x <= upper
        if relation != "free":
            assert slack == abs(value - bound) and product == slack * price == 0
        if price:
            assert bound == (lower if (price > 0) == (problem.sense == "min") else upper)
            priced, worth = priced + price * row, worth + price * bound
    assert (priced == c).all() and worth == c @ x + exact(problem.offset)
    assert document.parts[3].count(f" {worth}") >= 2


def test_every_verdict_is_proved_exactly():
    checks = {"OPTIMAL": check_slackness, "INFEASIBLE": check_farkas, "UNBOUNDED": check_ray}
    seen = Counter()
    for seed in range(150):
        problem = random_problem(seed, 6)
        if seed % 2:  # decimals, and more unbounded models
            c = np.random.default_rng(seed).integers(-9, 10, len(problem.c)) / 10
            problem = replace(problem, c=c, A=(problem.A.toarray() * 0.7).round(1))
        verdict = highs_verdict(problem)[0]
        checks[verdict](problem, lpkit.proof(lpkit.solve(problem)))
        seen[verdict] += 1
    assert min(seen[verdict] for verdict in checks) >= 10


def test_thirds_stay_thirds():
    third = Fraction(1, 3)
    problem = lpkit.Problem([third], [[2 * third]], -INF, 1, third, sense="max")
    assert "2/3 x1_shifted + s_r1 = 7/9" in str(lpkit.algebra(lpkit.standard_form(problem)))
    assert "The objective is 1/2." in str(lpkit.proof(lpkit.solve(problem)))
    assert "0 <= -1" in str(lpkit.proof(lpkit.solve(replace(problem, lower=2))))
    method = lpkit.GomoryCuts(replace(problem, integer=True))
    assert "r1 by 3" in str(method) and method.run() == "OPTIMAL" and method.objective == third


def test_crossed_bounds():
    for problem in (lpkit.Problem([1], [[2]], 3, 1), lpkit.Problem([1], [[2]], 0, 9, 2, 1)):
        check_farkas(problem, lpkit.proof(lpkit.solve(problem)))


def test_decimals_for_a_large_model_or_a_point_without_a_basis():
    large = lpkit.solve(lpkit.Problem(np.ones(60), 3 * np.eye(60), 1, INF))
    assert "dual objective, 20," in " ".join(str(lpkit.proof(large)).split())
    with pytest.raises(lpkit.OptionError, match="up to 100"):
        lpkit.proof(large, fractions=True)
    inside = lpkit.solve(lpkit.example("diet"), algorithm="ip", crossover=False)
    assert "are rounded" in str(lpkit.proof(inside))
    bad = lpkit.solve(lpkit.Problem([1], [[4]], -INF, -1))
    assert displays(lpkit.proof(bad, fractions=False))[2] == [("sum", "0 <= -1")]


def test_what_has_no_proof_is_refused():
    problem = lpkit.example("diet")
    with pytest.raises(lpkit.DataError, match="expected a Solution"):
        lpkit.proof(problem)
    with pytest.raises(ValueError, match="no verdict"):
        lpkit.proof(lpkit.solve(problem, maxiter=1, textbook=True))
    with pytest.raises(ValueError, match="for a linear program"):
        lpkit.proof(lpkit.solve(replace(problem, integer=True)))
    nearly = lpkit.solve(lpkit.Problem([1], [[1]], 1 + 1e-10, INF, upper=1), textbook=True)
    with pytest.raises(ValueError, match="tolerances"):
        lpkit.proof(nearly)


def test_algebra_rounds_nothing():
    problem = lpkit.Problem([-1, 0.123456789], [[0.25, -1]], -2, 3, [0, -INF], offset=-4)
    assert [text for _, text in displays(lpkit.algebra(problem))[0]] == [
        "-x1 + 0.123456789 x2 - 4",
        "",
        "-2 <= 0.25 x1 - x2 <= 3",
        "x1 >= 0",
        "x2 free",
    ]
    assert r"\frac{1}{4}" in lpkit.algebra(problem, fractions=True).latex()
    long = lpkit.algebra(lpkit.Problem(-np.arange(1, 21), np.ones((1, 20)), 0, 1)).text()
    objective = long.removeprefix("  minimise").partition("subject")[0]
    assert parsed(objective) == {f"x{j}": -j for j in range(1, 21)}
    assert max(map(len, long.splitlines())) < 80


def awkward_documents():
    names = {"var_names": ["$a_\\b{<i>", "-"], "row_names": ["[<b>]^~%", "*&\x1b#"]}
    problem = lpkit.Problem([1, 2], [[2, -2], [-2, 3]], [1, -INF], [INF, 4], **names)
    variants = [problem, replace(problem, sense="max"), replace(problem, upper=0)]
    cut = lpkit.GomoryCuts(replace(problem, integer=True)).step()
    return [lpkit.algebra(problem), cut, *(lpkit.proof(lpkit.solve(each)) for each in variants)]


def test_names_stay_text():
    for document in awkward_documents():
        assert "{<i>" not in document.html() and "[<b>" not in document.html()
        assert "{&lt;i&gt;" in document.html() and "\x1b" not in document.text()
        assert r"\$a\_\textbackslash{}b\{" in document.latex()


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_latex_compiles(tmp_path):
    body = "\n".join(document.latex() for document in awkward_documents())
    source = rf"\documentclass{{article}}\begin{{document}}{body}\end{{document}}"
    (tmp_path / "all.tex").write_text(source, encoding="utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "all.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
