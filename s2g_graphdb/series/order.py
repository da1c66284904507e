"""Rows out of time order: telling shuffled rows from a reset clock or from several series."""

from dataclasses import replace

import numpy as np

from s2g_graphdb.arrays import IntArray, TimeArray
from s2g_graphdb.series.clock import even_step, faults_of, steps_of
from s2g_graphdb.series.recording import Recording

# Rows are shuffled if at least this share of the steps, and this many, go against the main
# direction. No clock is set back that often.
_SHUFFLED_STEP_SHARE = 0.05
_MIN_SHUFFLED_STEPS = 8
# With a coarse clock, this share of the (time, id) pairs must be present and equally frequent.
_MIN_REGULAR_SHARE = 0.95
# With a fine clock, this share of the rows must have a (time, id) pair of their own.
_MIN_UNIQUE_PAIR_SHARE = 0.99


def time_order(times: TimeArray | None) -> IntArray | None:
    """Return the indices that sort the rows by time, or None if they should not be sorted.

    Rows that run forwards or backwards, apart from faults of the clock, are not sorted.

    A clock that is set back covers a time twice, and sorting would shuffle the two together. Pages
    or rows that are merely misplaced fall into gaps instead, and leave the clock more even.
    """
    if times is None or even_step(times):
        return None
    steps = steps_of(times)
    forward, backward = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
    if not (against := min(forward, backward)):
        return None
    # A row without a time stays behind the one before it.
    places = np.arange(len(times))
    known = np.maximum.accumulate(np.where(np.isnat(times), 0, places))
    places = places[:: -1 if backward > forward else 1]
    order = places[np.argsort(times[known][places].view(np.int64), kind="stable")]
    if against >= max(_SHUFFLED_STEP_SHARE * len(steps), _MIN_SHUFFLED_STEPS):
        return order
    # Moving one run of rows breaks the sequence in at most three places: at both ends of the run,
    # and where it was taken out.
    in_runs = np.count_nonzero(np.abs(np.diff(order)) != 1) <= 3 * against
    return order if in_runs and _fault_count(times[order]) < _fault_count(times[places]) else None


def in_time_order(recording: Recording) -> tuple[Recording, bool]:
    """Return the recording oldest first, and whether it had to be sorted rather than reversed."""
    times, offsets = recording.times, recording.utc_offsets
    if times is None or even_step(times):
        return recording, False
    order, steps = time_order(times), steps_of(times)
    if order is None and np.count_nonzero(steps < 0) <= np.count_nonzero(steps > 0):
        return recording, False
    rows = slice(None, None, -1) if order is None else order
    offsets = None if offsets is None else offsets[rows]
    recording = replace(recording, values=recording.values[rows], times=times[rows])
    return replace(recording, utc_offsets=offsets, newest_first=order is None), order is not None


def share_times(ids: IntArray, times: TimeArray) -> bool:
    """Whether the ids, numbered from 0, mark series that cover the same times.

    Otherwise they mark states that one series passes through.
    """
    count, (distinct, moments) = ids.max() + 1, np.unique(times, return_inverse=True)
    starts = np.flatnonzero(np.diff(ids, prepend=-1))
    if len(starts) == count:  # The ids come in blocks, whose times must mostly overlap.
        first, last = (np.sort(way.reduceat(moments, starts)) for way in (np.minimum, np.maximum))
        return bool(2 * (last[:-1] - first[1:]).clip(0).sum() > (last - first)[:-1].sum())
    sizes = np.unique(moments * count + ids, return_counts=True)[1]
    if 4 * len(distinct) > 3 * len(times):
        return False
    # A coarse clock repeats its stamps within an id, about equally often each.
    everywhere = len(sizes) >= _MIN_REGULAR_SHARE * count * len(distinct)
    even = np.mean(np.abs(sizes - np.median(sizes)) <= 1) >= _MIN_REGULAR_SHARE
    return bool(len(sizes) >= _MIN_UNIQUE_PAIR_SHARE * len(times) or (everywhere and even))


def _fault_count(times: TimeArray) -> int:
    counts = faults_of(times)
    return sum(counts.get(kind, 0) for kind in ("repeated", "backward", "uneven"))
