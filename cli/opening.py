"""The store and files, opened for the length of a command."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    from s2g_graphdb.series.recording import Recording
    from s2g_graphdb.store.database import Database
    from s2g_graphdb.store.pattern_store import PatternStore


def open_database() -> Database:
    from s2g_graphdb.server.connection import resolve_connection
    from s2g_graphdb.store.schema import opened

    context = click.get_current_context()
    if "database" not in context.meta:
        context.meta["database"] = opened(resolve_connection())
        context.find_root().call_on_close(context.meta["database"].close)
    return context.meta["database"]


def open_store() -> PatternStore:
    from s2g_graphdb.store.pattern_store import PatternStore

    return PatternStore(open_database())


def read_one(file: str, reading: dict[str, Any], expect: Any = ()) -> Recording:
    """A file that must hold one series."""
    from s2g_graphdb.reading import read_all

    recordings = read_all(file, expect=tuple(expect), **reading)
    if len(recordings) != 1:
        raise click.UsageError(
            f"{file} holds {len(recordings)} series, but this takes one. Split the file."
        )
    return recordings[0]
