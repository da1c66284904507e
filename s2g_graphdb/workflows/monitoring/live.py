"""A live series holds its monitor, its rows that are not stored yet, and its unsent alerts.

The rows, the monitor's state and the alerts that wait are stored in one transaction. After a crash
the same rows meet the same state, and so raise the same alerts.
"""

import json
import logging
import time
from hashlib import sha256
from typing import Any
from uuid import uuid4

import numpy as np

from s2g_graphdb.alerts.alert import Alert
from s2g_graphdb.alerts.monitor import HISTORY, Monitor
from s2g_graphdb.series.channels import with_channels
from s2g_graphdb.series.clock import LONGEST_BRIDGE
from s2g_graphdb.series.joining import joined, recording_from, rows_of
from s2g_graphdb.series.recording import Recording
from s2g_graphdb.series.sampling import StepGuard
from s2g_graphdb.series.wording import length, moment
from s2g_graphdb.store.database import Transaction
from s2g_graphdb.store.frames import Row
from s2g_graphdb.store.loading import load_timeline
from s2g_graphdb.store.stretches import load_points
from s2g_graphdb.workflows.conversion import load_model
from s2g_graphdb.workflows.monitoring.fresh_rows import ByContent, ByTime
from s2g_graphdb.workflows.storing.append import append_rows
from s2g_graphdb.workflows.storing.overlap import on_clock_of

logger = logging.getLogger(__name__)

_MIN_SILENCE_SECONDS = 10.0
"""No shorter wait for rows counts as silence, however fast the series is sampled."""

_UNTIMED_SILENCE_SECONDS = 300.0
"""A series without times has no step to go by, so it may wait at least this long."""

_ARCHIVE_AGE_SECONDS = 7 * 86_400
"""Data that ended longer ago than this is an archive, so its next row is not overdue."""

_LONGEST_WAIT_DECAY = 0.99
"""The longest wait for rows shrinks by this factor at each arrival, so an outage is forgotten."""


class ChangedError(Exception):
    """Someone else has written the series since it was loaded."""


class LiveSeries:
    """A live series is a stored series while it is being monitored.

    Attributes:
        pending: The rows that the monitor has seen and the store has not.
        raised: Alerts that mutes may yet hide, each with its `last_shown` row.
        unsent: Alerts that have been printed, each with the receivers that have it.
    """

    def __init__(self, transaction: Transaction, name: str, streamed: bool) -> None:
        self.name, self.series = name, transaction.series(name)
        series, (kept,) = self.series, transaction.run("internal/read_monitor", series=name)
        notes = json.loads(kept["notes"] or "{}")
        self.raised: list[Row] = notes.get("raised", [])
        self.unsent: list[Row] = notes.get("unsent", [])
        self.pending: list[Recording] = []
        self.changed_at: float | None = None
        self._token, self._writer = uuid4().hex, notes.get("writer")
        self._version = kept["version"]
        self._longest_wait: float = notes.get("wait", 0.0)
        self._heard: float = notes.get("heard") or self._last_sign_of_life()
        self.silent: bool = notes.get("silent", False)

        missed = self._stored_rows = 0
        if kept["state"] is not None:
            self.monitor = Monitor.from_bytes(
                kept["state"], series["channels"], series.get("units", ())
            )
            missed, self._stored_rows = series["length"] - self.monitor.rows, self.monitor.rows
        first = series["points"] - (HISTORY if kept["state"] is None else 1)
        filled = series["points"] - series["length"]
        tail, _ = load_points(
            transaction, series, first - missed - filled * (missed > 0), series["points"]
        )
        if kept["state"] is None:
            self.monitor = Monitor.after(load_model(transaction, name), tail, series["length"])
            self.touch()
        stored = recording_from(tail)
        if missed:  # Another client has appended rows that the monitor has not seen.
            self._judge(rows_of(stored, slice(-missed, None)))
            self._heard, self.silent = time.time(), False

        self._guard = StepGuard(series.get("step"), repr(name))
        self._by_time: ByTime | None = None
        self._by_content: ByContent | None = None
        self._input_start: int = notes.get("input", 0)
        if series["timed"] and series.get("endTime") is not None:
            assert stored.times is not None
            last = series["endTime"].as_unit("ns").value
            self._by_time = ByTime(last, stored.values[stored.times.view(np.int64) == last])
        elif streamed:
            last_piece = series["length"] - int(series["pieces"][-1].partition(":")[0])
            whole = recording_from(load_timeline(transaction, series)).values
            self._by_content = ByContent(whole, [0, last_piece, self._input_start])

    @property
    def key(self) -> str:
        return str(self.series.get("sourceKey", ""))

    @property
    def step(self) -> int | None:
        return self.series.get("step")

    @property
    def last_time(self) -> int | None:
        return self._by_time.last if self._by_time else None

    def take(self, recording: Recording, polled: bool) -> None:
        """Judge those of the rows that are new."""
        if not len(recording):
            return
        channels, units = self.series["channels"], self.series.get("units", ())
        recording = with_channels(recording, channels, repr(self.name), units)
        recording = on_clock_of(self.series, recording)
        if self._by_time:
            recording = self._by_time.fresh(recording, repeats=polled)
        elif self._by_content:
            recording = self._by_content.fresh(recording)
        elif polled:  # Without times, each poll returns all rows again.
            recording = rows_of(recording, slice(self.monitor.rows, None))
        self._guard.check(recording.times)
        self._add(recording)

    def end_input(self) -> None:
        if self._by_content and (rest := self._by_content.rest()) is not None:
            self._add(rest)

    def take_over(self, old: "LiveSeries") -> None:
        """Carry over the pending rows and alerts from an earlier load of this series."""
        self._by_content = self._by_content and old._by_content
        for mine, theirs in ((self.raised, old.raised), (self.unsent, old.unsent)):
            mine[:] = {each["id"]: each for each in (*mine, *theirs)}.values()
        self._heard, self.silent = old._heard, old.silent
        if old.pending and (self._by_time or old._by_content):
            # A commit may have gone through though its answer was lost.
            ours = self._stored_rows - old.series["length"] if self._writer == old._token else 0
            recording = rows_of(joined(old.pending), slice(ours, None))
            self._add(self._by_time.fresh(recording, repeats=False) if self._by_time else recording)
        self.touch()

    def hear(self) -> None:
        """Record a sign of life. The wait that it ends lengthens the timeout for silence."""
        now = time.time()
        wait = (
            now - self._heard
            if not self.silent
            else min(now - self._heard, 2 * self._silence_timeout(0))
        )
        self._longest_wait = max(wait, _LONGEST_WAIT_DECAY * self._longest_wait)
        self._heard, self.silent = now, False

    def check_silence(self, interval: float) -> None:
        waited = time.time() - self._heard
        if not self.silent and waited > self._silence_timeout(interval):
            self.silent, last = True, self.monitor.time_of(self.monitor.rows - 1)
            since = f"; the last is of {moment(last, self.step)}" if last and self.step else ""
            if alert := self.monitor.fall_silent(
                f"No new rows for {length(waited, 10**9)}{since}."
            ):
                self.raised.append(self._row(alert))
            self.touch()

    def touch(self) -> None:
        """Mark the series as having changes to store."""
        self.changed_at = self.changed_at or time.monotonic()

    def store(self, transaction: Transaction) -> tuple[Row, int]:
        """Write the pending rows and the state. Pass the result to `stored` after the commit."""
        series = transaction.series(self.name)
        (kept,) = transaction.run("internal/read_monitor_version", series=self.name)
        if (series["writeTime"], kept["version"]) != (self.series["writeTime"], self._version):
            raise ChangedError
        if self.pending:
            append_rows(transaction, series, joined(self.pending), remember=False)
        if self._by_content and self._by_content.start is not None:
            self._input_start = self._by_content.start
        notes = {"raised": self.raised, "unsent": self.unsent, "input": self._input_start}
        notes["writer"] = self._token
        notes |= {"heard": self._heard, "wait": self._longest_wait, "silent": self.silent}
        transaction.run(
            "internal/write_monitor",
            series=self.name,
            properties={
                "state": self.monitor.to_bytes(),
                "notes": json.dumps(notes),
                "version": self._version + 1,
            },
        )
        return transaction.series(self.name), self._version + 1

    def stored(self, series: Row, version: int) -> None:
        self.series, self._version, self.pending, self.changed_at = series, version, [], None

    def _add(self, recording: Recording) -> None:
        if len(recording):
            self.pending.append(recording)
            self._judge(recording)
            self.hear()

    def _judge(self, recording: Recording) -> None:
        alerted = self.monitor.alerted
        for alert in self.monitor.alerts(recording):
            if alert.evidence != "silence":
                self._note_end(self.monitor.previous_shown, alerted)
                alerted = alert.at
            self.raised.append(self._row(alert))
        self._note_end(self.monitor.last_shown, alerted)
        self.touch()

    def _note_end(self, last_shown: int, at: int) -> None:
        for alert in self.raised:
            if alert["at"] == at:
                alert["last_shown"] = last_shown

    def _row(self, alert: Alert) -> Row:
        fields: dict[str, Any] = vars(alert) | {"channels": list(alert.channels)}
        for key in ("start_time", "at_time"):
            fields[key] = fields[key] and fields[key].isoformat()
        silent = alert.evidence == "silence"
        place = alert.start if silent else alert.at
        when = alert.start_time if silent else alert.at_time
        identity = json.dumps([self.name, silent, place, when and when.timestamp()])
        own = {"id": sha256(identity.encode()).hexdigest()[:16], "series": self.name}
        return own | fields | {"last_shown": alert.at}

    def _silence_timeout(self, interval: float) -> float:
        usual = (
            (LONGEST_BRIDGE * self.step + self.series["pause"]) / 1e9
            if self.step
            else _UNTIMED_SILENCE_SECONDS
        )
        return max(usual, 2 * self._longest_wait, 3 * interval, _MIN_SILENCE_SECONDS)

    def _last_sign_of_life(self) -> float:
        """Return the time from which silence is counted before any row has arrived."""
        series, now = self.series, time.time()
        if (
            series.get("source")
            and series.get("endTime")
            and 0 < now - series["endTime"].timestamp() < _ARCHIVE_AGE_SECONDS
        ):
            return float(series["endTime"].timestamp())
        return now
