"""Finds a collection's files on disk, and downloads those that are missing."""

import contextlib
import hashlib
import os
import threading
from collections.abc import Sequence
from pathlib import Path

from platformdirs import user_cache_path

from lpkit.errors import DataError
from lpkit.study.catalog import Entry
from lpkit.study.progress import Reporter

CHECKOUT = Path(__file__).parents[2]
CONNECT_SECONDS = 5.0
STALL_SECONDS = 20.0


class DownloadError(OSError):
    """A model is not on disk and could not be fetched."""


def folders() -> list[Path]:
    """Where collections are looked for, in order."""
    *own, cache = download_folders()
    return list(dict.fromkeys([*own, Path("data").absolute(), cache]))


def download_folders() -> list[Path]:
    """Those that are lpkit's to fill. A `data` in the working folder may be anyone's."""
    named = os.environ.get("LPKIT_DATA")
    own = [Path(named).expanduser().absolute()] if named else []
    if (CHECKOUT / "data" / "netlib" / "README.md").is_file():
        own.append(CHECKOUT / "data")
    return [*own, user_cache_path("lpkit") / "data"]


def fetch(entries: Sequence[Entry], reporter: Reporter) -> list[Path]:
    """A verified file for each entry."""
    found = {entry: find(entry) for entry in entries}
    missing = [entry for entry, path in found.items() if path is None]
    if missing:
        require_connection(missing)
        folder = writable_folder(missing[0].collection)
        reporter.say(f"Downloading {len(missing)} of {len(entries)} models to {folder}.")
        with reporter.bar(len(missing)) as start:
            for entry in missing:
                start(entry.name)
                found[entry] = download(entry, folder)
    return [path for path in found.values() if path]


def checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def find(entry: Entry) -> Path | None:
    """The first sound copy. One that differs may be the user's work, and is never overwritten."""
    copies = [folder / entry.file for folder in folders() if os.path.isfile(folder / entry.file)]
    for path in copies:
        if checksum(path) == entry.sha256:
            return path
    if copies:
        raise DataError(
            f"{copies[0]}: its SHA-256 is not the catalog's; remove it to have it downloaded again"
        )
    return None


def writable_folder(collection: str) -> Path:
    *preferred, cache = download_folders()
    for folder in preferred:
        target = folder / collection
        nearest = next(path for path in (target, *target.parents) if os.path.exists(path))
        if nearest.is_dir() and os.access(nearest, os.W_OK):
            return folder
    return cache


def address(entry: Entry) -> str:
    mirror = os.environ.get("LPKIT_MIRROR")
    return f"{mirror.rstrip('/')}/{entry.file}" if mirror else entry.url


def require_connection(missing: Sequence[Entry]) -> None:
    """Knock once, against a deadline: a socket's timeout covers neither the look-up of a name nor
    the several addresses that are tried in turn."""
    import requests

    url = address(missing[0])
    answered = threading.Event()

    def knock() -> None:
        with contextlib.suppress(OSError, ValueError):
            requests.head(url, timeout=CONNECT_SECONDS)
            answered.set()

    thread = threading.Thread(target=knock, daemon=True)
    thread.start()
    thread.join(CONNECT_SECONDS)
    if not answered.is_set():
        others = f" and {len(missing) - 1} more" if len(missing) > 1 else ""
        raise DownloadError(
            f"found no {missing[0].file}{others} in {' or '.join(map(str, folders()))}, and there "
            f"is no connection to {url}; set LPKIT_DATA to a folder that holds the collection"
        )


def download(entry: Entry, folder: Path) -> Path:
    """Pooch moves the file into place only once its checksum is right."""
    import pooch
    import requests

    target, url = folder / entry.file, address(entry)
    pooch.get_logger().setLevel("WARNING")
    downloader = pooch.HTTPDownloader(timeout=(CONNECT_SECONDS, STALL_SECONDS))
    try:
        pooch.retrieve(
            url, f"sha256:{entry.sha256}", target.name, target.parent, downloader=downloader
        )
    except requests.RequestException as error:
        raise DownloadError(f"could not download {url}: {error}") from None
    except ValueError:
        raise DownloadError(f"discarded {url}: its SHA-256 is not the catalog's") from None
    return target
