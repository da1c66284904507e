"""Commands that make a long list short: incidents, kinds, mute and mutes."""

import shlex

import click

from s2g_graphdb.cli.anomaly_output import clock, few, print_readable
from s2g_graphdb.cli.opening import open_store
from s2g_graphdb.cli.options import COUNT, since_option, stretch_options, tag_option
from s2g_graphdb.cli.output import format_option, print_rows, print_table_with_remarks
from s2g_graphdb.cli.terminal import counted, note

# A table of incidents or kinds fits on one screen. CSV and JSON have all rows.
_TRIAGE_TABLE_ROWS = 20


@click.command()
@tag_option
@since_option
@format_option
def incidents(tag: str | None, since: str | None, output_format: str) -> None:
    """List anomalies that begin together across series, as one row each.

    Those with the most series come first. Each is headed by its worst anomaly, and names the other
    series in the order in which they began. A table holds twenty; CSV and JSON have all.
    """
    table = open_store().incidents(tag, since)
    if output_format == "table":
        rows = [
            {
                "incident": row["incident"],
                "from": clock(row["start_time"]),
                "to": clock(row["end_time"]),
                "score": row["score"],
                "worst": row["worst"],
                "with": few([name for name in row["series"] if name != row["worst"]]),
                "why": row["why"],
            }
            for row in table.head(_TRIAGE_TABLE_ROWS).to_dict("records")
        ]
        print_table_with_remarks(rows, "why")
    else:
        print_rows(table, output_format)
    shared = sum(len(series) > 1 for series in table["series"])
    more = len(table) > _TRIAGE_TABLE_ROWS and output_format == "table"
    note(
        f"{counted(len(table), 'incident')}, {shared:,} of them in several series."
        + " See all with --format csv." * more
    )


@click.command()
@click.argument("name", required=False)
@tag_option
@format_option
def kinds(name: str | None, tag: str | None, output_format: str) -> None:
    """Group the anomalies of a series, or of all, into kinds.

    Each row is an example, and counts the anomalies that are like it. Label the example, and its
    label is suggested for the others.
    """
    table = open_store().kinds(name, tag)
    recurring = table[table["count"] > 1] if len(table) else table
    if output_format == "table":
        shown = (recurring if len(recurring) else table).head(_TRIAGE_TABLE_ROWS)
        print_readable(shown.to_dict("records"))
    else:
        print_rows(table.drop(columns="shape"), output_format)
    if table.empty:
        note("No anomaly is listed, so there are no kinds.")
        return
    total, named = int(table["count"].sum()), recurring.head(5).to_dict("records")
    parts = [f"{k['count']:,} like {'' if name else k['series'] + ' '}#{k['rank']}" for k in named]
    if others := total - sum(kind["count"] for kind in named):
        parts.append(counted(others, "other") if named else "none like another")
    note(f"{counted(total, 'anomaly', 'anomalies')}: {', '.join(parts)}.")
    if example := next((kind for kind in named if kind["label"] is None), None):
        note(f"Name a kind with: s2g label {shlex.quote(example['series'])} {example['rank']} TEXT")


@click.command()
@click.argument("name", required=False)
@click.argument("rank", type=COUNT, required=False)
@stretch_options
@click.option("--tag", metavar="T", help="Mute the stretch in every series with this tag.")
@click.option("--remove", is_flag=True, help="Unmute. With NAME alone, remove all of its mutes.")
def mute(
    name: str | None, rank: int | None, stretch: dict[str, str], tag: str | None, remove: bool
) -> None:
    """Leave an anomaly and its look-alikes, or a stretch, out of lists.

    It holds for alerts and for data to come, but a much larger event is not a look-alike. A
    stretch may lie in the future, as planned maintenance does.
    """
    if (name is None) == (tag is None) or (tag is not None and not stretch):
        raise click.UsageError("Give the NAME of a series, or --tag with --from and --to.")
    store = open_store()
    change = store.unmute if remove else store.mute
    count = change(name, rank, tag=tag, **stretch)
    where, many = name or f"the tag {tag}", counted(count, "anomaly", "anomalies")
    if remove:
        note(f"Unmuted {many} of {where}.")
    else:
        what = f"{stretch['start']} to {stretch['end']}" if stretch else f"#{rank} and its like"
        note(f"Muted {what} in {where}, which hides {many} now. Undo it with --remove.")


@click.command()
@click.argument("name", required=False)
@format_option
def mutes(name: str | None, output_format: str) -> None:
    """List the mutes on record."""
    table = open_store().mutes(name)
    print_rows(table, output_format)
    if table.empty:
        note("There are no mutes. Add one with: s2g mute NAME RANK")
