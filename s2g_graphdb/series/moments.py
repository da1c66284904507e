"""The rows and times by which users name a stretch."""

import re
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from s2g_graphdb.errors import InputError
from s2g_graphdb.series.durations import points_in

_ISO_DATE = re.compile(r"\d{4}-\d\d?-\d\d?")
_DURATION_TEXT = re.compile(r"[\d.]+\s*[^\W\d].*")


@dataclass(frozen=True)
class Stretch:
    """Rows from `start` up to `end`, or else times from `first` to `last`, both included."""

    start: int = 0
    end: int = 0
    first: pd.Timestamp | None = None
    last: pd.Timestamp | None = None

    @classmethod
    def of(cls, start: Any, end: Any) -> "Stretch":
        """Parse a stretch. Whole numbers are rows, and a date alone stands for all of that day."""
        rows = _row(start), _row(end)
        if rows[0] is not None and rows[1] is not None:
            if not 0 <= rows[0] < rows[1] < 1 << 62:
                raise InputError(
                    f"Rows {start} to {end} are no stretch. Rows count from 0, and the end is "
                    "the first row after the stretch."
                )
            return cls(rows[0], rows[1])
        if rows != (None, None) or start is None or end is None:
            raise InputError(f"{start!r} to {end!r} is no stretch. Give two rows or two times.")
        first, last = _time(start), _time(end)
        if type(end) is date or (isinstance(end, str) and _ISO_DATE.fullmatch(end.strip())):
            last += pd.Timedelta(days=1, microseconds=-1)
        if (first.tz is None) != (last.tz is None):
            raise InputError(
                f"Only one of {start} and {end} has a zone. Give both one, or neither."
            )
        if last < first:
            raise InputError(f"The stretch from {start} ends before that, at {end}. Swap the two.")
        return cls(first=first, last=last)

    def __str__(self) -> str:
        if self.first is None or self.last is None:
            return f"rows {self.start:,} to {self.end:,}"
        return f"{self.first} to {self.last.floor('s') if self.last.microsecond else self.last}"


def moment_since(since: str | datetime | timedelta) -> pd.Timestamp:
    """Convert a time, or a duration before now, to UTC.

    A time without a zone counts as UTC, as stored times do.
    """
    if isinstance(since, str) and _DURATION_TEXT.fullmatch(since.strip()):
        since = pd.Timedelta(min(points_in(since, 1, "time span") or 0, 1 << 62), "ns")
    if isinstance(since, timedelta):
        return pd.Timestamp.now("UTC") - since
    time = _time(since, "a duration such as 1d, or a time such as '2026-03-01 08:00'")
    return time.tz_localize("UTC") if time.tz is None else time.tz_convert("UTC")


def _row(value: Any) -> int | None:
    if isinstance(value, str):
        return int(value) if re.fullmatch(r"\s*[-+]?\d+\s*", value) else None
    whole = isinstance(value, Integral) or (isinstance(value, float) and value.is_integer())
    return int(value) if whole and not isinstance(value, bool) else None


def _time(
    value: Any, wanted: str = "a row such as 1200, or a time such as '2026-03-01 08:00'"
) -> pd.Timestamp:
    # Only year-month-day is accepted, since any other order would be a guess.
    clear = _ISO_DATE.match(value.strip()) if isinstance(value, str) else None
    if clear or isinstance(value, date | np.datetime64):
        try:
            if not pd.isna(time := pd.Timestamp(value)):
                return time.as_unit("ns")
        except ValueError:
            pass
    raise InputError(f"{value!r} cannot be read. Give {wanted}.")
