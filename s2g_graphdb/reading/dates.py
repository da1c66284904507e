"""Dates in words or figures, without their time of day."""

import re

import numpy as np
import pandas as pd

from s2g_graphdb.arrays import TimeArray
from s2g_graphdb.reading.cells import MONTHS, WEEKDAY

DAY_FIRST, MONTH_FIRST, YEAR_FIRST = "%d %m", "%m %d", "%y %m %d"

_UNAMBIGUOUS_FORMATS = (
    *("%Y %m %d", "%d %b %Y", "%b %d %Y", "%Y %b %d", "%d %b %y", "%b %d %y"),
    *("%Y %m", "%m %Y", "%b %Y", "%Y %b", "%b %y"),
)
_AMBIGUOUS_DATE = re.compile(r"\d\d? \d\d? (\d\d|\d{4})")
# The whole years that datetime64[ns] can hold.
_NANOSECOND_DATE_RANGE = np.datetime64("1678-01-01"), np.datetime64("2261-12-31")
# Two-digit years are taken to come first only if every other order spreads the dates over a span
# this many times as long.
_YEAR_FIRST_SPAN_RATIO = 10


def readings_of(dates: list[str]) -> dict[str | None, TimeArray]:
    """Parse the dates in each possible order of day, month and year, with NaT where that fails.

    The only key is None if no date depends on the order.
    """
    words = np.array([_words(date) for date in dates], object)
    in_figures = np.array([bool(_AMBIGUOUS_DATE.fullmatch(each)) for each in words], bool)
    clear = _parsed(np.where(in_figures, "", words), _UNAMBIGUOUS_FORMATS)
    if not in_figures.any():
        return {None: clear}
    formats = {order: (f"{order} %Y", f"{order} %y") for order in (DAY_FIRST, MONTH_FIRST)}
    return {
        order: np.where(in_figures, _parsed(words, each), clear)
        for order, each in (formats | {YEAR_FIRST: (YEAR_FIRST,)}).items()
    }


def likely_orders(readings: dict[str | None, TimeArray], dates: list[str]) -> list[str | None]:
    """Return the orders of day and month that fit the dates best: several if nothing decides."""
    faults = {order: np.count_nonzero(np.isnat(days)) for order, days in readings.items()}
    orders = [order for order in readings if faults[order] == min(faults.values())]
    if YEAR_FIRST in orders and len(orders) > 1 and faults[YEAR_FIRST] < len(dates):
        # Read the wrong way round, successive days turn into successive years.
        known = {order: readings[order][~np.isnat(readings[order])] for order in orders}
        spans = {order: int(np.ptp(days.view(np.int64))) for order, days in known.items()}
        if all(_YEAR_FIRST_SPAN_RATIO * spans[YEAR_FIRST] < spans[order] for order in orders[:-1]):
            return [YEAR_FIRST]
    if len(orders) > 1:
        orders = [order for order in orders if order != YEAR_FIRST]
    if DAY_FIRST in orders and all(re.match(r"\d\d?\.", date) for date in dates):
        return [DAY_FIRST]
    return orders


def _words(date: str) -> str:
    """The parts of a date, with single spaces between them and months in three letters."""
    date = re.sub(rf"{WEEKDAY}|(?<=\d)(?:st|nd|rd|th)\b", " ", date.lower())
    if quarter := re.fullmatch(r"(\d{4})?[- ]?q([1-4])[- ]?(\d{4})?", date.strip()):
        return f"{quarter[1] or quarter[3]} {3 * int(quarter[2]) - 2}"
    date = re.sub(r"^(\d{4})(\d\d)(\d\d)\b", r"\1 \2 \3", date)
    date = re.sub(rf"({MONTHS})[a-z]*", r" \1 ", re.sub(r"(?<=\d)m(?=\d)", " ", date))
    return " ".join(re.split(r"[-/.,\s年月日년월일]+", date)).strip()


def _parsed(words: np.ndarray, formats: tuple[str, ...]) -> TimeArray:
    days = np.full(len(words), "NaT", "datetime64[D]")
    for each in formats:
        left = np.isnat(days) & (words != "")
        if left.any():
            found = pd.to_datetime(words[left], format=each, errors="coerce")
            found = found.to_numpy().astype("datetime64[D]")
            days[left] = np.where(
                (found >= _NANOSECOND_DATE_RANGE[0]) & (found <= _NANOSECOND_DATE_RANGE[1]),
                found,
                days[left],
            )
    return days
