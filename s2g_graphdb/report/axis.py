"""Where each point of a timeline lies on the horizontal axis."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from s2g_graphdb.arrays import FloatArray, IntArray
from s2g_graphdb.series.timeline import NO_ROW, Timeline

# With more of its points than this out of order, a clock cannot serve as an axis.
_MOST_BEHIND = 0.1
# A date axis resolves no finer than this many nanoseconds a point.
_FINEST_DATE = 1_000_000


@dataclass(frozen=True, eq=False)
class Axis:
    """A rising line through knots. On a date axis, places are milliseconds since 1970.

    A place is known to one part in `ticks`.
    """

    kind: Literal["date", "linear"]
    title: str
    points: IntArray
    places: FloatArray
    ticks: int = 1000

    @classmethod
    def of(cls, timeline: Timeline) -> "Axis":
        return _by_clock(timeline) or _by_row(timeline)

    def at(self, points: ArrayLike) -> FloatArray:
        return np.interp(np.asarray(points, dtype=np.float64), self.points, self.places)


def _by_clock(timeline: Timeline) -> Axis | None:
    """The clock's own reading. Points whose time repeats or steps back are spread in between."""
    if timeline.times is None or not timeline.step:
        return None
    clock = timeline.times.astype("datetime64[ns]", copy=False)
    if timeline.utc_offsets is not None:
        clock = clock + timeline.utc_offsets.astype("timedelta64[s]")
    # As an integer, NaT is the lowest of all, so it never leads.
    ticks, known = clock.view(np.int64), ~np.isnat(clock)
    lead = np.maximum.accumulate(ticks)
    if np.count_nonzero(known & (ticks < lead)) > _MOST_BEHIND * np.count_nonzero(known):
        return None
    points = np.flatnonzero(np.r_[known[:1], lead[1:] > lead[:-1]])
    if len(points) < 2:
        return None
    points, ticks = _corners(points, ticks[points], len(timeline), timeline.step)
    if (int(ticks[-1]) - int(ticks[0])) / len(timeline) < 0.99 * _FINEST_DATE:
        title = f"Seconds after {pd.Timestamp(ticks[0]).isoformat(' ')}"
        return Axis("linear", title, points, (ticks - ticks[0]) / 1e9, 10**9)
    return Axis("date", "", points, ticks // 1000 / 1e3)


def _by_row(timeline: Timeline) -> Axis:
    size, title = len(timeline), "Row"
    if timeline.rows is not None:
        points = np.flatnonzero(timeline.rows != NO_ROW)
        rows = timeline.rows[points]
        if len(rows) > 1 and np.all(rows[1:] > rows[:-1]):
            points, rows = _corners(points, rows, size, 1)
            return Axis("linear", title, points, rows.astype(np.float64))
        title = "Point, oldest first"
    ends = np.array([0, max(size - 1, 1)])
    return Axis("linear", title, ends, ends.astype(np.float64))


def _corners(points: IntArray, places: IntArray, size: int, step: int) -> tuple[IntArray, IntArray]:
    """Only the knots where the pace changes, carried on at `step` to both ends of the timeline."""
    gaps, rises = np.diff(points), np.diff(places)
    turns = np.r_[True, (gaps[1:] != gaps[:-1]) | (rises[1:] != rises[:-1]), True]
    points, places = points[turns], places[turns]
    if before := points[0]:
        points, places = np.r_[0, points], np.r_[places[0] - before * step, places]
    if after := size - 1 - points[-1]:
        points, places = np.r_[points, size - 1], np.r_[places, places[-1] + after * step]
    return points, places
