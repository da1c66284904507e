"""The `s2g` command. Its modules import only click, so that help appears at once."""

import os
import sys
from typing import Any

import click

from s2g_graphdb.cli import (
    across,
    ask,
    db,
    demo,
    detect,
    ingest,
    keep,
    label,
    monitor,
    move,
    query,
    see,
    states,
    triage,
)
from s2g_graphdb.cli.terminal import harmless, library_shown
from s2g_graphdb.errors import S2GError

_COMMANDS_BY_JOB: dict[str, list[click.Command]] = {
    "First look": [demo.demo, detect.detect],
    "Keep": [ingest.ingest, ingest.append, ingest.refit, keep.list_series, keep.show, keep.delete],
    "Ask of one series": [
        *(ask.anomalies, states.states, ask.normality, ask.path, ask.scores),
        detect.watch,
    ],
    "Ask across series": [
        *(triage.incidents, triage.kinds),
        *(across.compare, across.similar, across.cluster, query.query),
    ],
    "Alert": [monitor.monitor, monitor.sources],
    "Say what you know": [label.label, label.labels, triage.mute, triage.mutes],
    "See and move": [see.report, see.bloom, move.export, move.import_series],
    "Server": [db.db],
}
db.db.add_command(keep.check)


class _Commands(click.Group):
    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for job, commands in _COMMANDS_BY_JOB.items():
            with formatter.section(job):
                formatter.write_dl(
                    [(f"{each.name:9}", each.get_short_help_str(66)) for each in commands]
                )

    def invoke(self, ctx: click.Context) -> Any:
        try:
            with library_shown():
                return super().invoke(ctx)
        except click.ClickException as error:
            vars(error).update(message=harmless(error.message))
            raise
        except (click.Abort, click.exceptions.Exit):
            raise
        except BrokenPipeError:
            # The reader, such as head, has seen enough. Python would complain again on exit.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            ctx.exit(0)
        except Exception as error:
            if ctx.meta.get("debug"):
                raise
            raise click.ClickException(harmless(_explained(error))) from error


def _explained(error: Exception) -> str:
    if isinstance(error, S2GError):
        return str(error)
    if isinstance(error, MemoryError):
        return "There is not enough memory for this. Use fewer columns or a shorter series."
    if isinstance(error, OSError) and error.filename:
        return f"{error.filename}: {error.strerror}. Check the path and its permissions."
    return f"Unexpected {type(error).__name__}: {error}. Run again with --debug for details."


def _accept_debug(command: click.Command, hidden: bool) -> None:
    """Let --debug stand anywhere on the line."""

    def remember(ctx: click.Context, _: click.Parameter, given: bool) -> None:
        ctx.meta["debug"] = ctx.meta.get("debug") or given

    click.option(
        "--debug",
        is_flag=True,
        expose_value=False,
        callback=remember,
        hidden=hidden,
        help="Show a traceback on failure.",
    )(command)
    for child in getattr(command, "commands", {}).values():
        _accept_debug(child, hidden=True)


@click.group(
    "s2g",
    cls=_Commands,
    commands=[command for commands in _COMMANDS_BY_JOB.values() for command in commands],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(package_name="s2g-graphdb")
def cli() -> None:
    """Find where a recording behaves oddly, why, and whether that was seen before.

    Series are kept in Neo4j: the one at NEO4J_URI, or else a local one that starts by itself.
    """


_accept_debug(cli, hidden=False)


def main() -> None:
    # A name that the terminal's encoding lacks should not end the command.
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    # On Windows, Click would expand the $name of a Cypher parameter, so `ingest` globs for itself.
    cli(windows_expand_args=False)
