"""Commands that judge data without keeping it: detect and watch."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from s2g_graphdb.cli.anomaly_output import print_anomalies
from s2g_graphdb.cli.opening import open_database
from s2g_graphdb.cli.options import OUTPUT_FILE, method_options, query_length_option, top_option
from s2g_graphdb.cli.output import format_option, plain, print_rows
from s2g_graphdb.cli.reading_options import reading_options
from s2g_graphdb.cli.see import write_findings
from s2g_graphdb.cli.terminal import note

if TYPE_CHECKING:
    from s2g_graphdb.findings import Findings
    from s2g_graphdb.store.baseline import Baseline


@click.command()
@click.argument("file")
@top_option
@click.option("--against", metavar="NAME", help="Judge by the graphs of this stored series.")
@click.option("--scores", is_flag=True, help="Print the score of every row instead.")
@click.option(
    "--report",
    type=OUTPUT_FILE,
    is_flag=False,
    flag_value="report.html",
    help="Also write an interactive report.  [default file: report.html]",
)
@method_options
@reading_options
@format_option
def detect(
    file: str,
    top: int | None,
    against: str | None,
    scores: bool,
    report: Path | None,
    settings: dict[str, Any],
    reading: dict[str, Any],
    output_format: str,
) -> None:
    """Find the anomalies in a file, without storing it.

    FILE may be - for standard input. No database is used, unless with --against.
    """
    import pandas as pd

    from s2g_graphdb.findings import Findings
    from s2g_graphdb.graph.settings import Settings
    from s2g_graphdb.reading import read_all
    from s2g_graphdb.series.timeline import Timeline

    if against is not None and (fixed := settings.keys() - {"query_length"}):
        raise click.UsageError(f"--against uses the stored graphs. Leave out --{min(fixed)}.")
    baseline = None if against is None else _baseline(against)
    recordings = read_all(file, expect=baseline.model.channels if baseline else (), **reading)
    if report and len(recordings) > 1:
        raise click.UsageError("A report shows one series. Ingest these, then run s2g report.")
    tables = []
    for recording in recordings:
        name = recording.name or "The input"
        if baseline:
            findings = baseline.findings(recording, settings.get("query_length"))
        else:
            findings = Findings.fit(Timeline.of(recording), Settings(**settings), name)
        tables.append(findings.score_table() if scores else _anomalies(findings, baseline, top))
        if "series_column" in reading:
            tables[-1].insert(0, "series", name)
        if report:
            write_findings(report, name, findings, top, baseline.database if baseline else None)
    table = pd.concat(tables)
    if scores:
        print_rows(table, output_format)
    else:
        print_anomalies(table, output_format, top)


@click.command()
@click.argument("name")
@click.argument("file", default="-")
@click.option(
    "--follow/--no-follow",
    default=True,
    help="Wait for FILE to grow, or stop at its end.  [default: follow]",
)
@click.option("--scores", is_flag=True, help="Print the score of every row instead.")
@query_length_option
@reading_options
def watch(
    name: str,
    file: str,
    follow: bool,
    scores: bool,
    query_length: int | str | None,
    reading: dict[str, Any],
) -> None:
    """Judge live data by a stored series' graphs.

    Reads standard input, or follows FILE from its start as it grows. Prints each anomaly as a
    line of JSON as soon as it is settled. Ctrl-C settles the rest and ends.
    """
    import json
    import sys

    from s2g_graphdb.reading.stream import read_stream
    from s2g_graphdb.store.watching import Watch

    if "series_column" in reading:
        raise click.UsageError("A stream holds one series. Leave out --series-column.")
    baseline = _baseline(name)
    watcher = Watch(baseline, query_length)

    def pieces() -> Any:
        channels = baseline.model.channels
        try:
            for piece in read_stream(
                file, follow=follow and file != "-", expect=channels, **reading
            ):
                yield piece
                sys.stdout.flush()
        except KeyboardInterrupt:
            return

    note(f"Watching. A result comes at most {watcher.delay:,} points after its last row.")
    for row in (watcher.scores if scores else watcher.anomalies)(pieces()):
        row.pop("shape", None)
        sys.stdout.write(json.dumps(plain(row)) + "\n")
    sys.stdout.flush()


def _baseline(name: str) -> Baseline:
    from s2g_graphdb.store.baseline import Baseline

    return Baseline(open_database(), name)


def _anomalies(findings: Findings, baseline: Baseline | None, top: int | None) -> Any:
    from s2g_graphdb.findings import anomaly_row
    from s2g_graphdb.frames import anomaly_frame

    timeline, anomalies = findings.timeline, findings.anomalies(top)
    if baseline:
        return baseline.anomaly_table(findings, anomalies)
    rows = [anomaly_row(timeline, anomaly) for anomaly in anomalies]
    return anomaly_frame(rows, timeline.times is not None, timeline.channels, labelled=False)
