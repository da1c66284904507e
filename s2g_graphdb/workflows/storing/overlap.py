"""These functions find the rows of an append that are in the store already."""

import warnings
from dataclasses import replace

import numpy as np
import pandas as pd

from s2g_graphdb.errors import InputError, S2GWarning
from s2g_graphdb.series.recording import Recording
from s2g_graphdb.series.timeline import NO_ROW
from s2g_graphdb.store.arrays import digest
from s2g_graphdb.store.database import Transaction
from s2g_graphdb.store.frames import Row
from s2g_graphdb.store.stretches import load_points

# Fewer rows than this can be the same as earlier ones by chance.
_SHORTEST_PREFIX = 16


def piece_of(recording: Recording) -> str:
    """Identify a run of rows by its length and the digest of its values."""
    return f"{len(recording)}:{digest(recording.values)}"


def on_clock_of(series: Row, recording: Recording) -> Recording:
    """Drop the recording's times if the series has none, or else check that they are comparable."""
    name = series["name"]
    if not series["timed"]:
        return replace(recording, times=None, utc_offsets=None)
    if recording.times is None:
        raise InputError(
            f"{name!r} has times, but the new data has none. Name them with --time-column."
        )
    if series["zoned"] != (recording.utc_offsets is not None):
        raise InputError(
            f"The times of {name!r} have {'a' if series['zoned'] else 'no'} zone, unlike the new "
            "ones, so they cannot be put in order. Write the new times in the same way."
        )
    return recording


def known_rows(transaction: Transaction, series: Row, recording: Recording) -> int:
    """Return how many of the recording's first rows the series already covers."""
    if recording.times is None or series.get("endTime") is None:
        return _known_by_content(series["pieces"], recording)
    times, values = recording.times, recording.values.reshape(len(recording), -1)
    last = series["endTime"].tz_convert(None).as_unit("ns").to_datetime64()
    later = np.flatnonzero(times > last)
    known = int(later[0]) if len(later) else len(times)
    if known and np.isnat(times[:known]).all():
        return _known_by_content(series["pieces"], recording)
    if not known:
        return 0
    stored_times, stored_values = _stored_since(transaction, series, np.fmin.reduce(times[:known]))
    stored = _row_hashes(stored_times, stored_values)
    unseen = ~np.isin(_row_hashes(times[:known], values[:known]), stored)
    if np.count_nonzero(stored_times == last) > 1 or np.count_nonzero(times == last) > 1:
        # A coarse clock gives many rows one stamp, and a file may end among them.
        at_last = np.flatnonzero(times[:known] == last)
        tail = stored[stored_times == last]
        sent = _row_hashes(times[at_last], values[at_last])
        repeats = max(
            count
            for count in range(min(len(tail), len(sent)) + 1)
            if np.array_equal(tail[len(tail) - count :], sent[:count])
        )
        if repeats < len(at_last) and (repeats or unseen[at_last].any()):
            known = int(at_last[repeats])
    if differing := np.count_nonzero(unseen[:known]):
        warnings.warn(
            f"{differing:,} of the rows lie within the time that {series['name']!r} already covers "
            "but differ from what is stored, and were left out. To store them instead, ingest the "
            "whole recording with --replace.",
            S2GWarning,
            stacklevel=2,
        )
    return known


def without_first(recording: Recording, count: int) -> Recording:
    return replace(
        recording,
        values=recording.values[count:],
        times=None if recording.times is None else recording.times[count:],
        utc_offsets=None if recording.utc_offsets is None else recording.utc_offsets[count:],
    )


def _known_by_content(pieces: list[str], recording: Recording) -> int:
    """Count known rows without times: all if sent before, or the last file's if that has grown."""
    if len(recording) >= _SHORTEST_PREFIX and piece_of(recording) in pieces:
        return len(recording)
    length = int(pieces[-1].partition(":")[0])
    head = replace(recording, values=recording.values[:length])
    return length if length >= _SHORTEST_PREFIX and piece_of(head) == pieces[-1] else 0


def _stored_since(
    transaction: Transaction, series: Row, earliest: np.datetime64
) -> tuple[np.ndarray, np.ndarray]:
    name, since = series["name"], int(earliest.astype(np.int64))
    (found,) = transaction.run("internal/find_times", series=name, since=since, until=2**63 - 1)
    timeline, _ = load_points(transaction, series, found["start"], series["points"])
    assert timeline.times is not None
    real = timeline.rows_between(0, len(timeline)) != NO_ROW
    return timeline.times[real], timeline.values[real]


def _row_hashes(times: np.ndarray, values: np.ndarray) -> np.ndarray:
    table = pd.DataFrame(values).assign(time=times.view(np.int64))
    return pd.util.hash_pandas_object(table, index=False).to_numpy()
