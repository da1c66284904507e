"""Whatever dies, and whoever else writes, each series is wholly old or wholly new."""

import os
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from itertools import count as counting

import interrupted
import psutil
import pytest
from machines import PAPER, failing, healthy

from s2g_graphdb import PatternStore, S2GError
from s2g_graphdb.errors import UnknownSeriesError

FOREIGN = (
    "CREATE (:Series {name: 'append', theirs: true})-[:HAS_GRAPH]->(:Graph {theirs: true}), "
    "(:Label {name: 'leak', theirs: true})"
)


def state(store, name):
    """What the series is, or None. It must be whole for this to come out."""
    try:
        anomalies = store.anomalies(name, 10)
    except UnknownSeriesError:
        return None
    series = store.show(name).iloc[0]
    steps = [graph["steps"] for graph in series["graphs"]]
    return series["length"], steps, anomalies["peak"].tolist(), store.labels(name)["label"].tolist()


def assert_sound(store):
    assert store.check(deep=True).empty
    theirs = store.query(
        "MATCH (n {theirs: true}) RETURN COUNT { (n)--() } AS links ORDER BY links"
    )
    assert theirs["links"].tolist() == [0, 1, 1]


@pytest.fixture(scope="module")
def scene(open_store, wipe, tmp_path_factory):
    """Sets a name up for an operation, and knows the states before and after it."""
    wipe()
    store, folder = open_store, tmp_path_factory.mktemp("faults")
    store.query(FOREIGN, write=True)
    store.ingest("source", failing(2, 7_000), **PAPER)
    store.export("source", folder / "new.s2g")
    store.ingest("old", failing(1), **PAPER)
    store.label("old", 1, "leak")
    store.export("old", folder / "old.s2g")
    store.delete("old")

    def prepare(operation, name):
        if state(store, name):
            store.delete(name)
        if operation != "ingest":
            store.import_(folder / "old.s2g", name=name)

    states, steps = {}, {}
    for operation in interrupted.OPERATIONS:
        prepare(operation, operation)
        before, seen = state(store, operation), counting()
        with interrupted.at_each_step(seen.__next__):
            interrupted.OPERATIONS[operation](store, operation, folder)
        states[operation], steps[operation] = (before, state(store, operation)), next(seen)
        assert before != states[operation][1]
    return prepare, states, steps, folder


@pytest.mark.parametrize("operation", interrupted.OPERATIONS)
@pytest.mark.slow
def test_a_killed_client_leaves_the_old_or_the_new(open_store, scene, operation):
    prepare, states, steps, folder = scene
    last = steps[operation] - 1
    outcomes = []
    for step in sorted({last // 2, last - 2, last - 1, last}):
        if not outcomes or outcomes[-1] != states[operation][0]:
            prepare(operation, operation)
        client = interrupted.CLIENTS.Process(
            target=interrupted.die_at, args=(operation, step, folder)
        )
        client.start()
        client.join()
        assert client.exitcode == -signal.SIGKILL
        outcomes.append(state(open_store, operation))
        assert_sound(open_store)
    assert outcomes == [states[operation][0]] * 3 + [states[operation][1]]


@pytest.mark.slow
def test_a_killed_server_leaves_the_old_or_the_new(open_store, server, scene):
    """Every operation is held at several points, and one kill meets them all."""
    prepare, states, steps, folder = scene
    cases = [
        (operation, step, f"{operation}-{step}")
        for operation, total in steps.items()
        for step in sorted({total // 2, total - 3, total - 2, total - 1})
    ]
    for operation, _, name in cases:
        prepare(operation, name)
        # A label's node is shared, and one held transaction must not wait for another's lock.
        if operation != "ingest":
            open_store.label(name, 1, name)
    # A link is shared in the same way, by the two series at its ends.
    open_store.query("MATCH ()-[link:RESEMBLES|BEGINS_WITH]->() DELETE link", write=True)
    held, killed, own = threading.Barrier(len(cases) + 1), threading.Event(), threading.local()

    def hold():
        if next(own.seen) == own.step:
            held.wait(60)
            killed.wait()

    def run(operation, step, name):
        own.seen, own.step = counting(), step
        with PatternStore.open() as store:
            try:
                interrupted.OPERATIONS[operation](store, name, folder)
            except S2GError as error:
                return str(error)

    try:
        with interrupted.at_each_step(hold), ThreadPoolExecutor(len(cases)) as pool:
            runs = [pool.submit(run, *case) for case in cases]
            try:
                held.wait(60)
                java = psutil.Process(server.status().pid)
                os.kill(java.pid, signal.SIGKILL)
                psutil.wait_procs([java], timeout=10)
            finally:
                killed.set()
    finally:
        server.start()
    for (operation, step, name), outcome in zip(cases, runs, strict=True):
        committed = step == steps[operation] - 1
        expected = states[operation][committed]
        assert state(open_store, name) == (expected and (*expected[:3], [name] * len(expected[3])))
        assert outcome.result() is None if committed else "Neo4j at" in outcome.result()
    assert_sound(open_store)


@pytest.mark.parametrize("names", ["aaaa", "abcd"])
@pytest.mark.slow
def test_four_writers_and_a_reader(store, names):
    store.query(FOREIGN, write=True)
    versions = [failing(seed, 5_000 + 500 * seed) for seed in range(4)]
    whole = []
    for values in versions:
        store.ingest("a", values, replace=True, **PAPER)
        whole.append((store.normality("a", 0).to_dict(), store.scores("a")["score"].tolist()))
    store.ingest("baseline", healthy(), **PAPER)
    done = threading.Event()

    def write(name, values):
        for _ in range(3):
            store.ingest(name, values, replace=True, **PAPER)
            store.compare("baseline", name)
            store.compare(name, "baseline")

    def read():
        for reads in counting(1):
            assert store.normality("a", 0).to_dict() in [edges for edges, _ in whole]
            assert store.scores("a")["score"].tolist() in [scores for _, scores in whole]
            if done.is_set():
                return reads

    with ThreadPoolExecutor(5) as pool:
        reader = pool.submit(read)
        try:
            list(pool.map(write, names, versions))
        finally:
            done.set()
        assert reader.result() > 1
    assert store.list()["series"].tolist() == sorted({*names, "baseline"})
    assert_sound(store)


def test_of_four_first_writers_one_wins_and_no_append_is_lost(store):
    def ingest(seed):
        try:
            return store.ingest("pump", healthy(seed), **PAPER)["status"]
        except S2GError as error:
            return "refused" if "--replace" in str(error) else error

    with ThreadPoolExecutor(4) as pool:
        assert sorted(pool.map(ingest, range(4))) == ["refused"] * 3 + ["stored"]
        list(pool.map(lambda seed: store.append("pump", healthy(seed, 500)), [5, 6, 7, 7]))
    assert store.list()["length"].tolist() == [7_500] and store.check(deep=True).empty
