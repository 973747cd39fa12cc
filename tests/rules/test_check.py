"""`lpkit.rules.check` finds the faults that were planted, and no others."""

import contextlib
import subprocess
import sys

import numpy as np
import pytest

import lpkit
from lpkit.rules import NONE, DualRule, PrimalRule, RatioTest, check, kernel, python_loops, trials
from lpkit.rules.check_models import check_models
from tests import oracles


def kinds_in(report):
    return {finding.kind for finding in report.findings}


class AnyRow(DualRule):
    @kernel
    def choose(self, lp):
        best, greatest = NONE, 0.0
        for row in range(lp.rows):
            merit = np.random.random() * lp.primal_violation[row]
            if merit > greatest:
                best, greatest = row, merit
        return best


def test_the_models_are_what_their_names_say():
    for name, problem in check_models():
        status, objective = oracles.highs_verdict(problem)[:2]
        expected = trials.right_answer(problem)
        assert expected.verdict == status
        assert status != "OPTIMAL" or expected.objective == pytest.approx(objective)
        if name[-1].isdigit():
            kind = name.split()[0].upper()
            assert status == (kind if kind in ("INFEASIBLE", "UNBOUNDED") else "OPTIMAL")


def test_a_sound_rule_has_no_findings():
    assert check(lpkit.pricing.Bland).findings == []
    report = check(AnyRow())
    assert str(report) == "AnyRow() passed. It ran on 24 models, compiled and as plain Python."


@pytest.mark.parametrize("rule", [lpkit.pricing.Full(), lpkit.pricing.DualFull()], ids=repr)
def test_dantzigs_rule_cycles_and_passes(rule):
    report = check(rule)
    assert report.passed and kinds_in(report) == {"cycle"}
    problem = report.models[report.findings[0].model]
    solution = lpkit.solve(problem, pricing=rule, algorithm=rule.algorithm, textbook=True)
    assert "cycling" in solution.notes[0]


def test_a_name_is_checked_in_each_simplex_method_that_it_serves():
    for name in ("Dantzig", "textbook"):
        report = check(name)
        places = {finding.text.split(",")[0] for finding in report.findings}
        assert report.passed and places == {"in the primal simplex", "in the dual simplex"}


def test_an_illegal_choice_is_found_in_a_rule_and_in_a_ratio_test():
    class Rising(PrimalRule):
        def choose(self, lp):
            j = np.argmin(lp.reduced_cost)
            return j if lp.reduced_cost[j] < -1e-6 else NONE

    class Last(RatioTest):
        def choose(self, points):
            return points.count

    report = check(Rising())
    assert not report.passed and report.forms == ["as plain Python"]
    failed = {it.model.split()[0] for it in report.findings if it.kind == "illegal choice"}
    assert "bounded" in failed and "plain" not in failed
    texts = " ".join(it.text for it in check(Last()).findings if it.kind == "illegal choice")
    assert "in the primal simplex" in texts and "in the dual simplex" in texts


def test_differences_from_plain_python_are_found():
    class Overflowing(PrimalRule):
        @kernel
        def choose(self, lp):
            candidates = np.flatnonzero(lp.dual_violation)
            if len(candidates) == 0:
                return NONE
            return candidates[0 if (lp.rows << 62) * 4 == 0 else len(candidates) - 1]

    class FromTheEnd(lpkit.pricing.Bland):
        @kernel
        def confirm(self, lp, choice):
            return lp.cost[-1] < np.inf

    assert "in iteration 1, the compiled rule brings in" in str(check(Overflowing()))
    report = check(FromTheEnd())
    assert kinds_in(report) == {"error"}
    assert all(it.text.startswith("only compiled") for it in report.findings)


def test_a_rule_that_spoils_the_model_is_found():
    class Meddling(lpkit.pricing.Bland):
        def reset(self, lp):
            lp.model_cost[:] = 0

    assert "wrong answer" in kinds_in(check(Meddling()))


def test_a_rule_that_does_not_compile_or_return_is_reported_once(monkeypatch):
    monkeypatch.setattr(trials, "MOST_SECONDS", 0.2)
    monkeypatch.setattr(python_loops, "MOST_SECONDS", 0.2)

    class Misspelt(PrimalRule):
        @kernel
        def choose(self, lp):
            return lp.colums

    class Endless(PrimalRule):
        @kernel
        def choose(self, lp):
            while lp.rows > 0:
                pass
            return NONE

    class EndlessInPython(PrimalRule):
        def choose(self, lp):
            while True:
                with contextlib.suppress(Exception):
                    lp.rows / 0

    for rule, kind, cause in (
        (Misspelt, "error", "columns"),
        (Endless, "unfinished", "a loop"),
        (EndlessInPython, "unfinished", "test_check.py"),
    ):
        (finding,) = check(rule()).findings
        assert finding.kind == kind and cause in finding.text


def test_only_a_strategy_can_be_checked_and_the_checker_loads_late():
    with pytest.raises(lpkit.OptionError, match="needs a pricing rule or a ratio test"):
        check(3)
    script = "import sys, lpkit.rules; assert 'lpkit.rules.checking' not in sys.modules"
    subprocess.run([sys.executable, "-c", script], check=True)
