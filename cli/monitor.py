"""Commands for series that go on: monitor and sources."""

import signal
import sys
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from threading import Event, current_thread, main_thread
from typing import Any

import click

from s2g_graphdb.cli.opening import open_store
from s2g_graphdb.cli.options import tag_option
from s2g_graphdb.cli.output import format_option, plain, print_rows
from s2g_graphdb.cli.reading_options import reading_options
from s2g_graphdb.cli.terminal import note


@click.command()
@click.argument("name", required=False)
@click.argument("file", required=False)
@tag_option
@click.option(
    "--once", "--no-follow", is_flag=True, help="Do one round, or stop at the end of FILE."
)
@click.option(
    "--notify",
    multiple=True,
    metavar="URL",
    envvar="S2G_NOTIFY",
    help="Also send alerts to this Apprise URL; can be repeated.  [default: S2G_NOTIFY]",
)
@click.option(
    "--every",
    type=click.FloatRange(0, 1e6, min_open=True),
    metavar="SECONDS",
    help="Time between polls.  [default: the series' step, from 1 to 60]",
)
@reading_options
def monitor(
    name: str | None,
    file: str | None,
    tag: str | None,
    once: bool,
    notify: tuple[str, ...],
    every: float | None,
    reading: dict[str, Any],
) -> None:
    """Append new rows, and alert as soon as they are off.

    Polls the source of each series, and prints each alert as a line of JSON. With NAME it follows
    FILE, or reads standard input if FILE is - or the series has no source. Started again, it goes
    on where it stopped.
    """
    import json

    store, pieces = open_store(), None
    if name is not None and (file is not None or store.sources(name).empty):
        from s2g_graphdb.reading.stream import read_stream

        channels, piped = tuple(store.show(name)["channels"][0]), file in (None, "-")
        source: Any = _standard_input() if piped else file
        pieces = read_stream(source, follow=not (once or piped), expect=channels, **reading)
    elif reading:
        raise click.UsageError("A source is read as it was at ingest. Leave out the file options.")
    stop = Event()
    alerts = store.monitor(name, pieces, tag=tag, once=once, notify=notify, every=every, stop=stop)
    with _stop_on_signal(stop), closing(alerts):
        if not once:
            note("Monitoring. Ctrl-C ends it.")
        for alert in alerts:
            sys.stdout.write(json.dumps(plain(alert)) + "\n")
            sys.stdout.flush()


@contextmanager
def _stop_on_signal(stop: Event) -> Iterator[None]:
    """Make SIGINT and SIGTERM set `stop`. Only a second signal raises KeyboardInterrupt.

    An exception in the middle of a write would lose rows.
    """

    def handle(*_: object) -> None:
        if stop.is_set():
            raise KeyboardInterrupt
        stop.set()

    with ExitStack() as stack:
        for number in (signal.SIGINT, signal.SIGTERM) if current_thread() is main_thread() else ():
            stack.callback(signal.signal, number, signal.signal(number, handle))
        yield


def _standard_input() -> Any:
    """Open standard input anew, as a binary file.

    Python aborts at exit if a thread is still reading `sys.stdin` itself.
    """
    try:
        return open(sys.stdin.fileno(), "rb", closefd=False)
    except (OSError, ValueError):
        return "-"


@click.command()
@click.argument("name", required=False)
@tag_option
@click.option("--allow", is_flag=True, help="Let s2g monitor contact these sources.")
@format_option
def sources(name: str | None, tag: str | None, allow: bool, output_format: str) -> None:
    """List the servers that series come from.

    A source that came in an import is not contacted until you allow it, since the logins in your
    environment would be sent there.
    """
    table = open_store().sources(name, tag, allow=allow)
    print_rows(table, output_format)
    if table.empty:
        note("No source is stored. Series get one from: s2g ingest --prometheus or --sql")
