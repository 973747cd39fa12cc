import io

import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

from lpkit.plots.comparison import profile_figure
from lpkit.plots.convergence import convergence_figure, plot_log
from lpkit.plots.style import series_style


def log(algorithms, phases, objectives):
    frame = pd.DataFrame({"algorithm": list(algorithms), "phase": phases, "objective": objectives})
    return frame.assign(iteration=frame.index + 1)


def drawn(line):
    return [(x, y) for x, y in line.get_xydata() if not np.isnan(y)]


def test_a_profile_counts_unsolved_models_against_a_strategy():
    costs = pd.DataFrame({"a": [1, 4, np.inf, np.inf], "b": [3, 2, 5, np.inf]})
    lines = profile_figure(costs, "time", "title").axes[0].lines
    for line, expected in zip(lines, ([0.25, 0.5, 0.5], [0.5, 0.5, 0.75]), strict=True):
        shares = dict(drawn(line))
        assert [shares[max(x for x in shares if x <= at)] for at in (1, 2, 3)] == expected


def test_a_profile_of_nothing_solved_lies_flat():
    figure = profile_figure(pd.DataFrame({"a": [np.inf]}), "time", "title")
    figure.savefig(io.BytesIO())
    assert set(figure.axes[0].lines[0].get_ydata()) == {0}


def test_each_phase_of_a_log_has_its_own_scale():
    ax = Figure().subplots()
    assert plot_log(log("PPPPD", [1, 1, 2, 2, 2], [9, 4, -10, -30, -29]), ax) is ax
    assert [drawn(line) for line in ax.lines] == [[(3, -10), (4, -30)], [(5, -29)]]
    assert drawn(ax.figure.axes[1].lines[0]) == [(1, 9), (2, 4)]
    labels = [text.get_text() for text in ax.get_legend().get_texts()]
    assert labels == ["Primal, phase 1", "Primal, phase 2", "Dual, phase 2"]


@pytest.mark.parametrize(("phases", "label"), [([1], "Infeasibility"), ([], "Objective")])
def test_short_logs(phases, label):
    matplotlib.use("agg")
    ax = plot_log(log("D" * len(phases), phases, phases))
    assert (ax.get_ylabel(), len(ax.lines)) == (label, len(phases))
    matplotlib.pyplot.close(ax.figure)


def test_convergence_shows_phase_2_and_keeps_each_strategys_style():
    logs = {"model": {"failed": None, "good": log("PPP", [1, 2, 2], [99, 30, 10])}}
    (line,) = convergence_figure(logs).axes[0].lines
    assert drawn(line) == [(2, 30), (3, 10)]
    assert line.get_color() == series_style(1)["color"]
    (line,) = convergence_figure(logs, {"model": 10}).axes[0].lines
    assert drawn(line) == [(2, 2), (3, 1e-9)]


def test_names_stay_text_and_global_settings_stay_put():
    before, names = dict(matplotlib.rcParams), [r"$\oops{$", "_hidden"]
    logs = {names[0]: dict.fromkeys(names, log("PP", [2, 2], [2, 1]))}
    costs = pd.DataFrame(1.0, [0], names)
    for figure in (convergence_figure(logs), profile_figure(costs, names[0], names[0])):
        figure.savefig(io.BytesIO())
        assert [text.get_text() for text in figure.legends[0].get_texts()] == names
    assert dict(matplotlib.rcParams) == before
