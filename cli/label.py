"""Commands for analysts' diagnoses."""

import click

from s2g_graphdb.cli.opening import open_store
from s2g_graphdb.cli.options import COUNT
from s2g_graphdb.cli.output import format_option, print_rows
from s2g_graphdb.cli.terminal import counted, note


@click.command()
@click.argument("name")
@click.argument("rank", type=COUNT)
@click.argument("text", required=False)
@click.option("--remove", is_flag=True, help="Take the anomaly's label off.")
def label(name: str, rank: int, text: str | None, remove: bool) -> None:
    """Record what an anomaly was, to recognise it next time."""
    if remove:
        note(f"Removed {open_store().unlabel(name, rank, text)[0]!r} from {name} #{rank}.")
    elif text is None:
        raise click.UsageError('Give the label, such as "bearing fault", or --remove.')
    else:
        before = open_store().label(name, rank, text)
        instead = f" instead of {before!r}" if before not in (None, text) else ""
        note(f"Labelled {name} #{rank} as {text!r}{instead}.")


@click.command()
@click.argument("name", required=False)
@click.option("--remove", metavar="TEXT", help="Take this label off all anomalies of NAME.")
@format_option
def labels(name: str | None, remove: str | None, output_format: str) -> None:
    """List the labels on record.

    A label without a rank has outlived its anomaly, and is still suggested.
    """
    if remove is None:
        table = open_store().labels(name)
        print_rows(table, output_format)
        if table.empty:
            note("There are no labels. Give one with: s2g label NAME RANK TEXT")
    elif name is None:
        raise click.UsageError("--remove needs the NAME of a series.")
    else:
        removed = open_store().unlabel(name, text=remove)
        note(f"Removed {remove!r} from {counted(len(removed), 'anomaly', 'anomalies')} of {name}.")
