"""These workflows put a label on an anomaly, and take it off."""

from s2g_graphdb.errors import StoreError
from s2g_graphdb.series.moments import Stretch
from s2g_graphdb.store.annotations import Annotations, apply_annotations, overlaps
from s2g_graphdb.store.database import Database, Transaction
from s2g_graphdb.store.frames import Row
from s2g_graphdb.store.labels import remove_labels, remove_marks
from s2g_graphdb.store.stretches import bounds
from s2g_graphdb.workflows.storing.upgrade import bring_up_to_date


def label(database: Database, name: str, rank: int, text: str) -> str | None:
    """Label an anomaly, and return the label that it had."""
    # An upgrade changes the ranks. If the user may have seen this one, label first.
    if not database.read(lambda tx: tx.run("internal/read_anomaly", series=name, rank=rank)):
        bring_up_to_date(database, [name])
    before = database.write(lambda tx: _label(tx, name, rank, text))
    bring_up_to_date(database, [name])
    return before


def _label(transaction: Transaction, name: str, rank: int, text: str) -> str | None:
    require_stored(transaction, transaction.series(name), rank)
    before = remove_labels(transaction, name, rank, None)
    transaction.run("internal/write_labels", series=name, labels=[{"rank": rank, "label": text}])
    return before[0] if before else None


def require_stored(transaction: Transaction, series: Row, rank: int) -> None:
    """Store the anomalies down to this rank, unless they are stored already."""
    stored = len(transaction.run("internal/read_ranking", series=series["name"]))
    if rank > stored:
        from s2g_graphdb.workflows import ranking

        ranking.store_down_to(transaction, series, stored, rank)


def unlabel(transaction: Transaction, name: str, rank: int | None, text: str | None) -> list[str]:
    transaction.series(name)
    if removed := remove_labels(transaction, name, rank, text):
        apply_annotations(transaction, name, removed=True)
        return removed
    where = repr(name) if rank is None else f"Anomaly {rank} of {name!r}"
    what = "no label" if text is None else f"no label {text!r}"
    raise StoreError(
        f"{where} has {what} of its own. See the labels with: s2g labels. "
        "That of a stretch is removed with --from and --to."
    )


def unmark(transaction: Transaction, name: str, stretch: Stretch, text: str | None) -> list[str]:
    place = bounds(transaction, transaction.series(name), stretch)
    marks = Annotations.of(transaction, name).marks
    chosen = [mark for mark in marks if overlaps(mark, place) and text in (None, mark["label"])]
    if not chosen:
        raise StoreError(f"{name!r} has no such mark on {stretch}. See them with: s2g labels")
    remove_marks(transaction, name, chosen)
    return [mark["label"] for mark in chosen]
