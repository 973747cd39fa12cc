"""Draw saved iteration logs, one over another."""

import argparse
from pathlib import Path

from lpkit.base.files import drawable
from lpkit.io.destinations import check_outputs


def declare(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "logs", nargs="+", metavar="LOG", help="As `lpkit solve --save-log` writes it."
    )
    parser.add_argument(
        "--out",
        default="logs.png",
        metavar="FILE",
        help="A .png, .svg or .pdf file. Default: %(default)s.",
    )
    parser.add_argument(
        "--x",
        type=str.lower,
        choices=("iteration", "time"),
        default="iteration",
        help="The horizontal axis.",
    )
    parser.add_argument(
        "--panel",
        action="append",
        metavar="NAME",
        help="A column to draw, such as primal_infeasibility. May be repeated. Default: objective.",
    )
    for axis, direction in (("x", "horizontal"), ("y", "vertical")):
        parser.add_argument(
            f"--{axis}scale",
            type=str.lower,
            choices=("linear", "log"),
            help=f"The scale of the {direction} axis.",
        )
    parser.add_argument(
        "--column",
        action="append",
        default=[],
        metavar="NAME",
        help="A further column to draw, such as one of a rule's own. May be repeated.",
    )


def run(arguments: argparse.Namespace) -> int:
    from lpkit.plots import logs_figure, read_log
    from lpkit.plots.style import save_figure

    check_outputs({"--out": arguments.out}, [("the log", log) for log in arguments.logs])
    paths = list(dict.fromkeys(map(Path, arguments.logs)))
    stems = [path.stem for path in paths]
    names = stems if len(set(stems)) == len(stems) else map(str, paths)
    logs = {drawable(name): read_log(path) for name, path in zip(names, paths, strict=True)}
    figure = logs_figure(
        logs,
        arguments.x,
        arguments.column,
        panels=arguments.panel,
        xscale=arguments.xscale,
        yscale=arguments.yscale,
    )
    print(f"Wrote {save_figure(figure, arguments.out)}")
    return 0
