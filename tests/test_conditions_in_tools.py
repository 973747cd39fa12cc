"""Each tool that takes a problem keeps its discrete conditions, relaxes them or refuses them."""

from dataclasses import replace

import numpy as np
import pytest

import lpkit
from lpkit import SOS, DataError, Indicator, OptionError, Problem
from lpkit.cli import main
from lpkit.study.running.provenance import model_checksum
from lpkit.study.running.seeds import permuted

PLAIN = Problem([3, 2, -1], [[1, 1, 0], [1, 0, 0]], -np.inf, [6, 1], [0, 3, 0], [5, 4, 1], "max")
# Each with its optimum and that of its relaxation. PLAIN has 11.
CASES = {
    "semi": (replace(PLAIN, row_upper=[2, 1], semicontinuous=[1]), 3, 5),
    "sos": (replace(PLAIN, sos=[SOS(1, [0, 1], name="one")]), 8, 11),
    "indicator": (replace(PLAIN, integer=[0, 0, 1], indicators=[Indicator(1, 2, 0)]), 14, 15),
}
each_case = pytest.mark.parametrize("problem, best, relaxed", CASES.values(), ids=CASES)


@each_case
def test_what_is_only_for_rows_and_bounds_refuses(problem, best, relaxed):
    for tool in (lpkit.dual, lpkit.standard_form, lpkit.GomoryCuts, lpkit.SearchTree):
        with pytest.raises(DataError, match="special ordered sets or indicators"):
            tool(problem)
    with pytest.raises(DataError, match=r"indicators has no dual$"):  # integer=False would not do
        lpkit.dual(replace(problem, integer=True))
    with pytest.raises(OptionError, match="relaxint"):
        lpkit.Stepper(problem)
    with pytest.raises(ValueError, match="relaxint"):
        lpkit.proof(lpkit.solve(problem))
    with pytest.raises(ValueError, match="no basis"):
        lpkit.solve(problem).cost_ranging()


@each_case
def test_relaxint_relaxes_them(problem, best, relaxed):
    stepper = lpkit.Stepper(problem, relaxint=True)
    stepper.run()
    assert stepper.solution.objective == relaxed
    solution = lpkit.solve(problem, relaxint=True)
    assert solution.exact().is_optimal and solution.exact().objective == relaxed
    assert str(relaxed) in lpkit.proof(solution).text()


@each_case
def test_the_learning_environment(problem, best, relaxed):
    from lpkit.interfaces.gymnasium import PivotEnv

    with pytest.raises(OptionError, match="relaxint"):
        PivotEnv(problem)
    environment, has_ended = PivotEnv(problem, relaxint=True, algorithm="primal"), False
    environment.reset(seed=0)
    while not has_ended:
        _, _, has_ended, _, info = environment.step(0)
    assert info["solution"].objective == relaxed


@each_case
def test_the_command_line(problem, best, relaxed, tmp_path, capsys):
    source, target = str(tmp_path / "in.lp"), str(tmp_path / "out.mps")
    lpkit.write(problem, source)
    assert main(["convert", source, target]) == 0
    assert lpkit.solve(lpkit.read(target)).objective == best
    assert main(["steps", target]) != 0 and "relaxint" in capsys.readouterr().err
    assert main(["steps", target, "--relaxint"]) == 0
    assert str(relaxed) in capsys.readouterr().out.split()  # in the last tableau


@each_case
def test_a_seed_keeps_the_optimum(problem, best, relaxed):
    assert {lpkit.solve(permuted(problem, seed)).objective for seed in range(8)} == {best}


def test_every_condition_enters_the_checksum_and_no_name_does():
    base = replace(PLAIN, integer=[0, 0, 1])
    changes = [{}, {"semicontinuous": [0]}, {"semicontinuous": [1]}]
    changes += [{"sos": [SOS(*given)]} for given in ((1, [0, 1]), (2, [0, 1]), (2, [1, 0]))]
    changes += [{"indicators": [Indicator(*given)]} for given in ((0, 2), (1, 2), (1, 2, 0))]
    assert len({model_checksum(replace(base, **change)) for change in changes}) == len(changes)
    named = (replace(base, sos=[SOS(1, [0], name=name)]) for name in "ab")
    assert len(set(map(model_checksum, named))) == 1
    assert model_checksum(PLAIN).startswith("c6a82b8a63f6c382")  # as in stored studies


def test_algebra_shows_them():
    both = {"semicontinuous": [1], "sos": [SOS(2, [1, 0], name="pair")]}
    document = lpkit.algebra(replace(CASES["indicator"][0], **both))
    for line in ("x1 <= 1 if x3 = 0", "3 <= x2 <= 4 or x2 = 0", "SOS2: x2, x1"):
        assert line in document.text()
    for word in ("if", "or", "SOS2:"):
        assert rf"\mbox{{ {word} }}" in document.latex() and f"{word} <i>" in document.html()
