import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from machines import PAPER, count, failing, healthy, row_at, timed

from s2g_graphdb import S2GError, Series2Graph
from s2g_graphdb.errors import S2GWarning


def test_the_stored_graph_is_the_fitted_one(store):
    store.ingest("pump", failing(), **PAPER)
    graph = Series2Graph(**PAPER).fit(failing()).graph_
    nodes = store.query(
        "MATCH (:Series {name: 'pump'})-[:HAS_GRAPH]->(:Graph {primary: true, window: 50, "
        "convolution: 16, angles: 50})-[:HAS_PATTERN]->(p:Pattern) RETURN p ORDER BY p.id"
    )["p"]
    nodes = pd.DataFrame(list(nodes))
    for key, column in {
        "angle": graph.patterns.angle,
        "radius": graph.patterns.radius,
        "visits": graph.patterns.visits,
        "shape": graph.patterns.shape,
        "x": graph.x,
        "y": graph.y,
        "degree": graph.degree,
        "inDegree": graph.in_degree,
        "outDegree": graph.out_degree,
    }.items():
        assert nodes[key].tolist() == column.tolist(), key
    edges = store.query("MATCH (a)-[r:NEXT]->(b) RETURN a.id, b.id, r.weight ORDER BY a.id, b.id")
    fitted = graph.transitions
    assert np.array_equal(edges, np.column_stack([fitted.source, fitted.target, fitted.weight]))


@pytest.mark.parametrize("settings", [{}, PAPER])
def test_the_store_alone_gives_the_same_scores_and_anomalies(store, settings):
    values = failing(length=40_000)
    values[10_000:10_300] = np.nan
    store.ingest("pump", values, **settings)
    detector = Series2Graph(**settings).fit(values)
    np.testing.assert_allclose(store.scores("pump")["score"], detector.decision_scores_, atol=1e-9)
    for top in (None, 3, 14):
        stored = store.anomalies("pump", top)[["rank", "start", "end", "peak"]].to_numpy().tolist()
        assert stored == [[a.rank, a.start, a.end, a.peak] for a in detector.anomalies(top)]


@pytest.mark.slow
def test_a_new_process_rescores_the_same(store, tmp_path):
    store.ingest("pump", failing())
    script = (
        "import sys, numpy; from s2g_graphdb import PatternStore\n"
        "with PatternStore.open() as store: numpy.save(sys.argv[1], store.scores('pump').score)"
    )
    subprocess.run([sys.executable, "-c", script, tmp_path / "scores.npy"], check=True)
    expected = Series2Graph().fit(failing()).decision_scores_
    np.testing.assert_allclose(np.load(tmp_path / "scores.npy"), expected, atol=1e-9)


def test_another_query_length_needs_no_refit(store):
    store.ingest("pump", failing(), **PAPER)
    expected = Series2Graph(**PAPER).fit(failing()).decision_function(failing(), 200)
    np.testing.assert_allclose(store.scores("pump", 200)["score"], expected)
    assert store.anomalies("pump", 2, 200)["peak"][0] == expected.argmax()
    assert len(store.path("pump", 1, query_length=200)) > len(store.path("pump", 1))


def test_a_name_is_kept_unless_replaced(store):
    store.ingest("pump", healthy(), tags=["line 1"])
    with pytest.raises(S2GError, match="--replace"):
        store.ingest("pump", failing())
    store.query("MATCH (s:Series) SET s.owner = 'ops' CREATE (:Asset)-[:HAS]->(s)", write=True)
    assert store.ingest("pump", failing(length=7_000), replace=True)["status"] == "replaced"
    assert store.list()[["length", "tags"]].to_numpy().tolist() == [[7_000, ["line 1"]]]
    assert count(store, "(:Asset)-[:HAS]->(:Series {owner: 'ops'})") == 1
    assert store.check(deep=True).empty


def test_bad_values_leave_the_old_series(store):
    store.ingest("pump", healthy())
    with pytest.raises(S2GError):
        store.ingest("pump", [1.0, 2.0, 3.0], replace=True)
    assert store.list()["length"].tolist() == [6_000]


@pytest.mark.slow
def test_delete_removes_ours_and_only_ours(store):
    store.query(
        "CREATE (:Series {name: 'pump'})-[:HAS_GRAPH]->(:Graph {primary: true})"
        "-[:HAS_PATTERN]->(p:Pattern)-[:NEXT {weight: 1}]->(p), (:Label {name: 'leak'}), "
        "(:Series {name: 'pump'})-[:HAS_ANOMALY]->(:Anomaly {rank: 1})",
        write=True,
    )
    everything = "MATCH (n) OPTIONAL MATCH (n)-[r]->() RETURN labels(n), n, r ORDER BY elementId(n)"
    before = store.query(everything)
    assert store.list().empty
    store.ingest("pump", failing())
    store.label("pump", 1, "leak")
    store.ingest("pump", failing(), replace=True)
    assert store.check().empty
    assert store.delete("pump") == 1
    pd.testing.assert_frame_equal(store.query(everything), before)


@pytest.mark.parametrize("zone", [None, "Asia/Kolkata"])
def test_times_point_at_the_users_rows(store, zone):
    series = timed(failing(), zone=zone)
    series = series.drop(series.index[500:900])
    store.ingest("pump", series)
    for top in (2, 12):
        for row in store.anomalies("pump", top).itertuples():
            assert (row.start_time, row.end_time) == (
                series.index[row.start],
                series.index[row.end - 1],
            )
    assert (
        row_at(store.anomalies("pump"), 1_600)["start_time"].utcoffset()
        == series.index[0].utcoffset()
    )
    assert store.scores("pump")["time"].tolist() == series.index.tolist()
    kinds = store.query("MATCH (a:Anomaly) RETURN DISTINCT valueType(a.startTime) AS kind")["kind"]
    assert kinds.tolist() == ["ZONED DATETIME NOT NULL"]


def test_a_newest_first_series_keeps_its_row_numbers(store):
    store.ingest("forwards", timed(failing()))
    store.ingest("backwards", timed(failing())[::-1])
    forwards, backwards = store.anomalies("forwards"), store.anomalies("backwards")
    assert len(forwards) and backwards["start"].tolist() == (6_000 - forwards["end"]).tolist()
    assert (
        store.scores("backwards")["score"].tolist()
        == store.scores("forwards")["score"][::-1].tolist()
    )


@pytest.mark.slow
def test_several_channels_have_one_primary_graph(store):
    store.ingest("rig", pd.DataFrame({"flow": healthy(), "shake": failing(), "idle": 1.0}))
    graphs = pd.DataFrame(store.show("rig")["graphs"][0])
    assert {"flow", "shake"} <= set(graphs["channel"]) and graphs["primary"].sum() == 1
    assert row_at(store.anomalies("rig"), 2_000)["channels"][0] == "shake"
    assert store.path("rig", 1).attrs["channel"] == "shake"
    assert store.check(deep=True).empty


def test_a_constant_series_is_stored_with_a_warning(store):
    with pytest.warns(S2GWarning, match="constant"):
        store.ingest("flat", np.full(2_000, 4.5))
    assert store.anomalies("flat").empty and store.normality("flat").empty
    assert not store.scores("flat")["score"].any()
    assert store.compare("flat", "flat")["similarity"][0] == 1
    assert store.check(deep=True).empty


def test_a_merge_has_no_transition_between_recordings(store):
    parts = [healthy(1, 3_000), healthy(2, 3_000), failing(3)]
    store.merge("runs", parts, **PAPER)
    graph = store.query("MATCH (g:Graph) RETURN g.crossings AS crossings, g.steps AS steps")
    assert graph["crossings"][0] - graph["steps"][0] == len(parts)
    assert len(store.scores("runs")) == 12_000
    store.merge("runs", parts, replace=True)
    found = row_at(store.anomalies("runs"), 8_000)
    assert (found["part"], found["part_start"]) == ("3", found["start"] - 6_000)


@pytest.mark.parametrize("name", ["", "  ", "x" * 501, "\udcff", 5])
def test_an_unusable_name_is_refused(store, name):
    with pytest.raises(S2GError, match="name"):
        store.ingest(name, healthy())


@pytest.mark.slow
def test_cypher_in_a_name_is_just_text(store):
    name = "a'}) DETACH DELETE s // \"`$x`"
    store.ingest(name, failing(), tags=name, **PAPER)
    store.label(name, 1, name)
    assert store.list(name)["series"].tolist() == [name]
    assert store.anomalies(name, 1)["label"].tolist() == [name]
