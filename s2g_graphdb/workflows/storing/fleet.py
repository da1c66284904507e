"""A fleet of files is ingested on this machine's cores, or on a Dask cluster."""

import multiprocessing
import os
import signal
import threading
import warnings
from collections.abc import Generator, Sequence
from concurrent import futures
from contextlib import closing
from pathlib import Path
from uuid import uuid4

from s2g_graphdb import progress
from s2g_graphdb.errors import InputError, S2GError, S2GWarning, import_extra
from s2g_graphdb.graph.threads import core_count
from s2g_graphdb.reading import read_all
from s2g_graphdb.reading.named_files import NamedFile, named_files, series_names
from s2g_graphdb.store.database import Database
from s2g_graphdb.store.frames import Row
from s2g_graphdb.workflows.storing.fleet_task import Plan, Result, failure, ingest_file

# A process takes seconds to import the numerical code, which only a larger fleet repays.
_FILES_FOR_PROCESSES = 200
_SCHEDULER_SECONDS = 5
_WORKER_SECONDS = 120

Results = Generator[tuple[NamedFile, Result], None, None]


def ingest_fleet(
    database: Database,
    plan: Plan,
    paths: Sequence[Path],
    name: str | None,
    workers: int | None,
    scheduler: str | None,
) -> list[Row]:
    """Return a summary for each series. A failed one has that `status`, a `file` and an `error`."""
    sources = _sources(plan, paths, name, on_cluster=bool(scheduler))
    if scheduler:
        work = _on_cluster(plan, sources, scheduler)
    else:
        work = _on_this_machine(database, plan, sources, workers)
    rows: dict[NamedFile, list[Row]] = {}
    with (
        progress.task("Ingesting", len(sources)) as advance,
        progress.without_notes(),
        warnings.catch_warnings(),  # undoes what threads set up to collect their warnings
        closing(work),
    ):
        for source, result in work:
            rows[source] = result.rows
            for caution in result.cautions:
                warnings.warn(caution, S2GWarning, stacklevel=3)
            advance(1)
        for source, own in rows.items():
            # Concurrent transactions share Neo4j's memory, so one that ran out may fit alone.
            if any(row.get("crowded") for row in own):
                again = {
                    row["series"]: row for row in _retry_alone(database, plan, source, scheduler)
                }
                own[:] = [
                    again.get(row["series"], row) if row.get("crowded") else row for row in own
                ]
    return [
        {key: value for key, value in row.items() if key != "crowded"}
        for source in sources
        for row in rows[source]
    ]


def _retry_alone(
    database: Database, plan: Plan, source: NamedFile, scheduler: str | None
) -> list[Row]:
    work = (
        _on_cluster(plan, [source], scheduler)
        if scheduler
        else _on_this_machine(database, plan, [source], 1)
    )
    return [row for _, result in work for row in result.rows]


def _sources(
    plan: Plan, paths: Sequence[Path], name: str | None, on_cluster: bool
) -> list[NamedFile]:
    """Return a task for each file, or for each series of a single long-format table."""
    if len(paths) != 1 or paths[0].is_dir():
        if name is not None:
            raise InputError("A name is for one file. Leave it out, or merge the recordings.")
        return named_files(paths)
    if on_cluster or "series_column" not in plan.reading:
        return [NamedFile(named_files(paths)[0].path, name)]
    recordings = read_all(str(paths[0]), **plan.reading)
    pairs = zip(series_names(recordings, name, split=True), recordings, strict=True)
    return [NamedFile(paths[0], *pair) for pair in pairs]


def _on_this_machine(
    database: Database, plan: Plan, sources: Sequence[NamedFile], workers: int | None
) -> Results:
    # There is one more worker than cores, since each waits for Neo4j part of the time.
    workers = workers or core_count() + 1
    pool: futures.Executor
    if len(sources) < _FILES_FOR_PROCESSES:
        pool, shared = futures.ThreadPoolExecutor(workers), database
    else:
        context = multiprocessing.get_context("spawn")
        pool = futures.ProcessPoolExecutor(workers, context, initializer=_follow_parent)
        shared = None
    try:
        tasks = {pool.submit(ingest_file, plan, source, shared): source for source in sources}
        for task in futures.as_completed(tasks):
            yield tasks[task], task.result()
    except futures.BrokenExecutor as error:
        raise S2GError(
            "A worker was killed, perhaps for want of memory. Run this again, with fewer "
            "--workers if need be: it skips what is stored."
        ) from error
    finally:
        pool.shutdown(cancel_futures=True)


def _on_cluster(plan: Plan, sources: Sequence[NamedFile], scheduler: str) -> Results:
    distributed = import_extra("distributed", "dask", "--scheduler")
    try:
        client = distributed.Client(scheduler, timeout=_SCHEDULER_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise S2GError(
            f"No Dask scheduler answers at {scheduler}. Check the address, such as tcp://host:8786."
        ) from error
    with client:
        try:
            client.wait_for_workers(1, timeout=_WORKER_SECONDS)
        except TimeoutError as error:
            raise S2GError(f"The cluster at {scheduler} has no workers. Start some.") from error
        run = uuid4().hex
        keys = [f"s2g-ingest-{run}-{number}" for number in range(len(sources))]
        tasks = client.map(ingest_file, [plan] * len(sources), sources, key=keys)
        source_of = dict(zip(keys, sources, strict=True))
        for task in distributed.as_completed(tasks, loop=client.loop):
            source = source_of[task.key]
            try:
                yield source, task.result()
            except distributed.KilledWorker as error:
                yield source, Result([failure(source, error)])


def _follow_parent() -> None:
    """Leave Ctrl-C to the parent, and end with it even if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    parent = multiprocessing.parent_process()
    assert parent is not None

    def follow() -> None:
        parent.join()
        os._exit(1)

    threading.Thread(target=follow, daemon=True).start()
