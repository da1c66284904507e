"""The store's methods for live series: reading them from servers, and alerting on them."""

from __future__ import annotations

from collections.abc import Generator, Iterable, Mapping, Sequence
from threading import Event
from typing import TYPE_CHECKING, Any

from s2g_graphdb.errors import InputError
from s2g_graphdb.pattern_store.arguments import Since, moment_of
from s2g_graphdb.pattern_store.base import StoreBase
from s2g_graphdb.store.names import checked_tags

if TYPE_CHECKING:
    import pandas as pd

    from s2g_graphdb.store.frames import Row
    from s2g_graphdb.workflows.storing.remote import Found


class MonitoringMethods(StoreBase):
    def ingest_prometheus(
        self,
        url: str,
        query: str,
        *,
        since: Since = "14d",
        step: str | float = "1m",
        name: str | None = None,
        tags: str | Sequence[str] = (),
        replace: bool = False,
        **settings: Any,
    ) -> pd.DataFrame:
        """Store each series of a PromQL query, named from its labels. Returns a row for each.

        A series that is already stored from this source is skipped. One that fails does not stop
        the rest: its `status` is "failed", and `error` says why.

        Args:
            url: The server's address, such as "http://localhost:9090". A login comes from
                S2G_PROMETHEUS_TOKEN, or from S2G_PROMETHEUS_USERNAME and S2G_PROMETHEUS_PASSWORD.
            query: A PromQL expression.
            since: From this time on, or this long before now.
            step: The time between points, as a duration or in seconds.
            name: The name of the series if there is one, or a prefix to the names of several.
            tags, replace, settings: As for `ingest`.
        """
        from s2g_graphdb.workflows.storing.remote import from_prometheus

        start = moment_of(since or "14d")
        assert start is not None
        return self._ingest(from_prometheus(url, query, start, step, name), tags, replace, settings)

    def ingest_sql(
        self,
        url: str,
        query: str,
        *,
        since: Since = None,
        name: str | None = None,
        tags: str | Sequence[str] = (),
        replace: bool = False,
        reading: Mapping[str, Any] | None = None,
        **settings: Any,
    ) -> pd.DataFrame:
        """Store the answer to a SQL query, whose columns are read as a file's are.

        Args:
            url: A SQLAlchemy URL. Its password comes from S2G_SQL_PASSWORD.
            query: One SELECT.
            since: Only the rows from this time on, or from this long before now.
            name: The series' name, by default the database's, or a prefix to a long table's ids.
            tags, replace, reading, settings: As for `ingest_files`.
        """
        from s2g_graphdb.workflows.storing.remote import from_sql

        options = {key: value for key, value in (reading or {}).items() if value is not None}
        found = from_sql(url, query, moment_of(since), name, options)
        return self._ingest(found, tags, replace, settings)

    def sources(
        self, name: str | None = None, tag: str | None = None, *, allow: bool = False
    ) -> pd.DataFrame:
        """List the servers that series come from, and whether each may be contacted.

        Args:
            name, tag: As for `anomalies`.
            allow: Let `monitor` contact these sources. One that came in an import needs this.
        """
        from s2g_graphdb.store.frames import frame
        from s2g_graphdb.workflows.storing.remote import sources

        names = self._scope(name, tag)
        run = self._database.write if allow else self._database.read
        rows = run(lambda tx: sources(tx, names, allow))
        return frame(rows, ("series", "kind", "url", "query", "allowed"))

    def monitor(
        self,
        name: str | None = None,
        pieces: Iterable[Any] | None = None,
        *,
        tag: str | None = None,
        once: bool = False,
        notify: str | Sequence[str] = (),
        every: float | None = None,
        stop: Event | None = None,
    ) -> Generator[Row, None, None]:
        """Append new rows to stored series, and iterate over their alerts, each as a dict.

        It resumes where the last monitor of a series stopped. Delivery is at least once: an alert
        counts as delivered when the next is asked for, and until then may come again, with the
        same `id`.

        Args:
            name: A stored series. Without one, all that have a source.
            pieces: That series' new rows, as for `watch`. Without them, sources are polled.
            tag: Only the series with this tag.
            once: Poll each source once, and end.
            notify: Apprise URLs to send the alerts to.
            every: The seconds between polls. By default the series' step, from 1 to 60.
            stop: Set this `threading.Event` to end it cleanly.
        """
        from s2g_graphdb.workflows.monitoring.loop import Monitoring

        if pieces is not None and name is None:
            raise InputError("Rows belong to one series. Give its name.")
        if every is not None and not every > 0:
            raise InputError(f"Polls cannot come every {every!r} s. Give a positive number.")
        database = self._with(*self._scope(name, tag))
        if name is not None:
            database.read(lambda tx: tx.series(name))
        urls = [notify] if isinstance(notify, str) else notify
        return Monitoring(database, name, tag, pieces, once, urls, every).alerts(stop or Event())

    def _ingest(
        self, found: Found, tags: str | Sequence[str], replace: bool, settings: dict[str, Any]
    ) -> pd.DataFrame:
        from s2g_graphdb.graph.settings import Settings
        from s2g_graphdb.store.frames import frame
        from s2g_graphdb.workflows.storing.remote import ingest_found

        own = Settings(**settings)
        rows = ingest_found(self._with(), found, own, checked_tags(tags), replace)
        return frame(self._linked(rows))
