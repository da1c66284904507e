"""Operations on a store that can be stopped after any statement, or just after their commit."""

import multiprocessing
import os
import signal
from contextlib import contextmanager
from itertools import count
from unittest.mock import patch

from machines import PAPER, failing, healthy

from s2g_graphdb import PatternStore
from s2g_graphdb.store import links
from s2g_graphdb.store.database import Database, Transaction

OPERATIONS = {
    "ingest": lambda store, name, _: store.ingest(name, failing(3, 8_000), **PAPER),
    "replace": lambda store, name, _: store.ingest(name, failing(3, 8_000), replace=True, **PAPER),
    "append": lambda store, name, _: store.append(name, healthy(1, 9_000)[6_000:]),
    "import": lambda store, name, at: store.import_(at / "new.s2g", name=name, replace=True),
    "delete": lambda store, name, _: store.delete(name),
}

# Clients are forked from a process that has done the slow imports once.
CLIENTS = multiprocessing.get_context("forkserver")
CLIENTS.set_forkserver_preload(["numba", "pandas", "neo4j", "pyarrow.parquet", "scipy.linalg"])


@contextmanager
def at_each_step(call):
    """Call this after each statement of a write, and after its commit. The server is real."""
    write = Database.write

    def watched(database, work):
        # Links change in transactions of their own, and are no part of the old or the new series.
        if getattr(work, "__module__", None) == links.__name__:
            return write(database, work)

        def stepping(transaction):
            def run_text(text, parameters):
                rows = Transaction.run_text(transaction, text, parameters)
                call()
                return rows

            transaction.run_text = run_text
            return work(transaction)

        result = write(database, stepping)
        call()
        return result

    with patch.object(Database, "write", watched):
        yield


def die_at(operation, step, folder):
    seen = count()
    with at_each_step(lambda: next(seen) == step and os.kill(os.getpid(), signal.SIGKILL)):
        OPERATIONS[operation](PatternStore.open(), operation, folder)
