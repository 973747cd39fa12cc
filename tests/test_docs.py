"""Runs the examples of the README and of docs/, a page's blocks in order, and follows the links."""

import io
import re
import shlex
import shutil
import subprocess
import sys

import pytest

from lpkit.cli import main
from lpkit.cli.flags import given_options
from lpkit.cli.parsing import parse
from lpkit.study.grid import parse_grid
from tests.study.sandbox import EXAMPLES, ROOT, offline  # noqa: F401

BLOCK = re.compile(r"^```python\n(.*?)^```", re.MULTILINE | re.DOTALL)
SHELL_BLOCK = re.compile(r"^```sh\n(.*?)^```", re.MULTILINE | re.DOTALL)
CODE = re.compile(r"^```.*?^```", re.MULTILINE | re.DOTALL)
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def script_of(page):
    """The page with all but its examples blanked, so that a traceback has the page's lines."""
    text, script = page.read_text(encoding="utf-8"), ""
    for block in BLOCK.finditer(text):
        script += "\n" * (text.count("\n", 0, block.start(1)) - script.count("\n")) + block[1]
    return script


@pytest.mark.parametrize("page", list(filter(script_of, PAGES)), ids=lambda page: page.name)
def test_examples_run(page, tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path, dirs_exist_ok=True)
    script = tmp_path / f"page_{page.stem}.py"
    script.write_text(script_of(page), encoding="utf-8")
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    monkeypatch.setenv("MPLBACKEND", "agg")
    done = subprocess.run([sys.executable, script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def shell_lines_of(page):
    blocks = SHELL_BLOCK.findall(page.read_text(encoding="utf-8"))
    lines = (line.partition(" > ")[0] for block in blocks for line in block.splitlines())
    return [shlex.split(line, comments=True) for line in lines]


@pytest.mark.parametrize("page", list(filter(shell_lines_of, PAGES)), ids=lambda page: page.name)
def test_shell_examples(page, tmp_path, monkeypatch, capsys):
    """What takes minutes is not run: its flags are read, or its target or script is looked for."""
    shutil.copytree(EXAMPLES, tmp_path, dirs_exist_ok=True)
    for words in shell_lines_of(page):
        match words:
            case ["lpkit", "compare", *_]:
                parse_grid(given_options(parse(words[1:])[1]))
            case ["lpkit", *arguments]:
                monkeypatch.setattr(sys, "stdin", io.StringIO(":run\n"))
                assert main(arguments) == 0, (words, capsys.readouterr().err)
            case ["make", target, *_]:
                assert f"\n{target}:" in (ROOT / "Makefile").read_text()
            case ["python", "-m", module, *_] if module.startswith("experiments."):
                assert (ROOT / f"{module.replace('.', '/')}.py").is_file()
            case ["python", script, *_] if script.endswith(".py"):
                assert (ROOT / script).is_file()


def prose_of(page):
    return CODE.sub("", page.read_text(encoding="utf-8"))


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", prose_of(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!https?:)(.*?)\)", re.sub("`.*?`", "", prose_of(page))):
        file, _, anchor = link.partition("#")
        target = page.parent / file if file else page
        assert target.exists(), link
        assert not anchor or anchor in anchors_of(target), link
