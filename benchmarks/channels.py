"""Machines of several channels: how right their alarms are, and what more channels cost."""

import tracemalloc
import warnings

import numpy as np
import pandas as pd

from benchmarks.judges import judge
from benchmarks.scratch import scratch_store, seconds
from benchmarks.targets import exit_if_missed, report
from s2g_graphdb import Series2Graph
from s2g_graphdb.arrays import FloatArray
from s2g_graphdb.model.fitting import MOST_CHANNELS
from s2g_graphdb.synthetic import machine

TARGETS = {
    "pumps": {"f1": "at least 0.80", "false alarms": "at most 0.16"},
    "plant": {"found": "at least 0.80", "false alarms": "at most 0.02"},
    "services": {"vus": "at least 0.45"},
    "rows": {"f1": "at least 0.50", "flagged": "at most 0.05"},
}


def plant(channels: int, length: int = 10_000) -> FloatArray:
    """A third vibrate, a third follow wandering loads in fives, and a third are noise."""
    random = np.random.default_rng(0)
    shocks = pd.DataFrame(random.normal(size=(2 * length, channels // 15 + 1)))
    loads = shocks.ewm(span=200).mean().to_numpy()[length:]
    values = random.normal(size=(length, channels))
    for column in range(0, channels, 3):
        faults = {length // 2: "imbalance"} if column < 9 else {}
        values[:, column] = machine(column, length, faults, period=40 + column % 50)
    values[:, 1::3] += 200 * loads[:, np.arange(1, channels, 3) // 15]
    return values


def accuracy() -> None:
    for name, targets in TARGETS.items():
        measure = judge("judge_answers").MEASURES[f"channels.{name}"][1]
        table = pd.DataFrame.from_dict(dict(measure()), orient="index")
        for column, target in targets.items():
            report(f"{column} on {name}", table[column].mean(), target)


def cost() -> None:
    def fit(values: FloatArray) -> None:
        Series2Graph().fit(values).anomalies()

    def peak(values: FloatArray) -> int:
        tracemalloc.start()
        fit(values)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    few, many = plant(50), plant(500)
    short, long = min(seconds(fit, few) for _ in range(2)), seconds(fit, many)
    report("time of 500 channels over 50", long / short, "at most 12", f"{long:.0f} s")
    small, large = peak(few), peak(many)
    report("memory of 500 channels over 50", large / small, "at most 12", f"{large / 1e6:.0f} MB")


def storing() -> None:
    with scratch_store() as (store, _):
        for channels in (200, MOST_CHANNELS):
            took = seconds(store.ingest, "plant", plant(channels))
            (count,) = store.query("MATCH ()-[r]->() RETURN count(r) AS n")["n"]
            report(f"seconds to ingest {channels} channels", took, "", f"{count:,} relationships")
            if channels < MOST_CHANNELS:
                report("seconds to refit them", seconds(store.refit, "plant"))
            report("problems in the store", len(store.check()), "exactly 0")
            store.delete("plant")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    accuracy()
    cost()
    storing()
    exit_if_missed()
