"""Commands on what the store holds: list, show, delete and db check."""

import click

from s2g_graphdb.cli.anomaly_output import clock
from s2g_graphdb.cli.opening import open_store
from s2g_graphdb.cli.output import format_option, print_rows
from s2g_graphdb.cli.states import print_states
from s2g_graphdb.cli.terminal import counted, harmless, note


@click.command("list")
@click.option("--tag", help="Only the series with this tag.")
@format_option
def list_series(tag: str | None, output_format: str) -> None:
    """List the stored series."""
    table = open_store().list(tag)
    if output_format == "table" and table["cluster"].isna().all():
        table = table.drop(columns="cluster")
    print_rows(table, output_format)
    if table.empty:
        note("No series has this tag." if tag else "The store is empty. Try: s2g ingest FILE")


@click.command()
@click.argument("name")
@format_option
def show(name: str, output_format: str) -> None:
    """Describe a stored series, its graphs and its states."""
    table = open_store().show(name)
    if output_format != "table":
        print_rows(table, output_format)
        return
    series = table.to_dict("records")[0]
    graphs, states = series.pop("graphs"), series.pop("states")
    for key, value in series.items():
        if key.endswith("_time"):
            value = clock(value)
        if value not in (None, []):
            text = ", ".join(value) if isinstance(value, list) else str(value)
            click.echo(f"{key.replace('_', ' '):14} {harmless(text)}")
    click.echo()
    print_rows(graphs, output_format)
    if states:
        click.echo()
        print_states(states)


@click.command()
@click.argument("names", metavar="NAME...", nargs=-1, required=True)
def delete(names: tuple[str, ...]) -> None:
    """Remove series, with their graphs and labels."""
    store = open_store()
    for name in names:
        # A misspelt name stops this before anything is removed.
        store.show(name)
    for name in dict.fromkeys(names):
        labels = store.delete(name)
        note(f"Deleted {name}" + (f" and its {counted(labels, 'label')}." if labels else "."))


@click.command()
@click.option("--deep", is_flag=True, help="Also walk all stored values again.")
@format_option
def check(deep: bool, output_format: str) -> None:
    """Verify that every series is whole and nothing is orphaned."""
    store = open_store()
    problems = store.check(deep)
    print_rows(problems, output_format)
    if not problems.empty:
        raise click.ClickException(
            f"The store has {counted(len(problems), 'problem')}. Mend a series with s2g refit, "
            "or ingest or import it again with --replace."
        )
    note(f"The store is sound: {counted(len(store.list()), 'series', 'series')} checked.")
