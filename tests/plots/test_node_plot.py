"""The plot of the node log."""

import numpy as np
import pytest
from matplotlib.figure import Figure

import lpkit
from lpkit.plots import logs_figure, read_log
from lpkit.plots.convergence import plot_log
from tests.methods.integer.test_branch_and_cut import knapsacks


@pytest.mark.parametrize("options", [{}, {"cutoff": 1e4}, {"maxtime": 1e-9}], ids=str)
def test_it_draws_the_best_solution_and_the_bound(options, tmp_path):
    solution = lpkit.solve(knapsacks(12), **options)
    solution.log.save(tmp_path / "log.csv")
    saved = read_log(tmp_path / "log.csv")
    for ax in (solution.log.plot(Figure().subplots()), plot_log(saved, Figure().subplots())):
        ax.figure.savefig(tmp_path / "log.svg")
        best, bound = ax.lines
        assert best.get_xdata()[-1] == solution.tree.nodes
        assert best.get_ydata()[-1] == pytest.approx(solution.objective, nan_ok=True)
        assert np.sum(best.get_markevery()) == len(solution.tree.solutions)
        assert not (bound.get_ydata() < solution.objective - 1e-6).any()
    assert len(logs_figure({"tree": saved}, columns=["bound", "gap"]).axes) == 3


def test_an_overlay_shows_the_bound_and_the_gap():
    solution = lpkit.solve(knapsacks(14))
    figure = logs_figure({"search": solution.log.to_frame()}, panels=["objective", "bound", "gap"])
    assert [ax.get_ylabel() for ax in figure.axes] == ["Objective", "Best bound", "Relative gap"]
    assert figure.axes[1].lines[0].get_ydata()[-1] == solution.tree.bound
    assert figure.legends[0].get_texts()[0].get_text() == "search\n(branch and cut)"
