"""How well the default list matches the labelled events, and whether its rows are rare paths."""

import argparse
import sys
import warnings
from collections.abc import Iterable, Mapping, Sequence

import pandas as pd

from benchmarks.baselines.scores import SCORERS, rows_of
from benchmarks.comparison import TUNED_ON_HALF, compare
from benchmarks.datasets import LabelledSeries, available, load
from benchmarks.measures.graph import graph_figures
from benchmarks.measures.rows import Row, are_right, case_is_right, fleet_precision, row_figures
from benchmarks.targets import exit_if_missed, report
from s2g_graphdb import Series2Graph
from s2g_graphdb.series.anomaly import Anomaly

# By how many points a row may miss an event. It reflects how exactly each set is labelled.
TOLERANCES = {
    "ecg": 0,
    "paper": 37,
    "cloud": 3,
    "mixed": 20,
    "ucr": 100,
    "services": 10,
    "wells": 20,
    "water": 10,
    "servers": 10,
    "hydraulic": 10,
}
TARGETS: dict[str, dict[str, str]] = {
    "ecg": {"F1": "at least 0.70", "split": "under 1.5"},
    "paper": {"F1": "at least 0.88", "split": "under 1.5"},
    "cloud": {"F1": "at least 0.73", "split": "under 1.5"},
    "mixed": {"F1": "at least 0.60", "split": "under 1.5"},
    "ucr": {"F1": "at least 0.62", "split": "under 1.5"},
    "cases": {"right": "at least 0.90"},
    "wells": {},
    "water": {},
    "servers": {},
    "hydraulic": {},
}
FLEET_SET, FLEET_TARGET = "mixed", "at least 0.88"
GRAPH_SETS = ("ecg", "paper", "cloud", "mixed", "ucr")

Lists = Sequence[list[Row]]  # the rows of each series of a set


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="*", help=f"any of {', '.join(TARGETS)}; by default, all")
    names = parser.parse_args().sets or list(TARGETS)
    if unknown := [name for name in names if name not in TARGETS]:
        parser.error(f"There is no set {unknown[0]}. Choose from {', '.join(TARGETS)}.")
    if not (names := available(names)):
        sys.exit("No set was found, so nothing was measured.")
    warnings.simplefilter("ignore")
    for name in names:
        _measure(name, list(load(name)))


def detector_rows(values: pd.DataFrame) -> list[Row]:
    return _as_rows(Series2Graph().fit(values).anomalies())


def baseline_lists(every: Sequence[LabelledSeries]) -> dict[str, Lists]:
    return {
        method: [rows_of(scorer(series.values)) for series in every]
        for method, scorer in SCORERS.items()
    }


def list_figures(name: str, every: Sequence[LabelledSeries], lists: Lists) -> pd.DataFrame:
    """The figures of each series of the set `name`. The first column is the set's main measure."""
    figures = []
    for series, rows in zip(every, lists, strict=True):
        events, size = series.anomalies, len(series.values)
        if name == "cases":
            figures.append({"right": float(case_is_right(rows, events, size))})
        else:
            figures.append(row_figures(rows, events, size, TOLERANCES[name], series.noise))
    return pd.DataFrame(figures, [series.name for series in every])


def compare_lists(
    name: str,
    every: Sequence[LabelledSeries],
    lists: Lists,
    baselines: Mapping[str, Lists],
    targets: Mapping[str, str],
) -> None:
    plain = {method: list_figures(name, every, own) for method, own in baselines.items()}
    table = list_figures(name, every, lists)
    compare(f"rows on {name}", table, plain, targets, name in TUNED_ON_HALF)


def rare_path_figures(
    detector: Series2Graph, anomalies: Sequence[Anomaly], values: pd.DataFrame
) -> dict[str, float]:
    """The graph measure for a series of one channel. A row is walked on the graph of its window."""
    by_window = {graph.window: graph for graph in reversed(detector.graphs_)}
    graphs = [by_window.get(anomaly.window, detector.graph_) for anomaly in anomalies]
    spans = [(anomaly.start, anomaly.end) for anomaly in anomalies]
    return graph_figures(spans, graphs, values.iloc[:, 0].to_numpy())


def fleet_figures(every: Sequence[LabelledSeries], lists: Lists) -> pd.DataFrame:
    """The precision of one list with the rows of all series, ordered by score."""
    scored: list[tuple[float, bool]] = []
    for series, rows in zip(every, lists, strict=True):
        right = are_right(rows, series.anomalies, len(series.values), TOLERANCES[FLEET_SET])
        scored += zip((row.score for row in rows), right, strict=True)
    return pd.DataFrame([{"right": fleet_precision(scored)}])


def _measure(name: str, every: list[LabelledSeries]) -> None:
    lists, paths = [], []
    for series in every:
        detector = Series2Graph().fit(series.values)
        anomalies = detector.anomalies()
        lists.append(_as_rows(anomalies))
        if name in GRAPH_SETS:
            paths.append(rare_path_figures(detector, anomalies, series.values))
    baselines = baseline_lists(every)
    compare_lists(name, every, lists, baselines, TARGETS[name])
    if name == FLEET_SET:
        plain = {method: fleet_figures(every, own) for method, own in baselines.items()}
        compare("rows on fleet", fleet_figures(every, lists), plain, {"right": FLEET_TARGET})
    if paths:
        shares = pd.DataFrame(paths).mean()
        report(f"graph on {name}: rows with a rare path", shares["rows"], "at least 0.80")
        report(f"graph on {name}: other stretches with one", shares["others"], "at most 0.05")


def _as_rows(anomalies: Iterable[Anomaly]) -> list[Row]:
    return [Row(each.start, each.end, each.peak, each.score) for each in anomalies]


if __name__ == "__main__":
    main()
    exit_if_missed()
