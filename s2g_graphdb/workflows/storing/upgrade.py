"""The series of an older release are upgraded here, each when it is first needed.

Nearly every command comes through here to find nothing to do, so the numerical code is imported
only when there is.
"""

import logging
from collections.abc import Iterable
from contextlib import suppress
from functools import partial
from itertools import count

from s2g_graphdb.errors import StoreError
from s2g_graphdb.matching.closeness import SIGNATURE_SIZE
from s2g_graphdb.store.database import Database, ReadOnlyError, Transaction
from s2g_graphdb.store.frames import Row
from s2g_graphdb.store.loading import load_anomalies, load_graphs, load_timeline
from s2g_graphdb.store.schema import (
    FORMAT,
    complete_indexes,
    is_outdated,
    needs_refit,
    schema_digest,
    widen_signatures,
)
from s2g_graphdb.store.states import load_states, write_states
from s2g_graphdb.store.writing import anomaly_caption, put_series, update_graphs

logger = logging.getLogger(__name__)


def bring_up_to_date(database: Database, names: Iterable[object]) -> None:
    """Upgrade each series that needs it in its own transaction. Unknown names are ignored."""
    wanted = [name for name in names if isinstance(name, str)]
    found = database.read(partial(_outdated, names=wanted))
    with suppress(ReadOnlyError):
        if found["size"] != SIGNATURE_SIZE:
            _upgrade_store(database)
        if found["digest"] != schema_digest():
            complete_indexes(database)
    for series in found["series"]:
        _upgrade_series(database, series)


def _outdated(transaction: Transaction, names: list[str]) -> Row:
    return transaction.run("internal/outdated_series", names=names, format=FORMAT)[0]


def _upgrade_store(database: Database) -> None:
    """Upgrade the indexes, and each labelled series, as its labels may be suggested anywhere."""

    def locked(transaction: Transaction) -> None:
        (store,) = transaction.run("internal/lock_store")
        if store["size"] != SIGNATURE_SIZE:
            # Each of these commits by itself, and can be done again after a crash.
            widen_signatures(database)
            for series in database.read(partial(_outdated, names=store["labelled"]))["series"]:
                _upgrade_series(database, series)
            transaction.run("internal/set_signature_size", size=SIGNATURE_SIZE)

    database.write(lambda tx: tx.run("internal/raise_format", format=FORMAT))
    database.write(locked)


def _upgrade_series(database: Database, series: Row) -> None:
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
    """Upgrade a series unless another client already has. Return whether it was refitted."""
    series = transaction.find(name)
    if series is None or not is_outdated(series):
        return False
    from s2g_graphdb.workflows.storing.walks import ensure_walk

    walkers, first_format = (
        transaction.run("internal/read_walkers", series=name),
        "format" not in series,
    )
    if needs_refit(series):
        _refit(transaction, series)
    else:
        _complete(transaction, series, first_format)
        if not first_format:
            return False
    if first_format:
        _sign_unranked(transaction, name)
    # Its own walks depend only on its values, so their baselines need no upgrade.
    transaction.run("internal/drop_comparisons", series=name, keep_own=True)
    for walker in walkers:
        ensure_walk(transaction, name, walker["name"], checked=False)
    return needs_refit(series)


def _complete(transaction: Transaction, series: Row, first_format: bool) -> None:
    """Add what a series of the paper's method lacks. Graphs, scores and ranks stay as they are."""
    from s2g_graphdb.matching.signer import signer_of
    from s2g_graphdb.workflows.conversion import explanation, frozen_bytes
    from s2g_graphdb.workflows.graph_records import graph_records
    from s2g_graphdb.workflows.ranking import rescored, stored_anomalies
    from s2g_graphdb.workflows.state_records import state_records

    name, findings = series["name"], rescored(transaction, series, None)
    anomalies, changes = stored_anomalies(transaction, name, findings), Row(format=FORMAT)
    graphs = graph_records(findings, anomalies)
    update_graphs(transaction, name, load_graphs(transaction, name), graphs, whole=True)
    captions = [anomaly_caption(anomaly.rank, anomaly.why) for anomaly in anomalies]
    transaction.run("internal/caption_anomalies", series=name, captions=captions)
    if not load_states(transaction, name):
        write_states(transaction, name, state_records(findings.model, findings.timeline))
    if first_format:
        transaction.run(
            "internal/write_explanations",
            series=name,
            frozen=frozen_bytes(findings.model),
            explanations=[
                explanation(anomaly) | {"signature": findings.signature(anomaly)}
                for anomaly in anomalies
            ],
        )
        changes |= {
            "justUnder": findings.just_under(),
            "profile": signer_of(findings.model).profile,
        }
    transaction.run("internal/set_series", series=name, properties=changes)
    transaction.run("internal/raise_format", format=FORMAT)


def _refit(transaction: Transaction, series: Row) -> None:
    from s2g_graphdb.workflows.storing.ingest import refit_inputs, refitted

    record = refitted(*refit_inputs(transaction, series["name"]), {})
    record.properties["cluster"] = series.get("cluster")
    put_series(transaction, record, replace=True, refit=True, upgrading=True)


def _sign_unranked(transaction: Transaction, name: str) -> None:
    """Give this release's signatures to the labelled anomalies of format 1 that have no rank."""
    from s2g_graphdb.matching.outline import with_outline
    from s2g_graphdb.matching.signer import signer_of
    from s2g_graphdb.workflows.conversion import load_model

    labelled = [each["properties"] for each in load_anomalies(transaction, name, labelled=True)]
    signatures = [{"old": each["signature"], "new": each["signature"]} for each in labelled]
    if any(not each.get("rank") for each in labelled):
        signer = signer_of(load_model(transaction, name))
        timeline = load_timeline(transaction, transaction.series(name))
        for each, signature in zip(labelled, signatures, strict=True):
            if not each.get("rank"):
                column = dict(zip(timeline.channels, count())).get(each["channel"], 0)
                span = each["startPoint"], each["endPoint"]
                values, start, end = with_outline(timeline.values, column, *span, each["shape"])
                signature["new"] = signer.signature(values, start, end)
    transaction.run("internal/sign_labelled", series=name, anomalies=signatures)


def note_refit(name: str) -> None:
    logger.info(
        "Refitted %r, which an older release stored. Its scores and ranks are new; "
        "its values, tags, labels and comparisons stay.",
        name,
    )
