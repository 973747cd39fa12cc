"""Show the simplex method pivot by pivot, or ask for each pivot."""

import argparse
from pathlib import Path

from lpkit.base.errors import OptionError
from lpkit.cli.flags import declare_options, files_read, given_options
from lpkit.cli.solve import single_values
from lpkit.core.options import TABLE
from lpkit.io.destinations import check_outputs
from lpkit.io.formats import read

FIGURE_FORMATS = (".png", ".svg", ".pdf")


def declare(parser: argparse.ArgumentParser) -> None:
    from lpkit.classroom.stepping.phase_one import PHASE_ONES
    from lpkit.classroom.stepping.stepper import OBJECTIVE_ROWS, OPTIONS, SIGNS
    from lpkit.classroom.stepping.terminal import FORMATS, FORMS

    parser.usage = "%(prog)s FILE [--ask] [--fractions] [--format FORMAT] [--plot FIGURE] [options]"
    parser.epilog = (
        "The algorithm is primal or dual, always in textbook mode. If none is named, it is primal "
        "unless the slack basis is infeasible and dual feasible."
    )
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
    declare_options(parser, {}, without=TABLE.keys() - OPTIONS)


def run(arguments: argparse.Namespace) -> int:
    from lpkit.classroom.geometry.polyhedron import why_not_drawn
    from lpkit.classroom.stepping.terminal import Lesson, beginners_stepper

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
    stepper = beginners_stepper(
        problem, arguments.phase_one, single_values(given_options(arguments))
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
