"""Putting a label on an anomaly, and taking it off."""

from s2g_graphdb.errors import StoreError
from s2g_graphdb.store.database import Database, Transaction
from s2g_graphdb.store.labels import remove_labels
from s2g_graphdb.workflows.upgrade import bring_up_to_date


def label(database: Database, name: str, rank: int, text: str) -> str | None:
    """Label an anomaly, and return the label that it had."""
    # An upgrade ranks anew, so it waits if the rank may be one that the user has seen.
    if not database.read(lambda tx: tx.run("internal/read_anomaly", series=name, rank=rank)):
        bring_up_to_date(database, [name])
    return database.write(lambda tx: _label(tx, name, rank, text))


def _label(transaction: Transaction, name: str, rank: int, text: str) -> str | None:
    series = transaction.series(name)
    stored = len(transaction.run("internal/read_ranking", series=name))
    if rank > stored:
        from s2g_graphdb.workflows import ranking

        ranking.store_down_to(transaction, series, stored, rank)
    before = remove_labels(transaction, name, rank, None)
    transaction.run("internal/write_labels", series=name, labels=[{"rank": rank, "label": text}])
    return before[0] if before else None


def unlabel(transaction: Transaction, name: str, rank: int | None, text: str | None) -> list[str]:
    transaction.series(name)
    if removed := remove_labels(transaction, name, rank, text):
        return removed
    where = repr(name) if rank is None else f"Anomaly {rank} of {name!r}"
    what = "no label" if text is None else f"no label {text!r}"
    raise StoreError(f"{where} has {what}. See the labels with: s2g labels")
