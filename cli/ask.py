"""Commands that ask of one series."""

from typing import Any

import click

from s2g_graphdb.cli.anomaly_output import clock, print_anomalies
from s2g_graphdb.cli.opening import open_store
from s2g_graphdb.cli.options import (
    COUNT,
    query_length_option,
    since_option,
    stretch_options,
    tag_option,
    theta_option,
    threshold_option,
    top_option,
)
from s2g_graphdb.cli.output import format_option, print_rows, sparkline
from s2g_graphdb.cli.terminal import harmless, note

# The table for all series fits on one screen, and no single series may fill it.
_FLEET_TABLE_ROWS, _FLEET_ROWS_PER_SERIES = 20, 3


@click.command()
@click.argument("name", required=False)
@tag_option
@since_option
@top_option
@threshold_option("Nothing stored changes.  [default: the series' own]")
@query_length_option
@click.option("--muted", is_flag=True, help="List the muted ones instead.")
@format_option
def anomalies(name: str | None, output_format: str, **choice: Any) -> None:
    """List the anomalies of a series, or of all, the worst first.

    Positions count data rows from 0, and end is exclusive. A label with a question mark is
    suggested by a close match. With no NAME, a table holds the worst three of each series and
    twenty in all, unless you give --top.
    """
    table, top = open_store().anomalies(name, **choice), choice["top"]
    if table.empty and (choice["muted"] or choice["since"] or table.attrs["muted"]):
        print_rows(table.drop(columns="shape"), output_format)
        if choice["muted"]:
            note("No anomaly is muted.")
    elif name is None and top is None and output_format == "table":
        shown = table.groupby("series").head(_FLEET_ROWS_PER_SERIES).head(_FLEET_TABLE_ROWS)
        print_anomalies(shown, output_format)
        if len(shown) < len(table):
            note(
                f"These are {len(shown)} of {len(table):,} anomalies in "
                f"{table['series'].nunique():,} series. See all with --top {len(table)}."
            )
    else:
        print_anomalies(table, output_format, top)


@click.command()
@click.argument("name")
@click.argument("rank", type=COUNT, required=False)
@theta_option
@click.option("--anomalous", is_flag=True, help="The θ-anomaly subgraph: all other transitions.")
@format_option
def normality(
    name: str, rank: int | None, theta: float | None, anomalous: bool, output_format: str
) -> None:
    """List the transitions that are normal at a level θ.

    These are the ones whose weight × (source's degree − 1) is at least θ. With RANK they are
    those of the graph that shows that anomaly, and otherwise of the primary graph.
    """
    print_rows(open_store().normality(name, theta, anomalous, rank=rank), output_format)


@click.command()
@click.argument("name")
@click.argument("rank", type=COUNT, required=False)
@stretch_options
@theta_option
@query_length_option
@format_option
def path(
    name: str,
    rank: int | None,
    stretch: dict[str, str],
    theta: float | None,
    query_length: int | str | None,
    output_format: str,
) -> None:
    """Walk an anomaly through the graph that shows it.

    A stretch is walked through the primary graph. The table folds the steps into runs; CSV and
    JSON have every step.
    """
    import shutil
    import textwrap

    steps = open_store().path(name, rank, theta, query_length, **stretch)
    if output_format != "table":
        print_rows(steps, output_format)
        return
    print_rows([_readable_run(run) for run in steps.attrs["runs"]], output_format)
    width = shutil.get_terminal_size((100, 24)).columns
    click.echo(textwrap.fill(harmless(steps.attrs["summary"]), width))


def _readable_run(run: dict[str, Any]) -> dict[str, Any]:
    rare = "◀ rare" if run["rare"] == run["steps"] else f"◀ {run['rare']} rare"
    return (
        {"start": run["start"], "end": run["end"]}
        | ({"from": clock(run["start_time"])} if run["start_time"] else {})
        | {
            "steps": run["steps"],
            "patterns": f"{run['source']} → {run['target']}",
            "least normal": run["lowest_normality"],
            "shape": sparkline(run["shape"]),
            "": rare if run["rare"] else "",
        }
    )


@click.command()
@click.argument("name")
@query_length_option
@format_option
def scores(name: str, query_length: int | str | None, output_format: str) -> None:
    """Print the score of every row of a series."""
    print_rows(open_store().scores(name, query_length), output_format)
