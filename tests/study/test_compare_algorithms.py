import functools

import pandas as pd
import pytest

import lpkit
from lpkit.study.report.text import disagreements
from lpkit.study.running.provenance import strategy_checksum
from tests.study.sandbox import EXAMPLES

compare = functools.partial(lpkit.compare, workers=0)
MODEL = "builtin/production-small"


def test_an_option_multiplies_only_the_algorithms_that_use_it(tmp_path):
    study = compare(MODEL, algorithm=["dual", "ip"], kkt=["qmr", "direct"])
    assert list(study.runs.strategy) == [
        *("dual full", "dual devex", "dual steepestedge"),
        *("interiorpoint kkt=qmr", "interiorpoint kkt=direct"),
    ]
    assert set(study.runs.outcome) == {"solved"} and "no effect" not in "".join(study.runs.notes)
    per_pivot = study.ranking().pivot_time
    assert per_pivot["dual full"] > 0 and per_pivot.isna().sum() == 2
    assert "not pivots" in str(study) and "Left to the simplex" not in str(study)
    assert len(study.save(tmp_path)) == 15


def test_an_interior_option_chooses_the_interior_point():
    study = compare(MODEL, crossover=[True, False])
    assert list(study.runs.algorithm) == ["interiorpoint"] * 2
    assert set(study.runs.outcome) == {"solved"} and study.runs.iterations2[1] == 0
    gaps = study.plot("objective-gap")
    assert [len(line.get_xdata()) - 1 for line in gaps.axes[0].lines] == list(study.runs.iterations)


def test_an_option_that_no_algorithm_uses_is_reported():
    study = compare(MODEL, algorithm="dual", pricing="devex", kkt=["qmr", "direct"])
    assert len(study.runs) == 1 and "Left out kkt: it has no effect on dual." in study.notes


def test_a_run_that_the_simplex_finished_is_named():
    hopeless = lpkit.kkt.QMR("diagonal", maxiter=1)
    study = compare([MODEL, EXAMPLES / "diet.mps"], kkt=hopeless)
    assert study.runs.objective[1] == pytest.approx(12.081337881)
    assert "Left to the simplex by interiorpoint: production-small" in str(study)


def test_the_network_simplex_is_drawn_through_to_the_simplex_that_follows():
    study = compare(["builtin/multicommodity-small", EXAMPLES / "flow.mps"], algorithm="network")
    assert set(study.runs.outcome) == {"solved"}
    assert "leave out those of the simplex that follows" in str(study)
    for ax in study.plot("objective").axes:
        assert list(ax.lines[0].get_xdata()) == sorted(ax.lines[0].get_xdata())


def test_queue_sizes_multiply_partial_pricing_alone():
    study = compare(MODEL, algorithm="primal", pricing=["partial", "devex"], queuesize=[1, 9])
    assert list(study.runs.strategy) == [
        *("primal partial queuesize=1", "primal partial queuesize=9", "primal devex")
    ]
    assert set(study.runs.outcome) == {"solved"} and study.runs.work[0] != study.runs.work[1]
    assert list(compare(MODEL, queuesize=[1, 9]).runs.pricing) == ["partial"] * 4


def test_a_frame_a_dictionary_and_a_basis_are_each_one_value():
    blocks = pd.read_csv(EXAMPLES / "multicommodity_blocks.csv")
    frame = lpkit.to_frame(lpkit.read(EXAMPLES / "multicommodity.mps"))
    study = compare(frame, blocks=blocks, decomp_master={"algorithm": "dual"})
    assert list(study.runs.objective) == pytest.approx([150])

    diet = lpkit.read(EXAMPLES / "diet.mps")
    first = lpkit.solve(diet)
    for start in (
        {"start": first.basis()},
        {"primalin": first.primalout(), "dualin": first.dualout()},
    ):
        assert list(compare(diet, pricing="devex", **start).runs.iterations) == [0, 0]


def test_a_change_deep_in_a_frame_makes_another_strategy():
    blocks = pd.DataFrame({"_ROW_": range(200), "_BLOCK_": 1})
    before = strategy_checksum({"blocks": blocks})
    blocks.loc[100, "_BLOCK_"] = 2
    assert strategy_checksum({"blocks": blocks}) != before


def test_the_search_for_a_conflict_may_find_a_model_feasible():
    study = compare([MODEL, EXAMPLES / "iis.mps"], pricing="devex", iis=True)
    assert list(study.runs.status) == ["FEASIBLE"] * 2 + ["INFEASIBLE"] * 2
    assert set(study.runs.outcome) == {"solved"} and not disagreements(study.runs)


def test_runs_do_not_write_over_one_data_set(tmp_path):
    with pytest.raises(lpkit.OptionError, match="pout is for one solve"):
        compare(MODEL, pout=tmp_path / "variables.csv")


def test_a_hand_over_is_reported_from_the_runs_and_from_a_file_without_that_column(tmp_path):
    models = {"iis": lpkit.example("iis")}
    options = {"algorithm": "ip", "presolver": "none", "workers": 0, "progress": False}
    study = lpkit.compare(models, out=tmp_path, **options)
    assert study.runs.recovery.tolist() == ["simplex_takes_over"]
    file = tmp_path / "study.jsonl"
    file.write_text(file.read_text().replace('"recovery":"simplex_takes_over",', ""))
    assert "recovery" not in file.read_text()
    for each in (study, lpkit.study.Study.load(file)):
        assert "Left to the simplex by interiorpoint: iis" in str(each)
