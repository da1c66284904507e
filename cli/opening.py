"""The store and files, opened for the length of a command."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    from s2g_graphdb import PatternStore, Recording


def open_store() -> PatternStore:
    from s2g_graphdb import PatternStore

    context = click.get_current_context()
    if "store" not in context.meta:
        context.meta["store"] = context.find_root().with_resource(PatternStore.open())
    return context.meta["store"]


def read_one(file: str, reading: dict[str, Any], expect: Any = ()) -> Recording:
    """Read a file that must hold exactly one series."""
    from s2g_graphdb.reading import read_all

    recordings = read_all(file, expect=tuple(expect), **reading)
    if len(recordings) != 1:
        raise click.UsageError(
            f"{file} holds {len(recordings)} series, but this takes one. Split the file."
        )
    return recordings[0]
