"""Each round of the monitor takes rows, emits alerts, sends them, and stores what is due."""

import logging
import time
from collections import OrderedDict
from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from queue import Empty, Queue
from threading import Event
from typing import Any

from s2g_graphdb import progress
from s2g_graphdb.errors import InputError, S2GError, ServerError, StoreError, UnknownSeriesError
from s2g_graphdb.store.database import Database, impatient
from s2g_graphdb.store.frames import Row
from s2g_graphdb.store.labels import NO_LABEL
from s2g_graphdb.workflows.monitoring.backoff import Backoff
from s2g_graphdb.workflows.monitoring.feeds import Arrival, Poll, start_stream
from s2g_graphdb.workflows.monitoring.live import ChangedError, LiveSeries
from s2g_graphdb.workflows.monitoring.receivers import Receiver
from s2g_graphdb.workflows.monitoring.sieve import HOLD, SEND, verdicts

logger = logging.getLogger(__name__)

_ROUND_SECONDS = 0.5
"""A round waits this long for rows."""

_MAX_ARRIVALS_PER_ROUND = 10_000
"""A round takes at most this many arrivals, so that a fast feed cannot hold up its alerts."""

_REFRESH_SECONDS = 60.0
"""The store is checked this often for series that were added, deleted or changed."""

_STORING_SHARE, _STORING_BURST_SECONDS = 0.05, 5.0
"""An append costs as much as monitoring ten thousand rows, so a token bucket limits appends to this
share of the time. Unused time is saved up to this many seconds.
"""

_MAX_PENDING_ROWS = 50_000
"""A series with more pending rows than this is stored at once."""

_REMEMBERED_ALERT_IDS = 10_000
"""The ids of this many emitted alerts are remembered, so that none is emitted twice."""


class Monitoring:
    """This is the monitoring of some stored series from their feeds. `alerts` runs it."""

    def __init__(
        self,
        database: Database,
        name: str | None,
        tag: str | None,
        pieces: Iterable[Any] | None,
        once: bool,
        notify: Sequence[str],
        every: float | None,
    ) -> None:
        self._database, self._name, self._tag = database, name, tag
        self._pieces, self._once, self._every = pieces, once and pieces is None, every
        receivers = [Receiver(url, number) for number, url in enumerate(notify, 1)]
        self._receivers = {each: Backoff(each.name.capitalize(), not once) for each in receivers}
        self._neo4j = Backoff("Neo4j", not once)
        self._live: dict[str, LiveSeries] = {}
        self._polls: dict[str, Poll] = {}
        self._arrivals: Queue[Arrival] = Queue(8)
        self._emitted: OrderedDict[str, None] = OrderedDict()
        self._passed_over: set[str] = set()
        self._troubles: dict[str, str] = {}
        # The series with alerts to sieve, and those whose alerts must be stored now.
        self._to_sieve: set[str] = set()
        self._urgent: set[str] = set()
        self._credit, self._credited_at, self._refreshed_at = (
            _STORING_BURST_SECONDS,
            time.monotonic(),
            0.0,
        )
        self._refresh_series()
        if not self._live:
            owner = "No series here has" if name is None else f"{name!r} has no"
            raise StoreError(
                f"{owner}{' a' * (name is None)} source that may be contacted. Ingest with "
                "--prometheus or --sql, see s2g sources, or give s2g monitor a NAME and a FILE."
            )

    def alerts(self, stop: Event) -> Generator[Row, None, None]:
        if self._pieces is not None:
            start_stream(self._pieces, self._arrivals)
        ended, failure = False, None
        try:
            while not (ended or stop.is_set()):
                for poll in self._polls.values():
                    if not (self._once and poll.rounds):
                        poll.start_if_due(self._arrivals)
                ended, failure = self._take_arrivals()
                yield from self._emit(final=ended and self._pieces is not None)
                self._send()
                self._store(everything=ended)
                if (
                    not ended
                    and time.monotonic() > self._refreshed_at + _REFRESH_SECONDS
                    and self._neo4j.due
                ):
                    self._with_neo4j(self._refresh_series)
        except GeneratorExit:
            self._store_on_exit()
            raise
        if not ended:
            self._store_on_exit()
        elif failure is not None:
            raise failure
        else:
            self._raise_troubles()

    def _store_on_exit(self) -> None:
        """Store all pending rows of a pipe. Those of a source can be fetched again."""
        self._store(everything=self._pieces is not None)

    def _refresh_series(self) -> None:
        found = self._database.read(
            lambda tx: tx.rows("internal/read_monitored", series=self._name, tag=self._tag)
        )
        streamed = self._pieces is not None
        wanted = {row["name"]: row for row in found if streamed or row["allowed"]}
        self._note_passed_over([row for row in found if row["name"] not in wanted])
        self._live = {name: each for name, each in self._live.items() if name in wanted}
        stale = [
            name
            for name, row in wanted.items()
            if name not in self._live or self._live[name].series["writeTime"] != row["writeTime"]
        ]
        with progress.task("Reading the series", len(stale)) as advance:
            for name in stale:
                self._load(name)
                advance(1)
        self._refreshed_at = time.monotonic()
        self._assign()

    def _note_passed_over(self, rows: list[Row]) -> None:
        new = [row for row in rows if row["name"] not in self._passed_over]
        self._passed_over |= {row["name"] for row in new}
        if imported := sum(row["allowed"] is not None for row in new):
            logger.warning(
                "%s series came in an import, so their sources are not contacted. See them with "
                "s2g sources, and allow them with s2g sources --allow.",
                f"{imported:,}",
            )
        if without := len(new) - imported:
            logger.info("%s series have no source, and are left out.", f"{without:,}")

    def _load(self, name: str) -> None:
        old = self._live.get(name)
        try:
            load = partial(LiveSeries, name=name, streamed=self._pieces is not None)
            self._live[name] = live = self._database.inspect(load)
        except ServerError:
            raise
        except S2GError as error:
            if self._name is not None:
                raise
            self._live.pop(name, None)
            if not isinstance(error, UnknownSeriesError):
                self._trouble(name, error)
            return
        if old is not None:
            live.take_over(old)
        self._to_sieve.add(name)

    def _assign(self) -> None:
        """Assign each series to the poll of its source."""
        for poll in self._polls.values():
            poll.series = []
        for live in self._live.values() if self._pieces is None else ():
            if live.series.get("sourceAllowed"):
                text = live.series["source"]
                if text not in self._polls:
                    self._polls[text] = Poll(text, self._every, not self._once)
                self._polls[text].series.append(live)

    def _take_arrivals(self) -> tuple[bool, Exception | None]:
        """Take the queued rows. Return whether the input has ended, and any error that ended it."""
        arrivals: list[Arrival] = []
        with suppress(Empty):
            arrivals.append(self._arrivals.get(timeout=_ROUND_SECONDS))
            while len(arrivals) < _MAX_ARRIVALS_PER_ROUND:
                arrivals.append(self._arrivals.get_nowait())
        for arrival in arrivals:
            if arrival.feed is not None:
                self._take_poll(arrival.feed, arrival)
                continue
            (live,) = self._live.values()
            self._to_sieve.add(live.name)
            try:
                if arrival.recordings is None:
                    live.end_input()
                    return True, arrival.error
                live.take(arrival.recordings[""], polled=False)
            except InputError as error:
                return True, error
        if self._pieces is not None and not arrivals:
            (live,) = self._live.values()
            self._check_silence(live, 0)
        done = all(poll.rounds or not poll.series for poll in self._polls.values())
        return self._once and done, None

    def _take_poll(self, poll: Poll, arrival: Arrival) -> None:
        poll.took(arrival)
        interval = poll.interval
        for live in poll.series:
            rows = live.monitor.rows
            if arrival.recordings is not None and live.key in arrival.recordings:
                try:
                    live.take(arrival.recordings[live.key], polled=True)
                    self._troubles.pop(live.name, None)
                except InputError as error:
                    self._trouble(live.name, error)
            if live.monitor.rows == rows and live.key in arrival.alive:
                live.hear()
            elif live.monitor.rows == rows:
                self._check_silence(live, interval)
            if live.raised:
                self._to_sieve.add(live.name)

    def _check_silence(self, live: LiveSeries, interval: float) -> None:
        was = live.silent
        live.check_silence(interval)
        if live.silent != was or (
            live.raised and time.monotonic() % _REFRESH_SECONDS < _ROUND_SECONDS
        ):
            self._to_sieve.add(live.name)

    def _emit(self, final: bool) -> Iterator[Row]:
        to_sieve, self._to_sieve = sorted(self._to_sieve), set()
        for live in (self._live[name] for name in to_sieve if name in self._live):
            if not live.raised:
                continue
            found = [(SEND, NO_LABEL)] * len(live.raised)
            # An alert does not wait for a database that is down.
            if self._neo4j.due:
                with suppress(StoreError):
                    look_up = partial(
                        self._database.read, partial(verdicts, live=live, final=final)
                    )
                    found = self._with_neo4j(look_up) or found
            for alert, (verdict, label) in zip(list(live.raised), found, strict=True):
                if verdict == HOLD:
                    continue
                if verdict != SEND:
                    logger.info("Muted in %s: %s", live.name, alert["why"])
                elif alert["id"] not in self._emitted:
                    row = {
                        key: value for key, value in alert.items() if key != "last_shown"
                    } | label
                    yield dict(row)
                    self._emitted[alert["id"]] = None
                    if len(self._emitted) > _REMEMBERED_ALERT_IDS:
                        self._emitted.popitem(last=False)
                    live.unsent += [row | {"has": []}] * bool(self._receivers)
                live.raised.remove(alert)
                live.touch()
                self._urgent.add(live.name)

    def _send(self) -> None:
        keys = {receiver.key for receiver in self._receivers}
        waiting = [live for live in self._live.values() if live.unsent] if keys else []
        for receiver, backoff in self._receivers.items():
            for live, alert in [(own, each) for own in waiting for each in own.unsent]:
                if backoff.due and receiver.key not in alert["has"]:
                    if receiver.send(*_message(alert)):
                        backoff.worked()
                        alert["has"].append(receiver.key)
                        live.touch()
                        self._urgent.add(live.name)
                    else:
                        backoff.failed(f"Alerts cannot be sent to {receiver.name}. They are kept.")
        for live in waiting:
            live.unsent = [alert for alert in live.unsent if not keys <= {*alert["has"]}]

    def _store(self, everything: bool) -> None:
        now = time.monotonic()
        self._credit = min(
            self._credit + _STORING_SHARE * (now - self._credited_at), _STORING_BURST_SECONDS
        )
        self._credited_at = now
        if not (everything or self._urgent or self._credit > 0 or self._pieces is not None):
            return
        changed = [live for live in self._live.values() if live.changed_at is not None]
        for live in sorted(
            changed, key=lambda each: (each.name not in self._urgent, each.changed_at)
        ):
            full = live.monitor.rows - live.series["length"] > _MAX_PENDING_ROWS
            # A pipe's rows exist nowhere else, so they wait only a moment.
            piped = self._pieces is not None and now - (live.changed_at or now) > 2 * _ROUND_SECONDS
            due = everything or full or piped or live.name in self._urgent or self._credit > 0
            if due and (self._neo4j.due or (everything and self._neo4j.failure is None)):
                began = time.monotonic()
                self._with_neo4j(partial(self._store_one, live))
                self._credit = max(
                    self._credit - (time.monotonic() - began), -_STORING_BURST_SECONDS
                )

    def _store_one(self, live: LiveSeries) -> None:
        try:
            live.stored(*self._database.write(live.store))
            self._urgent.discard(live.name)
        except (ChangedError, UnknownSeriesError):
            self._load(live.name)
            self._assign()
            if live.name in self._live:
                again = self._live[live.name]
                with suppress(ChangedError):
                    again.stored(*self._database.write(again.store))
        except StoreError as error:
            raise ServerError(str(error)) from error

    def _with_neo4j(self, work: Any) -> Any:
        try:
            with impatient():
                result = work()
        except ServerError as error:
            self._neo4j.failed(str(error).removesuffix(" Run the command again."))
            return None
        self._neo4j.worked()
        return result

    def _trouble(self, name: str, error: Exception) -> None:
        if self._troubles.get(name) != str(error):
            logger.warning("%s: %s", name, error)
        self._troubles[name] = str(error)

    def _raise_troubles(self) -> None:
        backoffs = [
            self._neo4j,
            *self._receivers.values(),
            *(p.backoff for p in self._polls.values()),
        ]
        if failures := [each.failure for each in backoffs if each.failure] + [
            *self._troubles.values()
        ]:
            more = f" ({len(failures) - 1:,} more went wrong; see above.)" * (len(failures) > 1)
            raise S2GError(f"{failures[0]}{more} Run this again, and it goes on where it stopped.")


def _message(alert: Row) -> tuple[str, str]:
    label = f"Looks like: {alert['label']}\n" if alert["label"] else ""
    when = alert["at_time"] or f"row {alert['at']}"
    return alert[
        "series"
    ], f"{alert['series']}: {alert['why']}\n{label}At {when}. Alert {alert['id']}"
