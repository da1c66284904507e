import json
import re
import zipfile
from importlib.resources import files

import neo4j
import numpy as np
import pytest
from live_servers import QUERY, add_rows, loads
from machines import failing, healthy, rig, timed

from s2g_graphdb import Recording
from s2g_graphdb.appearance import MARKERS
from s2g_graphdb.cypher.library import saved_queries

TYPES = {
    "string": "STRING",
    "bigint": "INTEGER",
    "number": "FLOAT",
    "boolean": "BOOLEAN",
    "DateTime": "ZONED DATETIME",
    "array": "LIST<",
}
VALUES = {"$series": "pump", "$baseline": "calm", "$rank": 1, "$theta": 60}
VALUES |= {"$number": 1, "$tag": "pumps"}


@pytest.fixture(scope="module")
def store(open_store, wipe, tmp_path_factory):
    """Everything that can be stored is."""
    wipe()
    open_store.ingest("calm", timed(failing(4)))
    open_store.label("calm", 1, "gone")
    open_store.merge("calm", [timed(healthy(1)), timed(healthy(2))], replace=True)
    pump = Recording(failing(1), times=timed(failing(1)).index, units=("bar",))
    open_store.ingest("pump", pump, tags="pumps")
    open_store.ingest("twin", timed(failing(2)), tags="pumps")
    open_store.ingest("shifts", np.r_[healthy(length=2_000), np.arange(2_000) % 23])
    open_store.ingest("rig", rig(untied=(2_000, 2_400)))
    open_store.label("pump", 1, "bearing")
    open_store.mark("pump", 1_900, 2_300, "rattle")
    open_store.mark("pump", 4_400, 4_800, "stuck")
    open_store.mute("pump", 2)
    open_store.compare("calm", "pump")
    add_rows(path := tmp_path_factory.mktemp("source") / "host.db", loads("a", 0, 500))
    open_store.ingest_sql(f"sqlite:///{path}", QUERY)
    assert list(open_store.monitor(once=True)) == []
    open_store.cluster()
    return open_store


@pytest.fixture(scope="module")
def folder(store, s2g, tmp_path_factory):
    folder = tmp_path_factory.mktemp("bloom")
    s2g("bloom", "-o", folder)
    return folder


@pytest.fixture(scope="module")
def perspective(folder):
    return json.loads((folder / "perspective.json").read_text())


@pytest.fixture(scope="module")
def drawn(connection):
    """Runs a query that must return nodes, relationships or paths, and none of the bulk."""
    graph = (neo4j.graph.Node, neo4j.graph.Relationship, neo4j.graph.Path)

    def drawn(text, parameters):
        records = driver.execute_query(text, parameters, routing_="r").records
        assert 0 < len(records) <= 10_000, text
        assert all(isinstance(v, graph) for record in records for v in record if v is not None)
        shown = str(records)
        assert "S2GChunk" not in shown and "S2GFrozen" not in shown

    with neo4j.GraphDatabase.driver(connection.uri, auth=("neo4j", connection.password)) as driver:
        yield drawn


@pytest.mark.slow
def test_every_phrase_and_suggestion_runs(store, perspective, drawn):
    assert len(perspective["templates"]) == 21
    for phrase in perspective["templates"]:
        asked = set(re.findall(r"\$\w+", re.sub("//.*", "", phrase["cypher"])))
        assert asked == {each["name"] for each in phrase["params"]}, phrase["text"]
        for each in phrase["params"]:
            value = VALUES[each["name"]]
            assert each["dataType"] == {str: "String", int: "Integer"}[type(value)]
            if each["suggestions"] == "cypher":
                assert value in store.query(each["cypher"]).iloc[:, 0].tolist()
        given = {each["name"][1:]: VALUES[each["name"]] for each in phrase["params"]}
        drawn(
            phrase["cypher"], given | {"series": "rig"} if "Channel" in phrase["cypher"] else given
        )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Overview of $series", ["HAS_STATE", "DURING", "LABELLED"]),
        ("States shared with $series", ["HAS_STATE", "'twin'"]),
        ("Incident number $number among $tag", ["BEGINS_WITH", "'twin'"]),
        ("Same path as anomaly $rank in $series", ["RESEMBLES", "'twin'"]),
    ],
)
def test_a_phrase_draws_its_relationships(perspective, connection, text, words):
    (phrase,) = [each for each in perspective["templates"] if each["text"] == text]
    given = {each["name"][1:]: VALUES[each["name"]] for each in phrase["params"]}
    with neo4j.GraphDatabase.driver(connection.uri, auth=("neo4j", connection.password)) as driver:
        graph = driver.execute_query(
            phrase["cypher"], given, result_transformer_=neo4j.Result.graph
        )
    shown = {each.type for each in graph.relationships} | {
        repr(each.get("name")) for each in graph.nodes
    }
    assert set(words) <= shown


@pytest.mark.slow
def test_every_scene_action_runs(store, perspective, drawn):
    labels = {category["id"]: category["labels"][0] for category in perspective["categories"]}
    library = {file.read_text() for file in files("s2g_graphdb.cypher.bloom").glob("show_*")}
    assert {action["cypher"] for action in perspective["sceneActions"]} > library
    for action in perspective["sceneActions"]:
        nodes = store.query(
            "MATCH (n) WHERE $label IN labels(n) RETURN elementId(n) AS id",
            {"label": labels[action["categories"][0]]},
        )
        drawn(action["cypher"], {"nodes": nodes["id"].tolist()})


def test_every_property_and_type_is_as_stored(store, perspective):
    stored = store.query(
        "MATCH (n) UNWIND [l IN labels(n) WHERE l IN $shown] AS kind UNWIND keys(n) AS key "
        "RETURN DISTINCT kind, key, valueType(n[key]) AS type UNION "
        "MATCH ()-[r]->() UNWIND keys(r) AS key "
        "RETURN DISTINCT type(r) AS kind, key, valueType(r[key]) AS type",
        {"shown": [category["name"] for category in perspective["categories"]]},
    )
    for kind in perspective["categories"] + perspective["relationshipTypes"]:
        named = {p.get("name") or p["propertyKey"]: p["dataType"] for p in kind["properties"]}
        own = stored[stored["kind"] == kind["name"]]
        if "labels" not in kind:
            own = own[~own["type"].str.startswith("LIST")]
        # Marked nodes need not have all the properties of their kind.
        lacking = named.keys() - set(own["key"]) if kind["name"] in MARKERS else set()
        assert set(own["key"]) | lacking == named.keys(), kind["name"]
        for row in own.itertuples():
            assert row.type.startswith(TYPES[named[row.key]]), row
        assert all(p.get("exclude") for p in kind["properties"] if p["dataType"] == "array")
        assert {c["key"] for c in kind["captions"] if c["type"] == "property"} <= named.keys()
        for rule in kind["styleRules"]:
            key, type_ = rule["basedOn"].rsplit("_", 1)
            assert named[key] == type_
    kinds = [name for name in perspective["labels"] if name not in MARKERS]
    segments = store.query(
        "MATCH (a)-[r]->(b) WHERE NOT type(r) IN $hidden "
        "RETURN DISTINCT [l IN labels(a) WHERE l IN $shown][0] AS source, "
        "type(r) AS relationshipType, [l IN labels(b) WHERE l IN $shown][0] AS target",
        {"hidden": perspective["hiddenRelationshipTypes"], "shown": kinds},
    )
    assert set(segments.itertuples(index=False, name=None)) == {
        tuple(segment.values()) for segment in perspective["metadata"]["pathSegments"]
    }


def test_it_has_the_keys_of_a_real_export(perspective, shared_data):
    real = json.loads(next((shared_data.parent / "bloom").glob("v2.21*.json")).read_text())
    assert perspective.keys() == real.keys()
    for key in ("categories", "relationshipTypes", "templates", "sceneActions"):
        assert all(each.keys() == real[key][0].keys() for each in perspective[key]), key


def test_browser_gets_a_style_and_the_library(folder):
    with zipfile.ZipFile(folder / "favourites.zip") as archive:
        texts = [archive.read(name).decode() for name in archive.namelist()]
    assert texts == [query.text for query in saved_queries()]
    selectors = re.findall(r"^(\S+) {$", (folder / "style.grass").read_text(), re.MULTILINE)
    assert selectors.index("node.Rare") > selectors.index("node.S2GPattern")
    assert "relationship.RESEMBLES" in selectors
