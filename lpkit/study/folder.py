"""The folder of a study's results, in which lpkit replaces only what it wrote itself."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TypeVar

from lpkit.base.errors import OptionError
from lpkit.base.files import write_whole
from lpkit.study import journal
from lpkit.study.collections.data import checksum

Content = TypeVar("Content")

RECORD = ".lpkit-written"
"""The SHA-256 checksum of each file that was written here, one to a line."""

FIGURES = (
    "ratios",
    "profile-time",
    "profile-iterations",
    "time-shares",
    "objective",
    "objective-gap",
    "baseline",
)
TABLES = ("ranking", "pairs", "models", "time-by-model", "iterations-by-model")
NAMES = {"figures": FIGURES, "tables": TABLES}
FORMATS = {"figures": ("png", "svg", "pdf"), "tables": ("csv", "md", "tex")}
SYNONYMS = {"markdown": "md", "latex": "tex"}
ALWAYS = ("runs.csv", "report.txt", "report.html")
ALWAYS_RECORDED = ("ratios", "pairs", "time-by-model", "iterations-by-model")


class Folder:
    """`figures` and `tables` are the formats that are to be written."""

    def __init__(
        self, path: Path, figures: str | Iterable[str], tables: str | Iterable[str]
    ) -> None:
        self.path, self.written = path, recorded(path)
        self.figures = self.formats("figures", figures)
        self.tables = self.formats("tables", tables)

    def formats(self, kind: str, given: str | Iterable[str]) -> list[str]:
        """With those that are there: an earlier study's file must not pass for this one's."""
        asked = parse_formats(kind, given)
        return [
            suffix
            for suffix in FORMATS[kind]
            if suffix in asked or any(map(self.is_ours, file_names(kind, [suffix])))
        ]

    def is_ours(self, name: str) -> bool:
        return (self.path / name).is_file() and checksum(self.path / name) in self.written

    def files(self) -> list[Path]:
        names = (*ALWAYS, *file_names("tables", self.tables), *file_names("figures", self.figures))
        return [self.path / name for name in names]

    def require_room(self) -> None:
        for path in self.files():
            if path.exists() and path.stat().st_size and not self.is_ours(path.name):
                raise OptionError(
                    f"the results would overwrite {path}, which lpkit did not write or which was "
                    "changed since; move it away, or choose another folder"
                )

    def write(self, name: str, writer: Callable[[Content, Path], object], content: Content) -> Path:
        """The checksum is stored first, so that a file is known wherever a save breaks off."""
        with write_whole(self.path / name) as draft:
            writer(content, draft)
            self.written.add(checksum(draft))
            with write_whole(self.path / RECORD) as record:
                record.write_text("\n".join(sorted(self.written)) + "\n", encoding="ascii")
        return self.path / name


def recorded(folder: Path) -> set[str]:
    """A folder that version 0.1.0 saved has no record. It is known by its study, runs and reports,
    and holds nothing of lpkit's under a name that came later."""
    if (folder / RECORD).is_file():
        return set((folder / RECORD).read_text("ascii", "replace").split())
    if not all((folder / name).is_file() for name in (journal.FILE, *ALWAYS)):
        return set()
    with (folder / "runs.csv").open("rb") as runs:
        if b"format_version" not in runs.readline():
            return set()
    names = [*ALWAYS, *(name for kind in FORMATS for name in file_names(kind, FORMATS[kind]))]
    paths = (folder / name for name in names)
    return {checksum(path) for path in paths if path.is_file() and path.stem not in ALWAYS_RECORDED}


def file_names(kind: str, formats: Iterable[str]) -> list[str]:
    return [f"{name}.{suffix}" for suffix in formats for name in NAMES[kind]]


def parse_formats(kind: str, given: str | Iterable[str]) -> list[str]:
    words = given.split(",") if isinstance(given, str) else given
    formats = [SYNONYMS.get(word, word) for word in (str(word).strip().lower() for word in words)]
    if not set(formats) <= set(FORMATS[kind]):
        raise OptionError(f"{kind} must be among {', '.join(FORMATS[kind])}, not {given!r}")
    return formats
