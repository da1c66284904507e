"""Reading a series back. Callers hold its lock."""

from collections.abc import Iterator, Sequence
from functools import partial

from s2g_graphdb.series.timeline import Timeline
from s2g_graphdb.store.annotations import mute_records
from s2g_graphdb.store.arrays import timeline_of
from s2g_graphdb.store.database import Database, Transaction
from s2g_graphdb.store.frames import Row
from s2g_graphdb.store.records import SeriesRecord, with_named_rows
from s2g_graphdb.store.states import load_states
from s2g_graphdb.store.values import native

# Series are read in batches of about this many values, which bounds memory and round trips.
_VALUES_PER_STATEMENT = 1 << 21


def load_timeline(transaction: Transaction, series: Row) -> Timeline:
    return timeline_of(load_chunks(transaction, series["name"], 0, series["points"]), series)


def each_timeline(database: Database, sizes: Sequence[Row]) -> Iterator[tuple[str, Timeline]]:
    """Yield the name and timeline of many series, read in batches. Deleted ones are skipped."""
    batches: list[list[str]] = []
    room = 0
    for series in sizes:
        if room <= 0:
            batches.append([])
            room = _VALUES_PER_STATEMENT
        batches[-1].append(series["name"])
        room -= series["points"] * len(series["channels"])
    for names in batches:
        for row in database.read(partial(_values, names=names)):
            series, chunks = row["series"], row["chunks"]
            edges = [0, *(chunk["end"] for chunk in chunks)]
            if edges == [*(chunk["start"] for chunk in chunks), series["points"]]:
                yield series["name"], timeline_of(chunks, series)
            # The chunks do not join up, so the series was being written. This waits for the writer.
            elif whole := database.inspect(partial(_whole, name=series["name"])):
                yield series["name"], whole


def _values(transaction: Transaction, names: list[str]) -> list[Row]:
    return transaction.run("internal/read_values", names=names)


def _whole(transaction: Transaction, name: str) -> Timeline | None:
    series = transaction.find(name)
    return load_timeline(transaction, series) if series else None


def load_record(transaction: Transaction, name: str) -> SeriesRecord:
    series = transaction.series(name)
    return SeriesRecord(
        series,
        load_graphs(transaction, name),
        load_anomalies(transaction, name),
        load_frozen(transaction, name),
        load_chunks(transaction, name, 0, series["points"]),
        transaction.run("internal/read_channels", series=name),
        mute_records(transaction, name),
        load_states(transaction, name),
    )


def load_frozen(transaction: Transaction, name: str) -> bytes:
    return b"".join(row["data"] for row in transaction.run("internal/read_frozen", series=name))


def load_graphs(transaction: Transaction, name: str) -> list[Row]:
    return list(map(with_named_rows, transaction.run("internal/read_graphs", series=name)))


def load_chunks(transaction: Transaction, name: str, start: int, end: int) -> list[Row]:
    rows = transaction.run("internal/read_chunks", series=name, start=start, end=end)
    return [row["chunk"] for row in rows]


def load_anomalies(
    transaction: Transaction, name: str, rank: int | None = None, labelled: bool = False
) -> list[Row]:
    rows = transaction.run("internal/read_anomalies", series=name, rank=rank, labelled=labelled)
    return [row | {"properties": native(row["properties"])} for row in rows]
