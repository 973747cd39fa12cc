"""The experiment runs on small input, and its fit improves on the rule that it starts from."""

import numpy as np
import pandas as pd
import pytest

import lpkit
from experiments import learned_rule
from lpkit.interfaces.gymnasium import LinearRule

pytestmark = pytest.mark.slow


def test_every_rule_is_run_on_every_test_model(tmp_path, capsys):
    quick = ["--generations", "1", "--tests", "1", "--algorithm", "dual"]
    learned_rule.main(["builtin/production-small", *quick, "--out", str(tmp_path)])
    table = pd.read_csv(tmp_path / "learned_rule.csv")
    assert table.groupby("test_set", sort=False).model.nunique().tolist() == [4, 4, 2, 1]
    assert table.strategy.tolist() == ["Dantzig", "Devex", "steepest edge", "learned"] * 11
    assert capsys.readouterr().out.count("Fewer pivots than Devex on") == 4


def test_a_short_fit_beats_dantzigs_rule_on_unseen_models():
    learned = LinearRule(learned_rule.fit("primal", 4, seed=1, population=16), "devex")
    first = learned_rule.FIRST_TEST_SEED
    models = learned_rule.generated(learned_rule.FITTED, 1, range(first, first + 10))
    pivots = [
        [
            lpkit.solve(model.problem, algorithm="primal", pricing=rule).iterations
            for model in models
        ]
        for rule in (learned, "full")
    ]
    assert np.log(pivots[0]).mean() < np.log(pivots[1]).mean()


def test_the_interval_is_students_on_the_logarithms():
    runs = pd.DataFrame(
        {
            "model": list("aabbcc"),
            "strategy": ["Devex", "learned"] * 3,
            "pivots": [9, 6, 8, 8, 8, 12],
        }
    )
    high = np.exp(4.3027 * np.log(1.5) / np.sqrt(3))  # the quantile for 2 degrees of freedom
    assert learned_rule.against_devex(runs) == (
        "Fewer pivots than Devex on 1 of 3, more on 1. "
        f"The 95% interval of the ratio is {1 / high:.2f} to {high:.2f}."
    )


def test_a_fit_needs_a_generation(capsys):
    with pytest.raises(SystemExit):
        learned_rule.main(["--generations", "0"])
    assert "at least 1" in capsys.readouterr().err
