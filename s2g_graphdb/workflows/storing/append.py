"""An append extends a stored series, at a cost in proportion to the new data."""

import logging
import shlex
import warnings
from typing import NamedTuple

from s2g_graphdb.errors import S2GWarning
from s2g_graphdb.matching.signer import signer_of
from s2g_graphdb.model.model import MISFIT_LIMIT, Model
from s2g_graphdb.series.channels import with_channels
from s2g_graphdb.series.joining import concatenated, following
from s2g_graphdb.series.recording import Recording
from s2g_graphdb.series.sampling import StepGuard
from s2g_graphdb.series.timeline import Timeline
from s2g_graphdb.store.annotations import apply_annotations
from s2g_graphdb.store.arrays import chunks_of, timeline_of
from s2g_graphdb.store.database import Database, Transaction
from s2g_graphdb.store.frames import Row
from s2g_graphdb.store.labels import carry_labels
from s2g_graphdb.store.loading import load_anomalies, load_chunks, load_frozen, load_graphs
from s2g_graphdb.store.records import summary
from s2g_graphdb.store.states import load_states, write_episodes
from s2g_graphdb.store.writing import update_graphs, write_anomalies, write_chunks
from s2g_graphdb.workflows import conversion
from s2g_graphdb.workflows.findings import Findings
from s2g_graphdb.workflows.graph_records import extended_records
from s2g_graphdb.workflows.state_records import appended_episodes, first_needed
from s2g_graphdb.workflows.storing.overlap import known_rows, on_clock_of, piece_of, without_first

logger = logging.getLogger(__name__)


class _Entry(NamedTuple):
    """An entry is an old or a new anomaly that is about to be ranked."""

    anomaly: Row
    label: str | None


def append(database: Database, name: str, recording: Recording, force: bool) -> Row:
    result = database.write(lambda tx: _append(tx, name, recording, force))
    if result["skipped"]:
        logger.info("Skipped %s rows that %r already covers.", f"{result['skipped']:,}", name)
    if result["misfit"] > MISFIT_LIMIT:
        warnings.warn(
            f"The new data no longer fits the graphs of {name!r}: {result['misfit']:.0%} of it is "
            f"unlike them. If this is the new normal, run: s2g refit {shlex.quote(name)}",
            S2GWarning,
            stacklevel=3,
        )
    return result


def _append(transaction: Transaction, name: str, recording: Recording, force: bool) -> Row:
    series = transaction.series(name)
    recording = with_channels(recording, series["channels"], repr(name), series.get("units", ()))
    recording = on_clock_of(series, recording)
    StepGuard(series.get("step"), repr(name)).check(recording.times)
    skipped = 0 if force else known_rows(transaction, series, recording)
    counts = {"added": len(recording) - skipped, "skipped": skipped}
    if not counts["added"]:
        return summary(series, "unchanged") | counts | {"misfit": 0.0}
    return append_rows(transaction, series, recording, skipped) | counts


def append_rows(
    transaction: Transaction,
    series: Row,
    recording: Recording,
    skipped: int = 0,
    remember: bool = True,
) -> Row:
    """Add all rows but the first `skipped`.

    `remember` is for rows from a file: their digest is kept, and their misfit is measured.
    """
    name = series["name"]
    graphs = load_graphs(transaction, name)
    model = conversion.model_of(load_frozen(transaction, name), graphs)
    ranking = transaction.run("internal/read_ranking", series=name)
    # The scores from here on had not seen all of their context, so their anomalies are found again.
    points = series["points"]
    unsettled = max(points - model.reach(), 0)
    unsettled = min([unsettled, *(row["start"] for row in ranking if row["end"] > unsettled)])
    first = max(unsettled - 2 * model.reach() - signer_of(model).context, 0)
    states = load_states(transaction, name)
    earliest = min(first, first_needed(states, points))
    chunks = load_chunks(transaction, name, earliest, points)
    stored, offset = timeline_of(chunks, series), chunks[0]["start"]

    new = following(
        Timeline.of(without_first(recording, skipped), series.get("step"), series["pause"]),
        series["length"],
        None if stored.times is None else stored.times[-1],
    )
    tail = concatenated([stored.cut(earliest - offset, len(stored)), new])
    timeline = tail.cut(first - earliest, len(tail))
    extended = model.extend(timeline.values, points - first, first)
    findings = Findings.against(extended, timeline, offset=first)

    transaction.run("internal/drop_comparisons", series=name, keep_own=False)
    records = extended_records(findings, graphs, unsettled - first, points - first)
    update_graphs(transaction, name, graphs, records)
    last_chunk = chunks[-1]["start"]
    transaction.run("internal/delete_chunks", series=name, start=last_chunk)
    rewritten = concatenated([stored.cut(last_chunk - offset, len(stored)), new])
    write_chunks(transaction, name, chunks_of(rewritten, last_chunk))

    ends = (series.get("endTime"), conversion.time_range(new)[1])
    changes = conversion.counted_properties(extended) | {
        "length": series["length"] + len(recording) - skipped,
        "points": points + len(new),
        "endTime": max((end for end in ends if end is not None), default=None),
        "appends": series["appends"] + 1,
        "pieces": series["pieces"]
        + ([piece_of(recording)] if remember and not series["timed"] else []),
        "anomalies": _update_anomalies(transaction, name, ranking, findings, first, unsettled),
        "justUnder": series.get("justUnder", 0) + findings.just_under(points - first),
    }
    if "parts" in series and (part := recording.name or "appended") != series["parts"][-1]:
        changes["parts"] = [*series["parts"], part]
        changes["partStarts"] = [*series["partStarts"], series["length"]]
    transaction.run("internal/set_series", series=name, properties=changes)
    episodes = appended_episodes(states, model, tail, earliest, points - earliest)
    write_episodes(transaction, name, episodes)
    misfit = _misfit(model, timeline, len(new)) if remember else 0.0
    return summary(series | changes, "appended") | {"added": 0, "skipped": 0, "misfit": misfit}


def _misfit(model: Model, timeline: Timeline, added: int) -> float:
    """Return the misfit of the new points, together with earlier ones if they are too few."""
    return float(model.misfit(timeline.values[-max(added, 2 * model.reach()) :]))


def _update_anomalies(
    transaction: Transaction,
    name: str,
    ranking: list[Row],
    findings: Findings,
    first: int,
    unsettled: int,
) -> int:
    """Rank the anomalies from `unsettled` on among the older ones. Returns how many pass."""
    found = [
        anomaly
        for anomaly in findings.anomalies_at_least(conversion.FEWEST_ANOMALIES)
        if first + anomaly.end > unsettled
    ]
    # An event that began earlier may turn out to go on into the new data.
    unsettled = min([unsettled, *(first + anomaly.start for anomaly in found)])
    kept = [row for row in ranking if row["end"] <= unsettled]
    labelled = [
        record
        for row in ranking
        if row["end"] > unsettled and row["label"] is not None
        for record in load_anomalies(transaction, name, row["rank"])
    ]
    fresh = carry_labels(labelled, conversion.anomaly_records(findings, found), True)

    entries = [_Entry(row, row["label"]) for row in kept]
    entries += [_Entry(record["properties"], record["label"]) for record in fresh[: len(found)]]
    entries.sort(key=lambda entry: (not entry.anomaly["significant"], -entry.anomaly["score"]))
    needed = [
        rank
        for rank, entry in enumerate(entries, 1)
        if entry.anomaly["significant"] or entry.label is not None
    ]
    lowest = max([conversion.FEWEST_ANOMALIES, *needed])
    old_ranks = [row["rank"] for row in kept]
    for rank, entry in enumerate(entries, 1):
        entry.anomaly["rank"] = rank if rank <= lowest else None

    ranks: list[int | None] = [None] * len(ranking)
    for old, row in zip(old_ranks, kept, strict=True):
        ranks[old - 1] = row["rank"]
    transaction.run("internal/rerank", series=name, ranks=ranks)
    worth = [each for each in fresh if each["properties"]["rank"] or each["label"] is not None]
    write_anomalies(transaction, name, worth)
    apply_annotations(transaction, name)
    return sum(entry.anomaly["significant"] for entry in entries)
