"""Commands that ask across series: compare, similar and cluster."""

from pathlib import Path
from typing import Any

import click

from s2g_graphdb.cli.anomaly_output import clock, few, print_readable
from s2g_graphdb.cli.opening import open_store
from s2g_graphdb.cli.options import COUNT, OUTPUT_FILE, stretch_options, theta_option
from s2g_graphdb.cli.output import format_option, print_rows, print_table_with_remarks
from s2g_graphdb.cli.terminal import counted, harmless, heading, note

# Each table of a comparison shows only this many rows, so that the summary stays short.
_COMPARISON_ROWS = 5
# The closing note of `cluster` names this many odd ones out, and counts the rest.
_NAMED_OUTLIERS = 20


@click.command()
@click.argument("names", metavar="[A [B]]", nargs=-1)
@click.option("--tag", help="Compare all series with this tag, each with each.")
@stretch_options
@theta_option
@click.option(
    "--report",
    type=OUTPUT_FILE,
    is_flag=False,
    flag_value="report.html",
    help="Also draw both walks on one graph.  [default file: report.html]",
)
@format_option
def compare(
    names: tuple[str, ...],
    tag: str | None,
    stretch: dict[str, str],
    theta: float | None,
    report: Path | None,
    output_format: str,
) -> None:
    """Walk series B over the graph of series A, and say what differs.

    With one series and --from and --to, hold that stretch against the rest of the series.
    """
    wanted = 0 if tag is not None else 1 if stretch else 2
    if len(names) != wanted or (tag is not None and (report or stretch)):
        raise click.UsageError("Give two series, one series with --from and --to, or --tag alone.")
    store = open_store()
    if tag is not None:
        _print_matrix(store.compare_group(tag, theta), output_format)
        return
    table = store.compare(names[0], None if stretch else names[1], theta, report=report, **stretch)
    if output_format == "table":
        (_print_stretch if stretch else _print_comparison)(table.to_dict("records")[0])
    else:
        print_rows(table, output_format)
    if report:
        note(f"Wrote {report}.")


@click.command()
@click.argument("name")
@click.argument("rank", type=COUNT, required=False)
@click.option("--top", type=COUNT, default=10, metavar="K", show_default=True, help="How many.")
@stretch_options
@click.option("--tag", metavar="T", help="Search for the stretch only in the series with this tag.")
@format_option
def similar(
    name: str,
    rank: int | None,
    top: int,
    stretch: dict[str, str],
    tag: str | None,
    output_format: str,
) -> None:
    """Find the series, anomalies or stretches most like this one.

    With RANK it looks among the anomalies, and with --from and --to in all stored values.
    Closeness runs from 0 to 1, and ignores a series' offset and scale.
    """
    table = open_store().similar(name, rank, top, tag=tag, **stretch)
    if (rank is not None or stretch) and output_format == "table":
        print_readable(table.to_dict("records"))
    else:
        print_rows(table.drop(columns="shape", errors="ignore"), output_format)
    if table.empty:
        note("The store holds nothing else to compare with.")


@click.command()
@click.option("--tag", help="Only the series with this tag.")
@click.option("--groups", type=COUNT, metavar="N", help="How many.  [default: as many as found]")
@format_option
def cluster(tag: str | None, groups: int | None, output_format: str) -> None:
    """Group the series by likeness, and name the odd ones out.

    Each series keeps its group as the property `cluster`; 0 marks an odd one out.
    """
    table = open_store().cluster(tag, groups)
    print_rows(table, output_format)
    odd = ", ".join(few(table["series"][table["odd"]].tolist(), _NAMED_OUTLIERS) or ["none"])
    note(f"{counted(table['cluster'].max(), 'group')}. Odd ones out: {odd}.")


def _print_matrix(pairs: Any, output_format: str) -> None:
    if output_format == "table":
        note("The similarity of each column's series, walked over each row's graph.")
        pairs = pairs.pivot(index="baseline", columns="series", values="similarity")
        pairs = pairs.reset_index(names="graph of", allow_duplicates=True)
    print_rows(pairs, output_format)


def _print_comparison(found: dict[str, Any]) -> None:
    baseline, series = found["baseline"], found["series"]
    heading(f"{series} on the graph of {baseline}: similarity {found['similarity']:.3f}")
    _print_shares(found, baseline)
    _print_section(f"New behaviour in {series}", found["new_behaviour"])
    _print_section(f"Transitions only in {series}", found["only_in_series"], "baseline_weight")
    _print_section(f"Transitions only in {baseline}", found["only_in_baseline"], "weight", "first")
    _print_section("Most changed in share", found["most_changed"][:_COMPARISON_ROWS], "first")


def _print_stretch(found: dict[str, Any]) -> None:
    def shift(row: dict[str, Any]) -> float:
        """Return how far a channel's range has moved, in widths of its range in the rest."""
        if row["low"] is None or row["rest_low"] is None:
            return 0.0
        moved = max(abs(row[key] - row[f"rest_{key}"]) for key in ("low", "median", "high"))
        return float(moved / ((row["rest_high"] - row["rest_low"]) or moved or 1))

    heading(f"Rows {found['start']:,} to {found['end']:,} of {found['series']} against the rest")
    _print_shares(found, "the rest")
    _print_section("New behaviour", found["new_behaviour"])
    channels = sorted(found["channels"], key=shift, reverse=True)
    _print_section("Values, with the 5th and 95th percentiles as low and high", channels)


def _print_shares(found: dict[str, Any], baseline: str) -> None:
    click.echo(
        harmless(
            f"{found['normal_share']:.1%} of its walk is normal at θ = {found['theta']:.15g}, and "
            f"{found['unusual_share']:.1%} of its points are anomalous for {baseline}."
        )
    )
    if known := found["known_anomalies"]:
        click.echo(harmless(f"{known:,} of its anomalies are not new: {baseline} has their like."))


def _print_section(title: str, rows: list[dict[str, Any]], *hidden: str) -> None:
    click.echo()
    more = f", the first {_COMPARISON_ROWS} of {len(rows):,}" if rows[_COMPARISON_ROWS:] else ""
    heading(f"{title}{more}" if rows else f"{title}: none")
    columns = [key for key in (rows or [{}])[0] if key not in (*hidden, "walked_by")]
    shown = [
        {key: clock(row[key]) if key.endswith("_time") else row[key] for key in columns}
        for row in ({**dict.fromkeys(columns), **row} for row in rows[:_COMPARISON_ROWS])
    ]
    print_table_with_remarks(shown, "why")
