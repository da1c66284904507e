"""A worker ingests one file here, whether it is a thread, a process or part of a Dask cluster."""

import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from s2g_graphdb.errors import S2GError, S2GWarning, ServerError
from s2g_graphdb.graph.settings import Settings
from s2g_graphdb.graph.threads import single_thread
from s2g_graphdb.reading import read_all, series_name
from s2g_graphdb.reading.named_files import NamedFile, series_names
from s2g_graphdb.series.recording import Recording
from s2g_graphdb.server.login import Connection
from s2g_graphdb.store.database import Database, TooLargeError
from s2g_graphdb.store.frames import Row
from s2g_graphdb.workflows.storing.ingest import ingest

_cautions: ContextVar[list[str] | None] = ContextVar("cautions", default=None)
_databases: dict[Connection, Database] = {}
_lock = threading.Lock()


@dataclass(frozen=True)
class Plan:
    """A plan says how to ingest every file. Dask may log its repr, which holds no password."""

    connection: Connection
    settings: Settings = field(default_factory=Settings)
    reading: dict[str, Any] = field(default_factory=dict)
    tags: tuple[str, ...] = ()
    replace: bool = False


@dataclass(frozen=True)
class Result:
    """A result holds the summary of each series in a file, and the warnings that it gave."""

    rows: list[Row]
    cautions: list[str] = field(default_factory=list)


def ingest_file(plan: Plan, source: NamedFile, database: Database | None = None) -> Result:
    """Ingest a file. Errors become rows, except the loss of the server, which ends all work.

    A thread is given the caller's `database`. Another process connects as the plan says.
    """
    database = database or _database(plan.connection)
    with _collected_cautions() as cautions, single_thread():
        if source.recording is not None and source.name is not None:
            row = _ingest(database, plan, source.path, source.name, source.recording)
            return Result([row], cautions)
        try:
            recordings = read_all(source.path, **plan.reading)
            names = series_names(recordings, source.name, "series_column" in plan.reading)
        except Exception as error:
            return Result([failure(source, error)], cautions)
        pairs = zip(names, recordings, strict=True)
        return Result([_ingest(database, plan, source.path, *pair) for pair in pairs], cautions)


def _ingest(database: Database, plan: Plan, path: Path, name: str, recording: Recording) -> Row:
    try:
        return ingest(database, name, [recording], plan.settings, plan.tags, plan.replace, True)
    except ServerError:
        raise
    except Exception as error:
        return failure(NamedFile(path, name), error)


def failure(source: NamedFile, error: BaseException) -> Row:
    reason = str(error) if isinstance(error, S2GError) else f"{type(error).__name__}: {error}"
    name = source.name or series_name(source.path)
    return {"series": name, "status": "failed", "file": str(source.path), "error": reason} | (
        {"crowded": True} if isinstance(error, TooLargeError) else {}
    )


def _database(connection: Connection) -> Database:
    """Return the connection that all tasks of this process share."""
    with _lock:
        if connection not in _databases:
            _databases[connection] = Database(connection)
        return _databases[connection]


@contextmanager
def _collected_cautions() -> Iterator[list[str]]:
    # warnings.catch_warnings cannot be used from several threads at once.
    with _lock:
        if not isinstance(warnings.showwarning, _Collector):
            warnings.simplefilter("always", S2GWarning)
            warnings.showwarning = _Collector(warnings.showwarning)
    cautions: list[str] = []
    token = _cautions.set(cautions)
    try:
        yield cautions
    finally:
        _cautions.reset(token)


@dataclass(frozen=True)
class _Collector:
    """This hook gives our warnings to the task that raised them, and shows others as before."""

    show: Any

    def __call__(self, message: Warning | str, *where: Any, **more: Any) -> None:
        cautions = _cautions.get()
        if cautions is not None and isinstance(message, S2GWarning):
            cautions.append(str(message))
        else:
            self.show(message, *where, **more)
