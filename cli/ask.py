"""Commands that ask of one series."""

import click

from s2g_graphdb.cli.anomaly_output import print_anomalies
from s2g_graphdb.cli.opening import open_store
from s2g_graphdb.cli.options import (
    COUNT,
    query_length_option,
    theta_option,
    threshold_option,
    top_option,
)
from s2g_graphdb.cli.output import format_option, print_rows


@click.command()
@click.argument("name")
@top_option
@threshold_option("Nothing stored changes.  [default: the series' own]")
@query_length_option
@format_option
def anomalies(
    name: str,
    top: int | None,
    threshold: float | None,
    query_length: int | str | None,
    output_format: str,
) -> None:
    """List a series' anomalies, the worst first.

    Positions count data rows from 0, and end is exclusive. A label with a question mark is
    suggested by a close match.
    """
    print_anomalies(open_store().anomalies(name, top, query_length, threshold), output_format, top)


@click.command()
@click.argument("name")
@theta_option
@click.option("--anomalous", is_flag=True, help="The θ-anomaly subgraph: all other transitions.")
@format_option
def normality(name: str, theta: float | None, anomalous: bool, output_format: str) -> None:
    """List the transitions that are normal at a level θ.

    These are the ones of the primary graph whose weight × (source's degree − 1) is at least θ.
    """
    print_rows(open_store().normality(name, theta, anomalous), output_format)


@click.command()
@click.argument("name")
@click.argument("rank", type=COUNT)
@theta_option
@query_length_option
@format_option
def path(
    name: str, rank: int, theta: float | None, query_length: int | str | None, output_format: str
) -> None:
    """Walk an anomaly through the graph that raised it."""
    steps = open_store().path(name, rank, theta, query_length)
    if output_format == "table":
        steps["rare"] = ["◀ rare" if rare else "" for rare in steps["rare"]]
    print_rows(steps, output_format)


@click.command()
@click.argument("name")
@query_length_option
@format_option
def scores(name: str, query_length: int | str | None, output_format: str) -> None:
    """Print the score of every row of a series."""
    print_rows(open_store().scores(name, query_length), output_format)
