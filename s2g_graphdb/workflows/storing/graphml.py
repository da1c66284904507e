"""Primary graphs are exported here as GraphML, for Gephi and NetworkX."""

import re
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import networkx as nx

from s2g_graphdb.graph.pattern_graph import PatternGraph
from s2g_graphdb.saving import replacing
from s2g_graphdb.store.database import Database, Transaction
from s2g_graphdb.workflows.conversion import load_model

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def export_graphml(database: Database, names: Sequence[str], path: Path) -> None:
    """A node's id is its pattern's, with a prefix if there are several series."""
    network = nx.DiGraph()
    for number, name in enumerate(names):
        graph = database.inspect(partial(_primary, name=name))
        own = graph.to_networkx()
        for pattern, node in own.nodes(data=True):
            node.update(
                series=_NOT_XML.sub("\ufffd", name),
                window=graph.window,
                pattern=pattern,
                shape=" ".join(map(repr, node["shape"])),  # GraphML has no lists
            )
        prefix = f"{number}:" if len(names) > 1 else ""
        own = nx.relabel_nodes(own, {pattern: f"{prefix}{pattern}" for pattern in own})
        network.update(own.edges(data=True), own.nodes(data=True))
    with replacing(path) as draft:
        nx.write_graphml(network, draft)


def _primary(transaction: Transaction, name: str) -> PatternGraph:
    transaction.series(name)
    return load_model(transaction, name).primary
