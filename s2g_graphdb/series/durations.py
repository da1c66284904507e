"""Lengths given as durations, such as 2h, turned into points."""

import re
from datetime import timedelta

from s2g_graphdb.errors import InputError

_NS_PER_SECOND = 10**9
_NS_PER_DAY = 86_400 * _NS_PER_SECOND
_NANOSECONDS_BY_UNIT = {
    name: nanoseconds
    for names, nanoseconds in {
        "ns": 1,
        "us µs μs": 1_000,
        "ms millisecond milliseconds": 1_000_000,
        "s sec secs second seconds": _NS_PER_SECOND,
        "m min mins minute minutes": 60 * _NS_PER_SECOND,
        "h hr hrs hour hours": 3_600 * _NS_PER_SECOND,
        "d day days": _NS_PER_DAY,
        "w week weeks": 7 * _NS_PER_DAY,
        "mo month months": 1_461 * _NS_PER_DAY // 48,
        "y year years": 1_461 * _NS_PER_DAY // 4,
    }.items()
    for name in names.split()
}
_NUMBER_AND_UNIT = re.compile(r"\s*(\d{1,12}(?:\.\d+)?|\.\d+)\s*([^\W\d]+)\s*")


def points_in(length: int | str | None, step: int | None, what: str) -> int | None:
    """The points in a length that may be a duration, at `step` nanoseconds a point."""
    if not isinstance(length, str):
        return length
    if re.fullmatch(r"\s*[-+]?\d+\s*", length):
        return int(length)
    terms = _NUMBER_AND_UNIT.findall(length)
    # The unit M is refused, since it is a month to some and a minute to others.
    if (
        not terms
        or _NUMBER_AND_UNIT.sub("", length)
        or any(u == "M" or u.lower() not in _NANOSECONDS_BY_UNIT for _, u in terms)
    ):
        raise InputError(
            f"The {what} {length!r} is not a length. "
            "Give points (50) or a duration (30min, 2h, 1d, 6mo)."
        )
    if step is None:
        raise InputError(
            f"The {what} {length!r} is a duration, but the series has no times. Give it in points."
        )
    points = round(
        sum(float(count) * _NANOSECONDS_BY_UNIT[unit.lower()] for count, unit in terms) / step
    )
    if points < 1:
        raise InputError(
            f"The {what} {length!r} is less than the series' step of "
            f"{timedelta(microseconds=step / 1000)}. Give a longer one."
        )
    return points
