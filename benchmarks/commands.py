"""How quickly commands start, against the least that any Python program would take."""

import os
import sys
from statistics import median

from benchmarks.scratch import S2G, run, scratch_store, seconds
from benchmarks.targets import exit_if_missed, report
from s2g_graphdb.server.connection import resolve_connection
from s2g_graphdb.synthetic import machine

_ROUNDS = 15
_BARE_QUERY = """
import neo4j, os
with neo4j.GraphDatabase.driver(os.environ["URI"], auth=("neo4j", os.environ["SECRET"])) as driver:
    driver.execute_query("RETURN 1")
"""


def main() -> None:
    with scratch_store() as (store, _):
        store.ingest("pump", machine(0, 100_000, {20_000: "overspeed", 70_000: "impact"}))
        connection = resolve_connection()
        os.environ.update(URI=connection.uri, SECRET=connection.password)
        for line, bare, name, most in (
            ("--help", "import click", "import click", 3),
            ("list", _BARE_QUERY, "RETURN 1", 1.5),
            ("anomalies pump --top 10", _BARE_QUERY, "RETURN 1", 1.5),
        ):
            rounds = [
                (seconds(run, S2G, *line.split()), seconds(run, sys.executable, "-c", bare))
                for _ in range(_ROUNDS)
            ]
            ours, theirs = map(median, zip(*rounds, strict=True))
            detail = f"{ours:.3f} s and {theirs:.3f} s"
            report(f"s2g {line} against {name}", ours / theirs, f"at most {most}", detail)


if __name__ == "__main__":
    main()
    exit_if_missed()
