"""Where each point of a timeline lies on the horizontal axis."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from s2g_graphdb.arrays import FloatArray, IntArray
from s2g_graphdb.series.timeline import NO_ROW, Timeline

# With more of its points than this out of order, a clock cannot serve as an axis.
_MAX_OUT_OF_ORDER_SHARE = 0.1
# A date axis resolves no finer than this many nanoseconds a point.
_MIN_DATE_AXIS_STEP = 1_000_000


@dataclass(frozen=True, eq=False)
class Axis:
    """A rising, piecewise linear map from points to places on the horizontal axis.

    `points` and `places` are its knots. On a date axis, places are milliseconds since 1970. The
    page gets places rounded to multiples of 1 / `ticks`.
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
    """Make an axis of the series' local times, or return None if they cannot serve as one.

    Points whose time repeats or steps back are placed by interpolation.
    """
    if timeline.times is None or not timeline.step:
        return None
    clock = timeline.times.astype("datetime64[ns]", copy=False)
    if timeline.utc_offsets is not None:
        clock = clock + timeline.utc_offsets.astype("timedelta64[s]")
    # As an integer, NaT is the lowest of all, so it never raises the running maximum.
    ticks, known = clock.view(np.int64), ~np.isnat(clock)
    lead = np.maximum.accumulate(ticks)
    if np.count_nonzero(known & (ticks < lead)) > _MAX_OUT_OF_ORDER_SHARE * np.count_nonzero(known):
        return None
    points = np.flatnonzero(np.r_[known[:1], lead[1:] > lead[:-1]])
    if len(points) < 2:
        return None
    points, ticks = _knots(points, ticks[points], len(timeline), timeline.step)
    if (int(ticks[-1]) - int(ticks[0])) / len(timeline) < 0.99 * _MIN_DATE_AXIS_STEP:
        title = f"Seconds after {pd.Timestamp(ticks[0]).isoformat(' ')}"
        return Axis("linear", title, points, (ticks - ticks[0]) / 1e9, 10**9)
    return Axis("date", "", points, ticks // 1000 / 1e3)


def _by_row(timeline: Timeline) -> Axis:
    size, title = len(timeline), "Row"
    if timeline.rows is not None:
        points = np.flatnonzero(timeline.rows != NO_ROW)
        rows = timeline.rows[points]
        if len(rows) > 1 and np.all(rows[1:] > rows[:-1]):
            points, rows = _knots(points, rows, size, 1)
            return Axis("linear", title, points, rows.astype(np.float64))
        title = "Point, oldest first"
    ends = np.array([0, max(size - 1, 1)])
    return Axis("linear", title, ends, ends.astype(np.float64))


def _knots(points: IntArray, places: IntArray, size: int, step: int) -> tuple[IntArray, IntArray]:
    """Keep only the knots where the slope changes, and extend them at `step` to both ends."""
    gaps, rises = np.diff(points), np.diff(places)
    turns = np.r_[True, (gaps[1:] != gaps[:-1]) | (rises[1:] != rises[:-1]), True]
    points, places = points[turns], places[turns]
    if before := points[0]:
        points, places = np.r_[0, points], np.r_[places[0] - before * step, places]
    if after := size - 1 - points[-1]:
        points, places = np.r_[points, size - 1], np.r_[places, places[-1] + after * step]
    return points, places
