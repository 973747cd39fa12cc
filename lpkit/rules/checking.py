"""Tries a strategy on small models, and reports what it does wrong."""

import itertools
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from lpkit.base.plugins import from_file
from lpkit.base.words import counted
from lpkit.core.problem import Problem
from lpkit.rules.check_models import check_models
from lpkit.rules.examinee import PATIENCE, Examinee, ExamineeApart
from lpkit.rules.trials import Trial, right_answer, wrong

HEADINGS = {
    "error": "Errors",
    "illegal choice": "Illegal choices",
    "wrong answer": "Wrong answers",
    "unfinished": "Unfinished solves",
    "difference": "Differences between the compiled rule and plain Python",
    "cycle": "Cycles, which the perturbation of an ordinary solve would break",
}
SHOWN = 3


class Finding(NamedTuple):
    kind: str
    model: str
    text: str


@dataclass
class Report:
    rule: str
    forms: list[str]
    models: dict[str, Problem]
    """Those that were tried, by name."""
    findings: list[Finding]

    @property
    def passed(self) -> bool:
        """Most rules can cycle, so that alone is no failure."""
        return all(finding.kind == "cycle" for finding in self.findings)

    def __repr__(self) -> str:
        count = counted(len(self.models), "model")
        verdict = "passed" if self.passed else "failed"
        lines = [f"{self.rule} {verdict}. It ran on {count}, {' and '.join(self.forms)}."]
        for kind, heading in HEADINGS.items():
            if found := [finding for finding in self.findings if finding.kind == kind]:
                lines.append(f"{heading}:")
                lines += [f"  {finding.model}: {finding.text}" for finding in found[:SHOWN]]
                lines += [f"  and {len(found) - SHOWN} more"] * (len(found) > SHOWN)
        return "\n".join(lines)


def report_on(given: object) -> Report:
    if isinstance(given, str) and ":" in given:  # the mere loading of a file may never end
        with ExamineeApart(partial(from_file, given), PATIENCE, is_silent=False) as examinee:
            return examine(examinee)
    return examine(Examinee(given))


def examine(examinee: Examinee | ExamineeApart) -> Report:
    report, algorithms = Report(examinee.outline.name, [], {}, []), examinee.outline.algorithms
    if fault := examinee.fault_in_update():
        report.findings.append(Finding(fault[0], "a random basis", fault[1]))
    for (name, problem), algorithm in itertools.product(check_models(), algorithms):
        report.models[name], outcomes = problem, examinee.trials_on(problem, algorithm)
        report.forms += [form for form in outcomes if form not in report.forms]
        prefix = f"in the {algorithm} simplex, " if len(algorithms) > 1 else ""
        for kind, text in faults_in(outcomes, right_answer(problem)):
            report.findings.append(Finding(kind, name, prefix + text))
        if any(outcome.is_fatal for outcome in outcomes.values()):
            break
    return report


def faults_in(outcomes: dict[str, Trial], expected: Trial) -> list[tuple[str, str]]:
    faults = {form: outcome.fault or wrong(outcome, expected) for form, outcome in outcomes.items()}
    kinds = {fault and fault[0] for fault in faults.values()}
    if len(kinds) == 1:
        found = [fault for fault in faults.values() if fault][:1]
    else:
        found = [(fault[0], f"only {form}, {fault[1]}") for form, fault in faults.items() if fault]
    if len(outcomes) == 2 and kinds.isdisjoint({"error", "illegal choice"}):
        paths = (outcome.pivots for outcome in outcomes.values())
        for k, (one, other) in enumerate(itertools.zip_longest(*paths, fillvalue="stops"), 1):
            if one != other:
                text = f"in iteration {k}, the compiled rule {one}, and plain Python {other}"
                return [*found, ("difference", text)]
    return found
