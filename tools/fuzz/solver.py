"""Solves many disguised models under random options, and saves a small file for each kind of fault.

python -m tools.fuzz.solver --count 300000
"""

import argparse
import os
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import lpkit
from tools.fuzz.shrinking import kind_of, shrunk
from tools.fuzz.trials import fault_of, trial_of

CHUNK = 128
"""The trials that share their tame models."""
TRIALS_A_SEED = 10**9


def faults_among(numbers: range) -> list[tuple[int, str]]:
    return [(number, fault) for number in numbers if (fault := fault_of(trial_of(number)))]


def save_small_case(number: int, fault: str, folder: Path, seconds: float) -> Path:
    trial = shrunk(trial_of(number), fault, seconds)
    path, model = folder / f"trial-{number}.lp", trial.model
    folder.mkdir(parents=True, exist_ok=True)
    lpkit.write(model.problem(), path)
    right = (
        f"{model.status} {float(model.optimum())!r}" if model.status == "OPTIMAL" else model.status
    )
    facts = f"Fault: {fault_of(trial)}\nOptions: {trial.options}\nRight answer: {right}"
    path.write_text("".join(f"\\ {line}\n" for line in facts.splitlines()) + path.read_text())
    return path


def main(argv: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--count", type=int, default=20_000, help="of models")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--trial", type=int, help="run just the trial of this number")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    parser.add_argument("--keep-going", action="store_true", help="after the first fault")
    parser.add_argument("--shrink", type=float, default=20, help="seconds for each kind of fault")
    parser.add_argument("--out", type=Path, default=Path("results/fuzz"))
    args = parser.parse_args(argv)
    first = args.seed * TRIALS_A_SEED if args.trial is None else args.trial
    numbers = range(first, first + (args.count if args.trial is None else 1))
    chunks = [numbers[k : k + CHUNK] for k in range(0, len(numbers), CHUNK)]
    kinds, done = Counter[str | None](), 0
    with ProcessPoolExecutor(args.jobs) as pool:
        for chunk, faults in zip(chunks, pool.map(faults_among, chunks), strict=True):
            done += len(chunk)
            for number, fault in faults:
                print(f"trial {number}: {fault}", flush=True)
                kinds[kind_of(fault)] += 1
                if kinds[kind_of(fault)] == 1 and args.shrink:
                    print(f"  saved as {save_small_case(number, fault, args.out, args.shrink)}")
            if kinds and not args.keep_going:
                pool.shutdown(cancel_futures=True)
                break
    for kind, count in kinds.most_common():
        print(f"{count:>7} of: {kind}")
    print(f"{kinds.total()} faults in {done} models")
    return int(bool(kinds))


if __name__ == "__main__":
    raise SystemExit(main())
