"""The report on many series: a timeline, the incidents, the kinds, and close-ups."""

from collections.abc import Sequence
from datetime import datetime
from os import PathLike
from typing import Any

import numpy as np

from s2g_graphdb.arrays import FloatArray
from s2g_graphdb.report.packing import Json, fitting, packed
from s2g_graphdb.report.page import write_html
from s2g_graphdb.series.timeline import NO_ROW, Timeline

_FLEET_SCRIPTS = (
    "elements",
    "unpacking",
    "fleet_drawing",
    "fleet_timeline",
    "fleet_lists",
    "fleet_main",
)
# A series' overview is cut into bins. The limit for the page bounds the size of the file.
_MAX_BINS_PER_SERIES, _MAX_BINS_PER_PAGE = 600, 600_000
_CLOSE_UP_BINS = 240
# A close-up shows at least this many points on either side of its anomaly.
_MIN_CLOSE_UP_MARGIN = 32
# Values are quantised to this many steps, so that each is one printable ASCII character. It must
# equal LEVELS in fleet_drawing.js.
_BAND_LEVELS = 90
MOST_CLOSE_UPS = 8_000


def series_content(name: str, timeline: Timeline, channel: str, count: int) -> Json:
    """Summarise a series as its low and high in equal bins of time, or of rows.

    `count` is the number of series on the page, which share its bins.
    """
    values, rows = timeline.values_of(channel), timeline.rows_between(0, len(timeline))
    places, timed = rows.astype(np.float64), False
    if timeline.times is not None and not np.isnat(timeline.times).all():
        places, timed = timeline.times.view(np.int64) / 1e6, True
        places[np.isnat(timeline.times)] = np.nan
    real = (rows != NO_ROW) & ~np.isnan(places)
    places, values = places[real], values[real]
    first, last = float(places.min()), float(places.max())
    count = max(min(_MAX_BINS_PER_SERIES, _MAX_BINS_PER_PAGE // count, len(places) // 2), 1)
    bins = ((places - first) * (count / (last - first or 1))).astype(np.int64).clip(max=count - 1)
    return {
        "name": name,
        "channel": channel if len(timeline.channels) > 1 else None,
        "timed": timed,
        "extent": [first, last],
        "rows": timeline.row_count,
        "band": _band(values, bins, count),
    }


def close_up(timeline: Timeline, channel: str, start: int, end: int, window: int) -> Json:
    """Summarise the points from `start` to `end`, with at least as many again on either side."""
    around = max(end - start, window, _MIN_CLOSE_UP_MARGIN)
    first = max(start - around, 0)
    values = timeline.values_of(channel)[first : end + around]
    count = min(len(values), _CLOSE_UP_BINS)
    band = _band(values, np.arange(len(values)) * count // len(values), count)
    return band | {"span": [round((at - first) / len(values), 4) for at in (start, end)]}


def write_fleet_page(
    path: str | PathLike[str],
    facts: Json,
    series: Sequence[Json],
    anomalies: Sequence[Json],
    groups: dict[str, list[Json]],
    close_ups: Sequence[Json],
) -> None:
    """Write the page. Each list must have its most important items first, as its end may be cut.

    `groups` and `close_ups` name anomalies by their places in `anomalies`.
    """

    def data(room: int) -> str:
        parts = [packed(facts | {"series": fitting(series, room / 3)})]
        lists: list[tuple[str, Sequence[Json], float]] = [
            ("anomalies", anomalies, 1 / 2),
            *((name, rows, 1 / 6) for name, rows in groups.items()),
            ("closeUps", close_ups, 1),
        ]
        for name, rows, share in lists:
            parts.append(packed({name: fitting(rows, share * (room - sum(map(len, parts))))}))
        return " ".join(parts)

    write_html(path, facts["title"], "fleet.html", ("page.css", "fleet.css"), _FLEET_SCRIPTS, data)


def times_of(row: dict[str, Any]) -> Json:
    """Return a row's start and end: as milliseconds on the timeline, and as local text."""
    times: list[datetime] = [row["start_time"], row["end_time"]]
    if not all(times):
        return {}
    naive = [time.replace(tzinfo=None) for time in times]
    offsets = [(time.utcoffset() or naive[0] - naive[0]).total_seconds() for time in times]
    seconds = [(time - datetime(1970, 1, 1)).total_seconds() for time in naive]
    return {
        "at": [round(1e3 * (a - b), 3) for a, b in zip(seconds, offsets, strict=True)],
        "period": [time.isoformat(" ") for time in naive],
    }


def _band(values: FloatArray, bins: np.ndarray, count: int) -> Json:
    """Encode each bin's low and high as a character from "!" up, or a space for an empty bin."""
    known = np.isfinite(values)
    lows, highs = np.full(count, np.inf), np.full(count, -np.inf)
    np.minimum.at(lows, bins[known], values[known])
    np.maximum.at(highs, bins[known], values[known])
    low, high = (float(lows.min()), float(highs.max())) if known.any() else (0.0, 0.0)

    def text(ends: FloatArray) -> str:
        filled = np.isfinite(ends)
        # The values are halved, so that the difference of any two floats cannot overflow.
        shares = (np.where(filled, ends, low) / 2 - low / 2) / (high / 2 - low / 2 or 1)
        levels = np.rint(shares * _BAND_LEVELS) if high > low else _BAND_LEVELS // 2
        return np.where(filled, 33 + levels, 32).astype(np.uint8).tobytes().decode()

    thin = np.array_equal(lows, highs)
    return {"range": [low, high], "lows": text(lows)} | ({} if thin else {"highs": text(highs)})
