"""How well the scores rank anomalies, and what the threshold lists on generated series."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.baselines.scores import SCORERS, Scorer, rows_of
from benchmarks.comparison import TUNED_ON_HALF, compare
from benchmarks.datasets import LabelledSeries, available, load, vus_buffer
from benchmarks.generated import clean_series, srw
from benchmarks.measures.ranking import top_1_hit, top_k_accuracy, vus_pr
from benchmarks.measures.rows import Row
from benchmarks.rows import detector_rows
from benchmarks.spans import overlap
from benchmarks.targets import exit_if_missed, report
from s2g_graphdb import Series2Graph
from s2g_graphdb.arrays import FloatArray

TARGETS = {"ucr": 0.79, "mixed": 0.62, "paper": 0.93, "srw": 0.98}
PAPER_TARGETS = {"paper": 0.93, "srw": 0.85}
PAPER_ANOMALY_LENGTH = 75
PAPER_SETTINGS = {"method": "paper", "window": 50, "query_length": PAPER_ANOMALY_LENGTH}


def main() -> None:
    for name in [*available(("ucr", "mixed", "paper")), "srw"]:
        _rankings(name, list(srw() if name == "srw" else load(name)))
    _threshold()


def ranking_figures(
    name: str, every: Iterable[LabelledSeries], score: Callable[[LabelledSeries], FloatArray]
) -> pd.DataFrame:
    """The ranking measure of the set `name`, for each of its series."""
    figures = {series.name: _measure(name, series, score(series)) for series in every}
    return pd.DataFrame.from_dict(figures, orient="index")


def _measure(name: str, series: LabelledSeries, scores: FloatArray) -> dict[str, float]:
    if name == "mixed":
        return {"VUS-PR": vus_pr(scores, series.anomalies, vus_buffer(series.name))}
    if name == "ucr":
        training_end, start, end = (int(part) for part in series.name.split("_")[-3:])
        return {"top-1": float(top_1_hit(scores, (start, end), training_end))}
    length = _anomaly_length(series) if name == "srw" else PAPER_ANOMALY_LENGTH
    return {"top-k": top_k_accuracy(scores, series.anomalies, length)}


def _rankings(name: str, every: list[LabelledSeries]) -> None:
    """On `srw`, every method is told the length of the anomalies, as in the paper."""

    def detector(settings: dict[str, Any], series: LabelledSeries) -> FloatArray:
        if name == "srw":
            settings = settings | {"query_length": _anomaly_length(series)}
        return Series2Graph(**settings).fit(series.values).decision_scores_

    def baseline(scorer: Scorer, series: LabelledSeries) -> FloatArray:
        length = _anomaly_length(series) if name == "srw" else 1
        scores = pd.Series(scorer(series.values))
        return scores.rolling(length, center=True, min_periods=1).mean().to_numpy()

    baselines = {
        method: ranking_figures(name, every, partial(baseline, scorer))
        for method, scorer in SCORERS.items()
    }
    for method, settings, targets in (
        ("multiscale", {}, TARGETS),
        ("paper", PAPER_SETTINGS, PAPER_TARGETS),
    ):
        if name not in targets:
            continue
        table = ranking_figures(name, every, partial(detector, settings))
        target = dict.fromkeys(table, f"at least {targets[name]}")
        compare(f"{method} on {name}", table, baselines, target, name in TUNED_ON_HALF)
        if name == "paper":
            for record in table.index:
                own = {key: figures.loc[[record]] for key, figures in baselines.items()}
                compare(f"{method} on {record}", table.loc[[record]], own, {})


def _anomaly_length(series: LabelledSeries) -> int:
    start, end = series.anomalies[0]
    return end - start


def _threshold() -> None:
    """A method can do well on either figure alone, by listing nothing or everything."""

    def figures(list_rows: Callable[[pd.DataFrame], list[Row]]) -> tuple[float, float]:
        counts = [len(list_rows(pd.DataFrame(values))) for values in clean_series()]
        listed = []
        for series in srw():
            spans = [row.span for row in list_rows(series.values)]
            listed += [any(overlap(event, span) for span in spans) for event in series.anomalies]
        return float(np.mean(counts)), float(np.mean(listed))

    def baseline_rows(scorer: Scorer, values: pd.DataFrame) -> list[Row]:
        return rows_of(scorer(values))

    plain = {name: figures(partial(baseline_rows, scorer)) for name, scorer in SCORERS.items()}
    best = max(plain, key=lambda name: plain[name][1])
    clean, found = figures(detector_rows)
    details = [f"baseline {figure:.3f} ({best})" for figure in plain[best]]
    report("rows listed for a clean series", clean, "exactly 0", details[0])
    report("share of the anomalies of srw that are listed", found, "at least 0.9", details[1])


if __name__ == "__main__":
    main()
    exit_if_missed()
