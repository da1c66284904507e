"""A recording laid out on even steps, which is what a graph walks, and the way back to its rows."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta, timezone
from typing import Any

import numpy as np
import pandas as pd

from s2g_graphdb.anomaly import Anomaly
from s2g_graphdb.arrays import FloatArray, IntArray, TimeArray
from s2g_graphdb.errors import InputError
from s2g_graphdb.recording import Recording
from s2g_graphdb.settings import Settings

LONGEST_BRIDGE = 8
"""A run of missing points up to this long is bridged. A longer one splits the walk."""

NO_ROW = -1


@dataclass(frozen=True, eq=False)
class Timeline:
    """The points of a recording, with missing points put in where its clock skips.

    Attributes:
        values: Shape (points, channels); NaN is missing. May be the caller's array: never write.
        rows: The user's row of each point, NO_ROW for one put in. None when point and row agree.
        times, utc_offsets: As in `Recording`, one for each point.
        step: The usual nanoseconds between points, if there are times.
    """

    values: FloatArray
    channels: tuple[str, ...]
    rows: IntArray | None = None
    times: TimeArray | None = None
    utc_offsets: IntArray | None = None
    step: int | None = None

    @classmethod
    def of(cls, data: Any, step: int | None = None) -> "Timeline":
        """Lay out a Recording, array, list or pandas object, at `step` or else at its own."""
        recording = as_recording(data)
        size = len(recording)
        values = recording.values.reshape(size, len(recording.channels))
        rows = np.arange(size)[::-1] if recording.newest_first else None
        if recording.times is None:
            return cls(values, recording.channels, rows)
        step = step or usual_step(recording.times)
        skipped = skipped_points(recording.times, step)
        if not skipped.any():
            return cls(
                values, recording.channels, rows, recording.times, recording.utc_offsets, step
            )
        points = np.arange(size) + np.r_[0, np.cumsum(skipped)]

        def spread(array: np.ndarray, filler: Any) -> np.ndarray:
            wide = np.full((points[-1] + 1, *array.shape[1:]), filler, array.dtype)
            wide[points] = array
            return wide

        return cls(
            spread(values, np.nan),
            recording.channels,
            spread(np.arange(size) if rows is None else rows, NO_ROW),
            spread(recording.times, np.datetime64("NaT", "ns")),
            None if recording.utc_offsets is None else spread(recording.utc_offsets, 0),
            step,
        )

    def __len__(self) -> int:
        return len(self.values)

    @property
    def row_count(self) -> int:
        return len(self) if self.rows is None else int(np.count_nonzero(self.rows != NO_ROW))

    def rows_between(self, start: int, end: int) -> IntArray:
        """The row of each of these points."""
        return np.arange(start, end) if self.rows is None else self.rows[start:end]

    def cut(self, start: int, end: int) -> "Timeline":
        """These points, which keep their rows."""
        start, end = max(start, 0), min(end, len(self))
        return replace(
            self,
            values=self.values[start:end],
            rows=self.rows_between(start, end),
            times=None if self.times is None else self.times[start:end],
            utc_offsets=None if self.utc_offsets is None else self.utc_offsets[start:end],
        )

    def by_row(self, per_point: np.ndarray) -> np.ndarray:
        """One entry for each of the user's rows, in their order, from one for each point."""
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

    def locate(self, anomaly: Anomaly) -> Anomaly:
        """The anomaly, given in points, in the user's rows and times."""
        # A bridged point has no row, but a neighbour this near has.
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

    def resolve(self, settings: Settings) -> Settings:
        """The settings with durations turned into points."""
        return replace(
            settings,
            window=points_in(settings.window, self.step, "window"),
            query_length=points_in(settings.query_length, self.step, "query length"),
        )


def points_in(length: int | str | None, step: int | None, what: str) -> int | None:
    """The points in a length that may be a duration, at `step` nanoseconds a point."""
    if not isinstance(length, str):
        return length
    if length.strip().lstrip("+-").isdecimal():
        return int(length)
    try:
        duration = pd.Timedelta(length).value
    except ValueError:
        raise InputError(
            f"The {what} {length!r} is not a length. Give points (50) or a duration (2h, 30min)."
        ) from None
    if step is None:
        raise InputError(
            f"The {what} {length!r} is a duration, but the series has no times. Give it in points."
        )
    return round(duration / step)


def usual_step(times: TimeArray) -> int | None:
    """The median forward step in nanoseconds."""
    steps = np.diff(times)
    steps = steps[steps > np.timedelta64(0, "ns")].astype(np.int64)
    return int(np.median(steps)) if len(steps) else None


def skipped_points(times: TimeArray, step: int | None) -> IntArray:
    """How many points to put in after each but the last: at most enough to split the walk."""
    if step is None:
        return np.zeros(max(len(times) - 1, 0), np.int64)
    steps = np.nan_to_num(np.diff(times) / np.timedelta64(step, "ns"))
    return np.clip(np.floor(steps + 0.25) - 1, 0, LONGEST_BRIDGE + 1).astype(np.int64)


def as_recording(data: Any) -> Recording:
    """Take an array, a list or a pandas object as a recording."""
    if isinstance(data, Recording):
        return data
    try:
        values = np.asarray(data, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"The values are not all numbers ({error}). Pass numbers.") from None
    if values.ndim not in (1, 2):
        raise InputError(f"The values have shape {values.shape}. Pass (points[, channels]).")
    count = 1 if values.ndim == 1 else values.shape[1]
    names = data.columns if isinstance(data, pd.DataFrame) else range(count)
    return Recording(values, ("value",) if values.ndim == 1 else tuple(map(str, names)))
