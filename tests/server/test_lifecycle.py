"""A server of these tests' own, through its life. It starts twice, since each start is slow.

The tests share it, and come in the order of that life: first start, kill, stop.
"""

import json
import os
import socket
import stat
import subprocess
import sys
from types import SimpleNamespace
from urllib.parse import urlsplit

import neo4j
import psutil
import pytest

from s2g_graphdb.server.home import Home
from s2g_graphdb.server.local import LocalServer
from s2g_graphdb.server.ports import spare_port

FIRST_COMMAND = """
import sys
from s2g_graphdb.server.local import LocalServer
print(LocalServer(sys.argv[1], ports=tuple(map(int, sys.argv[2:]))).start().uri)
"""


@pytest.fixture(scope="module")
def life(tmp_path_factory):
    """Two first commands at once, in an awkward folder, while the wanted Bolt port is taken."""
    server = LocalServer(tmp_path_factory.mktemp("life") / "données d'été")
    with socket.create_server(("127.0.0.1", 0)) as squatter:
        taken = squatter.getsockname()[1]
        command = [sys.executable, "-c", FIRST_COMMAND, server.home, str(taken), str(spare_port())]
        try:
            both = [subprocess.Popen(command, stdout=subprocess.PIPE, text=True) for _ in range(2)]
            uris = [each.communicate()[0].strip() for each in both]
            assert [each.returncode for each in both] == [0, 0]
            yield SimpleNamespace(server=server, home=Home(server.home), uris=uris, taken=taken)
        finally:
            server.stop()


@pytest.fixture
def bystander():
    """A process that has nothing to do with any server."""
    with subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE) as process:
        yield process
        process.kill()


def pids_of(home):
    processes = psutil.process_iter(["cmdline"])
    return [each.pid for each in processes if home.mark in (each.info["cmdline"] or ())]


def ask(server, query):
    login = server.start()
    with neo4j.GraphDatabase.driver(login.uri, auth=(login.username, login.password)) as driver:
        return [record.value() for record in driver.execute_query(query).records]


@pytest.mark.slow
def test_two_first_commands_at_once_share_one_server(life):
    status = life.server.status()
    assert life.uris == [status.uri] * 2
    assert pids_of(life.home) == [status.pid]
    assert ask(life.server, "RETURN 1") == [1]
    assert life.server.status().pid == status.pid


@pytest.mark.slow
def test_a_taken_port_is_passed_over(life):
    assert urlsplit(life.uris[0]).port != life.taken


@pytest.mark.slow
def test_it_listens_on_loopback_alone(life):
    status = life.server.status()
    sockets = psutil.Process(status.pid).net_connections()
    assert {each.laddr.ip.removeprefix("::ffff:") for each in sockets} == {"127.0.0.1"}
    listening = {each.laddr.port for each in sockets if each.status == psutil.CONN_LISTEN}
    assert listening == {urlsplit(status.uri).port, urlsplit(status.browser).port}


@pytest.mark.skipif(os.name != "posix", reason="File modes are POSIX's.")
@pytest.mark.slow
def test_the_password_is_its_owners_alone(life):
    password = life.home.password()
    assert len(password) >= 32
    assert stat.S_IMODE(life.home.password_file.stat().st_mode) == 0o600
    assert stat.S_IMODE(life.home.neo4j.stat().st_mode) == 0o700
    process = psutil.Process(life.server.status().pid)
    seen = [process.cmdline(), process.environ(), life.home.log_text(), life.server.start()]
    assert password not in repr(seen)


@pytest.mark.slow
def test_telemetry_is_off(life):
    settings = "'dbms.usage_report.enabled', 'client.allow_telemetry'"
    assert ask(life.server, f"SHOW SETTINGS {settings} YIELD value") == ["false", "false"]


@pytest.mark.slow
def test_load_csv_opens_no_file_and_no_address(life):
    (life.home.neo4j / "import" / "rows.csv").write_text("1\n")
    for url, refusal in [
        ("file:///rows.csv", "allow_csv_import_from_file_urls"),
        (life.server.status().browser, "blocked"),
    ]:
        with pytest.raises(neo4j.exceptions.ClientError, match=refusal):
            ask(life.server, f"LOAD CSV FROM '{url}' AS row RETURN row")


@pytest.mark.slow
def test_a_killed_server_with_stale_pid_files_comes_back_with_its_data(life, bystander):
    ask(life.server, "CREATE (:Kept {value: 7})")
    before = life.server.status()
    psutil.Process(before.pid).kill()
    # Its number has gone to another process, as after a reboot.
    life.home.remember(life.home.last_run()._replace(pid=bystander.pid))
    (life.home.neo4j / "run" / "neo4j.pid").write_text(str(bystander.pid))
    assert life.server.status().state == "stopped"

    assert ask(life.server, "MATCH (kept:Kept) RETURN kept.value") == [7]
    assert pids_of(life.home) == [life.server.status().pid] != [before.pid]
    assert bystander.poll() is None


@pytest.mark.slow
def test_the_commands_start_report_and_stop_it(life, s2g, monkeypatch):
    monkeypatch.setenv("S2G_HOME", str(life.server.home))
    started = s2g("db", "start").stdout
    (status,) = s2g.json("db", "status")
    assert status["state"] == "running"
    assert status["uri"] in started

    assert s2g("db", "stop").stdout == "Neo4j has stopped.\n"
    assert pids_of(life.home) == []
    assert "Stopped." in life.home.log_text()
    assert "stopped" in s2g("db", "status").stdout
    assert s2g("db", "stop").stdout == "Neo4j was not running.\n"


def test_the_commands_find_a_running_server_and_a_stopped_one(server, s2g, monkeypatch, tmp_path):
    before = server.status()
    assert before.uri in s2g("db", "start").stdout
    (status,) = s2g.json("db", "status")
    assert (status["state"], status["pid"]) == ("running", before.pid)
    monkeypatch.setenv("S2G_HOME", str(tmp_path))
    assert s2g("db", "stop").stdout == "Neo4j was not running.\n"
    assert server.status() == before


def test_stop_spares_a_process_that_has_the_recorded_number(tmp_path, bystander):
    (tmp_path / "neo4j").mkdir()
    run = {"release": "lts", "ports": [spare_port()] * 2, "pid": bystander.pid, "ready": True}
    (tmp_path / "neo4j" / "s2g.json").write_text(json.dumps(run))
    assert not LocalServer(tmp_path).stop()
    assert bystander.poll() is None


def test_status_and_stop_make_no_home(tmp_path):
    server = LocalServer(tmp_path / "home")
    assert (server.status().state, server.stop()) == ("stopped", False)
    assert not server.home.exists()
