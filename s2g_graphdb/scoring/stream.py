"""Scores values as they arrive."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from s2g_graphdb.anomaly import Anomaly
from s2g_graphdb.arrays import FloatArray
from s2g_graphdb.scoring.model import Model


class Settled(NamedTuple):
    scores: FloatArray
    anomalies: list[Anomaly]


class StreamScorer:
    def __init__(self, model: Model, query_length: int | None = None) -> None:
        self._model, self._query_length = model, query_length
        self.delay = model.reach(query_length)
        self._values = np.zeros((0, len(model.channels)))
        self._offset = self._done = 0

    def push(self, values: Any) -> Settled:
        self._values = np.r_[self._values, np.reshape(values, (-1, self._values.shape[1]))]
        end = len(self._values) - self.delay
        return self._settle(end) if end > self._done + 256 else Settled(np.zeros(0), [])

    def close(self) -> Settled:
        return self._settle(len(self._values))

    def _settle(self, end: int) -> Settled:
        scores, at = self._model.score(self._values, self._query_length), self._offset
        found = (
            self._model.anomalies(self._values, scores, None, self._query_length)
            if len(scores)
            else []
        )
        found = [
            replace(a, rank=0, start=a.start + at, end=a.end + at, peak=a.peak + at)
            for a in found
            if self._done <= a.peak < end
        ]
        settled = Settled(scores[self._done : end], sorted(found, key=lambda a: a.start))
        drop = max(end - 2 * self.delay, 0)
        self._values, self._offset, self._done = self._values[drop:], at + drop, end - drop
        return settled
