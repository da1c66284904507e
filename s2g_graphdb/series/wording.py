"""Numbers, lengths and times as a sentence gives them."""

import math
import re
from collections.abc import Sequence
from datetime import datetime

_NS_PER_SECOND = 10**9
_NS_PER_DAY = 86_400 * _NS_PER_SECOND
_NS_PER_MONTH = 1_461 * _NS_PER_DAY // 48
# A duration is given in the largest of these units of which it holds at least two, or about one.
_SENTENCE_UNITS = (
    *(
        (12 * _NS_PER_MONTH, "years"),
        (_NS_PER_MONTH, "months"),
        (_NS_PER_DAY, "days"),
        (3_600 * _NS_PER_SECOND, "h"),
    ),
    *(
        (60 * _NS_PER_SECOND, "min"),
        (_NS_PER_SECOND, "s"),
        (10**6, "ms"),
        (10**3, "µs"),
        (1, "ns"),
    ),
)
# A number that needs more digits than this is written with an exponent.
_MAX_PLAIN_DIGITS = 12
# A difference under this share of the numbers' range is rounding error, and is not shown.
_NEGLIGIBLE_DIFFERENCE = 1e-6
# A duration this close to one unit is called one, since months and years vary in length.
_ONE_UNIT_TOLERANCE = 0.02


def numbers(*values: float, unit: str = "") -> list[str]:
    """Format numbers with at least two significant digits, and enough to tell them apart."""
    least = _NEGLIGIBLE_DIFFERENCE * max(values) - _NEGLIGIBLE_DIFFERENCE * min(values)
    texts = []
    for value in values:
        gaps = [gap for other in values if (gap := abs(value - other)) > least]
        if not least < abs(value) < math.inf:
            texts.append(f"{value:g}" if abs(value) > least else "0")
            continue
        decimals = -math.floor(
            min(math.log10(abs(value)) - 1, math.log10(min(gaps, default=math.inf)) - 0.5)
        )
        if abs(value) >= 10**_MAX_PLAIN_DIGITS or decimals > _MAX_PLAIN_DIGITS:
            texts.append(f"{value:.4g}")
        else:
            text = f"{value:,.{max(decimals, 0)}f}"
            texts.append(text.rstrip("0").rstrip(".") if decimals > 0 else text)
    return [text + " " * (unit not in ("", "%")) + unit for text in texts]


def between(low: str, high: str) -> str:
    """Join two formatted numbers into a range that gives the unit once, as in "3 to 5 V"."""
    return low if low == high else f"{re.sub(r'%$| .*', '', low)} to {high}"


def listed(items: Sequence[str], most: int = 3) -> str:
    """Join items as "a, b and c", or as "a, b, c and 4 more"."""
    if len(items) > most:
        items = [*items[:most], f"{len(items) - most:,} more"]
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))


def length(points: float, step: int | None) -> str:
    """Word a number of points as a duration at `step` nanoseconds each, or else as points."""
    if not step:
        return f"{round(points):,} point{'s' * (round(points) != 1)}"
    nanoseconds = points * step
    size, unit = next(
        (size, unit)
        for size, unit in _SENTENCE_UNITS
        if nanoseconds >= 2 * size or size == 1 or abs(nanoseconds / size - 1) < _ONE_UNIT_TOLERANCE
    )
    count = round(nanoseconds / size, 1 if nanoseconds < 10 * size and step < size / 2 else None)
    return f"{count:,g} {unit.removesuffix('s') if count == 1 and size >= _NS_PER_DAY else unit}"


def moment(time: datetime, step: int) -> str:
    """Format a time on the series' own clock, as precisely as its `step` needs."""
    if step >= _NS_PER_DAY:
        return time.date().isoformat()
    finest = (
        "minutes"
        if step >= 60 * _NS_PER_SECOND
        else "seconds"
        if step >= _NS_PER_SECOND
        else "microseconds"
    )
    text = time.replace(tzinfo=None).isoformat(" ", finest)
    return text.removesuffix("000") if step < _NS_PER_SECOND else text
