"""What a beginner types, and the surroundings that a command may find."""

import errno
import json
import os
import shlex
import shutil
import subprocess
import sys

import pytest

from lpkit.cli import files, main
from lpkit.cli.parsing import COMMANDS
from tests.cli.test_commands import DIET, lpkit, process  # noqa: F401
from tests.study.sandbox import EXAMPLES, ROOT

# ruff: noqa: F811 (the imported fixture is an argument)


def contents(folder):
    return {path.name: path.is_file() and path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "a command comes first: solve, steps"),
        ("diet.mps", "as in lpkit solve diet.mps"),
        ("--json solve diet.mps", "a command comes first"),
        ("slove diet.mps", "unknown command slove (did you mean solve?)"),
        ("solve diet.mps --jsno", "did you mean --json?"),
        ("solve diet.mps --basis-out b", "did you mean --basisout?"),
        ("solve diet.mps --alg primal", "did you mean --algorithm or"),
        ("solve diet.mps -algorithm primal", "did you mean --algorithm"),
        ("solve diet.mps --verbose", "unknown flag --verbose; see lpkit solve --help"),
        ("solve diet.mps primal", "unexpected primal; see lpkit solve --help"),
        ("solve diet.mps --callback f", "--callback is not for this command"),
        ("solve ''", "the argument after solve is empty"),
        ("solve diet.mps --primalout ''", "the argument after --primalout is empty"),
        (
            "solve multicommodity.mps --blocks multicommodity_blocks.csv"
            " --dualout multicommodity_blocks.csv",
            "--dualout would overwrite the blocks",
        ),
        ("steps diet.mps --fraction", "did you mean --fractions?"),
        ("steps diet.mps --plot gone/path.png", "cannot write to gone/path.png"),
        ("compare diet.mps --worker 2", "did you mean --workers?"),
        ("compare diet.mps --primalout diet.mps", "--primalout is not for this command"),
        ("compare diet.mps --scheduler head", "an address such as"),
        ("compare diet.mps --scheduler tcp://127.0.0.1", "an address such as"),
        ("solve diet.mps --pricing rules.py", "FILE.py:Class"),
        ("convert diet.mps new/", "it is a folder"),
        ("constraints knapsack_condata.csv --allsols", "did you mean --allsolns?"),
        ("convert diet.mps ./diet.mps", "would overwrite the model"),
        ("convert diet.mps diet.lp --algorithm", "--algorithm is not for this command"),
        ("compile --force", "unknown flag --force; see lpkit compile --help"),
    ],
)
def test_a_mistake_gets_one_message_and_changes_no_file(lpkit, tmp_path, line, message):
    shutil.copytree(EXAMPLES, tmp_path, dirs_exist_ok=True)
    status, out, err = lpkit(*shlex.split(line))
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err
    assert contents(tmp_path) == contents(EXAMPLES)


@pytest.mark.parametrize("columns", ["20", "80"])
@pytest.mark.parametrize("words", [[], *([name] for name in COMMANDS)], ids=" ".join)
def test_every_help(capsys, monkeypatch, words, columns):
    monkeypatch.setenv("COLUMNS", columns)
    with pytest.raises(SystemExit, match="0"):
        main([*words, "--help"])
    shown = capsys.readouterr().out.split()
    assert shown[: 2 + len(words)] == ["usage:", "lpkit", *words]
    assert words or set(COMMANDS) <= set(shown)


def test_a_commands_own_flags_are_spelt_as_freely_as_the_solvers(lpkit, tmp_path):
    status, out, _ = lpkit("solve", DIET, "--JSON", "--save_log=Log_A.csv")
    assert (status, out[0]) == (0, "{")
    assert (tmp_path / "Log_A.csv").is_file()
    assert "\\begin{" in lpkit("steps", DIET, "--format", "LaTeX")[1]


def test_a_value_may_start_with_a_minus(lpkit, tmp_path):
    (tmp_path / "rows.csv").write_text("x,_TYPE_,_RHS_\n1,LE,0\n")
    status, out, _ = lpkit("constraints", "rows.csv", "--bounds", "-1:1", "--allsolns")
    assert (status, sorted(out.split())) == (0, ["-1", "0", "x"])


def test_convert_says_when_the_name_did_not_choose_the_format(lpkit, tmp_path):
    status, _, err = lpkit("convert", DIET, "lp")
    assert status == 0 and "lp was written as MPS" in err
    assert "ROWS" in (tmp_path / "lp").read_text()


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such a name")
def test_a_log_whose_name_is_not_in_the_locales_encoding_is_drawn(lpkit, tmp_path):
    name = os.fsdecode(b"caf\xe9.csv")
    assert lpkit("solve", DIET, "--save-log", name)[0] == 0
    assert lpkit("plot", name, "--out", "log.svg")[0] == 0
    assert "caf" in (tmp_path / "log.svg").read_text()


@pytest.mark.filterwarnings("ignore::ResourceWarning")
@pytest.mark.parametrize(
    ("stream", "words", "status"), [("stdout", ["solve"], 0), ("stdin", ["steps", "--ask"], 1)]
)
def test_a_closed_stream_is_an_empty_one(lpkit, stream, words, status):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sys, stream, None)
        assert lpkit(*words, DIET)[::2] == (status, "")


@pytest.mark.parametrize(
    ("error", "message"),
    [
        (OSError(errno.ENOSPC, "No space left", "a.lp"), "lpkit: a.lp: No space left\n"),
        (OSError(errno.ENOSPC, "No space left"), "lpkit: No space left\n"),
        (KeyboardInterrupt(), "lpkit: interrupted\n"),
        (TypeError("first\nsecond"), "TypeError: first (python -X dev"),
    ],
)
def test_a_failure_is_one_line_and_is_not_called_bad_input(lpkit, monkeypatch, error, message):
    def fail(*arguments):
        raise error

    monkeypatch.setattr(files, "write", fail)
    status, _, err = lpkit("convert", DIET, "a.lp")
    assert (status, err.count("\n")) == (1, 1)
    assert message in err


def test_development_mode_shows_the_traceback_of_an_internal_error():
    script = "from lpkit.cli import files, main; files.read = None; main()"
    done = process("-X", "dev", "-c", script, "convert", DIET, "a.lp", capture_output=True)
    assert "Traceback" in done.stderr and "not callable" in done.stderr


def test_what_a_rules_file_prints_stays_out_of_the_json(lpkit, tmp_path):
    (tmp_path / "chatty.py").write_text(
        "from lpkit.rules.pricing.random_edge import RandomEdge\nprint('loaded')\n"
    )
    status, out, err = lpkit("solve", DIET, "--pricing", "chatty.py:RandomEdge", "--json")
    assert (status, json.loads(out)["status"]) == (0, "OPTIMAL")
    assert "loaded" in err


def test_ctrl_c_while_numba_is_imported():
    script = (
        "import sys\n"
        "class Interrupt:\n"
        "    def find_spec(self, name, *rest):\n"
        "        if name == 'numba': raise KeyboardInterrupt\n"
        "sys.meta_path.insert(0, Interrupt())\n"
        "from lpkit.cli import main\n"
        f"sys.exit(main(['solve', {str(DIET)!r}]))"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, cwd=ROOT)
    assert (done.returncode, done.stderr) == (1, "lpkit: interrupted\n")


def test_a_file_name_that_the_locale_cannot_decode_is_compared(lpkit, tmp_path):
    name = os.fsdecode(b"d\xefet.mps")
    shutil.copy(DIET, tmp_path / name)
    status, *_ = lpkit("compare", name, "--pricing", "devex", "--workers", "0", "--out", "out")
    assert status == 0
    assert "d\\xefet" in (tmp_path / "out/runs.csv").read_text()
