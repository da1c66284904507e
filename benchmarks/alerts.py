"""How timely and how quiet the monitor is, and what one row costs it."""

import warnings
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import pandas as pd

from benchmarks.baselines.alarms import ALARMS, Alarm, alerts_of
from benchmarks.comparison import compare
from benchmarks.datasets import LabelledSeries, available, load
from benchmarks.generated import clean_series
from benchmarks.measures.alerts import alert_figures, nab_score
from benchmarks.scratch import seconds
from benchmarks.targets import exit_if_missed, report
from s2g_graphdb import Series2Graph
from s2g_graphdb.synthetic import machine

TARGETS: dict[str, dict[str, str]] = {
    "nab": {"score": "at least 66"},
    "cloud": {"F1": "at least 0.58"},
    "wells": {},
    "water": {},
    "servers": {},
}
BATCH = 4  # rows that arrive together. An alert counts at the last of them.
NAB_HISTORY_SHARE, NAB_MAX_HISTORY = 0.15, 750  # NAB's probationary period
_HISTORY, _ROWS = 5_000, 20_000

# From a series and the length of its history to the positions at which alerts are raised.
Alerter = Callable[[pd.DataFrame, int], list[int]]


def main() -> None:
    warnings.simplefilter("ignore")
    _speed()
    _clean()
    for name in available(TARGETS):
        every = list(load(name))
        baselines = {
            method: set_figures(name, every, partial(baseline_alerts, alarm))
            for method, alarm in ALARMS.items()
        }
        table = set_figures(name, every, monitor_alerts)
        compare(f"alerts on {name}", table, baselines, TARGETS[name])


def monitor_alerts(values: pd.DataFrame, history: int) -> list[int]:
    monitor, rows = Series2Graph().fit(values[:history]).monitor(), values.to_numpy()
    alerts: list[int] = []
    for first in range(history, len(rows), BATCH):
        batch = rows[first : first + BATCH]
        alerts += [first + len(batch) - 1] * len(monitor.push(batch))
    return alerts


def baseline_alerts(alarm: Alarm, values: pd.DataFrame, history: int) -> list[int]:
    """The alerts of a baseline, each delayed to the end of its batch like those of the monitor."""
    batches = [row // BATCH for row in alerts_of(alarm(values[:history], values[history:]))]
    return [min(history + (batch + 1) * BATCH, len(values)) - 1 for batch in batches]


def set_figures(name: str, every: Sequence[LabelledSeries], alerter: Alerter) -> pd.DataFrame:
    """The score of `nab` as a whole, or the figures of each series after its first quarter."""
    if name == "nab":
        results = []
        for series in every:
            history = min(int(NAB_HISTORY_SHARE * len(series.values)), NAB_MAX_HISTORY)
            results.append((alerter(series.values, history), series.anomalies))
        return pd.DataFrame([{"score": nab_score(results)}])
    figures = []
    for series in every:
        history = len(series.values) // 4
        alerts = alerter(series.values, history)
        figures.append(alert_figures(alerts, series.anomalies, history, series.noise))
    return pd.DataFrame(figures, [series.name for series in every])


def _clean() -> None:
    counts, rows = [], 0
    plain = dict.fromkeys(ALARMS, 0)
    for values in clean_series():
        history, new = values[:_HISTORY], values[_HISTORY:]
        counts.append(len(Series2Graph().fit(history).monitor().push(new)))
        rows += len(new)
        for method, alarm in ALARMS.items():
            plain[method] += len(alerts_of(alarm(pd.DataFrame(history), pd.DataFrame(new))))
    best = min(plain, key=plain.__getitem__)
    detail = f"baseline {_ROWS * plain[best] / rows:.3f} ({best}); worst series {max(counts)}"
    report(f"alerts in {_ROWS:,} clean rows", _ROWS * sum(counts) / rows, "at most 1", detail)


def _speed() -> None:
    from river.anomaly import HalfSpaceTrees

    values = machine(0, _HISTORY + _ROWS)
    history, rows = values[:_HISTORY], values[_HISTORY:].tolist()
    monitor = Series2Graph().fit(history).monitor()
    trees = HalfSpaceTrees(seed=0, limits={"value": (history.min(), history.max())})

    def theirs(rows: list[float]) -> None:
        for row in rows:
            trees.score_one({"value": row})
            trees.learn_one({"value": row})

    theirs(history.tolist())
    pairs = [
        (seconds(lambda part=part: [monitor.push(row) for row in part]), seconds(theirs, part))
        for part in (rows[start : start + _ROWS // 5] for start in range(0, _ROWS, _ROWS // 5))
    ]
    ours, other = np.min(pairs, axis=0) * 5e6 / _ROWS
    detail = f"{ours:.0f} µs against {other:.0f} µs"
    report("one row, over River's HalfSpaceTrees", ours / other, "at most 1", detail)


if __name__ == "__main__":
    main()
    exit_if_missed()
