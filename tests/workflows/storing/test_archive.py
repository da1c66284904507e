import json
import zipfile
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from machines import PAPER, count, failing, healthy, timed

from s2g_graphdb import S2GError

FORMAT_1 = Path(__file__).with_name("format-1.s2g")


def contents(store):
    """Every node and relationship with all its properties, in an order of their own."""
    nodes = store.query("MATCH (n) RETURN labels(n) AS labels, n {.*, revision: 0}")
    links = store.query("MATCH (a)-[r]->(b) RETURN type(r) AS type, r, a.id AS a, b.id AS b")
    return [
        sorted(json.dumps(row, sort_keys=True, default=str) for row in table.to_dict("records"))
        for table in (nodes.assign(labels=nodes["labels"].map(sorted)), links)
    ]


def rewritten(source, target, name, change):
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(target, "w") as new:
        for member in old.namelist():
            data = old.read(member)
            if member == name:
                content = json.loads(data)
                change(content)
                data = json.dumps(content)
            new.writestr(member, data)
    return target


@pytest.fixture
def backup(store, tmp_path):
    store.ingest("a", healthy(1, 2_000), **PAPER)
    store.ingest("b", failing(), **PAPER)
    store.export(None, tmp_path / "backup.s2g")
    store.delete("a")
    store.delete("b")
    return tmp_path / "backup.s2g"


@pytest.mark.slow
def test_a_store_moves_whole(store, wipe, tmp_path):
    store.ingest("pump/1", timed(failing(5), zone="America/New_York"), tags=["x", "y"])
    store.label("pump/1", 1, "gone")
    store.ingest("pump/1", timed(healthy(1), zone="America/New_York").iloc[::-1], replace=True)
    store.merge("rig", [failing(1), healthy(1)], **PAPER)
    store.label("rig", 2, "leak")
    store.compare("pump/1", "rig")
    store.cluster()
    before, scores = contents(store), store.scores("pump/1")
    store.export(["pump/1", "rig"], tmp_path / "all.s2g")
    wipe()
    assert store.import_(tmp_path / "all.s2g")["series"].tolist() == ["pump/1", "rig"]
    assert contents(store) == before
    pd.testing.assert_frame_equal(store.scores("pump/1"), scores)
    store.import_(tmp_path / "all.s2g", replace=True)
    assert contents(store) == before


def test_a_taken_name_stops_the_whole_import(store, backup):
    store.ingest("b", healthy(), **PAPER)
    with pytest.raises(S2GError, match="--replace"):
        store.import_(backup)
    assert store.list()["series"].tolist() == ["b"]


def test_a_damaged_file_changes_nothing(store, backup, tmp_path):
    data, bad = backup.read_bytes(), tmp_path / "bad.s2g"
    with zipfile.ZipFile(backup) as archive:
        middles = [each.header_offset + 60 + each.compress_size // 2 for each in archive.infolist()]
    flipped = [data[:at] + bytes([data[at] ^ 16]) + data[at + 1 :] for at in middles]
    for content in [b"", b"value\n1\n", data[:-30], data[: len(data) // 2], *flipped]:
        bad.write_bytes(content)
        with pytest.raises(S2GError, match="damaged"):
            store.import_(bad)
    for change in (
        lambda series: series["graphs"][0]["transitions"].pop(),
        lambda series: series["anomalies"][0]["path"].append(10**6),
        lambda series: series.pop("chunks"),
    ):
        with pytest.raises(S2GError, match="damaged"):
            store.import_(rewritten(backup, bad, "1/series.json", change))
    assert count(store, "(n WHERE NOT n:S2GStore)") == 0


def test_a_newer_format_is_refused_by_name(store, backup, tmp_path):
    newer = rewritten(backup, tmp_path / "new.s2g", "manifest.json", lambda m: m.update(format=4))
    with pytest.raises(S2GError, match="format 4, which is newer"):
        store.import_(newer)


def test_a_failed_export_leaves_the_old_file(store, backup):
    before = backup.read_bytes()
    with pytest.raises(S2GError, match="no series named"):
        store.export("nothing", backup)
    assert backup.read_bytes() == before and list(backup.parent.iterdir()) == [backup]


@pytest.mark.slow
def test_an_export_of_format_1_opens_whole(store):
    """The file holds `timed(failing())` by default and `failing()` by the paper's method."""
    store.import_(FORMAT_1)
    assert store.list()["series"].tolist() == ["multiscale", "paper"]
    assert store.labels()[["label", "series"]].to_numpy().tolist() == [["bearing", "multiscale"]]
    assert store.check(deep=True).empty
    for name in ("multiscale", "paper"):
        stored = store.anomalies(name, 10)
        np.testing.assert_allclose(
            store.scores(name)["score"][stored["peak"]], stored["score"], rtol=1e-4, atol=1e-4
        )
    assert store.ingest("new", failing(2))["label"] == "bearing"
    assert store.similar("new", top=1)["closeness"][0] > 0.8


def test_graphml_opens_in_networkx(store, tmp_path):
    store.ingest("a <&\x01>", failing(), **PAPER)
    store.export("a <&\x01>", tmp_path / "graph.graphml")
    network = nx.read_graphml(tmp_path / "graph.graphml", node_type=int)
    edges = store.normality("a <&\x01>", 0)[["source", "target", "weight"]]
    assert set(network.edges(data="weight")) == set(edges.itertuples(index=False, name=None))
    assert all(node["degree"] == network.degree(id) for id, node in network.nodes(data=True))
