"""Downloads, from a small repository that the tests serve themselves."""

import hashlib
import threading
from concurrent.futures import ThreadPoolExecutor
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from s2g_graphdb.errors import ServerError
from s2g_graphdb.server.jars import Jar, fetch, listed_jars
from s2g_graphdb.server.releases import RELEASES

CONTENT = {"one-1.0.jar": b"first" * 9_000, "two-2.0-linux.jar": b"second" * 9_000}
JARS = [
    Jar(hashlib.sha256(content).hexdigest(), len(content), "org.example", *name[:-4].split("-"))
    for name, content in CONTENT.items()
]
FIRST = JARS[0].name


class Repository(BaseHTTPRequestHandler):
    """Serves CONTENT, but spoils the first jar once for each entry of the server's `faults`."""

    def do_GET(self):
        name = self.path.rpartition("/")[2]
        fault = self.server.faults.pop() if name == FIRST and self.server.faults else None
        if name not in CONTENT or fault == "missing":
            self.send_error(404)
            return
        self.server.served.append(name)
        content = CONTENT[name]
        self.send_response(200)
        self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        self.wfile.write({"cut": content[:1_000], "tampered": content.upper()}.get(fault, content))

    def log_message(self, *_):
        pass


@pytest.fixture
def repository(monkeypatch):
    with ThreadingHTTPServer(("127.0.0.1", 0), Repository) as server:
        server.faults, server.served = [], []
        monkeypatch.setenv("S2G_MAVEN_MIRROR", f"http://me:secret@127.0.0.1:{server.server_port}/")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "jars"


def held(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


def test_two_commands_at_once_fetch_each_jar_once(repository, folder):
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(lambda _: fetch(JARS, folder, "Neo4j"), range(2)))
    assert held(folder) == CONTENT
    assert sorted(repository.served) == sorted(CONTENT)


@pytest.mark.parametrize("fault", ["cut", "tampered"])
def test_one_bad_download_is_made_good(repository, folder, fault):
    repository.faults = [fault]
    fetch(JARS, folder, "Neo4j")
    assert held(folder) == CONTENT
    assert repository.served.count(FIRST) == 2


@pytest.mark.parametrize(
    ("fault", "cause"),
    [("cut", "breaking off"), ("tampered", "wrong SHA-256"), ("missing", "does not serve")],
)
def test_a_jar_that_stays_bad_is_named_and_never_kept(repository, folder, fault, cause):
    repository.faults = [fault] * 100
    with pytest.raises(ServerError, match=f"{FIRST}.*{cause}.*S2G_MAVEN_MIRROR") as failure:
        fetch(JARS, folder, "Neo4j")
    assert "secret" not in str(failure.value)
    assert not list(folder.parent.rglob(FIRST))

    repository.faults = []
    fetch(JARS, folder, "Neo4j")
    assert held(folder) == CONTENT


def test_only_what_was_damaged_on_disk_is_fetched_again(repository, folder):
    fetch(JARS, folder, "Neo4j")
    repository.served.clear()
    (folder / FIRST).write_bytes(CONTENT[FIRST][:-1])
    (folder / "unlisted.jar").write_bytes(b"Java would load this")
    fetch(JARS, folder, "Neo4j")
    assert held(folder) == CONTENT
    assert repository.served == [FIRST]


def test_a_mirror_that_is_no_address_is_named(folder, monkeypatch):
    monkeypatch.setenv("S2G_MAVEN_MIRROR", "/no/address")
    with pytest.raises(ServerError, match="not an http or https URL"):
        fetch(JARS, folder, "Neo4j")


@pytest.mark.parametrize("release", RELEASES)
def test_each_release_lists_jars_of_distinct_names_with_their_sums(release):
    jars = listed_jars(RELEASES[release].version)
    assert len({jar.name for jar in jars}) == len(jars) > 100
    assert {len(bytes.fromhex(jar.sha256)) for jar in jars} == {32}
