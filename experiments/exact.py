"""How fast is exact=True beside SoPlex's exact mode?

    python experiments/exact.py FOLDER/*.mps.gz --soplex PATH --optima OPTIMA.csv

The times are CPU seconds, and include reading the file. The optima are a table of names and
objectives with some 30 digits. Without --soplex, only lpkit is timed.
"""

import argparse
import csv
import os
import subprocess
import sys
import time
from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas as pd

import lpkit

RATIONAL = ["--readmode=1", "--solvemode=2", "--int:syncmode=1", "--int:checkmode=2", "-f0", "-o0"]


def time_lpkit(file: Path, limit: float, optimum: str | None) -> dict[str, float]:
    start = time.process_time()
    solution = lpkit.solve(lpkit.read(file), exact=True, maxtime=limit)
    if solution.status != "OPTIMAL":
        return {"lpkit": np.nan}
    row = {"lpkit": time.process_time() - start}
    if optimum is not None:
        exact = solution.exact()
        if not exact.is_optimal or abs(exact.objective / Fraction(optimum) - 1) > 1e-30:
            sys.exit(f"{file} does not have its known optimum. {exact}")
        row["checked"] = 1
    return row


def time_soplex(file: Path, limit: float, program: str) -> dict[str, float]:
    command = [program, *RATIONAL, "--int:timer=1", f"-t{limit}", str(file)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as child:
        is_optimal = "problem is solved [optimal]" in child.stdout.read()
        usage = os.wait4(child.pid, 0)[2]
    seconds = usage.ru_utime + usage.ru_stime
    return {"soplex": seconds if is_optimal and seconds <= limit else np.nan}


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--soplex", help="the path of the program")
    parser.add_argument("--optima", type=Path)
    parser.add_argument("--maxtime", type=float, default=10.0)
    given = parser.parse_args(arguments)
    optima = dict(csv.reader(given.optima.read_text().splitlines())) if given.optima else {}
    lpkit.solve(lpkit.read(given.files[0]), exact=True, maxtime=given.maxtime)  # loads the kernels
    rows = {}
    for file in given.files:
        name = file.name.partition(".mps")[0]
        rows[name] = time_lpkit(file, given.maxtime, optima.get(name))
        if given.soplex:
            rows[name] |= time_soplex(file, given.maxtime, given.soplex)
        print(name, *(f"{key} {value:.3g}" for key, value in rows[name].items()), flush=True)
    table = pd.DataFrame(rows).T
    print(f"Of {len(table)} models:", *(f"{key} {count}" for key, count in table.count().items()))
    if given.soplex:
        ratios = (table["lpkit"] / table["soplex"]).dropna()
        print(
            f"lpkit's time over SoPlex's, on the {len(ratios)} that both solved: geometric mean "
            f"{np.exp(np.log(ratios).mean()):.2f}, from {ratios.min():.2f} to {ratios.max():.2f}"
        )


if __name__ == "__main__":
    main()
