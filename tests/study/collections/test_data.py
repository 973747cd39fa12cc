import contextlib
import dataclasses
import gzip
import hashlib
import os
import re
import shutil
import socket
import ssl
import subprocess
import threading
import time
from collections import Counter

import pytest

from lpkit import DataError
from lpkit.cli import main
from lpkit.study.collections import catalog, data
from lpkit.study.running.progress import Reporter
from tests.study.sandbox import ROOT


def fetch(entries):
    return data.fetch(entries, Reporter(quiet=True))


def test_the_catalog_pins_every_file():
    sizes = Counter(entry.collection for entry in catalog.entries())
    assert sizes == {
        "netlib": 97,
        "infeasible": 29,
        "kennington": 15,
        "hard": 19,
        "miplib3": 24,
        "miplib3-medium": 14,
        "modern": 20,
        "miplib2017": 20,
    }
    assert sizes.keys() == catalog.CREDITS.keys()
    for entry in catalog.entries():
        assert re.fullmatch("[0-9a-f]{64}", entry.sha256)
        assert re.match("https://.*/[0-9a-f]{40}/", entry.url)
        assert (entry.objective is not None) == (entry.status == "OPTIMAL")


def test_the_help_and_the_manual_list_every_collection(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "200")
    with contextlib.suppress(SystemExit):
        main(["data", "--help"])
    assert set(re.findall(r"[\w-]+", capsys.readouterr().out)) >= catalog.CREDITS.keys()
    manual = (ROOT / "docs" / "reference" / "collections.md").read_text(encoding="utf-8")
    for name in catalog.CREDITS:
        assert f"| `{name}` | {len(catalog.members(name))}" in manual


def test_a_download_goes_to_the_cache_and_is_made_once(server, tmp_path):
    paths = fetch(server.entries)
    assert paths == [tmp_path / "cache/data" / entry.file for entry in server.entries]
    assert paths[0].read_bytes() == (server.folder / "netlib/diet.mps").read_bytes()
    server.requested.clear()
    assert fetch(server.entries) == paths
    assert server.requested == []


def test_folders_are_searched_in_order(server, tmp_path, monkeypatch):
    monkeypatch.setenv("LPKIT_DATA", str(tmp_path / "named"))
    places = [tmp_path / name for name in ("named", "checkout/data", "data", "cache/data")]
    for place in places:
        shutil.copytree(server.folder, place)
    (tmp_path / "checkout/data/netlib/README.md").touch()
    for place in places:
        assert fetch(server.entries)[0] == place / "netlib/diet.mps"
        shutil.rmtree(place)
    assert server.requested == []


def test_only_what_is_missing_is_downloaded_into_the_named_folder(server, tmp_path, monkeypatch):
    shutil.copytree(server.folder, tmp_path / "named")
    (tmp_path / "named/netlib/flow.mps").unlink()
    monkeypatch.setenv("LPKIT_DATA", str(tmp_path / "named"))
    assert fetch(server.entries)[1] == tmp_path / "named/netlib/flow.mps"
    assert [path for method, path in server.requested if method == "GET"] == ["/netlib/flow.mps"]


def test_a_checkout_keeps_its_own_download(server, tmp_path):
    (tmp_path / "checkout/data/netlib").mkdir(parents=True)
    (tmp_path / "checkout/data/netlib/README.md").touch()
    assert fetch(server.entries)[0] == tmp_path / "checkout/data/netlib/diet.mps"


def test_a_mirror_replaces_the_pinned_address(server, monkeypatch):
    monkeypatch.setenv("LPKIT_MIRROR", f"{server.url}/")
    moved = dataclasses.replace(server.entries[0], url=f"{server.url}/gone")
    assert data.checksum(fetch([moved])[0]) == moved.sha256


@pytest.mark.parametrize(("content", "cause"), [(b"<html>", "SHA-256"), (None, "404")])
def test_a_bad_download_leaves_nothing(server, tmp_path, content, cause):
    served = server.folder / "netlib/flow.mps"
    served.write_bytes(content) if content else served.unlink()
    with pytest.raises(data.DownloadError, match=cause):
        fetch(server.entries)
    assert [path.name for path in (tmp_path / "cache/data/netlib").iterdir()] == ["diet.mps"]


def test_a_changed_file_is_refused_and_kept(server):
    path = fetch(server.entries)[0]
    path.write_text("my edit")
    with pytest.raises(DataError, match=r"diet\.mps: its SHA-256"):
        fetch(server.entries)
    assert path.read_text() == "my edit"


def test_a_refused_connection_says_what_to_do(tmp_path):
    with pytest.raises(data.DownloadError, match=r"127\.0\.0\.1.*refused.*LPKIT_DATA"):
        fetch(catalog.members("netlib"))
    assert list(tmp_path.iterdir()) == []


def test_a_silent_server_is_given_up(monkeypatch, waits):
    monkeypatch.setattr(data, "TIMEOUT", (5, 0.1))
    with socket.create_server(("127.0.0.1", 0)) as silent:
        monkeypatch.setenv("LPKIT_MIRROR", f"http://127.0.0.1:{silent.getsockname()[1]}")
        with pytest.raises(data.DownloadError, match="timed out"):
            fetch(catalog.members("netlib"))


def test_a_failed_look_up_is_reported_at_once(monkeypatch, waits):
    def look_up(*_):
        raise socket.gaierror("the name is not known")

    monkeypatch.setattr(socket, "getaddrinfo", look_up)
    with pytest.raises(data.DownloadError, match="the name is not known"):
        fetch(catalog.members("netlib"))
    assert waits == []


@pytest.mark.skipif(not shutil.which("openssl"), reason="it makes the certificate")
def test_an_untrusted_certificate_is_named(server, waits, monkeypatch):
    command = "openssl req -x509 -newkey rsa:2048 -nodes -keyout key.pem -out certificate.pem"
    names = "-subj /CN=lpkit -addext subjectAltName=IP:127.0.0.1"
    subprocess.run(f"{command} {names}".split(), check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain("certificate.pem", "key.pem")
    server.http.socket = context.wrap_socket(server.http.socket, server_side=True)
    monkeypatch.setenv("LPKIT_MIRROR", server.url.replace("http", "https"))
    with pytest.raises(data.DownloadError, match=r"certificate verify failed: self.signed"):
        fetch(server.entries)
    assert waits == []
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", "certificate.pem")
    assert data.checksum(fetch(server.entries)[0]) == server.entries[0].sha256


@pytest.fixture
def waits(monkeypatch):
    seconds = []
    monkeypatch.setattr(time, "sleep", seconds.append)
    return seconds


def answer(status, body=b"", **headers):
    def send(handler):
        handler.send_response(status)
        for name, value in headers.items():
            handler.send_header(name.replace("_", "-"), value)
        handler.end_headers()
        handler.wfile.write(body)

    return send


def hang_up(handler):
    handler.close_connection = True


@pytest.mark.parametrize(("umask", "mode"), [(0o022, 0o644), (0o002, 0o664), (0o077, 0o600)])
def test_a_download_follows_the_umask(server, umask, mode):
    before = os.umask(umask)
    try:
        assert fetch(server.entries)[0].stat().st_mode & 0o777 == mode
    finally:
        os.umask(before)


@pytest.mark.parametrize(
    "mishap",
    [
        *map(answer, (408, 429, 500, 502, 503, 504)),
        hang_up,
        answer(200, b"NAME", Content_Length=999),
        answer(200, b"9\r\nNAME", Transfer_Encoding="chunked"),
        answer(200, b"NAME"),
    ],
)
def test_a_passing_failure_is_tried_again(server, waits, mishap):
    server.mishaps += [mishap] * 2
    assert data.checksum(fetch(server.entries)[0]) == server.entries[0].sha256
    assert waits == [2]  # the first repeat is made at once


def test_a_stalled_download_is_tried_again(server, waits, monkeypatch):
    released = threading.Event()
    monkeypatch.setattr(data, "TIMEOUT", (5, 0.3))
    server.mishaps.append(lambda handler: released.wait(30) and None)
    assert data.checksum(fetch(server.entries)[0]) == server.entries[0].sha256
    released.set()


@pytest.mark.parametrize(
    ("mishap", "cause"),
    [
        (hang_up, "closed connection"),
        (answer(200, b"NAME", Content_Length=999), "cut short|Incomplete"),
    ],
)
def test_all_kinds_of_failure_share_four_tries(server, waits, mishap, cause):
    server.mishaps += [answer(503), mishap, answer(503), mishap, answer(404)]
    with pytest.raises(data.DownloadError, match=cause):
        fetch(server.entries)
    assert waits == [2, 4] and len(server.mishaps) == 1


def test_the_wait_follows_the_server_but_is_bounded(server, waits, tmp_path):
    server.mishaps += [answer(429, Retry_After=asked) for asked in (7, 86400, 0, 1, 1)]
    with pytest.raises(data.DownloadError, match=r"diet\.mps: .*429"):
        fetch(server.entries)
    assert waits == [7, 30, 4]
    assert not [path for path in (tmp_path / "cache").rglob("*") if path.is_file()]


@pytest.mark.parametrize(
    "mishap",
    [
        answer(403),
        answer(404),
        answer(200, b"x", Content_Length=1),
        answer(503, Retry_After="soon"),
    ],
)
def test_a_lasting_failure_is_not_tried_again(server, waits, mishap):
    server.mishaps.append(mishap)
    with pytest.raises(data.DownloadError):
        fetch(server.entries)
    assert waits == []


@pytest.mark.parametrize("encode", [bytes, gzip.compress], ids=["only labelled", "compressed"])
def test_an_archive_with_a_content_encoding_is_kept(server, encode):
    archive = gzip.compress(b"NAME")
    entry = dataclasses.replace(server.entries[0], sha256=hashlib.sha256(archive).hexdigest())
    body = encode(archive)
    server.mishaps.append(answer(200, body, Content_Encoding="gzip", Content_Length=len(body)))
    assert fetch([entry])[0].read_bytes() == archive


def test_an_oversized_download_is_given_up(server, monkeypatch):
    monkeypatch.setattr(data, "MAX_BYTES", 100)
    with pytest.raises(data.DownloadError, match="larger than the limit of 100 bytes"):
        fetch(server.entries)
