"""Show the simplex method pivot by pivot, or ask for each pivot."""

import argparse
import os
import re
from pathlib import Path
from typing import Any

from lpkit.base.errors import OptionError
from lpkit.cli.flags import declare_options, files_read, flag, given_options
from lpkit.cli.solve import single_values
from lpkit.core.options import TABLE
from lpkit.core.problem import Problem
from lpkit.io.destinations import check_outputs
from lpkit.io.formats import read

FIGURE_FORMATS = (".png", ".svg", ".pdf")
OWN_HELP = {
    "algorithm": "By default primal, or dual if the first basis is infeasible but dual feasible. "
    "[primal | dual]",
    "start": "The first basis: its variables, as in x1,x2,r3, or a basis file. By default the "
    "slacks, and for equations the model's identity columns.",
    "pricing": "The pricing rule, by default full, which is Dantzig's. One without a dual form "
    "selects the primal. [{values}]",
    "ratio_test": "The ratio test, by default textbook, or the one that the pricing rule needs. "
    "[{values}]",
}
"""For the solver options whose defaults are a book's here."""


def declare(parser: argparse.ArgumentParser) -> None:
    from lpkit.classroom.stepping.phase_one import PHASE_ONES
    from lpkit.classroom.stepping.stepper import OBJECTIVE_ROWS, OPTIONS, RATIO_TIES, SIGNS
    from lpkit.classroom.stepping.terminal import FORMATS, FORMS

    parser.usage = "%(prog)s FILE [--ask] [--fractions] [--format FORMAT] [--plot FIGURE] [options]"
    parser.epilog = "Stepping is always in textbook mode."
    add = parser.add_argument
    add("file", metavar="FILE", help="A model file.")
    add("--ask", action="store_true", help="Ask for each pivot.")
    add("--fractions", action="store_true", help="Show exact fractions.")
    add("--format", type=str.lower, choices=FORMATS, default="text", help="Of the output.")
    add("--view", type=str.lower, choices=FORMS, default="tableau", help="The form of each step.")
    add("--objective-row", type=str.lower, choices=OBJECTIVE_ROWS, help="Its place; default below.")
    add("--sign", type=str.lower, choices=SIGNS, help="Write the tableau's row for z or for -z.")
    add("--phase-one", type=str.lower, choices=PHASE_ONES, help="A book's phase I.")
    add("--limit", type=int, default=25, help="The most rows and columns to show; default 25.")
    add("--plot", metavar="FIGURE", help="Draw two or three variables, as PNG, SVG or PDF.")
    for name, text in OWN_HELP.items():
        entry = TABLE[name].metadata
        flags, text = (
            map(flag, (name, *entry["aliases"])),
            text.format(values=entry["values"].description),
        )
        add(*flags, dest=name, action="append", metavar="VALUE", help=text)
    add(
        "--ratio-ties",
        type=str.lower,
        choices=RATIO_TIES,
        help="A tie in the textbook ratio test goes to the lowest index, by default, or to the "
        "largest pivot.",
    )
    declare_options(parser, {}, without=(TABLE.keys() - OPTIONS) | OWN_HELP.keys())


def start_in(text: str, problem: Problem) -> str | list[str]:
    """The names that `--start` lists, or else its file. A comma as in x[1,2] parts nothing."""
    names = [name.strip() for name in re.split(r",(?![^\[(]*[\])])", text)]
    is_name = text.removesuffix(" (S)") in (*problem.var_names, *problem.row_names)
    return names if (len(names) > 1 or is_name) and not os.path.isfile(text) else text


def run(arguments: argparse.Namespace) -> int:
    from lpkit.classroom.geometry.polyhedron import why_not_drawn
    from lpkit.classroom.stepping.stepper import Stepper
    from lpkit.classroom.stepping.terminal import Lesson

    if arguments.ask and arguments.format != "text":
        raise OptionError("--ask goes with --format text")
    if arguments.plot and Path(arguments.plot).suffix.lower() not in FIGURE_FORMATS:
        raise OptionError(f"--plot needs a file that ends in {', '.join(FIGURE_FORMATS)}")
    check_outputs(
        {"--plot": arguments.plot}, [("the model", arguments.file), *files_read(arguments)]
    )
    problem = read(arguments.file)
    if arguments.plot and (reason := why_not_drawn(problem)):
        raise OptionError(f"--plot: {reason}")
    keywords: dict[str, Any] = single_values(given_options(arguments))
    if "start" in keywords:
        keywords["start"] = start_in(keywords["start"], problem)
    stepper = Stepper(
        problem, phase_one=arguments.phase_one, ratio_ties=arguments.ratio_ties, **keywords
    )
    layout = {name: getattr(arguments, name) for name in ("view", "objective_row", "sign")}
    lesson = Lesson(stepper, arguments.format, arguments.fractions, arguments.limit, **layout)
    if arguments.ask:
        lesson.ask_to_end()
    elif arguments.format == "html":
        from lpkit.classroom.stepping.page import StepsPage

        stepper.run()
        print(StepsPage(stepper, **lesson.style, **layout).html(), end="")
    else:
        lesson.show_to_end()
    if arguments.plot:
        from lpkit.plots.style import save_figure

        save_figure(stepper.plot(interior=True), arguments.plot)
    return 0 if stepper.status in ("OPTIMAL", "INFEASIBLE", "UNBOUNDED") else 1
