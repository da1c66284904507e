"""Anomalies on standard output. A table is for reading, so it folds some columns together."""

from typing import Any

from s2g_graphdb.cli.output import print_rows, print_table_with_remarks, sparkline
from s2g_graphdb.cli.terminal import note

Row = dict[str, Any]


def print_anomalies(table: Any, output_format: str, top: int | None = None) -> None:
    """Print a DataFrame of anomalies, and say what it means if there are none."""
    if output_format == "table":
        print_readable(table.to_dict("records"), table.attrs.get("channels", 1) > 1)
    else:
        print_rows(table.drop(columns="shape"), output_format)
    if table.empty and top is None:
        note("No anomaly passes the threshold. See the most unusual stretches with --top 5.")
    elif table.empty:
        note("No anomaly: nothing in this series stands out at all.")


def print_readable(rows: list[Row], channels: bool = False, for_screen: bool = False) -> None:
    print_table_with_remarks(_readable(rows, channels), "why", for_screen)


def _readable(rows: list[Row], channels: bool) -> list[Row]:
    """Turn anomalies into the rows of a table for people, leaving out columns that are empty."""
    all_pass = all(row.get("significant", True) for row in rows)
    shown = [
        {
            "count": row.get("count"),
            "series": row.get("series"),
            "rank": row["rank"],
            "closeness": None if "suggested" in row else row.get("closeness"),
            "start": row["start"],
            "end": row["end"],
            "peak": row.get("peak"),
            "score": row.get("score"),
            "passes": None if all_pass else row.get("significant"),
            "from": clock(row.get("start_time")),
            "to": clock(row.get("end_time")),
            "part": row.get("part"),
            "part_start": row.get("part_start"),
            "channels": few(row.get("channels")) if channels else None,
            "shape": sparkline(row["shape"]),
            "label": label_text(row),
            "why": row.get("why"),
        }
        for row in rows
    ]
    used = {key for row in shown for key, value in row.items() if value is not None}
    return [{key: value for key, value in row.items() if key in used} for row in shown]


def few(names: list[str] | None, most: int = 2) -> list[str] | None:
    """Shorten a list of names to the first `most` and a count of the rest, such as "+3"."""
    if names is None or len(names) <= most + 1:
        return names
    return [*names[:most], f"+{len(names) - most}"]


def label_text(row: Row) -> str | None:
    """Format a row's label. A suggested one gets a question mark, its source and closeness."""
    if row.get("label_series") is None:
        return row.get("label")
    start = "" if row.get("label_start") is None else f" at row {row['label_start']}"
    rank = f" #{row['label_rank']}" if row["label_rank"] else start
    return f"{row['label']}? (like {row['label_series']}{rank}, {row['closeness']:.2f})"


def clock(time: Any) -> str | None:
    # NaT is the one time that differs from itself.
    return None if time is None or time != time else time.isoformat(" ")
