"""A parameter is chosen on some models and judged on the others."""

import numpy as np
import pytest
from scipy import stats

import lpkit
from lpkit.study import sweep
from lpkit.study.collections.models import generate

NAMES = [f"{kind}-small" for kind in ("production", "blending", "transport", "l1fit")]
MODELS = [f"builtin/{name}" for name in NAMES]


def with_queue(size):
    return {"algorithm": "primal", "queuesize": size}


def test_the_choice_is_the_tuning_models_and_the_test_has_only_the_others():
    result = sweep(MODELS, with_queue, [1, 50, 5], workers=0)
    names = sorted(NAMES, key=lambda name: generate(name).A.nnz)
    for half, own in (("tuning", names[::2]), ("test", names[1::2])):
        pivots = [
            [lpkit.solve(generate(name), **with_queue(size)).iterations for name in own]
            for size in (1, 50, 5)
        ]
        means = stats.gmean(np.add(pivots, 10), axis=1) - 10
        assert result.table[half].tolist() == pytest.approx(means / means[0])
    assert result.best == result.table["tuning"].idxmin() != 1
    assert set(result.test.runs["model"]) == set(names[1::2])
    assert set(result.test.runs["strategy"]) == {"value 1", f"value {result.best}"}
    tuning, _, chosen = result.plot(xscale="log").axes[0].lines
    assert list(tuning.get_xdata()) == [1, 5, 50] and chosen.get_xdata()[0] == result.best


def test_an_option_holds_for_every_value():
    rules = ["full", "devex"]
    result = sweep(MODELS[:2], lambda rule: {"pricing": rule}, rules, algorithm="primal", workers=0)
    assert result.study.runs["algorithm"].tolist() == ["primal"] * 4


def test_values_may_be_names():
    result = sweep(MODELS[:2], lambda rule: {"pricing": rule}, ["full", "devex"], workers=0)
    assert [it.get_text() for it in result.plot().axes[0].get_xticklabels()] == ["full", "devex"]


@pytest.mark.parametrize(
    ("models", "values", "measure", "cause"),
    [
        (MODELS, [1], "time", "two or more values"),
        (MODELS, [1, 1, 2], "time", "all different"),
        (MODELS, [1, 2], "work", "measure must be"),
        (MODELS[:1], [1, 2], "time", "two models"),
    ],
)
def test_a_sweep_that_cannot_answer_is_refused(models, values, measure, cause):
    with pytest.raises(lpkit.OptionError, match=cause):
        sweep(models, with_queue, values, measure=measure, workers=0)
