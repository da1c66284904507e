"""From the cells of a table to recordings."""

import logging
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from s2g_graphdb.arrays import BoolArray, TimeArray
from s2g_graphdb.errors import InputError
from s2g_graphdb.reading.cells import Kind
from s2g_graphdb.reading.columns import Choice, choose, kind_of_column
from s2g_graphdb.reading.measured import Measured
from s2g_graphdb.reading.numbers import Numbers
from s2g_graphdb.reading.options import Options
from s2g_graphdb.reading.table import Column, Table, UnsettledError, listed, pasted, quoted
from s2g_graphdb.reading.times import Times
from s2g_graphdb.series.clock import even_step, steps_of
from s2g_graphdb.series.joining import rows_of
from s2g_graphdb.series.order import in_time_order, share_times
from s2g_graphdb.series.recording import Recording
from s2g_graphdb.series.stamp_faults import warn_of_stamps

logger = logging.getLogger(__name__)

# The test for a long table looks only at this many of the earliest rows, to stay quick.
_LONG_TABLE_TEST_ROWS = 200_000
# A last row is one of totals if it is this close to the sum above it, since totals are rounded.
_TOTAL_TOLERANCE = 1e-3
# A column with fewer rows than this for each distinct value is not taken for series ids.
_MIN_ROWS_PER_ID = 4


def recordings_of(table: Table, name: str | None, options: Options) -> list[Recording]:
    """Choose a table's columns, parse them, and return its series, each in order of time."""
    if not len(table):
        raise UnsettledError(
            f"{table.label} has no rows of data. Give a file with one point a row."
        )
    numbers = Numbers(options.decimal)
    choice = choose(table, options, numbers)
    measured = Measured(options, numbers, whole=True)
    whole = recording_of(table, choice, measured, Times(options, numbers))
    by_name = {column.name: column for column in table.columns}
    for column, values in zip(choice.values, whole.values.reshape(len(whole), -1).T, strict=True):
        ends_untimed = whole.times is not None and np.isnat(whole.times[-1]) and values[-1]
        if ends_untimed and np.isclose(values[-1], np.nansum(values[:-1]), rtol=_TOTAL_TOLERANCE):
            raise InputError(f"{table.where(len(table) - 1)} is a row of totals. Remove it.")
        if np.isnan(values[0]) and np.isnan(values).all():
            raise InputError(
                f"Column {quoted(column)} of {table.label} has no values. "
                "Choose another with --column."
            )
    kept = _rows_of_data(table, whole, choice)
    recordings: Sequence[Recording]
    if choice.series is not None:
        recordings = split(table, by_name[choice.series], whole, kept)
    else:
        recordings = [replace(whole if kept is None else rows_of(whole, kept), name=name)]
    if table.width > 1 or table.columns[0].named:
        logger.info("%s: %s.", table.label, choice.described())
    measured.note(table.label)
    if choice.series is None and whole.times is not None and not even_step(whole.times):
        _refuse_long_table(table, whole.times, choice)
    recordings, sortings = zip(*map(in_time_order, recordings), strict=True)
    if any(sortings):
        logger.info("%s is not in order of time: positions count its sorted rows.", table.label)
    elif any(recording.newest_first for recording in recordings):
        logger.info("%s runs newest first, and is read from its end.", table.label)
    warn_of_stamps(table.label, recordings)
    return list(recordings)


def recording_of(table: Table, choice: Choice, measured: Measured, times: Times) -> Recording:
    """Parse the chosen columns into a recording with one point for each row, in table order."""
    by_name = {column.name: column for column in table.columns}
    stamps, offsets = (None, None) if choice.times is None else times.of(table, choice.times)
    channels = [measured.of(table, by_name[name]) for name in choice.values]
    values = channels[0] if len(channels) == 1 else np.column_stack(channels)
    units = tuple(measured.units.get(name, "") for name in choice.values)
    return Recording(values, choice.channels, stamps, offsets, units=units if any(units) else ())


def empty_rows(table: Table, recording: Recording) -> BoolArray | None:
    """Return a mask of the rows whose cells are all empty, or None if there is no such row."""
    first = recording.values if recording.values.ndim == 1 else recording.values[:, 0]
    if not len(first) or not np.isnan(first.min()):
        return None
    empty = table.empty_rows()
    return empty if empty.any() else None


def _rows_of_data(table: Table, whole: Recording, choice: Choice) -> BoolArray | None:
    """Return a mask of the rows to keep, or None to keep all.

    Empty rows are dropped. The exception is a single series without times, where an empty row
    between values is the only sign of a missing point.
    """
    empty = empty_rows(table, whole)
    if empty is None or whole.times is not None or choice.series is not None:
        return None if empty is None else ~empty
    kept = np.logical_or.accumulate(~empty[::-1])[::-1]
    if count := np.count_nonzero(empty & kept):
        logger.info("%s: empty rows among the values (%d) are missing points.", table.label, count)
    return kept


def split(
    table: Table, column: Column, whole: Recording, kept: BoolArray | None
) -> list[Recording]:
    """Split a long table into one recording for each id, in the order in which the ids appear."""
    ids = column.text().fill_null("").dictionary_encode()
    names, codes = ids.dictionary.to_pylist(), ids.indices.to_numpy()
    rows = np.arange(len(codes)) if kept is None else np.flatnonzero(kept)
    if "" in names and len(nameless := rows[codes[rows] == names.index("")]):
        raise InputError(
            f"{table.where(int(nameless[0]))}: column {quoted(column.name)} has no id. "
            "Fill it in, or remove the row."
        )
    rows = rows[np.argsort(codes[rows], kind="stable")]
    groups = np.split(rows, np.flatnonzero(np.diff(codes[rows])) + 1)
    return [replace(rows_of(whole, group), name=names[codes[group[0]]]) for group in groups]


def _refuse_long_table(table: Table, times: TimeArray, choice: Choice) -> None:
    """Raise an error if an unused column holds the ids of series that cover the same times.

    Read as one series, such a table would jump back and forth between them.
    """
    rows = np.flatnonzero(~np.isnat(times))
    if (steps_of(times[rows]) > 0).all() or (steps_of(times[rows]) < 0).all():
        return
    if len(rows) > _LONG_TABLE_TEST_ROWS:
        rows = rows[
            times[rows] <= np.partition(times[rows], _LONG_TABLE_TEST_ROWS)[_LONG_TABLE_TEST_ROWS]
        ]
    for column in table.columns:
        if column.name in choice.used or kind_of_column(column) is Kind.TIME:
            continue
        ids = column.text().take(rows).dictionary_encode()
        if ids.null_count or not 1 < len(ids.dictionary) <= len(rows) // _MIN_ROWS_PER_ID:
            continue
        if share_times(ids.indices.to_numpy(), times[rows]):
            raise InputError(
                f"{table.label} covers the same times for each {quoted(column.name)} "
                f"({listed(ids.dictionary.to_pylist())}). Split it with --series-column "
                f"{pasted(column.name)}, or read it as one series with --time-column none."
            )
