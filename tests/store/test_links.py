"""The links between anomalies, and the pictures that follow them."""

import networkx as nx
import numpy as np
import pytest
from machines import FAST, RATTLE, STUCK, count, row_at, saved, timed
from neo4j import GraphDatabase, Result

from s2g_graphdb.cypher.library import saved_query
from s2g_graphdb.store.database import Transaction
from s2g_graphdb.synthetic import machine

FAULTS = {
    "a": {2_000: RATTLE, 4_000: RATTLE},
    "b": {2_030: STUCK, 5_000: RATTLE},
    "c": {1_000: RATTLE, 3_000: FAST},
}


def values(name, length=6_000):
    return timed(machine(ord(name), length, FAULTS[name]))


@pytest.fixture(scope="module")
def fleet(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fleet")
    for name in FAULTS:
        saved(values(name), folder / f"{name}.csv")
    return folder


@pytest.fixture(scope="module")
def store(open_store, wipe, fleet):
    wipe()
    open_store.ingest_files(fleet)
    return open_store


@pytest.fixture(scope="module")
def picture(connection):
    """Runs a saved query, and gives what it draws as a NetworkX graph."""

    def picture(name, **parameters):
        text = saved_query(name).text
        drawn = driver.execute_query(text, parameters, result_transformer_=Result.graph)
        network = nx.MultiDiGraph()
        network.add_nodes_from(drawn.nodes)
        network.add_edges_from((*step.nodes, {"step": step}) for step in drawn.relationships)
        return network

    with GraphDatabase.driver(connection.uri, auth=("neo4j", connection.password)) as driver:
        yield picture


def links(store, kind):
    return store.query(
        "MATCH (s:Series)-->(a:Anomaly)-[link]->(b:Anomaly)<--(t:Series) WHERE type(link) = $kind "
        "RETURN s.name + t.name AS names, a, b, link.closeness AS closeness",
        {"kind": kind},
    )


def rattles_are_joined(store, picture):
    rank = int(row_at(store.anomalies("a"), 4_000)["rank"])
    drawn = picture("draw_similar_anomalies", series="a", rank=rank)
    anomalies = drawn.subgraph(node for node in drawn if "Anomaly" in node.labels)
    starts = {round(node["start"], -3) for node in anomalies}
    return nx.is_weakly_connected(anomalies) and starts >= {1_000, 2_000, 4_000, 5_000}


def test_similar_anomalies_are_one_picture(store, picture):
    assert rattles_are_joined(store, picture)
    for row in links(store, "RESEMBLES").itertuples():
        distance = np.square(np.subtract(row.a["signature"], row.b["signature"])).sum()
        assert row.closeness == pytest.approx(1 / (1 + distance), abs=0.006)
        assert row.a["significant"] and row.b["significant"] and row.closeness >= 0.2


def test_only_the_members_of_an_incident_begin_together(store):
    (link,) = links(store, "BEGINS_WITH").itertuples()
    incident = store.incidents().iloc[0]
    assert sorted(link.names) == sorted(incident["series"]) == ["a", "b"]
    assert {link.a["rank"], link.b["rank"]} == {each["rank"] for each in incident["anomalies"]}


def test_an_anomaly_under_the_threshold_is_still_drawn(store, picture):
    drawn = picture("draw_similar_anomalies", series="a", rank=5)
    assert any(node.get("rank") == 5 and "Listed" not in node.labels for node in drawn)


def test_an_anomaly_is_drawn_with_the_ring_that_it_leaves(store, picture):
    rank = int(row_at(store.anomalies("c"), 3_000)["rank"])
    drawn = picture("draw_anomaly", series="c", rank=rank)
    common = drawn.subgraph(node for node in drawn if not {"Rare", "Anomaly"} & node.labels)
    assert nx.is_weakly_connected(drawn) and any("Rare" in node.labels for node in drawn)
    assert len(max(nx.strongly_connected_components(common), key=len)) > 8


def test_the_first_picture_has_the_states_and_the_listed_anomalies(store, picture):
    drawn = picture("draw_series", series="a")
    assert sorted(node["rank"] for node in drawn if "Anomaly" in node.labels) == [1, 2]
    assert sum("State" in node.labels for node in drawn) == 1
    assert nx.is_weakly_connected(drawn)


@pytest.mark.slow
def test_every_write_links_again(store, picture, tmp_path):
    def linked():
        return rattles_are_joined(store, picture) and len(links(store, "BEGINS_WITH")) == 1

    store.refit("b")
    assert linked()
    store.export("b", tmp_path / "b.s2g")
    store.delete("b")
    assert not count(store, "()-[:BEGINS_WITH]->()")
    store.import_(tmp_path / "b.s2g")
    assert linked()
    store.ingest("b", values("b")[:4_000], replace=True)
    store.append("b", values("b"))
    assert linked() and store.check().empty


@pytest.mark.slow
def test_linked_series_are_replaced_at_once_without_a_deadlock(store, picture, fleet, monkeypatch):
    failures, run = [], Transaction.run_text

    def watched(*arguments):
        try:
            return run(*arguments)
        except Exception as error:
            failures.append(error)
            raise

    monkeypatch.setattr(Transaction, "run_text", watched)
    for threshold in (4.4, 4.5, 4.6):
        rows = store.ingest_files(fleet, replace=True, workers=3, threshold=threshold)
        assert set(rows["status"]) == {"replaced"}
    assert failures == [] and rattles_are_joined(store, picture)
