"""Each script of `make figures` runs on small input, and its table says what the figure claims."""

import json
import re
from pathlib import Path

import pandas as pd
import pytest

from experiments import (
    bound_flipping,
    classic_studies,
    common,
    klee_minty,
    manual_examples,
    pivot_rules,
    pricing_rules,
    queue_size,
    warm_starts,
)
from lpkit.core.options import parse_options
from lpkit.study.collections.models import Instance, generate
from tests.oracles import MODELS
from tests.study.sandbox import EXAMPLES, ROOT, offline  # noqa: F401

pytestmark = pytest.mark.slow

SMALL = ["builtin/production-small", "builtin/blending-small"]


def table_of(script, *arguments):
    script.main([*arguments, "--out", "figures"])
    name = script.__name__.removeprefix("experiments.")
    assert Path(f"figures/{name}.png").read_bytes().startswith(b"\x89PNG")
    return pd.read_csv(f"figures/{name}.csv")


def test_make_figures_runs_every_script_that_draws():
    listed = re.search(r"^FIGURES := (.*)", (ROOT / "Makefile").read_text(), re.M)[1].split()
    scripts = {path.stem for path in (ROOT / "experiments").glob("*.py")}
    others = {
        "exact",
        "classic_studies",
        "common",
        "growth",
        "learned_rule",
        "peers",
        "pivot_rules",
    }
    assert set(listed) == scripts - others


def test_the_manuals_examples_give_its_figures():
    table = table_of(manual_examples)
    expected = json.loads((MODELS / "expected_examples.json").read_text())
    for row in table[table.status == "OPTIMAL"].itertuples():
        published = expected[f"{row.model}.mps"]
        assert row.objective == pytest.approx(published["objective"])
        if "warm" in published:
            assert row.iterations == published["warm"]["iterations"] < row.cold_iterations
    assert list(table.model[table.status != "OPTIMAL"]) == ["iis"]
    logs = [Path(f"figures/example-12.{n}.log").read_text() for n in range(1, 9)]
    assert all("Iter" in log for log in logs) and "con1: I_L" in logs[6]


def test_pricing_rules(capsys):
    table = table_of(pricing_rules, *SMALL)
    assert len(table) == 2 * 9 and table.pivots.nunique() > 4
    assert "2 generated models" in capsys.readouterr().out


def test_pivot_rules_ranks_every_name():
    table = table_of(pivot_rules, *SMALL, "--workers", "0").set_index("strategy")
    assert len(table) == 17 + 11 + 2 * 4 and (table.solved == 2).all()
    assert table.pivots["primal steepestedge"] < 1 < table.pivots["primal randomedge"]


def test_a_queue_of_one_takes_more_pivots():
    pivots = table_of(queue_size, *SMALL).groupby("strategy").pivots.sum()
    assert pivots["1"] > pivots["100"]


def test_bound_flipping_falls_back_on_generated_models(capsys):
    table = table_of(bound_flipping)
    assert "not Netlib" in capsys.readouterr().err and table.model.str.contains("generated").all()
    pivots = table[table.model.str.startswith("transport")].groupby("strategy").pivots.sum()
    assert pivots["boundflipping"] < pivots["harris"]


def test_warm_starts_take_fewer_pivots():
    table = table_of(warm_starts, SMALL[0])
    assert list(table.status) == ["OPTIMAL"] and table.warm[0] < table.cold[0] / 2


def test_dantzigs_rule_visits_every_vertex_of_the_cube():
    table = table_of(klee_minty, "--largest", "5")
    assert list(table.pivots[table.strategy == "Dantzig"]) == [3, 7, 15, 31]


def test_the_classic_studies_set_each_variant_against_the_default():
    for algorithm, option, values in classic_studies.STUDIES.values():
        assert all(parse_options({"algorithm": algorithm, option: it}) for it in values)
    models = (*SMALL, "builtin/transport-small")
    table = table_of(classic_studies, *models, "--workers", "0", "--only", "updates")
    assert (table["solved"] == 3).all() and (table["verdict"] != "untested").all()
    updates = table.query("study == 'updates' and measure == 'iterations'")
    assert list(updates["paired_ratio"]) == pytest.approx([1, 1], abs=0.1)


def test_ratios_are_geometric_means():
    runs = pd.DataFrame({"strategy": list("abab"), "pivots": [1, 2, 10, 80], "work": [4, 1, 9, 9]})
    ratios = common.relative_to(runs.assign(model=list("mmnn")), "a")
    assert list(ratios.loc["b", ["pivots", "work"]]) == pytest.approx([4, 0.5])


@pytest.mark.parametrize(("objective", "options"), [(1.0, {}), (None, {"maxiter": 1})])
def test_a_wrong_or_unfinished_run_ends_the_experiment(objective, options):
    model = Instance("toy", generate("production-small"), objective=objective)
    with pytest.raises(SystemExit, match="not its answer"):
        common.checked_solve(model, **options)
