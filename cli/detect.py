"""Commands that judge data without keeping it: detect and watch."""

from pathlib import Path
from typing import Any

import click

from s2g_graphdb.cli.anomaly_output import print_anomalies
from s2g_graphdb.cli.opening import open_store
from s2g_graphdb.cli.options import (
    OUTPUT_FILE,
    method_options,
    query_length_option,
    threshold_option,
    top_option,
)
from s2g_graphdb.cli.output import format_option, plain, print_rows
from s2g_graphdb.cli.reading_options import reading_options
from s2g_graphdb.cli.terminal import note


@click.command()
@click.argument("file")
@top_option
@threshold_option(" [default: chosen for the series]")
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
    threshold: float | None,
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

    from s2g_graphdb import detect as detect_alone
    from s2g_graphdb.reading import read_all

    if against is not None and (fixed := settings.keys() - {"query_length"}):
        raise click.UsageError(f"--against uses the stored graphs. Leave out --{min(fixed)}.")
    settings["threshold"] = threshold
    expected = () if against is None else _channels_of(against)
    recordings = read_all(file, expect=expected, **reading)
    if report and len(recordings) > 1:
        raise click.UsageError("A report shows one series. Ingest these, then run s2g report.")
    tables = []
    for recording in recordings:
        if against is None:
            table = detect_alone(recording, top, scores=scores, report=report, **settings)
        else:
            store = open_store()
            table = store.detect(recording, against, top, scores=scores, report=report, **settings)
        if "series_column" in reading:
            table.insert(0, "series", recording.name or "The input")
        tables.append(table)
    if report:
        note(f"Wrote {report}.")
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

    if "series_column" in reading:
        raise click.UsageError("A stream holds one series. Leave out --series-column.")
    channels = _channels_of(name)

    def pieces() -> Any:
        try:
            for piece in read_stream(
                file, follow=follow and file != "-", expect=channels, **reading
            ):
                yield piece
                sys.stdout.flush()
        except KeyboardInterrupt:
            return

    rows = open_store().watch(name, pieces(), query_length, scores=scores)
    note(f"Watching. A result comes at most {rows.delay:,} points after its last row.")
    for row in rows:
        row.pop("shape", None)
        sys.stdout.write(json.dumps(plain(row)) + "\n")
    sys.stdout.flush()


def _channels_of(name: str) -> tuple[str, ...]:
    return tuple(open_store().show(name)["channels"][0])
