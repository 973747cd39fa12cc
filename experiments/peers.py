"""How fast is lpkit beside HiGHS and Clp?

    python experiments/peers.py netlib
    python experiments/peers.py netlib --algorithm primal --peers highs-primal

Every solver has one thread, tolerances of 1e-7 and its own presolve. Loading is not timed, and the
best of three runs counts. A run that misses the catalog's optimum is charged the time limit.
"""

import argparse
import bz2
import gzip
import math
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import pandas as pd

import lpkit
from lpkit.study.collections import catalog, data, models
from lpkit.study.results import write_table
from lpkit.study.running.progress import Reporter
from lpkit.study.statistics.ranking import shifted_geometric_mean

ALGORITHMS = ("dual", "primal", "ip", "automatic")
TOLERANCE = 1e-7
SAME_OPTIMUM = 1e-6
SHIFTS = {"seconds": 0.01, "iterations": 10}
RUNS = 3
LONG_RUN = 10.0
"""A run of more seconds than this is not repeated."""

Outcome = tuple[float, bool, float, int]
"""Seconds, whether the solver claims an optimum, the objective, and the iterations."""
Solver = Callable[[Path, float], Outcome]


def run_lpkit(algorithm: str, path: Path, limit: float) -> Outcome:
    problem, start = lpkit.read(path), time.perf_counter()
    solution = lpkit.solve(
        problem, algorithm=algorithm, feastol=TOLERANCE, opttol=TOLERANCE, nthreads=1, maxtime=limit
    )
    seconds = time.perf_counter() - start
    return seconds, solution.status == "OPTIMAL", solution.objective, solution.iterations


def run_highs(method: dict[str, object], path: Path, limit: float) -> Outcome:
    import highspy

    highs = highspy.Highs()
    for name, value in {
        "output_flag": False,
        "threads": 1,
        **method,
        "primal_feasibility_tolerance": TOLERANCE,
        "dual_feasibility_tolerance": TOLERANCE,
        "time_limit": limit,
    }.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            sys.exit(f"HiGHS refuses {name}={value}")
    highs.readModel(str(path))
    start = time.perf_counter()
    highs.run()
    seconds, info = time.perf_counter() - start, highs.getInfo()
    is_optimal = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    iterations = info.ipm_iteration_count or info.simplex_iteration_count
    return seconds, is_optimal, info.objective_function_value, iterations


def run_clp(path: Path, limit: float) -> Outcome:
    """Clp runs to the end; if that is past the limit, it counts as stopped there."""
    from cylp.cy import CyClpSimplex

    clp = CyClpSimplex()
    clp.logLevel, clp.primalTolerance, clp.dualTolerance = 0, TOLERANCE, TOLERANCE
    clp.readMps(str(path))
    start = time.perf_counter()
    status = clp.initialDualSolve()
    seconds = time.perf_counter() - start
    return seconds, status == "optimal" and seconds <= limit, clp.objectiveValue, clp.iteration


PEERS: dict[str, Solver] = {
    "highs-dual": partial(run_highs, {"solver": "simplex", "simplex_strategy": 1}),
    "highs-primal": partial(run_highs, {"solver": "simplex", "simplex_strategy": 4}),
    "highs-ipx": partial(run_highs, {"solver": "ipx"}),
    "highs-hipo": partial(run_highs, {"solver": "hipo"}),  # needs highspy[extras]
    "clp-dual": run_clp,
}


def unpacked(path: Path, folder: Path) -> Path:
    """A plain copy, which every solver can read."""
    expand = {".gz": gzip.decompress, ".bz2": bz2.decompress}.get(path.suffix, bytes)
    plain = folder / "model.mps"
    plain.write_bytes(expand(path.read_bytes()))
    return plain


def race(solvers: dict[str, Solver], path: Path, optimum: float, limit: float) -> list[dict]:
    """The solvers take turns, so that a slow spell of the machine falls on all of them."""
    runs: dict[str, list[Outcome]] = {name: [] for name in solvers}
    for _ in range(RUNS):
        for name, solver in solvers.items():
            if not runs[name] or runs[name][0][0] < LONG_RUN:
                runs[name].append(solver(path, limit))
    rows = []
    for name, outcomes in runs.items():
        seconds, _, objective, iterations = min(outcomes)
        is_right = all(
            is_optimal and math.isclose(found, optimum, rel_tol=SAME_OPTIMUM, abs_tol=SAME_OPTIMUM)
            for _, is_optimal, found, _ in outcomes
        )
        row = {"solver": name, "seconds": seconds if is_right else limit, "iterations": iterations}
        rows.append(row | {"objective": objective, "verified": is_right})
    return rows


def summary(table: pd.DataFrame) -> str:
    by_solver = table.groupby("solver", sort=False)
    means = pd.DataFrame(
        {name: by_solver[name].agg(shifted_geometric_mean, shift) for name, shift in SHIFTS.items()}
    )
    means["lpkit / solver"] = means.seconds["lpkit"] / means.seconds
    means["total seconds"], means["verified"] = by_solver.seconds.sum(), by_solver.verified.sum()
    seconds = table.pivot(index="model", columns="solver", values="seconds")
    lines = [f"Shifted geometric means over {len(seconds)} models:", means.round(4).to_string()]
    for peer in means.index.drop("lpkit"):
        ratios = (seconds["lpkit"] / seconds[peer]).sort_values(ascending=False)
        losses = [f"{model} {ratio:.2f}x" for model, ratio in ratios[ratios > 1].items()]
        lines.append(f"Slower than {peer} on {len(losses)}: {', '.join(losses) or 'none'}")
    lines += [f"Not verified: {r.solver} on {r.model}" for r in table[~table.verified].itertuples()]
    return "\n".join(lines)


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("collection", choices=["netlib", "kennington", "hard"])
    parser.add_argument("--models", nargs="+", help="only these")
    parser.add_argument("--peers", nargs="+", choices=PEERS, default=["highs-dual", "clp-dual"])
    parser.add_argument("--algorithm", choices=ALGORITHMS, default="dual")
    parser.add_argument("--maxtime", type=float, default=60.0)
    parser.add_argument(
        "--csv", type=Path, help="by default results/peers-COLLECTION-ALGORITHM.csv"
    )
    given = parser.parse_args(arguments)
    members = {entry.name: entry for entry in catalog.members(given.collection)}
    names = given.models or list(members)
    if not given.models and given.algorithm != "ip":  # without those too hard for a simplex
        names = models.select(given.collection, names, "")
    if unknown := set(names) - set(members):
        parser.error(f"{given.collection} has no model {', '.join(sorted(unknown))}")
    entries = [members[name] for name in dict.fromkeys(names)]
    solvers: dict[str, Solver] = {"lpkit": partial(run_lpkit, given.algorithm)}
    solvers |= {name: PEERS[name] for name in given.peers}

    rows = []
    print(f"{'seconds':<12}" + "".join(f"{name:>14}" for name in solvers))
    with tempfile.TemporaryDirectory() as folder:
        for entry, path in zip(entries, data.fetch(entries, Reporter()), strict=True):
            plain = unpacked(path, Path(folder))
            if not rows:  # loads the kernels
                solvers["lpkit"](plain, given.maxtime)
            results = race(solvers, plain, entry.objective, given.maxtime)
            cells = (
                f"{r['seconds']:14.4f}" if r["verified"] else "failed".rjust(14) for r in results
            )
            print(f"{entry.name:<12}" + "".join(cells), flush=True)
            rows += [{"model": entry.name} | result for result in results]
    table = pd.DataFrame(rows)
    target = given.csv or Path("results", f"peers-{given.collection}-{given.algorithm}.csv")
    target.parent.mkdir(parents=True, exist_ok=True)
    print(f"\n{summary(table)}\nSaved {write_table(table, target)}")
    return 0 if table.verified[table.solver == "lpkit"].all() else 1


if __name__ == "__main__":
    try:
        sys.exit(main())
    except data.DownloadError as error:
        sys.exit(str(error))
