"""Finds a collection's files on disk, and downloads those that are missing."""

import contextlib
import hashlib
import io
import os
from collections.abc import Iterator, Sequence
from pathlib import Path

from platformdirs import user_cache_path
from urllib3 import HTTPResponse, Retry
from urllib3.exceptions import DecodeError, HTTPError, ProtocolError

from lpkit.base.errors import DataError
from lpkit.base.files import write_whole
from lpkit.study.collections.catalog import Entry
from lpkit.study.running.progress import Reporter

CHECKOUT = Path(__file__).parents[3]
TIMEOUT = (5.0, 20.0)
"""The seconds to wait for a connection, and then for each piece of the answer."""
RETRY = Retry(
    total=3,
    connect=0,  # without a network, the user should hear of it at once
    other=0,  # such as an untrusted certificate
    status_forcelist=(408, 429, *range(500, 600)),
    backoff_factor=1,
    retry_after_max=30,
    raise_on_status=False,
)
MAX_BYTES = 2**27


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


def download(entry: Entry, folder: Path) -> Path:
    """The file is written only once its checksum is right."""
    target, url = folder / entry.file, address(entry)
    try:
        content = verified_content(url, entry.sha256)
    except (OSError, ValueError, HTTPError) as error:
        raise DownloadError(
            f"found no {entry.file} in {' or '.join(map(str, folders()))}, and could not download "
            f"{url}: {root_cause(error)}; set LPKIT_DATA to a folder that holds the collection"
        ) from error
    target.parent.mkdir(parents=True, exist_ok=True)
    with write_whole(target) as draft:
        draft.write_bytes(content)
    return target


def verified_content(url: str, sha256: str) -> bytes:
    """requests tries again only until the answer begins, so the loop is for one that breaks off."""
    import requests  # each worker of a study would spend a tenth of a second on it

    retry, headers = RETRY, {"Accept-Encoding": "identity"}
    while True:
        with requests.Session() as session:
            for scheme in ("http://", "https://"):
                session.mount(scheme, requests.adapters.HTTPAdapter(max_retries=retry))
            with session.get(url, headers=headers, stream=True, timeout=TIMEOUT) as response:
                if not response.ok:
                    raise OSError(f"the server answered {response.status_code} {response.reason}")
                try:
                    return verified_body(response.raw, sha256)
                except HTTPError as error:
                    retry = response.raw.retries.increment("GET", url, error=error)
        retry.sleep()


def verified_body(answer: HTTPResponse, sha256: str) -> bytes:
    body = answer.read(MAX_BYTES + 1, decode_content=False)
    if len(body) > MAX_BYTES:
        raise ValueError(f"it is larger than the limit of {MAX_BYTES:,} bytes")
    for content in readings(body, answer.headers.get("Content-Encoding", "")):
        if hashlib.sha256(content).hexdigest() == sha256:
            return content
    if answer.length_remaining != 0 and not answer.chunked:
        raise ProtocolError("its SHA-256 is not the catalog's, and it may be cut short")
    raise ValueError("its SHA-256 is not the catalog's")


def root_cause(error: BaseException) -> BaseException:
    """requests and urllib3 wrap the system's error in several of their own."""
    wrapped = (error.__cause__, *error.args)
    return next((root_cause(it) for it in wrapped if isinstance(it, BaseException)), error)


def readings(body: bytes, encoding: str) -> Iterator[bytes]:
    """Some servers declare the encoding gzip for a .gz file that they send as it is, and others
    because they have compressed it. Only the checksum can tell."""
    yield body
    decoder = HTTPResponse(io.BytesIO(body), {"Content-Encoding": encoding}, preload_content=False)
    with contextlib.suppress(DecodeError):
        yield decoder.read(MAX_BYTES)
