"""These checks verify the invariants of a store."""

from collections import Counter
from collections.abc import Iterator
from functools import partial

import numpy as np

from s2g_graphdb import progress
from s2g_graphdb.matching.closeness import FINGERPRINT_SIZE, SIGNATURE_SIZE
from s2g_graphdb.store.arrays import timeline_of
from s2g_graphdb.store.database import Database, Transaction
from s2g_graphdb.store.frames import Row
from s2g_graphdb.store.loading import load_record
from s2g_graphdb.store.records import SeriesRecord
from s2g_graphdb.store.schema import is_outdated, needs_refit
from s2g_graphdb.workflows.conversion import anomaly_of, model_of


def check_store(database: Database, deep: bool) -> list[Row]:
    """Return one row for each broken invariant."""
    names = [row["series"] for row in database.read(lambda tx: tx.run("series", tag=None))]
    rows: list[Row] = []
    with progress.task("Checking", len(names)) as advance:
        for name in names:
            problems = database.inspect(partial(_check_series, name=name, deep=deep))
            rows += [{"series": name, "problem": problem} for problem in problems]
            advance(1)
    orphans = _orphans(database)
    if orphans:
        # A node can look orphaned for an instant while another command commits.
        orphans &= _orphans(database)
    counts = Counter(kind for kind, _ in orphans)
    return rows + [
        {"series": None, "problem": f"{count} {kind} nodes belong to no series"}
        for kind, count in sorted(counts.items())
    ]


def record_problems(record: SeriesRecord, deep: bool = False) -> list[str]:
    """Return what is wrong within one series. With `deep`, its values are walked again."""
    problems: list[str] = []
    try:
        for graph in record.graphs:
            where = f"graph of {graph['properties']['channel']} at {graph['properties']['window']}"
            problems += [f"{where}: {problem}" for problem in _graph_problems(graph)]
        for problem in _series_problems(record, deep):
            problems.append(problem)
    # Damage can surface as any error of the libraries that decode the arrays.
    except Exception as error:
        problems.append(f"it cannot be read back ({type(error).__name__}: {error})")
    return problems


def _check_series(transaction: Transaction, name: str, deep: bool) -> list[str]:
    if transaction.find(name) is None:
        return []
    return record_problems(load_record(transaction, name), deep) + [
        f"the walk of {row['walker']!r} has {row['steps']} steps but weights of {row['weights']}"
        for row in transaction.run("internal/check_walks", series=name)
        if row["weights"] != row["steps"]
    ]


def _orphans(database: Database) -> set[tuple[str, str]]:
    rows = database.read(lambda tx: tx.run("internal/check_orphans"))
    return {(row["kind"], row["id"]) for row in rows}


def _graph_problems(graph: Row) -> Iterator[str]:
    kept, nodes, edges = graph["properties"], graph["patterns"], graph["transitions"]
    if [node.id for node in nodes] != list(range(kept["patterns"])):
        yield f"it has {len(nodes)} of its {kept['patterns']} patterns"
        return
    if len({(edge.source, edge.target) for edge in edges}) != kept["transitions"]:
        yield f"it has {len(edges)} of its {kept['transitions']} transitions"
    if (total := sum(edge.weight for edge in edges)) != kept["steps"]:
        yield f"weights add up to {total}, but the walk has {kept['steps']} steps"
    if (total := sum(node.visits for node in nodes)) != kept["crossings"]:
        yield f"visits add up to {total}, but the walk has {kept['crossings']} crossings"
    # The patterns of an older release have no ranges.
    if any(
        node.visit_rows is not None and sum(node.visit_rows[2::3]) != node.visits for node in nodes
    ):
        yield "the ranges of a pattern's visits do not add up to its visits"
    leaving = Counter(edge.source for edge in edges)
    arriving = Counter(edge.target for edge in edges)
    if any(
        (node.in_degree, node.out_degree) != (arriving[node.id], leaving[node.id])
        or node.degree != node.in_degree + node.out_degree
        for node in nodes
    ):
        yield "degrees do not match the transitions"
    elif any(edge.normality != edge.weight * (nodes[edge.source].degree - 1) for edge in edges):
        yield "normality is not weight × (degree − 1)"


def _state_problems(record: SeriesRecord) -> Iterator[str]:
    spans = sorted((e["start"], e["end"]) for state in record.states for e in state["episodes"])
    if [0, *(end for _, end in spans)] != [
        *(start for start, _ in spans),
        record.properties["length"],
    ]:
        yield "its episodes do not cover its rows"
    for index, state in enumerate(record.states):
        if state["properties"]["index"] != index or not all(
            0 <= pattern < len(record.graphs[graph]["patterns"])
            for graph, pattern, _ in state["uses"]
        ):
            yield f"state {state['properties']['name']!r} does not fit the series"


def _series_problems(record: SeriesRecord, deep: bool) -> Iterator[str]:
    series = record.properties
    graphs = {(g["properties"]["channel"], g["properties"]["window"]): g for g in record.graphs}
    if sum(graph["properties"]["primary"] for graph in record.graphs) != 1:
        yield "it does not have exactly one primary graph"
    if len(series["fingerprint"]) != FINGERPRINT_SIZE:
        yield "its fingerprint has the wrong size"
    ranked = [each for each in record.anomalies if each["properties"].get("rank")]
    anomalies = [anomaly_of(each) for each in ranked]
    if [anomaly.rank for anomaly in anomalies] != list(range(1, len(anomalies) + 1)):
        yield "the ranks of its anomalies have gaps or repeats"
    if (count := sum(anomaly.significant for anomaly in anomalies)) != series["anomalies"]:
        yield f"it has {count} of its {series['anomalies']} anomalies"
    for each, anomaly in zip(ranked, anomalies, strict=True):
        size = graphs[anomaly.channels[0], anomaly.window]["properties"]["patterns"]
        if not (
            0 <= anomaly.start < anomaly.end <= series["points"]
            and all(0 <= pattern < size for pattern in each["path"])
            and (len(each["properties"]["signature"]) == SIGNATURE_SIZE or is_outdated(series))
        ):
            yield f"anomaly {anomaly.rank} does not fit the series"
    yield from () if is_outdated(series) else _state_problems(record)
    edges = [0, *(chunk["end"] for chunk in record.chunks)]
    if edges != [*(chunk["start"] for chunk in record.chunks), series["points"]]:
        yield "some of its values are missing"
        return
    timeline = timeline_of(record.chunks, series)
    if timeline.row_count != series["length"]:
        yield f"it has {timeline.row_count} of its {series['length']} rows"
    if needs_refit(series):  # its frozen arrays will be replaced unread
        return
    model = model_of(record.frozen, record.graphs)
    for graph in model.graphs if deep else ():
        walk = graph.walk(timeline.values_of(graph.channel))
        steps, weights = np.count_nonzero(walk.joined), graph.transitions.weight.sum()
        if steps != weights:
            yield f"its values walk {steps} steps at window {graph.window}, not {weights}"
