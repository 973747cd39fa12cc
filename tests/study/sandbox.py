"""Fixtures that keep a test away from the real collections and their addresses."""

import functools
import socket
import threading
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from types import SimpleNamespace

import pytest

from lpkit.study.collections import catalog, data

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "lpkit" / "io" / "examples"
CASES = ROOT / "tests" / "models" / "cases"


@pytest.fixture(autouse=True)
def offline(tmp_path, monkeypatch):
    """An empty working folder, no data anywhere, and a mirror that refuses connections."""
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        monkeypatch.setenv("LPKIT_MIRROR", f"http://127.0.0.1:{closed.getsockname()[1]}")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.delenv("LPKIT_DATA", raising=False)
        monkeypatch.setattr(data, "CHECKOUT", tmp_path / "checkout")
        monkeypatch.setattr(data, "user_cache_path", lambda name: tmp_path / "cache")
        monkeypatch.chdir(tmp_path)
        yield


@pytest.fixture
def server(offline, tmp_path, monkeypatch):
    """A loopback server, and a catalog whose netlib is two of the examples on that server."""
    folder, requested = tmp_path / "served", []
    mishaps = []  # each answers one request, in the place of the server

    class Handler(SimpleHTTPRequestHandler):
        def send_head(self):
            return mishaps.pop(0)(self) if mishaps else super().send_head()

        def log_request(self, *details):
            requested.append((self.command, self.path))

        def log_error(self, *details):
            pass

    http = ThreadingHTTPServer(("127.0.0.1", 0), functools.partial(Handler, directory=folder))
    url = f"http://127.0.0.1:{http.server_port}"
    (folder / "netlib").mkdir(parents=True)
    entries = []
    for name, optimum in (("diet", 12.081337881), ("flow", 270.0)):
        file = f"netlib/{name}.mps"
        (folder / file).write_bytes((EXAMPLES / f"{name}.mps").read_bytes())
        digest = data.checksum(folder / file)
        entries.append(
            catalog.Entry("netlib", name, "OPTIMAL", optimum, file, digest, f"{url}/{file}")
        )
    monkeypatch.setattr(catalog, "entries", lambda: entries)
    monkeypatch.delenv("LPKIT_MIRROR")
    threading.Thread(target=http.serve_forever, args=(0.01,), daemon=True).start()
    yield SimpleNamespace(
        http=http, url=url, folder=folder, entries=entries, requested=requested, mishaps=mishaps
    )
    http.shutdown()
    http.server_close()
