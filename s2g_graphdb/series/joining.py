"""Recordings and timelines put end to end: for appends, streams and merged baselines."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from s2g_graphdb.arrays import BoolArray, IntArray
from s2g_graphdb.series.clock import LONGEST_BRIDGE, skipped_points
from s2g_graphdb.series.recording import Recording
from s2g_graphdb.series.timeline import NO_ROW, Timeline


def rows_of(recording: Recording, rows: BoolArray | IntArray | slice) -> Recording:
    times, offsets = recording.times, recording.utc_offsets
    return replace(
        recording,
        values=recording.values[rows],
        times=None if times is None else times[rows],
        utc_offsets=None if offsets is None else offsets[rows],
    )


def joined(parts: Sequence[Recording]) -> Recording:
    """The rows of recordings of the same channels, one after another."""

    def column(name: str) -> np.ndarray | None:
        arrays = [getattr(part, name) for part in parts]
        return None if arrays[0] is None else np.concatenate(arrays)

    values = np.concatenate([part.values.reshape(-1, len(part.channels)) for part in parts])
    return Recording(values, parts[0].channels, column("times"), column("utc_offsets"))


def recording_from(timeline: Timeline) -> Recording:
    """Turn a timeline back into a recording, by dropping the points that were inserted."""
    whole = Recording(timeline.values, timeline.channels, timeline.times, timeline.utc_offsets)
    return rows_of(whole, timeline.rows_between(0, len(timeline)) != NO_ROW)


def concatenated(parts: Sequence[Timeline]) -> Timeline:
    """One timeline of parts whose rows are already counted from a common start."""
    if len(parts) == 1:
        return parts[0]

    def column(name: str) -> np.ndarray | None:
        arrays = [getattr(part, name) for part in parts]
        return None if any(array is None for array in arrays) else np.concatenate(arrays)

    return replace(
        parts[0],
        values=np.concatenate([part.values for part in parts]),
        rows=np.concatenate([part.rows_between(0, len(part)) for part in parts]),
        times=column("times"),
        utc_offsets=column("utc_offsets"),
    )


def following(timeline: Timeline, rows_before: int, last_time: np.datetime64 | None) -> Timeline:
    """Renumber a timeline's rows from `rows_before`, and prepend any hole since `last_time`."""
    hole = 0
    if last_time is not None and timeline.times is not None and len(timeline):
        ends = np.array([last_time, timeline.times[0]])
        hole = int(skipped_points(ends, timeline.step, timeline.pause)[0])
    return _after_hole(timeline, rows_before, hole)


def merged(parts: Sequence[Timeline]) -> Timeline:
    """Recordings joined by holes too long to bridge, so that no transition leads across."""
    if len({(part.times is None, part.utc_offsets is None) for part in parts}) > 1:
        parts = [replace(part, times=None, utc_offsets=None, step=None) for part in parts]
    starts = np.cumsum([0, *(part.row_count for part in parts)])
    return concatenated(
        [
            _after_hole(part, int(starts[index]), LONGEST_BRIDGE + 1 if index else 0)
            for index, part in enumerate(parts)
        ]
    )


def _after_hole(timeline: Timeline, rows_before: int, hole: int) -> Timeline:
    rows = timeline.rows_between(0, len(timeline))
    timeline = replace(timeline, rows=np.where(rows == NO_ROW, NO_ROW, rows + rows_before))
    if not hole:
        return timeline
    missing = replace(
        timeline,
        values=np.full((hole, len(timeline.channels)), np.nan),
        rows=np.full(hole, NO_ROW),
        times=None if timeline.times is None else np.full(hole, "NaT", "datetime64[ns]"),
        utc_offsets=None if timeline.utc_offsets is None else np.zeros(hole, np.int64),
    )
    return concatenated([missing, timeline])
