"""Machines of several channels: how right their alarms are, and what more channels cost."""

import tracemalloc
import warnings
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import pandas as pd

from benchmarks.baselines.alarms import ALARMS, Alarm
from benchmarks.baselines.scores import SCORERS, Scorer
from benchmarks.comparison import compare
from benchmarks.datasets import LabelledSeries, available, load
from benchmarks.measures.counts import point_figures
from benchmarks.measures.ranking import vus_pr
from benchmarks.rows import baseline_lists, compare_lists, detector_rows
from benchmarks.scratch import scratch_store, seconds
from benchmarks.spans import to_mask
from benchmarks.targets import exit_if_missed, report
from s2g_graphdb import Series2Graph
from s2g_graphdb.arrays import BoolArray, FloatArray
from s2g_graphdb.model.fitting import MOST_CHANNELS
from s2g_graphdb.synthetic import machine

TARGETS = {
    "pumps": {"F1": "at least 0.80", "false alarms": "at most 0.16"},
    "plant": {"found": "at least 0.80", "false alarms": "at most 0.02"},
    "services": {"VUS-PR": "at least 0.45", "F1": "at least 0.50", "flagged": "at most 0.05"},
}
PUMP_HISTORY = 400  # rows, as in SKAB's own protocol
SERVICES_VUS_BUFFER = 20

# From a history to a function that flags points of new values.
Fit = Callable[[pd.DataFrame], Callable[[pd.DataFrame], BoolArray]]


def plant(channels: int, length: int = 10_000) -> FloatArray:
    """A generated plant. A third of its channels vibrate, and a third are noise.

    The others follow slowly wandering loads, five channels to a load.
    """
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
    for name in available(TARGETS):
        every, targets = list(load(name)), TARGETS[name]
        if name == "services":
            table = vus_figures(every, lambda values: Series2Graph().fit(values).decision_scores_)
            baselines = {method: vus_figures(every, scorer) for method, scorer in SCORERS.items()}
            compare(f"ranking on {name}", table, baselines, targets)
            lists = [detector_rows(series.values) for series in every]
            compare_lists(name, every, lists, baseline_lists(every), targets)
        else:
            figures = pump_figures if name == "pumps" else plant_figures
            baselines = {
                method: figures(every, partial(fit_baseline, alarm))
                for method, alarm in ALARMS.items()
            }
            compare(f"points on {name}", figures(every, fit_detector), baselines, targets)


def fit_detector(history: pd.DataFrame) -> Callable[[pd.DataFrame], BoolArray]:
    detector = Series2Graph().fit(history)
    return lambda values: detector.predict(values) == 1


def fit_baseline(alarm: Alarm, history: pd.DataFrame) -> Callable[[pd.DataFrame], BoolArray]:
    return partial(alarm, history)


def pump_figures(runs: Sequence[LabelledSeries], fit: Fit) -> pd.DataFrame:
    """Each run is fitted on its start, and the rest of it is scored."""
    flags = [fit(run.values[:PUMP_HISTORY])(run.values) for run in runs]
    return _pooled(runs, flags, PUMP_HISTORY)


def plant_figures(every: Sequence[LabelledSeries], fit: Fit) -> pd.DataFrame:
    """The normal run is fitted, and the test runs are scored."""
    flag = fit({series.name: series.values for series in every}["normal"])
    runs = [series for series in every if series.name.startswith("run")]
    return _pooled(runs, [flag(run.values) for run in runs], 0)


def vus_figures(every: Sequence[LabelledSeries], score: Scorer) -> pd.DataFrame:
    figures = [
        vus_pr(score(series.values), series.anomalies, SERVICES_VUS_BUFFER)
        for series in every
        if series.anomalies
    ]
    return pd.DataFrame({"VUS-PR": figures})


def _pooled(runs: Sequence[LabelledSeries], flags: Sequence[BoolArray], first: int) -> pd.DataFrame:
    """The figures of all runs' points together, from position `first` of each."""
    flagged = np.concatenate([own[first:] for own in flags])
    faulty = np.concatenate([to_mask(run.anomalies, len(run.values))[first:] for run in runs])
    return pd.DataFrame([point_figures(flagged, faulty)])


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
