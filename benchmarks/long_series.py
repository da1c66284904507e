"""A series of 10M points: ingest, rescore and append; and the rate of a watch."""

from statistics import median

import numpy as np
import pandas as pd

from benchmarks.scratch import S2G, run, scratch_store, seconds
from benchmarks.targets import exit_if_missed, report
from s2g_graphdb import PatternStore, Series2Graph
from s2g_graphdb.synthetic import FAULTS, machine

_LONG, _SHORT, _PIECE, _APPENDS = 10_000_000, 100_000, 10_000, 11


def main() -> None:
    places = range(50_000, _LONG, 100_000)
    faults = {place: FAULTS[number % len(FAULTS)] for number, place in enumerate(places)}
    values = machine(0, _LONG + _PIECE * _APPENDS, faults)
    with scratch_store() as (store, folder):
        store.ingest("short", values[:_SHORT])
        report("ingest 10M points, in seconds", seconds(store.ingest, "long", values[:_LONG]))
        report("rescore them from the store, in seconds", seconds(store.scores, "long"))
        expected = Series2Graph().fit(values[:_LONG]).decision_scores_
        report("largest change in a score", np.abs(store.scores("long")["score"] - expected).max())
        _appends(store, values)

        pd.DataFrame({"value": values[:_LONG].round(4)}).to_csv(folder / "live.csv", index=False)
        batch = seconds(run, S2G, "detect", folder / "live.csv", "--against", "short")
        live = seconds(run, S2G, "watch", "short", folder / "live.csv", "--no-follow")
        detail = f"{live:.1f} s and {batch:.1f} s for 10M rows"
        report("rate of watch against detect --against", batch / live, "at least 0.25", detail)
        scorer = seconds(Series2Graph().fit(values[:_SHORT]).decision_function, values[:_LONG])
        report("rate of watch against the bare scorer", scorer / live, "at least 0.25")


def _appends(store: PatternStore, values: np.ndarray) -> None:
    def append(name: str, start: int) -> float:
        return seconds(store.append, name, values[start : start + _PIECE])

    rounds = [
        (append("long", _LONG + done), append("short", _SHORT + done))
        for done in range(0, _PIECE * _APPENDS, _PIECE)
    ]
    long, short = map(median, zip(*rounds, strict=True))
    detail = f"{long:.3f} s and {short:.3f} s"
    report("append 10,000 points to 10M against to 100,000", long / short, "at most 2", detail)


if __name__ == "__main__":
    main()
    exit_if_missed()
