import json
import os
import signal

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot

import lpkit
from lpkit.cli import main
from lpkit.methods.decomposition import blocks as bundling
from lpkit.methods.decomposition import generation, master, subproblems
from lpkit.study.generators import company, multicommodity
from tests.methods.decomposition.angular import (
    angular_problem,
    elastic,
    linked_networks,
    sharing_problem,
)
from tests.oracles import (
    EXAMPLES,
    assert_feasible,
    assert_proved,
    collection_file,
    example,
    highs_verdict,
    rescaled,
)

BLOCKS = EXAMPLES / "multicommodity_blocks.csv"


def decomposed(problem, **options):
    return lpkit.solve(problem, algorithm="decomp", **options)


def lines_of(solution):
    return [line for line in solution.log if line.algorithm == "DW"]


def was_helped(solution):
    return "simplex_takes_over" in solution.recovery


def assert_right(problem, solution):
    status, optimum = highs_verdict(problem)
    assert solution.status == status
    assert_proved(problem, solution)
    if status == "OPTIMAL":
        assert solution.objective == pytest.approx(optimum, rel=1e-7, abs=1e-6)
        sign = 1 if problem.sense == "min" else -1
        for line in lines_of(solution):
            slack = 1e-6 * (1 + abs(optimum))
            assert line.phase == 1 or sign * (line.bound - optimum) <= slack
            assert line.phase == 1 or sign * (optimum - line.objective) <= slack


def test_multicommodity_with_its_blocks_in_every_form():
    problem, frame = example("multicommodity"), pd.read_csv(BLOCKS)
    named = {row: f"commodity {block}" for row, block in frame.to_numpy()}
    for blocks in (BLOCKS, frame, named):
        solution = lpkit.solve(problem, blocks=blocks)
        assert_right(problem, solution)
        last = lines_of(solution)[-1]
        assert (last.bound, last.objective) == pytest.approx((150, 150))
        assert (solution.algorithm, solution.iterations) == ("decomp", last.iteration)
        assert "2 blocks" in solution.notes[0] and not was_helped(solution)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"smoothing": 0},
        {"smoothing": 0.9, "nblocks": 2},
        {"decomp_subprob": "algorithm=dual", "decomp_master": {"presolver": "moderate"}},
    ],
)
def test_column_generation_reaches_every_verdict_by_itself(options):
    verdicts = set()
    for seed in range(50):
        problem, blocks = angular_problem(seed)
        solution = decomposed(problem, blocks=blocks, presolver="none", **options)
        assert_right(problem, solution)
        assert not was_helped(solution)
        verdicts.add(solution.status)
    assert verdicts == {"OPTIMAL", "INFEASIBLE", "UNBOUNDED"}


@pytest.mark.parametrize("make", [angular_problem, linked_networks])
def test_opened_blocks_bundles_and_networks_reach_every_verdict(make, monkeypatch):
    monkeypatch.setattr(master, "FEWEST_PRICES", 0)
    monkeypatch.setattr(subproblems, "SMALLEST_NETWORK", 0)
    verdicts, opened = set(), 0
    for seed in range(40):
        monkeypatch.setattr(bundling, "BUNDLES", 1 + seed % 3)
        problem, blocks = make(seed)
        solution = decomposed(problem, blocks=blocks, presolver="none")
        assert_right(problem, solution)
        assert not was_helped(solution)
        verdicts.add(solution.status)
        opened += any("opened" in note for note in solution.notes)
    assert verdicts == {"OPTIMAL", "INFEASIBLE", "UNBOUNDED"} and opened >= 5


def test_opening_blocks_saves_iterations_and_is_told_of():
    problem = multicommodity(6, 6, 1)
    opened, plain = decomposed(problem), decomposed(problem, textbook=True)
    for solution in (opened, plain, decomposed(problem, decomp_master="algorithm=interiorpoint")):
        assert_right(problem, solution)
        assert not was_helped(solution)
    assert "opened 6 blocks" in opened.notes[1] and len(plain.notes) == 1
    assert opened.iterations < 0.7 * plain.iterations


def test_the_crossover_starts_from_the_bases_of_the_blocks():
    solution = decomposed(problem := company(4, 6, 6, 2, seed=1))
    assert_right(problem, solution)
    assert (
        "4 blocks, the largest with 48 rows; 2 linking" in solution.notes[0]
        and solution.iterations2 < 5
    )


def test_auto_takes_inequalities_as_linking_rows_before_equations():
    assert "has 6 blocks" in decomposed(multicommodity(10, 6, 1), maxiter=1).notes[0]


@pytest.mark.parametrize("method", ["user", "auto", "network", "concomp"])
def test_every_method_agrees_with_highs_after_presolve(method):
    for seed in range(100, 130):
        problem, blocks = angular_problem(seed)
        if method == "user":
            assert_right(problem, decomposed(problem, blocks=blocks, presolver="aggressive"))
        else:
            problem = rescaled(problem, seed)
            assert_right(problem, decomposed(problem, method=method))


def test_values_and_duals_are_optimal_without_the_crossover():
    problem = sharing_problem()
    solution, vertex = decomposed(problem, crossover=False), lpkit.solve(problem)
    assert (solution.status, solution.iterations2) == ("OPTIMAL", 0)
    assert solution.x == pytest.approx(vertex.x, abs=1e-5)
    assert solution.duals == pytest.approx(vertex.duals, abs=1e-5)


@pytest.mark.parametrize(("name", "blocks"), [("ken-07", 49), ("pds-02", 11)])
def test_it_finds_the_commodities(name, blocks):
    problem = lpkit.read(collection_file(name, "kennington"))
    solution = decomposed(problem)
    assert_right(problem, solution)
    assert f"has {blocks} blocks" in solution.notes[0] and not was_helped(solution)


def test_auto_finds_shuffled_blocks_and_nblocks_merges_them():
    problem = rescaled(sharing_problem(links=4), 1)
    assert "6 blocks, the largest with 6 rows; 4 linking" in decomposed(problem).notes[0]
    assert "3 blocks, the largest with 12 rows" in decomposed(problem, nblocks=3).notes[0]
    assert "whole model" in decomposed(problem, method="concomp").notes[1]
    assert "6 blocks" in decomposed(sharing_problem(links=0), method="concomp").notes[0]


def test_smoothing_saves_iterations_where_the_duals_oscillate():
    problem = lpkit.read(collection_file("ken-11", "kennington"))
    plain = decomposed(problem, nblocks=1, smoothing=0)
    assert decomposed(problem, nblocks=1).iterations < 0.8 * plain.iterations


def test_idle_proposals_are_dropped(monkeypatch):
    monkeypatch.setattr(master, "PROPOSALS_PER_ROW", 1)
    monkeypatch.setattr(master, "PATIENCE", 2)
    solution = decomposed(problem := sharing_problem())
    assert_right(problem, solution)
    assert np.diff([line.columns for line in lines_of(solution)]).min() < 0


@pytest.mark.parametrize(
    ("gap", "status"), [({"relobjgap": 0.05}, "OPTIMAL_RGAP"), ({"absobjgap": 1}, "OPTIMAL_AGAP")]
)
def test_a_wide_gap_ends_column_generation_early(gap, status):
    problem = sharing_problem()
    early, finished = decomposed(problem, crossover=False, **gap), decomposed(problem, **gap)
    assert early.status == status and early.iterations < decomposed(problem).iterations
    assert_feasible(problem, early.x)
    assert_right(problem, finished)
    assert was_helped(finished)


def test_a_stall_is_handed_to_the_simplex_and_told(monkeypatch):
    monkeypatch.setattr(generation, "STALL_ITERATIONS", 1)
    solution = decomposed(problem := sharing_problem())
    assert_right(problem, solution)
    assert solution.recovery == ["simplex_takes_over"]


def test_a_model_that_presolve_solves_tells_how_to_decompose_it():
    problem = example("multicommodity")
    assert "presolver=none" in decomposed(problem).notes[0]
    assert lines_of(decomposed(problem, presolver="none"))[-1].objective == pytest.approx(150)


def test_limits_and_interrupts():
    problem = sharing_problem()
    limited = decomposed(problem, maxiter=5)
    assert (limited.status, limited.iterations) == ("ITERATION_LIMIT_REACHED", 5)
    assert_feasible(problem, limited.x)
    assert limited.objective == pytest.approx(lines_of(limited)[-1].objective)
    for threads in (1, 2):
        assert decomposed(problem, maxtime=1e-9, nthreads=threads).status == "TIME_LIMIT_REACHED"
    stopped = decomposed(problem, callback=lambda progress: os.kill(os.getpid(), signal.SIGINT))
    assert (stopped.status, stopped.iterations) == ("ABORTED", 1)


@pytest.mark.parametrize("inner", ["algorithm=interiorpoint", "basis=slack"])
def test_a_limit_inside_the_master_leaves_the_last_mix(inner, monkeypatch):
    has_mix, solve = [], master.Master.solve
    monkeypatch.setattr(master.Master, "solve", lambda self, _: solve(self, lambda: any(has_mix)))
    solution = decomposed(
        problem := multicommodity(6, 6, 1),
        decomp_master=inner,
        callback=lambda line: has_mix.append(line.phase == 2),
    )
    assert solution.status == "TIME_LIMIT_REACHED"
    assert_feasible(problem, solution.x)
    assert solution.objective == pytest.approx(lines_of(solution)[-1].objective)


def test_a_gap_is_claimed_only_if_the_duals_prove_it():
    """A penalty of 1e12 turns the rounding of the values into an error of the bound."""
    problem, blocks = linked_networks(315)
    solution = decomposed(elastic(problem, 1e12), blocks=blocks, presolver="none", crossover=False)
    assert solution.status == "OPTIMAL"
    assert solution.objective == pytest.approx(highs_verdict(problem)[1], abs=1e-6)


def test_the_verdict_on_the_dual_is_told_as_that():
    unbounded = lpkit.Problem([-1, -1], [[1, -1], [2, -3]], -np.inf, [1, 1])
    solution = decomposed(unbounded, dualize="on", presolver="none")
    assert_right(unbounded, solution)
    assert "original_model" in solution.recovery


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "user"}, "needs blocks"),
        ({"method": "auto", "blocks": BLOCKS}, "takes no blocks"),
        ({"dualize": "on", "blocks": BLOCKS}, "dualize"),
        ({"decomp_master": "maxiter=3"}, "in decomp_master: maxiter cannot"),
        ({"decomp_subprob": {"algorithm": "decomp"}}, "in decomp_subprob: algorithm must"),
        ({"decomp_subprob": "algorithm=dual pricing=hybrid"}, "needs algorithm=primal"),
        ({"decomp_master": "dual"}, "must be options"),
        ({"executor": 4}, "executor"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(lpkit.OptionError, match=message):
        decomposed(example("multicommodity"), **options)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("bal_1_1,0\nbal_1_2,1", "line 3: the variable '.+' is in two blocks"),
        ("bal_1_1,0\nnone,1", "line 3: the model has no row 'none'"),
        ("bal_1_1,first", "line 2: the block 'first' is not a number"),
        ("bal_1_1,0\nbal_1_1,1", "line 3: .* another block on line 2"),
        (",1", "line 2: the block 1 has no row"),
        ("bal_1_1,.", "no row is given a block"),
    ],
)
def test_bad_blocks(tmp_path, rows, message):
    (tmp_path / "blocks.csv").write_text(f"_ROW_,_BLOCK_\n{rows}\n")
    with pytest.raises(lpkit.DataError, match=f"blocks.csv.*{message}"):
        decomposed(example("multicommodity"), blocks=tmp_path / "blocks.csv")


def test_a_missing_block_is_a_linking_row():
    frame = pd.read_csv(BLOCKS).astype({"_BLOCK_": float})
    frame.loc[0, "_BLOCK_"] = np.nan
    assert "8 linking rows" in decomposed(example("multicommodity"), blocks=frame).notes[0]
    unused = lpkit.solve(example("multicommodity"), algorithm="dual", blocks=frame)
    assert "blocks has no effect" in unused.notes[0]


def test_the_command_line(capsys):
    words = ["solve", str(EXAMPLES / "multicommodity.mps"), "--blocks", str(BLOCKS)]
    assert main([*words, "--decomp-subprob", "algorithm=network", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["objective"] == pytest.approx(150)
    assert main(words) == 0
    assert "Best Bound  Master Objective" in capsys.readouterr().out


def test_the_plot_shows_the_objective_and_the_bound():
    solution = decomposed(sharing_problem())
    ax, lines = solution.log.plot(), [line for line in lines_of(solution) if line.phase == 2]
    assert list(ax.lines[0].get_ydata()) == [line.objective for line in lines]
    assert list(ax.lines[1].get_ydata()) == [line.bound for line in lines]
    pyplot.close(ax.figure)
