"""Questions that the saved queries answer by themselves."""

import logging
import re
import shlex
from collections.abc import Mapping
from typing import Any

import pandas as pd
from neo4j.exceptions import ClientError

from s2g_graphdb.cypher.library import SERIES_PARAMETERS, SavedQuery
from s2g_graphdb.errors import InputError, StoreError
from s2g_graphdb.store.database import Transaction, first_line
from s2g_graphdb.store.frames import Row, frame
from s2g_graphdb.store.values import as_given

logger = logging.getLogger(__name__)

EDGE_COLUMNS = ("source", "target", "weight", "degree", "normality")
_SHOW_COLUMNS = {
    "name": "series",
    "length": "length",
    "channels": "channels",
    "startTime": "start_time",
    "endTime": "end_time",
    "tags": "tags",
    "parts": "parts",
    "method": "method",
    "window": "window",
    "windowReason": "window_reason",
    "threshold": "threshold",
    "anomalies": "anomalies",
    "appends": "appends",
    "cluster": "cluster",
}
# Neo4j reports a time that it cannot read as an error of syntax.
_VALUE_ERRORS = ("Statement.SyntaxError", "Statement.TypeError", "Statement.ArgumentError")
_EMPTY_REASONS = {
    "pattern_visits": "the series has no such rank, graph or visited pattern. See: s2g show NAME",
    "same_path": "no series with a close fingerprint has walked it, or the rank is not stored.",
    "shared_states": "no other series has a state like it, or the series has no such state.",
    "changed_between": (
        "nothing differs, or a stretch lies outside the series. Give rows if it has no times."
    ),
}


def show(transaction: Transaction, name: str) -> pd.DataFrame:
    series = transaction.series(name)
    row = {column: series.get(key) for key, column in _SHOW_COLUMNS.items()}
    row |= {key: transaction.run(key, series=name) for key in ("graphs", "states")}
    return frame(as_given([row], series))


def normality(
    transaction: Transaction, name: str, theta: float | None, anomalous: bool, rank: int | None
) -> pd.DataFrame:
    transaction.series(name)
    graphs = transaction.run("internal/graph_of_rank", series=name, rank=rank)
    if not graphs:
        raise StoreError(
            f"{name!r} has no stored anomaly of rank {rank}. See the ranks with: "
            f"s2g anomalies {shlex.quote(name)}"
        )
    graph = graphs[0]["graph"]
    level = graph["theta"] if theta is None else theta
    found = transaction.run(
        "theta_anomaly" if anomalous else "theta_normality", series=name, theta=level, rank=rank
    )
    rows = [
        {"source": row["from"]["id"], "target": row["to"]["id"], "degree": row["from"]["degree"]}
        | dict(row["step"])
        for row in found
    ]
    logger.info(
        "θ = %s%s: the θ-%s subgraph has %s of the %s transitions and %s of the walk, "
        "on the %s graph of %s at window %s.",
        f"{level:.15g}",
        " (the graph's own; choose another with --theta)" if theta is None else "",
        "anomaly" if anomalous else "normality",
        len(rows),
        graph["transitions"],
        f"{sum(row['weight'] for row in rows) / max(graph['steps'], 1):.1%}",
        *(graph["view"], graph["channel"], graph["window"]),
    )
    table = frame(rows, EDGE_COLUMNS)
    table.attrs |= {"theta": level, "window": graph["window"], "channel": graph["channel"]}
    return table


def saved(transaction: Transaction, query: SavedQuery, given: Mapping[str, Any]) -> pd.DataFrame:
    if unknown := sorted(given.keys() - query.example.keys()):
        raise InputError(
            f"The query {query.name} has no parameter {unknown[0]!r}. "
            f"It takes: {', '.join(query.example) or 'none'}."
        )
    parameters = query.example | dict(given)
    for key, value in query.example.items():
        if key not in given and value is not None:
            logger.info("Using the example %s=%s. Change it with -p %s=...", key, value, key)
    names = sorted({parameters.get(key) or "" for key in SERIES_PARAMETERS} - {""})
    series = [transaction.series(name) for name in names]
    try:
        table = transaction.table(query.name, **parameters)
    except ClientError as error:
        if not given or not (error.code or "").endswith(_VALUE_ERRORS):
            raise
        raise StoreError(
            f"The query {query.name} cannot use its parameters ({first_line(error.message)}). "
            "Give times as 2026-03-01T08:00, and rows, ranks and counts as whole numbers."
        ) from error
    if table.empty and (reason := _why_empty(transaction, query, parameters, series)):
        logger.info("No rows: %s", reason)
    return table


def _why_empty(
    transaction: Transaction, query: SavedQuery, parameters: Row, series: list[Row]
) -> str | None:
    """Explain an empty result by what the store lacks, judging the query's needs from its text."""
    if query.name in _EMPTY_REASONS:
        return _EMPTY_REASONS[query.name]
    if "COMPARED_WITH" in query.text:
        baseline, name = parameters["baseline"], parameters.get("series")
        walkers = [row["name"] for row in transaction.run("internal/read_walkers", series=baseline)]
        if not walkers or name not in (None, *walkers):
            command = shlex.join(["s2g", "compare", baseline, name or "OTHER"])
            return (
                f"this needs a comparison, and a change to either series drops it. Run: {command}"
            )
    elif re.search(r"Time [<>]|Time IS NOT NULL", query.text) and query.name != "attention":
        (all_,) = transaction.run("internal/survey", series=None, tag=parameters.get("tag"))
        untimed = [repr(each["name"]) for each in series if not each["timed"]]
        if untimed or all_["untimed"]:
            owner = f"{untimed[0]} has" if untimed else f"{all_['untimed']:,} series have"
            return f"this needs times, and {owner} none. Name them with --time-column at ingest."
    elif "s.cluster IS NOT NULL" in query.text:
        return "the series have not been grouped since they last changed. Run: s2g cluster"
    elif "S2GChannel" in query.text and all(len(each["channels"]) == 1 for each in series):
        return "this needs a series of several channels. Ingest one with --all-columns."
    return None
