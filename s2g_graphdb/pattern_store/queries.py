"""Questions on a series, and on new data beside it."""

from __future__ import annotations

from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from s2g_graphdb.pattern_store.arguments import Length, Place, Since, moment_of, rank_or_stretch
from s2g_graphdb.pattern_store.base import StoreBase
from s2g_graphdb.store.names import positive

if TYPE_CHECKING:
    import pandas as pd

    from s2g_graphdb.workflows.asking.watch import Watch


class QueryMethods(StoreBase):
    def anomalies(
        self,
        name: str | None = None,
        top: int | None = None,
        query_length: Length = None,
        threshold: float | None = None,
        *,
        tag: str | None = None,
        since: Since = None,
        muted: bool = False,
    ) -> pd.DataFrame:
        """The anomalies that pass the threshold, worst first, with given or suggested labels.

        Muted ones are left out, and counted in `attrs["muted"]`.

        Args:
            name: A stored series. Without one, all series are listed, with a `series` column.
            top: List this many of the best, whether or not they pass the threshold.
            query_length: Look for anomalies of this length, in points or as a duration.
            threshold: Cut the ranking at this score instead. Nothing stored changes.
            tag: Only the series with this tag.
            since: Only anomalies that end from this time on, or this long before now, such as
                "1d".
            muted: List the muted ones instead.
        """
        from s2g_graphdb.workflows.asking import explain, triage

        top, start = None if top is None else positive(top, "top"), moment_of(since)
        choice = explain.Choice(top, query_length, threshold, start, bool(muted))
        names = self._scope(name, tag)
        database = self._with(*names)
        if name is not None:
            return database.inspect(lambda tx: explain.anomalies(tx, name, choice))
        if query_length is None and threshold is None:
            return database.read(lambda tx: triage.attention(tx, tag, start, top, bool(muted)))
        return explain.anomalies_of_each(database, names, choice)

    def states(self, name: str) -> pd.DataFrame:
        """What a series normally does, and when: its episodes, as `Series2Graph.states` gives them.

        `attrs["states"]` lists each state once, with its share of the rows.

        Args:
            name: A stored series.
        """
        from s2g_graphdb.store.states import episodes

        return self._with(name).inspect(lambda tx: episodes(tx, name))

    def normality(
        self,
        name: str,
        theta: float | None = None,
        anomalous: bool = False,
        *,
        rank: int | None = None,
    ) -> pd.DataFrame:
        """The transitions of a graph's θ-normality subgraph. θ is in `attrs["theta"]`.

        Args:
            name: A stored series.
            theta: The level θ. By default, the graph's own.
            anomalous: Give the θ-anomaly subgraph instead: all other transitions.
            rank: Take the graph that shows the anomaly of this rank, instead of the primary one.
        """
        from s2g_graphdb.store.answers import normality

        rank = None if rank is None else positive(rank, "rank")
        return self._with(name).inspect(lambda tx: normality(tx, name, theta, anomalous, rank))

    def path(
        self,
        name: str,
        rank: int | None = None,
        theta: float | None = None,
        query_length: Length = None,
        *,
        start: Place = None,
        end: Place = None,
    ) -> pd.DataFrame:
        """The steps of an anomaly on the graph that shows it, or of a stretch on the primary one.

        `attrs["runs"]` groups the steps into at most 15 runs. `attrs["summary"]` describes them.

        Args:
            name: A stored series.
            rank: The anomaly's rank, from 1.
            theta: A step of lower normality is marked `rare`. By default, the graph's own level.
            query_length: Rank the anomalies as `anomalies` does at this length.
            start, end: A stretch instead of a rank, as for `mark`.
        """
        from s2g_graphdb.workflows.asking.paths import path

        what = rank_or_stretch(rank, start, end)
        return self._with(name).inspect(lambda tx: path(tx, name, what, theta, query_length))

    def scores(self, name: str, query_length: Length = None) -> pd.DataFrame:
        """One score for each row, computed from the store alone.

        Args:
            name, query_length: As for `anomalies`.
        """
        from s2g_graphdb.workflows.ranking import stored_scores

        return stored_scores(self._with(name), name, query_length)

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
            threshold: A threshold to use instead of the stored series' own.
        """
        from s2g_graphdb.series.converting import as_recording
        from s2g_graphdb.workflows.asking.baseline import detect_against

        baseline = self._baseline_of(against)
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
        from s2g_graphdb.workflows.asking.baseline import Baseline
        from s2g_graphdb.workflows.asking.watch import Watch

        return Watch(Baseline(self._with(name), name), pieces, query_length, scores)
