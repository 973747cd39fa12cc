"""Runs the notebooks of the current folder, and writes what each shows into a text file."""

import ast
import contextlib
import json
from pathlib import Path

for path in sorted(Path().glob("*.ipynb")):
    names = {"__name__": "__main__"}
    with path.with_suffix(".txt").open("w") as output, contextlib.redirect_stdout(output):
        for cell in json.loads(path.read_text())["cells"]:
            if cell["cell_type"] == "code":
                *statements, last = ast.parse(cell["source"]).body
                exec(compile(ast.Module(statements, []), path.name, "exec"), names)
                exec(compile(ast.Interactive([last]), path.name, "single"), names)
