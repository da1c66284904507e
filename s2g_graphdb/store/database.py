"""The connection to Neo4j: transactions, locks, and failures put into words."""

import random
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from difflib import get_close_matches
from functools import partial
from typing import Any, TypeVar
from urllib.parse import urlsplit

import neo4j
import pandas as pd
from neo4j import exceptions

from s2g_graphdb.cypher.library import cypher
from s2g_graphdb.errors import InputError, ServerError, StoreError, UnknownSeriesError
from s2g_graphdb.server.login import Connection
from s2g_graphdb.store.frames import Row, frame
from s2g_graphdb.store.values import native

T = TypeVar("T")

# The time allowed for connecting, for retrying after conflicts, and for a lost server to return.
_CONNECT_SECONDS = 4
_RETRY_SECONDS = 120
_RECONNECT_SECONDS = 30
_waits_for_server = ContextVar("patient", default=True)
_CONNECTION_ERRORS = (exceptions.ServiceUnavailable, exceptions.SessionExpired)
_READ_ONLY_CODES = (
    "Neo.ClientError.Security.Forbidden",
    "Neo.ClientError.General.WriteOnReadOnlyAccessDatabase",
    "Neo.ClientError.General.ForbiddenOnReadOnlyDatabase",
)
# What a statement meets when another transaction has just deleted or made the same thing.
_RACE_CODES = (
    "Neo.ClientError.Statement.EntityNotFound",
    "Neo.ClientError.Schema.EquivalentSchemaRuleAlreadyExists",
    "Neo.ClientError.Schema.ConstraintAlreadyExists",
)


class ReadOnlyError(StoreError):
    """The user may not write, or the database is read-only."""


class TooLargeError(StoreError):
    """Neo4j's transactions together ran out of memory. Alone, this one may fit."""


@contextmanager
def impatient() -> Iterator[None]:
    """Within this block, do not wait for a lost server. It is for callers with other work."""
    token = _waits_for_server.set(False)
    try:
        yield
    finally:
        _waits_for_server.reset(token)


class _UnloggedList(list[Any]):
    """A list with a short repr.

    The driver formats all parameters for its log even when logging is off, which is slow for long
    lists.
    """

    def __repr__(self) -> str:
        return f"<{len(self)} rows>"


class Transaction:
    """A Neo4j transaction that runs the files of cypher/ by name."""

    def __init__(self, transaction: neo4j.Transaction, locking: bool) -> None:
        self._transaction = transaction
        self._locking = locking
        # `Database.inspect` sets this to look series up under a brief lock of their own.
        self.glance: Callable[[str], Row | None] | None = None

    def run(self, path: str, /, **parameters: Any) -> list[Row]:
        """Run a file of cypher/, and return its rows with the driver's own types."""
        return self.run_text(cypher(path), parameters)

    def run_text(self, text: str, parameters: Mapping[str, Any]) -> list[Row]:
        bulk = {
            key: _UnloggedList(value) for key, value in parameters.items() if type(value) is list
        }
        result = self._transaction.run(text, {**parameters, **bulk})
        keys = result.keys()
        return [dict(zip(keys, record, strict=True)) for record in result]

    def rows(self, path: str, /, **parameters: Any) -> list[Row]:
        """Run a file of cypher/, and return its rows as plain Python values."""
        return native(self.run(path, **parameters))

    def table(self, path: str, /, **parameters: Any) -> pd.DataFrame:
        """Run a file of cypher/, and return a DataFrame that has columns even with no rows."""
        result = self._transaction.run(cypher(path), parameters)
        columns = result.keys()
        return frame([native(dict(record)) for record in result], columns)

    def series(self, name: str) -> Row:
        """Return a series' properties, or raise an error that suggests a similar name.

        In a writing transaction, the series stays locked until the transaction ends.
        """
        found = self.find(name)
        if found is not None:
            return found
        names = [row["name"] for row in self.run("internal/names_like", prefix=name[:1])]
        guess = "".join(f" Did you mean {near!r}?" for near in get_close_matches(name, names, 1))
        raise UnknownSeriesError(
            f"There is no series named {name!r}.{guess} See the stored ones with: s2g list"
        )

    def names(self, tag: str | None) -> list[str]:
        """Return the names of all series, or of those with a tag."""
        return [row["name"] for row in self.run("internal/read_sizes", tag=tag)]

    def find(self, name: str) -> Row | None:
        found = (self.glance or self.locked)(name)
        return found and {key: value for key, value in found.items() if key != "revision"}

    def locked(self, name: str) -> Row | None:
        """The properties of a series, with the `revision` that the last writer gave it."""
        path = "internal/lock_series" if self._locking else "internal/read_series"
        rows = self.rows(path, series=name)
        # A series deleted during the wait for its lock is still returned, without properties.
        return rows[0]["series"] if rows and "name" in rows[0]["series"] else None


class Database:
    """One Neo4j database. Safe to share between threads."""

    def __init__(self, connection: Connection) -> None:
        self.connection = connection
        self._may_lock = True
        try:
            if connection.uri.lower().startswith("http"):  # the address of Browser, not of Bolt
                raise ValueError(connection.uri)
            self._driver = neo4j.GraphDatabase.driver(
                connection.uri,
                auth=(connection.username, connection.password),
                connection_timeout=_CONNECT_SECONDS,
                connection_acquisition_timeout=_CONNECT_SECONDS + 2,
                notifications_min_severity="OFF",
                telemetry_disabled=True,
            )
        except (exceptions.ConfigurationError, ValueError) as error:
            raise ServerError(
                f"{self._address()!r} is not a Neo4j address. "
                "Set NEO4J_URI to one such as bolt://localhost:7687, without user or password."
            ) from error
        try:
            with self._explained():
                self.agent = self._server_agent()
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self._driver.close()

    def write(self, work: Callable[[Transaction], T]) -> T:
        """Do all of the work or none of it. It may be run again, as after a deadlock."""
        with self._explained():
            return self._retried(work, neo4j.WRITE_ACCESS, commit=True)

    def read(self, work: Callable[[Transaction], T]) -> T:
        """Read without waiting for writers."""
        with self._explained():
            return self._retried(work, neo4j.READ_ACCESS, commit=False)

    def inspect(self, work: Callable[[Transaction], T]) -> T:
        """Run read-only work that must see each series in a consistent state.

        This is optimistic concurrency control, because Neo4j lets a reader see a commit half
        applied. Each series is locked for an instant before it is read, and again after all the
        work. Only if one has changed in between is the work done again under the locks, by a
        transaction that is rolled back.
        """
        seen: dict[str, Row | None] = {}
        try:
            result = self.read(partial(self._read_noting_series, work, seen))
        except ServerError:
            raise
        except Exception:
            if self._unchanged(seen):
                raise
        else:
            if self._unchanged(seen):
                return result
        return self._under_locks(work)

    def _read_noting_series(
        self, work: Callable[[Transaction], T], seen: dict[str, Row | None], own: Transaction
    ) -> T:
        def glance(name: str) -> Row | None:
            if name not in seen:
                seen[name] = self._under_locks(lambda transaction: transaction.locked(name))
            return seen[name]

        own.glance = glance
        return work(own)

    def _unchanged(self, seen: dict[str, Row | None]) -> bool:
        return not seen or seen == self._under_locks(
            lambda transaction: {name: transaction.locked(name) for name in sorted(seen)}
        )

    def _under_locks(self, work: Callable[[Transaction], T]) -> T:
        """Run work in a writing transaction that is rolled back, since only those can lock.

        A connection that may only read runs the work without locks.
        """
        with self._explained():
            if self._may_lock:
                try:
                    return self._retried(work, neo4j.WRITE_ACCESS, commit=False)
                except exceptions.Neo4jError as error:
                    if error.code not in _READ_ONLY_CODES:
                        raise
                    self._may_lock = False
        return self.read(work)

    def run_users_query(
        self, text: str, parameters: Mapping[str, Any], write: bool
    ) -> tuple[Sequence[str], list[Row], dict[str, int]]:
        """Run a user's Cypher, and return its columns, its rows and the counts of its changes.

        It runs as an auto-commit transaction, which CALL ... IN TRANSACTIONS requires.
        """
        mode = neo4j.WRITE_ACCESS if write else neo4j.READ_ACCESS
        # The query cannot safely be retried, so an empty transaction first replaces any dead
        # connection.
        with self._explained():
            self._retried(lambda _: None, mode, commit=False)
        with self._explained(), self._session(mode) as session:
            try:
                result = session.run(text, dict(parameters))
                keys = result.keys()
                rows = [dict(zip(keys, map(native, record), strict=True)) for record in result]
                counts = vars(result.consume().counters)
            except exceptions.ClientError as error:
                raise InputError(_query_advice(error)) from error
            except (ValueError, OverflowError) as error:
                raise InputError(
                    f"A value cannot be passed between Python and Neo4j ({error}). "
                    "Return a date outside the years 1 to 9999 through toString."
                ) from error
        return keys, rows, {key: count for key, count in counts.items() if type(count) is int}

    def _server_agent(self) -> str:
        try:
            return self._driver.get_server_info().agent
        except (exceptions.DriverError, OSError, ValueError) as error:
            raise ServerError(
                f"No Neo4j answers at {self._address()} ({first_line(error)}). {self._remedy()}"
            ) from error

    def _session(self, mode: str) -> neo4j.Session:
        return self._driver.session(
            database=self.connection.database,
            default_access_mode=mode,
            # On a cluster, this makes a read wait for our own earlier writes.
            bookmark_manager=self._driver.execute_query_bookmark_manager,
        )

    def _retried(self, work: Callable[[Transaction], T], mode: str, commit: bool) -> T:
        # The driver's own retries do not cover _RACE_CODES, and would wait for a dead local server.
        deadline, pause, lost_at = time.monotonic() + _RETRY_SECONDS, 0.02, None
        patience = _RECONNECT_SECONDS * (_waits_for_server.get() and not self.connection.local)
        while True:
            try:
                with self._session(mode) as session, session.begin_transaction() as transaction:
                    result = work(Transaction(transaction, locking=mode == neo4j.WRITE_ACCESS))
                    (transaction.commit if commit else transaction.rollback)()
                    return result
            except _CONNECTION_ERRORS as error:
                lost_for = None if lost_at is None else time.monotonic() - lost_at
                if not error.is_retryable() or (lost_for is not None and lost_for >= patience):
                    raise
                lost_at = lost_at or time.monotonic()
                time.sleep(0 if lost_for is None else min(max(lost_for / 2, 0.2), 4))
            except exceptions.Neo4jError as error:
                passing = error.is_retryable() and "Memory" not in error.code
                passing &= error.code not in _READ_ONLY_CODES
                if not (passing or error.code in _RACE_CODES) or time.monotonic() > deadline:
                    raise
                time.sleep(random.uniform(0, pause))
                pause = min(2 * pause, 1)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except exceptions.Neo4jError as error:
            raise self._refusal(error) from error
        except exceptions.IncompleteCommit as error:
            raise ServerError(
                f"Neo4j at {self._address()} went away while committing, so the change is either "
                "whole or absent. See which with: s2g list"
            ) from error
        except exceptions.DriverError as error:
            raise ServerError(
                f"The connection to Neo4j at {self._address()} was lost, and nothing is half "
                "written. Run the command again."
            ) from error

    def _refusal(self, error: exceptions.Neo4jError) -> Exception:
        if isinstance(error, exceptions.AuthError) or "RateLimit" in error.code:
            return ServerError(
                f"Neo4j at {self._address()} refused the password of the user "
                f"{self.connection.username!r}. Check NEO4J_USERNAME and NEO4J_PASSWORD."
            )
        if error.code.endswith("DatabaseNotFound"):
            return ServerError(
                f"Neo4j at {self._address()} has no database {self.connection.database!r}. "
                "Check NEO4J_DATABASE."
            )
        if error.code in _READ_ONLY_CODES:
            return ReadOnlyError(
                f"Neo4j at {self._address()} lets this connection only read, so nothing was "
                "changed. Connect as a user who may write, to a database that is not read-only."
            )
        if "Memory" in error.code:
            return TooLargeError(
                "Neo4j has too little memory for this, and nothing was changed. "
                "Give it a larger heap (see docs/server.md), or store fewer columns at once."
            )
        return StoreError(f"Neo4j refused the request: {first_line(error.message)} ({error.code})")

    def _remedy(self) -> str:
        if self.connection.local:
            return "Restart it with: s2g db stop; s2g db start"
        return "Check NEO4J_URI, or unset it to use the local server."

    def _address(self) -> str:
        """The address without any password that was typed into it."""
        uri = self.connection.uri
        return f"{urlsplit(uri).scheme}://…@{uri.rpartition('@')[2]}" if "@" in uri else uri


def _query_advice(error: exceptions.ClientError) -> str:
    cause = first_line(error.message)
    if error.code.endswith("AccessMode"):
        return "This query writes, and queries are read-only by default. Add --write to allow it."
    if error.code.endswith("ParameterMissing"):
        return f"{cause}. Give each with -p key=value."
    return f"Neo4j cannot run this query: {cause}"


def first_line(message: object) -> str:
    return str(message).strip().split("\n")[0].rstrip(".:")
