"""Scores values as they arrive."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from s2g_graphdb.arrays import FloatArray
from s2g_graphdb.errors import InputError
from s2g_graphdb.graph.threads import blocks, parallel_map
from s2g_graphdb.scoring.model import Model
from s2g_graphdb.scoring.why import Explainer
from s2g_graphdb.series.anomaly import Anomaly
from s2g_graphdb.series.channels import in_channel_order

LONGEST_EVENT = 32_768
"""One that goes on for longer is reported in parts, so that it is heard of and memory is flat."""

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
        self, model: Model, query_length: int | None = None, step: int | None = None
    ) -> None:
        self._explainer = Explainer(model, step)
        self._finder = model.finder(query_length)
        self._before, self._after = model.scorer.reach(self._finder.query_length)
        self.delay = self._after + self._finder.gap + _STEP
        self._values, self._scores = np.zeros((0, len(model.channels))), np.zeros(0)
        self._channels = model.channels
        self._waiting: list[FloatArray] = []
        self._closed = False
        # Dropped from the front; in `_waiting`; and, of those kept, searched for events.
        self._offset = self._arrived = self._searched = 0

    def push(self, values: Any) -> Settled:
        """Take more of the stream. Returns the `scores` and the `anomalies` that are now settled.

        Args:
            values: A value, a row, or any number of them. Named columns are matched by name.
        """
        if self._closed:
            raise InputError("The stream is closed. Start another.")
        piece = np.array(in_channel_order(values, self._channels), np.float64)
        channels = len(self._channels)
        if piece.ndim > 2 or piece.size % channels or piece.shape[1:] not in ((), (channels,)):
            raise InputError(f"The values have shape {piece.shape}. Pass (points, {channels}).")
        self._waiting.append(piece.reshape(-1, channels))
        self._arrived += len(self._waiting[-1])
        if self._arrived < _STEP:
            return Settled(np.zeros(0), [])
        return self._settle()

    def close(self) -> Settled:
        """End the stream, and return the rest of its scores and anomalies as `push` does."""
        self._closed = True
        return self._settle()

    def _settle(self) -> Settled:
        values = self._values = np.concatenate([self._values, *self._waiting])
        self._waiting, self._arrived = [], 0
        done, finder = len(self._scores), self._finder
        end = max(len(values) - (0 if self._closed else self._after), done)
        parts = parallel_map(
            lambda block: finder.scorer.score(values, *block, finder.query_length),
            blocks(done, end, self._before),
        )
        self._scores = np.concatenate([self._scores, *parts])
        settled = Settled(self._scores[done:].copy(), self._ended_events())
        drop = max(self._searched - max(self._before, self._explainer.history), 0)
        self._values, self._scores = values[drop:].copy(), self._scores[drop:].copy()
        self._offset, self._searched = self._offset + drop, self._searched - drop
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
        at, events = self._offset, finder.events(self._values, scores, high)
        passing = (event for event in events if event.significant)
        return [
            replace(event, start=event.start + at, end=event.end + at, peak=event.peak + at)
            for event in (self._explainer.explained(self._values, each) for each in passing)
        ]
