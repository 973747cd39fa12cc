"""A solve as one HTML page that needs no other file. A slider moves its picture and its tables."""

import base64
import html
import json
import os
import re
from dataclasses import replace
from importlib.util import find_spec
from typing import Any

import numpy as np

from lpkit.base.errors import OptionError
from lpkit.base.files import write_whole
from lpkit.base.words import counted, listed
from lpkit.classroom.algebra import algebra
from lpkit.classroom.geometry.polyhedron import why_not_drawn
from lpkit.classroom.geometry.region import scene_figure
from lpkit.classroom.geometry.scene import SIMPLEX, Path, Scene
from lpkit.classroom.stepping.stepper import LIMIT, Position, Stepper, position_of, rewound
from lpkit.classroom.stepping.terminal import Lesson
from lpkit.classroom.stepping.verdict import VERDICTS, Ray
from lpkit.core.problem import Problem
from lpkit.plots.style import rendered
from lpkit.typeset.document import Document
from lpkit.typeset.markup import printable, render

WITHOUT_PLOTLY = (
    "This picture stands still. For one that moves with the slider, install Plotly: "
    "pip install 'lpkit-solver[plotly]'"
)
OFF_THE_MAP = "An iteration that works on an auxiliary problem has no point in the picture."


class StepsPage:
    """A page with a slider over a stepper's pivots so far, and then those of its rule. A notebook
    displays it. `view` is "tableau", "dictionary" or "revised", and the other keywords are those
    of that method of the stepper."""

    def __init__(
        self,
        stepper: Stepper,
        *,
        view: str = "tableau",
        fractions: bool = False,
        limit: int = LIMIT,
        objective_row: str | None = None,
        sign: str | None = None,
    ) -> None:
        if not isinstance(stepper, Stepper):
            raise OptionError(f"StepsPage needs a Stepper, not a {type(stepper).__name__}")
        twin, layout = rewound(stepper), {"objective_row": objective_row, "sign": sign}
        lesson = Lesson(twin, "html", fractions, limit, view, **layout)
        steps: list[list[Any]] = list(lesson.steps_to_end())
        verdict, end = VERDICTS.get(twin.run().status), position_of(twin, fractions)
        title = printable(": ".join(filter(None, ["Simplex steps", end.problem.name])))
        picture = picture_of(end.problem, end.path, len(steps) - 1, end.ray)
        statement = statement_of(position_of(stepper), limit)
        words = {"title": title, "statement": statement, "verdict": verdict}
        page = render("classroom/stepping/page.html", steps=steps, **words, **picture)
        # In ASCII, it survives a shell's redirection whatever the encoding of that is.
        self._html = page.encode("ascii", "xmlcharrefreplace").decode()

    def html(self) -> str:
        """The whole page."""
        return self._html

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the page to a file."""
        with write_whole(path) as draft:
            draft.write_text(self._html, encoding="ascii")

    def __repr__(self) -> str:
        return "<StepsPage: display it in a notebook, or call its save(path)>"

    def _repr_html_(self) -> str:
        """A frame keeps the page's styles and scripts apart from the notebook's."""
        return (
            '<iframe title="Simplex steps" sandbox="allow-scripts" '
            f'style="width:100%;height:780px;border:0" srcdoc="{html.escape(self._html)}"></iframe>'
        )


def statement_of(position: Position, limit: int) -> Document:
    """The model that is solved, and who chooses the pivots."""
    problem, options = position.problem, position.keywords
    rows, columns = problem.A.shape
    if max(rows, columns) <= limit:
        statement = algebra(replace(problem, integer=np.zeros(columns, bool)))
    else:
        size = f"{counted(columns, 'variable')} and {counted(rows, 'row')}"
        statement = Document([f"A {problem.sense}imisation with {size}. A higher limit shows it."])
    if integers := [problem.var_names[j] for j in np.flatnonzero(problem.integer)]:
        statement.parts.append(f"This is the relaxation: {listed(integers)} need not be whole.")
    elif any(name.lower() == "relaxint" and value for name, value in options.items()):
        statement.parts.append("This is the relaxation: any discrete conditions are left out.")
    rule = {"full": "Dantzig's rule", "bland": "Bland's rule"}.get(position.pricing)
    sentence = f"The pivots follow {rule or f'the pricing rule {position.pricing}'}"
    if by_hand := list(map(str, position.by_hand)):
        sentence += f", but for those chosen by hand: {listed(by_hand)}"
    if ties := options.get("ratio_ties"):
        winner = "lowest index" if ties == "index" else "largest pivot"
        sentence += f". A tie in the ratio test goes to the {winner}"
    statement.parts.append(f"{sentence}.")
    return statement


def picture_of(problem: Problem, path: Path, iterations: int, ray: Ray | None) -> dict[str, Any]:
    """The template's `notes`, with a `chart` that moves or else a `png`, if there is a picture."""
    if reason := why_not_drawn(problem):
        return {"notes": [f"There is no picture: {reason}."]}
    scene = Scene(problem, {SIMPLEX: path}, interior=True, ray=ray)
    notes = [OFF_THE_MAP] * (len(path) <= iterations)
    if find_spec("plotly") is None:
        png = base64.b64encode(rendered(scene_figure(scene), "png")).decode()
        return {"png": png, "notes": [*notes, WITHOUT_PLOTLY]}

    from plotly.offline import get_plotlyjs

    from lpkit.classroom.geometry.chart import chart_of

    # A script takes no character references, so it gets JavaScript's own escapes.
    library = re.sub(r"[^\0-\x7f]+", lambda found: json.dumps(found[0])[1:-1], get_plotlyjs())
    notes.append(scene.remark and f"There is {scene.remark}.")
    return {"plotly": library, "chart": chart_of(scene, iterations), "notes": notes}
