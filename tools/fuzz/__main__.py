"""`make fuzz`: first the solver, then the readers. Each can also be run by itself."""

import argparse

from tools.fuzz import readers, solver

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", default="20000", help="The number of models.")
    parser.add_argument("--files", default="20000", help="The number of damaged files.")
    parser.add_argument("--seed", default="0")
    given = parser.parse_args()
    raise SystemExit(
        solver.main(["--count", given.count, "--seed", given.seed])
        or readers.main(["--count", given.files, "--seed", given.seed])
    )
