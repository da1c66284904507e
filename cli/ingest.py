"""Commands that put values into the store: ingest, append and refit."""

import os
from collections import Counter
from glob import glob
from pathlib import Path
from typing import Any

import click

from s2g_graphdb.cli.anomaly_output import label_text, print_anomalies
from s2g_graphdb.cli.opening import open_store, read_one
from s2g_graphdb.cli.options import COUNT, method_options, threshold_option
from s2g_graphdb.cli.output import format_option, print_rows
from s2g_graphdb.cli.reading_options import reading_options
from s2g_graphdb.cli.terminal import counted, note

Row = dict[str, Any]

_SHOWN_ANOMALIES = 5
_SUMMARY_COLUMNS = ("series", "status", "length", "window", "patterns", "transitions", "anomalies")


@click.command()
@click.argument("files", metavar="[FILE]...", nargs=-1)
@click.option("--prometheus", metavar="URL", help="Read from this Prometheus instead, by --query.")
@click.option("--sql", metavar="URL", help="Read from this SQLAlchemy URL instead, by --query.")
@click.option("--query", metavar="Q", help="PromQL, or a SELECT.")
@click.option(
    "--since",
    metavar="WHEN",
    help="From this time on, or this long ago.  [Prometheus' default: 14d]",
)
@click.option("--step", metavar="DURATION", help="Between Prometheus' points.  [default: 1m]")
@click.option("--name", help="Name of the series.  [default: the file's]")
@click.option("--tag", "tags", multiple=True, help="A group to put it in; can be repeated.")
@click.option("--replace", is_flag=True, help="Overwrite a series of that name. Its labels stay.")
@click.option("--merge", is_flag=True, help="Build one series, --name, from all the files.")
@click.option(
    "--workers", type=COUNT, metavar="N", help="Files to work on at once.  [default: cores + 1]"
)
@click.option("--scheduler", metavar="ADDRESS", help="Do the work on this Dask cluster.")
@threshold_option("It is stored.  [default: chosen for the series]")
@method_options
@reading_options
@format_option
def ingest(
    files: tuple[str, ...],
    prometheus: str | None,
    sql: str | None,
    query: str | None,
    since: str | None,
    step: str | None,
    name: str | None,
    tags: tuple[str, ...],
    replace: bool,
    merge: bool,
    workers: int | None,
    scheduler: str | None,
    threshold: float | None,
    settings: dict[str, Any],
    reading: dict[str, Any],
    output_format: str,
) -> None:
    """Build the graphs of files, folders or a query, and store them.

    FILE may be - for standard input. Among several files, one that fails does not stop the rest,
    and one that is stored and unchanged is skipped. Series from a server remember it, for s2g
    monitor.
    """
    settings["threshold"] = threshold
    if bool(files) + (prometheus is not None) + (sql is not None) != 1:
        raise click.UsageError("Give one of: FILE, --prometheus URL, or --sql URL.")
    if files and (query or since or step):
        raise click.UsageError("--query, --since and --step go with --prometheus or --sql.")
    if not files:
        if not query or merge or scheduler or workers or (reading if prometheus else step):
            raise click.UsageError(
                "A server takes --query and --since; Prometheus also --step, and SQL the options "
                "for columns. Give --query, and none of the others."
            )
        store, common = open_store(), {"name": name, "tags": tags, "replace": replace, **settings}
        if prometheus is not None:
            table = store.ingest_prometheus(
                prometheus, query, since=since, step=step or "1m", **common
            )
        else:
            table = store.ingest_sql(sql or "", query, since=since, reading=reading, **common)
        _print_fleet(table.to_dict("records"), output_format)
        return
    if os.name == "nt":  # its shells leave wildcards to the program
        files = tuple(path for file in files for path in sorted(glob(file)) or [file])  # noqa: PTH207
    several = len(files) > 1 or Path(files[0]).is_dir()
    if merge and (name is None or scheduler):
        raise click.UsageError("--merge makes one series here. Give --name, and no --scheduler.")
    if name is not None and several and not merge:
        raise click.UsageError("--name names one series. Give one file, or add --merge.")
    if "-" in files and (several or scheduler):
        raise click.UsageError("Standard input must be the only source, without --scheduler.")

    if merge or not (several or scheduler or "series_column" in reading):
        from s2g_graphdb.reading import read_all
        from s2g_graphdb.reading.named_files import named_files, series_names

        paths = [file.path for file in named_files(files)] if several else files
        recordings = [each for path in paths for each in read_all(path, **reading)]
        name = series_names(recordings, name, split=False)[0]
        stored = open_store().merge(name, recordings, tags=tags, replace=replace, **settings)
        _print_stored(stored, output_format)
        return
    table = open_store().ingest_files(
        files,
        name=name,
        tags=tags,
        replace=replace,
        workers=workers,
        scheduler=scheduler,
        reading=reading,
        **settings,
    )
    _print_fleet(table.to_dict("records"), output_format)


@click.command()
@click.argument("name")
@click.argument("file")
@click.option("--force", is_flag=True, help="Add every row, even one that seems to be stored.")
@reading_options
@format_option
def append(name: str, file: str, force: bool, reading: dict[str, Any], output_format: str) -> None:
    """Extend a stored series with the new rows of a file.

    Weights and anomalies are updated. The embedding and the patterns stay as they are.
    """
    store = open_store()
    recording = read_one(file, reading, expect=store.show(name)["channels"][0])
    print_rows([store.append(name, recording, force=force)], output_format)


@click.command()
@click.argument("name")
@threshold_option("It is stored. The word default goes back to the one chosen.", undoable=True)
@method_options
@format_option
def refit(
    name: str, threshold: float | str | None, settings: dict[str, Any], output_format: str
) -> None:
    """Build a series' graphs again from its stored values.

    Settings that are not given stay as they were. Tags and labels stay too.
    """
    if threshold is not None:
        settings["threshold"] = None if threshold == "default" else threshold
    _print_stored(open_store().refit(name, **settings), output_format)


def _print_stored(row: Row, output_format: str) -> None:
    if output_format != "table":
        print_rows([row], output_format)
        return
    print_rows([{key: row[key] for key in _SUMMARY_COLUMNS}], output_format)
    anomalies = open_store().anomalies(row["series"])
    if not anomalies.empty:
        click.echo()
    print_anomalies(anomalies.head(_SHOWN_ANOMALIES), output_format)
    if len(anomalies) > _SHOWN_ANOMALIES:
        note(f"See all {len(anomalies):,} with: s2g anomalies {row['series']}")


def _print_fleet(rows: list[Row], output_format: str) -> None:
    failed = [row for row in rows if row["status"] == "failed"]
    shown = rows
    if output_format == "table":
        shown = [
            {key: row[key] for key in _SUMMARY_COLUMNS}
            | ({"label": label_text(row)} if row.get("label") else {})
            for row in rows
            if row["status"] != "failed"
        ]
    print_rows(shown, output_format)
    counts = Counter(row["status"] for row in rows)
    note(", ".join(f"{count:,} {status}" for status, count in counts.items()) + ".")
    for row in failed:
        note(f"Failed: {row.get('file', row['series'])}: {row['error']}")
    if failed:
        raise click.ClickException(
            f"{counted(len(failed), 'series', 'series')} could not be stored. "
            "Mend what is listed above and run this again: it skips what is stored."
        )
