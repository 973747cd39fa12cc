"""study.jsonl: a study's plan and then a line to a run, which is on disk as soon as it ends.

docs/reference/stored-formats.md describes it. Every later release must read every earlier version.
"""

import errno
import itertools
import json
import math
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, fields
from pathlib import Path
from typing import IO, Any, NamedTuple

import numpy as np
import pandas as pd
from filelock import FileLock, Timeout

from lpkit.base.errors import DataError, OptionError
from lpkit.base.files import errors_naming, write_whole
from lpkit.study.running.progress import Reporter
from lpkit.study.running.provenance import source_checksum
from lpkit.study.running.runs import CURVE_COLUMNS, Key, Run, kinds_of

FILE, LOCK = "study.jsonl", ".lpkit-lock"
FORMAT, VERSION = "lpkit study", 1
DAMAGE = (ValueError, KeyError, TypeError, AttributeError, OverflowError, RecursionError)


@dataclass(frozen=True)
class Plan:
    models: dict[str, str]
    strategies: dict[str, str]
    """Like `models`: a checksum by name."""
    seeds: list[int]
    source_checksum: str
    notes: list[str]

    def order(self) -> dict[Key, int]:
        """Model by model, so that a part can be ranked and a drift in the machine's speed falls
        on all strategies alike."""
        keys = itertools.product(self.models, self.seeds, self.strategies)
        return {key: place for place, key in enumerate(keys)}

    def differences(self, old: "Plan") -> list[str]:
        found = [] if set(self.seeds) == set(old.seeds) else [f"its seeds are {old.seeds}"]
        for kind, now, then in (
            ("model", self.models, old.models),
            ("strategy", self.strategies, old.strategies),
        ):
            found += [f"it has no {kind} {name}" for name in now if name not in then]
            found += [f"it also has the {kind} {name}" for name in then if name not in now]
            for name in (name for name in now if name in then):
                if len(now[name]) != len(then[name]):
                    found.append(f"it has another kind of checksum for {name}")
                elif now[name] != then[name]:
                    found.append(f"the {kind} {name} has changed")
        return found


class Stored(NamedTuple):
    plan: Plan
    runs: list[Run]
    length: int
    """In bytes, without a last line that was cut short."""

    def is_finished(self) -> bool:
        return len(self.runs) == len(self.plan.order())


class Journal:
    """An open file, with the runs that it held already."""

    def __init__(self, file: IO[bytes], runs: list[Run]) -> None:
        self.file, self.runs = file, runs

    def add(self, line: bytes) -> None:
        """The file has no buffer, which would fail once more as it is closed."""
        with errors_naming(self.file.name):
            while line:
                line = line[self.file.write(line) :]
            os.fsync(self.file.fileno())


@contextmanager
def opened(path: Path, plan: Plan, restart: bool, reporter: Reporter) -> Iterator[Journal]:
    """Go on with this study if the file holds it, and else start it."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with locked(path.parent):
        stored = read(path) if path.exists() and not restart else None
        if stored is None or not is_continued(stored, plan, path, reporter):
            if path.exists():
                reporter.say(f"Kept the earlier study as {set_aside(path)}.")
            write(path, plan, [])
            stored = read(path)
        with path.open("r+b", buffering=0) as file:
            journal = Journal(file, stored.runs)
            file.truncate(stored.length)
            file.seek(stored.length - 1)
            if file.read(1) != b"\n":
                journal.add(b"\n")
            yield journal


def is_continued(stored: Stored, plan: Plan, path: Path, reporter: Reporter) -> bool:
    differences = plan.differences(stored.plan)
    is_same_code = stored.plan.source_checksum == source_checksum()
    if not stored.runs or (stored.is_finished() and (differences or not is_same_code)):
        return False
    if differences:
        more = f"; and {len(differences) - 3} more" if len(differences) > 3 else ""
        raise OptionError(
            f"{path} holds another study, which is unfinished: {'; '.join(differences[:3])}{more}. "
            "Choose another folder, or set restart"
        )
    done = f"{len(stored.runs)} of {len(plan.order())} runs"
    reporter.note(f"Resumed: {done} were in {path} already; restart would make them again.")
    return True


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Keeps out a second study. The lock dies with its process, and its empty file stays."""
    lock = FileLock(folder / LOCK)
    try:
        lock.acquire(blocking=False)
    except Timeout:
        raise OptionError(f"another study is running in {folder}") from None
    except OSError as error:
        if error.errno not in (errno.ENOLCK, errno.EOPNOTSUPP):  # a file system without locks
            raise
    try:
        yield
    finally:
        lock.release()


def set_aside(path: Path) -> Path:
    names = (path.with_suffix(f".{number}.jsonl") for number in itertools.count(1))
    return path.rename(next(name for name in names if not name.exists()))


def replace(path: Path, plan: Plan, runs: list[Run]) -> None:
    """Write a study that was made elsewhere. Another one that is here is kept."""
    with locked(path.parent):
        try:
            if path.exists() and not is_part_of(read(path), plan, runs):
                set_aside(path)
        except DataError:
            set_aside(path)
        write(path, plan, runs)


def is_part_of(stored: Stored, plan: Plan, runs: list[Run]) -> bool:
    # Reading fills in what a run leaves out, so these go the way of the stored ones.
    lines = {line_of(run_from(json.loads(line_of(run)))) for run in runs if run.is_final}
    return stored.plan == plan and lines.issuperset(map(line_of, stored.runs))


def write(path: Path, plan: Plan, runs: list[Run]) -> None:
    heading = encoded({"format": FORMAT, "version": VERSION} | asdict(plan))
    with write_whole(path) as draft:
        draft.write_bytes(heading + b"".join(line_of(run) for run in runs if run.is_final))


def line_of(run: Run) -> bytes:
    curve = None if run.curve is None else run.curve.to_dict("list")
    return encoded({"run": run.row, "curve": curve})


def encoded(value: object) -> bytes:
    return json.dumps(strict(value), allow_nan=False, separators=(",", ":")).encode() + b"\n"


def strict(value: Any) -> Any:
    """JSON has neither infinity nor NaN."""
    if isinstance(value, dict):
        return {name: strict(part) for name, part in value.items()}
    if isinstance(value, list):
        return [strict(part) for part in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return value


def read(path: Path) -> Stored:
    heading, *lines = path.read_bytes().splitlines(keepends=True) or [b""]
    plan, length = plan_from(heading, path), len(heading)
    order, runs = plan.order(), {}
    for number, line in enumerate(lines, start=2):
        try:
            if line.strip():
                run = run_from(json.loads(line))
                runs[order[run.key]] = run
        except DAMAGE as error:
            is_no_json = isinstance(error, json.JSONDecodeError | UnicodeDecodeError)
            if is_no_json and number == len(lines) + 1:
                break  # the study was killed as it wrote
            raise DataError(
                f"{path}, line {number}: not a run of this study; delete the line, and resuming "
                "makes the run again"
            ) from None
        length += len(line)
    return Stored(plan, list(runs.values()), length)


def plan_from(line: bytes, path: Path) -> Plan:
    try:
        heading = json.loads(line)
        if heading["format"] == FORMAT and heading["version"] > VERSION:
            cause = f"version {heading['version']} of the format needs a newer lpkit"
        else:
            plan = Plan(*(heading[field.name] for field in fields(Plan)))
            if heading["format"] == FORMAT and is_well_formed(plan) and plan.order():
                return plan
            raise ValueError
    except DAMAGE:
        cause = "not a study of lpkit's"
    raise DataError(f"{path}, line 1: {cause}")


def is_well_formed(plan: Plan) -> bool:
    texts = [*plan.models.values(), *plan.strategies.values(), plan.source_checksum]
    return (
        isinstance(plan.notes, list)
        and all(isinstance(text, str) for text in texts + plan.notes)
        and all(isinstance(seed, int | float) for seed in plan.seeds)
    )


def run_from(line: dict[str, Any]) -> Run:
    row, curve = line["run"], line["curve"]
    if "recovery" not in row and "simplex supplies the verdict" in str(row.get("notes")):
        row["recovery"] = "simplex_takes_over"  # stored without this column, it is in the notes
    for name, kind in kinds_of([row]).items():
        if kind == "str":
            if isinstance(row.setdefault(name, ""), list | dict):
                raise TypeError(name)
        elif row.get(name) is not None or kind == "int64":
            row[name] = float(row[name]) if kind == "float64" else int(np.int64(int(row[name])))
    return Run(row, pd.DataFrame(curve)[CURVE_COLUMNS].astype(float) if curve else None)
