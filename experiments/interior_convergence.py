"""How does the interior point approach the optimum?

    python -m experiments.interior_convergence [MODELS ...] [--out DIR]

Draws the log of each model, by default oil.mps and Netlib's 25fv47, into results/.
"""

import argparse
from pathlib import Path

from matplotlib import pyplot

import lpkit
from experiments import common
from lpkit.base.files import write_whole
from lpkit.study.collections.models import load_or_substitute

OIL = lpkit.example_file("oil")


def main(argv: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("models", nargs="*", help="Files, or members of collections.")
    parser.add_argument("--out", type=Path, default="results/interior_convergence")
    arguments = parser.parse_args(argv)
    models = load_or_substitute(
        arguments.models, [OIL, "netlib/25fv47"], [OIL, "builtin/production-medium"]
    )
    arguments.out.mkdir(parents=True, exist_ok=True)
    for model in models:
        # Presolve would leave the method little or nothing of a model as small as oil.mps.
        solution = lpkit.solve(model.problem, algorithm="ip", presolver="none")
        summary = f"{model.title}: {solution.status} after {solution.iterations} iterations"
        figure = solution.log.plot().figure
        figure.suptitle(summary, parse_math=False)
        target = arguments.out / f"{model.name}.png"
        with write_whole(target) as draft:
            figure.savefig(draft, dpi=150)
        pyplot.close(figure)
        print(f"{summary}; see {target}", *solution.notes, sep="\n  ")


if __name__ == "__main__":
    common.run(main)
