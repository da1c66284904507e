import socket
from concurrent.futures import ThreadPoolExecutor

import pytest
from machines import count

from s2g_graphdb import PatternStore, S2GError
from s2g_graphdb.server.ports import spare_port


def test_a_wrong_password_or_database_is_named(connection):
    with pytest.raises(S2GError, match="NEO4J_PASSWORD"):
        PatternStore.open(connection.uri, password="not the password")
    with pytest.raises(S2GError, match="NEO4J_DATABASE"):
        PatternStore.open(connection.uri, password=connection.password, database="other")


@pytest.mark.parametrize(
    "form", ["bolt://{}", "neo4j://{}", "http://{}", "bolt://me:secret@{}", "{}"]
)
def test_a_wrong_address_is_named(form):
    with pytest.raises(S2GError, match="NEO4J_URI") as refusal:
        PatternStore.open(form.format(f"127.0.0.1:{spare_port()}"))
    assert "secret" not in str(refusal.value) and "\n" not in str(refusal.value)


@pytest.mark.slow
def test_an_address_that_never_answers_is_named(monkeypatch):
    monkeypatch.setattr("s2g_graphdb.store.database._CONNECT_SECONDS", 0.2)
    with (
        socket.create_server(("127.0.0.1", 0)) as silent,
        pytest.raises(S2GError, match="NEO4J_URI"),
    ):
        PatternStore.open(f"bolt://127.0.0.1:{silent.getsockname()[1]}")


def test_the_environment_names_a_server(store, connection, monkeypatch, tmp_path):
    monkeypatch.setenv("S2G_HOME", str(tmp_path))
    monkeypatch.setenv("NEO4J_URI", connection.uri.replace("bolt:", "neo4j:"))
    monkeypatch.setenv("NEO4J_PASSWORD", connection.password)
    with PatternStore.open() as named:
        named.query("CREATE (:Mark)", write=True)
    assert count(store, "(:Mark)") == 1 and not list(tmp_path.iterdir())


@pytest.mark.slow
def test_several_first_uses_set_up_one_store(store):
    store.query("MATCH (mark:S2GStore) DELETE mark", write=True)
    for statement in ("DROP CONSTRAINT s2g_series", "DROP INDEX s2g_signature"):
        store.query(statement, write=True)
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(lambda _: PatternStore.open().close(), range(3)))
    assert count(store, "(:S2GStore {format: 3})") == 1
    assert {"s2g_series", "s2g_signature"} <= set(store.query("SHOW INDEXES")["name"])


def test_a_store_of_a_newer_format_is_refused_by_name(store):
    store.query("MATCH (mark:S2GStore) SET mark.format = 4", write=True)
    try:
        with pytest.raises(S2GError, match="format 4, which is newer"):
            PatternStore.open()
    finally:
        store.query("MATCH (mark:S2GStore) SET mark.format = 3", write=True)
