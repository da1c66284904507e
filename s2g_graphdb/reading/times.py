"""Columns of times, however they are spelled."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from s2g_graphdb.arrays import BoolArray, IntArray, TimeArray
from s2g_graphdb.errors import InputError
from s2g_graphdb.reading import dates, epochs
from s2g_graphdb.reading.cells import DOTTED_CLOCK
from s2g_graphdb.reading.numbers import Numbers, cast_or_none, without_missing
from s2g_graphdb.reading.options import Options
from s2g_graphdb.reading.table import Column, SpellingError, Table, flags, is_text, trimmed
from s2g_graphdb.series.converting import times_of

Stamps = tuple[TimeArray, IntArray | None]
"""Times and UTC offsets, as a Recording has them."""

_NAT = np.datetime64("NaT", "ns")
# These stand in for an offset where a time has no usable zone, and where its suffix is no zone at
# all. Both exceed any real offset in seconds.
_NO_ZONE, _NOT_A_ZONE = 1 << 20, 1 << 21
_DATE_TIME_FIELDS = (
    r"(?i)^(?P<date>.*?)(?:[ t_,:-]+(?P<hour>\d\d?):(?P<minute>\d\d)"
    r"(?::(?P<second>\d\d)(?:[.,:](?P<fraction>\d{1,9})\d*)?)?"
    r"(?: ?(?P<half>[ap])\.?m\b\.?)?(?P<zone>.*?)(?P<year> [12]\d{3})??)?$"
)
_ZONE_FIELDS = re.compile(
    r"(z|utc|gmt|[a-z]{2,4}t|msk)? ?(?:([-+])(\d\d?):?(\d\d)?(?: ?[\[(a-z].*)?)?"
)
# Neo4j stores no larger offset from UTC.
_MAX_OFFSET_HOURS = 18


@dataclass(frozen=True)
class TimeColumns:
    """The names of the columns that hold a table's times.

    Attributes:
        names: One column; a date and a time of day; or year, month, day and so on.
        number_format: The unit or pattern of a first column of numbers.
        in_parts: Whether there is one column of numbers for each part of the date.
    """

    names: tuple[str, ...]
    number_format: str | None = None
    in_parts: bool = False


class Times:
    """A parser for the times of one file, which remembers their order of day and month."""

    def __init__(self, options: Options, numbers: Numbers) -> None:
        self._format, self._numbers = options.time_format, numbers
        given = {None: None, True: dates.DAY_FIRST, False: dates.MONTH_FIRST}
        self._order = given[options.dayfirst]

    def of(self, table: Table, chosen: TimeColumns) -> Stamps:
        by_name = {column.name: column for column in table.columns}
        first, *rest = columns = [by_name[name] for name in chosen.names]
        if chosen.in_parts:
            return self._from_part_columns(table, columns), None
        pattern = chosen.number_format or self._format
        if pattern in (*epochs.UNITS, epochs.SERIAL):
            values = self._numbers.of(table, first)
            times, faulty = epochs.from_numbers(values, _integers(first), str(pattern))
            _refuse(table, first, faulty)
            return times, None
        typed = not rest and not (pattern and (chosen.number_format or is_text(first.chunks[0])))
        if typed and (stamps := _without_patterns(table, first)) is not None:
            return stamps
        text = without_missing(first.text())
        if chosen.number_format:
            text = pc.replace_substring_regex(text, r"\.0*$", "")
        if rest:
            day = pc.replace_substring_regex(text, r"[ T]00:00:00(\.0*)?$", "")
            space = pa.scalar(" ", text.type)
            text = pc.binary_join_element_wise(day, without_missing(rest[0].text()), space)
        if pattern and not (rest and chosen.number_format):
            times, offsets = _by_pattern(text, pattern)
        else:
            times, offsets = _iso(text) or self._from_free_text(table, first, text)
        _refuse(table, first, np.isnat(times) & flags(text.is_valid()), rest)
        return times, offsets

    def _from_part_columns(self, table: Table, columns: list[Column]) -> TimeArray:
        units = ("year", "month", "day", "hour", "minute", "second")
        values = [self._numbers.of(table, column) for column in columns]
        parts = pd.DataFrame({"day": 1} | dict(zip(units, values, strict=False)))
        known = parts.notna().all(axis=1).to_numpy()
        times = np.full(len(parts), _NAT)
        times[known] = _nanoseconds(pd.to_datetime(parts[known], errors="coerce"))
        _refuse(table, columns[0], np.isnat(times) & known, columns[1:])
        return times

    def _from_free_text(self, table: Table, column: Column, text: pa.Array) -> Stamps:
        """Parse times that are not in ISO 8601.

        For speed, each distinct date and zone is parsed once, and the time of day is added by
        arithmetic.
        """
        text = pc.replace_substring_regex(text, r"[\x{a0}\x{202f}]", " ")
        text = pc.replace_substring_regex(text, r"^(\d{8})T(\d\d)(\d\d)(\d\d)", r"\1 \2:\3:\4")
        text = pc.replace_substring_regex(text, rf"(\d,?[ T]+){DOTTED_CLOCK}\b", r"\1\2:\3:\4")
        text = pc.replace_substring_regex(text, r"(\d\d,?[ T]+\d\d?)\.(\d\d)$", r"\1:\2")
        found = pc.extract_regex(text, _DATE_TIME_FIELDS)
        part = {name: pc.struct_field(found, name).fill_null("") for name in found.type.names}

        def number(
            name: str, width: int = 1, pad: Callable[..., pa.Array] = pc.ascii_lpad
        ) -> IntArray:
            return pad(part[name], width, "0").cast(pa.int64()).to_numpy()

        hour, minute, second = number("hour"), number("minute"), number("second")
        half = pc.ascii_lower(part["half"])
        twelve = flags(pc.not_equal(half, ""))
        valid = (hour <= np.where(twelve, 12, 24)) & (minute < 60) & (second <= 60)
        hour = np.where(twelve, hour % 12 + 12 * flags(pc.equal(half, "p")), hour)
        clock = (hour * 3_600 + minute * 60 + second) * 10**9 + number("fraction", 9, pc.ascii_rpad)

        space = pa.scalar(" ", text.type)
        coded = pc.binary_join_element_wise(part["date"], part["year"], space).dictionary_encode()
        days = self._days(table, column, coded)
        zones = _offsets(part["zone"])
        times = days.astype("datetime64[ns]") + clock.astype("timedelta64[ns]")
        times[~valid | (zones == _NOT_A_ZONE)] = _NAT
        zoned = zones < _NO_ZONE
        if not zoned.any():
            return times, None
        _refuse_mixed(table, column, zoned, ~np.isnat(times))
        offsets = np.where(zoned, zones, 0)
        return times - offsets.astype("timedelta64[s]"), offsets

    def _days(self, table: Table, column: Column, coded: pa.DictionaryArray) -> TimeArray:
        spelled, codes = (
            [each.strip() for each in coded.dictionary.to_pylist()],
            coded.indices.to_numpy(),
        )
        readings = dates.readings_of(spelled)
        if None in readings or self._order is not None:
            return readings[None if None in readings else self._order][codes]
        known = np.array([bool(each) for each in spelled])
        orders = dates.likely_orders(
            {order: days[known] for order, days in readings.items()},
            [each for each in spelled if each],
        )
        days = readings[orders[0]]
        differ = days.view(np.int64) != readings[orders[-1]].view(np.int64)
        if differ.any():
            raise SpellingError(
                f"{table.about(column, int(differ[codes].argmax()))} may have the day or the month "
                "first, and no row settles it. Add --dayfirst or --monthfirst."
            )
        if len(orders) == 1:
            self._order = orders[0]
        return days[codes]


def is_plain_iso(text: pa.Array) -> bool:
    """Whether Arrow can convert these cells itself."""
    return text.null_count < len(text) and cast_or_none(text, pa.timestamp("ns")) is not None


def _without_patterns(table: Table, column: Column) -> Stamps | None:
    """The times, if every chunk is typed as times or is in ISO 8601."""
    parts = []
    for chunk in column.chunks:
        if chunk.null_count == len(chunk):
            stamps: Stamps | None = np.full(len(chunk), _NAT), None
        elif pa.types.is_timestamp(chunk.type):
            stamps = _typed(chunk)
        elif is_text(chunk):
            stamps = _iso(chunk) or _iso(without_missing(trimmed(chunk)))
        else:
            stamps = None
        if stamps is None:
            return None
        parts.append(stamps)
    times = np.concatenate([times for times, _ in parts])
    if all(offsets is None for _, offsets in parts):
        return times, None
    zoned = np.concatenate([np.full(len(each), offsets is not None) for each, offsets in parts])
    _refuse_mixed(table, column, zoned, ~np.isnat(times))
    filled = [np.zeros(len(each), np.int64) if zone is None else zone for each, zone in parts]
    return times, np.concatenate(filled)


def _typed(chunk: pa.Array) -> Stamps | None:
    if (exact := cast_or_none(chunk, pa.timestamp("ns", chunk.type.tz))) is None:
        return None
    if chunk.type.tz is None:
        return exact.to_numpy(zero_copy_only=False), None
    times, offsets = times_of(exact.to_pandas())
    return None if times is None else (times, offsets)


def _iso(text: pa.Array) -> Stamps | None:
    if (times := cast_or_none(text, pa.timestamp("ns"))) is not None:
        return times.to_numpy(zero_copy_only=False), None
    if (times := cast_or_none(text, pa.timestamp("ns", "UTC"))) is None:
        return None
    ends = pc.utf8_slice_codeunits(text.fill_null("Z"), -6).dictionary_encode()
    zones = pc.replace_substring_regex(ends.dictionary, r"^.*?(Z|[-+][\d:]+)$", r"\1")
    return times.to_numpy(zero_copy_only=False), _offsets(zones)[ends.indices.to_numpy()]


def _offsets(zones: pa.Array) -> IntArray:
    """Convert zones to seconds east of UTC. An ambiguous name such as CST counts as no zone."""

    def seconds(zone: str) -> int:
        found = _ZONE_FIELDS.fullmatch(zone.strip().lower())
        if found is None or int(found[3] or 0) > _MAX_OFFSET_HOURS:
            return _NOT_A_ZONE
        if found[2] is None:
            return 0 if found[1] in ("z", "utc", "gmt") else _NO_ZONE
        return int(f"{found[2]}1") * (int(found[3]) * 3_600 + int(found[4] or 0) * 60)

    coded = zones.dictionary_encode()
    distinct = np.array([seconds(zone) for zone in coded.dictionary.to_pylist()], np.int64)
    return distinct[coded.indices.to_numpy()]


def _by_pattern(text: pa.Array, pattern: str) -> Stamps:
    cells, zoned = text.to_numpy(zero_copy_only=False), "%z" in pattern or "%Z" in pattern
    try:
        if "%" not in pattern:
            raise ValueError("it has no % field")
        times = _nanoseconds(pd.to_datetime(cells, format=pattern, errors="coerce", utc=zoned))
    except (ValueError, re.error) as error:
        raise InputError(
            f"{pattern!r} is no time format ({error}). "
            "Give --time-format a pattern such as '%d.%m.%Y %H:%M', or s, ms, us, ns or excel."
        ) from None
    if not zoned:
        return times, None
    zones = pc.replace_substring_regex(text.fill_null(""), r"^.*([-+]\d\d:?\d\d)(?:\s.*)?$", r"\1")
    offsets = _offsets(
        pc.if_else(pc.less(pc.binary_length(zones), 7), zones, pa.scalar("", zones.type))
    )
    return times, np.where(offsets < _NO_ZONE, offsets, 0)


def _nanoseconds(stamps: object) -> TimeArray:
    """Convert times to datetime64[ns], with NaT for those outside its range."""
    index = pd.DatetimeIndex(stamps)
    index = index if index.tz is None else index.tz_convert(None)
    return index.where((index.year > 1677) & (index.year < 2262)).as_unit("ns").to_numpy()


def _integers(column: Column) -> IntArray | None:
    """Return a column as integers if it can be, since a float cannot hold epoch nanoseconds."""
    parts = []
    for chunk in column.chunks:
        chunk = without_missing(trimmed(chunk)) if is_text(chunk) else chunk
        if (whole := cast_or_none(chunk, pa.int64())) is None:
            return None
        parts.append(whole.fill_null(0).to_numpy())
    return np.concatenate(parts)


def _refuse(
    table: Table, column: Column, faulty: BoolArray, more: list[Column] | None = None
) -> None:
    if faulty.any():
        row = int(faulty.argmax())
        others = "".join(f", with {each.cell(row)[:40]!r}," for each in (more or [])[:2])
        raise InputError(
            f"{table.about(column, row)}{others} is not a time like the others, from 1678 to "
            "2261. Mend or remove the row, or give --time-format or --time-column none."
        )


def _refuse_mixed(table: Table, column: Column, zoned: BoolArray, known: BoolArray) -> None:
    odd = known & (zoned != zoned[known.argmax()])
    if odd.any():
        raise InputError(
            f"{table.about(column, int(odd.argmax()))} is among times of which only some have a "
            "zone. Give all or none of them one, or add --time-column none."
        )
