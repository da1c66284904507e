"""Bringing the series of an older release up to date, each when it is first needed.

Nearly every command comes through here to find nothing to do, so the numerical code is imported
only when there is.
"""

import logging
from collections.abc import Iterable
from functools import partial

from s2g_graphdb.errors import StoreError
from s2g_graphdb.store.database import Database, ReadOnlyError, Transaction
from s2g_graphdb.store.frames import Row
from s2g_graphdb.store.schema import FORMAT, is_outdated, needs_refit
from s2g_graphdb.store.writing import put_series

logger = logging.getLogger(__name__)


def bring_up_to_date(database: Database, names: Iterable[object]) -> None:
    """One transaction for each series that needs it. Names of no series are passed over."""
    wanted = [name for name in names if isinstance(name, str)]
    found = database.read(
        lambda tx: tx.run("internal/outdated_series", names=wanted, format=FORMAT)
    )
    for series in found:
        name = series["name"]
        try:
            if database.write(partial(upgrade, name=name)):
                note_refit(name)
        except ReadOnlyError as error:
            if needs_refit(series):
                raise StoreError(
                    f"An older release stored {name!r}, so it must be refitted, but this "
                    "connection may only read. Run this once as a user who may write, or export "
                    "the series and import it into another store."
                ) from error


def upgrade(transaction: Transaction, name: str) -> bool:
    """True if the series was refitted. Another client may have done so while this one waited."""
    series = transaction.find(name)
    if series is None or not is_outdated(series):
        return False
    (_refit if needs_refit(series) else _explain)(transaction, series)
    return needs_refit(series)


def _explain(transaction: Transaction, series: Row) -> None:
    """Add what says why. Graphs, scores and ranks stay as they are."""
    from s2g_graphdb.workflows.conversion import explanation, frozen_bytes
    from s2g_graphdb.workflows.ranking import rescored, stored_anomalies

    name, findings = series["name"], rescored(transaction, series, None)
    transaction.run(
        "internal/write_explanations",
        series=name,
        frozen=frozen_bytes(findings.model),
        explanations=list(map(explanation, stored_anomalies(transaction, name, findings))),
    )
    changes = {"format": FORMAT, "justUnder": findings.just_under()}
    transaction.run("internal/set_series", series=name, properties=changes)
    transaction.run("internal/raise_format", format=FORMAT)


def _refit(transaction: Transaction, series: Row) -> None:
    from s2g_graphdb.workflows.compare import ensure_walk
    from s2g_graphdb.workflows.ingest import refit_inputs, refitted

    name = series["name"]
    walkers = transaction.run("internal/read_walkers", series=name)
    record = refitted(*refit_inputs(transaction, name), {})
    record.properties["cluster"] = series.get("cluster")
    # Its own walks depend only on its values, so their baselines need no upgrade.
    put_series(transaction, record, replace=True, refit=True, keep_walks=True)
    for walker in walkers:
        ensure_walk(transaction, name, walker["name"])


def note_refit(name: str) -> None:
    logger.info(
        "Refitted %r, which an older release stored. Its scores and ranks are new; "
        "its values, tags, labels and comparisons stay.",
        name,
    )
