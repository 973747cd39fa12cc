"""Show the simplex method pivot by pivot, or ask for each pivot."""

import argparse
from pathlib import Path

from lpkit.cli.flags import declare_options, given_options
from lpkit.cli.solve import single_values
from lpkit.errors import OptionError
from lpkit.formats import read

FIGURE_FORMATS = (".png", ".svg", ".pdf")


def declare(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s FILE [--ask] [--fractions] [--format FORMAT] [--plot FIGURE] [options]"
    parser.epilog = "Of the solver options, steps takes those that shape a textbook simplex path."
    add = parser.add_argument
    add("file", metavar="FILE", help="A model file.")
    add("--ask", action="store_true", help="Ask for each pivot.")
    add("--fractions", action="store_true", help="Show exact fractions.")
    add("--format", choices=("text", "latex", "html"), default="text", help="Of the output.")
    add("--limit", type=int, default=25, help="The most rows and columns to show; default 25.")
    add("--plot", metavar="FIGURE", help="Draw a model of two variables, as PNG, SVG or PDF.")
    declare_options(parser, {})


def run(arguments: argparse.Namespace) -> int:
    from lpkit.stepping import Stepper
    from lpkit.stepping.lesson import Lesson

    if arguments.ask and arguments.format != "text":
        raise OptionError("--ask goes with --format text")
    if arguments.plot and Path(arguments.plot).suffix.lower() not in FIGURE_FORMATS:
        raise OptionError(f"--plot needs a file that ends in {', '.join(FIGURE_FORMATS)}")
    problem = read(arguments.file)
    if arguments.plot and len(problem.c) != 2:
        raise OptionError(f"--plot needs two variables, and the model has {len(problem.c)}")
    stepper = Stepper(problem, **single_values(given_options(arguments)))
    lesson = Lesson(stepper, arguments.format, arguments.fractions, arguments.limit)
    if arguments.ask:
        lesson.ask_to_end()
    else:
        lesson.show_to_end()
    if arguments.plot:
        from lpkit.plots.style import save_figure

        save_figure(stepper.plot(interior=True), arguments.plot)
    return 0 if stepper.status in ("OPTIMAL", "INFEASIBLE", "UNBOUNDED") else 1
