"""The store as users see it. Each method hands over to the module that does the job."""

from __future__ import annotations

import builtins
from collections.abc import Iterable, Iterator, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any, Self

import pandas as pd

from s2g_graphdb.errors import InputError, StoreError
from s2g_graphdb.frames import Row, frame
from s2g_graphdb.graph.settings import Settings
from s2g_graphdb.server.connection import resolve_connection
from s2g_graphdb.store import answers, schema
from s2g_graphdb.store.database import Database
from s2g_graphdb.store.names import checked, positive
from s2g_graphdb.store.queries import saved_query

Length = int | str | None


class PatternStore:
    """Series, their pattern graphs, anomalies and labels, in Neo4j.

    Every change to a series is all or nothing. Queries return DataFrames, and failures are
    `S2GError`s. `data` is a `Recording`, array, list or pandas object, and `settings` are those
    of `Series2Graph`. One store can serve several threads.

    Example:
        with PatternStore.open() as store:
            store.ingest("pump-1", read_series("pump.csv"))
            store.anomalies("pump-1", top=10)
    """

    # Methods import the numerical code when they need it, so that plain queries start quickly.

    def __init__(self, database: Database) -> None:
        self._database = database

    @classmethod
    def open(
        cls,
        uri: str | None = None,
        username: str | None = None,
        password: str | None = None,
        database: str | None = None,
    ) -> Self:
        """Connect as the arguments or the NEO4J_* variables say, or else to the local server."""
        return cls(schema.opened(resolve_connection(uri, username, password, database)))

    def close(self) -> None:
        self._database.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def ingest(
        self,
        name: str,
        data: Any,
        *,
        tags: str | Sequence[str] = (),
        replace: bool = False,
        **settings: Any,
    ) -> Row:
        """Build a series' graphs and keep them. Returns a summary."""
        return self.merge(name, [data], tags=tags, replace=replace, **settings)

    def merge(
        self,
        name: str,
        collection: Iterable[Any],
        *,
        tags: str | Sequence[str] = (),
        replace: bool = False,
        **settings: Any,
    ) -> Row:
        """Ingest several recordings as one series, with no transition between them."""
        from s2g_graphdb.series.converting import as_recording
        from s2g_graphdb.store.ingesting import ingest

        recordings = [as_recording(data) for data in collection]
        return ingest(self._database, name, recordings, Settings(**settings), tags, replace)

    def append(self, name: str, data: Any, *, force: bool = False) -> Row:
        """Extend a series with the rows that it lacks, or with all of them if forced."""
        from s2g_graphdb.series.converting import as_recording
        from s2g_graphdb.store.appending import append

        return append(self._database, name, as_recording(data), force)

    def refit(self, name: str, **settings: Any) -> Row:
        """Build a series' graphs again from its stored values, changing the settings given."""
        from s2g_graphdb.store.ingesting import refit

        return refit(self._database, name, settings)

    def delete(self, name: str) -> int:
        """Remove a series. Returns the number of labelled anomalies that went with it."""
        from s2g_graphdb.store.writing import delete_series

        return self._database.write(lambda tx: delete_series(tx, name))

    def list(self, tag: str | None = None) -> pd.DataFrame:
        """The stored series."""
        return self._database.read(lambda tx: tx.table("series", tag=tag))

    def show(self, name: str) -> pd.DataFrame:
        """One row on a series, with its graphs as a list."""
        return self._database.inspect(lambda tx: answers.show(tx, name))

    def anomalies(
        self, name: str, top: int | None = None, query_length: Length = None
    ) -> pd.DataFrame:
        """The anomalies that pass the threshold, or the best `top`, with their labels."""
        top = None if top is None else positive(top, "top")
        return self._database.inspect(lambda tx: answers.anomalies(tx, name, top, query_length))

    def normality(
        self, name: str, theta: float | None = None, anomalous: bool = False
    ) -> pd.DataFrame:
        """The primary graph's θ-normality, or θ-anomaly, subgraph. θ is in `attrs["theta"]`."""
        return self._database.inspect(lambda tx: answers.normality(tx, name, theta, anomalous))

    def path(
        self, name: str, rank: int, theta: float | None = None, query_length: Length = None
    ) -> pd.DataFrame:
        """The steps of an anomaly on the graph that raised it."""
        rank = positive(rank, "rank")
        return self._database.inspect(lambda tx: answers.path(tx, name, rank, theta, query_length))

    def scores(self, name: str, query_length: Length = None) -> pd.DataFrame:
        """One score for each row, computed from the store alone."""
        from s2g_graphdb.store.ranking import rescored

        return self._database.inspect(
            lambda tx: rescored(tx, tx.series(name), query_length)
        ).score_table()

    def detect(
        self, data: Any, against: str, top: int | None = None, query_length: Length = None
    ) -> pd.DataFrame:
        """The anomalies of new data on a stored series' graphs, with suggested labels."""
        from s2g_graphdb.store.baseline import Baseline

        baseline = Baseline(self._database, against)
        findings = baseline.findings(data, query_length)
        return baseline.anomaly_table(findings, findings.anomalies(top))

    def watch(self, name: str, pieces: Iterable[Any], query_length: Length = None) -> Iterator[Row]:
        """The anomalies of a stream of data on a stored series' graphs, as each is settled."""
        from s2g_graphdb.store.baseline import Baseline
        from s2g_graphdb.store.watching import Watch

        return Watch(Baseline(self._database, name), query_length).anomalies(pieces)

    def compare(self, baseline: str, name: str, theta: float | None = None) -> pd.DataFrame:
        """Walk a series over a baseline's graph and keep the walk. One row says how they differ."""
        from s2g_graphdb.store.comparing import compare

        return frame([self._database.write(lambda tx: compare(tx, baseline, name, theta))])

    def compare_group(self, tag: str, theta: float | None = None) -> pd.DataFrame:
        """One row for each ordered pair of the series with a tag."""
        from s2g_graphdb.store.comparing import compare_group

        return frame(compare_group(self._database, self._names(tag), theta))

    def similar(self, name: str, rank: int | None = None, top: int = 10) -> pd.DataFrame:
        """The series most like this one or, given a rank, the anomalies most like that one."""
        top, rank = positive(top, "top"), None if rank is None else positive(rank, "rank")
        return self._database.inspect(lambda tx: answers.similar(tx, name, rank, top))

    def cluster(self, tag: str | None = None, groups: int | None = None) -> pd.DataFrame:
        """Group the series, and keep each one's group. Group 0 holds the odd ones out."""
        from s2g_graphdb.store.clustering import cluster_series

        self._names(tag)
        return frame(cluster_series(self._database, tag, groups))

    def label(self, name: str, rank: int, text: str) -> str | None:
        """Record a diagnosis of an anomaly. Returns the one that it replaces, if any."""
        rank, text = positive(rank, "rank"), checked(text, "label")
        return self._database.write(lambda tx: answers.label(tx, name, rank, text))

    def unlabel(
        self, name: str, rank: int | None = None, text: str | None = None
    ) -> builtins.list[str]:
        """Remove a series' label of that rank, its labels of that text, or both. Returns them."""
        if rank is None and text is None:
            raise InputError("Say which label to remove: give a rank, a text or both.")
        rank = None if rank is None else positive(rank, "rank")
        return self._database.write(lambda tx: answers.unlabel(tx, name, rank, text))

    def labels(self, name: str | None = None) -> pd.DataFrame:
        """The diagnoses on record."""
        return self.saved("labels", {"series": name})

    def query(
        self, cypher: str, parameters: Mapping[str, Any] | None = None, *, write: bool = False
    ) -> pd.DataFrame:
        """Run Cypher. Nodes and relationships come back as dicts of their properties."""
        columns, rows, changes = self._database.run_users_query(cypher, parameters or {}, write)
        table = frame(rows, columns)
        table.attrs["changes"] = changes
        return table

    def saved(self, name: str, parameters: Mapping[str, Any] | None = None) -> pd.DataFrame:
        """Run a saved query. A parameter that is left out takes its example value."""
        query = saved_query(name)
        return self._database.inspect(lambda tx: answers.saved(tx, query, parameters or {}))

    def export(self, names: str | Iterable[str] | None, path: str | PathLike[str]) -> None:
        """Write series, or with None all, to one file: GraphML if so named, else a backup."""
        from s2g_graphdb.store.archive import export_series
        from s2g_graphdb.store.graphml import export_graphml

        chosen = self._names(None) if names is None else [names] if type(names) is str else names
        write = export_graphml if Path(path).suffix.lower() == ".graphml" else export_series
        write(self._database, builtins.list(dict.fromkeys(chosen)), Path(path))

    def import_(
        self, path: str | PathLike[str], *, replace: bool = False, name: str | None = None
    ) -> pd.DataFrame:
        """Store the series of an export, a single one perhaps under another name."""
        from s2g_graphdb.store.archive import import_series

        return frame(import_series(self._database, Path(path), replace, name))

    def check(self, deep: bool = False) -> pd.DataFrame:
        """One row for each broken invariant. With `deep`, all values are walked again."""
        from s2g_graphdb.store.checking import check_store

        return frame(check_store(self._database, deep), ("series", "problem"))

    def _names(self, tag: str | None) -> builtins.list[str]:
        if names := self.list(tag)["series"].tolist():
            return names
        if tag is None:
            raise StoreError("The store holds no series. Add some with: s2g ingest FILE")
        raise StoreError(f"No series has the tag {tag!r}. See the tags with: s2g list")
