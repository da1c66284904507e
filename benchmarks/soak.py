"""Kills of a client or of the server, at random moments of mixed work, and what they damage."""

import argparse
import multiprocessing
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.process import BaseProcess
from pathlib import Path
from typing import Any

import numpy as np
import psutil

from benchmarks.scratch import scratch_store
from benchmarks.targets import exit_if_missed, report
from s2g_graphdb import PatternStore, S2GError
from s2g_graphdb.server.local import LocalServer
from s2g_graphdb.store.database import Database
from s2g_graphdb.synthetic import FAULTS, machine

_NAMES = [f"machine-{number}" for number in range(6)]
_CLIENTS, _BATCH = 3, 20
_LONGEST_PAUSE = 0.8  # seconds between two kills
# A new client inherits these modules, so that it is at work and not importing when it is killed.
_PRELOADED = (
    *(f"workflows.storing.{name}" for name in ("ingest", "append", "archive")),
    *("workflows.asking.compare", "workflows.annotating.label", "workflows.annotating.mute"),
    *("graph.kernels", "scoring.kernels", "matching.traits"),
)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=1_000)
    batches = parser.parse_args().kills // _BATCH
    context, random = multiprocessing.get_context("forkserver"), np.random.default_rng(0)
    context.set_forkserver_preload([f"s2g_graphdb.{name}" for name in _PRELOADED])
    # The counters have no lock, because a killed client would never release it.
    begun, ended = (context.RawArray("q", _CLIENTS) for _ in range(2))
    damaged = checked = crashes = 0
    with scratch_store() as (store, folder):
        for seed, name in enumerate(_NAMES):
            store.ingest(name, _values(seed))
        store.export(_NAMES[0], folder / "backup.s2g")

        def client(slot: int) -> BaseProcess:
            arguments = (int(random.integers(1 << 30)), folder, begun, ended, slot)
            (process := context.Process(target=_work, args=arguments, daemon=True)).start()
            return process

        for _ in range(batches):
            clients = list(map(client, range(_CLIENTS)))
            for slot in random.integers(_CLIENTS, size=_BATCH - 1):
                time.sleep(random.uniform(0, _LONGEST_PAUSE))
                crashes += _kill(clients[slot])
                clients[slot] = client(slot)
            time.sleep(random.uniform(0, _LONGEST_PAUSE))
            (java := psutil.Process(LocalServer().status().pid)).kill()
            crashes += sum(map(_kill, clients))
            psutil.wait_procs([java], timeout=10)
            with PatternStore.open() as restarted:
                problems = restarted.check(deep=True)
                checked += len(restarted.list())
                for name in set(problems["series"]):
                    print(problems.to_string())
                    damaged += 1
                    if name in _NAMES:  # so that it counts once
                        restarted.delete(name)
    report("kills", batches * _BATCH, detail=f"{batches} of them of the server")
    report("writes that ran to their end", sum(ended))
    report("writes that a kill cut short", sum(begun) - sum(ended), f"at least {batches}")
    report("clients that crashed by themselves", crashes, "exactly 0")
    report("damaged series", damaged, "exactly 0", f"in {checked} checks of one")


def _kill(client: BaseProcess) -> bool:
    """Kill a client. Returns whether it had already ended, which means that it crashed."""
    ended = not client.is_alive()
    client.kill()
    client.join()
    return ended


def _values(seed: int) -> np.ndarray:
    return machine(seed, 4_000, {2_000: FAULTS[seed % len(FAULTS)]})


def _work(seed: int, folder: Path, begun: Any, ended: Any, slot: int) -> None:
    def counted(self: Database, work: Any) -> Any:
        begun[slot] += 1
        try:
            return write(self, work)
        finally:
            ended[slot] += 1

    write, Database.write = Database.write, counted  # type: ignore[method-assign]
    warnings.simplefilter("ignore")
    random, store = np.random.default_rng(seed), PatternStore.open()
    operations: list[Callable[[str, int], object]] = [
        lambda name, seed: store.ingest(name, _values(seed), replace=True),
        lambda name, seed: store.append(name, _values(seed)[1_500:2_500]),
        lambda name, seed: store.refit(name),
        lambda name, seed: store.import_(folder / "backup.s2g", name=name, replace=True),
        lambda name, seed: store.compare(name, _NAMES[seed % len(_NAMES)]),
        lambda name, seed: store.label(name, 1, FAULTS[seed % len(FAULTS)]),
        lambda name, seed: store.mute(name, 1),
        lambda name, seed: store.delete(name),
    ]
    while True:
        operation = operations[random.integers(len(operations))]
        # Another client may have deleted or changed the series, or the server may be gone.
        with suppress(S2GError):
            operation(str(random.choice(_NAMES)), int(random.integers(1 << 30)))


if __name__ == "__main__":
    main()
    exit_if_missed()
