"""The fleet report is one page on many stored series."""

from collections import defaultdict
from pathlib import Path

import numpy as np

from s2g_graphdb import progress
from s2g_graphdb.report import fleet_page
from s2g_graphdb.report.packing import Json
from s2g_graphdb.store.database import Database, Transaction
from s2g_graphdb.store.frames import Row
from s2g_graphdb.store.loading import each_timeline
from s2g_graphdb.workflows.asking.triage import Scope, note_muted

_CLOSE_UPS_PER_GROUP = 6
"""This many members of each incident and kind get a close-up before any other anomaly does."""


def report_group(database: Database, path: Path, tag: str | None) -> None:
    def gather(transaction: Transaction) -> tuple[list[Row], ...]:
        scope = Scope(transaction, tag=tag)
        facts["muted"] = scope.muted()
        sizes = transaction.run("internal/read_sizes", tag=tag)
        return sizes, scope.anomalies(), scope.incidents(), scope.kinds()

    facts: Json = {"title": tag or "All series", "tag": tag}
    sizes, anomalies, incidents, kinds = database.read(gather)
    note_muted(facts["muted"])
    places = {(row["series"], row["rank"]): index for index, row in enumerate(anomalies)}

    def members(rows: list[Row]) -> list[int]:
        # A series may have changed between two of the queries.
        keys = ((row["series"], row["rank"]) for row in rows)
        return list(dict.fromkeys(places[key] for key in keys if key in places))

    groups = {
        "incidents": [
            {"members": members(row["anomalies"]), "score": round(row["score"], 3)}
            | fleet_page.times_of(row)
            for row in incidents
        ],
        "kinds": [{"members": members([row, *row["anomalies"]])} for row in kinds],
    }
    wanted = _close_up_order(groups, len(anomalies))
    series, close_ups = _drawn(database, sizes, anomalies, set(wanted))
    facts |= {"seriesCount": len(sizes), "anomalyCount": len(anomalies)}
    facts |= {"incidentCount": len(incidents), "kindCount": len(kinds)}
    rows = list(map(_content, anomalies))
    shown = [close_ups[index] for index in wanted if index in close_ups]
    fleet_page.write_fleet_page(path, facts, series, rows, groups, shown)


def _close_up_order(groups: dict[str, list[Json]], count: int) -> list[int]:
    """Order anomalies for close-ups: each group's first members, then the rest by score."""
    lists = sorted((row["members"] for rows in groups.values() for row in rows), key=len)[::-1]
    firsts = [own[at] for at in range(_CLOSE_UPS_PER_GROUP) for own in lists if at < len(own)]
    return list(dict.fromkeys([*firsts, *range(count)]))[: fleet_page.MOST_CLOSE_UPS]


def _drawn(
    database: Database, sizes: list[Row], anomalies: list[Row], wanted: set[int]
) -> tuple[list[Json], dict[int, Json]]:
    """Return the series' drawings, the most anomalous first, and the close-ups by anomaly."""
    own = defaultdict(list)
    for index, row in enumerate(anomalies):
        own[row["series"]].append(index)
    series, close_ups = [], {}
    with progress.task("Reading the series", len(sizes)) as advance:
        for name, timeline in each_timeline(database, sizes):
            blamed = [anomalies[index]["channels"][0] for index in own[name][:1]]
            channel = next(c for c in (*blamed, *timeline.channels) if c in timeline.channels)
            series.append(fleet_page.series_content(name, timeline, channel, len(sizes)))
            points = timeline.by_row(np.arange(len(timeline)))
            for index in wanted.intersection(own[name]):
                row = anomalies[index]
                if row["end"] <= len(points) and row["channels"][0] in timeline.channels:
                    start, last = sorted(points[[row["start"], row["end"] - 1]].tolist())
                    close_ups[index] = {"anomaly": index} | fleet_page.close_up(
                        timeline, row["channels"][0], start, last + 1, row["window"]
                    )
            advance(1)
    series.sort(key=lambda each: own[each["name"]][:1] or [len(anomalies)])
    return series, close_ups


def _content(row: Row) -> Json:
    content = {key: row[key] for key in ("series", "rank", "why")} | fleet_page.times_of(row)
    content |= {"rows": [row["start"], row["end"]], "score": round(row["score"], 3)}
    return content | ({key: row[key] for key in ("label", "suggested")} if row["label"] else {})
