"""The store when it is crowded, cut off, or asked for too much."""

import socket
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from urllib.parse import urlsplit

import pytest
from machines import PAPER, failing, healthy, saved

from s2g_graphdb import PatternStore, S2GError
from s2g_graphdb.errors import UnknownSeriesError
from s2g_graphdb.store.database import Transaction


class Cable:
    """Passes a port of its own on to the server, except while it is pulled."""

    def __init__(self, uri):
        self._target = ("127.0.0.1", urlsplit(uri).port)
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.uri = f"bolt://127.0.0.1:{self._listener.getsockname()[1]}"
        self._ends, self._back_at = [], 0
        threading.Thread(target=self._serve, daemon=True).start()

    def pull(self, seconds):
        self._back_at = time.monotonic() + seconds
        for end in self._ends:
            with suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)

    def close(self):
        self.pull(0)
        self._listener.shutdown(socket.SHUT_RDWR)
        for each in (self._listener, *self._ends):
            each.close()

    def _serve(self):
        with suppress(OSError):
            while near := self._listener.accept()[0]:
                if time.monotonic() < self._back_at:
                    near.close()
                    continue
                far = socket.create_connection(self._target)
                self._ends += [near, far]
                for pair in ((near, far), (far, near)):
                    threading.Thread(target=self._copy, args=pair, daemon=True).start()

    def _copy(self, source, sink):
        with suppress(OSError):
            while data := source.recv(1 << 16):
                sink.sendall(data)


@pytest.mark.slow
def test_a_connection_that_is_lost_for_a_while_is_waited_for(store, connection, monkeypatch):
    cable = Cable(connection.uri)
    try:
        with PatternStore.open(cable.uri, password=connection.password) as remote:
            cable.pull(1.5)
            assert remote.ingest("pump", healthy())["status"] == "stored"
            cable.pull(0.5)
            assert remote.query("MATCH (s:Series) RETURN s.name AS n")["n"].tolist() == ["pump"]
            monkeypatch.setattr("s2g_graphdb.store.database._RECONNECT_SECONDS", 0.3)
            cable.pull(60)
            with pytest.raises(S2GError, match="nothing is half written"):
                remote.delete("pump")
    finally:
        cable.close()
    assert store.list()["series"].tolist() == ["pump"]


def test_a_slow_reader_holds_up_neither_readers_nor_writers(store, monkeypatch):
    store.ingest("pump", healthy())
    reading, may_go_on, run = threading.Event(), threading.Event(), Transaction.run

    def slow(transaction, path, /, **parameters):
        if path == "internal/read_chunks" and not reading.is_set():
            reading.set()
            assert may_go_on.wait(60)
        return run(transaction, path, **parameters)

    monkeypatch.setattr(Transaction, "run", slow)
    with ThreadPoolExecutor(1) as pool:
        first = pool.submit(store.scores, "pump")
        assert reading.wait(60)
        assert len(store.scores("pump")) == 6_000
        store.append("pump", healthy(1, 500))
        may_go_on.set()
        assert len(first.result()) == 6_500


@pytest.mark.slow
def test_series_that_crowd_each_other_out_are_stored_alone(s2g, store, tmp_path, monkeypatch):
    """The first two writes each ask Neo4j for more memory than it has."""
    for number in range(3):
        saved(healthy(number, 2_000), tmp_path / f"pump-{number}.csv")
    greedy, run = [True, True], Transaction.run

    def crowded(transaction, path, /, **parameters):
        if path == "internal/write_series" and greedy and greedy.pop():
            transaction.run_text(
                "UNWIND range(1, 1000) AS n RETURN collect(reduce(s = 'x', "
                "i IN range(1, 20) | s + s))",
                {},
            )
        return run(transaction, path, **parameters)

    monkeypatch.setattr(Transaction, "run", crowded)
    rows = s2g.json("ingest", tmp_path, "--workers", 2)
    assert not greedy and [row["status"] for row in rows] == ["stored"] * 3


@pytest.mark.slow
def test_a_huge_top_gives_what_there_is(s2g, store):
    for seed in range(3):
        store.ingest(f"pump-{seed}", failing(seed))
    assert len(s2g.json("similar", "pump-0", "--top", 100_000_000)) == 2
    alike = s2g.json("similar", "pump-0", 1, "--top", 100_000_000)
    assert len(alike) == len(s2g.json("similar", "pump-0", 1, "--top", 1_000)) > 3


@pytest.mark.parametrize("form", ["json", "csv", "table"])
def test_dates_of_any_century_are_printed(s2g, store, form):
    query = "UNWIND [1066, 2026, 9999] AS y RETURN datetime({year: y, nanosecond: 1, second: 1, "
    query += "minute: 1, hour: 1, day: 1, month: 1}) AS t, date({year: y}) AS d"
    printed = s2g("query", query, "--format", form).stdout
    assert all(printed.count(f"{year}-01-01") == 2 for year in (1066, 2026, 9999))


def test_bad_arguments_get_errors_of_ours(store, tmp_path):
    with pytest.raises(S2GError, match="cannot be opened"):
        store.import_(tmp_path / "none.s2g")
    with pytest.raises(S2GError, match="groups"):
        store.cluster(groups=-1)


@pytest.mark.parametrize("paused_at", ["internal/clear_series", "internal/delete_series"])
@pytest.mark.parametrize("operation", ["label", "append", "scores", "delete", "ingest"])
def test_a_series_that_is_deleted_while_one_waits_for_it_is_gone(
    store, monkeypatch, operation, paused_at
):
    store.ingest("pump", failing(), **PAPER)
    deleting, may_go_on, run = threading.Event(), threading.Event(), Transaction.run

    def slow(transaction, path, /, **parameters):
        rows = run(transaction, path, **parameters)
        if path == paused_at and not deleting.is_set():
            deleting.set()
            assert may_go_on.wait(60)
        return rows

    monkeypatch.setattr(Transaction, "run", slow)
    operations = {
        "label": lambda: store.label("pump", 1, "leak"),
        "append": lambda: store.append("pump", healthy(1, 500)),
        "scores": lambda: store.scores("pump"),
        "delete": lambda: store.delete("pump"),
        "ingest": lambda: store.ingest("pump", healthy(1, 3_000), replace=True),
    }
    with ThreadPoolExecutor(2) as pool:
        pool.submit(store.delete, "pump")
        assert deleting.wait(60)
        waiting = pool.submit(operations[operation])
        blocked = "SHOW TRANSACTIONS WHERE status STARTS WITH 'Blocked'"
        while not waiting.done() and store.query(blocked).empty:
            time.sleep(0.02)
        may_go_on.set()
        if operation == "ingest":
            waiting.result()
            assert len(store.scores("pump")) == 3_000
        else:
            assert isinstance(waiting.exception(), UnknownSeriesError)
    assert store.check(deep=True).empty
