"""A recording laid out on even steps, which is what a graph walks, and the way back to its rows."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta, timezone
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from s2g_graphdb.arrays import FloatArray, IntArray, TimeArray
from s2g_graphdb.series.anomaly import Anomaly
from s2g_graphdb.series.clock import LONGEST_BRIDGE, skipped_points, usual_pause, usual_step
from s2g_graphdb.series.converting import as_recording

NO_ROW = -1


class RowSpan(NamedTuple):
    """A stretch in the user's rows. `end` is exclusive, and `end_time` is the last point's."""

    start: int
    end: int
    start_time: datetime | None
    end_time: datetime | None


@dataclass(frozen=True, eq=False)
class Timeline:
    """The points of a recording, with missing points put in where its clock skips.

    Attributes:
        values: Shape (points, channels); NaN is missing. It may be the caller's array, so it
            must never be written to.
        rows: The user's row of each point, NO_ROW for an inserted one. None if the two agree.
        times, utc_offsets: As in `Recording`, one for each point.
        units: As in `Recording`.
        step: The usual nanoseconds between points, if there are times.
        pause: The longest gap, in nanoseconds, that is a regular pause and not a hole.
    """

    values: FloatArray
    channels: tuple[str, ...]
    rows: IntArray | None = None
    times: TimeArray | None = None
    utc_offsets: IntArray | None = None
    step: int | None = None
    pause: int = 0
    units: tuple[str, ...] = ()

    @classmethod
    def of(cls, data: Any, step: int | None = None, pause: int | None = None) -> "Timeline":
        """Lay out a Recording, array, list or pandas object on even steps.

        `step` and `pause` are inferred from its times, unless they are given.
        """
        recording = as_recording(data)
        size = len(recording)
        values = recording.values.reshape(size, len(recording.channels))
        rows = np.arange(size)[::-1] if recording.newest_first else None
        if recording.times is None:
            return cls(values, recording.channels, rows, units=recording.units)
        step = step or usual_step(recording.times)
        pause = usual_pause(recording.times, step) if pause is None else pause
        skipped = skipped_points(recording.times, step, pause)
        if not skipped.any():
            return cls(
                values,
                recording.channels,
                rows,
                recording.times,
                recording.utc_offsets,
                step,
                pause,
                recording.units,
            )
        points = np.arange(size) + np.r_[0, np.cumsum(skipped)]

        def scatter(array: np.ndarray, filler: Any) -> np.ndarray:
            wide = np.full((points[-1] + 1, *array.shape[1:]), filler, array.dtype)
            wide[points] = array
            return wide

        return cls(
            scatter(values, np.nan),
            recording.channels,
            scatter(np.arange(size) if rows is None else rows, NO_ROW),
            scatter(recording.times, np.datetime64("NaT", "ns")),
            None if recording.utc_offsets is None else scatter(recording.utc_offsets, 0),
            step,
            pause,
            recording.units,
        )

    def __len__(self) -> int:
        return len(self.values)

    @property
    def row_count(self) -> int:
        return len(self) if self.rows is None else int(np.count_nonzero(self.rows != NO_ROW))

    def values_of(self, channel: str) -> FloatArray:
        return self.values[:, self.channels.index(channel)]

    def title_of(self, channel: str) -> str:
        """Return a channel's name with its unit, as the title of an axis."""
        unit = self.units and self.units[self.channels.index(channel)]
        return f"{channel} ({unit})" if unit else channel

    def rows_between(self, start: int, end: int) -> IntArray:
        """Return the user's row for each point from `start` up to `end`."""
        return np.arange(start, end) if self.rows is None else self.rows[start:end]

    def row_points(self) -> IntArray:
        """Return the points that have a row."""
        return np.flatnonzero(self.rows_between(0, len(self)) != NO_ROW)

    def cut(self, start: int, end: int) -> "Timeline":
        """Return the points from `start` up to `end`, which keep their row numbers."""
        start, end = max(start, 0), min(end, len(self))
        return replace(
            self,
            values=self.values[start:end],
            rows=self.rows_between(start, end),
            times=None if self.times is None else self.times[start:end],
            utc_offsets=None if self.utc_offsets is None else self.utc_offsets[start:end],
        )

    def by_row(self, per_point: np.ndarray) -> np.ndarray:
        """Turn an array with an entry for each point into one with an entry for each row."""
        if self.rows is None:
            return per_point
        points = np.flatnonzero(self.rows != NO_ROW)
        return per_point[points[np.argsort(self.rows[points], kind="stable")]]

    def time_at(self, point: int) -> datetime | None:
        if self.times is None or np.isnat(self.times[point]):
            return None
        time = pd.Timestamp(self.times[point])
        if self.utc_offsets is None:
            return time
        zone = timezone(timedelta(seconds=int(self.utc_offsets[point])))
        return time.tz_localize("UTC").tz_convert(zone)

    def span(self, start: int, end: int) -> RowSpan | None:
        """Return the rows and times of the points from `start` up to `end`, if any has a row."""
        first, last = start, end - 1
        if self.rows is not None:
            real = self.rows[start:end] != NO_ROW
            if not real.any():
                return None
            first, last = start + int(real.argmax()), last - int(real[::-1].argmax())
        rows = [int(self.rows_between(point, point + 1)[0]) for point in (first, last)]
        return RowSpan(min(rows), max(rows) + 1, self.time_at(first), self.time_at(last))

    def locate(self, anomaly: Anomaly) -> Anomaly:
        """Convert an anomaly's positions from points to the user's rows, and add its times."""
        # A bridged point has no row, but some point within LONGEST_BRIDGE of it has one.
        low = max(anomaly.start - LONGEST_BRIDGE, 0)
        rows = self.rows_between(low, min(anomaly.end + LONGEST_BRIDGE, len(self)))
        points = low + np.flatnonzero(rows != NO_ROW)
        peak = int(points[np.abs(points - anomaly.peak).argmin()])
        inside = points[((points >= anomaly.start) & (points < anomaly.end)) | (points == peak)]
        return replace(
            anomaly,
            start=int(rows[inside - low].min()),
            end=int(rows[inside - low].max()) + 1,
            peak=int(rows[peak - low]),
            start_time=self.time_at(inside[0]),
            end_time=self.time_at(inside[-1]),
            peak_time=self.time_at(peak),
        )
