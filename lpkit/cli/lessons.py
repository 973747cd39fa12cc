"""Write the eight lessons of a first course into a folder, as Jupyter notebooks."""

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


def run(arguments: argparse.Namespace) -> int:
    folder = Path(arguments.folder)
    folder.mkdir(parents=True, exist_ok=True)
    for source in sorted(SOURCES.glob("*.py")):
        path = folder / f"{source.stem}.ipynb"
        if path.exists():
            print(f"{path} is already there, and is kept")
            continue
        content = json.dumps(notebook(source.read_text(encoding="utf-8")), indent=1)
        with write_whole(path) as draft:
            draft.write_text(content + "\n", encoding="utf-8")
        print(path)
    return 0


def notebook(script: str) -> dict[str, Any]:
    """From Jupytext's percent format, in which `# %%` begins a cell and text is a comment."""
    cells = []
    for number, part in enumerate(re.split(r"(?m)^# %%", script)[1:], 1):
        kind, _, source = part.partition("\n")
        cell: dict[str, Any] = {"cell_type": "code", "execution_count": None, "outputs": []}
        if kind == " [markdown]":
            cell, source = {"cell_type": "markdown"}, re.sub(r"(?m)^# ?", "", source)
        cells.append({**cell, "id": f"cell-{number}", "metadata": {}, "source": source.strip()})
    return {"cells": cells, "metadata": {"kernelspec": KERNEL}, "nbformat": 4, "nbformat_minor": 5}
