"""Finding the stretches that users name in a stored series, and reading only what is near them."""

from collections.abc import Sequence
from datetime import timedelta, timezone
from typing import NamedTuple

import numpy as np
import pandas as pd

from s2g_graphdb.errors import InputError
from s2g_graphdb.series.moments import Stretch
from s2g_graphdb.series.timeline import NO_ROW, Timeline
from s2g_graphdb.store.arrays import timeline_of
from s2g_graphdb.store.database import Transaction
from s2g_graphdb.store.frames import Row
from s2g_graphdb.store.loading import load_chunks, load_timeline
from s2g_graphdb.store.values import as_given, zoned

# No time zone is further from UTC than a day, given here in nanoseconds.
_MAX_ZONE_OFFSET = 86_400 * 10**9


class Excerpt(NamedTuple):
    """A part of a series that begins at its point `offset`, and the points of stretches in it."""

    timeline: Timeline
    offset: int
    spans: list[tuple[int, int]]


def load_excerpt(
    transaction: Transaction, series: Row, stretches: Sequence[Stretch], context: int
) -> Excerpt:
    """Load the part of a series that holds the stretches, with `context` points to either side."""
    start, end = _enclosing_points(transaction, series, stretches)
    if start < min(end, series["points"]):
        timeline, offset = load_points(transaction, series, start - context, end + context)
        rows = timeline.rows_between(0, len(timeline))
        # If the rows run backwards, the stretches lie elsewhere, and the whole series is loaded.
        if series["points"] == len(timeline) or (np.diff(rows[rows != NO_ROW]) > 0).all():
            return Excerpt(timeline, offset, [points_of(timeline, series, s) for s in stretches])
    timeline = load_timeline(transaction, series)
    return Excerpt(timeline, 0, [points_of(timeline, series, each) for each in stretches])


def load_points(
    transaction: Transaction, series: Row, start: int, end: int
) -> tuple[Timeline, int]:
    """Load the chunks that hold these points. Return their timeline and its first point."""
    chunks = load_chunks(transaction, series["name"], start, end)
    return timeline_of(chunks, series), chunks[0]["start"]


def place_of(timeline: Timeline, start: int, end: int) -> Row:
    """Return the rows and times of a range of points, of which at least one must have a row."""
    rows = timeline.rows_between(start, end)
    real = np.flatnonzero(rows != NO_ROW)
    place: Row = {"start": int(rows[real].min()), "end": int(rows[real].max()) + 1}
    if timeline.times is not None:
        place["start_time"], place["end_time"] = map(timeline.time_at, start + real[[0, -1]])
    return place


def bounds(transaction: Transaction, series: Row, stretch: Stretch) -> Row:
    """Return the properties under which to store a stretch, which may lie in the future."""
    if stretch.first is None or stretch.last is None:
        properties: Row = {"start": stretch.start, "end": stretch.end}
        if series["timed"] and stretch.end <= series["length"]:
            timeline, _, (span,) = load_excerpt(transaction, series, [stretch], 0)
            place = place_of(timeline, *span)
            properties |= {f"{edge}Time": zoned(place[f"{edge}_time"]) for edge in ("start", "end")}
        return {key: value for key, value in properties.items() if value is not None}
    _require_times(series)
    first, last = (_with_zone(transaction, series, time) for time in (stretch.first, stretch.last))
    return {"startTime": first, "endTime": last}


def _with_zone(transaction: Transaction, series: Row, time: pd.Timestamp) -> pd.Timestamp:
    """Give a time without a zone the series' zone at that time, or at its nearest end."""
    if time.tz is None and series["zoned"] and series.get("endTime"):
        zone = series["startTime" if time.value < series["startTime"].value else "endTime"].tzinfo
        start, end = _enclosing_points(transaction, series, [Stretch(first=time, last=time)])
        if start < end:
            timeline, _ = load_points(transaction, series, start, end)
            assert timeline.utc_offsets is not None
            away = np.abs(_ticks(timeline, local=True).astype(float) - time.value)
            zone = timezone(timedelta(seconds=int(timeline.utc_offsets[away.argmin()])))
        time = time.tz_localize(zone)
    return pd.Timestamp(zoned(time))


def _enclosing_points(
    transaction: Transaction, series: Row, stretches: Sequence[Stretch]
) -> tuple[int, int]:
    """Return a range of points that holds all the stretches, provided that rows run forwards."""
    filled = series["points"] - series["length"]
    spans = [(s.start, s.end + filled) for s in stretches if s.end]
    if ticks := [time.value for s in stretches for time in (s.first, s.last) if time is not None]:
        _require_times(series)
        slack = _MAX_ZONE_OFFSET * series["zoned"]
        since, until = max(min(ticks) - slack, -(2**63)), min(max(ticks) + slack, 2**63 - 1)
        name = series["name"]
        (found,) = transaction.run("internal/find_times", series=name, since=since, until=until)
        spans += [] if found["start"] is None else [(found["start"], found["end"])]
    return min((span[0] for span in spans), default=0), max((span[1] for span in spans), default=0)


def points_of(timeline: Timeline, series: Row, stretch: Stretch) -> tuple[int, int]:
    """Where a stretch lies in a timeline of the series."""
    if stretch.first is None or stretch.last is None:
        rows = timeline.rows_between(0, len(timeline))
        inside = (rows >= stretch.start) & (rows < stretch.end)
        inside &= stretch.end <= series["length"]
        held = f"rows 0 to {series['length']:,}"
    else:
        _require_times(series)
        ticks = _ticks(timeline, local=stretch.first.tz is None)
        inside = (ticks >= stretch.first.value) & (ticks <= stretch.last.value)
        (given,) = as_given([series], series)
        held = f"rows from {given.get('startTime')} to {given.get('endTime')}"
    if not inside.any():
        raise InputError(f"{series['name']!r} does not hold {stretch}. It has {held}.")
    return int(inside.argmax()), len(inside) - int(inside[::-1].argmax())


def _ticks(timeline: Timeline, local: bool) -> np.ndarray:
    """Return each point's time in nanoseconds, with the lowest int64 for a point without one."""
    assert timeline.times is not None
    times = timeline.times
    if local and timeline.utc_offsets is not None:
        times = times + timeline.utc_offsets.astype("timedelta64[s]")
    return times.view(np.int64)


def _require_times(series: Row) -> None:
    if not series["timed"]:
        raise InputError(f"{series['name']!r} has no times. Give --from and --to as rows.")
