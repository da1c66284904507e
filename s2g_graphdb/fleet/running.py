"""Spreading files over this machine's cores, or over a Dask cluster."""

import multiprocessing
import os
import signal
import threading
import warnings
from collections.abc import Generator, Sequence
from concurrent import futures
from contextlib import closing
from uuid import uuid4

from s2g_graphdb import progress
from s2g_graphdb.errors import S2GError, S2GWarning, import_extra
from s2g_graphdb.fleet.sources import Source
from s2g_graphdb.fleet.task import Plan, Result, close_databases, failure, ingest_file
from s2g_graphdb.frames import Row
from s2g_graphdb.graph.threads import core_count

# A process takes seconds to import the numerical code, which only a larger fleet repays.
_FILES_FOR_PROCESSES = 200
_SCHEDULER_SECONDS = 5
_WORKER_SECONDS = 120

Results = Generator[tuple[Source, Result], None, None]


def ingest_fleet(
    plan: Plan, sources: Sequence[Source], workers: int | None = None, scheduler: str | None = None
) -> list[Row]:
    """One summary for each series. One that failed has that `status`, a `file` and an `error`."""
    work = _on_cluster(plan, sources, scheduler) if scheduler else _here(plan, sources, workers)
    rows: dict[Source, list[Row]] = {}
    with (
        progress.task("Ingesting", len(sources)) as advance,
        progress.without_notes(),
        closing(work),
    ):
        for source, result in work:
            rows[source] = result.rows
            for caution in result.cautions:
                warnings.warn(caution, S2GWarning, stacklevel=2)
            advance(1)
    return [row for source in sources for row in rows[source]]


def _here(plan: Plan, sources: Sequence[Source], workers: int | None) -> Results:
    # One more than the cores, since each waits for Neo4j part of the time.
    workers = workers or core_count() + 1
    pool: futures.Executor
    if len(sources) < _FILES_FOR_PROCESSES:
        pool = futures.ThreadPoolExecutor(workers)
    else:
        context = multiprocessing.get_context("spawn")
        pool = futures.ProcessPoolExecutor(workers, context, initializer=_follow_parent)
    try:
        tasks = {pool.submit(ingest_file, plan, source): source for source in sources}
        for task in futures.as_completed(tasks):
            yield tasks[task], task.result()
    except futures.BrokenExecutor as error:
        raise S2GError(
            "A worker was killed, perhaps for want of memory. Run this again, with fewer "
            "--workers if need be: it skips what is stored."
        ) from error
    finally:
        pool.shutdown(cancel_futures=True)
        close_databases()


def _on_cluster(plan: Plan, sources: Sequence[Source], scheduler: str) -> Results:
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
