"""Questions across series."""

from __future__ import annotations

import builtins
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from s2g_graphdb.cypher import library
from s2g_graphdb.errors import InputError
from s2g_graphdb.pattern_store.arguments import Place, Since, moment_of, rank_or_stretch, stretch_of
from s2g_graphdb.pattern_store.base import StoreBase
from s2g_graphdb.store.names import positive

if TYPE_CHECKING:
    import pandas as pd

    from s2g_graphdb.store.frames import Row


class FleetMethods(StoreBase):
    def incidents(self, tag: str | None = None, since: Since = None) -> pd.DataFrame:
        """Group anomalies that begin together into incidents, and return one row for each.

        Incidents with the most series come first. The column `series` lists an incident's series
        in the order in which their anomalies began, and `first` names the earliest. `worst`,
        `score` and `why` are those of the worst anomaly, which heads the incident.

        Args:
            tag, since: As for `anomalies`.
        """
        from s2g_graphdb.workflows.asking.triage import incidents

        start = moment_of(since)
        return self._with(*self._names(tag)).read(lambda tx: incidents(tx, tag, start))

    def kinds(self, name: str | None = None, tag: str | None = None) -> pd.DataFrame:
        """One row for each kind of anomaly, with its `count` and an example's `series` and `rank`.

        All anomalies of a kind are close to its example, so a label on the example is suggested
        for them.

        Args:
            name, tag: As for `anomalies`.
        """
        from s2g_graphdb.workflows.asking.triage import kinds

        return self._with(*self._scope(name, tag)).read(lambda tx: kinds(tx, name, tag))

    def compare(
        self,
        baseline: str,
        name: str | None = None,
        theta: float | None = None,
        *,
        report: str | PathLike[str] | None = None,
        start: Place = None,
        end: Place = None,
    ) -> pd.DataFrame:
        """Walk a series over a baseline's graph and keep the walk. One row says how they differ.

        Args:
            baseline: The stored series whose primary graph is walked.
            name: The stored series that walks it.
            theta: The level at which the walk counts as normal. By default, the graph's own.
            report: Also draw both walks on one graph, in this HTML file.
            start, end: In place of `name`, hold this stretch of the baseline against the rest of
                it. They are rows or times. Nothing is stored.
        """
        from s2g_graphdb.store.frames import frame
        from s2g_graphdb.workflows.asking.compare import compare

        if (name is None) == (start is None and end is None):
            raise InputError("Give either two series, or one series with --from and --to.")
        if name is None:
            from s2g_graphdb.workflows.asking.stretch import compare_stretch

            if report is not None:
                raise InputError("A report draws two series. Leave out --report for a stretch.")
            stretch = stretch_of(start, end)
            return frame([compare_stretch(self._with(baseline), baseline, stretch, theta)])
        page = None if report is None else Path(report)
        return frame([compare(self._with(baseline), baseline, name, theta, page)])

    def compare_group(self, tag: str, theta: float | None = None) -> pd.DataFrame:
        """Compare each series of a group with each. Returns one row for each ordered pair.

        Args:
            tag: The tag of the group, which may have up to 100 series.
            theta: As for `compare`.
        """
        from s2g_graphdb.store.frames import frame
        from s2g_graphdb.workflows.asking.compare import compare_group

        names = self._names(tag)
        return frame(compare_group(self._with(*names), names, theta))

    def similar(
        self,
        name: str,
        rank: int | None = None,
        top: int = 10,
        *,
        start: Place = None,
        end: Place = None,
        tag: str | None = None,
    ) -> pd.DataFrame:
        """The series most like this one, with a `closeness` from 0 to 1.

        Args:
            name: A stored series.
            rank: Give instead the anomalies, of any series, most like its anomaly of this rank.
            top: How many to give.
            start, end: Give instead the stretches of stored values that look most like this one.
            tag: Search for that stretch only in the series with this tag.
        """
        from s2g_graphdb.workflows.asking.explain import similar

        top = positive(top, "top")
        if start is not None or end is not None:
            from s2g_graphdb.series.moments import Stretch
            from s2g_graphdb.workflows.asking.search import search

            stretch = rank_or_stretch(rank, start, end)
            assert isinstance(stretch, Stretch)
            self._names(tag)
            return search(self._database, name, stretch, tag, top)
        if tag is not None:
            raise InputError("A tag narrows a search by example. Give --from and --to as well.")
        rank = None if rank is None else positive(rank, "rank")
        return self._with(name).inspect(lambda tx: similar(tx, name, rank, top))

    def cluster(self, tag: str | None = None, groups: int | None = None) -> pd.DataFrame:
        """Group the series, and keep each one's group. Group 0 holds the odd ones out.

        Args:
            tag: Only the series with this tag.
            groups: How many groups to form. By default, as many as are clearly separate.
        """
        from s2g_graphdb.store.frames import frame
        from s2g_graphdb.workflows.asking.cluster import cluster_series

        groups = None if groups is None else positive(groups, "number of groups")
        return frame(cluster_series(self._with(*self._names(tag)), tag, groups))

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
            name: The query's name, as `saved_queries` lists it.
            parameters: Its parameters. One that is left out takes its example value.
        """
        from s2g_graphdb.store.answers import saved

        query = library.saved_query(name)
        given = query.example | dict(parameters or {})
        named: builtins.list[Any] = [given.get(key) for key in library.SERIES_PARAMETERS]
        if query.name in ("attention", "incidents", "kinds") and not any(named):
            named = self._database.read(lambda tx: tx.names(given["tag"]))
        return self._with(*named).inspect(lambda tx: saved(tx, query, parameters or {}))

    @staticmethod
    def saved_queries(name: str | None = None) -> builtins.list[Row]:
        """List each saved query's `name`, `purpose`, example `parameters` and `cypher`.

        This needs no server.

        Args:
            name: Only the query of this name.
        """
        queries = library.saved_queries() if name is None else [library.saved_query(name)]
        return [
            {"name": q.name, "purpose": q.purpose, "parameters": q.example, "cypher": q.text}
            for q in queries
        ]
