"""The public collections: each model's size, right answer, checksum and pinned address."""

import csv
import functools
from dataclasses import dataclass
from importlib import resources

CREDITS = {
    "netlib": "the Netlib LP collection, gathered by David M. Gay",
    "infeasible": "Netlib's infeasible set, gathered by John W. Chinneck",
    "kennington": "the models of Carolan, Hill, Kennington, Niemi and Wichmann (1990)",
    "miplib3": "part of MIPLIB 3, by Bixby, Ceria, McZeal and Savelsbergh",
    "miplib3-medium": "harder models of MIPLIB 3, by Bixby, Ceria, McZeal and Savelsbergh",
    "hard": (
        "part of Csaba Mészáros's collection, with pds-30 from Carolan and others, and rail507 "
        "from the Italian railways' set covering models"
    ),
    "modern": (
        "part of MIPLIB 2017, by Gleixner and others (2021), and of the JuMP project's open energy "
        "modelling benchmarks: GenX, Tulipa, Sienna and PowerModels"
    ),
    "miplib2017": "part of MIPLIB 2017, by Gleixner and others (2021)",
}
RELAXED = ("modern",)
"""Their files mark integer variables, but their optima are those of the linear relaxations."""


@dataclass(frozen=True)
class Entry:
    collection: str
    name: str
    status: str
    objective: float | None
    file: str
    """The path below a data folder."""
    sha256: str
    url: str


@functools.cache
def entries() -> list[Entry]:
    text = (
        resources.files("lpkit.study.collections")
        .joinpath("catalog.csv")
        .read_text(encoding="utf-8")
    )
    return [
        Entry(
            row["collection"],
            row["name"],
            row["status"],
            float(row["objective"]) if row["objective"] else None,
            row["file"],
            row["sha256"],
            row["url"],
        )
        for row in csv.DictReader(text.splitlines())
    ]


def members(collection: str) -> list[Entry]:
    return [entry for entry in entries() if entry.collection == collection]
