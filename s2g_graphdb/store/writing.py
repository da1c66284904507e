"""Putting a series into the store, and taking it out. Each runs inside one transaction."""

import re
from collections.abc import Iterable, Sequence
from itertools import groupby

from s2g_graphdb.errors import StoreError
from s2g_graphdb.store.annotations import add_mutes, apply_annotations
from s2g_graphdb.store.database import Transaction
from s2g_graphdb.store.frames import Row
from s2g_graphdb.store.labels import carry_labels, drop_unused_labels
from s2g_graphdb.store.loading import load_anomalies
from s2g_graphdb.store.records import SOURCE, PatternRow, SeriesRecord, with_plain_rows
from s2g_graphdb.store.schema import FORMAT
from s2g_graphdb.store.states import load_states, with_carried_names, write_states

# These two bound the size of one statement's parameters, which the server holds in memory.
_BYTES_PER_STATEMENT = 8 << 20
_ANOMALIES_PER_STATEMENT = 1_000
# An anomaly gets at most this many BLAMES relationships. Its `channels` property names all.
_MAX_BLAMED_CHANNELS = 10
# An anomaly's caption is its sentence up to the first of these, and at most this long.
_END_OF_HEADLINE = re.compile(r";| for (?:at least )?\d| in \d| \(compare |, |\.$")
_MAX_HEADLINE = 48
# Properties that some series lack, and that a replacement must not inherit.
_OPTIONAL_PROPERTIES = dict.fromkeys(
    ("step", "startTime", "endTime", "cluster", "parts", "partStarts")
)
_OPTIONAL_PROPERTIES |= dict.fromkeys(("format", "justUnder", "profile", "units", *SOURCE))


def taken(name: str) -> StoreError:
    return StoreError(
        f"A series named {name!r} is already stored. Overwrite it with --replace, "
        "or choose another name with --name."
    )


def put_series(
    transaction: Transaction,
    record: SeriesRecord,
    replace: bool,
    refit: bool = False,
    upgrading: bool = False,
) -> bool:
    """Write a whole series, and return whether it replaced one of the same name.

    A replaced series keeps its labels, mutes and names of states. When `upgrading`, it also keeps
    its monitor's state and its walks on the graphs of other series.
    """
    name, properties = record.name, _OPTIONAL_PROPERTIES | record.properties
    # The node itself stays, and with it whatever users attached to it.
    old = transaction.run("internal/claim_series", series=name)[0]["series"]
    exists, labelled, states = "length" in old, [], record.states
    same_values = refit or old.get("digest") == properties["digest"]
    if exists:
        if not replace:
            raise taken(name)
        labelled = load_anomalies(transaction, name, labelled=True)
        properties["tags"] = properties["tags"] or old["tags"]
        states = with_carried_names(name, load_states(transaction, name), states, same_values)
        _clear(transaction, name, upgrading)
    transaction.run(
        "internal/write_series",
        series=name,
        properties=properties,
        frozen=record.frozen,
        graphs=list(map(with_plain_rows, record.graphs)),
    )
    if record.channels:
        transaction.run("internal/write_channels", series=name, channels=record.channels)
    write_chunks(transaction, name, record.chunks)
    write_anomalies(transaction, name, carry_labels(labelled, record.anomalies, same_values))
    if states:
        write_states(transaction, name, states)
    if record.mutes:
        add_mutes(transaction, name, record.mutes)
    if exists or record.mutes or any(each["properties"].get("marked") for each in record.anomalies):
        apply_annotations(transaction, name)
    transaction.run("internal/raise_format", format=FORMAT)
    return exists


def delete_series(transaction: Transaction, name: str) -> int:
    """Remove a series, and return how many labelled anomalies went with it."""
    transaction.series(name)
    labels = [row["label"] for row in load_anomalies(transaction, name, labelled=True)]
    _clear(transaction, name)
    transaction.run("internal/delete_series", series=name)
    drop_unused_labels(transaction, labels)
    return len(labels)


def update_graphs(
    transaction: Transaction, name: str, before: list[Row], after: list[Row], whole: bool = False
) -> None:
    """Write only the patterns and transitions that differ, are new or are gone.

    With `whole`, all transitions are written, since those of an older release have no captions.
    """
    changes = []
    for old, new in zip(before, after, strict=True):
        edges, pairs = set(old["transitions"]), {edge[:2] for edge in new["transitions"]}
        nodes = zip(old["patterns"], new["patterns"], strict=True)
        # A transition that θ has moved across needs another caption.
        low, high = sorted(graph["properties"]["theta"] for graph in (old, new))
        stale = [
            edge
            for edge in new["transitions"]
            if whole or edge not in edges or low <= edge.normality < high
        ]
        changes.append(
            {
                "properties": new["properties"],
                "patterns": [_counts(now) for then, now in nodes if _counts(now) != _counts(then)],
                "transitions": list(map(list, stale)),
                "gone": [list(edge[:2]) for edge in edges if edge[:2] not in pairs],
            }
        )
    transaction.run("internal/update_graphs", series=name, graphs=changes)


def write_chunks(transaction: Transaction, name: str, chunks: Iterable[Row]) -> None:
    batch, size = [], 0
    for chunk in chunks:
        batch.append(chunk)
        size += len(chunk["data"])
        if size >= _BYTES_PER_STATEMENT:
            transaction.run("internal/write_chunks", series=name, chunks=batch)
            batch, size = [], 0
    if batch:
        transaction.run("internal/write_chunks", series=name, chunks=batch)


def write_anomalies(transaction: Transaction, name: str, anomalies: Sequence[Row]) -> None:
    """Add ranked anomalies with their paths and labels, and former ones with their labels."""

    def graph(anomaly: Row) -> tuple[str, int]:
        return anomaly["properties"]["channel"], anomaly["properties"]["window"]

    ranked = [
        each | {"properties": own | {"caption": anomaly_caption(own["rank"], own.get("why"))}}
        for each in anomalies
        if (own := each["properties"]).get("rank")
    ]
    ranked.sort(key=graph)
    for start in range(0, len(ranked), _ANOMALIES_PER_STATEMENT):
        groups = [
            {"channel": channel, "window": window, "anomalies": list(group)}
            for (channel, window), group in groupby(
                ranked[start : start + _ANOMALIES_PER_STATEMENT], graph
            )
        ]
        transaction.run("internal/write_anomalies", series=name, groups=groups)
    ties = {str(each["properties"]["rank"]): each["ties"] for each in ranked if "ties" in each}
    if ties:
        transaction.run("internal/write_blame", series=name, ties=ties, most=_MAX_BLAMED_CHANNELS)
    labels = [
        {"rank": each["properties"]["rank"], "label": each["label"]}
        for each in ranked
        if each["label"] is not None
    ]
    if labels:
        transaction.run("internal/write_labels", series=name, labels=labels)
    former = [each for each in anomalies if not each["properties"].get("rank")]
    if former:
        transaction.run("internal/write_former_anomalies", series=name, anomalies=former)


def anomaly_caption(rank: int, why: str | None) -> str:
    """Return the rank and the start of the sentence, as in "#1 Stuck at 968"."""
    headline = _END_OF_HEADLINE.split((why or "").replace(" did not come", " is missing;"))[0]
    if len(headline) > _MAX_HEADLINE:
        headline = headline[: _MAX_HEADLINE - 1] + "…"
    return f"#{rank} {headline}".rstrip()


def _counts(node: PatternRow) -> list[object]:
    """Return a pattern's id, and all that an append can change of it."""
    degrees = (node.degree, node.in_degree, node.out_degree)
    stays = (node.dwell, node.first, node.last)
    return [node.id, node.visits, *degrees, *stays, node.rare, node.visit_rows, node.visit_times]


def _clear(transaction: Transaction, name: str, upgrading: bool = False) -> None:
    transaction.run("internal/drop_comparisons", series=name, keep_own=upgrading)
    transaction.run("internal/clear_series", series=name, keep_monitor=upgrading)
