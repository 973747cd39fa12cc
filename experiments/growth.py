"""Do reading and presolve grow in step with the model?

    python -m experiments.growth [--periods N] [--model NAME]

Compares a production plan with one of ten times the periods. Then reads a large public model beside
HiGHS, and solves it. Each model gets a fresh process, whose peak memory Linux reports. Times are
the best of three.
"""

import argparse
import bz2
import gzip
import multiprocessing
import re
import tempfile
import timeit
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import pandas as pd

import lpkit
from lpkit.study.collections import catalog, data
from lpkit.study.generators import production
from lpkit.study.running.progress import Reporter

PRODUCTS = 50
RUNS = 3
Figures = dict[str, float]


def memory(field: str) -> float:
    """In MiB. VmRSS is what the process holds now, and VmHWM the most that it has held."""
    status = Path("/proc/self/status").read_text()
    return int(re.findall(rf"{field}:\s*(\d+)", status)[0]) / 1024


def unpacked(path: Path, folder: Path) -> Path:
    """A plain copy, so that reading is timed without expanding."""
    expand = {".gz": gzip.decompress, ".bz2": bz2.decompress}.get(path.suffix, bytes)
    plain = folder / "model.mps"
    plain.write_bytes(expand(path.read_bytes()))
    return plain


def best_time(call: Callable[[], object]) -> float:
    return min(timeit.repeat(call, number=1, repeat=RUNS))


def measure_growth(path: Path) -> Figures:
    """The solves stop at their first pivot. Memory is counted from when the kernels are loaded."""
    tiny = path.with_name("tiny.mps")
    lpkit.write(production(5, 5, seed=1), tiny)
    lpkit.solve(lpkit.read(tiny))
    idle = memory("VmRSS")
    reading, problem = best_time(lambda: lpkit.read(path)), lpkit.read(path)
    presolve = min(lpkit.solve(problem, maxiter=1).times["presolve"] for _ in range(RUNS))
    return {
        "nonzeros": problem.A.nnz,
        "reading, s": reading,
        "presolve, s": presolve,
        "peak memory above idle, MiB": memory("VmHWM") - idle,
    }


def measure_large(path: Path) -> Figures:
    import highspy

    def read_with_highs() -> None:
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        if highs.readModel(str(path)) == highspy.HighsStatus.kError:
            raise RuntimeError(f"HiGHS cannot read {path}")

    solution = lpkit.solve(lpkit.read(path))
    if solution.status != "OPTIMAL":
        raise RuntimeError(f"the solve ended {solution.status}")
    peak = memory("VmHWM")
    ours, theirs = best_time(lambda: lpkit.read(path)), best_time(read_with_highs)
    return {
        "text, MB": path.stat().st_size / 1e6,
        "reading, s": ours,
        "reading by HiGHS, s": theirs,
        "lpkit / HiGHS": ours / theirs,
        "solving, s": solution.time,
        "peak memory of reading and solving, MiB": peak,
    }


def in_fresh_process(measure: Callable[[Path], Figures], path: Path) -> Figures:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(measure, path).result()


def main() -> None:
    entries = {e.name: e for name in ("netlib", "kennington") for e in catalog.members(name)}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--periods", type=int, default=250, help="of the smaller plan")
    parser.add_argument("--model", choices=entries, default="ken-18", metavar="NAME")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        path, table = Path(folder, "plan.mps"), pd.DataFrame()
        for size in (1, 10):
            lpkit.write(production(PRODUCTS, size * given.periods, seed=1), path)
            if size == 1:  # any compiling is done here, where it cannot raise a measured peak
                lpkit.solve(lpkit.read(path), maxiter=1)
            table[f"{size}x"] = pd.Series(in_fresh_process(measure_growth, path))
        table["ratio"] = table["10x"] / table["1x"]
        print(table.to_string(float_format="{:.3f}".format), flush=True)

        (stored,) = data.fetch([entries[given.model]], Reporter())
        figures = in_fresh_process(measure_large, unpacked(stored, Path(folder)))
        print(f"\n{given.model}\n{pd.Series(figures).to_string(float_format='{:.3f}'.format)}")


if __name__ == "__main__":
    from experiments import common  # its libraries would count in the measured processes

    common.run(main)
