"""Neo4j's values as Python's, and times on their way in and out."""

from datetime import UTC, datetime, timezone
from typing import Any

import pandas as pd
from neo4j import graph, time

from s2g_graphdb.store.frames import Row

_PLAIN_TYPES = (int, float, str, bool, bytes, type(None))


def native(value: Any) -> Any:
    """Convert a value from the driver to plain Python.

    Nodes and relationships become dicts of their properties, and a path becomes a list of those.
    """
    if type(value) in _PLAIN_TYPES:
        return value
    if isinstance(value, list):
        # A vector is long and holds nothing to convert.
        return value if all(type(item) is float for item in value) else list(map(native, value))
    if isinstance(value, dict | graph.Node | graph.Relationship):
        return {key: native(item) for key, item in value.items()}
    if isinstance(value, graph.Path):
        steps = zip(value.relationships, value.nodes[1:], strict=True)
        return native([value.start_node, *(part for step in steps for part in step)])
    if isinstance(value, time.DateTime):
        try:
            return pd.Timestamp(value.iso_format())
        except ValueError:  # outside the years that pandas holds in nanoseconds
            return value.to_native()
    if isinstance(value, time.Date | time.Time):
        return value.to_native()
    return value.iso_format() if isinstance(value, time.Duration) else value


def zoned(moment: datetime | None) -> datetime | None:
    """Prepare a time for storing. One without a zone becomes UTC, so that all compare in Cypher."""
    if moment is None:
        return None
    offset = moment.utcoffset()
    return moment.replace(tzinfo=timezone(offset) if offset else UTC)


def as_given(rows: list[Row], series: Row) -> list[Row]:
    """Strip the UTC that `zoned` added from the times in rows about a series without a zone."""
    if series["zoned"]:
        return rows
    return [
        {
            key: value.replace(tzinfo=None) if isinstance(value, datetime) else value
            for key, value in row.items()
        }
        for row in rows
    ]
