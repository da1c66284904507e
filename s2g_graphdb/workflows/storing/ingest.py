"""An ingest turns recordings into a stored series, and a refit rebuilds one."""

import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from s2g_graphdb import progress
from s2g_graphdb.errors import InputError, ServerError, StoreError
from s2g_graphdb.graph.settings import Settings
from s2g_graphdb.series.channels import with_channels
from s2g_graphdb.series.joining import merged
from s2g_graphdb.series.recording import Recording
from s2g_graphdb.series.timeline import Timeline
from s2g_graphdb.store.arrays import digest
from s2g_graphdb.store.database import Database, Transaction
from s2g_graphdb.store.frames import Row
from s2g_graphdb.store.labels import SUGGESTION_KEYS, best_suggestion
from s2g_graphdb.store.links import unlink
from s2g_graphdb.store.loading import load_timeline
from s2g_graphdb.store.names import checked, checked_tags
from s2g_graphdb.store.records import SOURCE, SeriesRecord, summary
from s2g_graphdb.store.writing import put_series, taken
from s2g_graphdb.workflows.conversion import series_record
from s2g_graphdb.workflows.findings import Findings
from s2g_graphdb.workflows.storing.overlap import piece_of

_ORIGIN_KEYS = ("name", "tags", "digest", "pieces", "appends", "parts", "partStarts", *SOURCE)


def ingest(
    database: Database,
    name: str,
    recordings: Sequence[Recording],
    settings: Settings,
    tags: str | Sequence[str],
    overwrite: bool,
    skip_unchanged: bool = False,
    source: Row | None = None,
) -> Row:
    """Fit and store one recording, or several as one series. Returns its summary.

    `source` holds the properties that say from which server it comes. The caller links the series,
    since that is cheaper for many at once.
    """
    origin: Row = {"name": checked(name, "name"), "tags": checked_tags(tags), "appends": 0}
    origin |= source or {}
    timeline = _timeline(recordings)
    origin["digest"] = digest(
        timeline.values, timeline.times, timeline.rows, np.array(timeline.channels)
    )
    origin["settings"] = _settings_text(settings)
    origin["pieces"] = [piece_of(recording) for recording in recordings]
    if len(recordings) > 1:
        origin["parts"] = [each.name or str(index + 1) for index, each in enumerate(recordings)]
        origin["partStarts"] = np.cumsum([0, *map(len, recordings[:-1])]).tolist()

    old, lowest_label = database.read(lambda tx: _stored(tx, name))
    if old and skip_unchanged and _unchanged(old, origin, overwrite):
        if not set(origin["tags"]) <= set(old["tags"]):
            database.write(lambda tx: _add_tags(tx, name, origin["tags"]))
        return summary(old, "unchanged")
    if old and not overwrite:
        raise taken(name)
    record = series_record(Findings.fit(timeline, settings, name), origin, 2 * lowest_label)

    with progress.task(f"Storing {name}"):
        if old:
            unlink(database, name)
        replaced = database.write(lambda tx: put_series(tx, record, overwrite))
    # The index of labels knows only what is committed. If the server goes now, the series is safe.
    suggestion = dict.fromkeys(SUGGESTION_KEYS)
    if record.properties["anomalies"]:
        with suppress(ServerError):
            suggestion = database.read(lambda tx: best_suggestion(tx, record.properties))
    return summary(record.properties, "replaced" if replaced else "stored") | suggestion


def refit(database: Database, name: str, changes: dict[str, Any]) -> Row:
    """Build a series' graphs again from its stored values."""
    series, timeline, lowest_label = database.inspect(lambda tx: refit_inputs(tx, name))
    record = refitted(series, timeline, lowest_label, changes)

    def store(transaction: Transaction) -> None:
        if transaction.series(name)["writeTime"] != series["writeTime"]:
            raise StoreError(f"{name!r} changed during the refit and was left alone. Run it again.")
        put_series(transaction, record, replace=True, refit=True)

    with progress.task(f"Storing {name}"):
        unlink(database, name)
        database.write(store)
    return summary(record.properties, "refitted")


def refit_inputs(transaction: Transaction, name: str) -> tuple[Row, Timeline, int]:
    """Return a series' properties and values, and the lowest rank that has a label."""
    series = transaction.series(name)
    return series, load_timeline(transaction, series), _stored(transaction, name)[1]


def refitted(
    series: Row, timeline: Timeline, lowest_label: int, changes: dict[str, Any]
) -> SeriesRecord:
    if changes.get("method", series["method"]) != series["method"]:
        changes = {"threshold": None} | changes  # the methods' scores have different scales
    settings = replace(Settings(**json.loads(series["settings"])), **changes)
    origin = {key: series.get(key) for key in _ORIGIN_KEYS} | {"settings": _settings_text(settings)}
    return series_record(Findings.fit(timeline, settings, series["name"]), origin, 2 * lowest_label)


def _timeline(recordings: Sequence[Recording]) -> Timeline:
    if not recordings:
        raise InputError("There are no recordings to merge. Give at least one.")
    first = recordings[0]
    if len(recordings) == 1:
        return Timeline.of(first)
    owner = first.name or "The first recording"
    alike = (with_channels(each, first.channels, owner, first.units) for each in recordings)
    return merged([Timeline.of(each) for each in alike])


def _settings_text(settings: Settings) -> str:
    given = {key: value for key, value in asdict(settings).items() if value is not None}
    return json.dumps(given, default=lambda value: getattr(value, "item", value.__str__)())


def _stored(transaction: Transaction, name: str) -> tuple[Row | None, int]:
    """Return the series of that name, if any, and the lowest rank that has a label."""
    series = transaction.find(name)
    ranking = transaction.run("internal/read_ranking", series=name) if series else []
    return series, max((row["rank"] for row in ranking if row["label"] is not None), default=0)


def _unchanged(old: Row, origin: Row, overwrite: bool) -> bool:
    if "source" in origin:  # A source keeps growing, and the monitor adds those rows.
        return not overwrite and all(old.get(key) == origin[key] for key in SOURCE[:2])
    same = all(old.get(key) == origin[key] for key in ("digest", "settings"))
    return same and not (overwrite and old["appends"])


def _add_tags(transaction: Transaction, name: str, tags: list[str]) -> None:
    properties = {"tags": sorted({*transaction.series(name)["tags"], *tags})}
    transaction.run("internal/set_series", series=name, properties=properties)
