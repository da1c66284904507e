"""A fleet of 1,000 series: the rate of ingest, and how queries fare as the store grows."""

import argparse
from collections.abc import Callable
from pathlib import Path
from statistics import median

import neo4j
import numpy as np
import pandas as pd

from benchmarks.scratch import S2G, run, scratch_store, seconds
from benchmarks.targets import exit_if_missed, report
from s2g_graphdb import PatternStore
from s2g_graphdb.server.connection import resolve_connection
from s2g_graphdb.server.local import LocalServer
from s2g_graphdb.synthetic import FAULTS, machine

_POINTS = 10_000
_QUESTIONS: dict[str, Callable[[PatternStore, str], object]] = {
    "anomalies": lambda store, name: store.anomalies(name, 10),
    "normality": lambda store, name: store.normality(name),
    "path": lambda store, name: store.path(name, 1),
    "similar NAME": lambda store, name: store.similar(name),
    "similar NAME RANK": lambda store, name: store.similar(name, 1),
}
_BARE = """
UNWIND $nodes AS row
CREATE (n:Bare {id: row[0], shape: row[1]})
WITH collect(n) AS nodes
UNWIND $links AS row
WITH nodes[row[0]] AS a, nodes[row[1]] AS b, row
CREATE (a)-[:BARE {weight: row[2]}]->(b)
"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--series", type=int, default=1_000)
    count = parser.parse_args().series
    with scratch_store() as (store, folder):
        files = [_write_file(folder / "fleet", number) for number in range(count)]
        tenth = files[: count // 10]
        run(S2G, "ingest", *tenth)
        small = _query_times(store, tenth)
        for file in tenth:
            store.delete(file.stem)

        took = seconds(run, S2G, "ingest", folder / "fleet")
        report("series a second", count / took, detail=f"{took:.1f} s in all")
        times = store.query("MATCH (s:Series) RETURN s.writeTime AS at ORDER BY at")["at"]
        first, last = times[len(tenth)] - times[0], times.iloc[-1] - times.iloc[-1 - len(tenth)]
        report("time of the last tenth against the first", last / first, "at most 1.3")
        for question, large in _query_times(store, tenth).items():
            detail = f"{large * 1000:.1f} ms and {small[question] * 1000:.1f} ms"
            what = f"{question} at {count} series against {len(tenth)}"
            report(what, large / small[question], "at most 2", detail)
        report("share of first answers as exact search", _recall(store), "at least 0.99")

        nodes, links = (
            store.query(f"MATCH {pattern} RETURN count(*) AS n")["n"][0] // count
            for pattern in ("()", "()-->()")
        )
        report("nodes a series", nodes, detail=f"and {links} relationships")
        for what, shaped, least in (("with shapes", True, 0.75), ("with ids only", False, 0.5)):
            bare = _bare_seconds(count, nodes, links, shaped)
            target = f"at least {least}"
            report(f"rate against bare batches {what}", bare / took, target, f"{bare:.1f} s")
    report("megabytes a series", _megabytes(count // 10))


def _megabytes(count: int) -> float:
    """The disk space of a series. The files have their full size only once the server stops."""
    with scratch_store() as (_, folder):
        run(S2G, "ingest", *(_write_file(folder / "fleet", number) for number in range(count)))
        LocalServer().stop()
        files = [*folder.glob("home/**/databases/neo4j/**/*")]
        return sum(file.stat().st_size for file in files) / count / 1e6


def _write_file(folder: Path, number: int) -> Path:
    random = np.random.default_rng(number)
    faults = {int(random.integers(1_000, 8_000)): FAULTS[number % len(FAULTS)]}
    values = machine(number, _POINTS, faults, random.uniform(0.02, 0.15), random.uniform(20, 150))
    folder.mkdir(exist_ok=True)
    path = folder / f"machine-{number:04}.csv"
    pd.DataFrame({"value": values.round(5)}).to_csv(path, index=False)
    return path


def _query_times(store: PatternStore, files: list[Path]) -> dict[str, float]:
    """The median time of each question, after two rounds that warm the server up."""
    for _ in range(3):
        times = {
            question: median(seconds(ask, store, file.stem) for file in files)
            for question, ask in _QUESTIONS.items()
        }
    return times


def _recall(store: PatternStore) -> float:
    table = store.query("MATCH (s:Series) RETURN s.name AS name, s.fingerprint AS vector")
    names, vectors = table["name"], np.array(table["vector"].tolist())
    right = 0
    for index, name in enumerate(names):
        distances = np.square(vectors - vectors[index]).sum(axis=1)
        distances[index] = np.inf
        right += store.similar(name, top=1)["series"][0] == names[distances.argmin()]
    return right / len(names)


def _bare_seconds(count: int, nodes: int, links: int, shaped: bool) -> float:
    """The time to write as many nodes and relationships, with a transaction for each series."""
    random, connection = np.random.default_rng(0), resolve_connection()
    batch = {
        "nodes": [[id, random.random(32).tolist() if shaped else None] for id in range(nodes)],
        "links": random.integers(0, nodes, (links, 3)).tolist(),
    }
    with neo4j.GraphDatabase.driver(connection.uri, auth=("neo4j", connection.password)) as driver:
        return sum(seconds(driver.execute_query, _BARE, batch) for _ in range(count))


if __name__ == "__main__":
    main()
    exit_if_missed()
