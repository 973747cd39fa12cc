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
    assert [len(ax.lines) for ax in figure.axes] == [4, 4, 4, 1, 1]


def test_the_commands_save_and_overlay():
    assert main(["solve", str(EXAMPLES / "diet.mps"), "--save-log", "$a^$.csv"]) == 0
    IterationLog().save("empty.csv")
    assert main(["plot", "$a^$.csv", "empty.csv", "--x", "time", str(SAMPLE), "--out=f.svg"]) == 0
    assert "$a^$" in Path("f.svg").read_text()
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
    assert main(["plot", "log.csv", "--out", "log.svg"]) == 0
