"""Times that are written as numbers: epochs, spreadsheet serials and digits run together."""

import numpy as np
import pandas as pd

from s2g_graphdb.arrays import BoolArray, FloatArray, IntArray, TimeArray
from s2g_graphdb.reading import names

UNITS = {"s": 10**9, "ms": 10**6, "us": 10**3, "ns": 1}
SERIAL = "excel"

_DIGIT_FORMATS = {8: "%Y%m%d", 10: "%Y%m%d%H", 12: "%Y%m%d%H%M", 14: "%Y%m%d%H%M%S"}
_DATE_DIGIT_FORMATS = {4: "%Y", 6: "%Y%m"}
_SERIAL_OF_1970 = 25_569
# A spreadsheet serial is a count of days. In a column named as a date, these are 1949 to 2099.
_SERIALS = (18_000, 73_000)
# In a column named only as a time, serials must lie in 1989 to 2050. Others may be seconds.
_RECENT_SERIALS = (32_800, 55_000)
# Numbers are taken for a Unix epoch if they lie in 1973 to 2103.
_EPOCH_SECONDS = (1e8, 4.2e9)
# Just under the largest int64, in which datetime64[ns] counts.
_MAX_EPOCH_NANOSECONDS = 9.2e18


def number_format(values: FloatArray, name: str) -> str | None:
    """The unit or pattern that makes these numbers dates, if one does.

    Small numbers count only if the column is named as dates are, or as a time without a unit.
    """
    dated = names.is_date(name) or names.folded(name) in ("year", "month")
    sample = values[:: len(values) // 1_000 + 1]
    sample = sample[~np.isnan(sample)]
    if not len(sample):
        return None
    middle = float(np.median(sample))
    formats = _DIGIT_FORMATS | (_DATE_DIGIT_FORMATS if dated else {})
    digits = f"{middle:.0f}"
    pattern = formats.get(len(digits))
    # Ten digits that begin with 17 or 18 are far more often epoch seconds.
    earliest = "1900" if len(digits) == 10 else "1700"
    if pattern and earliest <= digits[:4] <= "2100" and not (sample % 1).any():
        text = [f"{value:.0f}" for value in sample]
        if pd.to_datetime(text, format=pattern, errors="coerce").notna().all():
            return pattern
    for unit, nanoseconds in UNITS.items():
        if _EPOCH_SECONDS[0] <= middle * nanoseconds / 1e9 <= _EPOCH_SECONDS[1]:
            # A count that starts near zero is time elapsed, however far it gets.
            return unit if np.quantile(sample, 0.1) > middle / 2 or dated else None
    low, high = _SERIALS if dated else _RECENT_SERIALS
    named = dated or (names.is_time(name) and name.isalpha())
    return SERIAL if named and low <= sample.min() <= sample.max() <= high else None


def from_numbers(
    values: FloatArray, exact: IntArray | None, unit: str
) -> tuple[TimeArray, BoolArray]:
    """Convert numbers in `unit` to times. Also return a mask of those too large to convert.

    `exact` holds the same numbers as integers, if they are whole, so that no digit is lost.
    """
    if unit == SERIAL:
        values, exact, unit = np.round((values - _SERIAL_OF_1970) * 86_400_000), None, "ms"
    scale = UNITS[unit]
    valid = np.abs(values) < _MAX_EPOCH_NANOSECONDS / scale
    if exact is not None:
        ticks = exact * scale
    else:
        fraction, whole = np.modf(np.where(valid, values, 0))
        # A float64 holds a present-day epoch to about a quarter of a microsecond.
        grain = min(scale, 1_000)
        ticks = whole.astype(np.int64) * scale
        ticks += np.round(fraction * (scale // grain)).astype(np.int64) * grain
    times = ticks.view("datetime64[ns]")
    times[~valid] = np.datetime64("NaT", "ns")
    return times, ~valid & ~np.isnan(values)
