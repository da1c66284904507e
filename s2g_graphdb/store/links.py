"""Links between listed anomalies that look alike or begin together, which pictures follow.

No answer depends on a link. Links are made after a series is committed, since the index of
signatures knows only what is committed. A link locks anomalies of two series, so links change only
in short transactions of their own, which take turns.
"""

from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from s2g_graphdb.errors import ServerError, StoreError
from s2g_graphdb.store.database import Database, Transaction
from s2g_graphdb.store.frames import Row

_LIMITS = {
    # Anomalies that are less close than this have too little in common to be linked.
    "closeness": 0.2,
    # An anomaly is compared with this many of its series' worst.
    "compared": 50,
    # This many of a series' worst look for others, and make `most` links of each type to those.
    "searched": 10,
    "most": 2,
    # The index is approximate, and also holds the anomalies that are not listed.
    "candidates": 20,
}
# This keeps each transaction short, since an append to a linked series may wait for it.
_SERIES_PER_TRANSACTION = 100


def link(database: Database, summaries: Iterable[Row]) -> None:
    """Give the series of these summaries the links that they lack.

    The series are safe by now, so a failure is not reported. A later write makes up for it.
    """
    names = [row["series"] for row in summaries if row.get("anomalies")]
    with suppress(ServerError, StoreError):
        for start in range(0, len(names), _SERIES_PER_TRANSACTION):
            batch = names[start : start + _SERIES_PER_TRANSACTION]
            for path in ("internal/link_resemblances", "internal/link_onsets"):
                _in_turn(database, path, names=batch, **_LIMITS)


def unlink(database: Database, name: str) -> None:
    """Remove a series' links before it is rewritten, so that the write locks no other series."""
    _in_turn(database, "internal/unlink", series=name)


def _in_turn(database: Database, path: str, **parameters: Any) -> None:
    def change(transaction: Transaction) -> None:
        transaction.run("internal/lock_links")
        transaction.run(path, **parameters)

    database.write(change)
