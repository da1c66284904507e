"""Triage ranks anomalies across series, and groups them into incidents and kinds."""

import logging
from collections.abc import Sequence
from datetime import datetime

import pandas as pd

from s2g_graphdb.matching.closeness import CLOSE_MATCH
from s2g_graphdb.store.database import Transaction
from s2g_graphdb.store.frames import Row, anomaly_columns, frame
from s2g_graphdb.store.labels import with_suggestions
from s2g_graphdb.store.values import as_given

logger = logging.getLogger(__name__)

_INCIDENT_COLUMNS = (
    "incident",
    "start_time",
    "end_time",
    "worst",
    "first",
    "series",
    "score",
    "why",
    "anomalies",
)
_KIND_COLUMNS = (
    *("kind", "count", "series", "rank", "start", "end", "start_time", "end_time", "score"),
    *("label", "suggested", "label_series", "label_rank", "label_start", "closeness"),
    *("why", "anomalies", "shape"),
)


class Scope:
    """A scope is one series, those of a tag, or all, optionally from some time on."""

    def __init__(
        self,
        transaction: Transaction,
        name: str | None = None,
        tag: str | None = None,
        since: datetime | None = None,
    ) -> None:
        self._transaction, self._name, self._tag = transaction, name, tag
        self._since = None if since is None else since.isoformat()
        (self._survey,) = transaction.rows("internal/survey", series=name, tag=tag)
        self._unzoned = set(self._survey["unzoned"])

    def anomalies(self, top: int | None = None, muted: bool = False) -> list[Row]:
        rows = self._transaction.rows(
            "attention", tag=self._tag, since=self._since, top=top, muted=muted
        )
        return with_suggestions(self._transaction, self._on_own_clocks(rows))

    def incidents(self) -> list[Row]:
        rows = self._transaction.rows("incidents", tag=self._tag, since=self._since)
        return [
            as_given([row], {"zoned": not self._unzoned.issuperset(row["series"])})[0]
            for row in rows
        ]

    def kinds(self) -> list[Row]:
        rows = self._transaction.rows(
            "kinds", series=self._name, tag=self._tag, closeness=CLOSE_MATCH
        )
        return with_suggestions(self._transaction, self._on_own_clocks(rows))

    def muted(self) -> int:
        (row,) = self._transaction.run(
            "internal/count_muted", series=self._name, tag=self._tag, since=self._since
        )
        return int(row["muted"])

    def table(
        self, rows: Sequence[Row], columns: Sequence[str], muted: bool = False
    ) -> pd.DataFrame:
        """Return the rows as a table, and log notes on what it leaves out."""
        table = frame(rows, columns)
        table.attrs["muted"] = 0 if muted else self.muted()
        note_muted(table.attrs["muted"])
        if self._since:
            self.note_recency(rows)
        return table

    def note_recency(self, rows: Sequence[Row]) -> None:
        self.note_untimed()
        if not rows and (latest := self._survey["latest"]):
            since = pd.Timestamp(self._since).floor("s")
            logger.info("Nothing is listed since %s. The data ends at %s.", since, latest)

    def note_untimed(self) -> None:
        if untimed := self._survey["untimed"]:
            logger.info(
                "Left out %s of %s series for want of times. Ingest them with --time-column.",
                *(f"{untimed:,}", f"{self._survey['count']:,}"),
            )

    def _on_own_clocks(self, rows: Sequence[Row]) -> list[Row]:
        return [as_given([row], {"zoned": row["series"] not in self._unzoned})[0] for row in rows]


def attention(
    transaction: Transaction,
    tag: str | None,
    since: datetime | None,
    top: int | None,
    muted: bool,
) -> pd.DataFrame:
    scope = Scope(transaction, None, tag, since)
    return scope.table(scope.anomalies(top, muted), ["series", *anomaly_columns(True)], muted)


def incidents(transaction: Transaction, tag: str | None, since: datetime | None) -> pd.DataFrame:
    scope = Scope(transaction, None, tag, since)
    if since is None:
        scope.note_untimed()
    return scope.table(scope.incidents(), _INCIDENT_COLUMNS)


def kinds(transaction: Transaction, name: str | None, tag: str | None) -> pd.DataFrame:
    if name is not None:
        transaction.series(name)
    scope = Scope(transaction, name, tag)
    return scope.table(scope.kinds(), _KIND_COLUMNS)


def note_muted(count: int) -> None:
    if count:
        many = f"{count:,} muted anomalies are" if count > 1 else "1 muted anomaly is"
        logger.info("%s left out. See what is muted with: s2g anomalies --muted", many)
