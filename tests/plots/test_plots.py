import io
import re

import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

from lpkit.plots import logs_figure
from lpkit.plots.comparison import plot_profile
from lpkit.plots.convergence import plot_convergence, plot_log
from lpkit.plots.style import series_style


def log(algorithms, phases, objectives):
    frame = pd.DataFrame({"algorithm": list(algorithms), "phase": phases, "objective": objectives})
    return frame.assign(iteration=frame.index + 1)


def drawn(line):
    return [(x, y) for x, y in line.get_xydata() if not np.isnan(y)]


def test_a_profile_counts_unsolved_models_against_a_strategy():
    costs = pd.DataFrame({"a": [1, 4, np.inf, np.inf], "b": [3, 2, 5, np.inf]})
    lines = plot_profile(costs, "time", "title").lines
    for line, expected in zip(lines, ([0.25, 0.5, 0.5], [0.5, 0.5, 0.75]), strict=True):
        shares = dict(drawn(line))
        assert [shares[max(x for x in shares if x <= at)] for at in (1, 2, 3)] == expected


def test_a_profile_of_nothing_solved_lies_flat():
    figure = plot_profile(pd.DataFrame({"a": [np.inf]}), "time", "title").figure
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
    (line,) = plot_convergence(logs)[0].lines
    assert drawn(line) == [(2, 30), (3, 10)]
    assert line.get_color() == series_style(1)["color"]
    (line,) = plot_convergence(logs, {"model": 10})[0].lines
    assert drawn(line) == [(2, 2), (3, 1e-9)]


def test_names_stay_text_and_global_settings_stay_put():
    before, names = dict(matplotlib.rcParams), [r"$\oops{$", "_hidden"]
    logs = {names[0]: dict.fromkeys(names, log("PP", [2, 2], [2, 1]))}
    costs = pd.DataFrame(1.0, [0], names)
    for ax in (plot_convergence(logs)[0], plot_profile(costs, names[0], names[0])):
        with matplotlib.rc_context({"svg.fonttype": "none"}):
            ax.figure.savefig(file := io.StringIO(), format="svg")
        assert all(f">{name}</text>" in file.getvalue() for name in names)
    assert dict(matplotlib.rcParams) == before


def test_the_phases_1_of_two_methods_share_no_axis():
    ax = plot_log(log("DDPP", [1, 1, 1, 1], [9, 4, 700, 0]), Figure().subplots())
    assert [drawn(line) for it in ax.figure.axes for line in it.lines[:1]] == [
        [(1, 9), (2, 4)],
        [(3, 700), (4, 0)],
    ]


@pytest.mark.parametrize("suffix", ["pdf", pytest.param("eps", marks=pytest.mark.slow)])
def test_a_figures_own_savefig_embeds_no_type_3_font(suffix):
    matplotlib.use("agg")
    frame = log("PP", [2, 2], [2, 1])
    for figure in (logs_figure({"a": frame}, title="$x^2$"), plot_log(frame).figure):
        figure.savefig(file := io.BytesIO(), format=suffix)
        assert re.search(rb"/FontFile2|/FontType 42", file.getvalue())
        assert not re.search(rb"/Type3|/FontType 3", file.getvalue())
        matplotlib.pyplot.close(figure)
