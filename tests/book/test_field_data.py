"""Fetching field data, from a server on this machine."""

import hashlib
import threading
from dataclasses import replace
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import pytest
from Recipes import field
from seisdict import SeisdictError

CONTENT = b"some traces"
SOURCE = replace(field.SOURCES["cube"], sha256=hashlib.sha256(CONTENT).hexdigest())


class Mirror:
    def __init__(self, folder, port):
        self.folder, self.url = folder, f"http://127.0.0.1:{port}"

    def offer(self, source, content):
        (self.folder / source.address).parent.mkdir(parents=True, exist_ok=True)
        (self.folder / source.address).write_bytes(content)


@pytest.fixture
def mirror(tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    folder = tmp_path / "served"
    with HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=folder)) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield Mirror(folder, server.server_port)
        server.shutdown()


def test_a_file_is_fetched_only_when_absent_or_damaged(mirror, tmp_path):
    fetch = partial(field.fetch, tmp_path, mirror.url, {"cube": SOURCE})
    mirror.offer(SOURCE, CONTENT)
    fetch()
    (tmp_path / SOURCE.file).write_bytes(b"damaged")
    fetch()
    mirror.offer(SOURCE, b"never asked for")
    fetch()
    assert (tmp_path / SOURCE.file).read_bytes() == CONTENT


def test_a_file_the_server_lacks_is_reported(mirror, tmp_path):
    with pytest.raises(SeisdictError, match="cannot download"):
        field.fetch(tmp_path, mirror.url, {"cube": SOURCE})


def test_scons_data_keeps_no_file_with_a_wrong_sum(mirror, book):
    mirror.offer(field.SOURCES["elf"], CONTENT)
    status, said = book.scons("data", f"mirror={mirror.url}")
    assert status != 0
    assert "does not have the expected SHA-256 sum" in said
    assert not list(book.folder.parent.glob("seisdict/*"))


def test_scons_data_fills_the_cache_that_experiments_read(mirror, book, shared, monkeypatch):
    for source in field.SOURCES.values():
        mirror.offer(source, (shared / "data" / source.file).read_bytes())
    status, said = book.scons("data", f"mirror={mirror.url}")
    assert status == 0, said
    monkeypatch.setattr("os.environ", book.env)
    for name in field.SOURCES:
        assert field.find(name).is_relative_to(book.folder.parent.resolve())
        assert abs(field.load(name=name, file=field.find(name)).data).max() == 1


def test_another_file_of_the_same_name_is_not_loaded(tmp_path):
    (tmp_path / SOURCE.file).write_bytes(CONTENT)
    with pytest.raises(SeisdictError, match="not the published file"):
        field.load(name="cube", file=tmp_path / SOURCE.file)
