"""Each saved query's result, against what NumPy, NetworkX or the planted faults say."""

import re
from importlib.resources import files
from itertools import pairwise

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from machines import FAST, PAPER, RATTLE, failing, healthy, rig, row_at, timed

from s2g_graphdb import S2GError, Series2Graph
from s2g_graphdb.cypher.library import saved_queries
from s2g_graphdb.synthetic import machine

THIRD = machine(3, 6_000, {1_000: FAST, 2_050: RATTLE, 5_000: RATTLE})
NAMES = {"baseline": "demo-healthy", "series": "demo-failing"}


@pytest.fixture(scope="module")
def store(open_store, wipe):
    wipe()
    for name, values in {"healthy": healthy(3), "failing": failing(1), "third": THIRD}.items():
        open_store.ingest(f"demo-{name}", timed(values), tags="demo")
    open_store.ingest("paper", failing(1), **PAPER)
    open_store.ingest("saw", np.arange(6_000) % 23 + healthy(5) / 9, tags="other")
    open_store.ingest("pump-1", rig(untied=(2_000, 2_400)))
    rattle = row_at(open_store.anomalies("demo-failing"), 2_000)["rank"]
    open_store.label("demo-failing", rattle, "bearing")
    for name in ("demo-failing", "demo-healthy", "saw"):
        open_store.compare("demo-healthy", name)
    open_store.cluster()
    open_store.mute("demo-failing", start="2027-01-01", end="2027-01-02")
    return open_store


@pytest.fixture(scope="module")
def paper():
    return Series2Graph(**PAPER).fit(failing(1))


@pytest.fixture(scope="module")
def network(paper):
    return paper.graph_.to_networkx()


def drawn(table):
    return {(a["id"], b["id"]) for a, b in zip(table["from"], table["to"], strict=True)}


def pairs(table):
    return list(zip(table["source"], table["target"], strict=True))


def normality(network, a, b):
    return network[a][b]["weight"] * (network.degree(a) - 1)


@pytest.mark.parametrize("query", saved_queries(), ids=lambda query: query.name)
def test_each_runs_as_it_stands_with_its_example(store, query):
    assert query.purpose.endswith(".") and "\nCYPHER 5\n" in query.text
    assert set(re.findall(r"\$(\w+)", query.text)) == set(query.example)
    table = store.query(query.text, query.example)
    # Whether the top anomaly shares its graph with another is chance.
    assert len(table) or query.name == "anomalies_sharing_path"
    assert "data" not in str(table.to_dict()).split("'"), "bulk arrays stay out of queries"


@pytest.mark.parametrize("theta", [0, 1, 30, 92.5, 400, 10**9])
def test_cypher_numpy_and_networkx_agree_on_the_subgraphs(store, paper, network, theta):
    edges = paper.graph_.transitions
    normal = {edge for edge in network.edges if normality(network, *edge) >= theta}
    for name, anomalous, mask, expected in (
        ("theta_normality", False, paper.graph_.theta_normality(theta), normal),
        ("theta_anomaly", True, paper.graph_.theta_anomaly(theta), set(network.edges) - normal),
    ):
        assert set(zip(edges.source[mask], edges.target[mask], strict=True)) == expected
        assert drawn(store.saved(name, {"series": "paper", "theta": theta})) == expected
        assert set(pairs(store.normality("paper", theta, anomalous))) == expected


@pytest.mark.parametrize("rank", [1, 2, 12])
def test_cypher_numpy_and_networkx_agree_on_a_path(store, paper, network, rank):
    walk = paper.model_.path(failing(1)[:, None], paper.anomalies(rank)[-1])
    edges = list(pairwise(walk.patterns.tolist()))
    expected = [normality(network, *edge) for edge in edges]
    steps = store.path("paper", rank, theta=60)
    assert pairs(steps) == edges and steps["normality"].tolist() == expected
    assert steps["weight"].tolist() == [network.edges[edge]["weight"] for edge in edges]
    assert steps["degree"].tolist() == [network.degree(source) for source, _ in edges]
    assert steps["rare"].tolist() == [value < 60 for value in expected]
    assert paper.graph_.path_normality(walk, 75) == pytest.approx(sum(expected) / 75)
    if rank <= 10:
        chosen = {"series": "paper", "rank": rank}
        found = store.saved("path_normality", chosen | {"query_length": 75}).iloc[0]
        assert found["normality"] == pytest.approx(sum(expected) / 75)
        assert found["weakest"] == min(expected)
        assert drawn(store.saved("draw_anomaly", chosen)) == set(edges)


def test_the_default_theta_is_the_largest_that_keeps_most_of_the_walk(store, network):
    table, walked = store.normality("paper"), network.size("weight")
    assert table["weight"].sum() >= 0.95 * walked
    assert store.normality("paper", table.attrs["theta"] + 1)["weight"].sum() <= 0.95 * walked
    assert store.path("paper", 1)["rare"].any()


def test_graph_and_graphs(store, network):
    assert drawn(store.saved("graph", {"series": "paper"})) == set(network.edges)
    graph = store.saved("graphs", {"series": "paper"}).iloc[0]
    assert (graph["patterns"], graph["steps"]) == (len(network), network.size("weight"))


def test_theta_sweep(store, network):
    for row in store.saved("theta_sweep", {"series": "paper"}).itertuples():
        normal = [edge for edge in network.edges if normality(network, *edge) >= row.theta]
        assert (row.normal, row.anomalous) == (len(normal), len(network.edges) - len(normal))
        weight = sum(network.edges[edge]["weight"] for edge in normal)
        assert row.share == pytest.approx(weight / network.size("weight"))


def test_rarest_transitions(store, network):
    table = store.saved("rarest_transitions", {"series": "paper", "top": 20})
    assert table["normality"].tolist() == sorted(normality(network, *e) for e in network.edges)[:20]
    paths = {rank: pairs(store.path("paper", rank)) for rank in range(1, 11)}
    assert table["anomalies"].tolist() == [
        [rank for rank, path in paths.items() if edge in path] for edge in pairs(table)
    ]


def test_rarest_transitions_name_anomalies_that_other_graphs_raised(store):
    found = store.anomalies("demo-third")
    assert (found["window"] != store.show("demo-third")["window"][0]).any()
    table = store.saved("rarest_transitions", {"series": "demo-third", "top": 10_000})
    for row in found.itertuples():
        taken = set(pairs(store.path("demo-third", start=row.start, end=row.end)))
        named = {
            edge
            for edge, ranks in zip(pairs(table), table["anomalies"], strict=True)
            if row.rank in ranks
        }
        assert taken and taken <= named


@pytest.mark.parametrize(
    ("name", "parameters", "words"),
    [
        ("coinciding_anomalies", {"series": "paper"}, "needs times, and 'paper' has none"),
        ("incidents", {"tag": "other"}, "needs times"),
        ("new_behaviour", {"series": "paper"}, "s2g compare demo-healthy paper"),
        ("drift", {"baseline": "saw"}, "needs a comparison"),
        ("ties", {"series": "saw"}, "several channels"),
    ],
)
def test_a_query_says_why_it_has_no_rows(store, caplog, name, parameters, words):
    caplog.set_level("INFO", "s2g_graphdb")
    assert store.saved(name, parameters).empty and words in caplog.text


def test_dominant_cycle(store, network):
    cycle = pairs(store.saved("dominant_cycle", {"series": "paper"}))
    assert len(cycle) == 50 and nx.is_path(network, [cycle[0][0], *(b for _, b in cycle)])
    assert cycle[-1][1] == cycle[0][0]
    for a, b in cycle:
        assert network[a][b]["weight"] == max(edge["weight"] for edge in network[a].values())


def test_anomalies_sharing_path(store):
    nodes = {rank: set(np.ravel(pairs(store.path("paper", rank)))) for rank in range(1, 11)}
    table = store.saved("anomalies_sharing_path", {"series": "paper", "rank": 1})
    assert dict(zip(table["rank"], table["overlap"], strict=True)) == {
        rank: len(own & nodes[1]) / len(own | nodes[1])
        for rank, own in nodes.items()
        if rank > 1 and own & nodes[1]
    }
    assert len(table)


def test_series_and_anomalies(store):
    assert store.saved("series", {"tag": "other"})["series"].tolist() == ["saw"]
    table = store.saved("anomalies", {"series": "demo-failing", "top": 2})
    assert sorted((table["start"] / 500).round() * 500) == [2_000, 4_500]
    assert store.saved("anomalies", {"series": "demo-healthy"}).empty


def test_anomalies_between(store):
    table = store.saved("anomalies_between", {"since": "2026-03-02T06:00", "until": "2026-03-03"})
    assert sorted(table["series"]) == ["demo-failing", "demo-third"]


def test_coinciding_anomalies(store):
    table = store.saved("coinciding_anomalies", {"series": "demo-failing", "seconds": 60})
    ranks = [
        row_at(store.anomalies(name), 2_050)["rank"] for name in ("demo-failing", "demo-third")
    ]
    assert table[["rank", "other_rank"]].to_numpy().tolist() == [ranks]


def test_shared_shapes(store):
    table = store.saved("shared_shapes", {"series": "demo-failing", "other": "demo-healthy"})
    ours, theirs = (
        Series2Graph().fit(v).graph_.patterns.shape[:-1] for v in (failing(1), healthy(3))
    )
    assert len(table) == 10
    for row in table.itertuples():
        shape = ours[row.pattern] / np.linalg.norm(ours[row.pattern])
        assert row.correlation == pytest.approx(
            (theirs @ shape / np.linalg.norm(theirs, axis=1)).max()
        )
    assert store.saved("shared_shapes", {"series": "saw", "correlation": 0.999}).empty


def test_the_queries_of_a_comparison(store):
    graph = Series2Graph().fit(healthy(3)).graph_
    own = {(a, b): edge["weight"] for a, b, edge in graph.to_networkx().edges(data=True)}
    taken = pd.Series(pairwise(graph.walk(failing(1)).patterns.tolist())).value_counts().to_dict()
    changed = store.saved("changed_transitions", NAMES)
    for edge, row in zip(pairs(changed), changed.itertuples(), strict=True):
        assert (row.baseline_weight, row.weight) == (own.get(edge, 0), taken.get(edge, 0))
        assert row.change == pytest.approx(
            row.weight / sum(taken.values()) - row.baseline_weight / sum(own.values())
        )
    assert (
        set(pairs(changed[changed["walked_by"] == "series"])) == taken.keys() - own.keys() != set()
    )
    assert drawn(store.saved("draw_comparison", NAMES)) == own.keys() | taken.keys()

    found = store.saved("comparison", NAMES | {"theta": 1}).iloc[0]
    shared = own.keys() & taken.keys()
    walk = graph.walk(failing(1))
    stays = np.diff(walk.positions, append=len(failing(1)) - graph.window + 1)[1:]
    known = [step in own for step in pairwise(walk.patterns.tolist())]
    assert found["normal_share"] == pytest.approx(stays[known].sum() / stays.sum())
    overlap = sum((own[e] * taken[e]) ** 0.5 for e in shared)
    assert found["overlap"] == pytest.approx(
        overlap / (sum(own.values()) * sum(taken.values())) ** 0.5
    )

    places = store.saved("new_behaviour", NAMES)
    assert len(places) == 2 and row_at(places, 2_000)["start"] != row_at(places, 4_500)["start"]
    drift = store.saved("drift")
    assert drift["series"].tolist() == ["saw", "demo-failing", "demo-healthy"]
    assert drift["new_transitions"].tolist()[1:] == [len(taken.keys() - own.keys()), 0]


def test_similar_series_and_clusters(store):
    table = store.saved("similar_series", {"series": "demo-third"})
    assert table["series"].iloc[-1] == "saw" and table["closeness"].is_monotonic_decreasing
    groups = store.saved("clusters").set_index("cluster")["series"]
    assert "saw" in groups[0] and {"demo-healthy", "demo-failing", "demo-third"} <= set(groups[1])


def test_similar_anomalies_and_labels(store):
    third, known = store.anomalies("demo-third"), store.saved("labels").iloc[0]
    rattles = {row_at(third, 2_050)["rank"], row_at(third, 5_000)["rank"]}
    assert (known["label"], known["series"]) == ("bearing", "demo-failing")
    chosen = {"series": "demo-failing", "rank": int(known["rank"])}
    found = store.saved("similar_anomalies", chosen | {"top": 50})
    assert set(found[found["series"] == "demo-third"]["rank"][:2]) == rattles
    paths = store.saved("draw_similar_anomalies", chosen)["path"]
    assert {"demo-third", "bearing"} <= {part.get("name") for path in paths for part in path}
    assert set(store.saved("suggested_labels")["rank"]) == rattles


def test_unknown_names_and_parameters_are_named(store):
    with pytest.raises(S2GError, match="Did you mean 'paper'"):
        store.saved("graph", {"series": "papre"})
    with pytest.raises(S2GError, match="It takes: series"):
        store.saved("graph", {"serie": "paper"})


def operators(plan):
    yield plan["operatorType"], plan["args"].get("Details", "")
    for child in plan.get("children", []):
        yield from operators(child)


@pytest.mark.slow
def test_a_statement_that_keeps_its_first_plan_scans_nothing(store, connection):
    import neo4j

    texts = [
        file.read_text("utf-8") for file in files("s2g_graphdb.cypher.internal").glob("*.cypher")
    ]
    kept = [text.replace("replan=skip\n", "EXPLAIN\n") for text in texts if "replan=skip" in text]
    assert kept
    with neo4j.GraphDatabase.driver(connection.uri, auth=("neo4j", connection.password)) as driver:
        for text in kept:
            plan = operators(driver.execute_query(text).summary.plan)
            assert {details for name, details in plan if "Scan" in name} <= {"store:S2GStore"}, text


@pytest.mark.parametrize("query", saved_queries(), ids=lambda query: query.name)
def test_no_query_scans_patterns(store, connection, query):
    import neo4j

    with neo4j.GraphDatabase.driver(connection.uri, auth=("neo4j", connection.password)) as driver:
        text = query.text.replace("CYPHER 5\n", "CYPHER 5 PROFILE\n")
        plan = list(operators(driver.execute_query(text, query.example).summary.profile))
    scans = {details for name, details in plan if "Scan" in name and "Index" not in name}
    assert all(
        re.search(":S2G(Series|Label|Anomaly|State)$|:(LABELLED|HAS_MUTE)]", details)
        for details in scans
    ), scans
    if isinstance(query.example.get("series"), str):
        assert any("IndexSeek" in name for name, _ in plan)
