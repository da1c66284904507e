"""Primary graphs as GraphML, for Gephi and NetworkX."""

import re
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import networkx as nx

from s2g_graphdb.frames import Row
from s2g_graphdb.saving import replacing
from s2g_graphdb.store.database import Database, Transaction
from s2g_graphdb.store.loading import load_graphs

_NODE_KEYS = ("pattern", "visits", "degree", "inDegree", "outDegree", "angle", "radius", "x", "y")
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def export_graphml(database: Database, names: Sequence[str], path: Path) -> None:
    """A node's id is its pattern's, with a prefix if there are several series."""
    network = nx.DiGraph()
    for number, name in enumerate(names):
        graph = database.inspect(partial(_primary, name=name))
        prefix = f"{number}:" if len(names) > 1 else ""
        about = {"series": _NOT_XML.sub("\ufffd", name), "window": graph["properties"]["window"]}
        for *numbers, shape in graph["patterns"]:
            network.add_node(
                f"{prefix}{numbers[0]}",
                **about,
                **dict(zip(_NODE_KEYS, numbers, strict=True)),
                # GraphML has no lists.
                shape=" ".join(map(repr, shape)),
            )
        for source, target, weight, normality in graph["transitions"]:
            network.add_edge(
                f"{prefix}{source}", f"{prefix}{target}", weight=weight, normality=normality
            )
    with replacing(path) as draft:
        nx.write_graphml(network, draft)


def _primary(transaction: Transaction, name: str) -> Row:
    transaction.series(name)
    return next(each for each in load_graphs(transaction, name) if each["properties"]["primary"])
