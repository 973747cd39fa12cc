"""A solve as one HTML page that needs no other file. A slider moves its picture and its tables."""

import base64
import html
import json
import os
import re
from importlib.util import find_spec
from typing import Any

from lpkit.base.errors import OptionError
from lpkit.base.files import write_whole
from lpkit.classroom.geometry.polyhedron import why_not_drawn
from lpkit.classroom.geometry.region import scene_figure
from lpkit.classroom.geometry.scene import SIMPLEX, Path, Scene
from lpkit.classroom.stepping.stepper import LIMIT, Stepper
from lpkit.classroom.stepping.terminal import Lesson
from lpkit.core.problem import Problem
from lpkit.plots.style import rendered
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
        twin, layout = stepper._rewound(), {"objective_row": objective_row, "sign": sign}
        steps = list(Lesson(twin, "html", fractions, limit, view, **layout).steps_to_end())
        title = printable(": ".join(filter(None, ["Simplex steps", twin._problem.name])))
        picture = picture_of(twin._problem, twin._path(), len(steps) - 1)
        page = render("classroom/stepping/page.html", title=title, steps=steps, **picture)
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
            f'style="width:100%;height:680px;border:0" srcdoc="{html.escape(self._html)}"></iframe>'
        )


def picture_of(problem: Problem, path: Path, iterations: int) -> dict[str, Any]:
    """The template's `notes`, with a `chart` that moves or else a `png`, if there is a picture."""
    if reason := why_not_drawn(problem):
        return {"notes": [f"There is no picture: {reason}."]}
    scene = Scene(problem, {SIMPLEX: path}, interior=True)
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
