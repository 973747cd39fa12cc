"""Finds a collection's files on disk, and downloads those that are missing."""

import contextlib
import hashlib
import io
import os
import threading
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from platformdirs import user_cache_path

from lpkit.base.errors import DataError
from lpkit.base.files import write_whole
from lpkit.study.collections.catalog import Entry
from lpkit.study.running.progress import Reporter

if TYPE_CHECKING:
    from requests import Response

CHECKOUT = Path(__file__).parents[3]
CONNECT_SECONDS = 5.0
STALL_SECONDS = 20.0
RETRY_SECONDS = (1.0, 2.0, 4.0)
LONGEST_WAIT_SECONDS = 30.0
PASSING_STATUSES = (408, 429, *range(500, 600))
MAX_BYTES = 2**27


class DownloadError(OSError):
    """A model is not on disk and could not be fetched."""


class PassingFailure(Exception):
    """Another try may succeed. `wait` is the pause, in seconds, that the server has asked for."""

    def __init__(self, cause: str, wait: float = 0) -> None:
        super().__init__(cause)
        self.wait = wait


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
    from urllib3.exceptions import ProtocolError

    url = address(missing[0])
    answered = threading.Event()

    def knock() -> None:
        try:
            requests.head(url, timeout=CONNECT_SECONDS)
            answered.set()
        except (OSError, ValueError) as error:
            if isinstance(error.__context__, ProtocolError):  # it connected, and was dropped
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
    """The file is written only once its checksum is right."""
    target, url = folder / entry.file, address(entry)
    for tries, pause in enumerate([*RETRY_SECONDS, None], 1):
        try:
            content = verified_content(url, entry.sha256)
            break
        except PassingFailure as failure:
            if pause is None:
                message = f"could not download {url} in {tries} tries: {failure}"
                raise DownloadError(message) from None
            time.sleep(min(max(pause, failure.wait), LONGEST_WAIT_SECONDS))
    target.parent.mkdir(parents=True, exist_ok=True)
    with write_whole(target) as draft:
        draft.write_bytes(content)
    return target


def verified_content(url: str, sha256: str) -> bytes:
    """One try."""
    import requests
    from urllib3.exceptions import HTTPError

    timeout, headers = (CONNECT_SECONDS, STALL_SECONDS), {"Accept-Encoding": "identity"}
    try:
        with requests.get(url, headers=headers, stream=True, timeout=timeout) as response:
            require_success(response, url)
            body = response.raw.read(MAX_BYTES + 1, decode_content=False)
    except (requests.ConnectionError, requests.Timeout, HTTPError) as error:
        raise PassingFailure(str(error)) from None
    except requests.RequestException as error:
        raise DownloadError(f"could not download {url}: {error}") from None
    if len(body) > MAX_BYTES:
        raise DownloadError(f"discarded {url}: it is larger than the limit of {MAX_BYTES:,} bytes")
    for content in readings(body, response.headers.get("Content-Encoding", "")):
        if hashlib.sha256(content).hexdigest() == sha256:
            return content
    cause = "its SHA-256 is not the catalog's"
    if response.raw.length_remaining != 0 and not response.raw.chunked:
        raise PassingFailure(f"{cause}; it may be cut short")
    raise DownloadError(f"discarded {url}: {cause}")


def require_success(response: "Response", url: str) -> None:
    from urllib3 import Retry
    from urllib3.exceptions import InvalidHeader

    cause = f"the server answered {response.status_code} {response.reason}"
    if response.status_code in PASSING_STATUSES:
        try:
            wait = Retry().get_retry_after(response.raw) or 0
        except (InvalidHeader, ValueError, OverflowError):
            wait = 0
        raise PassingFailure(cause, wait)
    if not response.ok:
        raise DownloadError(f"could not download {url}: {cause}")


def readings(body: bytes, encoding: str) -> Iterator[bytes]:
    """Some servers declare the encoding gzip for a .gz file that they send as it is, and others
    because they have compressed it. Only the checksum can tell."""
    from urllib3 import HTTPResponse
    from urllib3.exceptions import DecodeError

    yield body
    decoder = HTTPResponse(io.BytesIO(body), {"Content-Encoding": encoding}, preload_content=False)
    with contextlib.suppress(DecodeError):
        yield decoder.read(MAX_BYTES)
