"""A whole Neo4j database, dumped and replayed with the driver alone.

Nothing here imports the package, so a replayed store is what its release wrote.
"""

import base64
import json
import lzma
from collections import Counter, defaultdict
from datetime import datetime

import neo4j

_CONSTRAINTS = "SHOW CONSTRAINTS YIELD name, createStatement RETURN name, createStatement"
_INDEXES = """
SHOW INDEXES YIELD name, type, owningConstraint, createStatement
WHERE type <> 'LOOKUP' AND owningConstraint IS NULL
RETURN name, createStatement
"""
_NODES = "MATCH (n) RETURN elementId(n), labels(n), properties(n)"
_RELATIONSHIPS = "MATCH (a)-[r]->(b) RETURN elementId(a), type(r), elementId(b), properties(r)"
_CREATE_NODES = """
UNWIND $rows AS properties
CREATE (n:$($labels))
SET n = properties
RETURN collect(elementId(n)) AS ids
"""
_CREATE_RELATIONSHIPS = """
UNWIND $rows AS row
MATCH (a) WHERE elementId(a) = row.source
MATCH (b) WHERE elementId(b) = row.target
CREATE (a)-[r:$($type)]->(b)
SET r = row.properties
"""


class RawDatabase:
    """A dump has `schema` statements, `nodes`, and `relationships` between places in `nodes`."""

    def __init__(self, uri, username, password):
        self._driver = neo4j.GraphDatabase.driver(
            uri,
            auth=(username, password),
            liveness_check_timeout=0,  # tests restart the server
            notifications_min_severity="OFF",
            telemetry_disabled=True,
        )

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._driver.close()

    def dump(self):
        nodes = self.run(_NODES)
        places = {key: place for place, (key, _, _) in enumerate(nodes)}
        return {
            "schema": self._schema(),
            "nodes": [
                {"labels": sorted(labels), "properties": _native(properties)}
                for _, labels, properties in nodes
            ],
            "relationships": [
                {"source": places[a], "type": kind, "target": places[b], "properties": _native(p)}
                for a, kind, b, p in self.run(_RELATIONSHIPS)
            ],
        }

    def replay(self, dump):
        """Make the database hold the dump and nothing else."""
        # Building the indexes is the slow part, so those that are as in the dump stay.
        self.clear(keep=dump["schema"])
        for statement in sorted({*dump["schema"]} - {*self._schema()}):
            self.run(f"CYPHER 5 {statement}")
        self.run("CALL db.awaitIndexes()")
        ids = self._create_nodes(dump["nodes"])
        by_type = defaultdict(list)
        for each in dump["relationships"]:
            ends = {"source": ids[each["source"]], "target": ids[each["target"]]}
            by_type[each["type"]].append(ends | {"properties": each["properties"]})
        for kind, rows in by_type.items():
            self.run(_CREATE_RELATIONSHIPS, type=kind, rows=rows)

    def clear(self, keep=()):
        """Leave the database as Neo4j makes it, but for the constraints and indexes to `keep`."""
        self.run("MATCH (n) DETACH DELETE n")
        for kind, listing in (("CONSTRAINT", _CONSTRAINTS), ("INDEX", _INDEXES)):
            for name, statement in self.run(listing):
                if statement not in keep:
                    self.run(f"DROP {kind} $name", name=name)

    def _create_nodes(self, nodes):
        by_labels, ids = defaultdict(list), {}
        for place, node in enumerate(nodes):
            by_labels[tuple(node["labels"])].append(place)
        for labels, places in by_labels.items():
            rows = [nodes[place]["properties"] for place in places]
            (created,) = self.run(_CREATE_NODES, labels=labels, rows=rows)
            ids.update(zip(places, created["ids"], strict=True))
        return ids

    def _schema(self):
        return sorted(statement for _, statement in self.run(_CONSTRAINTS) + self.run(_INDEXES))

    def run(self, query, **parameters):
        return self._driver.execute_query(query, parameters, database_="neo4j").records


def save_dump(dump, path):
    path.write_bytes(lzma.compress(_text(dump).encode()))


def load_dump(path):
    return json.loads(lzma.decompress(path.read_bytes()), object_hook=_decoded)


def contents(dump):
    """The nodes and relationships as counted texts, which do not depend on Neo4j's ids.

    A series' `revision` is a random token of its last lock, and no content.
    """
    nodes = [_text(n | {"properties": n["properties"] | {"revision": 0}}) for n in dump["nodes"]]
    relationships = [
        (nodes[each["source"]], each["type"], nodes[each["target"]], _text(each["properties"]))
        for each in dump["relationships"]
    ]
    return Counter(nodes + relationships)


def _native(value):
    if isinstance(value, dict):
        return {key: _native(item) for key, item in value.items()}
    if isinstance(value, list) and value and isinstance(value[0], neo4j.time.DateTime):
        return [_native(item) for item in value]
    if isinstance(value, neo4j.time.DateTime):
        if value.nanosecond % 1_000:
            raise ValueError(f"{value} is finer than a dump's microseconds.")
        return datetime.fromisoformat(value.iso_format())
    return value


def _text(value):
    return json.dumps(value, default=_encoded, sort_keys=True, separators=(",", ":"))


def _encoded(value):
    if isinstance(value, datetime):
        return {"$time": value.isoformat()}
    return {"$bytes": base64.b64encode(value).decode()}


def _decoded(value):
    if value.keys() == {"$time"}:
        return datetime.fromisoformat(value["$time"])
    return base64.b64decode(value["$bytes"]) if value.keys() == {"$bytes"} else value
