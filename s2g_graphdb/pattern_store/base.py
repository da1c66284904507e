"""The base class of the store's methods, which holds the connection and looks up series."""

from __future__ import annotations

import builtins
from typing import TYPE_CHECKING, Self

from s2g_graphdb.errors import InputError, StoreError

if TYPE_CHECKING:
    from s2g_graphdb.store.database import Database
    from s2g_graphdb.store.frames import Row
    from s2g_graphdb.workflows.asking.baseline import Baseline


class StoreBase:
    def __init__(self, database: Database) -> None:
        self._database = database
        # The last baseline is cached, since many series are often judged against the same one.
        self._baseline: Baseline | None = None

    @classmethod
    def open(
        cls,
        uri: str | None = None,
        username: str | None = None,
        password: str | None = None,
        database: str | None = None,
    ) -> Self:
        """Connect to a Neo4j server. Without an address, start the local one if need be.

        Args:
            uri: The server's address, such as "bolt://localhost:7687". By default, NEO4J_URI.
            username: By default, NEO4J_USERNAME or "neo4j".
            password: By default, NEO4J_PASSWORD, or the local server's own.
            database: By default, NEO4J_DATABASE or the server's default one.
        """
        from s2g_graphdb.server.connection import resolve_connection
        from s2g_graphdb.store.schema import opened

        return cls(opened(resolve_connection(uri, username, password, database)))

    def close(self) -> None:
        """End the connection, as leaving a `with` block does. The server stays up."""
        self._database.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _with(self, *names: object) -> Database:
        """Upgrade the named series to this release's format, and return the database."""
        from s2g_graphdb.workflows.storing.upgrade import bring_up_to_date

        bring_up_to_date(self._database, names)
        return self._database

    def _linked(self, summaries: builtins.list[Row]) -> builtins.list[Row]:
        """Link the anomalies of the series that were just written, and return their summaries."""
        from s2g_graphdb.store.links import link

        if any(row["status"] not in ("unchanged", "failed") for row in summaries):
            link(self._database, summaries)
        return summaries

    def _baseline_of(self, name: str) -> Baseline:
        from s2g_graphdb.workflows.asking.baseline import Baseline

        baseline = self._baseline = Baseline(self._with(name), name, self._baseline)
        return baseline

    def _names(self, tag: str | None) -> builtins.list[str]:
        if names := self._database.read(lambda tx: tx.names(tag)):
            return names
        if tag is None:
            raise StoreError("The store holds no series. Add some with: s2g ingest FILE")
        raise StoreError(f"No series has the tag {tag!r}. See the tags with: s2g list")

    def _scope(self, name: str | None, tag: str | None) -> builtins.list[str]:
        """Return the names of the series to work on: the one named, those of a tag, or all."""
        if name is not None and tag is not None:
            raise InputError("Give the name of a series or a tag, but not both.")
        return self._names(tag) if name is None else [name]
