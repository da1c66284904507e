"""The command that runs Cypher."""

import sys
from collections.abc import Mapping
from typing import Any

import click

from s2g_graphdb.cli.opening import open_store
from s2g_graphdb.cli.output import format_option, print_rows
from s2g_graphdb.cli.terminal import note

_TEXT_PARAMETERS = {"tag", "series", "baseline", "other", "since"}
"""Parameters that are text even where their example is null."""

parameter_option = click.option(
    "-p",
    "--param",
    "pairs",
    metavar="KEY=VALUE",
    multiple=True,
    help="A parameter; can be repeated. VALUE is JSON, or else text.",
)


@click.command()
@click.argument("cypher", required=False)
@click.option("--saved", metavar="NAME", help="Run a query of the library.")
@click.option("--list", "listing", is_flag=True, help="List the library.")
@parameter_option
@click.option("--write", is_flag=True, help="Allow the query to change the database.")
@format_option
def query(
    cypher: str | None,
    saved: str | None,
    listing: bool,
    pairs: tuple[str, ...],
    write: bool,
    output_format: str,
) -> None:
    """Run Cypher, your own or a saved query.

    CYPHER may be - for standard input. A query is read-only without --write.
    """
    from s2g_graphdb import PatternStore

    if (cypher is not None) + (saved is not None) + listing != 1:
        raise click.UsageError("Give one of: a query, --saved NAME, or --list.")
    if listing:
        rows = [
            {key: each[key] for key in ("name", "purpose", "parameters")}
            for each in PatternStore.saved_queries()
        ]
        print_rows(rows, output_format)
        return
    if saved is not None:
        parameters = parameters_of(pairs, PatternStore.saved_queries(saved)[0]["parameters"])
        table = open_store().saved(saved, parameters)
    else:
        text = sys.stdin.read() if cypher == "-" else cypher or ""
        parameters = parameters_of(pairs, {})
        table = open_store().query(text, parameters, write=write)
    print_rows(table, output_format)
    if changes := table.attrs.get("changes"):
        note(", ".join(f"{key.replace('_', ' ')}: {count}" for key, count in changes.items()))
    elif table.empty and output_format == "table":
        note("No rows.")


def parameters_of(pairs: tuple[str, ...], example: Mapping[str, Any]) -> dict[str, Any]:
    import json

    # Where a saved query expects text, a series called 805 stays text.
    texts = {key for key, value in example.items() if isinstance(value, str)}
    texts |= example.keys() & _TEXT_PARAMETERS
    parameters = {}
    for pair in pairs:
        key, equals, text = pair.partition("=")
        if not key or not equals:
            raise click.BadParameter(f"{pair!r} is not KEY=VALUE.", param_hint="-p")
        try:
            value = json.loads(text, parse_constant=str)
        except ValueError:
            value = text
        parameters[key] = text if key in texts and not isinstance(value, str) else value
    return parameters
