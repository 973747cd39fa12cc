import io

import matplotlib
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text

import lpkit
from lpkit.study.folder import FIGURES

MODELS = ["builtin/l1fit-small", "builtin/transport-small", "builtin/blending-small"]


@pytest.fixture(scope="module")
def study():
    rules = ["full", "devex", "steepestedge"]
    grid = {"algorithm": "primal", "pricing": rules, "baseline": "full"}
    return lpkit.compare(MODELS, workers=0, progress=False, **grid)


@pytest.mark.parametrize("shift", [None, 50])
def test_a_profile_steps_at_the_ratios_of_the_costs(study, shift):
    ax = Figure().subplots()
    assert study.plot("profile-iterations", ax=ax, shift=shift) is ax.figure
    costs = study.runs.pivot(index="model", columns="strategy", values="iterations") + (shift or 0)
    for line in ax.lines:
        ratios = costs[line.get_label()] / costs.min(axis="columns")
        assert set(ratios) <= set(line.get_xdata())
        assert all((ratios <= x).mean() == share for x, share in line.get_xydata())
    assert len(ax.lines) == 3


@pytest.mark.parametrize("name", FIGURES)
def test_a_figure_obeys_the_settings_and_fits_a_column(study, name):
    cycle = matplotlib.cycler(color=["#112233", "#445566", "#778899"])
    settings = {"figure.figsize": (3.4, 2.5), "font.size": 8, "axes.prop_cycle": cycle}
    with matplotlib.rc_context(settings | {"font.family": "serif"}):
        figure = study.plot(name, labels={"primal devex": r"$\gamma_j$"})
        figure.savefig(file := io.StringIO(), format="svg")
        box = figure.get_tightbbox()
    assert figure.get_figwidth() == 3.4
    assert 0 <= box.x0 < box.x1 <= 3.4 and 0 <= box.y0 < box.y1 <= figure.get_figheight()
    texts = [text for text in figure.findobj(Text) if text.get_text()]
    assert all(6.5 < text.get_fontsize() <= 8 for text in texts)
    assert all(text.get_fontfamily() == ["serif"] for text in texts)
    assert any(text.get_text() == r"$\gamma_j$" and text.get_parse_math() for text in texts)
    assert name == "time-shares" or "#112233" in file.getvalue()


def test_panels_are_chosen(study):
    axes = Figure().subplots(1, 2)
    study.plot("objective-gap", axes, panels=["transport-small", "l1fit-small"], xscale="log")
    assert [ax.get_title() for ax in axes] == ["transport-small", "l1fit-small"]
    assert all("log" in ax.get_xscale() and len(ax.lines) == 3 for ax in axes)
    (ax,) = study.plot("baseline", panels=["primal devex", "iterations"]).axes
    pivots = study.runs.pivot(index="model", columns="strategy", values="iterations")
    assert (
        ax.lines[1].get_xydata().tolist() == pivots[["primal full", "primal devex"]].values.tolist()
    )


@pytest.mark.parametrize(
    ("name", "choices", "message"),
    [
        ("profile", {}, "profile-time"),
        ("ratios", {"shift": 1}, "shift does not apply"),
        ("profile-time", {"shift": -1}, "zero or more"),
        ("profile-time", {"xscale": "ln"}, "linear, log"),
        ("objective", {"panels": ["afiro"]}, "l1fit-small"),
        ("objective", {"ax": Figure().subplots()}, "one for each panel"),
        ("time-shares", {"labels": {"devex": "D"}}, "primal devex"),
    ],
)
def test_a_bad_choice_is_refused(study, name, choices, message):
    with pytest.raises(lpkit.OptionError, match=message):
        study.plot(name, **choices)
