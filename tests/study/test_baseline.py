import re
from pathlib import Path

import pytest

import lpkit
from lpkit.cli import main
from lpkit.study import Study
from lpkit.study.grid import label_of
from tests.study.own_rules import Plain
from tests.study.sandbox import EXAMPLES

DIET = EXAMPLES / "diet.mps"
LABELS = ["primal full", "primal devex", "dual devex", "primal Plain()", "interiorpoint kkt=qmr"]


@pytest.mark.parametrize(
    ("baseline", "index"),
    [("Dantzig", 0), ("primal devex", 1), ("dual", 2), (Plain, 3), ("Plain", 3), ("ip qmr", 4)],
)
def test_a_baseline_is_named_as_briefly_as_will_do(baseline, index):
    assert label_of(baseline, LABELS) == LABELS[index]


@pytest.mark.parametrize(
    ("baseline", "message"),
    [("devex", "fits several strategies: primal devex, dual devex"), ("dev", "none"), (7, "none")],
)
def test_a_bad_baseline_is_refused_before_any_run(baseline, message):
    with pytest.raises(lpkit.OptionError, match=message):
        lpkit.compare(DIET, pricing="devex", baseline=baseline, out="out", workers=0)
    assert not Path("out").exists()


def test_the_scatter_plot_has_each_run_at_its_costs():
    models = ["builtin/l1fit-small", "builtin/transport-small", DIET]
    grid = {"algorithm": "dual", "pricing": "full", "maxiter": [9999, 20], "workers": 0}
    study = lpkit.compare(models, baseline="maxiter=9999", **grid)
    _, solved, unsolved = study.plot("baseline").axes[1].lines
    pivots = study.runs["iterations"].tolist()
    assert solved.get_xydata().tolist() == [pivots[4:]]
    assert list(unsolved.get_xdata()) == pivots[0:4:2] and min(unsolved.get_ydata()) > max(pivots)


def test_the_command_takes_a_baseline_and_a_stored_study_another(capsys):
    words = ["compare", str(DIET), "--pricing", "devex", "--workers", "0", "--figures", "svg"]
    assert main([*words, "--baseline", "dual"]) == 0 and Path("results/baseline.svg").exists()
    assert re.search(r"\nprimal devex +dual devex +time", capsys.readouterr().out)
    assert re.search(
        r"\ndual devex +primal devex +time", str(Study.load("results", baseline="primal"))
    )
    Study.load("results").save("results", figures=[])
    assert not Path("results/baseline.svg").exists()
