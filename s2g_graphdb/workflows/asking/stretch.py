"""A stretch is held against the rest of its series, on graphs that are fitted without it.

The stored graphs will not do: they have learned the stretch, so a long change is normal on them.
"""

import json
import warnings
from dataclasses import replace

import numpy as np

from s2g_graphdb.arrays import FloatArray
from s2g_graphdb.errors import InputError, S2GWarning
from s2g_graphdb.graph.settings import Settings
from s2g_graphdb.model.model import Model
from s2g_graphdb.series.moments import Stretch
from s2g_graphdb.series.timeline import NO_ROW, Timeline
from s2g_graphdb.store.annotations import load_spans, overlaps
from s2g_graphdb.store.database import Database, Transaction
from s2g_graphdb.store.frames import Row
from s2g_graphdb.store.loading import load_timeline
from s2g_graphdb.store.stretches import place_of, points_of
from s2g_graphdb.workflows.findings import Findings
from s2g_graphdb.workflows.storing.walks import MOST_PLACES, new_anomalies

# As in the query `comparison`: where more than this share is new, only the rest is normal.
_MUCH_NEW = 0.25
# A channel's usual range runs between these percentiles.
_LOW, _HIGH = 5, 95


def compare_stretch(database: Database, name: str, stretch: Stretch, theta: float | None) -> Row:
    """Say how a stretch differs from the rest of its series. Nothing is stored."""

    def load(transaction: Transaction) -> tuple[Row, Timeline, list[Row]]:
        series = transaction.series(name)
        return series, load_timeline(transaction, series), load_spans(transaction, name, True)

    series, timeline, stored = database.inspect(load)
    start, end = points_of(timeline, series, stretch)
    inside = timeline.values[start:end]
    if np.isnan(inside).all():
        raise InputError(f"{name!r} has no values in {stretch}. Choose another stretch.")
    rest = timeline.values.copy()
    rest[start:end] = np.nan
    model = _fitted(replace(timeline, values=rest), series, stretch)

    # The values around the stretch are read too, so that its ends are judged like its middle.
    first = max(start - model.reach(), 0)
    findings = Findings.against(model, timeline.cut(first, end + model.reach()))
    span, place = slice(start - first, end - first), place_of(timeline, start, end)
    found = [
        anomaly
        for anomaly in model.anomalies(findings.timeline.values, findings.scores)
        if anomaly.start < span.stop and span.start < anomaly.end
    ]
    elsewhere = [each for each in stored if not overlaps(each, place)]
    new = new_anomalies(findings, found, elsewhere)
    novel = sum(min(each.end, span.stop) - max(each.start, span.start) for each in new)
    level = model.primary.telling_theta if theta is None else theta
    normal = _normal_share(findings, span, level)
    if novel > _MUCH_NEW * len(inside):
        normal = min(normal, 1 - novel / len(inside))
    places = [findings.timeline.locate(findings.explained(each)) for each in new[:MOST_PLACES]]
    keys = ("start", "end", "score", "start_time", "end_time", "why")
    return {"series": name, **place} | {
        "theta": level,
        "normal_share": normal,
        "unusual_share": float(np.mean(findings.scores[span] > model.threshold)),
        "known_anomalies": len(found) - len(new),
        "new_behaviour": [
            {key: value for key in keys if (value := getattr(each, key)) is not None}
            for each in places
        ],
        "channels": [
            {"channel": channel} | _levels(inside[:, column]) | _levels(rest[:, column], "rest_")
            for column, channel in enumerate(timeline.channels)
        ],
    }


def _fitted(rest: Timeline, series: Row, stretch: Stretch) -> Model:
    rows = rest.rows_between(0, len(rest)) != NO_ROW
    if np.count_nonzero(rows & ~np.isnan(rest.values).all(axis=1)) >= 2 * series["window"]:
        with warnings.catch_warnings():
            # The missing rows are the stretch, and what else is wrong was said at ingest.
            warnings.simplefilter("ignore", S2GWarning)
            try:
                return Findings.fit(rest, Settings(**json.loads(series["settings"]))).model
            except InputError:
                pass
    raise InputError(
        f"Without {stretch}, too little of {series['name']!r} is left to learn from. "
        "Choose a shorter stretch."
    )


def _normal_share(findings: Findings, span: slice, theta: float) -> float:
    """Return the share of the span's time that follows a θ-normal step on the primary graph.

    The paper's walk steps at every ray, so there each step counts alike.
    """
    graph = findings.model.primary
    walk = graph.walk(findings.timeline.values_of(graph.channel))
    middles = np.r_[walk.positions + graph.window // 2, len(findings.timeline)]
    stays = np.diff(middles.clip(span.start, span.stop))[1:][walk.joined[1:]]
    if not stays.any():  # It takes no step, so only its scores can speak.
        return float(np.mean(findings.scores[span] <= findings.model.threshold))
    weights = stays > 0 if findings.model.settings.method == "paper" else stays
    return float(np.average(graph.step_normality(walk) >= theta, weights=weights))


def _levels(values: FloatArray, prefix: str = "") -> Row:
    known = values[~np.isnan(values)]
    levels = np.percentile(known, [_LOW, 50, _HIGH]).tolist() if len(known) else [None] * 3
    return {prefix + key: each for key, each in zip(("low", "median", "high"), levels, strict=True)}
