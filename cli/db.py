"""Commands for the local server."""

from __future__ import annotations

import sys
from typing import TYPE_CHECKING, Any

import click

from s2g_graphdb.cli.opening import open_store
from s2g_graphdb.cli.output import format_option, print_rows
from s2g_graphdb.cli.query import parameter_option, parameters_of
from s2g_graphdb.cli.terminal import harmless, note

if TYPE_CHECKING:
    from s2g_graphdb.server.local import LocalServer


@click.group()
def db() -> None:
    """Start, stop or look into the local Neo4j server.

    It keeps its data under S2G_HOME, and any command that needs it starts it.
    """


@db.command()
def start() -> None:
    """Start the local server, fetching it if need be."""
    click.echo(f"Neo4j is running at {_local_server().start().uri}")


@db.command()
def stop() -> None:
    """Stop the local server. Its data stay."""
    click.echo("Neo4j has stopped." if _local_server().stop() else "Neo4j was not running.")


@db.command()
@format_option
def status(output_format: str) -> None:
    """Say whether the local server runs, and where."""
    from dataclasses import asdict

    facts = asdict(_local_server().status())
    if output_format == "table":
        known = {key: value for key, value in facts.items() if value is not None}
        for key, value in known.items():
            click.echo(harmless(f"{key.replace('_', ' '):15}{value}"))
    else:
        print_rows([facts], output_format)


@db.command()
@click.argument("name", required=False)
@click.option("--saved", metavar="QUERY", help="The saved query to fill in.  [default: graph]")
@parameter_option
@click.option("--no-open", is_flag=True, help="Only print the address.")
def browser(name: str | None, saved: str | None, pairs: tuple[str, ...], no_open: bool) -> None:
    """Open Neo4j Browser on the local server.

    Its editor holds a query that draws the graph of series NAME, or of the first one stored. θ is
    that graph's own unless you give one.
    """
    import webbrowser

    from s2g_graphdb import PatternStore
    from s2g_graphdb.server.browser import browser_address, filled_in
    from s2g_graphdb.server.connection import named_uri

    if named_uri():
        raise click.ClickException(
            "NEO4J_URI names another server, which has a Browser or console of its own. "
            "Unset it to look into the local one."
        )
    (query,) = PatternStore.saved_queries(saved or "graph")
    parameters = parameters_of(pairs, query["parameters"])
    if unknown := parameters.keys() - query["parameters"].keys():
        takes = ", ".join(query["parameters"]) or "none"
        raise click.UsageError(f"That query has no parameter {min(unknown)!r}. It takes: {takes}.")
    parameters = (
        _examples_for_series(query["parameters"], parameters.get("series", name)) | parameters
    )
    if "baseline" in parameters:  # Running it reports a missing series or comparison.
        open_store().saved(query["name"], parameters)
    server = _local_server()
    connection, where = server.start(), server.status()
    address = browser_address(where, filled_in(query["cypher"], parameters))
    click.echo(address)
    # A log or a pipe is no place for a password.
    shown = f" {connection.password}, which is kept" if sys.stderr.isatty() else ""
    note(f"Log in as {connection.username}, with the password{shown} in {where.password_file}")
    note("Then run the query in the editor, with its ▶ button.")
    if not no_open and not webbrowser.open(address):
        note("No web browser could be opened from here. Paste the address into one.")


def _local_server() -> LocalServer:
    from s2g_graphdb.server.connection import named_uri
    from s2g_graphdb.server.local import LocalServer

    if named_uri():
        note("This is about the local server. Other commands use the one at NEO4J_URI.")
    return LocalServer()


def _examples_for_series(examples: dict[str, Any], name: str | None) -> dict[str, Any]:
    """Replace the series and θ among a query's example parameters with those of a stored series."""
    if "series" not in examples or (name is None and examples["series"] is None):
        return examples
    if (name := _stored_name(name)) is None:
        return examples
    graphs = open_store().show(name)["graphs"][0]
    own = {"series": name, "theta": next(graph["theta"] for graph in graphs if graph["primary"])}
    # An example of null means "the graph's own", which suits every series.
    return {key: value and (own.get(key) or value) for key, value in examples.items()} | {
        "series": name
    }


def _stored_name(name: str | None) -> str | None:
    """Check that a named series is stored. With no name, return that of the first stored one."""
    store = open_store()
    names = (store.list() if name is None else store.show(name))["series"].tolist()
    if names:
        return names[0]
    note("The store holds no series yet, so there is nothing to draw. Add some with: s2g demo")
    return None
