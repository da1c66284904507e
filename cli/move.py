"""Commands that move series between stores: export and import."""

from pathlib import Path

import click

from s2g_graphdb.cli.opening import open_store
from s2g_graphdb.cli.options import OUTPUT_FILE
from s2g_graphdb.cli.output import format_option, print_rows
from s2g_graphdb.cli.terminal import note


@click.command()
@click.argument("names", metavar="[NAME]...", nargs=-1)
@click.option("-o", "--output", type=OUTPUT_FILE, required=True, help="The file to write.")
def export(names: tuple[str, ...], output: Path) -> None:
    """Write series to a file: a backup, or GraphML.

    With no NAME, all series are written. A file ending in .graphml gets their primary graphs. Any
    other, such as backup.s2g, gets their values, graphs, anomalies and labels, for s2g import.
    """
    open_store().export(names or None, output)
    note(f"Wrote {output}.")


@click.command("import")
@click.argument("file", type=click.Path(path_type=Path))
@click.option("--name", help="Another name for the file's one series.")
@click.option("--replace", is_flag=True, help="Overwrite series of the same names.")
@format_option
def import_series(file: Path, name: str | None, replace: bool, output_format: str) -> None:
    """Store the series of an export."""
    print_rows(open_store().import_(file, replace=replace, name=name), output_format)
