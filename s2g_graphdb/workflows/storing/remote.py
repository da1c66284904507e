"""Series from Prometheus and SQL are ingested here, and polled for their new rows."""

import logging
import shlex
import time
import warnings
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from s2g_graphdb import progress
from s2g_graphdb.errors import InputError, S2GError, S2GWarning, ServerError
from s2g_graphdb.graph.settings import Settings
from s2g_graphdb.graph.threads import core_count, single_thread
from s2g_graphdb.series.durations import points_in
from s2g_graphdb.series.joining import rows_of
from s2g_graphdb.series.recording import Recording
from s2g_graphdb.sources.prometheus import Prometheus, is_counter, name_of
from s2g_graphdb.sources.source import Source
from s2g_graphdb.sources.sql import Sql, lower_bound
from s2g_graphdb.store.database import Database, TooLargeError, Transaction
from s2g_graphdb.store.frames import Row
from s2g_graphdb.workflows.storing.answer_rows import AnswerReader
from s2g_graphdb.workflows.storing.ingest import ingest

logger = logging.getLogger(__name__)

Fetch = Callable[[int | None], tuple[dict[str, Recording], set[str]]]
"""A fetch returns the recordings by key, and the keys of the series that are still running.

Its argument is the time to start from, in nanoseconds, or None for all rows.
"""

_COLUMN_SAMPLE_ROWS = 200
"""The columns of an answer are chosen from this many of its rows."""


@dataclass(frozen=True)
class Found:
    """This holds the series found at a source, and their names, both by key."""

    source: Source
    recordings: Mapping[str, Recording]
    names: Mapping[str, str]


def from_prometheus(
    url: str, query: str, since: datetime, step: str | float, name: str | None
) -> Found:
    seconds = _seconds(step)
    server = Prometheus(url, query, seconds)
    with progress.task("Asking Prometheus"):
        recordings, _ = server.fetch(pd.Timestamp(since).value, time.time_ns())
    if not recordings:
        raise InputError(
            f"Prometheus has no series for {query} since {since:%Y-%m-%d %H:%M} UTC. "
            "Check --query, or give an earlier --since."
        )
    if counters := sum(is_counter(key, each.values) for key, each in recordings.items()):
        rate = shlex.quote(f"rate({query}[{max(round(4 * seconds), 300)}s])")
        warnings.warn(
            f"{counters:,} of the {len(recordings):,} series only ever rise, as a counter does. "
            f"How fast says more: --query {rate}",
            S2GWarning,
            stacklevel=3,
        )
    names = {key: name_of(key, query, name) for key in recordings}
    return Found(
        server.source, recordings, dict.fromkeys(names, name) if name and len(names) == 1 else names
    )


def from_sql(
    url: str, query: str, since: datetime | None, name: str | None, reading: Mapping[str, Any]
) -> Found:
    database = _Sql(Sql(url, query), reading)
    first = None if since is None else pd.Timestamp(since).value
    with progress.task("Asking the database"):
        found = database.reader.checked(database.answer(first))
    if first is not None:
        if found[0].times is None:
            raise InputError("The answer has no times, so --since cannot apply. Add --time-column.")
        found = [rows_of(each, np.asarray(each.times).view(np.int64) >= first) for each in found]
    recordings = {each.name or "": each for each in found}
    split = "series_column" in reading
    own = name or Path(database.server.url.partition("?")[0]).stem
    names = {key: (f"{name}-{key}" if name else key) if split else own for key in recordings}
    # Later answers are too short to choose the columns by.
    kept = {key: value for key, value in reading.items() if key != "all_columns"}
    kept |= {"column": list(database.columns)}
    return Found(Source("sql", database.server.url, query, reading=kept), recordings, names)


def ingest_found(
    database: Database, found: Found, settings: Settings, tags: Sequence[str], overwrite: bool
) -> list[Row]:
    """Ingest each series, and return a row for each. One that fails does not stop the rest."""

    def store(key: str) -> Row:
        name, recordings = found.names[key], [found.recordings[key]]
        origin = {"source": found.source.text, "sourceKey": key, "sourceAllowed": True}
        try:
            with single_thread():
                return ingest(database, name, recordings, settings, tags, overwrite, True, origin)
        except ServerError:
            raise
        except S2GError as error:
            if isinstance(error, TooLargeError):
                crowded.add(key)
            return {"series": name, "status": "failed", "error": str(error)}

    rows: list[Row] = []
    crowded: set[str] = set()
    with (
        progress.task("Ingesting", len(found.names)) as advance,
        progress.without_notes(),
        ThreadPoolExecutor(core_count() + 1) as pool,
    ):
        for row in pool.map(store, found.names):
            rows.append(row)
            advance(1)
    # Concurrent transactions share Neo4j's memory, so one that ran out may fit alone.
    return [
        store(key) if key in crowded else row for key, row in zip(found.names, rows, strict=True)
    ]


def fetcher(source: Source) -> Fetch:
    if source.kind == "prometheus":
        server = Prometheus(source.url, source.query, source.step or 60)
        return lambda since: server.fetch(since or 0, time.time_ns())
    database = _Sql(Sql(source.url, source.query), source.reading)
    return lambda since: (
        {each.name or "": each for each in database.reader.plain(database.answer(since))},
        set(),
    )


def sources(transaction: Transaction, names: Sequence[str], allow: bool) -> list[Row]:
    """List these series' sources. With `allow`, they may be contacted from now on."""
    rows = []
    for series in map(transaction.series, sorted(names)):
        if "source" in series:
            if allow:
                changes = {"sourceAllowed": True}
                transaction.run("internal/set_series", series=series["name"], properties=changes)
            source, allowed = Source.of(series["source"]), allow or series["sourceAllowed"]
            own = {"kind": source.kind, "url": source.url, "query": source.query}
            rows.append({"series": series["name"], **own, "allowed": allowed})
    return rows


class _Sql:
    """This query filters by time on the server, once a sample has shown its time column."""

    def __init__(self, server: Sql, reading: Mapping[str, Any]) -> None:
        self.server, self.reader = server, AnswerReader(server.label, **reading)
        self._time: tuple[str | None, Any] | None = None

    @property
    def columns(self) -> Sequence[str]:
        return self.reader.value_columns

    def answer(self, since: int | None) -> Any:
        if since is None:
            return self.server.table()
        if self._time is None and len(sample := self.server.table(limit=_COLUMN_SAMPLE_ROWS)):
            column = self.reader.time_column(sample)
            cells = sample[column].drop_null().to_pylist() if column else []
            self._time = column, next(iter(cells), None)
        column, example = self._time or (None, None)
        bound = lower_bound(example, since)
        return self.server.table(None if column is None or bound is None else (column, bound))


def _seconds(step: str | float) -> float:
    plain = not isinstance(step, str) or step.replace(".", "", 1).strip().isdecimal()
    seconds = float(step) if plain else (points_in(str(step), 10**6, "step") or 0) / 1e3
    if not 1e-3 <= seconds < 1e9:
        raise InputError(f"The step {step!r} cannot be used. Give a duration such as 1m.")
    return seconds
