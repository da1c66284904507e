"""Marks and mutes, and the anomalies that each of them applies to.

Marks and mutes outlast a series' anomalies, so the links between them are rebuilt whenever either
changes. Anomalies are given here as dicts of their stored properties.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from s2g_graphdb.arrays import BoolArray, FloatArray
from s2g_graphdb.matching.closeness import CLOSE_MATCH, closeness
from s2g_graphdb.store.database import Transaction
from s2g_graphdb.store.frames import Row

# An anomaly is no look-alike of a muted one if its score, its distance from the usual value or its
# length is more than this many times as large.
MUCH_LARGER = 2.5
# This many rows are added to both lengths before they are compared, since the listed length of a
# shorter anomaly is a matter of chance.
BRIEF = 16
# An anomaly may reach this many windows beyond its cause, since every window that touches the cause
# is unusual.
_MAX_OVERHANG_WINDOWS = 2
_ROW_KEYS, _TIME_KEYS = ("start", "end", "peak"), ("startTime", "endTime", "peakTime")


@dataclass(frozen=True)
class Annotations:
    """The marks and mutes of one series. Each has an `id`, and marks come longest first."""

    marks: list[Row]
    mutes: list[Row]

    @classmethod
    def of(cls, transaction: Transaction, name: str, marks: bool = True) -> "Annotations":
        found = transaction.rows("internal/read_annotations", series=name, marks=marks)
        return cls(**found[0]) if found else cls([], [])

    def labels(self, anomalies: Sequence[Row]) -> list[str | None]:
        """Return, for each anomaly, the label of the shortest mark that it lies in."""
        labels, spans = np.full(len(anomalies), None), _Spans(anomalies)
        for mark in self.marks:
            labels[spans.within(mark)] = mark["label"]
        return labels.tolist()

    def muting(self, anomalies: Sequence[Row], own_rows: bool = True) -> list[list[str]]:
        """Return, for each anomaly, the ids of the mutes that hide it.

        `own_rows` is False for new data, whose row numbers cannot be compared with a mute's.
        """
        ids: list[list[str]] = [[] for _ in anomalies]
        spans = _Spans(anomalies, own_rows)
        signatures = np.array([each.get("signature") or [] for each in anomalies])
        for mute in self.mutes if anomalies else ():
            hidden = spans.within(mute)
            if "signature" in mute:
                hidden |= look_alikes(mute, anomalies, signatures)
            for index in np.flatnonzero(hidden):
                ids[index].append(mute["id"])
        return ids


def apply_annotations(transaction: Transaction, name: str, removed: bool = False) -> None:
    """Link the series' anomalies to the marks and mutes that it has now."""
    own = Annotations.of(transaction, name)
    if own.marks or own.mutes or removed:
        anomalies = load_spans(transaction, name, any("signature" in each for each in own.mutes))
        labels, mutes = own.labels(anomalies), own.muting(anomalies)
        transaction.run("internal/apply_annotations", series=name, labels=labels, mutes=mutes)


def add_mutes(transaction: Transaction, name: str, mutes: Sequence[Row]) -> None:
    """Store those of the mutes that the series does not have yet."""
    had = mute_records(transaction, name)
    if fresh := [mute for mute in mutes if mute not in had]:
        transaction.run("internal/write_mutes", series=name, mutes=fresh)


def mute_records(transaction: Transaction, name: str) -> list[Row]:
    mutes = Annotations.of(transaction, name, marks=False).mutes
    return [{key: value for key, value in mute.items() if key != "id"} for mute in mutes]


def load_spans(transaction: Transaction, name: str, signatures: bool) -> list[Row]:
    rows = transaction.rows("internal/read_spans", series=name, signatures=signatures)
    return [row["anomaly"] for row in rows]


def look_alikes(example: Row, anomalies: Sequence[Row], signatures: FloatArray) -> BoolArray:
    """Return a mask of the anomalies that closely match the example and are not much larger."""
    alike = closeness(np.array(example["signature"]), signatures) >= CLOSE_MATCH
    limits = MUCH_LARGER * _sizes(example)
    for index in np.flatnonzero(alike).tolist():
        alike[index] = not (_sizes(anomalies[index]) > limits).any()
    return alike


def overlaps(one: Row, other: Row) -> bool:
    """Whether two stretches overlap: in time if both have times, or else in rows."""
    if all(each.get(key) for each in (one, other) for key in _TIME_KEYS[:2]):
        return bool(one["startTime"] <= other["endTime"] and other["startTime"] <= one["endTime"])
    if all(each.get("end") for each in (one, other)):
        return bool(one["start"] < other["end"] and other["start"] < one["end"])
    return False


def _sizes(anomaly: Row) -> np.ndarray:
    low, high, usual = np.array([anomaly.get(key) for key in ("lowest", "highest", "usual")], float)
    length = anomaly["end"] - anomaly["start"] + BRIEF
    return np.array([anomaly["score"], max(high - usual, usual - low), length])


class _Spans:
    """Where anomalies lie, as arrays that are NaN where that is unknown."""

    def __init__(self, anomalies: Sequence[Row], own_rows: bool = True) -> None:
        self._rows = np.array([[each[key] for each in anomalies] for key in _ROW_KEYS], float)
        self._times = np.array([[_seconds(each, key) for each in anomalies] for key in _TIME_KEYS])
        self._max_overhang = _MAX_OVERHANG_WINDOWS * np.array(
            [each["window"] for each in anomalies]
        )
        self._own_rows = own_rows

    def within(self, stretch: Row) -> BoolArray:
        """Return a mask of the anomalies that lie in a stretch.

        An anomaly does if at least half of it is inside, or if it peaks inside and reaches only a
        little beyond.
        """
        inside = np.zeros(len(self._max_overhang), bool)
        if self._own_rows and stretch.get("end") is not None:
            inside = self._inside(
                self._rows - [[0], [1], [0]], stretch["start"], stretch["end"] - 1
            )
        low, high = (_seconds(stretch, key) for key in _TIME_KEYS[:2])
        timed = ~np.isnan(self._times.sum(axis=0) + low + high)
        return np.where(timed, self._inside(self._times, low, high), inside)

    def _inside(self, places: FloatArray, low: float, high: float) -> BoolArray:
        first, last, peak = places
        peaks = (low <= peak) & (peak <= high)
        with np.errstate(all="ignore"):
            share = (np.minimum(last, high) - np.maximum(first, low)) / (last - first)
        share = np.where(last > first, share, peaks)
        beyond = (1 - share) * (self._rows[1] - self._rows[0])
        return np.asarray((share >= 0.5) | (peaks & (beyond <= self._max_overhang)))


def _seconds(properties: Row, key: str) -> float:
    time = properties.get(key)
    return np.nan if time is None else float(time.timestamp())
