"""Scores values as they arrive."""

from typing import Any, NamedTuple

import numpy as np

from s2g_graphdb.arrays import FloatArray
from s2g_graphdb.errors import InputError
from s2g_graphdb.graph.threads import blocks, parallel_map
from s2g_graphdb.model.model import Model
from s2g_graphdb.series.anomaly import Anomaly
from s2g_graphdb.series.channels import piece_of_stream, rows_in
from s2g_graphdb.series.joining import concatenated, following
from s2g_graphdb.series.recording import Recording
from s2g_graphdb.series.sampling import StepGuard
from s2g_graphdb.series.timeline import NO_ROW, Timeline

LONGEST_EVENT = 32_768
"""A longer event is reported in parts, so that it is heard of in time and memory stays flat."""

_STEP = 64  # rows that come one by one are scored this many at a time


class Settled(NamedTuple):
    """The next scores, and the significant events that have ended; positions count the stream."""

    scores: FloatArray
    anomalies: list[Anomaly]


class StreamScorer:
    """Gives the scores of `Model.score`, to the last bit, however the values are chopped.

    Attributes:
        delay: A point's score comes at most this many points after it. An event comes at most
            this many points after its scores have fallen.
    """

    def __init__(
        self, model: Model, query_length: int | None = None, step: int | None = None, pause: int = 0
    ) -> None:
        self._explainer = model.explainer(step)
        self._finder = model.finder(query_length)
        self._before, self._after = model.scorer.reach(self._finder.query_length)
        self.delay = self._after + self._finder.gap + _STEP
        self._kept, self._scores = (
            Timeline(np.zeros((0, len(model.channels))), model.channels),
            np.zeros(0),
        )
        self._step, self._pause, self._guard = step, pause, StepGuard(step, "the detector")
        self._rows = 0
        self._last_time: np.datetime64 | None = None
        self._channels, self._units = model.channels, model.units
        self._waiting: list[Timeline] = []
        self._closed = False
        # The points in `_waiting`; and, of those kept, those searched for events.
        self._arrived = self._searched = 0

    def push(self, values: Any) -> Settled:
        """Take more of the stream. Returns the `scores` and the `anomalies` that are now settled.

        Args:
            values: A value, a row, or any number of them. Named columns are matched by name, and
                gaps in their times are holes.
        """
        if self._closed:
            raise InputError("The stream is closed. Start another.")
        piece = piece_of_stream(values, self._channels, "The detector", self._units, any_names=True)
        rows = np.array(rows_in(piece.values, len(self._channels), "The detector"))
        times = piece.times if self._step else None
        self._guard.check(times)
        offsets = None if times is None else piece.utc_offsets
        own = Timeline.of(Recording(rows, self._channels, times, offsets), self._step, self._pause)
        if len(rows):
            self._waiting.append(following(own, self._rows, self._last_time))
            self._rows += len(rows)
            self._last_time = None if times is None else times[-1]
            self._arrived += len(self._waiting[-1])
        if self._arrived < _STEP:
            return Settled(np.zeros(0), [])
        return self._settle()

    def close(self) -> Settled:
        """End the stream, and return the rest of its scores and anomalies as `push` does."""
        self._closed = True
        return self._settle()

    def _settle(self) -> Settled:
        self._kept = concatenated(
            [self._kept] * bool(len(self._kept) or not self._waiting) + self._waiting
        )
        values = self._kept.values
        self._waiting, self._arrived = [], 0
        done, finder = len(self._scores), self._finder
        end = max(len(values) - (0 if self._closed else self._after), done)
        parts = parallel_map(
            lambda block: finder.scorer.score(values, *block, finder.query_length),
            blocks(done, end, self._before),
        )
        self._scores = np.concatenate([self._scores, *parts])
        real = self._kept.rows_between(done, end) != NO_ROW
        settled = Settled(self._scores[done:][real], self._ended_events())
        drop = max(self._searched - max(self._before, self._explainer.history), 0)
        self._kept, self._scores = self._kept.cut(drop, len(values)), self._scores[drop:].copy()
        self._searched -= drop
        return settled

    def _ended_events(self) -> list[Anomaly]:
        finder, scores, first = self._finder, self._scores, self._searched
        starts, ends = finder.stretches(scores[first:])
        stretches, self._searched = [], len(scores)
        for start, end in zip((starts + first).tolist(), (ends + first).tolist(), strict=True):
            cuts = range(start, end, LONGEST_EVENT)
            stretches += [(cut, min(cut + LONGEST_EVENT, end)) for cut in cuts]
        if stretches and not self._closed and stretches[-1][1] + finder.gap > len(scores):
            self._searched = stretches.pop()[0]
        high = [each for each in stretches if scores[slice(*each)].max() > finder.scorer.threshold]
        kept = self._kept
        passing = (event for event in finder.events(kept.values, scores, high) if event.significant)
        return [kept.locate(self._explainer.explained(kept.values, event)) for event in passing]
