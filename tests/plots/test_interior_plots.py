import io

import matplotlib
import pandas as pd
import pytest
from matplotlib.figure import Figure

import lpkit
from lpkit.plots.convergence import plot_log
from lpkit.plots.interior import MEASURES
from tests.study.sandbox import EXAMPLES


def oil_log(**options):
    oil = lpkit.read(EXAMPLES / "oil.mps")
    return lpkit.solve(oil, algorithm="ip", presolver="none", **options).log


@pytest.mark.parametrize(
    ("options", "panels"), [({}, 3), ({"crossover": False}, 3), ({"kkt": "direct"}, 2)]
)
def test_the_measures_are_drawn_above_the_steps_and_qmr(options, panels):
    matplotlib.use("agg")
    log = oil_log(**options)
    ax, lines = log.plot(), log.to_frame().query("algorithm == 'IP'")
    ax.figure.savefig(io.BytesIO())
    assert (ax.get_yscale(), len(ax.figure.axes)) == ("log", panels)
    assert list(ax.lines[0].get_ydata()) == list(lines.complement)
    assert list(ax.figure.axes[1].lines[1].get_ydata()[1:]) == list(lines.dual_step[1:])
    matplotlib.pyplot.close(ax.figure)


def test_given_axes_get_the_measures_and_the_sequel_in_words():
    frame = pd.DataFrame(dict.fromkeys(MEASURES, (1.0, 0.0))).assign(
        algorithm="IP", iteration=[0, 1], bound_infeasibility=0.0
    )
    later = pd.DataFrame({"algorithm": ["DC", "DC", "PC", "P", "D", "D"]})
    ax = Figure().subplots()
    assert plot_log(pd.concat([frame, later]), ax) is ax and ax.figure.axes == [ax]
    title = "Followed by dual pushes: 2, primal pushes: 1, simplex iterations: 2"
    assert ax.get_title().split() == title.split()
    assert list(ax.lines[0].get_ydata()) == [1, 1e-16]
    assert ax.lines[3].get_label() == "Bound infeasibility: 0"
