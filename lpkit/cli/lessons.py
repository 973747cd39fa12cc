"""`lpkit lessons`: the course as Jupyter notebooks, for students or, with answers, for teachers."""

import argparse
import json
import re
from pathlib import Path
from typing import Any

from lpkit.base.files import write_whole

SOURCES = Path(__file__).parents[1] / "classroom" / "notebooks"
KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}


def declare(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "A notebook that is already there is kept. To start it afresh, delete it first."
    parser.add_argument(
        "folder", nargs="?", default=".", metavar="FOLDER", help="By default the current one."
    )
    parser.add_argument(
        "--answers",
        action="store_true",
        help="Write the instructor's copies, which answer every exercise, as NAME-answers.ipynb.",
    )


def run(arguments: argparse.Namespace) -> int:
    """Write the lessons into a folder, as Jupyter notebooks."""
    folder = Path(arguments.folder)
    folder.mkdir(parents=True, exist_ok=True)
    for source in sorted(SOURCES.glob("*.py"), key=lambda path: int(path.name.split("-")[0])):
        path = folder / f"{source.stem}{'-answers' if arguments.answers else ''}.ipynb"
        if path.exists():
            print(f"{path} is already there, and is kept")
            continue
        content = notebook(source.read_text(encoding="utf-8"), arguments.answers)
        with write_whole(path) as draft:
            draft.write_text(json.dumps(content, indent=1) + "\n", encoding="utf-8")
        print(path)
    return 0


def notebook(script: str, has_answers: bool) -> dict[str, Any]:
    """From Jupytext's percent format, in which `# %%` begins a cell and text is a comment."""
    cells = []
    for number, part in enumerate(re.split(r"(?m)^# %%", script)[1:], 1):
        header, _, source = part.partition("\n")
        is_answer = 'tags=["answer"]' in header
        if is_answer and not has_answers:
            continue
        cell: dict[str, Any] = {"cell_type": "code", "execution_count": None, "outputs": []}
        if "[markdown]" in header:
            cell, source = {"cell_type": "markdown"}, re.sub(r"(?m)^# ?", "", source)
        cell["metadata"] = {"tags": ["answer"]} if is_answer else {}
        cells.append({**cell, "id": f"cell-{number}", "source": source.strip()})
    return {"cells": cells, "metadata": {"kernelspec": KERNEL}, "nbformat": 4, "nbformat_minor": 5}
