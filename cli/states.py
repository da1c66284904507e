"""The command that says what a series normally does, and when."""

from typing import Any

import click

from s2g_graphdb.cli.anomaly_output import clock
from s2g_graphdb.cli.opening import open_store
from s2g_graphdb.cli.output import format_option, print_rows, print_table_with_remarks, sparkline
from s2g_graphdb.cli.terminal import note


@click.command()
@click.argument("name")
@click.option(
    "--name",
    "names",
    type=(str, str),
    multiple=True,
    metavar="STATE TEXT",
    help="Give a state a name, as in --name A idle.",
)
@format_option
def states(name: str, names: tuple[tuple[str, str], ...], output_format: str) -> None:
    """List what a series normally does, and when.

    A table shows each state with its typical stretch, the motif, and then the episodes in which
    they hold. CSV and JSON have a row for each episode.
    """
    store = open_store()
    for state, text in names:
        store.name_state(name, state, text)
        note(f"Named state {state!r} of {name} {text!r}.")
    table = store.states(name)
    if output_format != "table":
        print_rows(table, output_format)
        return
    print_states(table.attrs["states"])
    click.echo()
    print_rows([_readable(row) for row in table.to_dict("records")], output_format)


def print_states(rows: list[dict[str, Any]]) -> None:
    shown = [
        {
            "state": row["state"],
            "share": f"{row['share']:.0%}",
            "episodes": row["episodes"],
            "motif": f"{row['motif_start']} to {row['motif_end']}",
            "shape": sparkline(row["shape"]),
            "sentence": row["sentence"],
        }
        for row in rows
    ]
    print_table_with_remarks(shown, "sentence")


def _readable(row: dict[str, Any]) -> dict[str, Any]:
    times = {"from": clock(row["start_time"]), "to": clock(row["end_time"])}
    return {key: row[key] for key in ("start", "end", "state")} | (times if times["from"] else {})
