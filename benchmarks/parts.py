"""What each part of the default method is worth: the accuracy without it, as a Markdown table."""

import warnings
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from typing import Any
from unittest.mock import patch

import numpy as np

from benchmarks.accuracy import ranking_figures
from benchmarks.datasets import LabelledSeries, load
from benchmarks.rows import detector_rows, list_figures
from s2g_graphdb.arrays import FloatArray
from s2g_graphdb.explaining.why import Explainer
from s2g_graphdb.graph.settings import Settings
from s2g_graphdb.model.fitting import fit_model
from s2g_graphdb.scoring import channel, cuts, evidence, lengths, measures

_ROWS = ("ecg", "paper", "cloud", "mixed", "ucr", "cases")
_RANKINGS = ("ucr", "mixed")


def _unweighted(*kinds: str) -> AbstractContextManager[Any]:
    return patch.dict(evidence.WEIGHTS, dict.fromkeys(kinds, 0.0))


WITHOUT: dict[str, Callable[[], AbstractContextManager[Any]]] = {
    "nothing": nullcontext,
    "the patterns' counts": partial(patch.object, measures, "NOVELTY_WEIGHT", 1),
    "the transitions' weights": partial(patch.object, evidence, "SURPRISE_POWER", 0),
    "the pace graph": partial(patch.object, lengths.Lengths, "pace_window", 0),
    "`level`": partial(_unweighted, "level"),
    "`spike` and `timing`": partial(_unweighted, "spike", "timing"),
    "`shape`": partial(_unweighted, "shape"),
    "`noise` and `quiet`": partial(_unweighted, "noise", "quiet"),
    "the cut's fall": partial(patch.object, cuts, "LOWEST_CUT", np.inf),
    "the cuts' rise": partial(patch.object, cuts, "MOST_RISE", 1),
    "non-maximum suppression": partial(patch.object, channel, "SUPPRESSION_POWER", 0),
}


def main() -> None:
    warnings.simplefilter("ignore")
    sets = {name: list(load(name)) for name in _ROWS}
    columns = ["without", *(f"rows, `{name}`" for name in _ROWS)]
    columns += [f"ranking, `{name}`" for name in _RANKINGS]
    print(f"| {' | '.join(columns)} |\n{'|---' * len(columns)}|")
    # The rows need no sentences here, and writing those takes time.
    with patch.object(Explainer, "explained", lambda self, values, anomaly: anomaly):
        for part, change in WITHOUT.items():
            with change():
                tables = [
                    list_figures(name, every, [detector_rows(series.values) for series in every])
                    for name, every in sets.items()
                ]
                tables += [ranking_figures(name, sets[name], _scores) for name in _RANKINGS]
            figures = " | ".join(f"{table.iloc[:, 0].mean():.2f}" for table in tables)
            print(f"| {part} | {figures} |", flush=True)


def _scores(series: LabelledSeries) -> FloatArray:
    return fit_model(series.values.to_numpy(float), ["value"], Settings())[1]


if __name__ == "__main__":
    main()
