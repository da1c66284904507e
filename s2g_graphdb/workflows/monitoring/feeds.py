"""Feeds bring new rows. Each waits in a thread of its own, so that none holds up another."""

import logging
import time
from collections.abc import Callable, Iterable
from queue import Queue
from threading import Thread
from typing import Any, NamedTuple

from s2g_graphdb.series.converting import as_recording
from s2g_graphdb.series.recording import Recording
from s2g_graphdb.sources.source import Source
from s2g_graphdb.workflows.monitoring.backoff import Backoff
from s2g_graphdb.workflows.monitoring.live import LiveSeries
from s2g_graphdb.workflows.storing.remote import Fetch, fetcher

logger = logging.getLogger(__name__)

_POLL_OVERLAP_STEPS = 10
"""A silent series is polled from this many steps before the newest one, in case its rows lag."""


class Arrival(NamedTuple):
    """An arrival holds recordings by key, or an error. `alive` names the series still running."""

    feed: "Poll | None"
    recordings: dict[str, Recording] | None = None
    alive: frozenset[str] = frozenset()
    error: Exception | None = None


class Poll:
    """A poll asks one source for all of its series at once."""

    def __init__(self, text: str, every: float | None, retrying: bool) -> None:
        self._source, self._every = Source.of(text), every
        self._fetch: Fetch | None = None
        self.backoff = Backoff(self._source.url, retrying)
        self.series: list[LiveSeries] = []
        self.busy, self.rounds = False, 0
        self._next = 0.0
        self._unmonitored = 0

    @property
    def interval(self) -> float:
        steps = [each.step / 1e9 for each in self.series if each.step]
        return self._every or min(max(min(steps, default=60), 1), 60)

    def start_if_due(self, arrivals: "Queue[Arrival]") -> None:
        failing = self.backoff.failure is not None
        if (
            not self.busy
            and self.series
            and (self.backoff.due if failing else time.monotonic() >= self._next)
        ):
            self.busy, self._next, since = True, time.monotonic() + self.interval, self._since()
            _in_background(lambda: arrivals.put(self._ask(since)))

    def took(self, arrival: Arrival) -> None:
        self.busy, self.rounds = False, self.rounds + 1
        if arrival.recordings is None:
            self.backoff.failed(arrival.error)
            return
        self.backoff.worked()
        unmonitored = len(arrival.recordings.keys() - {each.key for each in self.series})
        if unmonitored > self._unmonitored:
            self._unmonitored = unmonitored
            logger.info(
                "%s has %s more series that are not monitored. To add them, run the ingest again.",
                *(self._source.url, f"{unmonitored:,}"),
            )

    def _since(self) -> int | None:
        """Return the time to poll from. A silent series does not hold that far behind the rest."""
        lasts = [each.last_time for each in self.series]
        if None in lasts:
            return None
        times = [time for time in lasts if time is not None]
        if self.backoff.failure is not None or not self.rounds:
            return min(times)
        recent = max(times) - _POLL_OVERLAP_STEPS * max(each.step or 0 for each in self.series)
        return min(
            max(time, recent) if each.silent else time
            for time, each in zip(times, self.series, strict=True)
        )

    def _ask(self, since: int | None) -> Arrival:
        try:
            self._fetch = self._fetch or fetcher(self._source)
            recordings, alive = self._fetch(since)
            return Arrival(self, recordings, frozenset(alive))
        # Whatever a driver raises, the other sources go on.
        except Exception as error:
            return Arrival(self, error=error)


def start_stream(pieces: Iterable[Any], arrivals: "Queue[Arrival]") -> None:
    """Queue the pieces under the key "". An arrival with no rows and no error marks the end."""

    def read() -> None:
        try:
            for piece in pieces:
                # The caller may fill the same array again while this one waits.
                recording = as_recording(piece.copy() if hasattr(piece, "copy") else piece)
                arrivals.put(Arrival(None, {"": recording}))
            arrivals.put(Arrival(None))
        except Exception as error:
            arrivals.put(Arrival(None, error=error))

    _in_background(read)


def _in_background(work: Callable[[], None]) -> None:
    Thread(target=work, daemon=True).start()
