from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import lpkit
from lpkit.cli import main
from lpkit.plots import logs_figure, read_log
from lpkit.solver.solution import IterationLog
from lpkit.study.collections.models import generate
from tests.study.sandbox import EXAMPLES, offline  # noqa: F401

SAMPLE = Path(__file__).with_name("log-1.csv")
ALGORITHMS = ["primal", "dual", "ip", "network"]


@pytest.fixture(scope="module")
def solutions():
    problem = generate("multicommodity-small")
    return {name: lpkit.solve(problem, algorithm=name) for name in ALGORITHMS}


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_log_comes_back_as_it_was(solutions, algorithm):
    log = solutions[algorithm].log
    log.save("log.csv")
    frame = log.to_frame().fillna({"entering": "", "leaving": ""})
    pd.testing.assert_frame_equal(read_log("log.csv"), frame, check_exact=True)
    assert log.plot(Figure().subplots()).lines


def test_names_stay_text():
    names = ["=1+1", "'=2", "NA", "007", 'a,"b"', "ü"]
    problem = lpkit.Problem(-np.ones(6), np.eye(6), -np.inf, 1, var_names=names)
    lpkit.solve(problem, algorithm="primal", textbook=True).log.save("log.csv")
    assert ",'=1+1," in Path("log.csv").read_text(encoding="utf-8")
    assert set(read_log("log.csv")["entering"]) == {*names, ""}


def test_a_log_of_version_1_opens_however_it_was_saved():
    log, text = read_log(SAMPLE), SAMPLE.read_text()
    assert log["algorithm"][0] == "IP" and log["objective"].iloc[-1] == pytest.approx(12.081337881)
    for content in (
        text.encode("utf-8-sig"),
        f"sep=,\nMy log\n\n{text.replace('IP', 'ip')}".encode(),
        text.replace(",", "\t").encode("utf-16"),
        text.replace(",", ";").replace(".", ",").encode(),
        (text.replace("\n", "\r") + "\r,,,\r").encode(),
    ):
        Path("log.csv").write_bytes(content)
        pd.testing.assert_frame_equal(read_log("log.csv"), log)


def test_every_algorithm_is_drawn_to_the_optimum(solutions):
    figure = logs_figure({name: solution.log.to_frame() for name, solution in solutions.items()})
    for line, solution in zip(figure.axes[0].lines, solutions.values(), strict=True):
        assert line.get_ydata()[-1] == pytest.approx(14433)
        assert (np.diff(line.get_xdata()) >= 0).all()
        assert line.get_xdata()[-1] == solution.iterations + solution.iterations2 + 1
    assert [len(ax.lines) for ax in figure.axes] == [4]


def test_each_measure_of_infeasibility_has_its_own_panel(solutions):
    logs = {name: solution.log.to_frame() for name, solution in solutions.items()}
    logs["flow"] = lpkit.solve(
        lpkit.example("flow"), algorithm="network", presolver="none"
    ).log.to_frame()
    figure = logs_figure(logs, panels=["primal_infeasibility"])
    every = pd.concat(logs.values())
    every = every[(every["algorithm"] != "D") | (every["phase"] != 1)]
    for ax, codes in zip(figure.axes, (["P", "D"], ["IP"], ["NS"]), strict=True):
        expected = every.loc[every["algorithm"].isin(codes), "primal_infeasibility"].dropna()
        assert [y for line in ax.lines for y in line.get_ydata()] == list(expected)
    with pytest.raises(lpkit.OptionError, match="one for each panel"):
        logs_figure(logs, panels=["primal_infeasibility"], ax=Figure().subplots())


def test_chosen_panels_go_into_given_axes_and_a_log_scale_hides_no_point(solutions):
    log, panels = solutions["dual"].log, ["objective", "step"]
    frame, choices = log.to_frame(), {"panels": panels, "xscale": "log", "yscale": "log"}
    first, second = Figure().subplots(2), Figure().subplots(2)
    assert logs_figure({"dual": frame}, ax=first, **choices) is first[0].figure
    assert log.plot(second, **choices) is second[0]
    for ax, column in zip([*first, *second], 2 * panels, strict=True):
        assert list(ax.lines[0].get_ydata()) == list(frame[column].dropna())
        assert ax.get_xscale() == "log" and ax.get_yscale() in ("log", "symlog")
        assert ax.get_ylim()[0] <= frame[column].min()


def test_a_solve_that_ends_in_phase_1_shows_its_infeasibility():
    log = lpkit.solve(lpkit.example("iis"), algorithm="primal", presolver="none").log.to_frame()
    (ax,) = logs_figure({"iis": log}).axes
    assert list(ax.lines[0].get_ydata()) == list(log["primal_infeasibility"])


def test_the_commands_save_and_overlay():
    assert main(["solve", str(EXAMPLES / "diet.mps"), "--save-log", "$a^$.csv"]) == 0
    IterationLog().save("empty.csv")
    assert main(["plot", "$a^$.csv", "empty.csv", "--x", "time", str(SAMPLE), "--out=f.svg"]) == 0
    assert "$a^$" in Path("f.svg").read_text()
    assert main(["plot", str(SAMPLE), "--panel", "complement", "--yscale=log", "--out=f.svg"]) == 0
    assert "Complement" in Path("f.svg").read_text()
    assert "Objective" not in Path("f.svg").read_text()
    assert main(["plot", "empty.csv"]) == 0 and Path("logs.png").read_bytes()[1:4] == b"PNG"
    assert main(["plot", "empty.csv", "--out", "empty.csv"]) == 2


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("log_version", "version", "log.csv: not a log"),
        ("objective", "value", "line 1: no column objective"),
        ("\n1,IP,1,", "\n2,IP,1,", "line 3: version 2 of the format needs a newer lpkit"),
        ("\n1,IP,1,", "\n1,IP,one,", "line 3: iteration must be a number, not 'one'"),
        ("\n1,IP,1,", "\n1,IP,", "line 3: .* cells under"),
    ],
)
def test_a_damaged_log(old, new, message):
    Path("log.csv").write_text(SAMPLE.read_text().replace(old, new))
    with pytest.raises(lpkit.DataError, match=message):
        read_log("log.csv")
    assert main(["plot", "log.csv"]) == 2 and not Path("logs.png").exists()


@pytest.mark.parametrize("column", ["objective", "bound", "gap", "to_push", "dual_infeasibility"])
def test_no_cell_of_a_drawn_column_is_an_internal_error(column):
    def save(*cells):
        row = {"log_version": 1, "algorithm": "BC", "iteration": 1, "objective": 1, "time": 0}
        pd.DataFrame([row | {column: cell} for cell in cells]).to_csv("log.csv", index=False)

    for depth in (5_000, 100_000):
        save("1", "[" * depth + "]" * depth)
        with pytest.raises(lpkit.DataError, match=r"log\.csv, line 3: "):
            read_log("log.csv")
    save("1", "9" * 400, "1.7e308", "-1.7e308", "9" * 25)
    assert main(["plot", "log.csv", "--out", "log.svg", "--panel", column]) == 0
