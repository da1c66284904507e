"""A watch finds the anomalies of a stream, on a stored series' graphs."""

import logging
import warnings
from collections import deque
from collections.abc import Generator, Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from s2g_graphdb.arrays import FloatArray
from s2g_graphdb.errors import S2GWarning, ServerError
from s2g_graphdb.model.stream import LONGEST_EVENT, StreamScorer
from s2g_graphdb.series.anomaly import Anomaly
from s2g_graphdb.series.converting import as_recording
from s2g_graphdb.series.durations import points_in
from s2g_graphdb.series.joining import concatenated, following
from s2g_graphdb.series.sampling import StepGuard
from s2g_graphdb.series.timeline import Timeline
from s2g_graphdb.store.frames import Row, anomaly_columns
from s2g_graphdb.store.labels import NO_LABEL
from s2g_graphdb.workflows.asking.baseline import Baseline
from s2g_graphdb.workflows.asking.listing import annotated
from s2g_graphdb.workflows.findings import Findings, anomaly_row

logger = logging.getLogger(__name__)

_MOST_PARTS = 1_024


class _Recent:
    """This buffer keeps a stream's latest points, to give anomalies rows, times and shapes."""

    def __init__(self, keep: int) -> None:
        self._keep = keep
        self._parts: deque[Timeline] = deque()
        self._start = self._end = self._rows = 0

    def add(self, timeline: Timeline) -> Timeline:
        last = self._parts[-1].times if self._parts else None
        part = following(timeline, self._rows, None if last is None else last[-1])
        while self._parts and self._start + len(self._parts[0]) <= self._end - self._keep:
            self._start += len(self._parts.popleft())
        if len(self._parts) >= _MOST_PARTS:
            # Rows that come one by one would each hold on to arrays of their own.
            whole = concatenated(list(self._parts))
            self._parts = deque([whole.cut(len(whole) - self._keep, len(whole))])
            self._start = self._end - len(self._parts[0])
        self._parts.append(part)
        self._end += len(part)
        self._rows += timeline.row_count
        return part

    def since(self, point: int) -> tuple[Timeline, int]:
        """Return the parts that hold the points from `point` on, and their first point."""
        parts: list[Timeline] = []
        start = self._end
        for part in reversed(self._parts):
            if parts and start <= point:
                break
            parts.append(part)
            start -= len(part)
        return concatenated(parts[::-1]), start


class Watch(Iterator[Row]):
    """A watch scores pieces as they come, and yields rows once their scores are final."""

    def __init__(
        self,
        baseline: Baseline,
        pieces: Iterable[Any],
        query_length: int | str | None,
        scores: bool,
    ) -> None:
        self._baseline, model = baseline, baseline.model
        length = points_in(query_length, baseline.series.get("step"), "query length")
        self._scorer = StreamScorer(model, length, baseline.series.get("step"))
        self._recent = _Recent(self._scorer.delay + LONGEST_EVENT + baseline.signer.context)
        self._scored = self._reported = 0
        self._rows = self._scores(pieces) if scores else self._anomalies(pieces)
        self.delay = self._scorer.delay

    def __next__(self) -> Row:
        return next(self._rows)

    def close(self) -> None:
        """Stop early, as a generator's `close` does."""
        self._rows.close()

    def _anomalies(self, pieces: Iterable[Any]) -> Generator[Row, None, None]:
        """Yield a row for each anomaly. A stream has no ranking, so `rank` counts them."""
        for _, anomalies in self._settled(pieces):
            if not anomalies:
                continue
            context = self._baseline.signer.context
            timeline, first = self._recent.since(min(a.start for a in anomalies) - context)
            local = [
                replace(a.shifted(-first), rank=rank)
                for rank, a in enumerate(anomalies, self._reported + 1)
            ]
            self._reported += len(local)
            columns = anomaly_columns(timeline.times is not None, tied=len(timeline.channels) > 1)
            for row in self._labelled(timeline, local):
                if row["muted"]:
                    logger.info("Muted: %s", row["why"])
                else:
                    yield {column: row[column] for column in columns}

    def _scores(self, pieces: Iterable[Any]) -> Generator[Row, None, None]:
        """Yield a score for each row of the stream."""
        for scores, _ in self._settled(pieces):
            if not len(scores):
                continue
            timeline, first = self._recent.since(self._scored)
            rows = timeline.rows_between(self._scored - first, self._scored - first + len(scores))
            self._scored += len(scores)
            for position, score in zip(rows.tolist(), scores.tolist(), strict=True):
                if position >= 0:
                    yield {"position": position, "score": score}

    def _labelled(self, timeline: Timeline, anomalies: list[Anomaly]) -> list[Row]:
        baseline = self._baseline
        findings = Findings(timeline, baseline.model, np.zeros(0))
        try:
            return baseline.database.read(
                lambda tx: annotated(tx, findings, anomalies, baseline.name, None)
            )
        except ServerError as error:
            # The graphs are in memory, so the watch can outlive the server.
            message = f"No label or mute could be looked up. {error}"
            warnings.warn(message, S2GWarning, stacklevel=2)
            return [NO_LABEL | anomaly_row(timeline, each) | {"muted": False} for each in anomalies]

    def _settled(self, pieces: Iterable[Any]) -> Iterator[tuple[FloatArray, list[Anomaly]]]:
        guard = StepGuard(self._baseline.series.get("step"), repr(self._baseline.name))
        for piece in pieces:
            if len(recording := as_recording(piece)):
                timeline = self._baseline.timeline(recording, guard)
                yield self._scorer.push(self._recent.add(timeline).values)
        yield self._scorer.close()
