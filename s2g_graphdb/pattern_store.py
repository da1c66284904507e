"""The store as users see it. Each method hands over to the module that does the job.

Methods import that module when they are called, so a plain query loads no numerical code, and
listing the saved queries loads neither pandas nor the driver.
"""

from __future__ import annotations

import builtins
from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from s2g_graphdb.cypher import library
from s2g_graphdb.errors import InputError, StoreError
from s2g_graphdb.store.names import checked, checked_tags, positive

if TYPE_CHECKING:
    import pandas as pd

    from s2g_graphdb.store.database import Database
    from s2g_graphdb.store.frames import Row
    from s2g_graphdb.workflows.baseline import Baseline
    from s2g_graphdb.workflows.watch import Watch

Length = int | str | None


class PatternStore:
    """Series, their pattern graphs, anomalies and labels, in Neo4j. Get one from `open`.

    Every change to a series is all or nothing. Queries return DataFrames, and failures are
    `S2GError`s. One store can serve several threads.

    Example:
        with PatternStore.open() as store:
            store.ingest("pump-1", read_series("pump.csv"))
            store.anomalies("pump-1", top=10)
    """

    def __init__(self, database: Database) -> None:
        self._database = database
        # Kept by `detect`, since many series are often judged on one baseline.
        self._baseline: Baseline | None = None

    @classmethod
    def open(
        cls,
        uri: str | None = None,
        username: str | None = None,
        password: str | None = None,
        database: str | None = None,
    ) -> Self:
        """Connect to a Neo4j server. Without an address, start the local one if need be.

        Args:
            uri: Such as "bolt://localhost:7687". By default, NEO4J_URI.
            username: By default, NEO4J_USERNAME or "neo4j".
            password: By default, NEO4J_PASSWORD, or the local server's own.
            database: By default, NEO4J_DATABASE or the server's default one.
        """
        from s2g_graphdb.server.connection import resolve_connection
        from s2g_graphdb.store.schema import opened

        return cls(opened(resolve_connection(uri, username, password, database)))

    def close(self) -> None:
        """End the connection, as leaving a `with` block does. The server stays up."""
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
        """Build a series' graphs and keep them. Returns a summary, as a dict.

        Args:
            name: What to call the series.
            data: A `Recording`, array, list or pandas object.
            tags: The groups to put it in.
            replace: Overwrite a series of that name. Its labels stay.
            settings: Those of `Series2Graph`.
        """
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
        """Ingest several recordings as one series, with no transition between them.

        Args:
            name, tags, replace, settings: As for `ingest`.
            collection: The recordings, each of which has the channels of the first.
        """
        from s2g_graphdb.graph.settings import Settings
        from s2g_graphdb.series.converting import as_recording
        from s2g_graphdb.workflows.ingest import ingest

        recordings = [as_recording(data) for data in collection]
        return ingest(self._database, name, recordings, Settings(**settings), tags, replace)

    def ingest_files(
        self,
        paths: str | PathLike[str] | Iterable[str | PathLike[str]],
        *,
        name: str | None = None,
        tags: str | Sequence[str] = (),
        replace: bool = False,
        workers: int | None = None,
        scheduler: str | None = None,
        reading: Mapping[str, Any] | None = None,
        **settings: Any,
    ) -> pd.DataFrame:
        """Ingest files in parallel, each as a series named after it. Returns a row for each.

        A series that is stored and unchanged is skipped. One that fails does not stop the rest:
        its `status` is "failed", and `error` says why. From 200 files on, the workers are
        processes, so a script needs the usual `if __name__ == "__main__"` guard.

        Args:
            paths: Files, and folders to search.
            name: For a lone file: the name of its series, or the prefix of a long table's ids.
            tags, replace, settings: As for `ingest`.
            workers: How many files to work on at once. By default, one more than the cores.
            scheduler: The address of a Dask cluster to do the work on.
            reading: The options of `read_all`, such as `{"column": "flow"}`.
        """
        from s2g_graphdb.graph.settings import Settings
        from s2g_graphdb.store.frames import frame
        from s2g_graphdb.workflows.fleet import ingest_fleet
        from s2g_graphdb.workflows.fleet_task import Plan

        chosen = [Path(paths)] if isinstance(paths, str | PathLike) else [*map(Path, paths)]
        workers = None if workers is None else positive(workers, "number of workers")
        options = {key: value for key, value in (reading or {}).items() if value is not None}
        connection = self._database.connection
        plan = Plan(connection, Settings(**settings), options, (*checked_tags(tags),), replace)
        return frame(ingest_fleet(self._database, plan, chosen, name, workers, scheduler))

    def append(self, name: str, data: Any, *, force: bool = False) -> Row:
        """Extend a series with the rows that it lacks. The summary counts `added` and `skipped`.

        Args:
            name: A stored series.
            data: New values, with the series' channels, and with times if it has them.
            force: Add every row, even one that seems to be stored.
        """
        from s2g_graphdb.series.converting import as_recording
        from s2g_graphdb.workflows.append import append

        return append(self._with(name), name, as_recording(data), force)

    def refit(self, name: str, **settings: Any) -> Row:
        """Build a series' graphs again from its stored values. Tags and labels stay.

        Args:
            name: A stored series.
            settings: Those of `Series2Graph` that are to change. None restores a default.
        """
        from s2g_graphdb.workflows.ingest import refit

        return refit(self._database, name, settings)

    def delete(self, name: str) -> int:
        """Remove a series. Returns the number of labelled anomalies that went with it.

        Args:
            name: A stored series.
        """
        from s2g_graphdb.store.writing import delete_series

        return self._database.write(lambda tx: delete_series(tx, name))

    def list(self, tag: str | None = None) -> pd.DataFrame:
        """One row for each stored series.

        Args:
            tag: Only the series with this tag.
        """
        return self._database.read(lambda tx: tx.table("series", tag=tag))

    def show(self, name: str) -> pd.DataFrame:
        """One row on a series, with its graphs as a list.

        Args:
            name: A stored series.
        """
        from s2g_graphdb.store.answers import show

        return self._database.inspect(lambda tx: show(tx, name))

    def anomalies(
        self,
        name: str,
        top: int | None = None,
        query_length: Length = None,
        threshold: float | None = None,
    ) -> pd.DataFrame:
        """The anomalies that pass the threshold, worst first, with given or suggested labels.

        Args:
            name: A stored series.
            top: List this many of the best, whether or not they pass the threshold.
            query_length: Look for anomalies of this length, in points or as a duration.
            threshold: Cut the ranking at this score instead. Nothing stored changes.
        """
        from s2g_graphdb.workflows.explain import anomalies

        top = None if top is None else positive(top, "top")
        return self._with(name).inspect(
            lambda tx: anomalies(tx, name, top, query_length, threshold)
        )

    def normality(
        self, name: str, theta: float | None = None, anomalous: bool = False
    ) -> pd.DataFrame:
        """The transitions of the primary graph's θ-normality subgraph. θ is in `attrs["theta"]`.

        Args:
            name: A stored series.
            theta: The level. By default, the largest that keeps 95% of the walk normal.
            anomalous: Give the θ-anomaly subgraph instead: all other transitions.
        """
        from s2g_graphdb.store.answers import normality

        return self._with(name).inspect(lambda tx: normality(tx, name, theta, anomalous))

    def path(
        self, name: str, rank: int, theta: float | None = None, query_length: Length = None
    ) -> pd.DataFrame:
        """The steps of an anomaly on the graph that raised it.

        Args:
            name: A stored series.
            rank: Of the anomaly, from 1.
            theta: A step of lower normality is marked `rare`. By default, the graph's own level.
            query_length: Rank the anomalies as `anomalies` does at this length.
        """
        from s2g_graphdb.workflows.explain import path

        rank = positive(rank, "rank")
        return self._with(name).inspect(lambda tx: path(tx, name, rank, theta, query_length))

    def scores(self, name: str, query_length: Length = None) -> pd.DataFrame:
        """One score for each row, computed from the store alone.

        Args:
            name, query_length: As for `anomalies`.
        """
        from s2g_graphdb.workflows.ranking import rescored

        findings = self._with(name).inspect(lambda tx: rescored(tx, tx.series(name), query_length))
        return findings.score_table()

    def detect(
        self,
        data: Any,
        against: str,
        top: int | None = None,
        query_length: Length = None,
        *,
        scores: bool = False,
        report: str | PathLike[str] | None = None,
        threshold: float | None = None,
    ) -> pd.DataFrame:
        """The anomalies of new data on a stored series' graphs, with suggested labels.

        Args:
            data: New values, with the channels of that series. They are not stored.
            against: The stored series.
            top, query_length: As for `anomalies`.
            scores: Return the score of every row instead of the anomalies.
            report: Also write an interactive report to this HTML file.
            threshold: In place of that series' own.
        """
        from s2g_graphdb.series.converting import as_recording
        from s2g_graphdb.workflows.baseline import Baseline, detect_against

        baseline = self._baseline = Baseline(self._with(against), against, self._baseline)
        page = None if report is None else Path(report)
        recording = as_recording(data)
        return detect_against(baseline, recording, top, query_length, scores, page, threshold)

    def watch(
        self, name: str, pieces: Iterable[Any], query_length: Length = None, *, scores: bool = False
    ) -> Watch:
        """Iterate over the anomalies of a stream, each as a dict, as soon as it is settled.

        The iterator's `delay` is the most points by which a result comes after its last row.

        Args:
            name: The stored series on whose graphs the stream is scored.
            pieces: The stream, as arrays, pandas objects or recordings of any lengths.
            query_length: As for `anomalies`.
            scores: Give the `position` and `score` of every row instead of the anomalies.
        """
        from s2g_graphdb.workflows.baseline import Baseline
        from s2g_graphdb.workflows.watch import Watch

        return Watch(Baseline(self._with(name), name), pieces, query_length, scores)

    def compare(
        self,
        baseline: str,
        name: str,
        theta: float | None = None,
        *,
        report: str | PathLike[str] | None = None,
    ) -> pd.DataFrame:
        """Walk a series over a baseline's graph and keep the walk. One row says how they differ.

        Args:
            baseline: The stored series whose primary graph is walked.
            name: The stored series that walks it.
            theta: The level at which the walk counts as normal. By default, the graph's own.
            report: Also draw both walks on one graph, in this HTML file.
        """
        from s2g_graphdb.store.frames import frame
        from s2g_graphdb.workflows.compare import compare

        page = None if report is None else Path(report)
        return frame([compare(self._with(baseline), baseline, name, theta, page)])

    def compare_group(self, tag: str, theta: float | None = None) -> pd.DataFrame:
        """Compare each series of a group with each. Returns one row for each ordered pair.

        Args:
            tag: Of the group, which may have up to 100 series.
            theta: As for `compare`.
        """
        from s2g_graphdb.store.frames import frame
        from s2g_graphdb.workflows.compare import compare_group

        names = self._names(tag)
        return frame(compare_group(self._with(*names), names, theta))

    def similar(self, name: str, rank: int | None = None, top: int = 10) -> pd.DataFrame:
        """The series most like this one, with a `closeness` from 0 to 1.

        Args:
            name: A stored series.
            rank: Give instead the anomalies, of any series, most like its anomaly of this rank.
            top: How many to give.
        """
        from s2g_graphdb.workflows.explain import similar

        top, rank = positive(top, "top"), None if rank is None else positive(rank, "rank")
        return self._with(name).inspect(lambda tx: similar(tx, name, rank, top))

    def cluster(self, tag: str | None = None, groups: int | None = None) -> pd.DataFrame:
        """Group the series, and keep each one's group. Group 0 holds the odd ones out.

        Args:
            tag: Only the series with this tag.
            groups: How many to form. By default, as many as stand apart.
        """
        from s2g_graphdb.store.frames import frame
        from s2g_graphdb.workflows.cluster import cluster_series

        return frame(cluster_series(self._with(*self._names(tag)), tag, groups))

    def label(self, name: str, rank: int, text: str) -> str | None:
        """Record a diagnosis of an anomaly. Returns the one that it replaces, if any.

        Args:
            name: A stored series.
            rank: Of the anomaly, from 1.
            text: The diagnosis, which is suggested from now on for anomalies like this one.
        """
        from s2g_graphdb.workflows.label import label

        rank, text = positive(rank, "rank"), checked(text, "label")
        return label(self._database, name, rank, text)

    def unlabel(
        self, name: str, rank: int | None = None, text: str | None = None
    ) -> builtins.list[str]:
        """Remove labels from a series, and return their texts. Give a rank, a text or both.

        Args:
            name: A stored series.
            rank: Only from the anomaly of this rank.
            text: Only labels with this text.
        """
        from s2g_graphdb.workflows.label import unlabel

        if rank is None and text is None:
            raise InputError("Say which label to remove: give a rank, a text or both.")
        rank = None if rank is None else positive(rank, "rank")
        return self._database.write(lambda tx: unlabel(tx, name, rank, text))

    def labels(self, name: str | None = None) -> pd.DataFrame:
        """The diagnoses on record.

        Args:
            name: Only those of this series.
        """
        return self.saved("labels", {"series": name})

    def query(
        self, cypher: str, parameters: Mapping[str, Any] | None = None, *, write: bool = False
    ) -> pd.DataFrame:
        """Run Cypher. Nodes and relationships come back as dicts of their properties.

        Args:
            cypher: The text of the query.
            parameters: The value of each `$name` in it.
            write: Allow it to change the database. What it changed is in `attrs["changes"]`.
        """
        from s2g_graphdb.store.frames import frame

        columns, rows, changes = self._database.run_users_query(cypher, parameters or {}, write)
        table = frame(rows, columns)
        table.attrs["changes"] = changes
        return table

    def saved(self, name: str, parameters: Mapping[str, Any] | None = None) -> pd.DataFrame:
        """Run a saved query.

        Args:
            name: Of the query, as `saved_queries` lists it.
            parameters: Its parameters. One that is left out takes its example value.
        """
        from s2g_graphdb.store.answers import saved

        query = library.saved_query(name)
        given = query.example | dict(parameters or {})
        # Labels outlast an upgrade, so listing them needs none.
        named = () if query.name == "labels" else map(given.get, library.SERIES_PARAMETERS)
        return self._with(*named).inspect(lambda tx: saved(tx, query, parameters or {}))

    @staticmethod
    def saved_queries(name: str | None = None) -> builtins.list[Row]:
        """The `name`, `purpose`, example `parameters` and `cypher` of each. Needs no server.

        Args:
            name: Only the query of this name.
        """
        queries = library.saved_queries() if name is None else [library.saved_query(name)]
        return [
            {"name": q.name, "purpose": q.purpose, "parameters": q.example, "cypher": q.text}
            for q in queries
        ]

    def report(
        self,
        name: str,
        path: str | PathLike[str],
        top: int | None = None,
        query_length: Length = None,
    ) -> None:
        """Write an interactive report on a series: one HTML file that works offline.

        Args:
            name: A stored series.
            path: The file to write.
            top: How many anomalies to show. By default, all that pass, and at least five.
            query_length: As for `anomalies`.
        """
        from s2g_graphdb.workflows.report import report_series

        top = None if top is None else positive(top, "top")
        report_series(self._with(name), Path(path), name, top, query_length)

    def bloom(self, folder: str | PathLike[str]) -> builtins.list[Path]:
        """Write a Bloom perspective, and a style and favourites for Browser. Returns their paths.

        Sizes and colours are scaled to what the store holds now.

        Args:
            folder: Where to write them. It is made if need be.
        """
        from s2g_graphdb.viewers.folder import write_folder

        (ranges,) = self._database.read(lambda tx: tx.run("internal/style_ranges"))
        return write_folder(Path(folder), ranges)

    def export(self, names: str | Iterable[str] | None, path: str | PathLike[str]) -> None:
        """Write series to one file.

        Args:
            names: One series, several, or None for all.
            path: A name that ends in ".graphml" gets the primary graphs. Any other gets a
                backup, which `import_` reads.
        """
        from s2g_graphdb.workflows.archive import export_series
        from s2g_graphdb.workflows.graphml import export_graphml

        chosen = self._names(None) if names is None else [names] if type(names) is str else names
        distinct = builtins.list(dict.fromkeys(chosen))
        if Path(path).suffix.lower() == ".graphml":
            export_graphml(self._with(*distinct), distinct, Path(path))
        else:
            export_series(self._database, distinct, Path(path))

    def import_(
        self, path: str | PathLike[str], *, replace: bool = False, name: str | None = None
    ) -> pd.DataFrame:
        """Store the series of a backup, once all of it is checked. Returns a row for each.

        Args:
            path: A file that `export` wrote.
            replace: Overwrite series of the same names.
            name: Another name for the series, if the file holds just one.
        """
        from s2g_graphdb.store.frames import frame
        from s2g_graphdb.workflows.archive import import_series

        return frame(import_series(self._database, Path(path), replace, name))

    def check(self, deep: bool = False) -> pd.DataFrame:
        """Verify the store. Returns one row for each problem, so none if it is sound.

        Args:
            deep: Also walk all stored values again.
        """
        from s2g_graphdb.store.frames import frame
        from s2g_graphdb.workflows.check import check_store

        return frame(check_store(self._database, deep), ("series", "problem"))

    def _with(self, *names: object) -> Database:
        """The database, once these series are in the format of this release."""
        from s2g_graphdb.workflows.upgrade import bring_up_to_date

        bring_up_to_date(self._database, names)
        return self._database

    def _names(self, tag: str | None) -> builtins.list[str]:
        if names := self.list(tag)["series"].tolist():
            return names
        if tag is None:
            raise StoreError("The store holds no series. Add some with: s2g ingest FILE")
        raise StoreError(f"No series has the tag {tag!r}. See the tags with: s2g list")
