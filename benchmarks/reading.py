"""Reading a clean CSV of 10M rows, against pandas.read_csv; and a small file, and a stream."""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

from benchmarks.scratch import seconds
from benchmarks.targets import exit_if_missed, report
from s2g_graphdb.reading import read_series
from s2g_graphdb.reading.stream import read_stream

_LONG, _SHORT = 10_000_000, 10_000
_ROUNDS, _SHORT_ROUNDS = 3, 50


def main() -> None:
    steps = np.arange(_LONG)
    values = (np.sin(steps / 20) + np.random.default_rng(0).normal(0, 0.1, _LONG)).round(6)
    times = np.datetime64("2024-01-01", "s") + steps
    tables = {"values only": {"value": values}, "timestamped": {"time": times, "value": values}}
    with TemporaryDirectory() as folder:
        for kind, columns in tables.items():
            long, short = Path(folder, "long.csv"), Path(folder, "short.csv")
            pyarrow.csv.write_csv(pa.table(columns), long)
            pyarrow.csv.write_csv(pa.table(columns).slice(0, _SHORT), short)
            if not np.array_equal(read_series(long).values, values):
                raise SystemExit(f"The {kind} file was misread.")
            # Taken in turns, so that both meet the same load on the machine.
            rounds = [
                (seconds(read_series, long), seconds(pd.read_csv, long)) for _ in range(_ROUNDS)
            ]
            ours, theirs = np.min(rounds, axis=0)
            detail = f"{ours:.2f} s and {theirs:.2f} s"
            report(
                f"{kind}, 10M rows: ratio to pandas.read_csv", ours / theirs, "at most 1.5", detail
            )
            small = min(seconds(read_series, short) for _ in range(_SHORT_ROUNDS))
            report(f"{kind}, 10,000 rows: in milliseconds", small * 1e3)
            report(f"{kind}, stream: million rows a second", _LONG / seconds(_drain, long) / 1e6)


def _drain(path: Path) -> None:
    for _ in read_stream(path, follow=False):
        pass


if __name__ == "__main__":
    main()
    exit_if_missed()
