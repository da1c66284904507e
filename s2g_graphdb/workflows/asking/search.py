"""This workflow searches the stored values by example."""

import logging
from itertools import islice

import numpy as np
import pandas as pd

from s2g_graphdb.errors import InputError
from s2g_graphdb.matching.outline import outline
from s2g_graphdb.matching.search import Example, best_places
from s2g_graphdb.series.moments import Stretch
from s2g_graphdb.series.timeline import Timeline
from s2g_graphdb.store.database import Database
from s2g_graphdb.store.frames import Row, frame
from s2g_graphdb.store.loading import each_timeline, load_timeline
from s2g_graphdb.store.stretches import place_of, points_of
from s2g_graphdb.workflows.storing.upgrade import bring_up_to_date

logger = logging.getLogger(__name__)

_MIN_EXAMPLE_VALUES = 4
_MAX_SEARCH_CHANNELS = 3


def search(
    database: Database, name: str, stretch: Stretch, tag: str | None, top: int
) -> pd.DataFrame:
    """Return the closest stretches that overlap neither each other nor the example."""
    series, own = database.inspect(lambda tx: (s := tx.series(name), load_timeline(tx, s)))
    start, end = points_of(own, series, stretch)
    channels = _most_changed_channels(database, name, own, start, end)
    if np.count_nonzero(np.isfinite(own.values_of(channels[0])[start:end])) < _MIN_EXAMPLE_VALUES:
        raise InputError(
            f"{name!r} has under {_MIN_EXAMPLE_VALUES} values in {stretch}, which is no shape. "
            "Take in some rows to either side."
        )
    examples = {each: Example.of(own.values_of(each), start, end) for each in channels}

    def pairs(theirs: list[str] | tuple[str, ...]) -> list[tuple[str, str]]:
        if len(theirs) == len(own.channels) == 1:
            return [(channels[0], theirs[0])]
        return [(each, each) for each in channels if each in theirs and channels[0] in theirs]

    sizes = database.read(lambda tx: tx.run("internal/read_sizes", tag=tag))
    fitting = [each for each in sizes if pairs(each["channels"])]
    if skipped := len(sizes) - len(fitting):
        logger.info("Left out %s series without the channel %r.", f"{skipped:,}", channels[0])
    rows: list[Row] = []

    def look_in(other: str, timeline: Timeline) -> None:
        matched = pairs(timeline.channels)
        found = sum(examples[ours].closeness(timeline.values_of(each)) for ours, each in matched)
        closeness, size = np.asarray(found) / len(matched), end - start
        if other == name:
            closeness[max(start - size + 1, 0) : end] = 0
        least = rows[-1]["closeness"] if len(rows) == top else 0
        for at, close in islice(best_places(closeness, size, least), top):
            shape = outline(timeline.values_of(matched[0][1]), at, at + size).tolist()
            place = place_of(timeline, at, at + size)
            rows.append({"series": other, **place, "closeness": close, "shape": shape})
        rows[:] = sorted(rows, key=lambda row: -row["closeness"])[:top]

    if any(each["name"] == name for each in fitting):
        look_in(name, own)
    for other, timeline in each_timeline(database, [e for e in fitting if e["name"] != name]):
        look_in(other, timeline)
    places = [{key: row[key] for key in ("series", "start", "end")} for row in rows]
    for known in database.read(lambda tx: tx.run("internal/anomalies_at", places=places)):
        rows[known["index"]] |= known
    times = ("start_time", "end_time") if any("start_time" in row for row in rows) else ()
    return frame(rows, ("series", "start", "end", "closeness", *times, "rank", "label", "shape"))


def _most_changed_channels(
    database: Database, name: str, timeline: Timeline, start: int, end: int
) -> list[str]:
    if len(timeline.channels) == 1:
        return list(timeline.channels)
    from s2g_graphdb.workflows.asking.baseline import Baseline

    bring_up_to_date(database, [name])
    channels = Baseline(database, name).signer.leading(timeline.values, start, end, 0)
    logger.info("Searching by what changed most: %s.", ", ".join(channels[:_MAX_SEARCH_CHANNELS]))
    return channels[:_MAX_SEARCH_CHANNELS]
