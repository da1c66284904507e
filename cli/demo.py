"""A first look, on generated machines or on the user's own file."""

from __future__ import annotations

import shlex
from typing import TYPE_CHECKING, Any

import click

from s2g_graphdb.cli.anomaly_output import print_anomalies, print_readable
from s2g_graphdb.cli.opening import open_store, read_one
from s2g_graphdb.cli.output import print_rows
from s2g_graphdb.cli.reading_options import reading_options
from s2g_graphdb.cli.terminal import harmless, heading

if TYPE_CHECKING:
    from s2g_graphdb import PatternStore

_DEMO_TAG = "demo"
_HEALTHY, _FAILING, _THIRD = "demo-healthy", "demo-failing", "demo-third"
_DEMO_FAULTS: dict[str, dict[int, str]] = {
    _HEALTHY: {},
    _FAILING: {4_200: "bearing rattle", 9_000: "stuck sensor"},
    _THIRD: {2_500: "overspeed", 9_050: "bearing rattle"},
}
_DIAGNOSIS = "bearing fault"


@click.command()
@click.argument("file", required=False)
@reading_options
def demo(file: str | None, reading: dict[str, Any]) -> None:
    """See what it does, on generated machines or on your FILE.

    The series are stored under names that begin with demo-, with the tag demo.
    """
    from s2g_graphdb.progress import without_notes

    if file is None:
        store = open_store()
        with without_notes():
            _show_generated_machines(store)
    else:
        _show_own_file(read_one(file, reading))


def _show_generated_machines(store: PatternStore) -> None:
    import pandas as pd

    from s2g_graphdb.synthetic import machine

    _make_room(store, list(_DEMO_FAULTS))

    def ingest(name: str) -> Any:
        values = machine(list(_DEMO_FAULTS).index(name), 12_000, _DEMO_FAULTS[name])
        times = pd.date_range("2026-03-01", periods=len(values), freq="min")
        return store.ingest(name, pd.Series(values, times, name="vibration"), tags=_DEMO_TAG)

    def anomalies(name: str) -> Any:
        table = store.anomalies(name)
        print_readable(table.drop(columns=["peak", "end_time"]).to_dict("records"), for_screen=True)
        return table

    healthy = ingest(_HEALTHY)
    _step(f"1. A healthy machine becomes a graph in Neo4j: {_HEALTHY}")
    click.echo(
        f"{healthy['length']:,} points, {healthy['patterns']} patterns, "
        f"{healthy['transitions']} transitions, {healthy['anomalies']} anomalies"
    )
    ingest(_FAILING)
    _step(f"2. A failing one walks rare paths: s2g anomalies {_FAILING}")
    found = anomalies(_FAILING)
    # The analyst knows when the bearing was heard to rattle.
    rank = int(found["rank"][(found["start"] - min(_DEMO_FAULTS[_FAILING])).abs().idxmin()])
    store.label(_FAILING, rank, _DIAGNOSIS)
    _step(f'3. An analyst records the cause: s2g label {_FAILING} {rank} "{_DIAGNOSIS}"')
    ingest(_THIRD)
    _step(f"4. On a third machine, that fault is recognised: s2g anomalies {_THIRD}")
    anomalies(_THIRD)
    for name in (_FAILING, _THIRD):
        store.compare(_HEALTHY, name)
    _step(f"5. Cypher asks across them: s2g query --saved drift -p baseline={_HEALTHY}")
    print_rows(store.saved("drift", {"baseline": _HEALTHY}).drop(columns="start_time"), "table")
    _print_next_steps(_THIRD, list(_DEMO_FAULTS))


def _show_own_file(recording: Any) -> None:
    store, name = open_store(), f"demo-{recording.name or 'input'}"
    _make_room(store, [name], replacing=True)
    stored = store.ingest(name, recording, tags=_DEMO_TAG, replace=True)
    _step(f"1. Your recording is now a graph in Neo4j: {name}")
    click.echo(
        f"{stored['length']:,} points, {stored['patterns']} patterns, "
        f"{stored['transitions']} transitions, {stored['anomalies']} anomalies"
    )
    _step(f"2. Its most unusual stretches: s2g anomalies {shlex.quote(name)} --top 5")
    print_anomalies(store.anomalies(name, 5), "table", 5)
    _step(f"3. Its rarest transitions: s2g query --saved rarest_transitions -p series={name}")
    print_rows(store.saved("rarest_transitions", {"series": name, "top": 5}), "table")
    _print_next_steps(name, [name])


def _make_room(store: PatternStore, names: list[str], replacing: bool = False) -> None:
    """Clear away an earlier demo, but never a user's own series of such a name."""
    stored = store.list()
    stored = stored[stored["series"].isin(names)]
    for name, tags in zip(stored["series"], stored["tags"], strict=True):
        if _DEMO_TAG not in tags:
            raise click.ClickException(
                harmless(
                    f"You have a series named {name!r}, which the demo needs. Delete it first."
                )
            )
    for name in () if replacing else stored["series"]:
        store.delete(name)


def _step(title: str) -> None:
    click.echo()
    heading(title)


def _print_next_steps(name: str, names: list[str]) -> None:
    click.echo()
    click.echo(harmless(f"To look:  s2g report {shlex.quote(name)}, or s2g db browser"))
    click.echo(harmless(f"To tidy:  s2g delete {shlex.join(names)}; s2g db stop"))
