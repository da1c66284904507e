"""A comparison says how the walks of two series on one graph differ."""

from collections.abc import Sequence
from pathlib import Path

from s2g_graphdb import progress
from s2g_graphdb.errors import StoreError
from s2g_graphdb.report.content import Comparison
from s2g_graphdb.store.database import Database, Transaction
from s2g_graphdb.store.frames import Row
from s2g_graphdb.store.values import as_given
from s2g_graphdb.workflows.asking.report import report_findings
from s2g_graphdb.workflows.storing.walks import ensure_walk, findings_on, lock_pair, walked

_MOST_CHANGED = 10
# A matrix stores a walk for each ordered pair.
_LARGEST_GROUP = 100


def compare(
    database: Database, baseline: str, name: str, theta: float | None, report: Path | None
) -> Row:
    """Keep a series' walk on a baseline's graph, and say how the two walks differ."""
    differences = database.write(lambda tx: _differences(tx, baseline, name, theta))
    if report is not None:
        findings = database.inspect(
            lambda tx: findings_on(tx, baseline, lock_pair(tx, baseline, name))
        )
        taken = walked(findings)[0]
        comparison = Comparison(baseline, differences["similarity"], taken)
        report_findings(database, report, name, findings, None, baseline, comparison)
    return differences


def _differences(transaction: Transaction, baseline: str, name: str, theta: float | None) -> Row:
    series = ensure_walk(transaction, baseline, name)
    names = {"baseline": baseline, "series": name}
    changed = transaction.run("changed_transitions", **names)
    places = as_given(transaction.rows("new_behaviour", **names), series)
    return transaction.run("comparison", theta=theta, **names)[0] | {
        "only_in_series": [row for row in changed if row["walked_by"] == "series"],
        "only_in_baseline": [row for row in changed if row["walked_by"] == "baseline"],
        "most_changed": [row for row in changed if row["walked_by"] == "both"][:_MOST_CHANGED],
        "new_behaviour": [
            {key: value for key, value in place.items() if value is not None} for place in places
        ],
    }


def compare_group(database: Database, names: Sequence[str], theta: float | None) -> list[Row]:
    if len(names) > _LARGEST_GROUP:
        raise StoreError(
            f"A matrix of {len(names):,} series is too large; the most is {_LARGEST_GROUP}. "
            "Group them with s2g cluster, or use a narrower tag."
        )

    def cell(baseline: str, name: str) -> Row:
        def work(transaction: Transaction) -> Row:
            ensure_walk(transaction, baseline, name)
            return transaction.run("comparison", baseline=baseline, series=name, theta=theta)[0]

        return database.write(work)

    rows = []
    with progress.task("Comparing", len(names) ** 2) as advance:
        for baseline in names:
            for name in names:
                rows.append(cell(baseline, name))
                advance(1)
    return rows
