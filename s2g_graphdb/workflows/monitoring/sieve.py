"""The sieve decides which alerts a mute hides, and suggests a label for each of the others.

An alert comes at the start of its event, when a muted blip and a failure can look the same. So one
that a mute may hide is held until the event shows which it is.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from s2g_graphdb.matching.signer import signer_of
from s2g_graphdb.series.anomaly import Anomaly
from s2g_graphdb.series.joining import concatenated, following, joined
from s2g_graphdb.series.timeline import NO_ROW, Timeline
from s2g_graphdb.store.annotations import BRIEF, MUCH_LARGER, Annotations
from s2g_graphdb.store.database import Transaction
from s2g_graphdb.store.frames import LABEL_COLUMNS, Row
from s2g_graphdb.store.labels import NO_LABEL
from s2g_graphdb.store.stretches import load_points
from s2g_graphdb.store.values import zoned
from s2g_graphdb.workflows.asking.listing import annotated
from s2g_graphdb.workflows.conversion import load_model
from s2g_graphdb.workflows.findings import Findings
from s2g_graphdb.workflows.monitoring.live import LiveSeries

SEND, HOLD, DROP = "send", "hold", "drop"

_MUTE_GRACE_ROWS = 40
"""An event may show for this many rows after a muted stretch, because its measures lag."""

_EVENT_OVER_ROWS = 70
"""A held event is over once it has not shown for this many rows."""


def verdicts(transaction: Transaction, live: LiveSeries, final: bool) -> list[tuple[str, Row]]:
    """Return each raised alert's verdict and label. `final` means that no more rows will come."""
    mutes = Annotations.of(transaction, live.name, marks=False).mutes
    examples = [mute for mute in mutes if "signature" in mute]
    (labels,) = transaction.run("internal/any_labels")
    events = [each for each in live.raised if each["evidence"] != "silence"]
    listed = (
        _as_listed(transaction, live, events) if events and (examples or labels["found"]) else {}
    )
    found = []
    for alert in live.raised:
        row = listed.get(alert["id"], NO_LABEL)
        verdict = _by_stretch(live, alert, mutes, final)
        if verdict == SEND and examples and "muted" in row:
            verdict = _by_likeness(live, alert, row, examples, final)
        found.append((verdict, {key: row[key] for key in LABEL_COLUMNS}))
    return found


def _by_stretch(live: LiveSeries, alert: Row, mutes: list[Row], final: bool) -> str:
    """Drop an alert that begins in a muted stretch, unless its event outlasts the stretch."""
    rows = live.monitor.rows
    for mute in mutes:
        if "signature" in mute:
            continue
        if mute.get("startTime") and alert["at_time"] and live.step:
            at, first = (zoned(pd.Timestamp(alert[key])) for key in ("at_time", "start_time"))
            if first > mute["endTime"] or at < mute["startTime"]:
                continue
            end = alert["at"] + (mute["endTime"] - at).value / live.step
            overdue = pd.Timestamp.now("UTC") > mute["endTime"] + pd.Timedelta(
                _MUTE_GRACE_ROWS * live.step
            )
        elif mute.get("end") and alert["start"] < mute["end"] and alert["at"] >= mute["start"]:
            end, overdue = mute["end"], False
        else:
            continue
        if alert["evidence"] == "silence":
            if rows > alert["at"]:
                return DROP
            return SEND if overdue else HOLD
        if alert["last_shown"] <= end + _MUTE_GRACE_ROWS:
            return DROP if final or rows > alert["last_shown"] + _EVENT_OVER_ROWS else HOLD
    return SEND


def _by_likeness(live: LiveSeries, alert: Row, row: Row, examples: list[Row], final: bool) -> str:
    """Hold an alert while it may be a look-alike of a muted anomaly, and drop it if it is."""
    seen = live.monitor.rows - alert["start"]
    longest = max(each["end"] - each["start"] for each in examples) + BRIEF
    if row["muted"]:
        return DROP if final or seen > MUCH_LARGER * longest + BRIEF else HOLD
    may_be = any(
        _departure(row) / _departure(each) > 0 and _departure(row) / _departure(each) <= MUCH_LARGER
        for each in examples
    )
    return HOLD if may_be and seen < longest and not final else SEND


def _departure(row: Row) -> float:
    """Return an anomaly's largest signed distance from its usual value, or NaN if unknown."""
    low, high, usual = np.array([row.get(key) for key in ("lowest", "highest", "usual")], float)
    return float(max(high - usual, low - usual, key=abs) or np.nan)


def _as_listed(transaction: Transaction, live: LiveSeries, alerts: list[Row]) -> dict[str, Row]:
    """Return, by alert id, the row that `anomalies` would give each event on the rows so far."""
    series, model = live.series, load_model(transaction, live.name)
    context = 2 * model.reach() + signer_of(model).context
    before = max(series["length"] - alerts[0]["start"], 0)
    timeline, offset = load_points(
        transaction, series, series["points"] - 2 * before - context, series["points"]
    )
    if live.pending:
        last = None if timeline.times is None else timeline.times[-1]
        new = Timeline.of(joined(live.pending), series.get("step"), series["pause"])
        timeline = concatenated([timeline, following(new, series["length"], last)])
    rows, found = timeline.rows_between(0, len(timeline)), {}
    for alert in alerts:
        near = np.flatnonzero((rows != NO_ROW) & (rows >= alert["start"]) & (rows <= alert["at"]))
        if not len(near):
            continue
        first = max(int(near[0]) - context, 0)
        part = timeline.cut(first, int(near[-1]) + context + alert["last_shown"] - alert["at"])
        findings = Findings.against(model, part, offset=offset + first)
        event = _event(findings, alert, int(near[0]) - first, int(near[-1]) - first + 1)
        (found[alert["id"]],) = annotated(transaction, findings, [event], live.name, None)
    return found


def _event(findings: Findings, alert: Row, start: int, end: int) -> Anomaly:
    model = findings.model
    for anomaly in model.anomalies(findings.timeline.values, findings.scores):
        if anomaly.start < end + BRIEF and start < anomaly.end:
            return findings.explained(anomaly)
    score, window = float(findings.scores[start:end].max()), model.primary.window
    own = Anomaly(0, start, end, end - 1, score, False, window, "shape", ())
    return findings.explained(replace(own, channels=tuple(alert["channels"])))
