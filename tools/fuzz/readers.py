"""Feeds damaged files to the readers, which may raise only a `DataError` that names the file.

python -m tools.fuzz.readers --count 20000 --seed 1
"""

import argparse
import gzip
import os
import random
import re
import subprocess
import sys
import tempfile
import traceback
import warnings
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from lpkit import DataError, DataWarning
from tools.fuzz.damage import BYTES, LINES, ODD, WORDS, exchange, mutate, rearrange
from tools.fuzz.valid_files import KINDS, Kind

ROOT = Path(__file__).parents[2]
READ, REFUSED = "read", "refused"
MODELS = ("free", "fixed", "lp", "data-set")
"""These have the most rules, and get most of the files."""

PHRASES = (
    "0 -0 -1 0.5 1e20 -1e20 1e308 -1e308 1e-320 99999999999999999999 1D3 1_0 1,5 ٣ ² inf 1/0 "
    "+ - <= >= = -> <-> : :: [ ] ( ) ^ / \\ /* */ \\* *\\ ' $x ≤ é e\u0301 \u2028 \ufeff \0 "
    "S1 S2 S3 S1:: SC SI FR IF 'SOSORG' 'SOSEND' 'INTORG' NAME ROWS SETS LAZYCONS QUADOBJ "
    "min st free bounds bin sos end _TYPE_ _RHS_ MIN FIXED"
)
ODD_PIECES = (*ODD, *PHRASES.encode().split(b" "), b"\f", b"9" * 5000)


def main(argv: Sequence[str] | None = None) -> int:
    argv = sys.argv[1:] if argv is None else argv
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=20_000, help="The number of files.")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--out", type=Path, default=Path("results/fuzz"), help="For failures.")
    arguments = parser.parse_args(argv)
    out = arguments.out.absolute()
    if os.environ.get("NUMBA_BOUNDSCHECK") == "1":
        return search(arguments.count, arguments.seed, out)
    # Numba reads the setting as it is imported, so it takes a new process.
    command = [sys.executable, "-m", "tools.fuzz.readers", *argv, "--out", str(out)]
    environment = os.environ | {"NUMBA_BOUNDSCHECK": "1"}
    return int(subprocess.run(command, cwd=ROOT, env=environment, check=False).returncode != 0)


def search(count: int, seed: int, out: Path) -> int:
    """Each distinct failure is shrunk and saved once. Returns the exit status."""
    outcomes: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as scratch:
        for number in range(count):
            generator = random.Random(f"{seed} {number}")
            name = generator.choice([*KINDS, *MODELS * 3])
            kind, data = KINDS[name], damaged(KINDS[name], generator)
            outcome = outcome_of(kind, data, Path(scratch))
            if outcome not in (READ, REFUSED, *outcomes):
                saved = out / f"{name}-{seed}-{number}{kind.suffix}"
                save_shrunk(kind, data, Path(scratch), saved)
                print(f"{saved}: {outcome}", flush=True)
            outcomes[outcome] += 1
    failures = count - outcomes[READ] - outcomes[REFUSED]
    print(f"Damaged files: {outcomes[READ]} read, {outcomes[REFUSED]} refused, {failures} failed.")
    return int(failures > 0)


def damaged(kind: Kind, generator: random.Random) -> bytes:
    data = kind.make(generator).encode(generator.choice(["utf-8"] * 30 + ["utf-16", "cp1252"]))
    if generator.random() < 0.02:
        data = gzip.compress(data, mtime=0)
    for _ in range(generator.choice([1, 1, 1, 2, 2, 3, 6])):
        (damage,) = generator.choices(
            [partial(mutate, odd=ODD_PIECES), exchange, rearrange], [5, 3, 2]
        )
        data = damage(data, generator)
    return data


def outcome_of(kind: Kind, data: bytes, scratch: Path) -> str:
    """READ, REFUSED, or what went wrong and where. A warning of NumPy's is a failure too."""
    path = scratch / f"damaged{kind.suffix}"
    path.write_bytes(data)
    try:
        with warnings.catch_warnings(action="error"):
            warnings.simplefilter("ignore", DataWarning)
            kind.read(path)
    except Exception as error:
        if isinstance(error, DataError) and str(error).startswith(str(path)):
            return REFUSED
        frames = traceback.extract_tb(error.__traceback__)
        own = [frame for frame in frames if Path(frame.filename).is_relative_to(ROOT)][-1]
        return (
            f"{type(error).__name__} at {Path(own.filename).relative_to(ROOT)}, line {own.lineno}"
        )
    return READ


def save_shrunk(kind: Kind, data: bytes, scratch: Path, path: Path) -> None:
    failure = outcome_of(kind, data, scratch)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(shrunk(data, lambda less: outcome_of(kind, less, scratch) == failure))


def shrunk(data: bytes, still_fails: Callable[[bytes], bool]) -> bytes:
    """Drop ever shorter runs of lines, then of words, then of bytes (Zeller's delta debugging)."""
    for cuts in (LINES, LINES, WORDS, BYTES):
        pieces = re.split(cuts, data)
        size = len(pieces)
        while size := size // 2:
            for start in reversed(range(0, len(pieces), size)):
                if still_fails(b"".join(rest := pieces[:start] + pieces[start + size :])):
                    pieces = rest
        data = b"".join(pieces)
    return data


if __name__ == "__main__":
    sys.exit(main())
